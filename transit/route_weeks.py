"""A week's timetable route by route: where each calls, how much it runs, and when."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Floats, Ints
from demand.wording import in_natural_order
from transit.geometry import flat_km
from transit.hours import Hours
from transit.network import Route, Stops
from transit.periods import KINDS_OF_DAY
from transit.trips import BARRED, Course, StopIndex, StopKey, Timetable, Trip

# By kind of day.
Week = Mapping[str, Timetable]


@dataclass(frozen=True, eq=False)
class RouteWeek:
    """`trips` is by kind of day, and has only the days on which the route runs."""

    route: Route
    trips: dict[str, list[Trip]]

    @cached_property
    def trips_by_course(self) -> Counter[Course]:
        """In a week."""
        counts: Counter[Course] = Counter()
        for kind, trips in self.trips.items():
            for trip in trips:
                counts[trip.course] += len(KINDS_OF_DAY[kind])
        return counts

    @property
    def driving_hr(self) -> float:
        """In a week."""
        by_day = (len(KINDS_OF_DAY[k]) * t.timing.run_s for k in self.trips for t in self.trips[k])
        return sum(by_day) / 3600

    @cached_property
    def courses(self) -> list[Course]:
        """That with most service first."""
        counts = self.trips_by_course
        return sorted(counts, key=lambda course: -counts[course] * course.length_km)

    @cached_property
    def stop_index(self) -> StopIndex:
        """In the order of the main course, and then of the others."""
        return StopIndex(self.courses)

    @cached_property
    def ways(self) -> list[Floats]:
        """Each line on the map that its buses follow, once."""
        return list({way.tobytes(): way for way in map(_way_of, self.courses)}.values())

    @property
    def main_ways(self) -> list[Floats]:
        """That with most service in each direction."""
        main = {course.direction: course for course in reversed(self.courses)}
        return list(map(_way_of, main.values()))

    def runs_as(self, other: "RouteWeek") -> bool:
        """Whether they call at the same stops at the same times."""
        return self._calls == other._calls

    @cached_property
    def _calls(self) -> set[tuple[object, ...]]:
        return {
            (kind, trip.start_s, trip.end_s, *trip.course.stop_keys)
            for kind, trips in self.trips.items()
            for trip in trips
        }

    def starts_s(self, kind: str) -> list[list[int]]:
        """By direction."""
        by_direction = defaultdict(list)
        for trip in self.trips.get(kind, []):
            by_direction[trip.course.direction].append(trip.start_s)
        return list(by_direction.values())

    def departures_s(self, kind: str, stop: StopKey) -> dict[str, list[int]]:
        """From one stop, by where they go."""
        found = defaultdict(list)
        calls = {course: _calls_at(course, stop) for course in self.courses}
        for trip in self.trips.get(kind, []):
            for call in calls[trip.course]:
                towards = trip.course.headsign or trip.course.stops.names[-1]
                found[towards].append(trip.start_s + int(trip.timing.departure_s[call]))
        return {towards: sorted(times_s) for towards, times_s in found.items()}


class NearestStops:
    """Straight distances to some stops, from longitudes and latitudes."""

    def __init__(self, stops: Stops) -> None:
        self._latitude = float(stops.points[:, 1].mean()) if len(stops) else 0.0
        self._tree = KDTree(flat_km(stops.points, self._latitude))

    def nearest(self, points: Floats) -> tuple[Floats, Ints]:
        """By point: the distance, which is infinite if there are no stops, and the stop."""
        return self._tree.query(flat_km(points, self._latitude))

    def all_km(self, point: Floats) -> Floats:
        return np.linalg.norm(self._tree.data - flat_km(point, self._latitude), axis=1)


def route_weeks(week: Week) -> dict[str, RouteWeek]:
    """By id, in the order of their names. Trips that nobody may board are left out."""
    routes: dict[str, Route] = {}
    trips: dict[str, dict[str, list[Trip]]] = defaultdict(lambda: defaultdict(list))
    for kind, timetable in week.items():
        for trip in timetable.trips:
            if not trip.course.is_deadhead:
                routes.setdefault(trip.route.id, trip.route)
                trips[trip.route.id][kind].append(trip)
    in_order = sorted(routes.values(), key=lambda route: in_natural_order(route.name))
    return {route.id: RouteWeek(route, dict(trips[route.id])) for route in in_order}


def _way_of(course: Course) -> Floats:
    return course.stops.points if course.shape is None else course.shape


def boarding_calls(course: Course) -> Ints:
    return np.flatnonzero(course.pickup[:-1] != BARRED)


def _calls_at(course: Course, stop: StopKey) -> list[int]:
    return [call for call in boarding_calls(course).tolist() if course.stop_keys[call] == stop]


def headway_min(times_s: Iterable[Sequence[int]], hours: Hours) -> float | None:
    """The mean gap in the busiest of some directions. None where nothing leaves in the hours."""
    first_s, last_s = hours.in_seconds
    counts = (sum(first_s <= time_s < last_s for time_s in times) for times in times_s)
    return 60 * hours.length_hr / most if (most := max(counts, default=0)) else None
