"""Find the land that a city's trips really use, leaving out strays and empty countryside."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely
from scipy import ndimage

from demand.arrays import Floats, Ints, Mask, sum_by, weighted_quantile
from demand.flows import Flows
from demand.projection import Projection

# A stray lies several times as far from the middle as nine in ten trip ends do.
STRAY_FACTOR = 3.0
MIN_FENCE_KM = 5.0
MAX_FENCE_KM = 300.0
PIXELS_A_SIDE = 160
MIN_PIXEL_KM = 0.25
SMOOTHING_PIXELS = 2.0
# Land is near-empty below this share of the density at the thin edge of the built-up city...
NEAR_EMPTY = 0.4
THIN_EDGE = 0.10
# ...but never so much of it goes that it takes more than this share of the trip ends.
MAX_DROPPED = 0.03
MAX_DROPPED_IN_ISLANDS = 0.01
# Bays up to about twice this wide are closed: lines cross a park or a river to join its banks.
BAY_PIXELS = 4


@dataclass(frozen=True, eq=False)
class Footprint:
    """In kilometres of `projection`. The arrays have one entry per spot of the flows."""

    projection: Projection
    east_km: Floats
    north_km: Floats
    is_near: Mask
    land: shapely.Geometry


@lru_cache(maxsize=4)
def find_footprint(flows: Flows, trim_percent: float | None = None) -> Footprint:
    """`trim_percent` replaces the judgement of what is near-empty by a share of the trip ends."""
    ends = flows.origins + flows.destinations
    projection = Projection.around(flows.spots.x, flows.spots.y, ends)
    east_km, north_km = projection.to_km(flows.spots.x, flows.spots.y)
    distance_km = np.hypot(east_km, north_km)
    fence_km = STRAY_FACTOR * weighted_quantile(distance_km, ends, 0.9)
    is_near = (distance_km <= np.clip(fence_km, MIN_FENCE_KM, MAX_FENCE_KM)) & (ends > 0)
    if not is_near.any():
        is_near = distance_km == distance_km[ends > 0].min()
    land = _busy_land(east_km[is_near], north_km[is_near], ends[is_near], trim_percent)
    return Footprint(projection, east_km, north_km, is_near, land)


def _busy_land(
    east_km: Floats, north_km: Floats, ends: Floats, trim_percent: float | None
) -> shapely.Geometry:
    pixel_km = max(MIN_PIXEL_KM, max(np.ptp(east_km), np.ptp(north_km)) / PIXELS_A_SIDE)
    west_km, south_km = east_km.min() - pixel_km / 2, north_km.min() - pixel_km / 2
    column = ((east_km - west_km) / pixel_km).astype(int)
    row = ((north_km - south_km) / pixel_km).astype(int)
    shape = (row.max() + 1, column.max() + 1)
    counts = sum_by(row * shape[1] + column, ends, shape[0] * shape[1]).reshape(shape)

    row, column = np.nonzero(_busy_pixels(counts, trim_percent))
    x_km, y_km = west_km + column * pixel_km, south_km + row * pixel_km
    land = shapely.union_all(shapely.box(x_km, y_km, x_km + pixel_km, y_km + pixel_km))
    bay_km = BAY_PIXELS * pixel_km
    # Patch by patch, since growing thousands of them at once takes many times as long.
    grown = shapely.union_all(shapely.buffer(shapely.get_parts(land), bay_km, quad_segs=4))
    closed = grown.buffer(pixel_km / 3 - bay_km, quad_segs=4)
    filled = shapely.union_all([shapely.Polygon(p.exterior) for p in shapely.get_parts(closed)])
    return filled.simplify(pixel_km / 4)


def _busy_pixels(counts: Floats, trim_percent: float | None) -> Mask:
    density = ndimage.gaussian_filter(counts, SMOOTHING_PIXELS, mode="constant")
    values, weights = density.ravel(), counts.ravel()
    floor = min(
        NEAR_EMPTY * weighted_quantile(values, weights, THIN_EDGE),
        weighted_quantile(values, weights, MAX_DROPPED),
    )
    if trim_percent is not None:
        floor = weighted_quantile(values, weights, trim_percent / 100)
    busy = (density >= floor) & (counts > 0)

    # The smallest detached patches go too, since each would draw lines out across open country.
    patch: Ints
    patch, patches = ndimage.label(ndimage.binary_dilation(busy, iterations=BAY_PIXELS))
    ends = sum_by(patch[busy], counts[busy], patches + 1)
    order = np.argsort(ends)
    dropped = order[np.cumsum(ends[order]) <= MAX_DROPPED_IN_ISLANDS * counts.sum()]
    return busy & ~np.isin(patch, dropped)
