"""A place that must have a stop, and how often a network's lines call there."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from demand.arrays import Floats, Mask
from transit.geometry import distance_km
from transit.network import Network, Pattern, Route, Stops

SAME = 1e-6


@dataclass(frozen=True)
class Place:
    """One line calls within `within_km` of it, at least every `max_headway_min` one way."""

    name: str
    lon: float
    lat: float
    within_km: float
    max_headway_min: float | None = None

    @property
    def least_per_hr(self) -> float:
        return (1 - SAME) * 60 / self.max_headway_min if self.max_headway_min else SAME

    def away_km(self, stops: Stops) -> Floats:
        return _away_km(self.lon, self.lat, stops)

    def nearest_km(self, network: Network) -> float:
        """To a stop where riders may board. Infinite where no line runs."""
        away_km = self.away_km(network.stops)
        boarded = (away_km[p.stops[_can_leave(p)]] for p in network.patterns)
        return float(min((part.min(initial=np.inf) for part in boarded), default=np.inf))

    def calls(self, stops: Stops, route: Route) -> Floats:
        """`[pattern, direction]` is 1 where riders at the place can board that pattern."""
        is_near = self.away_km(stops) <= self.within_km
        calls = np.zeros((len(route.patterns), 2))
        for number, pattern in enumerate(route.patterns):
            calls[number, pattern.direction] = is_near[pattern.stops[_can_leave(pattern)]].any()
        return calls

    def departures_per_hr(self, stops: Stops, route: Route) -> float:
        """In the direction with more."""
        by_pattern = np.array([pattern.departures_per_hr for pattern in route.patterns])
        return float((by_pattern @ self.calls(stops, route)).max())

    def lines_in(self, network: Network) -> dict[Route, float]:
        """Those that call, each with its departures an hour from the place."""
        found = {route: self.departures_per_hr(network.stops, route) for route in network.routes}
        return {route: per_hr for route, per_hr in found.items() if per_hr}

    def is_served_by(self, network: Network) -> bool:
        return max(self.lines_in(network).values(), default=0) >= self.least_per_hr

    def cheapest_line(self, lines: dict[Route, float]) -> Route:
        """The one that takes the fewest more buses to call often enough; or the most frequent."""

        def extra_min(route: Route) -> float:
            driving_min = sum(p.departures_per_hr * p.run_min for p in route.patterns)
            return driving_min * max(self.least_per_hr / lines[route] - 1, 0)

        return min(lines, key=lambda route: (extra_min(route), -lines[route]))


@lru_cache(maxsize=256)
def _away_km(lon: float, lat: float, stops: Stops) -> Floats:
    return distance_km(np.tile([lon, lat], (len(stops), 1)), stops.points)


def _can_leave(pattern: Pattern) -> Mask:
    return np.append(pattern.can_board[:-1], False)
