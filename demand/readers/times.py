"""Keep the trips of chosen days and hours, and turn them into trips per average hour."""

import re

import numpy as np

from demand.arrays import Floats, Ints, sum_by, weighted_quantile
from demand.errors import AmbiguousInputError, InputError
from demand.readers import names
from demand.readers.context import Context
from demand.readers.options import parse_days, parse_hours
from demand.readers.tables import Table

DAY_S = 86_400
THURSDAY = 3  # 1 January 1970
UNKNOWN = -(2**62)
CLOCK, DATE, STAMP = r"\d?\d:\d\d.*", r"[^:]*\d\d[^:]*[-/. ][^:]+", r".{6,}[ T]\d?\d:\d\d.*"
CLOCKS = ("%H:%M", "%H:%M:%S", "%I:%M %p", "%I:%M:%S %p")
NAMED_DATES = ("%d %b %Y", "%d-%b-%Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y")
DATES = {"day-first": "%d/%m", "month-first": "%m/%d"}
# A date with far fewer trips than usual, and no ordinary date near it, is a wrong clock.
THIN_DAY_SHARE = 0.05
MAX_QUIET_DAYS = 7


def time_column(table: Table) -> str | None:
    """The likeliest column for when a trip starts."""
    dated = [
        column
        for column in names.having(table.columns, names.TIME_WORDS)
        if _looks_like(table, column, STAMP)
        or (_looks_like(table, column, CLOCK) and _date_column(table))
    ]
    ends = names.having(dated, names.ENDS["destination"] | {"ended", "stop"})
    return next(iter([column for column in dated if column not in ends] or dated), None)


def _looks_like(table: Table, column: str, pattern: str) -> bool:
    return any(re.fullmatch(pattern, text) for text in table.sample(column, 20))


def _date_column(table: Table) -> str | None:
    """Fare systems often keep the date apart from the time."""
    named = names.having(table.columns, frozenset({"date", "day"}))
    return next((column for column in named if _looks_like(table, column, DATE)), None)


def per_average_hour(table: Table, trips: Floats, context: Context) -> Floats:
    options = context.options
    question = "has no column like a start date and time, which days and hours need. Which is it?"
    column = context.require("time", table.columns, table.name, question, time_column(table))
    seconds = _seconds(table, column, context)
    dated = seconds != UNKNOWN
    day, minute = seconds // DAY_S, seconds % DAY_S // 60

    weekdays = list(parse_days(options.days or "all"))
    start_min, span_min = parse_hours(options.hours or "0-24")
    covered = _covered_days(day[dated], trips[dated])
    days = covered[np.isin((covered + THURSDAY) % 7, weekdays)]
    kept = dated & np.isin(day, days) & ((minute - start_min) % 1440 < span_min)
    if not trips[kept].any():
        raise InputError(f"No trips in {table.name} start on those days in those hours.")

    hours = len(days) * span_min / 60
    context.notes.read_as["period"] = (
        f"{trips[kept].sum():,.0f} of {trips.sum():,.0f} trips start in the {hours:,g} chosen "
        f"hours on {len(days):,} day(s); the rest are left out"
    )
    for lost, why in (
        (~dated, "have no readable start time"),
        (dated & ~np.isin(day, covered), "are dated far from the rest"),
    ):
        if lost.any():
            first = table.place(int(lost.argmax()), column)
            context.notes.warn(
                f"{lost.sum():,} row(s) {why} and are left out. The first is {first}."
            )
    return np.where(kept, trips / hours, 0.0)


def _covered_days(day: Ints, trips: Floats) -> Ints:
    """The dates that the file covers, those on which nobody travelled included."""
    dates, index = np.unique(day, return_inverse=True)
    daily = sum_by(index, trips, len(dates))
    if not daily.any():
        return dates
    ordinary = dates[daily >= THIN_DAY_SHARE * weighted_quantile(daily, daily, 0.5)]
    step = np.arange(MAX_QUIET_DAYS)
    gap = np.diff(ordinary, append=ordinary[-1] + 1)[:, None]
    return (ordinary[:, None] + step)[step < np.where(gap <= MAX_QUIET_DAYS, gap, 1)]


def _seconds(table: Table, column: str, context: Context) -> Ints:
    """Clock time as written: a planner's 7 to 9 is local, whatever offset follows it."""
    text = table.text_sql(column)
    if _looks_like(table, column, CLOCK) and (date := _date_column(table)):
        context.notes.read_as["date"] = date
        text = f"({table.text_sql(date)} || ' ' || {text})"
    if table.one(f"count(*) FILTER (regexp_matches({text}, '(Z|UTC|\\+00(:?00)?)$'))")[0]:
        context.notes.warn(f'Column "{column}" is in UTC, so the days and hours are UTC too.')
    clock = f"regexp_replace({text}, '(:\\d\\d(\\.\\d+)?) ?(Z|UTC|[+-]\\d\\d(:?\\d\\d)?)$', '\\1')"

    def read(stamp: str) -> Ints:
        finite = f"CASE WHEN isfinite({stamp}) THEN epoch({stamp})::BIGINT END"
        return table.array(f"coalesce({finite}, {UNKNOWN})")

    year_first = f"regexp_matches({text}, '^\\d{{4}}.*\\d:\\d')"
    named = (
        f"try_strptime({clock}, {[f'{date} {time}' for date in NAMED_DATES for time in CLOCKS]})"
    )
    seconds = read(f"CASE WHEN {year_first} THEN TRY_CAST({clock} AS TIMESTAMP) ELSE {named} END")
    if (seconds != UNKNOWN).mean() > 0.5:
        return seconds

    slashed = f"regexp_replace({clock}, '^(\\d+)[.-](\\d+)[.-]', '\\1/\\2/')"
    readings = {
        order: read(
            f"try_strptime({slashed}, "
            f"{[f'{date}/{year} {time}' for year in ('%y', '%Y') for time in CLOCKS]})"
        )
        for order, date in DATES.items()
        if context.options.date_order in (None, order)
    }
    counts = {order: int((seconds != UNKNOWN).sum()) for order, seconds in readings.items()}
    best, *rivals = (readings[order] for order in counts if counts[order] == max(counts.values()))
    if not max(counts.values()):
        raise InputError(
            f"{table.name}, {table.place(0, column)} is no date and time like 2024-03-31 07:45."
        )
    if rivals and (rivals[0] != best).any():
        question = f"In {table.name}, {table.place(0, column)}: is the day or the month first?"
        raise AmbiguousInputError("date_order", question, tuple(DATES))
    return best
