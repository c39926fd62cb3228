"""A span of hours within a service day, as planners write it: 7-9, 6:30-9 or 22-2."""

import re
from dataclasses import dataclass

_TIME = r"(\d{1,2})(?::([0-5]\d))?"
DAY_MIN = 1440


@dataclass(frozen=True)
class Hours:
    """Minutes from the service day's midnight, start included and end not. They may pass 24:00."""

    start_min: int
    end_min: int

    @classmethod
    def parse(cls, text: str) -> "Hours":
        found = re.fullmatch(rf"{_TIME}\s*(?:[-–—]|to)\s*{_TIME}", text.strip())
        if found:
            start, end = (60 * int(found[i]) + int(found[i + 1] or 0) for i in (1, 3))
            end += DAY_MIN if end < start else 0
            if 0 < end - start <= DAY_MIN and end <= 2 * DAY_MIN:
                return cls(start, end)
        raise ValueError('must be a span of hours, like "7-9" or "6:30-9:00".')

    @property
    def length_hr(self) -> float:
        return (self.end_min - self.start_min) / 60

    @property
    def in_seconds(self) -> tuple[int, int]:
        return 60 * self.start_min, 60 * self.end_min

    def __str__(self) -> str:
        start, end = (f"{at // 60:02d}:{at % 60:02d}" for at in (self.start_min, self.end_min))
        return f"{start} to {end}"


# A service day runs on past midnight.
WHOLE_DAY = Hours(0, 2 * DAY_MIN)
