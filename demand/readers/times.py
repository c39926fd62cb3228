"""Keep the trips of chosen days and hours, and turn them into trips per average hour."""

import numpy as np

from demand.arrays import Floats, Ints, sum_by, weighted_quantile
from demand.errors import InputError
from demand.readers.clocks import DAY_MIN, UNKNOWN, read_moments
from demand.readers.context import Context
from demand.readers.decisions.start_times import guess_date, guess_time, ranked_times
from demand.readers.evidence.columns import Column, survey
from demand.readers.evidence.moments import TIME_OF_DAY, WITH_DATE, busy_days, form_of
from demand.readers.options import parse_days, parse_hours
from demand.readers.records import Period
from demand.readers.tables import Table
from demand.wording import counted

# The usual ways to write a time of day, all of which are read.
CLOCKS = ("%H:%M", "%H:%M:%S", "%I:%M %p", "%I:%M:%S %p")
THURSDAY = 3  # 1 January 1970
# A date with far fewer trips than usual, and no ordinary date near it, is a wrong clock.
THIN_DAY_SHARE = 0.05
MAX_QUIET_DAYS = 7


def time_column(table: Table) -> str | None:
    """The likeliest column for when a trip starts."""
    timed = [column for column in survey(table) if form_of(column) in TIME_OF_DAY]
    return next(iter(ranked_times(timed)), None)


def per_average_hour(table: Table, trips: Floats, context: Context) -> Floats:
    columns = survey(table)
    return _averaged(table, columns, ranked_times(columns), trips, context)[0]


def apply_times(
    table: Table, spare: list[Column], ends: list[str], trips: Floats, context: Context
) -> tuple[Floats, Period, list[str]]:
    """The trips of the chosen days and hours, their period, and the columns that time them."""
    ranked = ranked_times(spare, ends[0], ends[len(ends) // 2])
    if context.options.days or context.options.hours:
        return _averaged(table, spare, ranked, trips, context)

    by_name = {column.name: column for column in spare}
    best = next(iter(ranked), None)
    has_clock = best is not None and form_of(by_name[best]) in TIME_OF_DAY
    time = context.choose("time", list(by_name), table.name, best if has_clock else None)
    if time is None:
        if best is None:
            del context.notes.menus["time"]
        return trips, Period(), []

    context.notes.warn(
        f"All the trips of {table.name} are counted, whenever they start. "
        "Choose days and hours to get trips per average hour."
    )
    dated = [c for c in (by_name[time], *spare) if form_of(c) in WITH_DATE]
    days = busy_days(table, dated[0], THIN_DAY_SHARE) if dated else {"undated"}
    context.days_seen.update(days)
    context.notes.span_hr = 24.0 * len(context.days_seen)
    # A few clock times with no date, like 07:00 and 16:00, are bands to choose among.
    is_band = not dated and not context.options.time and len(by_name[time].distinct) <= 24
    if not is_band and form_of(by_name[time]) in TIME_OF_DAY:
        context.notes.start_times = "dated" if dated else "undated"
    return trips, Period(), [] if is_band else [time, *(column.name for column in dated[:1])]


def _averaged(
    table: Table, spare: list[Column], ranked: dict[str, int], trips: Floats, context: Context
) -> tuple[Floats, Period, list[str]]:
    options = context.options
    time, date = _time_and_date(table, spare, ranked, context)
    moments = read_moments(table, time, date, context)
    is_dated = bool(moments.day.any())
    timed = (moments.day != UNKNOWN) & (moments.minute != UNKNOWN)

    weekdays = list(parse_days(options.days or "all"))
    start_min, span_min = parse_hours(options.hours or "0-24")
    if not is_dated and len(weekdays) < 7:
        raise InputError(f"{table.name} has times but no dates, so days cannot apply.")
    if not is_dated:
        context.notes.warn(f"{table.name} has no dates, so its trips are taken as one day's.")
    if form_of(time) == "date" and span_min < DAY_MIN:
        raise InputError(f"{table.name} has dates but no times of day, so hours cannot apply.")
    covered = _covered_days(moments.day[timed], trips[timed])
    days = covered[np.isin((covered + THURSDAY) % 7, weekdays)]
    in_period = timed & np.isin(moments.day, covered)
    kept = timed & np.isin(moments.day, days) & ((moments.minute - start_min) % DAY_MIN < span_min)
    if not trips[kept].any():
        raise InputError(f"No trips in {table.name} start on those days in those hours.")

    hours = len(days) * span_min / 60
    context.notes.span_hr = 1.0
    if form_of(time) != "date":
        context.notes.start_times = "dated" if is_dated else "undated"
    context.notes.read_as["period"] = (
        f"{trips[kept].sum():,.0f} of {trips.sum():,.0f} trips start in the {hours:,g} chosen "
        f"hours on {counted(len(days), 'day')}; the rest are left out"
    )
    # Trips with no true time are taken to fall in the chosen hours as often as the others do.
    per_hour = trips[kept].sum() / trips[in_period].sum() / hours
    left_out = {}
    for lost, why, reason in (
        (~timed, "with no readable start time", "the start time cannot be read"),
        (timed & ~in_period, "dated far from the rest", "the date is far from the rest"),
    ):
        if (lost := lost & (trips > 0)).any():
            first = table.place(int(lost.argmax()), time.name)
            rows = counted(lost.sum(), "row")
            context.notes.warn(f"Left out: {rows} {why}. The first is {first}.")
            left_out[reason] = float(trips[lost].sum() * per_hour)
    period = Period(frozenset(days.tolist() if is_dated else ()), left_out)
    timing = [column.name for column in (time, date) if column]
    return np.where(kept, trips / hours, 0.0), period, timing


def _time_and_date(
    table: Table, spare: list[Column], ranked: dict[str, int], context: Context
) -> tuple[Column, Column | None]:
    by_name = {column.name: column for column in spare}
    question = "has no column like a start date and time, which days and hours need. Which is it?"
    context.notes.menus["time"] = list(by_name)
    guess = guess_time(ranked, table.name, context)
    time = by_name[context.require("time", list(by_name), table.name, question, guess)]
    if form_of(time) in WITH_DATE:
        return time, None
    guess = guess_date(spare, time.name, table.name, context)
    date = context.choose("date_column", list(by_name), table.name, guess)
    if date:
        context.notes.read_as["date"] = context.notes.read_as.pop("date_column")
    return time, by_name[date] if date else None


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
