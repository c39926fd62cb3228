"""A two-way line as its two runs of stops, and the ways of making one from others."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from demand.arrays import Floats, Ints
from transit.network import Pattern, Route
from transit.roads.roads import Roads
from transit.roads.router import Ends
from transit.roads.stopping import chosen_stops

# Sites this much farther from a point than the nearest are all "there", whichever way they face.
THERE_KM = 0.12
TERMINAL_KM = 0.25
LONGEST_GAP_KM = 0.4
# In choosing among them, each kilometre from the point costs this many minutes of driving.
MISSING_MIN_PER_KM = 8.0
MOST_DETOUR, DETOUR_ALLOWANCE_KM = 1.8, 0.5
SLOWEST_MIN_PER_KM = 8
RETURN_STEP_KM = 1.2
# The stops on each side of a closure that a diversion may leave out: few, or if it must then more.
DIVERSION_SLACKS = (2, 6)
REMEMBERED_WAYS = 20_000


@dataclass(frozen=True)
class Run:
    """One direction. A hop that came from one of today's patterns keeps that pattern's time."""

    stops: tuple[int, ...]
    hop_min: tuple[float, ...] = ()
    hop_km: tuple[float, ...] = ()

    @classmethod
    def of(cls, pattern: Pattern) -> "Run":
        return cls(
            *(tuple(values.tolist()) for values in (pattern.stops, pattern.hop_min, pattern.hop_km))
        )

    def part(self, first: int, last: int) -> "Run":
        return Run(self.stops[first : last + 1], self.hop_min[first:last], self.hop_km[first:last])

    def then(self, onward: "Run") -> "Run":
        """Which starts where this ends."""
        return Run(
            self.stops + onward.stops[1:],
            self.hop_min + onward.hop_min,
            self.hop_km + onward.hop_km,
        )

    @property
    def last(self) -> int:
        return len(self.stops) - 1

    @cached_property
    def along_km(self) -> Floats:
        return np.cumsum((0.0, *self.hop_km))

    def as_pattern(self, direction: int, departures_per_hr: float) -> Pattern:
        everywhere = np.ones(len(self.stops), bool)
        stops, hop_min, hop_km = np.array(self.stops), np.array(self.hop_min), np.array(self.hop_km)
        return Pattern(stops, hop_min, hop_km, departures_per_hr, everywhere, everywhere, direction)


@dataclass(frozen=True)
class RoadPath:
    out: Run
    back: Run

    def reversed(self) -> "RoadPath":
        return RoadPath(self.back, self.out)


class _Sites(NamedTuple):
    """Where a way may start or end, each with what choosing it costs."""

    sites: tuple[int, ...]
    cost_min: tuple[float, ...]


class PathMaker:
    """Each method gives None where the roads do not allow what is asked.

    One that `is_rough` takes the router's quicker ways. `searches` counts the ways that were asked
    for, whether or not they were remembered.
    """

    def __init__(
        self,
        roads: Roads,
        spacing_km: float,
        most_detour: float = MOST_DETOUR,
        *,
        is_rough: bool = False,
    ) -> None:
        self.roads, self.spacing_km, self.most_detour = roads, spacing_km, most_detour
        self.is_rough = is_rough
        self.point_km = roads.sites.point_km
        # Sites that other lines use can be given more, so that lines share their stops.
        self.appeal = roads.sites.appeal.copy()
        self.searches = 0
        self._found_between = lru_cache(REMEMBERED_WAYS)(self._find_between)
        self._found_around = lru_cache(REMEMBERED_WAYS)(self._find_around)

    def points_km(self, run: Run) -> Floats:
        return self.point_km[list(run.stops)]

    def run_through(self, stops: Sequence[int]) -> Run | None:
        hops = [self.roads.hop(start, end) for start, end in pairwise(stops)]
        found = [hop for hop in hops if hop]
        if len(found) < len(hops):
            return None
        return Run(tuple(stops), tuple(h.minutes for h in found), tuple(h.length_km for h in found))

    def run_along(self, way: Ints, first: int | None = None, last: int | None = None) -> Run | None:
        """Stopping at the spacing. `first` and `last` are the sites at its ends, if they matter."""
        sites, along_km = self.roads.sites_along(way)
        if len(sites) < 2:
            return None
        stops = sites[chosen_stops(along_km, self.appeal[sites], self.spacing_km)].tolist()
        stops[0] = stops[0] if first is None else first
        stops[-1] = stops[-1] if last is None else last
        return self.run_through(stops)

    def _between(self, starts: _Sites, ends: _Sites) -> Run | None:
        """From one of some sites to one of some others, if a direct enough way leads there."""
        self.searches += 1
        return self._found_between(starts, ends)

    def _find_between(self, starts: _Sites, ends: _Sites) -> Run | None:
        first_sites, last_sites = np.array(starts.sites), np.array(ends.sites)
        leaving, start = self.roads.sites.ways_in(first_sites)
        reaching, end = self.roads.sites.ways_in(last_sites)
        apart_km = float(cdist(self.point_km[first_sites], self.point_km[last_sites]).max())
        most_km = self.most_detour * apart_km + DETOUR_ALLOWANCE_KM
        most_min = min(starts.cost_min) + min(ends.cost_min) + SLOWEST_MIN_PER_KM * most_km
        way = self.roads.router.way(
            Ends(leaving, np.array(starts.cost_min)[start]),
            Ends(reaching, np.array(ends.cost_min)[end]),
            most_min,
            is_rough=self.is_rough,
        )
        if not len(way) or self.roads.steps_km(way).sum() > most_km:
            return None
        sites_at_start = first_sites[start[leaving == way[0]]]
        sites_at_end = last_sites[end[reaching == way[-1]]]
        return self.run_along(way, int(sites_at_start[0]), int(sites_at_end[-1]))

    def _around(self, point_km: Floats, within_km: float = THERE_KM) -> _Sites:
        return self._found_around(*point_km.tolist(), within_km)

    def _find_around(self, east_km: float, north_km: float, within_km: float) -> _Sites:
        point_km = np.array([east_km, north_km])
        sites = self.roads.sites.near(point_km, within_km)
        missing_min = MISSING_MIN_PER_KM * np.hypot(*(self.point_km[sites] - point_km).T)
        return _Sites(tuple(sites.tolist()), tuple(missing_min.tolist()))

    def _leaving(self, run: Run, slack: int) -> _Sites:
        """Its last few stops. To leave by an earlier one gives up some of the run, at a price."""
        first = max(run.last - slack, 0)
        kept_min = accumulate(run.hop_min[first:], initial=0.0)
        return _Sites(run.stops[first:], tuple(0.5 * minutes for minutes in kept_min))

    def _entering(self, run: Run, slack: int) -> _Sites:
        last = min(slack, run.last)
        kept_min = list(accumulate(run.hop_min[:last][::-1], initial=0.0))[::-1]
        return _Sites(run.stops[: last + 1], tuple(0.5 * minutes for minutes in kept_min))

    def _after(self, run: Run, onward: Run) -> Run:
        return run.part(0, run.last - run.stops[::-1].index(onward.stops[0])).then(onward)

    def _before(self, earlier: Run, run: Run) -> Run:
        return earlier.then(run.part(run.stops.index(earlier.stops[-1]), run.last))

    def run_on(self, run: Run, onward: Run, slack: int = 2) -> Run | None:
        shared = [
            stop for stop in run.stops[::-1][: slack + 1] if stop in onward.stops[: slack + 1]
        ]
        link = (
            Run((shared[0],))
            if shared
            else self._between(self._leaving(run, slack), self._entering(onward, slack))
        )
        return link and self._before(self._after(run, link), onward)

    def between(self, start_km: Floats, end_km: Floats) -> RoadPath | None:
        out = self._between(self._around(start_km), self._around(end_km))
        return self.with_return(out) if out else None

    def with_return(self, out: Run) -> RoadPath | None:
        """Back by the same roads as far as may be: by way of a point every kilometre or so."""
        points_km = self.points_km(out)[::-1]
        along_km = out.along_km[-1] - out.along_km[::-1]
        steps = max(round(along_km[-1] / RETURN_STEP_KM), 1)
        marks_km = np.linspace(0, along_km[-1], steps + 1)[1:]
        marked_stops = np.minimum(np.searchsorted(along_km, marks_km), out.last)
        back: Run | None = None
        for index in np.unique(marked_stops):
            starts = self._leaving(back, 2) if back else self._around(points_km[0], TERMINAL_KM)
            onward = self._between(starts, self._around(points_km[index], TERMINAL_KM))
            if onward:
                back = self._after(back, onward) if back else onward
            elif index == out.last:
                return None
        return RoadPath(out, back) if back else None

    def extended(self, path: RoadPath, point_km: Floats, slack: int = 1) -> RoadPath | None:
        """From its far end, to a point."""
        onward = self._between(self._leaving(path.out, slack), self._around(point_km))
        if onward is None:
            return None
        terminal = self._around(self.point_km[onward.stops[-1]], TERMINAL_KM)
        homeward = self._between(terminal, self._entering(path.back, slack + 1))
        if homeward is None:
            return None
        return RoadPath(self._after(path.out, onward), self._before(homeward, path.back))

    def linked(self, first: RoadPath, second: RoadPath, slack: int = 2) -> RoadPath | None:
        """The first's far end to the second's near end."""
        out = self.run_on(first.out, second.out, slack)
        back = out and self.run_on(second.back, first.back, slack)
        return RoadPath(out, back) if out and back else None

    def opposite(self, path: RoadPath, call: int) -> int:
        """The call of the way back that faces one of the way out."""
        if call in (0, path.out.last):
            return 0 if call else path.back.last
        away_km = np.linalg.norm(
            self.points_km(path.back) - self.point_km[path.out.stops[call]], axis=1
        )
        # Where a line passes a place twice, the pass that is as far along is meant.
        to_go_km = path.out.along_km[-1] - path.out.along_km[call]
        return int((away_km + 0.03 * np.abs(path.back.along_km - to_go_km)).argmin())

    def cut(self, path: RoadPath, first: int, last: int) -> RoadPath:
        """By calls of the way out. It may be a single stop, to be linked to something."""
        start, end = self.opposite(path, last), self.opposite(path, first)
        return RoadPath(path.out.part(first, last), path.back.part(min(start, end), end))

    def rerouted(
        self, path: RoadPath, first: int, last: int, via_km: Floats | None
    ) -> RoadPath | None:
        """Between two calls: by way of a point, or else as directly as may be."""
        head: RoadPath | None = self.cut(path, 0, first)
        if head and via_km is not None:
            head = self.extended(head, via_km)
        return head and self.linked(head, self.cut(path, last, path.out.last), slack=1)

    def skipping(self, run: Run, calls: set[int]) -> Run:
        """Without those of these calls that can be passed by."""
        result, kept = run.part(0, 0), 0
        for call in range(1, run.last + 1):
            if call not in calls or call == run.last:
                result, kept = result.then(self._non_stop(run.part(kept, call))), call
        return result

    def _non_stop(self, run: Run) -> Run:
        """It saves the stops' delays and no more, however quick the road is thought to be."""
        ends = run.stops[0], run.stops[-1]
        hop = self.roads.hop(*ends) if run.last > 1 else None
        if hop is None or hop.length_km > 1.1 * sum(run.hop_km) + 0.05:
            return run
        minutes = hop.minutes
        if hop.way is not None:
            without_stops_min = sum(run.hop_min) - (run.last - 1) * self.roads.paces.stop_min
            least_min = min(self.roads.least_min(hop.way), sum(run.hop_min))
            minutes = round(60 * max(without_stops_min, 0.7 * minutes, least_min)) / 60
        return Run(ends, (minutes,), (hop.length_km,))

    def path_of(self, route: Route) -> RoadPath | None:
        """A route of today's as one two-way line, by its main pattern."""
        main = Run.of(route.main_pattern)
        others = [p for p in route.patterns if p.direction != route.main_pattern.direction]
        for pattern in sorted(
            others, key=lambda values: -values.departures_per_hr * values.run_min
        ):
            if self.gap_km(path := RoadPath(main, Run.of(pattern))) <= LONGEST_GAP_KM:
                return path
        away_km = np.linalg.norm(self.points_km(main) - self.point_km[main.stops[0]], axis=1)
        if away_km[-1] <= LONGEST_GAP_KM and 0 < (turn := int(away_km.argmax())) < main.last:
            return RoadPath(main.part(0, turn), main.part(turn, main.last))
        return self.with_return(main)

    def diverted(self, path: RoadPath) -> RoadPath | None:
        """Round the closed roads that it runs along."""
        out, back = self._diverted(path.out), self._diverted(path.back)
        return RoadPath(out, back) if out and back else None

    def _diverted(self, run: Run) -> Run | None:
        """Where no road leads round, it ends short of the closure."""
        hops = zip(pairwise(run.stops), run.hop_km, strict=True)
        is_shut = [self.roads.is_closed(*ends, length_km) for ends, length_km in hops]
        cuts = [-1, *np.flatnonzero(is_shut).tolist(), run.last]
        parts = [run.part(cut + 1, end) for cut, end in pairwise(cuts) if end > cut + 1]
        if not parts:
            return None
        whole, *later = parts
        for part in later:
            ways = (self.run_on(whole, part, slack) for slack in DIVERSION_SLACKS)
            longer = max(whole, part, key=lambda found: found.along_km[-1])
            whole = next(filter(None, ways), longer)
        return whole

    def gap_km(self, path: RoadPath) -> float:
        """The farthest that a bus goes between its last stop one way and its first the other."""
        ends = self.point_km[[path.out.stops[-1], path.back.stops[-1]]]
        starts = self.point_km[[path.back.stops[0], path.out.stops[0]]]
        return float(np.linalg.norm(ends - starts, axis=1).max())
