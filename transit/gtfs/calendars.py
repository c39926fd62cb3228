"""Which of a feed's services run on which days. Days are numbered as `date.toordinal` does."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from demand.arrays import Floats, Ints, Mask
from demand.errors import InputError
from transit.gtfs import values
from transit.gtfs.records import distinct_rows
from transit.gtfs.tables import Tables

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
A_DATE = "a date like 20270131"
ADDED, REMOVED = 1, 2


def weekday_of(day: Ints | int) -> Ints | int:
    return (day - 1) % 7


@dataclass(frozen=True, eq=False)
class Calendar:
    """The first three arrays are by service, and the others by exception."""

    first_day: Ints
    last_day: Ints
    weekdays: Mask
    exception_service: Ints
    exception_day: Ints
    exception_adds: Mask

    def _usually_runs(self, service: Ints, day: Ints | int) -> Mask:
        in_season = (self.first_day[service] <= day) & (day <= self.last_day[service])
        return in_season & self.weekdays[service, weekday_of(day)]

    def runs_on(self, day: int) -> Mask:
        runs = self._usually_runs(np.arange(len(self.first_day)), day)
        today = self.exception_day == day
        runs[self.exception_service[today]] = self.exception_adds[today]
        return runs

    def days_of(self, service: int, days: range) -> Mask:
        """For each of the days, whether the service runs on it."""
        runs = self._usually_runs(np.array([service]), np.arange(days.start, days.stop))
        is_its = self.exception_service == service
        is_its &= (days.start <= self.exception_day) & (self.exception_day < days.stop)
        runs[self.exception_day[is_its] - days.start] = self.exception_adds[is_its]
        return runs

    def with_days_around(self) -> "Calendar":
        """Every service three times over: as it is, then a day later, and then a day earlier."""
        shifts, services = (0, 1, -1), len(self.first_day)
        return Calendar(
            np.concatenate([self.first_day + days for days in shifts]),
            np.concatenate([self.last_day + days for days in shifts]),
            np.concatenate([np.roll(self.weekdays, days, axis=1) for days in shifts]),
            np.concatenate([self.exception_service + copy * services for copy in range(3)]),
            np.concatenate([self.exception_day + days for days in shifts]),
            np.tile(self.exception_adds, 3),
        )

    @property
    def days(self) -> range:
        """From the first that it names to the last."""
        regular = self.weekdays.any(axis=1) & (self.first_day <= self.last_day)
        added = self.exception_day[self.exception_adds]
        named = np.concatenate([self.first_day[regular], self.last_day[regular], added])
        return range(int(named.min()), int(named.max()) + 1) if len(named) else range(0)

    def totals(self, by_service: Floats, days: range) -> Floats:
        """For each of the days, the sum over the services that run on it."""
        steps = np.zeros((len(days) + 1, len(WEEKDAYS)))
        starts = np.clip(self.first_day - days.start, 0, len(days))
        ends = np.clip(self.last_day + 1 - days.start, starts, len(days))
        np.add.at(steps, starts, self.weekdays * by_service[:, None])
        np.subtract.at(steps, ends, self.weekdays * by_service[:, None])
        totals = steps.cumsum(axis=0)[np.arange(len(days)), weekday_of(np.array(days, int))]

        within = (days.start <= self.exception_day) & (self.exception_day < days.stop)
        service, day = self.exception_service[within], self.exception_day[within]
        change = self.exception_adds[within].astype(int) - self._usually_runs(service, day)
        np.add.at(totals, day - days.start, change * by_service[service])
        return totals.round(6) + 0.0


def read_calendar(tables: Tables, used: Collection[str]) -> tuple[Calendar, dict[str, int]]:
    """With each service's number, by its id. A service that is not `used` runs on no day."""
    columns: tuple[str, ...] = ("service_id", *WEEKDAYS, "start_date", "end_date")
    weekly = tables.optional("calendar", columns, (), ("service_id", used))
    columns = ("service_id", "date", "exception_type")
    dated = tables.optional("calendar_dates", columns, (), ("service_id", used))
    ids = {text for table in (weekly, dated) if table for text in table.column("service_id").texts}
    if not ids:
        raise InputError(
            f"{tables.name} says on no day that anything runs: calendar.txt and "
            "calendar_dates.txt are both absent or empty."
        )
    _warn_of_near_misses(ids, used, tables)
    numbers = {service: number for number, service in enumerate(sorted(ids))}

    first_day, last_day = np.zeros((2, len(ids)), np.int32)
    weekdays = np.zeros((len(ids), len(WEEKDAYS)), bool)
    if weekly:
        rows = distinct_rows(weekly, ["service_id"], tables)
        rows = rows[weekly.is_used[rows]]
        service = weekly.column("service_id").numbered(numbers)[rows]
        first_day[service] = weekly.parsed("start_date", values.day_number, A_DATE)[rows]
        last_day[service] = weekly.parsed("end_date", values.day_number, A_DATE)[rows]
        for number, weekday in enumerate(WEEKDAYS):
            weekdays[service, number] = weekly.parsed(weekday, values.one_of(0, 1), "0 or 1")[rows]

    service, day, adds = np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0, bool)
    if dated:
        rows = distinct_rows(dated, ["service_id", "date"], tables)
        rows = rows[dated.is_used[rows]]
        service = dated.column("service_id").numbered(numbers)[rows]
        day = dated.parsed("date", values.day_number, A_DATE)[rows]
        kind = dated.parsed("exception_type", values.one_of(ADDED, REMOVED), "1 or 2")
        adds = kind[rows] == ADDED
    return Calendar(first_day, last_day, weekdays, service, day, adds), numbers


def _warn_of_near_misses(ids: set[str], used: Collection[str], tables: Tables) -> None:
    """A holiday that is listed under WK in place of wk would pass for an ordinary day."""
    by_spelling = {service.casefold(): service for service in used}
    for service in sorted(ids.difference(used)):
        if meant := by_spelling.get(service.casefold()):
            tables.warn(
                f'The calendar has days for a service "{service}", which no trip has. They do not '
                f'count for "{meant}", since ids must match in letter case.'
            )
            return
