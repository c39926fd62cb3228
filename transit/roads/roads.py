"""The roads of a city, with its stop sites and running times: all that is needed to draw a line."""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import shapely

from demand.area import Area
from demand.arrays import Floats, Ints
from demand.errors import InputError
from demand.projection import Projection
from transit.network import Network, Pattern, Route, Shape, Stops
from transit.roads.closures import Closed, Closure, closure_of
from transit.roads.paces import learnt_paces
from transit.roads.router import Ends, Router
from transit.roads.segments import DETAIL_KM, NO_MOVES, NO_SEGMENTS, street_segments
from transit.roads.sites import find_sites
from transit.roads.stopping import sites_along, steps_km
from transit.roads.todays import Trace, join_todays_roads
from transit.running import Pace
from transit.streets.bearings import BY_CLASS, commonest_rotation_deg
from transit.streets.model import RoadClass, Streets

# How many minutes a minute on each kind of road counts for, in choosing a way.
DISLIKE = {
    RoadClass.MOTORWAY: 1.2,
    RoadClass.BUSWAY: 1.0,
    RoadClass.MAIN: 1.1,
    RoadClass.COLLECTOR: 1.25,
    RoadClass.LOCAL: 1.9,
    RoadClass.SERVICE: 5.0,
    RoadClass.PATH: 5.0,
}
NO_STOPS = Stops([], [], np.zeros((0, 2)))


@dataclass(frozen=True, eq=False)
class Hop:
    """From one site to another. `points` is today's shape, and `way` a new hop's segments."""

    minutes: float
    length_km: float
    points: Floats | None = None
    way: Ints | None = None


class Roads:
    """A hop between two sites is always the same: today's if buses run it, or the router's."""

    def __init__(
        self,
        streets: Streets | None,
        today: Network | None,
        pace: Pace,
        *,
        stop_delay_is_stated: bool = False,
        closed: Closed = (),
    ) -> None:
        points = today.stops.points if today else streets.junctions if streets else None
        if points is None:
            raise InputError("Lines need roads to run on. Give the city's streets, or its feed.")
        self.projection = Projection.around(*points.T)
        segments, moves = (
            street_segments(streets, self.projection) if streets else (NO_SEGMENTS, NO_MOVES)
        )
        traces: list[Trace] = []
        if today:
            joined = join_todays_roads(segments, moves, today, self.projection)
            segments, moves, traces = joined.segments, joined.moves, joined.traces
        if not len(segments):
            raise InputError("There is no road that a bus may use, in the streets or the feed.")

        self.segments = segments
        self.paces = learnt_paces(segments, traces, pace, is_stated=stop_delay_is_stated)
        self.has_buses = np.zeros(len(segments), bool)
        for trace in traces:
            self.has_buses[trace.segment] = True
        dislike = np.array([DISLIKE[kind] for kind in RoadClass])[segments.road_class]
        cost_min = segments.length_km * self.paces.min_per_km * np.where(self.has_buses, 1, dislike)
        self.router = Router(segments, moves, cost_min)
        names = streets.names if streets else [""]
        self.sites = find_sites(
            segments, names, today.stops if today else NO_STOPS, traces, self.projection
        )
        if not len(self.sites.on_roads):
            raise InputError("There is no road that a bus may stop on, in the streets or the feed.")
        self.todays_hops = _todays_hops(today) if today else {}
        self.closures = [
            closure_of(name, self.to_km(np.array(ends)), segments, self.router)
            for name, ends in closed
        ]
        self.closed_hops: set[tuple[int, int]] = set()
        for closure in self.closures:
            self._close(closure)
        self._hops: dict[tuple[int, int], Hop | None] = dict(self.todays_hops)

    def _close(self, closure: Closure) -> None:
        is_shut = closure.shuts(self.segments)
        self.router.cost_min[is_shut] = np.inf
        self.sites = self.sites.without(is_shut)
        for ends, hop in list(self.todays_hops.items()):
            if closure.is_run_by(self.to_km(self.points_of(hop))):
                self.closed_hops.add(ends)
                del self.todays_hops[ends]

    def is_closed(self, start: int, end: int, length_km: float) -> bool:
        """Whether a hop of this length is today's along a closed road, and not the way round."""
        if (start, end) not in self.closed_hops:
            return False
        way_round = self.hop(start, end)
        return way_round is None or way_round.length_km != length_km

    def closures_on(self, network: Network, route: Route) -> list[Closure]:
        """Those that a bus route runs along."""
        if not (self.closures and route.is_bus):
            return []
        ways_km = [self.to_km(network.path_of(pattern).points) for pattern in route.patterns]
        return [closure for closure in self.closures if any(map(closure.is_run_by, ways_km))]

    def to_km(self, points: Floats) -> Floats:
        return np.column_stack(self.projection.to_km(*np.atleast_2d(points).T))

    def rotation_deg(self, area: Area) -> float:
        """How far a grid should turn, from -45 to 45, to run along most of the area's roads."""
        segments = self.segments
        is_inside = (
            area.cell_at(*area.from_map(*self.projection.to_lonlat(*segments.end_km.T))) >= 0
        )
        weight = segments.length_km * BY_CLASS[segments.road_class] * is_inside
        return commonest_rotation_deg(segments.heading, weight)

    def hop(self, start: int, end: int) -> Hop | None:
        """None where no bus can go."""
        if (start, end) not in self._hops:
            self._hops[start, end] = self.hop_between(
                self.sites.approaches[start], self.sites.approaches[end]
            )
        return self._hops[start, end]

    def hop_between(self, firsts: list[int], lasts: list[int]) -> Hop | None:
        """From the end of one of some segments to the end of one of some others."""
        if not firsts or not lasts:
            return None
        end_km = self.segments.end_km
        apart_km = float(np.linalg.norm(end_km[firsts[0]] - end_km[lasts[0]]))
        starts, ends = (
            Ends(np.array(approaches), np.zeros(len(approaches))) for approaches in (firsts, lasts)
        )
        if not len(way := self.router.way(starts, ends, 30 + 30 * apart_km)):
            return None
        steps_km = self.steps_km(way)
        minutes = float(steps_km @ self.paces.min_per_km[way[1:]]) + self.paces.stop_min
        minutes = max(minutes, self.least_min(way))
        # In whole seconds, so that an exported feed reads back with the very same figures.
        return Hop(max(round(60 * minutes), 1) / 60, float(steps_km.sum()), way=way)

    def least_min(self, way: Ints) -> float:
        return float(self.steps_km(way) @ self.paces.least_min_per_km[way[1:]])

    def steps_km(self, way: Ints) -> Floats:
        return steps_km(self.segments.end_km, way)

    def sites_along(self, way: Ints) -> tuple[Ints, Floats]:
        """With how far along the way each is."""
        return sites_along(self.sites.on_segment, self.segments.end_km, way)

    def points_of(self, hop: Hop) -> Floats:
        if hop.way is None:
            assert hop.points is not None
            return hop.points
        segments = self.segments
        corners_km = np.stack([segments.start_km[hop.way], segments.end_km[hop.way]], axis=1)
        line = shapely.linestrings(corners_km.reshape(-1, 2)[1:])
        plain_km = shapely.get_coordinates(line.simplify(DETAIL_KM, preserve_topology=False))
        return np.column_stack(self.projection.to_lonlat(*plain_km.T)).round(6)

    def with_shapes(self, route: Route) -> Route:
        """For patterns that were put together from hops, and have no shape yet."""
        return replace(route, patterns=tuple(map(self._with_shape, route.patterns)))

    def _with_shape(self, pattern: Pattern) -> Pattern:
        stops = pattern.stops.tolist()
        hops = [self.hop(start, end) for start, end in pairwise(stops)]
        return replace(pattern, shape=joined_shape([self.points_of(hop) for hop in hops if hop]))


def joined_shape(by_hop: list[Floats]) -> Shape:
    """Each hop's last point stands for the next one's first, which is a few metres from it."""
    points = np.concatenate([by_hop[0][:1], *(hop_points[1:] for hop_points in by_hop)])
    return Shape(points, np.cumsum([0, *(len(hop_points) - 1 for hop_points in by_hop)]))


def _todays_hops(today: Network) -> dict[tuple[int, int], Hop]:
    """A hop that several patterns run takes the mean of their times, by departures."""
    runs: dict[tuple[int, int], list[tuple[Pattern, int]]] = defaultdict(list)
    for pattern in (
        pattern for route in today.routes if route.is_bus for pattern in route.patterns
    ):
        stops = pattern.stops.tolist()
        for hop, ends in enumerate(pairwise(stops)):
            runs[ends].append((pattern, hop))

    hops = {}
    for ends, passes in runs.items():
        departures = sum(pattern.departures_per_hr for pattern, _ in passes)
        minutes = sum(pattern.departures_per_hr * pattern.hop_min[hop] for pattern, hop in passes)
        busiest, hop = max(passes, key=lambda run: run[0].departures_per_hr)
        points = today.path_of(busiest).of_hop(hop)
        hops[ends] = Hop(float(minutes / departures), float(busiest.hop_km[hop]), points=points)
    return hops
