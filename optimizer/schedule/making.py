"""Make a plan's timetable for each kind of day, and count its buses from the blocks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from optimizer.interruption import check_in
from optimizer.notices import Notice
from optimizer.problem.problem import Problem
from optimizer.problem.timetables import MOST_TRIPS_A_DAY
from optimizer.schedule.kept import KeptTrips
from optimizer.schedule.notices import hub_notices, service_notices
from optimizer.service_plan import PeriodPlan, Schedule, ServicePlan
from transit.estimates import counted_usage
from transit.hubs import Hub
from transit.market import Market
from transit.network import Network
from transit.periods import DAYS, KINDS_OF_DAY
from transit.scheduling.day import DayMaker
from transit.scheduling.meetings import with_pulse_of
from transit.scheduling.period import PeriodLines
from transit.timetable.blocks import with_blocks
from transit.timetable.bus_use import BusDay
from transit.timetable.periods import PeriodTimetables
from transit.trips import Timetable, Trip

# Enough to show where riders change.
OFFSET_POINTS = 400


class TooManyTripsError(Exception):
    def __init__(self, trips: int) -> None:
        super().__init__(trips)
        self.trips = trips


@dataclass(frozen=True)
class Scheduler:
    """A plan that `keeps_other_routes` leaves today's routes that run in none of its periods.

    One that `is_thorough` takes longer over the minutes at which lines leave.
    """

    problem: Problem
    keeps_other_routes: bool
    is_thorough: bool = False

    def with_timetable(self, plan: ServicePlan) -> ServicePlan:
        """With a feed, each period's use of buses becomes what its blocks take."""
        week = self.week_of([period.network for period in plan.periods])
        # The busiest period's day comes first, so that the others take its minutes.
        week.day(week.kinds[0])
        periods = tuple(
            _counted(period, span.timetables(week.day))
            for period, span in zip(plan.periods, self.problem.spans, strict=False)
        )
        return ServicePlan(periods, plan.objective, Schedule(week.completed))

    def week_of(self, networks: Sequence[Network]) -> "Week":
        """`networks` are by period."""
        # Where the periods are all alike, one was planned for them all.
        times = len(self.problem.spans) // len(networks)
        kept = KeptTrips(
            self.problem, [*networks] * times, keeps_other_routes=self.keeps_other_routes
        )
        return Week(self.problem, kept, self._markets * times, is_thorough=self.is_thorough)

    @cached_property
    def _markets(self) -> list[Market]:
        return [period.search_market(OFFSET_POINTS) for period in self.problem.periods]


def _counted(plan: PeriodPlan, timetables: PeriodTimetables) -> PeriodPlan:
    period, todays = plan.period, plan.period.todays_timetables
    if todays is None:
        return replace(plan, timetables=timetables)
    if timetables.days == todays.days:
        timetables = todays
    usage = counted_usage(plan.network.routes, timetables.use, period.usage_model.operations)
    model = plan.usage_model.matching(plan.network.routes, usage)
    return replace(
        plan,
        assessors=plan.assessors.calibrated(model),
        tuned=plan.tuned and replace(plan.tuned, usage=usage),
        timetables=timetables,
    )


class Week:
    """Makes the kinds of day one by one. That of the busiest period is the first of `kinds`."""

    def __init__(
        self, problem: Problem, kept: KeptTrips, markets: Sequence[Market], *, is_thorough: bool
    ) -> None:
        self.problem, self.kept, self._markets = problem, kept, markets
        self._is_thorough = is_thorough
        spans, self._today = problem.spans, problem.todays_week
        kinds = [*spans[problem.busiest].kinds, *(k for span in spans for k in span.service_kinds)]
        if self._today and (problem.scenario.limits.only_add or not problem.scenario.periods):
            kinds += KINDS_OF_DAY
        self.kinds = list(dict.fromkeys(kinds))
        self._maker = DayMaker(problem.block_rules)
        self._lines: dict[int, PeriodLines] = {}
        self._days: dict[str, BusDay] = {}

    def day(self, kind: str) -> BusDay:
        """Kinds of day that have the same periods, and the same trips today, share one."""
        if kind not in self._days:
            alike = [other for other in KINDS_OF_DAY if self._inputs(other) == self._inputs(kind)]
            days = tuple(day for other in alike for day in KINDS_OF_DAY[other])
            label = next((word for word, its_days in DAYS.items() if its_days == days), kind)
            self._days |= dict.fromkeys(alike, self._made(kind, label))
        return self._days[kind]

    def _inputs(self, kind: str) -> tuple[object, ...]:
        periods = (kind in span.service_kinds for span in self.problem.spans)
        return self._today and self._today.date_of(kind), *periods

    def _made(self, kind: str, label: str) -> BusDay:
        check_in()
        rules, todays = self.problem.block_rules, self._today.day(kind) if self._today else None
        today = todays.timetable if todays else Timetable(())
        kept = self.kept.of_day(today, kind)
        periods = [
            self._lines_in(number, kept, today)
            for number, span in enumerate(self.problem.spans)
            if kind in span.service_kinds
        ]
        count = len(kept) + round(sum(lines.departures for lines in periods))
        if count > MOST_TRIPS_A_DAY and any(kind in span.kinds for span in self.problem.spans):
            raise TooManyTripsError(count)
        new = self._maker.new_trips(periods, kept, label, self.kept.infill(today, kind))
        timetable = today
        if new or len(kept) < len(today.trips):
            timetable = with_blocks([*kept, *new], rules, today)
        timetable = self.kept.renamed(timetable, kept)
        return todays if todays and timetable is today else BusDay(timetable, rules.deadheads)

    def _lines_in(self, number: int, kept: list[Trip], today: Timetable) -> PeriodLines:
        if number not in self._lines:
            span, scenario = self.problem.spans[number], self.problem.scenario
            hubs: list[Hub] = []
            for settings in scenario.hubs:
                hub = with_pulse_of(settings.hub, kept, span.hours)
                hubs.append(with_pulse_of(hub, today.trips, span.hours))
            self._lines[number] = PeriodLines(
                hours=span.service,
                wishes=span.wishes,
                network=self.kept.needing_trips(number),
                hubs=tuple(hubs),
                market=self._markets[number],
                riding=scenario.riding_rules,
                with_restarts=self._is_thorough,
            )
        return self._lines[number]

    def completed(self) -> tuple[dict[str, BusDay], list[Notice]]:
        """Every kind of day, and what is to be said of them."""
        made = {kind: self.day(kind) for kind in self.kinds}
        days = {kind: made[kind] for kind in KINDS_OF_DAY if kind in made}
        timetables = {kind: day.timetable for kind, day in days.items()}
        lines = [self._lines[number] for number in range(len(self.problem.spans))]
        found = service_notices(self.problem, self.kept, lines, timetables)
        return days, found + hub_notices(self.problem, lines, timetables)
