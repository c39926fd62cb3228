"""Distances on the globe, and fitting a pattern's stops to the shape that it follows."""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from demand.arrays import Floats, Ints
from transit.network import Shape

if TYPE_CHECKING:
    from pyproj import Geod

KM_PER_DEGREE = 111.2
# A shape that passes most of its stops at more than this is some other pattern's.
MOST_MISS_KM = 0.25
# The stop is not on the shape at all, as where a trip starts before its shape does.
OFF_SHAPE_KM = 0.15
COMPASS = ("Northbound", "Eastbound", "Southbound", "Westbound")


@cache
def _globe() -> "Geod":
    from pyproj import Geod

    return Geod(ellps="WGS84")


def distance_km(start: Floats, end: Floats) -> Floats:
    """Between rows of longitude and latitude."""
    return _globe().inv(start[:, 0], start[:, 1], end[:, 0], end[:, 1])[2] / 1000


def steps_km(points: Floats) -> Floats:
    return distance_km(points[:-1], points[1:])


def hop_lengths_km(shape: Shape) -> Floats:
    return np.diff(np.append(0, steps_km(shape.points).cumsum())[shape.at_call])


def heading(bearing_deg: float) -> str:
    """The nearest of the four. Exactly between two, it is the one clockwise."""
    return COMPASS[int((bearing_deg + 45) % 360 // 90)]


def fitted_shape(stop_points: Floats, drawn: Floats) -> Shape | None:
    """The part of a drawn line from the first stop to the last. None if it does not pass them."""
    km_per_degree = KM_PER_DEGREE * np.array([np.cos(np.radians(stop_points[0, 1])), 1])
    segment, share, miss_km = _nearest_in_order(stop_points * km_per_degree, drawn * km_per_degree)
    if np.median(miss_km) > MOST_MISS_KM:
        return None
    on_line = drawn[segment] + share[:, None] * (drawn[segment + 1] - drawn[segment])
    at_calls = np.where(miss_km[:, None] > OFF_SHAPE_KM, stop_points, on_line)
    between = drawn[segment[0] + 1 : segment[-1] + 1]
    points = np.insert(between, segment - segment[0], at_calls, axis=0)
    return Shape(points.round(6), segment - segment[0] + np.arange(len(segment)))


def _nearest_in_order(stop_km: Floats, line_km: Floats) -> tuple[Ints, Floats, Floats]:
    """For each stop: a segment of the line, the share of the way along it, and the distance.

    A loop passes a stop twice, so the nearest point will not do. This takes the points, in order
    along the line, whose distances have the least sum.
    """
    along = np.diff(line_km, axis=0)
    offset = stop_km[:, None] - line_km[:-1]
    length_km2 = np.maximum((along**2).sum(axis=1), 1e-18)
    share = np.clip((offset * along).sum(axis=2) / length_km2, 0, 1)
    miss_km = np.linalg.norm(offset - share[:, :, None] * along, axis=2)

    # Two stops on one segment in the wrong order cost the way back, or both sides of a street
    # that the line runs up and down would be matched to one pass.
    back_km = np.maximum(share[:-1] - share[1:], 0) * np.sqrt(length_km2)
    least_km, stays = miss_km.copy(), np.zeros(miss_km.shape, bool)
    for stop in range(1, len(stop_km)):
        from_earlier_km = np.append(np.inf, np.minimum.accumulate(least_km[stop - 1])[:-1])
        from_same_km = least_km[stop - 1] + back_km[stop - 1]
        stays[stop] = from_same_km < from_earlier_km
        least_km[stop] += np.minimum(from_same_km, from_earlier_km)

    segment = np.full(len(stop_km), least_km[-1].argmin())
    for stop in range(len(stop_km) - 1, 0, -1):
        here = segment[stop]
        segment[stop - 1] = here if stays[stop, here] else least_km[stop - 1, :here].argmin()
    stops = np.arange(len(stop_km))
    position = np.maximum.accumulate(segment + share[stops, segment])
    return segment, position - segment, miss_km[stops, segment]
