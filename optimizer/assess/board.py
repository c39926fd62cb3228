"""A plan's figures for a board: its places, closed roads, coverage and the shapes of its lines."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Ints, sum_by
from demand.wording import in_natural_order
from optimizer.problem.period import PeriodProblem
from optimizer.problem.problem import Problem
from optimizer.result import schema
from optimizer.scenario.menu import coverage_headway_min
from transit.geometry import distance_km, flat_km
from transit.line_shapes import line_shapes
from transit.network import NO_NETWORK, Network
from transit.places import Place
from transit.ridership import NEAR_KM
from transit.running import total_usage

BUSIEST_STOPS, APART_KM = 5, 0.8
SUGGESTED_HEADWAYS_MIN = (15, 20, 30, 60)


def served_places(problem: Problem, networks: Sequence[Network]) -> list[schema.ServedPlace]:
    """`networks` are by period, as in the functions below."""
    places = []
    for settings in problem.scenario.places:
        place = settings.place
        periods = [
            schema.PlaceService(
                period=period.name,
                is_required=bool(settings.periods or network.routes) and place in period.places,
                lines=sorted((r.name for r in place.lines_in(network)), key=in_natural_order),
                headway_min=_headway_min(place, network),
                todays_headway_min=_headway_min(place, _today_in(period)),
            )
            for period, network in zip(problem.periods, networks, strict=True)
        ]
        places.append(schema.ServedPlace(**vars(place), periods=periods))
    return places


def _today_in(period: PeriodProblem) -> Network:
    return period.today.network if period.today else NO_NETWORK


def _headway_min(place: Place, network: Network) -> float | None:
    per_hr = max(place.lines_in(network).values(), default=0)
    return round(60 / per_hr, 6) if per_hr else None


def closed_roads(problem: Problem) -> list[schema.ClosedRoad]:
    if not problem.scenario.closed_roads:
        return []
    roads, found = problem.busiest_period.roads, []
    for closure in roads.closures:
        points = np.column_stack(roads.projection.to_lonlat(*closure.corners_km.T))
        found.append(schema.ClosedRoad(name=closure.name, points=points.round(6).tolist()))
    return found


def coverage_of(
    problem: Problem, networks: Sequence[Network], coverage_ids: frozenset[str]
) -> schema.Coverage | None:
    """Its hours are those at the coverage headway: any more buses are there for their riders.

    They are estimates by frequencies, since a bus may work both kinds of line.
    """
    scenario, period = problem.scenario, problem.busiest_period
    if scenario.network.coverage_percent is None or not scenario.method.searches:
        return None
    operations, network = period.usage_model.operations, networks[problem.busiest]
    longest_min = coverage_headway_min(scenario)
    for_coverage = [
        [route.every(longest_min) for route in each.routes if route.id in coverage_ids]
        for each in networks
    ]
    spent_hr, all_hr = (
        problem.objective.mean([total_usage(routes, operations) for routes in by_period], "bus_hr")
        for by_period in (for_coverage, [list(each.routes) for each in networks])
    )
    return schema.Coverage(
        asked_percent=scenario.network.coverage_percent,
        spent_percent=100 * spent_hr / (all_hr or 1),
        lines=sorted((r.name for r in for_coverage[problem.busiest]), key=in_natural_order),
        of="residents" if problem.city.people else "trips",
        near_stop_percent=period.homes.percent_served(network),
        todays_near_stop_percent=period.homes.percent_served(period.today.network)
        if period.today
        else None,
    )


def shapes_of(problem: Problem, networks: Sequence[Network]) -> schema.Shapes | None:
    """In the busiest period, of a plan that has lines of its own on the roads."""
    method = problem.scenario.method
    if not (method.draws_on_roads or method.is_edited):
        return None
    return schema.Shapes(
        plan=line_shapes(networks[problem.busiest]),
        today=line_shapes(_today_in(problem.busiest_period)),
    )


def suggested_places(period: PeriodProblem) -> list[dict[str, Any]]:
    """Today's hubs and busiest stops, as a scenario's tables, each with about today's headway."""
    if period.today is None:
        return []
    network = period.today.network
    names = [hub.name for hub in period.today.hubs]
    points = [(hub.lon, hub.lat) for hub in period.today.hubs]
    for stop in _busiest_stops(period, network).tolist():
        if len(names) == len(period.today.hubs) + BUSIEST_STOPS:
            break
        others = np.array(points).reshape(-1, 2)
        here = np.tile(network.stops.points[stop], (len(others), 1))
        if (distance_km(here, others) > APART_KM).all():
            names.append(network.stops.names[stop])
            points.append(tuple(network.stops.points[stop].tolist()))
    tables = []
    for name, (lon, lat) in zip(names, points, strict=True):
        todays_min = _headway_min(Place(name, lon, lat, NEAR_KM[0]), network) or np.inf
        headway_min = next((h for h in SUGGESTED_HEADWAYS_MIN if h >= todays_min - 1e-3), None)
        tables.append({"name": name[:80], "lon": lon, "lat": lat, "max_headway_min": headway_min})
    return tables


def _busiest_stops(period: PeriodProblem, network: Network) -> Ints:
    """From the busiest down: by the counts, or else by the model."""
    stops = np.concatenate([np.zeros(0, int), *(pattern.stops for pattern in network.patterns)])
    boardings = np.concatenate([np.zeros(0), *period.todays_ridership.boardings])
    if counted := period.counted_places:
        latitude = float(network.stops.points[:, 1].mean())
        tree = KDTree(flat_km(network.stops.points, latitude))
        stops, boardings = tree.query(flat_km(counted.points, latitude))[1], counted.boardings
    return np.argsort(-sum_by(stops, boardings, len(network.stops)), kind="stable")
