"""What the editor's page draws: lines with their stops and ends, the roads, and the figures."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from demand.arrays import Floats, Mask
from optimizer.assess.review import bunching_of
from optimizer.case import Case
from optimizer.lines.edited.draft import Draft, Line
from optimizer.lines.edited.method import is_as_today, judged, warnings_of
from reports.figures import HEADLINES, Figure, in_units, values_of
from reports.units import Units
from reports.wording import plain_words
from transit.evaluation import evaluate
from transit.modes import mode_name
from transit.roads.roads import Roads
from transit.roads.tracks import LONGEST_GAP_KM
from transit.streets.model import RoadClass

# About a metre.
DIGITS = 5
ROAD_DETAIL_KM = 0.004
# With more than this, side streets would make the map slow. Lines can still be dragged onto them.
MOST_SIDE_SEGMENTS = 600_000


def line_view(line: Line, draft: Draft, case: Case) -> dict[str, Any]:
    route, network = line.route, draft.network
    stops, main = network.stops, route.main_pattern
    called = np.unique(np.concatenate([pattern.stops for pattern in route.patterns]))
    ends: list[int] = []
    for pattern in (main, *route.patterns):
        for stop in pattern.stops[[0, -1]].tolist():
            others_km = draft.ground.to_km(stops.points[[stop, *ends]])
            apart_km = min(LONGEST_GAP_KM, pattern.length_km / 3)
            if (np.linalg.norm(others_km[1:] - others_km[0], axis=1) > apart_km).all():
                ends.append(stop)

    def place(stop: int) -> dict[str, Any]:
        return {"name": stops.names[stop], "at": stops.points[stop].round(6).tolist()}

    return {
        "id": route.id,
        "name": route.name,
        "long_name": route.long_name,
        "mode": mode_name(route.route_type),
        "headway_min": route.headway_min,
        "length_km": main.length_km,
        "run_min": main.run_min,
        "straight": line.straight,
        "locked": line.locked,
        "keep_headway": line.keep_headway,
        "fixed": not route.is_bus or route.id in case.locked,
        "is_new": route.id not in draft.ground.todays_routes,
        "is_as_today": is_as_today(route, draft),
        "paths": [network.path_of(own).points.round(DIGITS).tolist() for own in route.patterns],
        "stops": [place(stop) for stop in called.tolist()],
        "ends": [place(stop) for stop in ends],
    }


def figures_view(
    case: Case, draft: Draft, start: Mapping[str, float], units: Units
) -> dict[str, Any]:
    """`start` is the `values` of an earlier answer, which the headlines are set against."""
    verdict, problems = judged(case, draft)
    costing, network = case.scenario.costing, verdict.network
    evaluation = evaluate(network, verdict.ridership, costing, problems)
    values, today = values_of(evaluation.figures), {}
    if case.today:
        ridden = case.ride(case.today.network)
        today = values_of(evaluate(case.today.network, ridden, costing).figures)
    headways_min = [route.headway_min for route in network.routes if route.is_bus]
    notes = bunching_of(headways_min) + warnings_of(case, draft)
    return {
        "values": values,
        "headlines": [
            {
                "key": figure.key,
                "label": figure.label,
                "unit": figure.unit,
                "built": figure.text(values[figure.key]),
                "start": _against(figure, values, start),
                "today": _against(figure, values, today),
            }
            for figure in in_units(HEADLINES, units)
        ],
        "lines": {
            route.id: figures.model_dump()
            for route, figures in zip(network.routes, evaluation.routes, strict=True)
        },
        "problems": [plain_words(text, units) for text in problems],
        "notes": [plain_words(text, units) for text in notes],
    }


def _against(
    figure: Figure, values: Mapping[str, float], other: Mapping[str, float]
) -> dict[str, str] | None:
    if figure.key not in other:
        return None
    difference = values[figure.key] - other[figure.key]
    return {"change": figure.change(difference), "verdict": figure.verdict(difference)}


@lru_cache(maxsize=2)
def roads_view(roads: Roads) -> dict[str, list[Floats]]:
    """The roads that lines can take, as paths of longitude and latitude."""
    road_class = roads.segments.road_class
    is_main = (road_class <= RoadClass.COLLECTOR) | roads.has_buses
    is_side = ~is_main & (road_class == RoadClass.LOCAL)
    side = _paths(roads, is_side) if is_side.sum() <= MOST_SIDE_SEGMENTS else []
    return {"main": _paths(roads, is_main), "side": side}


def _paths(roads: Roads, chosen: Mask) -> list[Floats]:
    if not chosen.any():
        return []
    # To the metre and from west to east, so that the two ways of a street are one.
    ends_km = np.stack([roads.segments.start_km[chosen], roads.segments.end_km[chosen]], 1).round(3)
    pieces = shapely.normalize(shapely.linestrings(ends_km))
    distinct_km = np.unique(shapely.get_coordinates(pieces).reshape(-1, 4), axis=0)
    merged = shapely.line_merge(shapely.multilinestrings(distinct_km.reshape(-1, 2, 2)))
    paths = shapely.simplify(shapely.get_parts(merged), ROAD_DETAIL_KM, preserve_topology=False)
    points_km, path = shapely.get_coordinates(paths, return_index=True)
    points = np.column_stack(roads.projection.to_lonlat(*points_km.T)).round(DIGITS)
    return np.split(points, np.flatnonzero(np.diff(path)) + 1)
