"""People-trips: each resident, times the trips that call within a walk of their home."""

from collections.abc import Iterable

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Floats, Ints, Mask
from transit.network import Network, Route
from transit.people.population import Population
from transit.route_weeks import RouteWeek
from transit.trips import BARRED

# A quarter of a mile and half a mile, in a straight line.
BUS_WALK_KM, RAIL_WALK_KM = 0.4, 0.8
MOST_REMEMBERED = 20_000


class TripCounter:
    """A trip counts once for a home, however many of its stops are near."""

    def __init__(self, population: Population) -> None:
        self.population, self._tree = population, KDTree(population.home_km)
        self._near_stop: dict[tuple[float, ...], Ints] = {}
        self._near_calls: dict[bytes, Floats] = {}

    def is_near(self, route: Route, points: Floats) -> Mask:
        """By home."""
        walk_km = BUS_WALK_KM if route.is_bus else RAIL_WALK_KM
        keys = [(lon, lat, walk_km) for lon, lat in points.tolist()]
        if new := [key for key in keys if key not in self._near_stop]:
            found = self._tree.query_ball_point(
                self.population.to_km(np.array(new)[:, :2]), walk_km
            )
            self._near_stop |= zip(new, (np.array(homes, int) for homes in found), strict=True)
        is_near = np.zeros(self._tree.n, bool)
        for key in keys:
            is_near[self._near_stop[key]] = True
        return is_near

    def trips_by_home(self, routes: Iterable[RouteWeek]) -> Floats:
        """In a week."""
        trips = np.zeros(self._tree.n)
        for route in routes:
            for course, count in route.trips_by_course.items():
                is_used = (course.pickup != BARRED) | (course.drop_off != BARRED)
                trips += count * self.is_near(course.route, course.stops.points[is_used])
        return trips

    def people_by_pattern(self, network: Network, route: Route) -> Floats:
        """`[pattern, cohort]`: those near it, of all residents and then of each group."""
        if len(self._near_calls) > MOST_REMEMBERED:
            self._near_calls = {}
        rows = []
        for pattern in route.patterns:
            points = network.stops.points[pattern.stops]
            if (key := points.tobytes()) not in self._near_calls:
                self._near_calls[key] = self.population.counts @ self.is_near(route, points)
            rows.append(self._near_calls[key])
        return np.array(rows)
