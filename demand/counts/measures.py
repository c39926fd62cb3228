"""Find the columns that count riders: one, or one for each kind of day or time of day."""

import re
from collections import defaultdict
from dataclasses import dataclass

from demand.counts.columns import NOT_AN_ID, OFFS, ONS, named, says
from demand.counts.settings import CountSettings
from demand.counts.times import clock_span, day_kind, usual_span
from demand.errors import CityQuestionError, InputError
from demand.readers.names import axis_hint
from demand.readers.numbers import is_numeric_column
from demand.readers.tables import Table

# Counts of something else, or of only some riders.
NOT_ALL_RIDERS = (
    r"\b(bikes?|bicycles?|wheel ?chairs?|ramp|lift|load|miles|km|percent|pct|rank|max|min|"
    r"date|timestamp|(start|end) time|on ?time|"
    r"on board|onboard|change|per (trip|mile|km|revenue|vehicle))\b"
)
# "AM" and "PM" alone may be the two halves of the day, or its two peaks.
FEWEST_TIME_COLUMNS = 3


@dataclass(frozen=True)
class Measure:
    """`day` and `time` are what the column's own name says, if anything."""

    ons: str
    offs: str | None = None
    day: int | None = None
    time: str | None = None


def find_measures(table: Table, taken: list[str], settings: CountSettings) -> list[Measure]:
    free = [name for name in table.columns if name not in taken and not axis_hint(name)]
    numeric = [name for name in free if is_numeric_column(table, name)]
    riders = [name for name in numeric if not says(name, NOT_ALL_RIDERS)]
    offs = [name for name in riders if says(name, OFFS) and not says(name, r"\bons?\b|\bboard")]
    if settings.boardings_offs:
        offs = [*filter(None, [named(table, settings.boardings_offs, "boardings_offs")])]

    if stated := settings.boardings_count and named(
        table, settings.boardings_count, "boardings_count"
    ):
        return [_measure(stated, None, offs)]
    others = [name for name in riders if not says(name, OFFS) and name not in offs]
    if not others:
        raise InputError(f"{table.name} has no column of numbers to take as boardings.")
    called = [name for name in others if says(name, ONS)]
    # Beside a column of boardings, one for Monday may only say whether that day is counted.
    amounts = [c for c in others if not called or set(table.sample(c)) - {"", "0", "1"}]
    if split := _by_day_or_time(called, offs) or _by_day_or_time(amounts, offs):
        return split
    plain = [name for name in others if says(name, r"\bcounts?\b|\btotal\b")]
    likely = called or plain or [name for name in others if not says(name, NOT_AN_ID)] or others
    if len(likely) > 1:
        text = f"Which column of {table.name} counts the boardings?"
        raise CityQuestionError("boardings_count", text, numeric)
    return [_measure(likely[0], None, offs)]


def _by_day_or_time(columns: list[str], offs: list[str]) -> list[Measure]:
    """Empty unless each has a day or a time of its own. A column with neither is their total."""
    timed = [name for name in columns if _time_in(name)]
    is_by_time = len(timed) >= FEWEST_TIME_COLUMNS
    days_by_time = {day_kind(name) for name in timed} if is_by_time else set()
    whole_days = [
        name
        for name in columns
        if day_kind(name) not in (None, *days_by_time) and name not in timed
    ]
    if None in days_by_time:
        whole_days = []
    parts = [(name, _time_in(name)) for name in timed * is_by_time + whole_days]
    by_part = defaultdict(list)
    for name, time in parts:
        by_part[_day_name(name), time].append(name)
    if len(parts) < 2 or len(by_part) < len(parts):
        return []
    return [_measure(name, time, offs) for name, time in parts]


def _day_name(column: str) -> tuple[int | None, str]:
    """Monday and Tuesday are two columns of one kind of day."""
    found = re.search(r"(?i)(?<![a-z])(mon(?!th)|tue|wed|thu|fri)", column)
    return day_kind(column), found[0].casefold() if found else ""


def _time_in(column: str) -> str | None:
    rest = re.sub(rf"(?i){ONS}|{OFFS}|\b(weekdays?|sat\w*|sun\w*)\b", "", column.replace("_", " "))
    rest = " ".join(rest.split())
    is_year = re.fullmatch(r"(19|20)\d\d", rest)
    return rest if not is_year and (clock_span(rest) or usual_span(rest)) else None


def _measure(ons: str, time: str | None, offs: list[str]) -> Measure:
    alike = [c for c in offs if (_day_name(c), _time_in(c)) == (_day_name(ons), _time_in(ons))]
    if len(alike) > 1:
        raise CityQuestionError("boardings_offs", "Which column counts the alightings?", alike)
    return Measure(ons, next(iter(alike), None), day_kind(ons), time)
