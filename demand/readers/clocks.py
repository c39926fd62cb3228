"""Read dates and times of day as they are written. The machine's own time zone plays no part."""

import datetime
import re
import zoneinfo
from dataclasses import dataclass

import numpy as np

from demand.arrays import Floats, Ints
from demand.errors import AmbiguousInputError, InputError
from demand.readers.context import Context
from demand.readers.evidence.columns import Column
from demand.readers.evidence.moments import CLOCK, DATE, EPOCH_S, form_of
from demand.readers.numbers import read_numbers
from demand.readers.tables import Table

DAY_S = 86_400
DAY_MIN = 1440
UNKNOWN = -(2**62)
NAMED_DATES = ("%d %b %Y", "%d-%b-%Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y")
DATES = {"day-first": "%d/%m", "month-first": "%m/%d"}
FIRST_DAY = datetime.date(1970, 1, 1)
SERIAL_OF_FIRST_DAY = 25_569
# Timetables go on past midnight, to 24:35 and beyond, within the day on which service began.
LAST_HOUR = 47
# A date, a clock or the start of a band like 07-08, seconds, and AM or PM. All may be missing.
STAMP_PARTS = (
    rf"(?:{DATE}[ T,]*)?(\d?\d[:h]\d\d|\d?\d *[-–h]|$)(?::\d\d[.,\d]*)? *([AaPp]\.? ?[Mm])?.*"
)
IN_UTC = r"(Z|UTC|GMT|\+00(:?00)?)$"


@dataclass(frozen=True)
class Moments:
    """Each row's day, counted from 1970, and its minute of that day; UNKNOWN where unreadable."""

    day: Ints
    minute: Ints


def read_moments(table: Table, time: Column, date: Column | None, context: Context) -> Moments:
    """Clock time as written: a planner's 7 to 9 is local, whatever offset follows it.

    Only times in UTC are moved. With no date at all, every row is on day 0.
    """
    form = form_of(time)
    if form in ("serial", "epoch") or (time.is_numeric and time.middle > EPOCH_S[0]):
        return _from_numbers(table, time, context)
    if time.is_numeric and form != "date":
        minute = _from_clock_numbers(table, time, context)
    else:
        minute = _read_clocks(table, time.name, bare_is_midnight=form in ("date", "stamp"))
    dated = time if form in ("date", "stamp") else date
    day = read_days(table, dated, context) if dated else np.zeros(len(minute), np.int64)
    if not ((day != UNKNOWN) & (minute != UNKNOWN)).any():
        place = table.place(0, time.name)
        raise InputError(f"{table.name}, {place} is no date and time like 2024-03-31 07:45.")
    if any(re.search(IN_UTC, text) for text in time.distinct) and dated:
        in_utc = table.array(f"regexp_matches({table.text_sql(time.name)}, '{IN_UTC}')")
        # Parquet keeps such times as instants, and has lost the clock that they were read from.
        return _local(Moments(day, minute), in_utc, table, time, time.name in table.typed, context)
    return Moments(day, minute)


def _whole(values: Floats) -> Ints:
    return np.where(np.abs(values) < 1e9, np.floor(values), UNKNOWN).astype(np.int64)


def _from_numbers(table: Table, time: Column, context: Context) -> Moments:
    values = read_numbers(table, time.name, context, is_count=False).values
    if form_of(time) == "serial":
        seconds = np.round((values - SERIAL_OF_FIRST_DAY) * DAY_S)
    else:
        seconds = values / (1000 if time.middle > 100 * EPOCH_S[0] else 1)
    seconds[~(np.abs(seconds) < 1e10)] = np.nan
    moments = Moments(_whole(seconds // DAY_S), _whole(seconds % DAY_S // 60))
    if form_of(time) == "serial":
        return moments
    return _local(moments, np.ones(len(values), bool), table, time, True, context)


def _from_clock_numbers(table: Table, time: Column, context: Context) -> Ints:
    """Fractions of a day, hours, or clocks without their colon like 730."""
    values = read_numbers(table, time.name, context, is_count=False).values
    values[values < 0] = np.nan
    stated = values[~np.isnan(values)]
    if not time.is_whole and stated.max() <= 1:
        return _whole(np.round(values * DAY_S) / 60)
    if np.quantile(stated, 0.9) <= LAST_HOUR:
        return _whole(np.where(values <= LAST_HOUR, values * 60, np.nan))
    is_clock = (values % 100 < 60) & (values // 100 <= LAST_HOUR)
    if time.is_whole and is_clock.sum() > 0.95 * len(stated):
        context.notes.read_as["clock"] = "hours and minutes run together, like 730 for 07:30"
        return _whole(np.where(is_clock, values // 100 * 60 + values % 100, np.nan))
    raise InputError(
        f"{table.name}, {table.place(0, time.name)} is no hour, and no time like 07:45. "
        "Turn minutes or seconds after midnight into times."
    )


def _read_clocks(table: Table, column: str, *, bare_is_midnight: bool) -> Ints:
    """Each different clock is read once. Dates and seconds are cut off, to keep these few."""
    text = table.text_sql(column)
    clock = f"regexp_replace({text}, '{STAMP_PARTS}', '\\1\\2')"
    select = f"CASE WHEN regexp_full_match({text}, '{STAMP_PARTS}') THEN {clock} ELSE '?' END"
    labels = table.labels_of(_or_plainly(table, column, 12, 5, select), column)
    bare = 0 if bare_is_midnight else UNKNOWN
    return np.array([_minute(text) if text else bare for text in labels.texts])[labels.codes]


def _or_plainly(table: Table, column: str, start: int, length: int, select: str) -> str:
    """A cell like 2024-03-31 07:45:00 can be cut up by position, several times as fast."""
    cell = f"({table.sql_names[column]}::VARCHAR)"
    part = f"substring({cell}, {start}, {length})"
    return f"CASE WHEN {cell} LIKE '____-__-_____:__:__' THEN {part} ELSE {select} END"


def _minute(text: str) -> int:
    found = re.match(r"(\d+)(?:[:h](\d\d))?", text)
    if not found:
        return UNKNOWN
    hour, minute = int(found[1]), int(found[2] or 0)
    if (half := re.search("[ap]", text.lower())) and hour <= 12:
        hour = hour % 12 + 12 * (half[0] == "p")
    return hour * 60 + minute if hour <= LAST_HOUR and minute < 60 else UNKNOWN


def read_days(table: Table, column: Column, context: Context) -> Ints:
    if column.is_numeric and column.middle < 100_000:
        serials = read_numbers(table, column.name, context, is_count=False).values
        return _whole(serials - SERIAL_OF_FIRST_DAY)
    pattern = f"^({DATE})(?:[ T,]+{CLOCK})?$"
    select = f"regexp_extract({table.text_sql(column.name)}, '{pattern}', 1)"
    labels = table.labels_of(_or_plainly(table, column.name, 1, 10, select), column.name)
    readings = [
        np.array([day_of(text, order) for text in labels.texts])[labels.codes]
        for order in DATES
        if context.options.date_order in (None, order)
    ]
    best, *rivals = sorted(readings, key=lambda days: (days == UNKNOWN).sum())
    if (
        rivals
        and (rivals[0] != best).any()
        and ((rivals[0] == UNKNOWN).sum() == (best == UNKNOWN).sum())
    ):
        place = table.place(0, column.name)
        question = f"In {table.name}, {place}: is the day or the month first?"
        raise AmbiguousInputError("date_order", question, tuple(DATES))
    return best


def day_of(text: str, order: str) -> int:
    text = re.sub(r"^(?i:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ", "", text)
    if re.search("[A-Za-z]", text):
        forms = [*NAMED_DATES, "%d-%b-%y", "%b %d %Y", "%B %d %Y"]
    else:
        text = re.sub("[-.]", "/", text)
        forms = ["%Y/%m/%d", f"{DATES[order]}/%y", f"{DATES[order]}/%Y", "%Y%m%d"]
    for form in forms:
        try:
            return (datetime.datetime.strptime(text, form).date() - FIRST_DAY).days
        except ValueError:
            continue
    return UNKNOWN


def _local(
    moments: Moments, in_utc: Ints, table: Table, time: Column, must_ask: bool, context: Context
) -> Moments:
    zone = context.options.time_zone
    if zone is None:
        text = (
            f'Column "{time.name}" of {table.name} is in UTC, but days and hours are local. '
            "What is the city's time zone (like Europe/Zurich)?"
        )
        if must_ask:
            raise AmbiguousInputError("time_zone", text)
        context.notes.assume("time_zone", text, (), "UTC")
        return moments

    context.notes.read_as["time_zone"] = zone
    moved = in_utc & (moments.minute != UNKNOWN) & (moments.day >= 0) & (moments.day < 100_000)
    minutes = moments.day[moved] * DAY_MIN + moments.minute[moved]
    # Clocks change only on a quarter of an hour, so each quarter is looked up once.
    quarters, index = np.unique(minutes // 15, return_inverse=True)
    local = zoneinfo.ZoneInfo(zone)
    offsets = (
        datetime.datetime.fromtimestamp(900 * q, local).utcoffset() for q in quarters.tolist()
    )
    offset_min = np.array(
        [offset.total_seconds() // 60 if offset else 0 for offset in offsets], int
    )
    day, minute = moments.day.copy(), moments.minute.copy()
    day[moved], minute[moved] = np.divmod(minutes + offset_min[index], DAY_MIN)
    return Moments(day, minute)
