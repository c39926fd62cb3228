"""Spread zones over their land, so that lines follow people and not centroids."""

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from demand.arrays import Floats, Ints, Mask, numbered_copies
from demand.flows import Spots
from demand.projection import Projection

Shapes = NDArray[np.object_]

KM2_PER_SPOT = 0.01
SPOT_BUDGET = 300_000
MIN_POLYGON_SPOTS = 24
MIN_DISC_SPOTS = 5
MAX_SPOTS_PER_ZONE = 20_000
# Discs of this radius have the same area as the squares between evenly spaced points.
RADIUS_PER_SPACING = 0.56
LONE_RADIUS_KM = 0.5
MAX_RADIUS_KM = 2.0
KM_PER_DEGREE = 111.2
# Steps of the R2 sequence, which fills a square more evenly than chance does.
EVEN_STEPS = (0.7548776662466927, 0.5698402909980532)
GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def spread(shapes: Shapes, used: Ints) -> Spots:
    """Spots for `shapes[used]`, in degrees. Unused zones still count as neighbours."""
    lon, lat = shapely.get_coordinates(shapely.centroid(shapes)).T
    km_per_lon = KM_PER_DEGREE * np.cos(np.radians(lat[used]))
    area_km2 = shapely.area(shapes[used]) * KM_PER_DEGREE * km_per_lon
    is_point = area_km2 == 0
    radius_km = np.zeros(len(used))
    if is_point.any():
        radius_km[is_point] = _radius_km(lon, lat, used[is_point])
        area_km2[is_point] = np.pi * radius_km[is_point] ** 2

    counts = _spot_counts(area_km2, is_point)
    place, rank = numbered_copies(counts)
    east_km, north_km = _sunflower_km(rank, counts[place], radius_km[place])
    x = lon[used][place] + east_km / km_per_lon[place]
    y = lat[used][place] + north_km / KM_PER_DEGREE

    ends = np.cumsum(counts)
    for zone in np.flatnonzero(~is_point & (counts > 1)):
        own = slice(ends[zone] - counts[zone], ends[zone])
        x[own], y[own] = _inside(shapes[used[zone]], counts[zone])
    return Spots(place, x, np.clip(y, -90, 90), 1 / counts[place])


def _spot_counts(area_km2: Floats, is_point: Mask) -> Ints:
    fewest = np.where(is_point, MIN_DISC_SPOTS, MIN_POLYGON_SPOTS)
    wanted = np.clip(area_km2 / KM2_PER_SPOT, fewest, MAX_SPOTS_PER_ZONE)
    affordable_share = min(1, SPOT_BUDGET / wanted.sum())
    return np.ceil(wanted * affordable_share).astype(int)


def _sunflower_km(rank: Ints, count: Ints, radius_km: Floats) -> tuple[Floats, Floats]:
    """East and north of a disc's centre. This spiral covers it evenly with any count of spots."""
    reach_km = radius_km * np.sqrt((rank + 0.5) / count)
    reach_km[count == 1] = 0
    angle = rank * GOLDEN_ANGLE
    return reach_km * np.cos(angle), reach_km * np.sin(angle)


def _radius_km(lon: Floats, lat: Floats, wanted: Ints) -> Floats:
    points = np.column_stack(Projection.around(lon, lat).to_km(lon, lat))
    distinct = np.unique(points, axis=0)
    neighbours = min(3, len(distinct) - 1)
    if neighbours == 0:
        return np.full(len(wanted), LONE_RADIUS_KM)
    distance_km, _ = KDTree(distinct).query(points[wanted], k=neighbours + 1)
    return np.minimum(RADIUS_PER_SPACING * distance_km[:, 1:].mean(axis=1), MAX_RADIUS_KM)


def _inside(shape: shapely.Geometry, count: int) -> tuple[Floats, Floats]:
    west, south, east, north = shape.bounds
    filled = shape.area / ((east - west) * (north - south))
    tries = np.arange(min(int(1.5 * count / filled) + 30, 10 * MAX_SPOTS_PER_ZONE))
    x = west + (east - west) * ((0.5 + tries * EVEN_STEPS[0]) % 1)
    y = south + (north - south) * ((0.5 + tries * EVEN_STEPS[1]) % 1)
    shapely.prepare(shape)
    hit = shapely.contains_xy(shape, x, y)
    if not hit.any():
        point = shape.representative_point()
        return np.full(count, point.x), np.full(count, point.y)
    return np.resize(x[hit], count), np.resize(y[hit], count)
