"""Find the stops whose position cannot be true, as after a mistyped digit, and put them back."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from demand.arrays import Floats, Ints, Mask, numbered_copies
from demand.wording import length
from transit.findings import Finding
from transit.geometry import distance_km, steps_km
from transit.gtfs.calls import Calls
from transit.gtfs.checks.naming import stop_places, stops_lie
from transit.gtfs.checks.speeds import DETOUR_RATIO, speed_kmh
from transit.gtfs.feed import Courses
from transit.gtfs.times import time_at_hand_s
from transit.gtfs.values import HOUR_S
from transit.modes import top_speed_kmh
from transit.network import Route, Stops

# A nearer stop is only named, by the check of speeds, since wrong times could explain it as well.
NEAREST_STRAY_KM = 20
# Of two places so far apart, the one that is nearer to the feed's other stops is the true one.
OTHER_REGION_KM = 100
UNTIMED_HOP_S = 6 * HOUR_S


@dataclass(frozen=True, eq=False)
class _Stray:
    """`point` is where the stop is put, and `far_km` how far that is from the feed's position."""

    stop: int
    point: Floats
    far_km: float
    is_exact: bool
    is_at_end: bool


def with_strays_moved(
    stops: Stops, routes: list[Route], courses: Courses, course: Ints, calls: Calls
) -> tuple[Stops, list[Finding]]:
    """`course` is by trip. A stray is out of reach of the stops around it on the slowest trip."""
    top_kmh = np.array([top_speed_kmh(route.route_type) for route in routes])[courses.route]
    hop_km = np.append(steps_km(stops.points[courses.stop]), 0)
    hop_km[courses.first_call[1:] - 1] = 0
    course_of_call, _ = numbered_copies(np.diff(courses.first_call))
    is_too_far = (
        speed_kmh(hop_km, _longest_hops_s(courses, course, calls)) > top_kmh[course_of_call]
    )
    centre = np.median(stops.points[np.unique(courses.stop)], axis=0)

    found: dict[int, _Stray] = {}
    for number in np.unique(course_of_call[is_too_far]).tolist():
        its_calls = courses.calls_of(number)
        its_stops = courses.stop[its_calls]
        for stray in _strays(its_stops, stops.points[its_stops], is_too_far[its_calls], centre):
            # Two neighbours place a stop better than one.
            if stray.stop not in found or found[stray.stop].is_at_end:
                found[stray.stop] = stray
    # If another route reaches the stop in good time, the position is right and the call is wrong.
    is_found = np.isin(courses.stop, list(found))
    is_sound = ~is_too_far[:-1] & (np.diff(course_of_call) == 0) & (is_found[:-1] != is_found[1:])
    reached = {*courses.stop[:-1][is_sound].tolist(), *courses.stop[1:][is_sound].tolist()}
    strays = [stray for stray in found.values() if stray.stop not in reached]
    points = stops.points.copy()
    for stray in strays:
        points[stray.stop] = stray.point
    moved = replace(stops, points=points)
    return moved, list(_findings(moved, strays))


def _longest_hops_s(courses: Courses, course: Ints, calls: Calls) -> Floats:
    """By a course's call. A course that takes no time at all says little, and is given hours."""
    sizes = np.diff(courses.first_call)
    trip, position = numbered_copies(sizes[course])
    longest_s = np.zeros(len(courses.stop))
    at_hand_s = time_at_hand_s(calls) * ~calls.is_last
    np.maximum.at(longest_s, courses.first_call[course][trip] + position, at_hand_s)
    takes_no_time = np.maximum.reduceat(longest_s, courses.first_call[:-1]) == 0
    return np.where(takes_no_time.repeat(sizes), UNTIMED_HOP_S, longest_s)


def _apart_km(one: Floats, other: Floats) -> float:
    return float(distance_km(one[None], other[None])[0])


def _strays(stops: Ints, points: Floats, is_too_far: Mask, centre: Floats) -> Iterator[_Stray]:
    """Of one course, which its impossible hops cut into stretches."""
    edges = [0, *(np.flatnonzero(is_too_far) + 1).tolist(), len(stops)]
    from_centre_km = distance_km(points, np.broadcast_to(centre, points.shape))
    is_stray = np.zeros(len(stops), bool)
    is_stray[from_centre_km > from_centre_km.min() + OTHER_REGION_KM] = True
    for start, end in pairwise(edges):
        # A long route that is driven in good time runs on out of the region, and is no stray.
        is_stray[start:end] = is_stray[start:end].all()
    if not _are_cut_off(points, is_stray):
        is_stray[:] = False
    for start, end in pairwise(edges[1:-1]):
        if not is_stray[start - 1] and not is_stray[end]:
            is_stray[start:end] |= _is_detour(points, start, end)
    for start, end in ((0, edges[1]), (edges[-2], len(stops))):
        is_end = np.zeros(len(stops), bool)
        is_end[start:end] = True
        is_beside_stray = is_stray[max(start - 1, 0) : end + 1].any()
        is_outer = from_centre_km[is_end].min() > from_centre_km[~is_end].min()
        if not is_beside_stray and is_outer and _are_cut_off(points, is_end, is_stray):
            is_stray |= is_end

    sound = np.flatnonzero(~is_stray)
    for call in np.flatnonzero(is_stray).tolist():
        estimate = np.array([np.interp(call, sound, axis) for axis in points[sound].T])
        reach_km = max(1, steps_km(points[sound]).sum())
        slips = [point for point in _slips(points[call]) if _apart_km(point, estimate) <= reach_km]
        is_exact = len(slips) == 1
        point = slips[0] if is_exact else estimate.round(6)
        is_at_end = not sound[0] < call < sound[-1]
        yield _Stray(int(stops[call]), point, _apart_km(point, points[call]), is_exact, is_at_end)


def _is_detour(points: Floats, start: int, end: int) -> bool:
    out_km, back_km = steps_km(points[start - 1 : end + 1])[[0, -1]]
    past_km = _apart_km(points[start - 1], points[end])
    return min(out_km, back_km) > max(NEAREST_STRAY_KM, DETOUR_RATIO * past_km)


def _are_cut_off(points: Floats, is_apart: Mask, is_ignored: Mask | None = None) -> bool:
    """Whether these calls are much farther from the others than the others are long."""
    rest = points[~is_apart if is_ignored is None else ~is_apart & ~is_ignored]
    if not is_apart.any() or not len(rest):
        return False
    gap_km = steps_km(points)[is_apart[:-1] != is_apart[1:]].min()
    return gap_km > max(NEAREST_STRAY_KM, DETOUR_RATIO * steps_km(rest).sum())


def _slips(point: Floats) -> list[Floats]:
    """Where a stop is if a sign was lost or gained, or if its coordinates were swapped."""
    signs = np.array([[-1, 1], [1, -1], [-1, -1]])
    candidates = [*(point * signs), point[::-1]]
    return [candidate for candidate in candidates if abs(candidate[1]) <= 90]


def _findings(stops: Stops, strays: list[_Stray]) -> Iterator[Finding]:
    mends = {
        True: "A lost sign or swapped coordinates explain that, and are put right.",
        False: "Such a stop is put between the stops around it, or at a route's end beside the "
        "next. Mend its position in stops.txt.",
    }
    for is_exact, mend in mends.items():
        if far_km := {stray.stop: stray.far_km for stray in strays if stray.is_exact == is_exact}:
            text = (
                f"{stops_lie(stops, far_km)} {length(max(far_km.values()))} from the rest of the "
                f"route, which no trip has the time to drive. {mend}"
            )
            yield Finding("stray_stops", text, stop_places(stops, far_km), is_repaired=True)
