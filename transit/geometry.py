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
# A line that passes most of its stops as closely as this is drawn in their direction.
CLOSE_FIT_KM = 0.03
COMPASS = ("Northbound", "Eastbound", "Southbound", "Westbound")


@cache
def _globe() -> "Geod":
    from pyproj import Geod

    return Geod(ellps="WGS84")


def distance_km(start: Floats, end: Floats) -> Floats:
    """Between rows of longitude and latitude."""
    _, _, distance_m = _globe().inv(start[:, 0], start[:, 1], end[:, 0], end[:, 1])
    return distance_m / 1000


def flat_km(points: Floats, latitude: float) -> Floats:
    """Longitudes and latitudes as kilometres east and north, for a city at about that latitude."""
    return points * KM_PER_DEGREE * np.array([np.cos(np.radians(latitude)), 1])


def steps_km(points: Floats) -> Floats:
    return distance_km(points[:-1], points[1:])


def hop_lengths_km(shape: Shape) -> Floats:
    return np.diff(np.append(0, steps_km(shape.points).cumsum())[shape.at_call])


def heading(bearing_deg: float) -> str:
    """The nearest of the four. Exactly between two, it is the one clockwise."""
    return COMPASS[int((bearing_deg + 45) % 360 // 90)]


def fitted_shape(stop_points: Floats, drawn: Floats) -> Shape | None:
    """The part of a drawn line from the first stop to the last. None if it does not pass them."""
    return fit_either_way(stop_points, drawn)[0]


def fit_either_way(stop_points: Floats, drawn: Floats) -> tuple[Shape | None, bool]:
    """With whether the line had to be turned round, as where both directions share one."""
    shape, miss_km = _fit(stop_points, drawn)
    is_turned = False
    if np.median(miss_km) > CLOSE_FIT_KM:
        turned, turned_miss_km = _fit(stop_points, drawn[::-1])
        if turned_miss_km.sum() < miss_km.sum() / 2:
            shape, miss_km, is_turned = turned, turned_miss_km, True
    return (shape, is_turned) if np.median(miss_km) <= MOST_MISS_KM else (None, False)


def _fit(stop_points: Floats, drawn: Floats) -> tuple[Shape, Floats]:
    """With how far each stop is from its place on the line."""
    latitude = stop_points[0, 1]
    stop_km = flat_km(stop_points, latitude)
    segment, share, from_segment_km = _nearest_in_order(stop_km, flat_km(drawn, latitude))
    start, end = drawn[segment], drawn[segment + 1]
    call_points = start + share[:, None] * (end - start)
    miss_km = np.linalg.norm(flat_km(call_points, latitude) - stop_km, axis=1)
    is_off_shape = from_segment_km > OFF_SHAPE_KM
    call_points[is_off_shape] = stop_points[is_off_shape]

    corners = drawn[segment[0] + 1 : segment[-1] + 1]
    corners_before = segment - segment[0]
    calls_before = np.arange(len(segment))
    points = np.insert(corners, corners_before, call_points, axis=0)
    return Shape(points.round(6), corners_before + calls_before), miss_km


def _nearest_in_order(stop_km: Floats, line_km: Floats) -> tuple[Ints, Floats, Floats]:
    """For each stop: a segment of the line, the share of the way along it, and the distance.

    A loop passes a stop twice, so the nearest point will not do. This takes the points, in order
    along the line, whose distances have the least sum.
    """
    along_km = np.diff(line_km, axis=0)
    length_km2 = np.maximum((along_km**2).sum(axis=1), 1e-18)
    # From here, arrays are by stop and segment.
    offset_km = stop_km[:, None] - line_km[:-1]
    share = np.clip((offset_km * along_km).sum(axis=2) / length_km2, 0, 1)
    foot_km = share[:, :, None] * along_km
    miss_km = np.linalg.norm(offset_km - foot_km, axis=2)
    # Two stops on one segment in the wrong order cost the way back, or both sides of a street
    # that the line runs up and down would be matched to one pass.
    back_km = np.maximum(share[:-1] - share[1:], 0) * np.sqrt(length_km2)

    segment = _segments_in_order(miss_km, back_km)
    stops = np.arange(len(stop_km))
    position = np.maximum.accumulate(segment + share[stops, segment])
    return segment, position - segment, miss_km[stops, segment]


def _segments_in_order(miss_km: Floats, back_km: Floats) -> Ints:
    """A segment for each stop, never earlier than the last stop's, by dynamic programming."""
    stops = len(miss_km)
    least_km = miss_km.copy()
    shares_segment = np.zeros(miss_km.shape, bool)
    for stop in range(1, stops):
        so_far_km = least_km[stop - 1]
        best_up_to_km = np.minimum.accumulate(so_far_km)
        from_earlier_km = np.append(np.inf, best_up_to_km[:-1])
        from_same_km = so_far_km + back_km[stop - 1]
        shares_segment[stop] = from_same_km < from_earlier_km
        least_km[stop] += np.minimum(from_same_km, from_earlier_km)

    segment = np.full(stops, least_km[-1].argmin())
    for stop in range(stops - 1, 0, -1):
        here = segment[stop]
        if shares_segment[stop, here]:
            segment[stop - 1] = here
        else:
            segment[stop - 1] = least_km[stop - 1, :here].argmin()
    return segment
