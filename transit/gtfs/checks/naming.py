"""Name the routes, trips and stops that a finding is about, and say where they are."""

import numpy as np

from demand.arrays import Ints
from demand.wording import counted
from transit.findings import Place, first_places, named
from transit.gtfs.feed import Feed
from transit.network import Stops


def routes_named(feed: Feed, courses: Ints) -> str:
    routes = np.unique(feed.courses.route[courses]).tolist()
    names = list(dict.fromkeys(feed.routes[route].name for route in routes))
    return f"{'routes' if names[1:] else 'route'} {named(names)}"


def trips_have(feed: Feed, trips: Ints) -> str:
    """Like: 2 trips of route "4", such as "t1", have."""
    routes, example = routes_named(feed, feed.trips.course[trips]), feed.trip_ids[trips[0]]
    if len(trips) == 1:
        return f'Trip "{example}" of {routes} has'
    return f'{counted(len(trips), "trip")} of {routes}, such as "{example}", have'


def trip_places(feed: Feed, trips: Ints) -> tuple[Place, ...]:
    """One path for each course of these trips."""
    courses, first = np.unique(feed.trips.course[trips], return_index=True)
    return first_places(
        Place.at(
            f"Route {feed.route_of(course).name}, trip {feed.trip_ids[trip]}",
            feed.points_of(course),
        )
        for course, trip in zip(courses.tolist(), trips[first].tolist(), strict=True)
    )


def stop_label(stops: Stops, stop: int) -> str:
    name, stop_id = stops.names[stop], stops.ids[stop]
    return name if name == stop_id else f"{name} ({stop_id})"


def stops_lie(stops: Stops, far_km: dict[int, float]) -> str:
    """Like: Stop "Mill (a2)" lies. The farthest come first."""
    names = [stop_label(stops, stop) for stop in sorted(far_km, key=lambda stop: -far_km[stop])]
    return f"Stops {named(names)} lie up to" if names[1:] else f"Stop {named(names)} lies"


def stop_places(stops: Stops, far_km: dict[int, float]) -> tuple[Place, ...]:
    return first_places(
        Place.at(f"Stop {stop_label(stops, stop)}", stops.points[stop])
        for stop in sorted(far_km, key=lambda stop: -far_km[stop])
    )
