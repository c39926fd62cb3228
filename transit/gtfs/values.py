"""The values in a feed's cells. Each function raises ValueError for a text that is not one."""

import datetime
import re
from collections.abc import Callable

HOUR_S, DAY_S = 3600, 86_400
A_TIME = "a time like 07:30:00"
# How databases and spreadsheets write a value that is not known.
BLANKS = ("", "null", "none", "na", "n/a", "#n/a", "nan", "\\n")
NO_TIME = -1
FIRST_DAY, LAST_DAY = datetime.date(1970, 1, 1), datetime.date(2200, 12, 31)
_TIME = re.compile(r"(\d{1,3}):\s*([0-5]?\d)(?::\s*([0-5]?\d|60)(?:\.\d+)?)?(?:\s*([ap])\.?m\.?)?")


def seconds(text: str) -> int:
    """From the service day's midnight. A spreadsheet may have dropped the seconds or added PM."""
    if text.lower() in BLANKS or not text.strip("-:"):
        return NO_TIME
    if not (found := _TIME.fullmatch(text.lower())):
        raise ValueError(text)
    hours = int(found[1])
    if found[4]:
        hours = hours % 12 + (12 if found[4] == "p" else 0)
    return 3600 * hours + 60 * int(found[2]) + int(found[3] or 0)


def whole(text: str) -> int:
    """A spreadsheet may have written 3 as 3.0, or as 3E+00."""
    is_number = re.fullmatch(r"[+-]?\d{1,15}(\.\d*)?([eE]\+?0?\d)?", text)
    if not is_number or not float(text).is_integer() or abs(float(text)) >= 1e15:
        raise ValueError(text)
    return int(float(text))


def whole_or_zero(text: str) -> int:
    return 0 if text.lower() in BLANKS else whole(text)


def one_of(*allowed: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if (number := whole_or_zero(text)) not in allowed:
            raise ValueError(text)
        return number

    return parse


def day_number(text: str) -> int:
    """As `date.toordinal` gives it. A date that stands for "always" is brought within range."""
    digits = text if re.search("[-/]", text) else str(whole(text))
    if not (found := re.fullmatch(r"(\d{4})([-/]?)(\d\d)\2(\d\d)", digits)):
        raise ValueError(text)
    day = datetime.date(int(found[1]), int(found[3]), int(found[4]))
    return min(max(day, FIRST_DAY), LAST_DAY).toordinal()


def clock_text(time_s: float) -> str:
    whole_s = round(time_s)
    return f"{whole_s // 3600:02d}:{whole_s // 60 % 60:02d}:{whole_s % 60:02d}"
