"""What edited lines stand on: every stop that they may call at, and the way of each hop."""

from collections import defaultdict
from functools import lru_cache
from itertools import pairwise

import numpy as np

from demand.arrays import Floats, Ints
from demand.errors import InputError
from optimizer.problem.period import PeriodProblem
from transit.network import Network, Shape, Stops
from transit.roads.roads import NO_STOPS, Hop, Roads, joined_shape

# A stored stop is the site that is no farther from it than this, and faces much the same way.
SAME_SITE_KM, SAME_WAY_COSINE = 0.03, 0.5


class HopWays:
    """Today's buses may have several ways between two stops. Its length tells which is meant."""

    def __init__(self, roads: Roads, today: Network | None) -> None:
        self.roads = roads
        self._known: dict[tuple[int, int], list[Hop]] = defaultdict(list)
        self._points: dict[Hop, Floats] = {}
        if today is None:
            return
        for pattern in (p for route in today.routes if route.is_bus for p in route.patterns):
            path = today.path_of(pattern)
            for hop, ends in enumerate(pairwise(pattern.stops.tolist())):
                minutes, length_km = float(pattern.hop_min[hop]), float(pattern.hop_km[hop])
                self._known[ends].append(Hop(minutes, length_km, path.of_hop(hop)))

    def hop(self, start: int, end: int, length_km: float | None = None) -> Hop | None:
        todays = self._known.get((start, end))
        if todays and length_km is not None:
            return min(todays, key=lambda hop: abs(hop.length_km - length_km))
        return self.roads.hop(start, end)

    def points(self, start: int, end: int, length_km: float) -> Floats:
        hop = self.hop(start, end, length_km)
        assert hop is not None
        if hop not in self._points:
            self._points[hop] = self.roads.points_of(hop)
        return self._points[hop]


_hop_ways = lru_cache(maxsize=2)(HopWays)


class BaseMap:
    """Stops are numbered as the roads' sites are. Those of straight lines are added after them.

    `today` is the service in the design hours.
    """

    def __init__(self, period: PeriodProblem) -> None:
        if (centre := period.site.area.centre) is None:
            raise InputError(
                "Editing needs demand that is on a map. Give zones with positions, or set the "
                "area's centre_lon and centre_lat."
            )
        self.today = period.reference.network if period.reference else None
        has_buses = self.today is not None and any(route.is_bus for route in self.today.routes)
        self.roads = period.roads if has_buses or period.city.streets else None
        self.hop_ways = _hop_ways(self.roads, self.today) if self.roads else None
        self.projection = self.roads.projection if self.roads else centre
        self.todays_stops = self.today.stops if self.today else NO_STOPS
        self.todays_routes = {route.id: route for route in self.today.routes} if self.today else {}
        self.fixed = self.roads.sites.stops if self.roads else self.todays_stops
        self._added: list[tuple[str, str, float, float]] = []
        self._stops = self.fixed

    @property
    def stops(self) -> Stops:
        if len(self._stops) < len(self.fixed) + len(self._added):
            ids, names, lon, lat = map(list, zip(*self._added, strict=True))
            self._stops = self.fixed + Stops(ids, names, np.column_stack([lon, lat]))
        return self._stops

    @property
    def added(self) -> range:
        return range(len(self.fixed), len(self.fixed) + len(self._added))

    def add_stop(self, stop_id: str, name: str, lon: float, lat: float) -> int:
        self._added.append((stop_id, name, lon, lat))
        return self.added[-1]

    def points(self, stops: Ints | list[int] | tuple[int, ...] | range) -> Floats:
        fixed, first = self.fixed.points, len(self.fixed)
        rows = [fixed[stop] if stop < first else self._added[stop - first][2:] for stop in stops]
        return np.array(rows, float).reshape(-1, 2)

    def to_km(self, points: Floats) -> Floats:
        return np.column_stack(self.projection.to_km(*np.atleast_2d(points).T))

    def is_added(self, stop: int) -> bool:
        return stop >= len(self.fixed)

    def is_new_site(self, stop: int) -> bool:
        return len(self.todays_stops) <= stop < len(self.fixed)

    def heading_of(self, site: int) -> Floats:
        assert self.roads
        return self.roads.segments.heading[self.roads.sites.approaches[site][0]]

    def site_at(
        self, point_km: Floats, heading: Floats, within_km: float = SAME_SITE_KM
    ) -> int | None:
        """The nearest that faces that way. Of those at one corner, the one that does so best."""
        if self.roads is None:
            return None
        sites = self.roads.sites
        segments, place = sites.ways_in(near := sites.near(point_km, within_km))
        away_km = np.linalg.norm(sites.point_km[near[place]] - point_km, axis=1)
        cosine = self.roads.segments.heading[segments] @ heading
        fits = (away_km <= within_km) & (cosine > SAME_WAY_COSINE)
        if not fits.any():
            return None
        return int(near[place[np.where(fits, away_km - 0.01 * cosine, np.inf).argmin()]])

    def shape_of(self, stops: tuple[int, ...], hop_km: tuple[float, ...]) -> Shape:
        """Along the roads."""
        assert self.hop_ways
        hops = zip(stops, stops[1:], hop_km, strict=False)
        return joined_shape([self.hop_ways.points(*hop) for hop in hops])
