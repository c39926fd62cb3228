"""Streets as a map draws them: few points, in few bytes."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from demand.arrays import Mask
from demand.spread import Shapes
from transit.streets.model import RoadClass, Streets

PER_DEGREE = 100_000
DETAIL_DEG = 3e-5
# A browser draws this many without a pause. The least of the classes are left out to keep to it.
MOST_POINTS = 250_000


def drawing_of(streets: Streets) -> dict[str, Any]:
    """A path is its first longitude and latitude, then the steps on, all in 1 / `per_degree`.

    Those of a one-way layer run the way that buses may.
    """
    layers: list[dict[str, Any]] = []
    points = 0
    for road_class, is_oneway, chosen in _layers(streets):
        shapes = _merged(streets, chosen, is_oneway)
        points += int(shapely.get_num_coordinates(shapes).sum())
        if points > MOST_POINTS and layers:
            break
        layers.append(
            {"class": road_class.name.lower(), "oneway": is_oneway, "paths": coded_paths(shapes)}
        )
    return {"credit": streets.credit, "per_degree": PER_DEGREE, "layers": layers}


def _layers(streets: Streets) -> Iterator[tuple[RoadClass, bool, Mask]]:
    for road_class in RoadClass:
        for is_oneway in (False, True):
            runs_so = (streets.bus_forwards != streets.bus_backwards) == is_oneway
            chosen = (streets.road_class == road_class) & runs_so & ~streets.is_copy
            if chosen.any():
                yield road_class, is_oneway, chosen


def _merged(streets: Streets, chosen: Mask, is_oneway: bool) -> Shapes:
    links = streets.only(np.flatnonzero(chosen))
    lines = links.lines()
    if is_oneway:
        lines[links.bus_backwards] = shapely.reverse(lines[links.bus_backwards])
    merged = shapely.line_merge(shapely.multilinestrings(lines), directed=is_oneway)
    return shapely.simplify(shapely.get_parts(merged), DETAIL_DEG, preserve_topology=False)


def coded_paths(lines: Shapes) -> list[list[int]]:
    points, line = shapely.get_coordinates(lines, return_index=True)
    whole = np.rint(points * PER_DEGREE).astype(int)
    is_first = np.diff(line, prepend=-1) != 0
    steps = np.where(is_first[:, None], whole, np.diff(whole, axis=0, prepend=0))
    return [path.ravel().tolist() for path in np.split(steps, np.flatnonzero(is_first))[1:]]
