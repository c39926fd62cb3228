"""A small picture of a set of flows or of people, for checking by eye that it was read as meant."""

from typing import Any

import numpy as np
import shapely

from demand.arrays import Floats, Ints, matrix
from demand.flows import Flows
from demand.footprint import find_footprint
from demand.people import People
from demand.spread import Shapes

SQUARES_A_SIDE = 30
FLOW_SQUARES_A_SIDE = 10
MAIN_FLOWS = 40
MAX_DRAWN_ZONES = 3000
PEOPLE_SQUARES_A_SIDE = 60
SMALLEST_SQUARE_DEG = 0.002
ZONE_DETAIL = 1 / 800


def overview(flows: Flows, shapes: Shapes | None) -> dict[str, Any]:
    """Trip ends summed over squares, the main flows between larger squares, and zone borders."""
    x, y = flows.spots.x, flows.spots.y
    near = find_footprint(flows).is_near if flows.mapped else np.ones(len(x), bool)
    side = max(np.ptp(x[near]), np.ptp(y[near]), 1e-3)
    weight = flows.origins + flows.destinations + 1e-300
    x, y, weight = x[near], y[near], weight[near]

    square, centres = _squares(x, y, weight, side, SQUARES_A_SIDE)
    ends = [np.bincount(square, values[near]) for values in (flows.origins, flows.destinations)]
    points = np.column_stack([centres, *ends]).round(5).tolist()

    square, centres = _squares(x, y, weight, side, FLOW_SQUARES_A_SIDE)
    shape = (flows.trips.shape[0], len(centres))
    share = matrix(flows.spots.share[near], flows.spots.place[near], square, shape)
    between = (share.T.tocsr() @ flows.trips @ share).toarray()
    np.fill_diagonal(between, 0)
    largest = np.argsort(-between, axis=None)[:MAIN_FLOWS]
    origins, destinations = np.unravel_index(largest, between.shape)
    return {
        "mapped": flows.mapped,
        "points": points,
        "flows": [
            {"from": centres[o].tolist(), "to": centres[d].tolist(), "trips": float(between[o, d])}
            for o, d in zip(origins, destinations, strict=True)
            if between[o, d] > 0
        ],
        "zones": [] if shapes is None else _borders(shapes, side),
    }


def people_overview(people: People) -> dict[str, Any]:
    """Counts summed over squares. A square is its south-west corner, and then a count by name."""
    spots = people.spots
    counts = np.array([people.residents, people.jobs, *people.groups.values()])
    counts = counts[:, spots.place] * spots.share
    points = np.column_stack([spots.x, spots.y])
    # A few stray points must not make the squares huge.
    low, high = np.quantile(points, [0.005, 0.995], axis=0)
    widening = np.array([1 / np.cos(np.radians((low[1] + high[1]) / 2)), 1])
    extent_deg = ((high - low) / widening).max()
    side_deg = widening * max(extent_deg / PEOPLE_SQUARES_A_SIDE, SMALLEST_SQUARE_DEG)
    corners, square = np.unique(points // side_deg * side_deg, axis=0, return_inverse=True)
    sums = np.array([np.bincount(square.ravel(), own) for own in counts]).T
    return {
        "names": ["Residents", "Jobs", *people.groups],
        "bounds": [(low - side_deg).tolist(), (high + side_deg).tolist()],
        "side_deg": side_deg.tolist(),
        "squares": np.column_stack([corners.round(6), sums.round(1)]).tolist(),
    }


def _squares(x: Floats, y: Floats, weight: Floats, side: float, count: int) -> tuple[Ints, Floats]:
    """Each spot's square, of `count` along a side, and each square's centre of trips."""
    column = ((x - x.min()) / side * count).astype(int)
    row = ((y - y.min()) / side * count).astype(int)
    _, square = np.unique(row * (count + 1) + column, return_inverse=True)
    total = np.bincount(square, weight)
    centre_x = np.bincount(square, weight * x) / total
    centre_y = np.bincount(square, weight * y) / total
    return square, np.column_stack([centre_x, centre_y]).round(5)


def _borders(shapes: Shapes, side: float) -> list[list[list[float]]]:
    polygons = shapes[shapely.area(shapes) > 0]
    if len(polygons) > MAX_DRAWN_ZONES:
        return []
    return rings(shapely.simplify(polygons, side * ZONE_DETAIL))


def rings(shapes: Shapes | shapely.Geometry) -> list[list[list[float]]]:
    found = shapely.get_rings(shapely.get_parts(shapes))
    return [shapely.get_coordinates(ring).round(5).tolist() for ring in found]
