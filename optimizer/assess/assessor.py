"""Ride networks in one period, and hold them to its limits."""

import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from demand.arrays import Floats
from optimizer.assess.assessment import Assessment, Outcome
from optimizer.assess.limits import Limit, NetworkLimit, limits_of
from optimizer.grid.drawing.as_network import nearest_stop_ridership
from optimizer.grid.drawing.build import ridden
from optimizer.grid.drawing.layout import Layout
from optimizer.interruption import check_in
from optimizer.problem.objective import Objective
from optimizer.problem.period import PeriodProblem
from transit.changes import stranded_share
from transit.estimates import UsageModel
from transit.evaluation import peak_loads
from transit.market import MOST_POINTS, Market
from transit.network import Network
from transit.ridership import Ridership, TripTimes

if TYPE_CHECKING:
    from transit.riding.engine import Engine

# Enough to share the week's buses out by. Each period is then tuned on the usual number.
SHARING_POINTS = 800


class Assessor:
    """Rides by choice: on so many `search_points`, or else on the points that are reported.

    With no feed, the trips that an `ample` network serves stand for those served today.
    """

    def __init__(
        self, period: PeriodProblem, search_points: int | None = None, ample: Network | None = None
    ) -> None:
        self.period = period
        self.search_points = search_points
        self.ample = ample
        self.usage_model = period.usage_model
        # The share of today's minutes by frequencies at which a timetable is as quick as today's.
        self.todays_share = 1.0
        self._engine: Engine | None = None

    @cached_property
    def market(self) -> Market:
        if self.search_points:
            return self.period.search_market(self.search_points)
        return self.period.market

    @cached_property
    def limits(self) -> list[Limit]:
        """A network's own limits may take a ride to check, so only what is reported has them."""
        limits = limits_of(self.period)
        if self.search_points:
            return [limit for limit in limits if not isinstance(limit, NetworkLimit)]
        return limits

    @cached_property
    def _todays_ridership(self) -> Ridership | None:
        today = self.period.today
        return self.period.ride(today.network, self.market) if today else None

    @cached_property
    def _served_before(self) -> TripTimes | None:
        serving = self.period.serving_today if self.period.today else self.ample
        return self.period.ride(serving, self.market).trip_times if serving else None

    @cached_property
    def todays_peaks(self) -> dict[str, float]:
        """The riders on the fullest bus of each of today's routes, by id."""
        if self._todays_ridership is None:
            return {}
        today = self.period.todays_network
        peaks = peak_loads(today, self._todays_ridership).tolist()
        return {route.id: peak for route, peak in zip(today.routes, peaks, strict=True)}

    def allowed_loads(self, network: Network) -> Floats:
        """By route: the bus capacity, or today's load where that is more."""
        capacity = self.period.scenario.parameters.vehicle_capacity
        loads = [
            max(capacity, self.todays_peaks.get(route.id, 0)) if route.is_bus else np.inf
            for route in network.routes
        ]
        return np.array(loads)

    def ride(self, network: Network) -> Ridership:
        """Many networks on the same stops share one engine."""
        from transit.riding.engine import Engine

        if self._engine is None or self._engine.stops is not network.stops:
            self._engine = Engine(network.stops, self.market, self.period.scenario.riding_rules)
        return self._engine.ride(network.patterns)

    def ride_for_report(self, network: Network) -> Ridership:
        """With each trip's real minutes too, where they are to be set against today's."""
        return self.period.ride(network)

    def outcome(self, network: Network, ridership: Ridership | None = None) -> Outcome:
        check_in()
        ridership = ridership or self.ride(network)
        stranded = 0.0
        if ridership.trip_times and ridership.unserved_trips and self._served_before:
            stranded = stranded_share(self.market, self._served_before, ridership.trip_times)
        today = self._todays_ridership
        outcome = Outcome(
            network=network,
            ridership=ridership,
            usage=self.usage_model.of(network.routes),
            peak_loads=peak_loads(network, ridership),
            allowed_loads=self.allowed_loads(network),
            stranded_share=stranded,
            todays_min=self.todays_share * today.weighted_min if today else None,
        )
        violations = (limit.check(outcome) for limit in self.limits)
        return outcome.also_breaking(tuple(filter(None, violations)))

    def assess(
        self, network: Network, objective: Objective, ridership: Ridership | None = None
    ) -> Assessment:
        return Assessment.of(self.outcome(network, ridership), objective)

    def with_limits_of(self, period: PeriodProblem) -> Self:
        """For the same trips under other limits, without riding today's network again."""
        other = copy.copy(self)
        other.period = period
        vars(other).pop("limits", None)
        return other


class NearestStopAssessor(Assessor):
    """These riders keep to their routes, so one ride of the layout does for any headways."""

    def __init__(self, period: PeriodProblem, search_points: int | None, layout: Layout) -> None:
        super().__init__(period, search_points)
        self.layout = layout
        self._todays_ridership = None
        self._riders: Ridership | None = None

    def ride(self, network: Network) -> Ridership:
        if self._riders is None:
            demand, scenario = self.period.grid_demand, self.period.scenario
            grid = ridden(self.layout, demand, scenario)
            self._riders = nearest_stop_ridership(grid, network, demand, scenario.parameters)
        riders = self._riders
        boardings = np.array([by_call.sum() for by_call in riders.boardings])
        wait_min = 30 * boardings / network.departures_per_hr
        return replace(
            riders,
            wait_min=float(wait_min.sum()),
            weighted_min=riders.weighted_min - riders.wait_min + float(wait_min.sum()),
            gain_min=wait_min,
        )

    def ride_for_report(self, network: Network) -> Ridership:
        return self.ride(network)


@dataclass(frozen=True, eq=False)
class Assessors:
    """The three samples of trips that a period is ridden on.

    Buses are shared among periods on a small one, and headways are tuned on a larger one. Figures
    are reported on a third, which no plan is fitted to.
    """

    sharing: Assessor
    searching: Assessor
    reporting: Assessor

    def calibrated(self, usage_model: UsageModel, todays_share: float = 1) -> "Assessors":
        """With what a timetable has shown, and without riding today's network again."""
        copies = [
            copy.copy(assessor) for assessor in (self.sharing, self.searching, self.reporting)
        ]
        for assessor in copies:
            assessor.usage_model, assessor.todays_share = usage_model, todays_share
        return Assessors(*copies)

    @classmethod
    def by_choice(cls, period: PeriodProblem, ample: Network | None = None) -> "Assessors":
        sizes = (SHARING_POINTS, MOST_POINTS, None)
        return cls(*(Assessor(period, points, ample) for points in sizes))

    @classmethod
    def by_nearest_stop(cls, period: PeriodProblem, layout: Layout) -> "Assessors":
        searching = NearestStopAssessor(period, MOST_POINTS, layout)
        return cls(searching, searching, NearestStopAssessor(period, None, layout))
