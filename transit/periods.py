"""The parts of a week that have service of their own."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from transit.hours import DAY_MIN, Hours

DAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
# The days of the week that each word stands for, Monday being 0.
DAYS = {
    "weekdays": (0, 1, 2, 3, 4),
    "saturday": (5,),
    "sunday": (6,),
    "weekends": (5, 6),
    "daily": (0, 1, 2, 3, 4, 5, 6),
}
DAY_LABELS = {
    "weekdays": "Weekdays",
    "saturday": "Saturday",
    "sunday": "Sunday",
    "weekends": "Weekends",
    "daily": "Every day",
}
# Each has a timetable of its own.
KINDS_OF_DAY = {kind: DAYS[kind] for kind in ("weekdays", "saturday", "sunday")}
# A weekday's trips an hour against its morning peak's, by hours: round figures, and no findings.
WEEKDAY_SHARES = {(6, 7): 0.4, (7, 9): 1, (9, 15): 0.45, (15, 18): 0.85, (18, 23): 0.25}
WEEK_MIN = 7 * DAY_MIN
WEEKS_PER_YEAR = 365.25 / 7


@dataclass(frozen=True)
class Period:
    name: str
    days: tuple[int, ...]
    hours: Hours

    @property
    def hr_per_week(self) -> float:
        return len(self.days) * self.hours.length_hr

    @property
    def minutes(self) -> set[int]:
        """Of the week, from Monday's midnight. Sunday night runs on into Monday morning."""
        span = range(self.hours.start_min, self.hours.end_min)
        return {(day * DAY_MIN + minute) % WEEK_MIN for day in self.days for minute in span}


def kinds_among(days: Sequence[int]) -> tuple[str, ...]:
    return tuple(kind for kind, its_days in KINDS_OF_DAY.items() if set(its_days) & set(days))


def overlaps(periods: Sequence[Period]) -> Iterator[tuple[int, int, str]]:
    """The numbers of each two periods that overlap, and the first moment that both hold."""
    minutes = [period.minutes for period in periods]
    for first, second in combinations(range(len(periods)), 2):
        if shared := minutes[first] & minutes[second]:
            day, minute = divmod(min(shared), DAY_MIN)
            yield first, second, f"{DAY_NAMES[day]} at {minute // 60:02d}:{minute % 60:02d}"
