"""Where each line of a straight grid lies."""

from collections.abc import Sequence

import numpy as np
import shapely

from demand.arrays import Floats
from demand.site import Site
from optimizer.grid.drawing.as_network import axis_of
from optimizer.grid.paths import AXES
from optimizer.result.schema import GridPlace
from transit.network import Route, Stops


def grid_places(routes: Sequence[Route], stops: Stops, site: Site) -> dict[str, GridPlace]:
    """For a grid's own routes, by id."""
    ends = np.array([route.patterns[0].stops[[0, -1]] for route in routes])
    points = stops.points[ends]
    x_km, y_km = site.area.from_map(points[:, :, 0], points[:, :, 1])
    ends_km = np.stack([x_km, y_km], axis=-1)
    places = {}
    for route, line_km, bridge_km in zip(routes, ends_km, _bridges_km(ends_km, site), strict=True):
        axis = axis_of(route)
        offset_km = round(float(line_km[0, 1 - axis]), 9)
        places[route.id] = GridPlace(axis=AXES[axis], offset_km=offset_km, bridge_km=bridge_km)
    return places


def _bridges_km(ends_km: Floats, site: Site) -> list[float]:
    """The longest stretch that each line runs outside the outline."""
    longest = np.zeros(len(ends_km))
    if site.outline_km is not None:
        paths = shapely.linestrings(ends_km)
        leaving = np.flatnonzero(~shapely.covers(site.outline_km, paths))
        outside = shapely.difference(paths[leaving], site.outline_km)
        parts, owner = shapely.get_parts(outside, return_index=True)
        np.maximum.at(longest, leaving[owner], shapely.length(parts))
    return longest.round(3).tolist()
