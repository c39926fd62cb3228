"""What every limit has. docs/development.md shows how to add one."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from demand.arrays import Floats
from demand.errors import SettingsError
from optimizer.assess.assessment import Outcome, Violation
from optimizer.problem.period import PeriodProblem
from optimizer.scenario import Scenario, section_of
from transit.network import Network
from transit.route_weeks import Week

# Smaller than anything that a report could show.
SLACK = 1e-6

LIMITS: dict[str, type["Limit"]] = {}


@dataclass(frozen=True, eq=False)
class WeekSlopes:
    """How far a week is `over` a limit, which is negative within it, and how headways move that.

    `by_pattern` is by period: the rise for one more departure in every hour of the week.
    """

    over: float
    by_pattern: list[Floats]


class Limit(ABC):
    """A subclass with a `key` holds for every plan whose scenario sets that key.

    `for_search` asks for an estimate that is quick, and is not on the reported points.
    """

    key: ClassVar[str]
    needs_people: ClassVar[bool] = False
    busiest_period_only: ClassVar[bool] = False
    is_for_the_week: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        if "key" in vars(cls):
            LIMITS[cls.key] = cls

    def __init__(self, period: PeriodProblem, *, for_search: bool = False) -> None:
        if self.needs_people and period.city.people is None:
            raise SettingsError({f"limits.{self.key}": "needs the city's people. Add them."})
        self.period = period
        self.for_search = for_search
        self.allowed = self.value_in(period.scenario)

    @classmethod
    def value_in(cls, scenario: Scenario) -> Any:
        return getattr(getattr(scenario, section_of(cls.key)), cls.key)

    @classmethod
    def is_set_in(cls, scenario: Scenario) -> bool:
        return bool(cls.value_in(scenario))

    @abstractmethod
    def check(self, outcome: Outcome) -> Violation | None:
        """None if the limit holds."""

    def check_week(self, week: Week) -> Violation | None:
        """For a limit on the whole timetable, which no one period can tell."""
        return None

    def week_slopes(self, week: Week, networks: Sequence[Network]) -> WeekSlopes | None:
        """For such a limit, so that headways can be chosen to keep it."""
        return None

    def violation(self, share: float, **values: Any) -> Violation:
        return Violation(self.key, float(share), {"allowed": self.allowed, **values})

    def at_least(self, found: float) -> Violation | None:
        share = 1 - found / self.allowed
        return self.violation(share, found=float(found)) if share > SLACK else None

    def at_most(self, found: float) -> Violation | None:
        share = found / self.allowed - 1
        return self.violation(share, found=float(found)) if share > SLACK else None


class NetworkLimit(Limit):
    """A limit that the lines alone decide, so that the search can steer by it.

    `search_work` is about the seconds that `shortfall` takes, which count against its effort.
    """

    search_work: ClassVar[float] = 0.002

    @abstractmethod
    def check_network(self, network: Network) -> Violation | None:
        """None if the limit holds. The network may have stops that no line calls at."""

    def check(self, outcome: Outcome) -> Violation | None:
        return self.check_network(outcome.network)

    def shortfall(self, network: Network) -> float:
        """The share that the search is charged for."""
        violation = self.check_network(network)
        return violation.share if violation else 0.0

    def unserved(self, network: Network) -> tuple[Floats, Floats] | None:
        """Points on the map where a stop would lessen the shortfall, and the weight of each."""
        return None


def limits_of(period: PeriodProblem, *, for_search: bool = False) -> list[Limit]:
    return [
        limit(period, for_search=for_search)
        for limit in LIMITS.values()
        if limit.is_set_in(period.scenario) and (period.is_busiest or not limit.busiest_period_only)
    ]


def needs_people(scenario: Scenario) -> bool:
    return any(limit.needs_people and limit.is_set_in(scenario) for limit in LIMITS.values())
