"""The limits that a network ridden by choice must keep, and which of them it breaks."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from demand.arrays import Floats
from demand.wording import counted
from optimizer.assess.people_limits import Promises, broken_promises, has_promises
from optimizer.case import Case
from optimizer.interruption import check_in
from optimizer.problem.objective import Aim
from transit.changes import stranded_share
from transit.evaluation import peak_loads
from transit.market import Market
from transit.network import Network
from transit.ridership import Ridership, TripTimes
from transit.running import Usage, total_usage

if TYPE_CHECKING:
    from transit.riding.engine import Engine

# Loads are summed in single precision, so one that has not changed can differ in its last digits.
LOAD_SLACK = 1e-5
CAP_WORDS = {
    "fleet": "It takes {used:,.0f} buses, over the fleet cap of {cap:,.0f}.",
    "buses_in_service": "It keeps {used:,.1f} buses in service, over the {cap:,.1f} allowed.",
    "vehicle_hr": "Its buses drive {used:,.1f} hours in each hour, over today's {cap:,.1f}.",
    "cost_per_hr": "It costs {used:,.0f} per hour, over the budget of {cap:,.0f}.",
}


@dataclass(frozen=True, eq=False)
class Verdict:
    """A network on one market. `overloads` is by route: its fullest bus over what it may carry."""

    network: Network
    ridership: Ridership
    usage: Usage
    score_hr: float
    over_caps: dict[str, float]
    overloads: Floats
    stranded_share: float
    over_stranded: float
    shortfall: float = 0.0

    @property
    def excess(self) -> float:
        """Zero when every limit holds."""
        overload = np.maximum(self.overloads - 1 - LOAD_SLACK, 0).max(initial=0)
        return sum(self.over_caps.values()) + float(overload) + self.over_stranded + self.shortfall

    @property
    def rank(self) -> tuple[float, float]:
        """The least is the best: within the limits first, and then by score."""
        return self.excess, self.score_hr


class Judge:
    """Rides networks on one market, and holds them against the limits and against today."""

    def __init__(
        self, case: Case, market: Market, threads: int | None = None, ample: Network | None = None
    ) -> None:
        """With no feed, trips that an `ample` network serves stand for those served today."""
        self.case, self.market, self.threads = case, market, threads
        self.operations = case.scenario.costing.operations
        self._engine: Engine | None = None
        self._promises: Promises | None = None
        self.served_before: TripTimes | None = None
        self.todays_peaks: dict[str, float] = {}
        if case.today:
            today = case.today.network
            ridership = case.ride(today, market)
            self.served_before = case.ride(case.serving_today, market).trip_times
            peaks = peak_loads(today, ridership).tolist()
            self.todays_peaks = dict(zip((route.id for route in today.routes), peaks, strict=True))
        elif ample:
            self.served_before = case.ride(ample, market).trip_times

    def engine_for(self, network: Network) -> "Engine":
        from transit.riding.engine import Engine

        if self._engine is None or self._engine.stops is not network.stops:
            rules = self.case.scenario.riding_rules
            self._engine = Engine(network.stops, self.market, rules, self.threads)
        return self._engine

    def allowed_loads(self, network: Network) -> Floats:
        """By route. One that is overloaded today may stay so, but no more so."""
        capacity = self.operations.vehicle_capacity
        return np.array(
            [
                max(capacity, self.todays_peaks.get(route.id, 0)) if route.is_bus else np.inf
                for route in network.routes
            ]
        )

    def judge(self, network: Network, aim: Aim, ridership: Ridership | None = None) -> Verdict:
        check_in()
        ridership = ridership or self.engine_for(network).ride(network.patterns)
        usage = total_usage(network.routes, self.operations)
        stranded = 0.0
        if self.served_before and ridership.trip_times and ridership.unserved_trips:
            stranded = stranded_share(self.market, self.served_before, ridership.trip_times)
        return Verdict(
            network=network,
            ridership=ridership,
            usage=usage,
            score_hr=aim.score_hr(usage, ridership.weighted_min),
            over_caps=aim.over(usage),
            overloads=peak_loads(network, ridership) / self.allowed_loads(network),
            stranded_share=stranded,
            over_stranded=max(stranded - self.case.scenario.limits.max_stranded_percent / 100, 0),
            shortfall=self.shortfall(network),
        )

    def shortfall(self, network: Network) -> float:
        """It takes a ride of its own, so only the market that is reported is held to it."""
        if self.market is not self.case.market or not has_promises(self.case):
            return 0.0
        if self._promises is None or self._promises.stops is not network.stops:
            self._promises = Promises(self.case, network.stops)
        return self._promises.shortfall(network.patterns)

    def problems(self, verdict: Verdict, aim: Aim) -> list[str]:
        problems = cap_problems(verdict.usage, aim)
        if len(overloaded := np.flatnonzero(verdict.overloads > 1 + LOAD_SLACK)):
            problems.append(self._overload_problem(verdict, len(overloaded)))
        if verdict.over_stranded:
            limit = self.case.scenario.limits.max_stranded_percent
            served = "are served today" if self.case.today else "more buses would serve"
            problems.append(
                f"It strands {verdict.stranded_share:.1%} of trips that {served}, over the limit "
                f"of {limit:g}%."
            )
        if verdict.shortfall:
            problems += broken_promises(self.case, verdict.network)
        return problems

    def _overload_problem(self, verdict: Verdict, lines: int) -> str:
        worst = verdict.overloads.argmax()
        route = verdict.network.routes[worst]
        riders = peak_loads(verdict.network, verdict.ridership)[worst]
        capacity = self.operations.vehicle_capacity
        todays_riders = self.todays_peaks.get(route.id, 0)
        lines_are = counted(lines, "line is", "lines are")
        if todays_riders > capacity:
            # The rise may be a fraction of a rider, and must not read as a new overload.
            return (
                f"{lines_are} over the bus capacity of {capacity:g}, and fuller than today: a bus "
                f"on {route.name} carries {riders:,.1f} riders, against {todays_riders:,.1f} today."
            )
        return (
            f"{lines_are} over the bus capacity of {capacity:g}: a bus on {route.name} carries "
            f"{whole_riders_over(riders, capacity):,} riders."
        )


def whole_riders_over(riders: float, capacity: float) -> int:
    """Rounded, but never down to the capacity that it is said to be over."""
    return max(round(riders), math.floor(capacity) + 1)


def cap_problems(usage: Usage, aim: Aim) -> list[str]:
    """The first count of buses that is too high stands for the others."""
    over = list(aim.over(usage))
    buses = [name for name in CAP_WORDS if name in over and name != "cost_per_hr"]
    named = buses[:1] + [name for name in over if name == "cost_per_hr"]
    return [CAP_WORDS[name].format(used=getattr(usage, name), cap=aim.caps[name]) for name in named]
