"""Set each shape beside its trips' stops and times."""

from dataclasses import replace

import numpy as np
import shapely

from demand.arrays import Floats, Ints
from demand.wording import length
from transit.findings import Finding
from transit.geometry import fit_either_way, flat_km, hop_lengths_km, steps_km
from transit.gtfs.checks.naming import stop_places, stops_lie, trip_places, trips_have
from transit.gtfs.checks.speeds import DETOUR_RATIO, hop_times_s, speed_kmh, trips_by
from transit.gtfs.feed import Feed
from transit.modes import top_speed_kmh
from transit.network import Shape

OFF_SHAPE_KM = 0.4
# Shapes often start late or end early, which leaves out a few stops at that end.
BEYOND_SHAPE_KM = 1.5
# A real loop between two stops can seem short of time, where times were shared out by distance.
LONGEST_LOOP_KM = 5


def check_shapes(feed: Feed) -> tuple[Feed, list[Finding]]:
    """Trips lose a shape that they have no time to follow."""
    is_turned, is_tangled = np.zeros((2, len(feed.trips.course)), bool)
    far_km: dict[int, float] = {}
    pair = feed.trips.course.astype(np.int64) * (len(feed.shape_ids) + 1) + feed.trips.shape + 1
    for trips in trips_by(pair):
        course, number = feed.trips.course[trips[0]], feed.trips.shape[trips[0]]
        if number < 0:
            continue
        points, drawn = feed.points_of(course), feed.shapes.of(number)
        shape, is_turned[trips] = fit_either_way(points, drawn)
        if shape is None:
            continue
        stops = feed.courses.stop[feed.courses.calls_of(course)]
        if _is_tangled(feed, trips, shape):
            is_tangled[trips] = True
        else:
            far_km |= _far_from(drawn, stops, points)

    findings = []
    if len(tangled := np.flatnonzero(is_tangled)):
        example = feed.shape_ids[feed.trips.shape[tangled[0]]]
        text = (
            f"{trips_have(feed, tangled)} a shape far too long for the time between two stops, as "
            f'when its points are mistyped or out of order. Shape "{example}" is one. Such a trip '
            "is drawn and measured straight from stop to stop."
        )
        places = trip_places(feed, tangled)
        findings.append(Finding("tangled_shapes", text, places, is_repaired=True))
    if far_km:
        text = (
            f"{stops_lie(feed.stops, far_km)} {length(max(far_km.values()))} from the route's "
            "shape. The way there is counted, so check the position in stops.txt, and the shape."
        )
        findings.append(Finding("stops_off_shape", text, stop_places(feed.stops, far_km)))
    if len(turned := np.flatnonzero(is_turned & ~is_tangled)):
        text = f"{trips_have(feed, turned)} a shape that is drawn backwards. It is turned round."
        places = trip_places(feed, turned)
        findings.append(Finding("turned_shapes", text, places, is_repaired=True, is_harmless=True))
    trips_left = replace(feed.trips, shape=np.where(is_tangled, -1, feed.trips.shape))
    return replace(feed, trips=trips_left), findings


def _is_tangled(feed: Feed, trips: Ints, shape: Shape) -> bool:
    course = feed.trips.course[trips[0]]
    along_km, straight_km = hop_lengths_km(shape), steps_km(feed.points_of(course))
    hop_s = hop_times_s(feed, trips).max(axis=0)
    is_too_far = speed_kmh(along_km, hop_s) > top_speed_kmh(feed.route_of(course).route_type)
    extra_km = along_km - straight_km
    is_roundabout = (along_km > DETOUR_RATIO * straight_km) & (extra_km > LONGEST_LOOP_KM)
    return bool((is_too_far & is_roundabout).any())


def _far_from(drawn: Floats, stops: Ints, points: Floats) -> dict[int, float]:
    latitude = points[0, 1]
    line = shapely.linestrings(flat_km(drawn, latitude))
    miss_km = shapely.distance(shapely.points(flat_km(points, latitude)), line)
    is_on = miss_km <= OFF_SHAPE_KM
    is_inside = np.maximum.accumulate(is_on) & np.maximum.accumulate(is_on[::-1])[::-1]
    is_far = miss_km > np.where(is_inside, OFF_SHAPE_KM, BEYOND_SHAPE_KM)
    return dict(zip(stops[is_far].tolist(), miss_km[is_far].tolist(), strict=True))
