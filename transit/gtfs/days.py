"""The days on which feeds have service, and an ordinary one among them."""

import datetime
import statistics
from collections import defaultdict
from collections.abc import Sequence
from itertools import compress

import numpy as np

from demand.arrays import Floats
from demand.errors import InputError
from transit.gtfs.calendars import WEEKDAYS, weekday_of
from transit.gtfs.clocks import on_one_clock
from transit.gtfs.feed import Feed
from transit.gtfs.values import HOUR_S
from transit.hours import Hours

ALL_DAY_S = (0, 1000 * HOUR_S)
MIDWEEK, WORKDAYS = (1, 2, 3), (0, 1, 2, 3, 4)
# Below this share of a full day's service, a day is a holiday or lies in a feed's thin tail.
FULL_SERVICE = 0.7


def service_by_day(feeds: Sequence[Feed]) -> tuple[range, Floats]:
    """The days from the first with service to the last, and `departures[feed, day]`."""
    spans = [feed.calendar.days for feed in feeds if feed.calendar.days]
    days = range(min(s.start for s in spans), max(s.stop for s in spans)) if spans else range(0)
    departures = np.array([feed.departures_by_day(*ALL_DAY_S, days) for feed in feeds])
    running = np.flatnonzero(departures.any(axis=0))
    if not len(running):
        names = " and ".join(feed.name for feed in feeds)
        raise InputError(f"{names}: no trip runs on any day. Check the calendar's days and dates.")
    used = slice(running[0], running[-1] + 1)
    return days[used], departures[:, used]


def service_by_hour(feeds: Sequence[Feed], date: datetime.date) -> list[float]:
    """Departures in each hour from midnight, for at least 24 hours and at most 48."""
    feeds = on_one_clock(feeds, date)
    day, hours = date.toordinal(), range(0, 48 * HOUR_S, HOUR_S)
    counts = [
        sum(float(feed.departures_on(day, start_s, start_s + HOUR_S).sum()) for feed in feeds)
        for start_s in hours
    ]
    while len(counts) > 24 and not counts[-1]:
        counts.pop()
    return counts


def ordinary_weekday(feeds: Sequence[Feed]) -> datetime.date:
    """Of the midweek days when most feeds run in full, one with the most usual service."""
    days, by_feed = service_by_day(feeds)
    day, departures, feeds_running = np.array(days), by_feed.sum(axis=0), (by_feed > 0).sum(axis=0)
    likely = departures > 0
    is_workday = np.isin(weekday_of(day), WORKDAYS)
    likely = likely & is_workday if (likely & is_workday).any() else likely
    likely &= feeds_running == feeds_running[likely].max()
    likely &= departures >= FULL_SERVICE * np.quantile(departures[likely], 0.98, method="lower")
    is_midweek = np.isin(weekday_of(day), MIDWEEK)
    likely = likely & is_midweek if (likely & is_midweek).any() else likely

    amounts, counts = np.unique(departures[likely], return_counts=True)
    usual = day[likely & (departures == amounts[counts == counts.max()].max())]
    return datetime.date.fromordinal(int(usual[len(usual) // 2]))


def dates_for(
    feeds: Sequence[Feed], date: datetime.date, weekdays: Sequence[int]
) -> dict[datetime.date, float]:
    """The dates that stand for these days of the week, each with its share of them.

    One date stands for all of Monday to Friday: the given one, unless that is at a weekend.
    """
    shares: dict[datetime.date, float] = defaultdict(float)
    for weekday in weekdays:
        if weekday == date.weekday() or {weekday, date.weekday()} <= set(WORKDAYS):
            found = date
        else:
            found = _ordinary_near(feeds, date, MIDWEEK[1] if weekday in WORKDAYS else weekday)
        shares[found] += 1 / len(weekdays)
    return dict(shares)


def _ordinary_near(feeds: Sequence[Feed], date: datetime.date, weekday: int) -> datetime.date:
    """That day of the date's own week, unless its service is unlike that of the weeks around."""
    days, by_feed = service_by_day(feeds)
    own_week = date.toordinal() + weekday - date.weekday()
    nearest_first = (own_week + 7 * weeks for weeks in (0, -1, 1, -2, 2))
    covered = [day for day in nearest_first if day in days]
    departures = [round(by_feed[:, day - days.start].sum()) for day in covered]
    if not covered:
        return datetime.date.fromordinal(own_week)
    usual = statistics.median_high(departures)
    is_usual = (abs(count - usual) <= (1 - FULL_SERVICE) * usual for count in departures)
    return datetime.date.fromordinal(next(compress(covered, is_usual)))


def long_date(date: datetime.date) -> str:
    return f"{WEEKDAYS[date.weekday()].capitalize()} {date.isoformat()}"


def dates_that_work(feeds: Sequence[Feed]) -> str:
    days, _ = service_by_day(feeds)
    first, last = (datetime.date.fromordinal(day) for day in (days[0], days[-1]))
    return (
        f"It runs from {first} to {last}; an ordinary day is {long_date(ordinary_weekday(feeds))}."
    )


def why_nothing_runs(feeds: Sequence[Feed], date: datetime.date, hours: Hours) -> str:
    names = " with ".join(feed.name for feed in feeds) if len(feeds) <= 2 else "The set of feeds"
    busy = np.flatnonzero(service_by_hour(feeds, date))
    if not len(busy):
        return f"{names} has no service on {long_date(date)}. {dates_that_work(feeds)}"
    working = Hours(60 * int(busy[0]), 60 * int(busy[-1] + 1))
    return f"{names} has no departure from {hours} on {long_date(date)}. Trips leave {working}."
