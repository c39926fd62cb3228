"""A plan: lines, with their headways in each period of the week, and then their timetable."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from optimizer.assess.assessment import Assessment, Outcome, Timed, Violation
from optimizer.assess.assessor import Assessors
from optimizer.assess.limits import Limit
from optimizer.notices import Notice
from optimizer.problem.objective import Objective
from optimizer.problem.period import PeriodProblem
from optimizer.result.schema import HeadwayProof
from transit.estimates import UsageModel
from transit.market import Market
from transit.network import Network
from transit.route_weeks import Week
from transit.running import Usage
from transit.timetable.bus_use import BusDay
from transit.timetable.periods import PeriodTimetables

# Each group is the ids of routes that share one headway, which is free to be chosen.
Groups = tuple[tuple[str, ...], ...]


@dataclass(frozen=True, eq=False)
class PeriodPlan:
    """The lines that may run in one period. A line in no group keeps the headway that it has."""

    period: PeriodProblem
    lines: Network
    assessors: Assessors
    groups: Groups = ()
    # Route ids: those that may keep a headway that is off the menu, need not run, and do not run.
    may_keep_headway: frozenset[str] = frozenset()
    may_rest: frozenset[str] = frozenset()
    resting: tuple[str, ...] = ()
    # The ids of the lines that run for coverage, and so have a longest headway of their own.
    for_coverage: frozenset[str] = frozenset()
    # Whether the lines' present headways are an answer too, if no better ones are found.
    can_run_as_is: bool = False
    # Those that only the method can see, such as a grid's spacing.
    violations: tuple[Violation, ...] = ()
    # These two are known once the headways are set.
    tuned: Outcome | None = None
    proof: HeadwayProof | None = None
    # Headways that were chosen again to suit the blocks, and are yet to be ridden.
    refitted: Network | None = None
    timetables: PeriodTimetables | None = None

    @cached_property
    def network(self) -> Network:
        """What runs."""
        if self.tuned:
            return self.tuned.network
        if self.refitted:
            return self.refitted
        if not self.resting:
            return self.lines
        return self.lines.with_routes(r for r in self.lines.routes if r.id not in self.resting)

    @cached_property
    def outcome(self) -> Outcome:
        """On the points that are reported."""
        reporting = self.assessors.reporting
        found = self.tuned or reporting.outcome(
            self.network, reporting.ride_for_report(self.network)
        )
        return found.also_breaking(self.violations)

    @property
    def usage_model(self) -> UsageModel:
        return self.assessors.reporting.usage_model

    @cached_property
    def usage(self) -> Usage:
        return self.usage_model.of(self.network.routes)

    def timed_on(self, market: Market) -> Timed | None:
        todays, rules = self.period.todays_timetables, self.period.scenario.riding_rules
        if self.timetables is None or todays is None:
            return None
        return Timed(self.timetables.minutes(market, rules), todays.minutes(market, rules))

    @property
    def runs_as_today(self) -> bool:
        """For a plan of today's routes: whether each has the departures that it has today."""
        planned, todays = self.network.patterns, self.period.todays_network.patterns
        return len(planned) == len(todays) and all(
            math.isclose(new.departures_per_hr, old.departures_per_hr)
            for new, old in zip(planned, todays, strict=True)
        )

    def assess(self, objective: Objective) -> Assessment:
        return Assessment.of(self.outcome, objective)

    def with_resting(self, route_ids: tuple[str, ...]) -> "PeriodPlan":
        return replace(
            self, resting=route_ids, tuned=None, proof=None, refitted=None, timetables=None
        )

    def running(self, network: Network) -> "PeriodPlan":
        return replace(self, tuned=None, refitted=network, timetables=None)


@dataclass(frozen=True, eq=False)
class Schedule:
    """Most plans that are tried are only counted, so the rest of their week is made when asked for.

    `days` is by kind of day. It is empty for a plan that is too large to have a timetable.
    """

    complete: Callable[[], tuple[dict[str, BusDay], list[Notice]]]

    @cached_property
    def _completed(self) -> tuple[dict[str, BusDay], list[Notice]]:
        return self.complete()

    @property
    def days(self) -> dict[str, BusDay]:
        return self._completed[0]

    @property
    def notices(self) -> list[Notice]:
        return self._completed[1]

    @property
    def week(self) -> Week:
        return {kind: day.timetable for kind, day in self.days.items()}


@dataclass(frozen=True, eq=False)
class ServicePlan:
    """`periods` are in the problem's order."""

    periods: tuple[PeriodPlan, ...]
    objective: Objective
    schedule: Schedule | None = None

    @property
    def needs_headways(self) -> bool:
        return any(period.groups and not period.tuned for period in self.periods)

    @property
    def is_counted(self) -> bool:
        """Whether its buses are counted from its blocks, as today's are."""
        return all(p.timetables and p.period.todays_timetables for p in self.periods)

    @property
    def usages(self) -> list[Usage]:
        return [period.usage for period in self.periods]

    @property
    def over_caps(self) -> float:
        return self.objective.over_caps(self.usages)

    @cached_property
    def departures(self) -> tuple[float, ...]:
        """What tells it from another plan on the same lines."""
        patterns = (pattern for period in self.periods for pattern in period.network.patterns)
        return tuple(round(pattern.departures_per_hr, 6) for pattern in patterns)

    @cached_property
    def assessment(self) -> Assessment:
        timed = (
            period.timed_on(period.assessors.reporting.market)
            for period in self.periods
            if self.is_counted
        )
        outcomes = tuple(period.outcome for period in self.periods)
        return Assessment(
            outcomes, self.objective, tuple(filter(None, timed)), self.week_violations
        )

    @cached_property
    def week_limits(self) -> list[Limit]:
        return [
            limit for limit in self.periods[0].assessors.reporting.limits if limit.is_for_the_week
        ]

    @cached_property
    def week_violations(self) -> tuple[Violation, ...]:
        if not (self.schedule and self.is_counted):
            return ()
        return tuple(filter(None, (x.check_week(self.schedule.week) for x in self.week_limits)))

    @cached_property
    def _timed_for_choosing(self) -> tuple[Timed, ...]:
        timed = (period.timed_on(period.assessors.sharing.market) for period in self.periods)
        return tuple(filter(None, timed))

    def rank_beside(self, other: "ServicePlan") -> tuple[float, ...]:
        """Of a counted plan on the search's points, as if it broke just the limits that the other,
        on the same lines, does. That takes no ride on the reported points."""
        pairs = zip(other.periods, self.usages, strict=True)
        outcomes = tuple(replace(period.outcome, usage=usage) for period, usage in pairs)
        return Assessment(
            outcomes, self.objective, self._timed_for_choosing, self.week_violations
        ).rank

    def assessment_for_choosing(self) -> Assessment:
        """The reported points tell only whether it keeps the limits, and never how quick it is."""
        if self.is_counted:
            outcomes = [period.outcome for period in self.periods]
            return Assessment(
                tuple(outcomes), self.objective, self._timed_for_choosing, self.week_violations
            )
        outcomes = []
        for period in self.periods:
            searched = period.assessors.searching.outcome(period.network)
            outcomes.append(
                replace(
                    period.outcome, ridership=searched.ridership, todays_min=searched.todays_min
                )
            )
        return Assessment(tuple(outcomes), self.objective)


def free_routes(
    period: PeriodProblem, network: Network, held: frozenset[str] = frozenset()
) -> Groups:
    """A group for each bus route that is neither locked nor `held`."""
    fixed = period.locked | held
    return tuple((route.id,) for route in network.routes if route.is_bus and route.id not in fixed)
