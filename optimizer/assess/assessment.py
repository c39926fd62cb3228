"""A plan's figures and violations, and the one ranking that says which of two plans is better."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from demand.arrays import Floats
from optimizer.notices import VIOLATION, Notice
from optimizer.problem.objective import BUS_COUNTS, BUSES, TIME, Objective, cap_setting
from transit.network import Network
from transit.ridership import Ridership
from transit.running import Usage
from transit.timetable.periods import Minutes

# Weighted minutes are summed in single precision, so equal ones can differ by this share.
SAME_TIME = 1e-6


@dataclass(frozen=True)
class Violation:
    """`limit` is the key of the broken setting, and `share` says by how much it is broken."""

    limit: str
    share: float
    values: dict[str, Any] = field(default_factory=dict)

    def as_notice(self) -> Notice:
        return Notice(code=self.limit, severity=VIOLATION, values=self.values)


@dataclass(frozen=True, eq=False)
class Outcome:
    """A network ridden in one period, with the limits that it breaks other than the caps.

    `peak_loads` is the riders on each route's fullest bus, and `allowed_loads` the most that it may
    carry. `todays_min` is the weighted minutes of the same trips on today's network.
    """

    network: Network
    ridership: Ridership
    usage: Usage
    peak_loads: Floats
    allowed_loads: Floats
    stranded_share: float
    todays_min: float | None
    violations: tuple[Violation, ...] = ()

    @property
    def overloads(self) -> Floats:
        return self.peak_loads / self.allowed_loads

    @property
    def excess(self) -> float:
        return sum(violation.share for violation in self.violations)

    def share_over(self, limit: str) -> float:
        return sum(violation.share for violation in self.violations if violation.limit == limit)

    def also_breaking(self, violations: tuple[Violation, ...]) -> "Outcome":
        return replace(self, violations=self.violations + violations) if violations else self

    def without_trip_times(self) -> "Outcome":
        """They are large, and an outcome that is cached does not need them."""
        return replace(self, ridership=replace(self.ridership, trip_times=None))


@dataclass(frozen=True)
class Timed:
    """One period's trips, ridden on the plan's timetable and on today's."""

    plan: Minutes
    today: Minutes


@dataclass(frozen=True, eq=False)
class Assessment:
    """The outcome of each period, held to an objective and its caps.

    Where the periods are `timed`, those minutes count in place of the outcomes' own.
    """

    outcomes: tuple[Outcome, ...]
    objective: Objective
    timed: tuple[Timed, ...] = ()
    week_violations: tuple[Violation, ...] = ()

    @classmethod
    def of(cls, outcome: Outcome, objective: Objective) -> "Assessment":
        return cls((outcome,), objective)

    @property
    def outcome(self) -> Outcome:
        """Of an assessment that has one period."""
        (outcome,) = self.outcomes
        return outcome

    @property
    def network(self) -> Network:
        return self.outcome.network

    @property
    def ridership(self) -> Ridership:
        return self.outcome.ridership

    @property
    def usages(self) -> list[Usage]:
        return [outcome.usage for outcome in self.outcomes]

    @cached_property
    def over_caps(self) -> float:
        return self.objective.over_caps(self.usages)

    @property
    def excess(self) -> float:
        """Zero when every limit holds."""
        in_week = sum(violation.share for violation in self.week_violations)
        return self.over_caps + in_week + sum(outcome.excess for outcome in self.outcomes)

    @property
    def _by_period_min(self) -> list[float]:
        if self.timed:
            return [timed.plan.weighted_min for timed in self.timed]
        return [outcome.ridership.weighted_min for outcome in self.outcomes]

    @property
    def weighted_min(self) -> float:
        """All riders' minutes in the mean hour of service."""
        return self._mean(self._by_period_min)

    @property
    def saving_percent(self) -> float:
        by_period_min = [outcome.todays_min or 0 for outcome in self.outcomes]
        if self.timed:
            by_period_min = [timed.today.weighted_min for timed in self.timed]
        return 100 * (1 - self.weighted_min / (self._mean(by_period_min) or 1))

    @property
    def is_slower_than_today(self) -> bool:
        """On timetables, at either weight of the first wait."""
        shares = self.objective.shares
        if not self.timed:
            return False
        plan = Minutes.mean([timed.plan for timed in self.timed], shares)
        return (
            plan.times(Minutes.mean([timed.today for timed in self.timed], shares)) > 1 + SAME_TIME
        )

    @cached_property
    def score_hr(self) -> float:
        pairs = zip(self.usages, self._by_period_min, strict=True)
        return self._mean([self.objective.score_hr(usage, minutes) for usage, minutes in pairs])

    @property
    def faults(self) -> tuple[bool, float]:
        """A cap is the planner's main control, so any other limit is broken before one is."""
        return bool(self.over_caps), self.excess

    def is_less_sound_than(self, other: "Assessment") -> bool:
        return (*self.faults, self.is_slower_than_today) > (
            *other.faults,
            other.is_slower_than_today,
        )

    @property
    def rank(self) -> tuple[float, ...]:
        """The least is the best: first by its faults, and then by the goal."""
        if self.objective.goal != BUSES:
            return (
                *self.faults,
                self.objective.goal == TIME and self.is_slower_than_today,
                self.score_hr,
            )
        slower_min = [max(o.ridership.weighted_min - (o.todays_min or 0), 0) for o in self.outcomes]
        if self.timed:
            slower_min = [
                t.today.weighted_min * max(t.plan.times(t.today) - 1 - SAME_TIME, 0)
                for t in self.timed
            ]
        fleets = [usage.fleet for usage in self.usages]
        return (
            *self.faults,
            self._mean(slower_min),
            max(fleets),
            self._mean(fleets),
            self.score_hr,
        )

    def violations_in(self, period: int) -> list[Violation]:
        outcome = self.outcomes[period]
        over = self.objective.over(outcome.usage)
        caps = _cap_violations(over, self.objective.caps, yearly=False)
        return [*caps, *outcome.violations]

    @property
    def yearly_violations(self) -> list[Violation]:
        return [*yearly_violations(self.objective, self.usages), *self.week_violations]

    def _mean(self, by_period: list[float]) -> float:
        pairs = zip(self.objective.shares, by_period, strict=True)
        return sum(share * value for share, value in pairs)


def yearly_violations(objective: Objective, usages: list[Usage]) -> list[Violation]:
    caps = {name: objective.hours_per_year * cap for name, cap in objective.mean_caps.items()}
    return _cap_violations(objective.over_year(usages), caps, yearly=True)


def _cap_violations(
    over: dict[str, float], caps: dict[str, float], *, yearly: bool
) -> list[Violation]:
    """Of the counts of buses, only the first that is over its cap is reported."""
    buses = [figure for figure in BUS_COUNTS if figure in over]
    money = [figure for figure in over if figure not in BUS_COUNTS]
    violations = []
    for figure in buses[:1] + money:
        found = (1 + over[figure]) * caps[figure]
        values = {"figure": figure, "found": found, "allowed": caps[figure]}
        violations.append(Violation(cap_setting(figure, yearly=yearly), over[figure], values))
    return violations
