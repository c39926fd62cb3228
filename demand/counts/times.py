"""Kinds of day and times of day, as files of counts write them."""

import re

from demand.counts.model import SATURDAY, SUNDAY, WEEKDAYS
from demand.readers.names import tokens

# From the service day's midnight: the first minute, and the one after the last.
Span = tuple[int, int]

DAY_MIN = 1440
WEEKEND = 3
DAY_WORDS = {"weekdays": WEEKDAYS, "saturday": SATURDAY, "sunday": SUNDAY, "weekends": WEEKEND}
_DAY_PATTERNS = {
    WEEKDAYS: r"weekdays?|workdays?|wkdy|wkday|wkd|wky|wd|wk|mon|tues?|wed|thu|thur|thurs|fri|"
    r"(mon|tues|wednes|thurs|fri)days?",
    SATURDAY: r"saturdays?|sat",
    SUNDAY: r"sundays?|sun",
    WEEKEND: r"weekends?|wknd|wkend",
}
_SHORT_DAYS = {"w": WEEKDAYS, "m f": WEEKDAYS, "mf": WEEKDAYS, "sa": SATURDAY, "su": SUNDAY}
# Agencies differ by an hour or so. The first pattern that fits a name gives its hours.
_USUAL_PERIODS = (
    (r"\b(early|before)\b", (4, 6)),
    (r"\b(night|nite|owl|overnight)\b", (22, 28)),
    (r"\b(late|evening|eve)\b", (19, 22)),
    (r"\b(mid ?day|base|md|inter ?peak)\b", (9, 15)),
    (r"\b(am|morning)\b", (6, 9)),
    (r"\b(pm|afternoon)\b", (15, 19)),
)
_CLOCK = r"(\d{1,2})(?:[:.h]?([0-5]\d))?(?::\d\d(?:\.\d+)?)?h?\s*(?:([ap])\.?\s?m?\b\.?)?"
_RANGE = re.compile(rf"(?<![\d:]){_CLOCK}\s*(?:[-–—]|to)\s*{_CLOCK}(?!\d)")
_DATE = r"(?:\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4})[ t,]+"
_MOMENT = re.compile(rf"(?:{_DATE})?(?:hour |hr |h)?{_CLOCK}(?:z|[+-]\d\d:?\d\d)?")
LAST_HOUR = 47


def day_kind(text: str, *, is_whole_cell: bool = False) -> int | None:
    """The one kind of day that some text names. Saturday with Sunday is the weekend."""
    words = tokens(text)
    if is_whole_cell and " ".join(words) in _SHORT_DAYS:
        return _SHORT_DAYS[" ".join(words)]
    plain = re.sub(r"\bweek (day|end)", r"week\1", " ".join(words)).split()
    kinds = {
        kind
        for kind, pattern in _DAY_PATTERNS.items()
        if any(re.fullmatch(pattern, word) for word in plain)
    }
    if kinds == {SATURDAY, SUNDAY}:
        return WEEKEND
    return kinds.pop() if len(kinds) == 1 else None


def day_key(text: str) -> str:
    """Equal for two spellings of one day. Monday and Tuesday differ, and so do two seasons."""
    words = " ".join(tokens(text))
    if " " in words:
        return words
    is_named_weekday = re.match("mon|tue|wed|thu|fri", words)
    return words[:3] if is_named_weekday else str(day_kind(words, is_whole_cell=True))


def clock_span(text: str) -> Span | None:
    """A range like 7-9 or 3 PM to 6:30 PM, or else the whole hour that a moment lies in."""
    text = text.casefold().strip()
    if not re.match(_DATE, text) and (found := _RANGE.search(text)):
        return _range(found)
    if re.fullmatch(r"0[.,]\d{3,}", text):
        # A spreadsheet keeps a time of day as a part of one day.
        hour = int(24 * float(text.replace(",", ".")) + 1e-6)
    elif found := _MOMENT.fullmatch(re.sub(r"^(\d+)[.,]0$", r"\1", text)):
        hour = _minute(*found.groups()) // 60
    else:
        return None
    return (60 * hour, 60 * hour + 60) if hour <= LAST_HOUR else None


def _range(found: re.Match[str]) -> Span | None:
    first, last = list(found.groups()[:3]), found.groups()[3:]
    end_min = _minute(*last)
    if last[2] and not first[2]:
        # In "3-6 PM" both are after noon, and in "9-3 PM" only the second is.
        is_alike = _minute(first[0], first[1], last[2]) < end_min
        first[2] = last[2] if is_alike else "ap"[last[2] == "a"]
    start_min = _minute(*first)
    # 7:00-7:59 ends where 8:00 begins.
    end_min += end_min % 5 == 4
    end_min += DAY_MIN * (end_min <= start_min)
    return (start_min, end_min) if end_min <= 2 * DAY_MIN and start_min < end_min else None


def _minute(hour: str, minute: str | None, half: str | None) -> int:
    hours = int(hour) % 12 + 12 * (half == "p") if half and int(hour) <= 12 else int(hour)
    return 60 * hours + int(minute or 0)


def usual_span(name: str) -> Span | None:
    """The hours that a period with this name most often has."""
    words = " ".join(tokens(name))
    for pattern, (start_hr, end_hr) in _USUAL_PERIODS:
        if re.search(pattern, words):
            return 60 * start_hr, 60 * end_hr
    return None


def parse_named_span(text: str) -> tuple[str, Span]:
    name, _, hours = text.rpartition("=")
    if not name.strip() or not _RANGE.search(hours.casefold()) or not (span := clock_span(hours)):
        raise ValueError('must be a name and its hours, like "AM Peak = 6-9".')
    return name.strip().casefold(), span


def span_text(span: Span) -> str:
    return "-".join(f"{at // 60}:{at % 60:02d}".removesuffix(":00") for at in span)
