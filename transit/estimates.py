"""Estimate the buses that some routes take, before they have a timetable."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from transit.network import Route
from transit.running import Operations, Usage, total_usage, usage_of
from transit.timetable.bus_use import BusUse


@dataclass(frozen=True, eq=False)
class UsageModel:
    """A route that runs as today takes its part of what today's blocks take.

    Those lose `todays_idle_share` of the time that each route's whole buses would have to spare.
    `todays_extra` is what they take beyond that, for each hour of driving.
    `correction` is what a plan's own blocks were found to take beyond their estimate. With
    `adds_trips`, a route that runs more often than today keeps its blocks, and gets more.
    """

    operations: Operations
    todays_routes: Mapping[str, Route] = field(default_factory=dict)
    todays_idle_share: float = 0
    todays_extra: Usage = field(default_factory=Usage)
    correction: Usage = field(default_factory=Usage)
    adds_trips: bool = False

    @cached_property
    def _as_today(self) -> Operations:
        return replace(self.operations, idle_share=self.todays_idle_share)

    def of_route(self, route: Route) -> Usage:
        todays = self.todays_routes.get(route.id)
        if self.adds_trips and todays and (times := times_as_often(route, todays)):
            added = todays.every(todays.headway_min / (times - 1))
            return self.of_route(todays) + replace(usage_of(added, self.operations), line_km=0)
        if todays is None or not same_service(route, todays):
            return usage_of(route, self.operations)
        least = usage_of(route, self._as_today)
        return least + self.todays_extra * least.vehicle_hr

    def of(self, routes: Iterable[Route]) -> Usage:
        return sum(map(self.of_route, routes), self.correction)

    def knowing_today(self, routes: Sequence[Route], counted: Usage) -> "UsageModel":
        busy_hr, whole_hr = (
            total_usage(list(routes), replace(self.operations, idle_share=share)).bus_hr
            for share in (0, 1)
        )
        idle_share = float(np.clip((counted.bus_hr - busy_hr) / (whole_hr - busy_hr or 1), 0, 1))
        least = total_usage(list(routes), replace(self.operations, idle_share=idle_share))
        extra = (counted - least) * (1 / least.vehicle_hr if least.vehicle_hr else 0)
        model = replace(self, todays_idle_share=idle_share, todays_extra=extra)
        return model.with_todays_routes(routes)

    def with_todays_routes(self, routes: Iterable[Route]) -> "UsageModel":
        return replace(self, todays_routes={route.id: route for route in routes})

    def matching(self, routes: Iterable[Route], counted: Usage) -> "UsageModel":
        """Corrected so that it gives just what these routes' blocks take."""
        return replace(self, correction=self.correction + counted - self.of(routes))


def same_service(route: Route, other: Route) -> bool:
    """Whether their patterns have the same running times and departures, wherever they call."""
    return len(route.patterns) == len(other.patterns) and all(
        abs(one.departures_per_hr - two.departures_per_hr) <= 1e-6 * two.departures_per_hr
        and len(one.hop_min) == len(two.hop_min)
        and (one.hop_min is two.hop_min or np.allclose(one.hop_min, two.hop_min))
        for one, two in zip(route.patterns, other.patterns, strict=True)
    )


def times_as_often(route: Route, other: Route) -> float | None:
    """None unless it is the other's service, with every pattern more often by the same factor."""
    times = route.patterns[0].departures_per_hr / other.patterns[0].departures_per_hr
    is_more = times > 1 + 1e-6 and same_service(route, other.every(other.headway_min / times))
    return times if is_more else None


def counted_usage(routes: Iterable[Route], use: BusUse, operations: Operations) -> Usage:
    """From the blocks that run these routes. Cost follows bus-hours and kilometres.

    `vehicle_hr` and `vehicle_km` stay those by frequencies, as a result reports them.
    """
    only_upkeep = replace(operations, cost_per_vehicle_km=0, cost_per_vehicle_hr=0)
    by_frequencies = total_usage(list(routes), only_upkeep)
    cost_per_hr = by_frequencies.cost_per_hr + operations.cost_per_vehicle_hr * use.bus_hr
    cost_per_hr += operations.cost_per_vehicle_km * (by_frequencies.vehicle_km + use.deadhead_km)
    return Usage(
        fleet=use.blocks,
        buses_in_service=use.bus_hr - use.deadhead_hr,
        vehicle_hr=by_frequencies.vehicle_hr,
        vehicle_km=by_frequencies.vehicle_km,
        line_km=by_frequencies.line_km,
        cost_per_hr=cost_per_hr,
        bus_hr=use.bus_hr,
        driving_hr=use.driving_hr,
    )
