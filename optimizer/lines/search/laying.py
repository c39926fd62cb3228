"""The best straight grid for an hour, and its lines as they come out on the roads."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Floats, Ints
from optimizer.assess.assessment import Outcome
from optimizer.grid.drawing.as_network import axis_of
from optimizer.interruption import check_in
from optimizer.lines.grid.by_choice import fit_by_choice
from optimizer.lines.search.context import SearchContext
from optimizer.lines.search.corridor import ways_along
from optimizer.lines.search.lines import SearchLine
from optimizer.problem.objective import Objective
from optimizer.problem.period import PeriodProblem
from transit.network import Route
from transit.roads.paths import PathMaker
from transit.roads.roads import Roads

HALF_WIDTH_RANGE_KM = (0.35, 0.9)
CROSSING_KM = 0.08
APPEAL_OF_CROSSING = 1.5


@dataclass(frozen=True, eq=False)
class LaidGrid:
    """`ideal` also holds the routes that run beside the grid; `ideal_lines` is the grid alone."""

    ideal: Outcome
    ideal_lines: tuple[Route, ...]
    ends_km: Floats
    lines: list[SearchLine]


def lay_grid(context: SearchContext, objective: Objective) -> LaidGrid:
    """Raises CannotBuildError where the model gives no grid."""
    fitted, roads = fit_by_choice(_at_the_roads_pace(context), objective), context.roads
    network = fitted.outcome.network
    routes = fitted.grid_routes
    ends = [network.stops.points[route.patterns[0].stops[[0, -1]]] for route in routes]
    ends_km = np.array([roads.to_km(points) for points in ends])
    axes = np.array([axis_of(route) for route in routes])

    pieces: list[tuple[Route, Ints]] = []
    for number, route in enumerate(routes):
        check_in()
        half_width_km = _half_width_km(ends_km[number], ends_km[axes == axes[number], 0])
        pieces += [(route, way) for way in ways_along(roads, ends_km[number], half_width_km)]

    maker = PathMaker(roads, context.maker.spacing_km)
    maker.appeal[_at_crossings(roads, pieces)] += APPEAL_OF_CROSSING
    lines: dict[str, SearchLine] = {}
    for route, way in pieces:
        out = maker.run_along(way)
        if out and (line := context.line_on(maker.with_return(out), 60 / route.headway_min)):
            lines[line.alignment.key] = line
    return LaidGrid(fitted.outcome, routes, ends_km, list(lines.values()))


def _at_the_roads_pace(context: SearchContext) -> PeriodProblem:
    """Or the ideal grid would differ from the laid one in its buses' speed as well as its lines."""
    period, roads = context.period, context.roads
    is_known = roads.has_buses & roads.segments.allows_stops
    if not is_known.any():
        return period
    min_per_km = np.average(
        roads.paces.min_per_km[is_known], weights=roads.segments.length_km[is_known]
    )
    pace = {"cruise_speed_kmh": float(60 / min_per_km), "stop_delay_s": 60 * roads.paces.stop_min}
    return replace(period, scenario=period.scenario.changed("parameters", **pace))


def _half_width_km(ends_km: Floats, parallel_starts_km: Floats) -> float:
    """Halfway to the nearest parallel line, so that two seldom take the same street."""
    ahead = (ends_km[1] - ends_km[0]) / np.linalg.norm(ends_km[1] - ends_km[0])
    aside_km = np.abs((parallel_starts_km - ends_km[0]) @ [ahead[1], -ahead[0]])
    return float(np.clip(aside_km[aside_km > 0.01].min(initial=np.inf) / 2, *HALF_WIDTH_RANGE_KM))


def _at_crossings(roads: Roads, pieces: list[tuple[Route, Ints]]) -> np.ndarray:
    """By site: whether lines of both axes pass it."""
    is_crossing = np.ones(len(roads.sites.point_km), bool)
    for axis in (0, 1):
        ways = [way for route, way in pieces if axis_of(route) == axis]
        passed = KDTree(roads.segments.end_km[np.concatenate([np.zeros(0, int), *ways])])
        distance_km, _ = passed.query(roads.sites.point_km, distance_upper_bound=CROSSING_KM)
        is_crossing &= np.isfinite(distance_km)
    return is_crossing
