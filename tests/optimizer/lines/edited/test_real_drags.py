"""Drags among Porto Alegre's one-way streets, measured apart from the program."""

import numpy as np
import shapely

from demand.errors import InputError
from optimizer.lines.edited.edits import applied, parse_edit
from optimizer.lines.edited.network import draft_of
from tests.support.street_cities import CITIES

DRAGS, KM_PER_DEGREE = 20, np.array([96.3, 111.2])


def apart_km_and_loops(draft, route_id):
    network = draft.network
    route = next(route for route in network.routes if route.id == route_id)
    ways = [[], []]
    for pattern in route.patterns:
        points_km = network.path_of(pattern).points * KM_PER_DEGREE
        ways[pattern.direction].append(shapely.LineString(points_km))
    cut = (shapely.get_parts(shapely.union_all([way], grid_size=1e-3)) for way in ways[0] + ways[1])
    blocks = (shapely.area(shapely.get_parts(shapely.polygonize(pieces))) for pieces in cut)
    out, back = (shapely.segmentize(shapely.MultiLineString(way), 0.05) for way in ways)
    return out.hausdorff_distance(back), sum(int((areas > 0.01).sum()) for areas in blocks)


def test_no_drag_parts_the_directions_or_makes_a_loop_and_most_are_made(sample_data):
    problem = CITIES["Porto Alegre"].problem(sample_data, "edited")
    draft, random, made = draft_of(problem.peak_hour), np.random.default_rng(0), 0
    routes = [r for r in draft.network.routes if r.is_bus and all(map(r.departures_per_hr, (0, 1)))]
    for _ in range(DRAGS):
        route = routes[random.integers(len(routes))]
        points = draft.network.stops.points[route.main_pattern.stops]
        at, angle = points[int(len(points) * random.uniform(0.2, 0.8))], random.uniform(0, 6.28)
        to = at + 0.005 * np.array([np.cos(angle), np.sin(angle)])
        edit = {"action": "drag", "line": route.id, "at": at.tolist(), "to": to.tolist()}
        try:
            dragged = applied(parse_edit(edit), draft, problem)
        except InputError:
            continue
        (km_before, loops_before), (km, loops) = (
            apart_km_and_loops(each, route.id) for each in (draft, dragged)
        )
        assert km <= max(km_before + 0.1, 0.45) + 0.03
        assert loops <= loops_before
        made += 1
    assert made >= 0.7 * DRAGS
