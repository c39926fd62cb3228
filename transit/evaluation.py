"""A ridden network's figures, however the network was made: buses, cost and riders' time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from pydantic import BaseModel, ConfigDict

from demand.arrays import Floats, sum_by
from transit.network import Network, Route
from transit.ridership import Ridership
from transit.riding.rules import RidingRules
from transit.running import Operations, Usage, usage_of, whole_buses


class Record(BaseModel):
    """Part of a result: typed, unchangeable, and plain JSON when written."""

    model_config = ConfigDict(frozen=True, defer_build=True)


class RiderHours(Record):
    """Hours per hour, as riders feel them: access carries the walk weight."""

    access_hr: float
    wait_hr: float
    ride_hr: float
    transfer_hr: float


class TimetableFigures(Record):
    """From a period's timetable. Hours and kilometres are for each hour of the period.

    `layover_percent` is of driving time, and null where no bus goes on to another trip.
    `peak_load` is given for the busiest period.
    """

    weighted_min: float
    weighted_min_planned: float
    blocks: int
    bus_hr: float
    driving_hr: float
    layover_percent: float | None
    deadhead_hr: float
    deadhead_km: float
    peak_load: float | None


class Figures(Record):
    """Per hour of service. docs/read-a-run.md explains the figures."""

    rules: str
    total_cost_hr: float
    fleet: int
    buses_in_service: float
    vehicle_hr: float
    vehicle_km: float
    line_km: float
    line_count: int
    cost_per_hr: float
    cost_per_year: float
    service_hr_per_year: float
    peak_load: float
    within_limits: bool
    problems: list[str]
    trips_per_hour: float
    walked_trips_per_hour: float
    unserved_trips_per_hour: float
    outside_trips_per_hour: float
    boardings_per_hour: float
    transfers_per_hour: float
    weighted_min: float
    walk_min: float
    wait_min: float
    ride_min: float
    door_to_door_min: float
    walk_to_stop_m: float
    share_within_400_m: float
    share_within_800_m: float
    passengers: RiderHours
    unserved_cost_hr: float
    riding_seconds: float | None
    # With a feed, bus-hours less deadhead. It is an estimate where there is no timetable.
    revenue_hr: float | None = None
    timetable: TimetableFigures | None = None

    def breaking(self, problems: list[str]) -> Self:
        return self.model_copy(update={"problems": problems, "within_limits": not problems})

    @property
    def revenue_hr_per_hr(self) -> float:
        return self.buses_in_service if self.revenue_hr is None else self.revenue_hr

    @property
    def market_trips_per_hour(self) -> float:
        return self.trips_per_hour + self.unserved_trips_per_hour

    @property
    def share_served(self) -> float:
        """Where no line runs, some trips can still be walked, but none is served."""
        return self.trips_per_hour / self.market_trips_per_hour if self.line_count else 0.0

    @property
    def transfers_per_trip(self) -> float:
        return self.transfers_per_hour / self.trips_per_hour if self.trips_per_hour else 0.0


class RouteFigures(Record):
    """The length and the running time are those of the route's main pattern."""

    headway_min: float
    length_km: float
    buses: int
    buses_in_service: float
    run_min: float
    cycle_min: float
    boardings_per_hour: float
    peak_load: float


@dataclass(frozen=True)
class Costing:
    """How a network's use of buses and of riders' time is added up."""

    operations: Operations
    rules: RidingRules
    value_of_time_per_hr: float
    service_hr_per_year: float

    def total_cost_hr(self, usage: Usage, ridership: Ridership) -> float:
        return usage.cost_per_hr / self.value_of_time_per_hr + ridership.weighted_min / 60


@dataclass(frozen=True, eq=False)
class Evaluation:
    figures: Figures
    routes: list[RouteFigures]
    stop_boardings: Floats
    ridership: Ridership


def pattern_numbers(network: Network) -> list[range]:
    """For each route, the numbers of its patterns in the network and in its ridership."""
    ends = np.cumsum([len(route.patterns) for route in network.routes], dtype=int).tolist()
    return [range(start, end) for start, end in zip([0, *ends], ends, strict=False)]


def peak_loads(network: Network, ridership: Ridership) -> Floats:
    """For each route, the riders on its fullest vehicle."""
    per_bus = [
        float(loads.max()) / pattern.departures_per_hr
        for pattern, loads in zip(network.patterns, ridership.loads, strict=True)
    ]
    return np.array(
        [max(per_bus[numbers.start : numbers.stop]) for numbers in pattern_numbers(network)]
    )


def evaluate(
    network: Network,
    ridership: Ridership,
    costing: Costing,
    problems: Sequence[str] = (),
    *,
    in_blocks: Usage | None = None,
) -> Evaluation:
    """`problems` are the limits that it breaks, in a planner's words.

    Given what its buses take `in_blocks`, the fleet and the cost are those.
    """
    usages = [usage_of(route, costing.operations) for route in network.routes]
    boardings = [
        sum(float(ridership.boardings[pattern].sum()) for pattern in numbers)
        for numbers in pattern_numbers(network)
    ]
    peaks = peak_loads(network, ridership).tolist()
    routes = [
        _route_figures(*parts)
        for parts in zip(network.routes, usages, boardings, peaks, strict=True)
    ]
    called_at = np.concatenate([np.zeros(0, int), *(p.stops for p in network.patterns)])
    boarding = np.concatenate([np.zeros(0), *ridership.boardings])
    fullest_bus = max(
        (peak for peak, route in zip(peaks, network.routes, strict=True) if route.is_bus), default=0
    )
    usage = sum(usages, Usage())
    if in_blocks:
        usage = replace(
            usage, fleet=whole_buses(in_blocks.fleet), cost_per_hr=in_blocks.cost_per_hr
        )
    figures = _figures(usage, routes, fullest_bus, ridership, costing, problems)
    if in_blocks:
        figures = figures.model_copy(update={"revenue_hr": in_blocks.buses_in_service})
    return Evaluation(figures, routes, sum_by(called_at, boarding, len(network.stops)), ridership)


def _route_figures(route: Route, usage: Usage, boardings: float, peak_load: float) -> RouteFigures:
    main, headway_min = route.main_pattern, route.headway_min
    vehicles = sum(p.departures_per_hr * p.run_min for p in route.patterns) / 60
    return RouteFigures(
        headway_min=headway_min,
        length_km=main.length_km,
        buses=int(usage.fleet),
        buses_in_service=usage.buses_in_service,
        run_min=main.run_min,
        cycle_min=(usage.buses_in_service if route.is_bus else vehicles) * headway_min,
        boardings_per_hour=boardings,
        peak_load=peak_load,
    )


def _figures(
    usage: Usage,
    routes: list[RouteFigures],
    fullest_bus: float,
    ridership: Ridership,
    costing: Costing,
    problems: Sequence[str],
) -> Figures:
    rules, served = costing.rules, ridership.served_trips
    walk_min, wait_min, ride_min = (
        minutes / served if served else 0.0
        for minutes in (ridership.walk_min, ridership.wait_min, ridership.ride_min)
    )
    passengers = RiderHours(
        access_hr=ridership.walk_min * rules.walk_weight / 60,
        wait_hr=ridership.wait_min / 60,
        ride_hr=ridership.ride_min / 60,
        transfer_hr=ridership.transfers * rules.transfer_penalty_min / 60,
    )
    return Figures(
        rules=ridership.rules,
        total_cost_hr=costing.total_cost_hr(usage, ridership),
        **vars(usage),
        line_count=len(routes),
        cost_per_year=usage.cost_per_hr * costing.service_hr_per_year,
        service_hr_per_year=costing.service_hr_per_year,
        peak_load=fullest_bus,
        within_limits=not problems,
        problems=list(problems),
        trips_per_hour=served,
        walked_trips_per_hour=ridership.walked_trips,
        unserved_trips_per_hour=ridership.unserved_trips,
        outside_trips_per_hour=ridership.outside_trips,
        boardings_per_hour=sum(route.boardings_per_hour for route in routes),
        transfers_per_hour=ridership.transfers,
        weighted_min=ridership.mean_weighted_min,
        walk_min=walk_min,
        wait_min=wait_min,
        ride_min=ride_min,
        door_to_door_min=walk_min + wait_min + ride_min,
        walk_to_stop_m=1000 * ridership.walk_to_stop_km,
        share_within_400_m=ridership.near_shares[0],
        share_within_800_m=ridership.near_shares[1],
        passengers=passengers,
        unserved_cost_hr=ridership.unserved_min / 60,
        riding_seconds=ridership.seconds,
    )
