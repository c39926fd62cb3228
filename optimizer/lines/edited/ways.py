"""The two ways of getting a line from one place to another: by the roads, or straight."""

from dataclasses import replace
from itertools import pairwise
from typing import Protocol

import numpy as np

from demand.arrays import Floats
from demand.errors import InputError
from optimizer.lines.edited.base_map import BaseMap
from optimizer.scenario import Scenario
from transit.geometry import steps_km
from transit.network import Shape
from transit.roads.paths import PathMaker, Run

# A planner may well want a way that no search would take.
MOST_DETOUR = 3.5
FARTHEST_ROAD_KM = 0.6
CHOICE_KM, MOST_CHOICES = 0.25, 8
# A straight line uses another's stop that is this near, in place of a new one.
SHARED_STOP_KM = 0.06
LONGEST_STRAIGHT_KM = 100


class Ways(Protocol):
    base_map: BaseMap
    # Whether stopping at a point can take a line out of its way.
    may_pass_points: bool

    def stops_near(self, point_km: Floats) -> list[int]:
        """Those that a planner may mean by a point."""

    def link(self, run: Run, onward: Run) -> Run | None:
        """One and then the other, with stops at the usual spacing between them."""

    def with_stop(self, run: Run, hop: int, point_km: Floats) -> Run:
        """With one more on that hop, if there is a place for it near the point."""

    def without_stop(self, run: Run, call: int) -> Run:
        """Passing by one that is not at an end, if that can be done."""

    def shape_of(self, run: Run) -> Shape | None:
        """None where its hops are straight."""


def _with_hops(run: Run, first: int, last: int, middle: Run) -> Run:
    return run.part(0, first).then(middle).then(run.part(last, run.last))


def _shared_out(middle: Run, minutes: float) -> Run:
    """Its hops take so long in all, each by its length, in the whole seconds of a feed."""
    along = middle.along_km / (middle.along_km[-1] or 1)
    seconds = np.maximum(np.diff((60 * minutes * along).round()), 1)
    return replace(middle, hop_min=tuple((seconds / 60).tolist()))


class ByRoad:
    may_pass_points = True

    def __init__(self, base_map: BaseMap, scenario: Scenario) -> None:
        if base_map.roads is None:
            raise InputError("There are no roads to follow. Add the city's streets, or its feed.")
        self.base_map, self.roads = base_map, base_map.roads
        self.maker = PathMaker(self.roads, scenario.network.stop_spacing_km, MOST_DETOUR)
        self._links: dict[tuple[int, int], Run | None] = {}

    def stops_near(self, point_km: Floats) -> list[int]:
        sites = self.roads.sites.near(point_km, CHOICE_KM)
        away_km = np.linalg.norm(self.roads.sites.point_km[sites] - point_km, axis=1)
        if away_km.min() > FARTHEST_ROAD_KM:
            raise InputError("No road that a bus may stop on is near there. Aim at a grey road.")
        return sites[away_km.argsort(kind="stable")[:MOST_CHOICES]].tolist()

    def link(self, run: Run, onward: Run) -> Run | None:
        # A route's patterns, and each try at a drag, ask for many of the same links.
        ends = start, end = run.stops[-1], onward.stops[0]
        if ends not in self._links:
            self._links[ends] = self.maker.run_on(Run((start,)), Run((end,)), slack=0)
        link = self._links[ends]
        return link and run.then(link).then(onward)

    def with_stop(self, run: Run, hop: int, point_km: Floats) -> Run:
        start, end = run.stops[hop : hop + 2]
        for site in self.stops_near(point_km):
            if site in (start, end):
                break
            middle = self.maker.run_through([start, site, end])
            if middle and sum(middle.hop_km) <= 1.05 * run.hop_km[hop] + 0.05:
                minutes = run.hop_min[hop] + self.roads.paces.stop_min
                if {(start, site), (site, end)} <= self.roads.todays_hops.keys():
                    # Passing it by saved less than its delay, and calling again undoes just that.
                    minutes = min(minutes, max(sum(middle.hop_min), run.hop_min[hop]))
                return _with_hops(run, hop, hop + 1, _shared_out(middle, minutes))
        return run

    def without_stop(self, run: Run, call: int) -> Run:
        before = run.part(call - 1, call + 1)
        middle = self.maker.skipping(before, {1})
        # Another route's bus may be slower between the two, but passing a stop costs no time.
        if sum(middle.hop_min) > sum(before.hop_min):
            middle = _shared_out(middle, sum(before.hop_min))
        return _with_hops(run, call - 1, call + 1, middle)

    def shape_of(self, run: Run) -> Shape | None:
        return self.base_map.shape_of(run.stops, run.hop_km)


class Straight:
    may_pass_points = False

    def __init__(self, base_map: BaseMap, scenario: Scenario) -> None:
        self.base_map, self.pace = base_map, scenario.parameters.pace
        self.spacing_km = scenario.network.stop_spacing_km
        self.added_km = base_map.to_km(base_map.points(base_map.added))
        self.taken = set(base_map.stops.ids)
        self.number = 0

    def stops_near(self, point_km: Floats) -> list[int]:
        away_km = np.linalg.norm(self.added_km - point_km, axis=1)
        if away_km.min(initial=np.inf) <= SHARED_STOP_KM:
            return [self.base_map.added[int(away_km.argmin())]]
        self.number += 1
        while f"stop-{self.number}" in self.taken:
            self.number += 1
        lon, lat = np.round(self.base_map.projection.to_lonlat(*point_km), 6).tolist()
        self.added_km = np.vstack([self.added_km, point_km])
        return [self.base_map.add_stop(f"stop-{self.number}", f"New stop {self.number}", lon, lat)]

    def link(self, run: Run, onward: Run) -> Run | None:
        first, last = run.stops[-1], onward.stops[0]
        start_km, end_km = self.base_map.to_km(self.base_map.points([first, last]))
        if (length_km := float(np.linalg.norm(end_km - start_km))) > LONGEST_STRAIGHT_KM:
            return None
        hops = max(round(length_km / self.spacing_km), 1)
        between = (
            self.stops_near(point_km)[0]
            for point_km in np.linspace(start_km, end_km, hops + 1)[1:-1]
        )
        return run.then(self._run_through([first, *between, last])).then(onward)

    def _run_through(self, stops: list[int]) -> Run:
        stops = stops[:1] + [stop for before, stop in pairwise(stops) if stop != before]
        hop_km = steps_km(self.base_map.points(stops))
        hop_min = np.maximum((60 * self.pace.hop_min(hop_km)).round(), 1) / 60
        return Run(tuple(stops), tuple(hop_min.tolist()), tuple(hop_km.tolist()))

    def with_stop(self, run: Run, hop: int, point_km: Floats) -> Run:
        start, end = run.stops[hop : hop + 2]
        if (stop := self.stops_near(point_km)[0]) in (start, end):
            return run
        return _with_hops(run, hop, hop + 1, self._run_through([start, stop, end]))

    def without_stop(self, run: Run, call: int) -> Run:
        middle = self._run_through([run.stops[call - 1], run.stops[call + 1]])
        return _with_hops(run, call - 1, call + 1, middle)

    def shape_of(self, run: Run) -> Shape | None:
        return None
