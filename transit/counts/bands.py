"""Cut the counts into the parts of a week that are each fitted on their own network."""

import datetime
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from demand.arrays import Floats
from demand.counts.model import DAY_KINDS, NOT_GIVEN, PER_HOUR, WEEKDAYS, Boardings, Rows
from transit.gtfs.days import dates_for, service_by_hour
from transit.gtfs.feed import Feed
from transit.hours import DAY_MIN, Hours
from transit.periods import KINDS_OF_DAY, WEEKDAY_SHARES, Period

TWO_DAYS_MIN = 2 * DAY_MIN
# Earlier times belong to the night before.
DAY_STARTS_MIN = 3 * 60
WEEKDAY_CUTS_MIN = (9 * 60, 15 * 60, 18 * 60)
# Hours with less than this share of the busiest's departures would only thin a day's mean network.
THINNEST_SHARE = 0.1
# Rows with no time are spread over the others, if those are at least this share of the day.
LEAST_TIMED_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class CountedBand:
    """`by_minute` is as in `Band`, and None for counts of the design hour alone."""

    kind: str
    hours: Hours
    rows: Rows
    by_minute: Floats | None
    is_whole_day: bool = False
    is_assumed: bool = False

    @property
    def period(self) -> Period:
        return Period("", KINDS_OF_DAY[self.kind], self.hours)


def bands_of(
    counts: Boardings, feeds: tuple[Feed, ...], date: datetime.date, design: Hours
) -> list[CountedBand]:
    """Weekdays come first. A kind of day with no service has none."""
    if counts.per == PER_HOUR:
        return [CountedBand(DAY_KINDS[counts.days[0]], design, counts.on(WEEKDAYS), None)]
    bands = []
    for day in counts.days:
        kind, rows = DAY_KINDS[day], counts.on(day)
        its_date = next(iter(dates_for(feeds, date, KINDS_OF_DAY[kind][:1])))
        departures = np.array(service_by_hour(feeds, its_date))
        if not departures.any() or not rows.ons.any():
            continue
        is_timed = rows.start_min != NOT_GIVEN
        if rows.ons[is_timed].sum() >= LEAST_TIMED_SHARE * rows.ons.sum():
            bands += _by_time(kind, rows.only(is_timed), rows.ons.sum(), departures)
        else:
            by_minute = _by_minute_assumed(day, departures)
            hours = _busy_hours(departures, 0, TWO_DAYS_MIN)
            bands.append(CountedBand(kind, hours, rows, by_minute, True, day == WEEKDAYS))
    return bands


def _busy_hours(departures: Floats, start_min: int, end_min: int) -> Hours:
    busy = np.flatnonzero(departures > THINNEST_SHARE * departures.max())
    first_min, last_min = max(60 * int(busy[0]), start_min), min(60 * int(busy[-1] + 1), end_min)
    if first_min >= last_min:
        first_min, last_min = start_min, end_min
    return Hours(first_min, min(last_min, first_min + DAY_MIN))


def _by_minute_assumed(day: int, departures: Floats) -> Floats:
    """A weekday has its usual peaks. On other days, riders are as many as the buses."""
    by_hour = np.zeros(TWO_DAYS_MIN // 60)
    if day == WEEKDAYS:
        for (start_hr, end_hr), share in WEEKDAY_SHARES.items():
            by_hour[start_hr:end_hr] = share
    else:
        by_hour[: len(departures)] = departures
    return np.repeat(by_hour / by_hour.sum() / 60, 60)


def _by_time(kind: str, rows: Rows, all_ons: float, departures: Floats) -> list[CountedBand]:
    night_min = DAY_MIN * (rows.end_min <= DAY_STARTS_MIN)
    start_min, end_min = rows.start_min + night_min, rows.end_min + night_min
    times = all_ons / rows.ons.sum()
    rows = replace(rows, ons=times * rows.ons, offs=times * rows.offs)
    cuts_min = (0, *(WEEKDAY_CUTS_MIN if kind == DAY_KINDS[WEEKDAYS] else ()), TWO_DAYS_MIN)
    middle_min = (start_min + end_min) / 2

    bands = []
    for first_min, last_min in pairwise(cuts_min):
        inside = (first_min <= middle_min) & (middle_min < last_min)
        if not rows.ons[inside].any():
            continue
        steps, per_min = np.zeros(TWO_DAYS_MIN + 1), (rows.ons / (end_min - start_min))[inside]
        np.add.at(steps, start_min[inside], per_min)
        np.add.at(steps, end_min[inside], -per_min)
        by_minute = np.maximum(steps.cumsum()[:-1], 0)
        by_minute[by_minute < 1e-9 * by_minute.max()] = 0
        hours = _busy_hours(departures, int(start_min[inside].min()), int(end_min[inside].max()))
        bands.append(CountedBand(kind, hours, rows.only(inside), by_minute / by_minute.sum()))
    return bands
