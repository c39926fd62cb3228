"""A plan: lines, with their headways in each period of the week."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from optimizer.assess.assessment import Assessment, Outcome, Violation
from optimizer.assess.assessor import Assessors
from optimizer.problem.objective import Objective
from optimizer.problem.period import PeriodProblem
from optimizer.result.schema import HeadwayProof
from transit.network import Network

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
    # Whether the lines' present headways are an answer too, if no better ones are found.
    can_run_as_is: bool = False
    # Those that only the method can see, such as a grid's spacing.
    violations: tuple[Violation, ...] = ()
    # These two are known once the headways are set.
    tuned: Outcome | None = None
    proof: HeadwayProof | None = None

    @cached_property
    def network(self) -> Network:
        """What runs."""
        if self.tuned:
            return self.tuned.network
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
        return replace(self, resting=route_ids, tuned=None, proof=None)


@dataclass(frozen=True, eq=False)
class ServicePlan:
    """`periods` are in the problem's order."""

    periods: tuple[PeriodPlan, ...]
    objective: Objective

    @property
    def needs_headways(self) -> bool:
        return any(period.groups and not period.tuned for period in self.periods)

    @cached_property
    def assessment(self) -> Assessment:
        return Assessment(tuple(period.outcome for period in self.periods), self.objective)

    def assessment_for_choosing(self) -> Assessment:
        """The reported points tell only whether it keeps the limits, and never how quick it is."""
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
