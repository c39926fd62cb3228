"""Find the trips that run faster or slower than any vehicle does, by straight distance."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from demand.arrays import Floats, Ints, Mask
from demand.wording import amount, length
from transit.findings import Finding, Place, first_places
from transit.geometry import distance_km, steps_km
from transit.gtfs.checks.naming import stop_places, stops_lie, trip_places, trips_have
from transit.gtfs.feed import Feed
from transit.gtfs.values import HOUR_S
from transit.modes import top_speed_kmh

# Timetables are rounded to the minute, so a hop may take that much longer than it seems to.
ROUNDING_S = 60
# A trip that is shorter than this can be over within the minute.
SHORTEST_TIMED_KM = 1
SLOWEST_KMH = 3
# The way to a stop and back is a detour when each is this many times the way past it.
DETOUR_RATIO = 3
SHORTEST_DETOUR_KM = 2
# A bus that leaves its road for one stop does not keep up this speed there and back.
FASTEST_DETOUR_KMH = 70
SHORTEST_HEADWAY_S = 60


@dataclass(frozen=True, eq=False)
class _Stretch:
    """Of one trip, from its call `start` to its call `end`."""

    trip: int
    start: int
    end: int
    length_km: float
    time_s: float


def speed_kmh(length_km: Floats, time_s: Floats) -> Floats:
    """The least that the times, which may be rounded, allow."""
    return length_km * HOUR_S / (time_s + ROUNDING_S)


def hop_times_s(feed: Feed, trips: Ints) -> Floats:
    """By trip and hop, for trips of one course."""
    calls = feed.courses.calls_of(feed.trips.course[trips[0]])
    hops = np.arange(calls.stop - calls.start - 1)
    return feed.trips.hop_s[feed.trips.first_hop[trips, None] + hops].astype(float)


def trips_by(group: Ints) -> list[Ints]:
    """The trips of each group, given each trip's."""
    order = np.argsort(group, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(group[order])) + 1)


def odd_speeds(feed: Feed) -> Iterator[Finding]:
    no_time: list[_Stretch] = []
    fast: list[_Stretch] = []
    slow: list[_Stretch] = []
    for trips in trips_by(feed.trips.course):
        course = feed.trips.course[trips[0]]
        top_kmh = top_speed_kmh(feed.route_of(course).route_type)
        hop_km, hop_s = steps_km(feed.points_of(course)), hop_times_s(feed, trips)
        trip_km, trip_s = hop_km.sum(), hop_s.sum(axis=1)
        is_slow = (hop_s > HOUR_S) & (speed_kmh(hop_km, hop_s) < SLOWEST_KMH)
        for row in np.flatnonzero(is_slow.any(axis=1)).tolist():
            hop = int(is_slow[row].argmax())
            slow.append(_Stretch(trips[row], hop, hop + 1, hop_km[hop], hop_s[row, hop]))

        is_instant = (trip_s == 0) & (trip_km > SHORTEST_TIMED_KM)
        is_fast = speed_kmh(trip_km, trip_s) > top_kmh
        for row in np.flatnonzero(is_instant | is_fast).tolist():
            whole = _Stretch(trips[row], 0, len(hop_km), trip_km, trip_s[row])
            (no_time if is_instant[row] else fast).append(whole)
        run_km, run_start = _runs(hop_km, hop_s == 0)
        is_fast_run = (speed_kmh(run_km, hop_s) > top_kmh) & ~(is_instant | is_fast)[:, None]
        for row in np.flatnonzero(is_fast_run.any(axis=1)).tolist():
            hop = int((run_km[row] * is_fast_run[row]).argmax())
            run = (run_start[row, hop], hop + 1, run_km[row, hop], hop_s[row, hop])
            (fast if hop_s[row, hop] else no_time).append(_Stretch(trips[row], *run))

    too_few = "Bus-hours and riders' times come out too low."
    yield from _finding(feed, "no_time", no_time, "stops far apart with the same time", too_few)
    yield from _finding(feed, "too_fast", fast, "a speed that no such vehicle reaches", too_few)
    too_many = "If a time is mistyped, bus-hours come out too high."
    yield from _finding(feed, "too_slow", slow, "over an hour between stops close by", too_many)


def _runs(hop_km: Floats, is_instant: Mask) -> tuple[Floats, Ints]:
    """By trip and hop: its length and its first call, with the hops of no time that it follows.

    A hop that takes time stands alone.
    """
    goes_on = np.zeros(is_instant.shape, bool)
    goes_on[:, 1:] = is_instant[:, 1:] & is_instant[:, :-1]
    start = np.maximum.accumulate(np.where(goes_on, 0, np.arange(len(hop_km))), axis=1)
    along_km = np.append(0, hop_km.cumsum())
    return along_km[1:] - along_km[start], start


def _finding(
    feed: Feed, code: str, stretches: list[_Stretch], fault: str, effect: str
) -> Iterator[Finding]:
    if not stretches:
        return
    trips = np.array([stretch.trip for stretch in stretches])
    distinct = {(feed.trips.course[s.trip], s.start, s.end): s for s in reversed(stretches)}
    text = (
        f"{trips_have(feed, trips)} {fault}: {_described(feed, stretches[0])}. {effect} "
        "Check stop_times.txt and the stops' positions."
    )
    places = (
        Place.at(
            f"Route {feed.route_of(course).name}: {_described(feed, stretch)}",
            feed.points_of(course)[start : end + 1],
        )
        for (course, start, end), stretch in distinct.items()
    )
    yield Finding(code, text, first_places(places))


def _described(feed: Feed, stretch: _Stretch) -> str:
    stops = feed.courses.stop[feed.courses.calls_of(feed.trips.course[stretch.trip])]
    start, end = (feed.stops.names[stops[call]] for call in (stretch.start, stretch.end))
    way = f'{length(stretch.length_km)} from "{start}" to "{end}"'
    if not stretch.time_s:
        return f"{way} in no time"
    pace_kmh = stretch.length_km * HOUR_S / stretch.time_s
    return f"{way} in {amount(stretch.time_s / 60)} min, or {amount(pace_kmh)} km/h"


def detours(feed: Feed) -> Iterator[Finding]:
    """Stops far out of a route's way, where no shape leads there and the time allowed is short.

    With blank times, which are shared out by distance, the whole trip's speed is what shows it.
    """
    far_km: dict[int, float] = {}
    for trips in trips_by(feed.trips.course):
        course = feed.trips.course[trips[0]]
        if not feed.route_of(course).is_bus or (feed.trips.shape[trips] >= 0).any():
            continue
        points = feed.points_of(course)
        hop_km, hop_s = steps_km(points), hop_times_s(feed, trips).max(axis=0)
        out_km = np.minimum(hop_km[:-1], hop_km[1:])
        past_km = distance_km(points[:-2], points[2:])
        # A route that runs out and back turns at a stop, and its other hops may be as long.
        usual_km = max(SHORTEST_DETOUR_KM, DETOUR_RATIO * np.quantile(hop_km, 0.25))
        is_far = (out_km > usual_km) & (out_km > DETOUR_RATIO * past_km)
        is_rushed = speed_kmh(out_km, np.maximum(hop_s[:-1], hop_s[1:])) > FASTEST_DETOUR_KMH
        stops = feed.courses.stop[feed.courses.calls_of(course)][1:-1]
        for call in np.flatnonzero(is_far).tolist():
            if is_rushed[call] or not _is_timepoint(feed, trips[0], stops[call]):
                far_km[int(stops[call])] = out_km[call]
    if far_km:
        text = (
            f"{stops_lie(feed.stops, far_km)} {length(max(far_km.values()))} from the stops "
            "before and after, which are close together. If a position in stops.txt is mistyped, "
            "distances come out too long."
        )
        yield Finding("far_stops", text, stop_places(feed.stops, far_km))


def _is_timepoint(feed: Feed, trip: int, stop: int) -> bool:
    calls = slice(*feed.calls.first[trip : trip + 2])
    return bool(feed.calls.is_timepoint[calls][feed.calls.stop[calls] == stop].any())


def short_headways(feed: Feed) -> Iterator[Finding]:
    repeated = feed.frequencies
    is_bus = np.array([route.is_bus for route in feed.routes])[feed.courses.route]
    is_short = (repeated.headway_s < SHORTEST_HEADWAY_S) & is_bus[feed.trips.course[repeated.trip]]
    if is_short.any():
        trips = np.unique(repeated.trip[is_short])
        text = (
            f"{trips_have(feed, trips)} a headway of under a minute, down to "
            f"{repeated.headway_s[is_short].min()} s. If headway_secs in frequencies.txt holds "
            "minutes, buses come out 60 times too many."
        )
        yield Finding("short_headways", text, trip_places(feed, trips))
