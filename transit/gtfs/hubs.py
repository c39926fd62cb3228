"""Find the places where a feed's infrequent routes are timed to leave together."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Floats, Ints
from transit.geometry import flat_km
from transit.gtfs.feed import Feed
from transit.hours import Hours
from transit.hubs import HUB_RADIUS_KM, Hub

TOGETHER_S = 5 * 60
FEWEST_ROUTES = 3
# Riders barely notice a missed connection to a route more frequent than this.
INFREQUENT_MIN = 20
TIMED_SHARE = 0.3
# At a hub, this share of the trips that start there leave at its pulses. By chance a third would.
PULSED_SHARE = 0.6
PULSES_MIN = (60, 30, 20)
PULSE_S = 3 * 60


@dataclass(frozen=True, eq=False)
class _Meetings:
    """The trips that leave their first stop together with those of other infrequent routes."""

    stop: Ints
    point_km: Floats
    start_s: Floats


def hub_warning(feed: Feed, departures: Floats, hours: Hours) -> str | None:
    """When many of the trips are on infrequent routes that leave one place together."""
    meetings = _meetings(feed, departures, hours)
    share = len(meetings.stop) / departures.sum()
    if share < TIMED_SHARE:
        return None
    hub = feed.stops.names[np.bincount(meetings.stop).argmax()]
    return (
        f'{feed.name}: {share:.0%} of trips leave a hub, such as "{hub}", together with other '
        "infrequent routes. A preview, by frequencies, overstates the waits to change there."
    )


def timed_hubs(feed: Feed, departures: Floats, hours: Hours) -> list[Hub]:
    """The busiest first. Each has at least two pulses in these hours."""
    meetings = _meetings(feed, departures, hours)
    is_left, hubs = np.ones(len(meetings.stop), bool), []
    while is_left.any():
        stop = int(np.bincount(meetings.stop[is_left]).argmax())
        centre_km = meetings.point_km[meetings.stop == stop][0]
        is_here = np.linalg.norm(meetings.point_km - centre_km, axis=1) <= HUB_RADIUS_KM
        if pulse := _pulse(meetings.start_s[is_here & is_left]):
            lon, lat = feed.stops.points[stop].round(6).tolist()
            hubs.append(Hub(feed.stops.names[stop], lon, lat, *pulse))
        is_left &= ~is_here
    return hubs


def _pulse(start_s: Floats) -> tuple[float, float] | None:
    """The longest interval that most of these departures keep, and its first minute in the hour."""
    for every_min in PULSES_MIN:
        minute = np.round(start_s / 60) % every_min
        commonest = int(np.bincount(minute.astype(int)).argmax())
        off_min = np.abs((minute - commonest + every_min / 2) % every_min - every_min / 2)
        keeps_it = off_min <= PULSE_S / 60
        repeats = keeps_it.any() and np.ptp(start_s[keeps_it]) >= 60 * every_min - 2 * PULSE_S
        # Half-hourly pulses keep the hourly one only half of the time.
        if repeats and keeps_it.mean() >= (0.9 if every_min == 60 else PULSED_SHARE):
            return float(every_min), float(commonest)
    return None


def _meetings(feed: Feed, departures: Floats, hours: Hours) -> _Meetings:
    trips = np.flatnonzero(departures)
    course = feed.trips.course[trips]
    route, stop = feed.courses.route[course], feed.courses.stop[feed.courses.first_call[course]]
    _, from_here = np.unique(np.column_stack([route, stop]), axis=0, return_inverse=True)
    per_hr = np.bincount(from_here, departures[trips])[from_here] / hours.length_hr
    # A trip that repeats at a headway has no one time of departure.
    rare = (per_hr <= 60 / INFREQUENT_MIN) & ~np.isin(trips, feed.frequencies.trip)
    route, stop, start_s = route[rare], stop[rare], feed.trips.start_s[trips[rare]]
    point_km = flat_km(feed.stops.points[stop], feed.points_of(0)[0, 1])
    place_and_time = np.column_stack([point_km / HUB_RADIUS_KM, start_s / TOGETHER_S])
    together = KDTree(place_and_time).query_ball_point(place_and_time, 1, p=np.inf)
    meets = np.array([len(set(route[others])) >= FEWEST_ROUTES for others in together], bool)
    return _Meetings(stop[meets], point_km[meets], start_s[meets])
