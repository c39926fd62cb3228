"""The layers under a result's lines: the area, its outline and the demand."""

import math
from typing import Any, Protocol

import numpy as np

from demand.outline import moved
from demand.overview import rings
from demand.site import Site

MAX_SQUARES_A_SIDE = 100


class ScaledSite(Protocol):
    @property
    def site(self) -> Site: ...

    @property
    def scale(self) -> float: ...


def backdrop_of(demand: ScaledSite) -> dict[str, Any]:
    """Demand is trip ends per hour by square, never single trips, so it is safe to share."""
    site, area = demand.site, demand.site.area
    ends = np.add(*site.demand.ends()) * demand.scale
    merged = math.ceil(max(area.shape) / MAX_SQUARES_A_SIDE)
    for axis, count in enumerate(area.shape):
        ends = np.add.reduceat(ends, np.arange(0, count, merged), axis=axis)
    outline = site.outline_km
    return {
        "mapped": area.centre is not None,
        "corners": np.column_stack(area.corners()).round(6).tolist(),
        "outline": [] if outline is None else rings(moved(outline.simplify(0.02), area.to_map)),
        "square_km": merged * area.cell_km,
        "ends_per_hour": [[float(f"{value:.3g}") for value in row] for row in ends.tolist()],
    }
