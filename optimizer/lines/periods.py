"""Lines are drawn for one hour. This makes a plan for the whole week of them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from optimizer.assess.assessor import Assessors
from optimizer.grid.drawing.layout import Layout
from optimizer.headways.variables import lines_for_places
from optimizer.lines.pace import PaceChange
from optimizer.problem.objective import BUSES
from optimizer.problem.period import PeriodProblem
from optimizer.problem.problem import Problem
from optimizer.service_plan import Groups, PeriodPlan, ServicePlan, free_routes
from transit.geometry import flat_km
from transit.network import NO_NETWORK, Network, Route
from transit.ridership import NEAR_KM

# A period with this share of the busiest one's trips an hour is a peak too.
PEAK_SHARE = 2 / 3


@dataclass(frozen=True)
class HeldLines:
    """Lines that a planner has locked, and how they run in each period, by its name."""

    ids: frozenset[str]
    networks: Mapping[str, Network]


NONE_HELD = HeldLines(frozenset(), {})


def hours_for_lines(problem: Problem) -> list[PeriodProblem]:
    """The mean hour comes first. The peak is for when those lines cannot carry it."""
    # The fewest buses are settled by the peak alone.
    if len(problem.periods) == 1 or problem.objective.goal == BUSES:
        return [problem.peak_hour]
    return [problem.mean_hour, problem.peak_hour]


def plan_for_week(
    problem: Problem,
    drawn: PeriodPlan,
    *,
    is_partial: bool = False,
    held: HeldLines = NONE_HELD,
    nearest_stop_layout: Layout | None = None,
) -> ServicePlan:
    """In a partial plan, a route that is left alone runs as it does today in each period."""
    if problem.is_one_hour:
        return ServicePlan((drawn,), problem.objective)
    periods = []
    for period in problem.periods:
        network = _carried(drawn, period, is_partial, held)
        network = with_places_served(network, period, drawn.network, drawn.period)
        groups = free_routes(period, network, held.ids)
        if problem.scenario.method.is_straight_grid:
            groups = drawn.groups
        if nearest_stop_layout:
            assessors = Assessors.by_nearest_stop(period, nearest_stop_layout)
        else:
            assessors = Assessors.by_choice(period, ample=network)
        may_rest = may_rest_in(problem, period, network, groups) - drawn.for_coverage
        plan = PeriodPlan(
            period,
            network,
            assessors,
            groups,
            may_keep_headway=period.reaching_beyond,
            # Riders who keep to their nearest stop have no other line to turn to.
            may_rest=frozenset() if nearest_stop_layout else may_rest,
            for_coverage=drawn.for_coverage,
            violations=drawn.violations if period.is_busiest else (),
        )
        periods.append(plan)
    return ServicePlan(tuple(periods), problem.objective)


def may_rest_in(
    problem: Problem, period: PeriodProblem, network: Network, groups: Groups
) -> frozenset[str]:
    """Every line runs in the peaks, so that those whom it takes to work also get home."""
    is_peak = period.trips_per_hour >= PEAK_SHARE * problem.busiest_period.trips_per_hour
    if is_peak or any(len(group) > 1 for group in groups):
        return frozenset()
    free = frozenset(route_id for (route_id,) in groups)
    staying = {route.id for route in lines_for_places(period.places, network, free).values()}
    if period.scenario.limits.only_add:
        staying |= {route.id for route in period.todays_network.routes}
    elif period.keeps_service:
        staying |= _serving_todays_stops(network, period.todays_network, free)
    return free - period.reaching_beyond - staying


def _serving_todays_stops(network: Network, today: Network, free: frozenset[str]) -> set[str]:
    """Today's own routes, and enough other lines to call near every stop that any of them does."""
    latitude = float(today.stops.points[:, 1].mean())
    todays_km = flat_km(today.stops.points[today.served_stops], latitude)
    near = {}
    for route in network.routes:
        stops = np.concatenate([pattern.stops for pattern in route.patterns])
        away_km, _ = KDTree(flat_km(network.stops.points[stops], latitude)).query(todays_km)
        near[route.id] = away_km <= NEAR_KM[0]
    staying = untouched_ids(network, today) | (near.keys() - free)
    while True:
        is_left = ~np.any([np.zeros(len(todays_km), bool), *(near[key] for key in staying)], axis=0)
        gains = {route_id: int((is_near & is_left).sum()) for route_id, is_near in near.items()}
        if not any(gains.values()):
            return staying
        staying.add(max(gains, key=lambda route_id: gains[route_id]))


def with_places_served(
    network: Network, period: PeriodProblem, lines: Network, hour: PeriodProblem
) -> Network:
    """Where no line calls at a place, one of the `lines` of another `hour` runs then too."""
    for place in period.places if network.routes else ():
        taken = {route.id for route in network.routes}
        calling = place.lines_in(lines)
        options = {r: per_hr for r, per_hr in calling.items() if r.is_bus and r.id not in taken}
        if options and period.today and hour.today and not place.lines_in(network):
            pace = PaceChange(hour.today.network, period.today.network)
            route = pace.applied(lines, place.cheapest_line(options))
            network = network.merged(lines.with_routes([route]))
    return network


def _carried(
    drawn: PeriodPlan, period: PeriodProblem, is_partial: bool, held: HeldLines
) -> Network:
    """The plan's lines at the period's pace, then today's routes that stay, then the held lines."""
    lines, hour = drawn.network, drawn.period
    network = lines.with_routes(route for route in lines.routes if route.id not in held.ids)
    if hour.today and period.today:
        then, now = hour.today.network, period.today.network
        as_today = untouched_ids(network, then)
        if not is_partial:
            as_today &= hour.locked | hour.reaching_beyond
        pace = PaceChange(then, now)
        new = [pace.applied(network, route) for route in network.routes if route.id not in as_today]

        as_today |= _also_staying(hour, period, is_partial) - held.ids - {r.id for r in new}
        staying = now.with_routes(route for route in now.routes if route.id in as_today)
        network = network.with_routes(new).merged(staying)
    if held.ids:
        network = network.merged(held.networks[period.name])
    return network if network.routes else NO_NETWORK


def _also_staying(hour: PeriodProblem, period: PeriodProblem, is_partial: bool) -> frozenset[str]:
    """Today's routes in the period that the lines drawn for the hour could not take account of."""
    if is_partial:
        seen = {route.id for route in hour.todays_network.routes}
        return frozenset(route.id for route in period.todays_network.routes) - seen
    return (period.locked | period.reaching_beyond) - hour.locked - hour.reaching_beyond


def untouched_ids(lines: Network, today: Network) -> set[str]:
    """The lines that call just where today's routes of the same ids do."""
    todays = {route.id: route for route in today.routes}
    return {
        route.id
        for route in lines.routes
        if route.id in todays and _calls(lines, route) == _calls(today, todays[route.id])
    }


def _calls(network: Network, route: Route) -> list[list[list[float]]]:
    """By place, since a stop's id gives way where a grid's is the same."""
    return [network.stops.points[pattern.stops].tolist() for pattern in route.patterns]
