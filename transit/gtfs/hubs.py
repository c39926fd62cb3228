"""Notice a timetable whose buses are timed to meet, since riding by headways cannot see that."""

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Floats
from transit.geometry import KM_PER_DEGREE
from transit.gtfs.feed import Feed
from transit.hours import Hours

HUB_RADIUS_KM = 0.2
TOGETHER_S = 5 * 60
FEWEST_ROUTES = 3
# Riders barely notice a missed connection to a route more frequent than this.
INFREQUENT_MIN = 20
TIMED_SHARE = 0.3


def hub_warning(feed: Feed, departures: Floats, hours: Hours) -> str | None:
    """When many of the trips are on infrequent routes that leave one place together."""
    trips = np.flatnonzero(departures)
    course = feed.trips.course[trips]
    route, stop = feed.courses.route[course], feed.courses.stop[feed.courses.first_call[course]]
    _, from_here = np.unique(np.column_stack([route, stop]), axis=0, return_inverse=True)
    per_hr = np.bincount(from_here, departures[trips])[from_here] / hours.length_hr
    # A trip that repeats at a headway has no one time of departure.
    rare = (per_hr <= 60 / INFREQUENT_MIN) & ~np.isin(trips, feed.frequencies.trip)
    if not rare.any():
        return None

    route, stop, points = route[rare], stop[rare], feed.stops.points[stop[rare]]
    point_km = points * KM_PER_DEGREE * np.array([np.cos(np.radians(points[0, 1])), 1])
    start = feed.trips.start_s[trips[rare]] / TOGETHER_S
    place_and_time = np.column_stack([point_km / HUB_RADIUS_KM, start])
    together = KDTree(place_and_time).query_ball_point(place_and_time, 1, p=np.inf)
    meets = np.array([len(set(route[others])) >= FEWEST_ROUTES for others in together])
    share = meets.sum() / departures.sum()
    if share < TIMED_SHARE:
        return None
    hub = feed.stops.names[np.bincount(stop[meets]).argmax()]
    return (
        f'{feed.name}: {share:.0%} of trips leave a hub, such as "{hub}", together with other '
        "infrequent routes. Riding knows no timetable, so it overstates the waits to change there."
    )
