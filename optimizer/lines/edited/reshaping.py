"""Change where a route goes. Every pattern that passes the place is changed, and no other."""

from dataclasses import replace
from itertools import pairwise, product

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Floats, Mask
from demand.errors import InputError
from optimizer.lines.edited.drawing import drawn_patterns, end_to_end, marks_of
from optimizer.lines.edited.waypoints import NO_WAY, SAME_ROAD_KM, Trail, by_way_of
from optimizer.lines.edited.ways import Ways
from transit.network import Pattern, Route
from transit.roads.knots import MOST_APART_KM
from transit.roads.paths import LONGEST_GAP_KM, Run

# The two directions of a line may be a block apart, and still be at the same place.
SAME_PLACE_KM = 0.2
FACING_STOP_KM = 0.15
FARTHEST_GRIP_KM = 0.5
# How much of a line gives way on each side of a drag: times its distance, plus kilometres.
GIVES = ((0.8, 0.1), (1.5, 0.3), (2.5, 0.7), (3.5, 1.2))
SPUR_KM = 0.1
LAYING_MARKS_KM = 1.2
FAULT_PER_GIVE, STAYING_FAULT_KM = 0.2, 0.3
BESIDE_SHARE = 0.7
NOT_PLAIN = (
    "By the streets there, and their one-way rules, the line would {}. Drag it to another street, "
    "or drag a longer stretch of it."
)


class Reshaper:
    """Points are in the base map's kilometres. What cannot be done raises InputError."""

    def __init__(self, route: Route, ways: Ways) -> None:
        self.route, self.ways, self.base_map = route, ways, ways.base_map
        self.runs = [Run.of(pattern) for pattern in route.patterns]

    def dragged(self, at_km: Floats, to_km: Floats) -> Route:
        """Either direction may lead. If neither leaves a plain line, the drag is refused."""
        numbers, faults = list(range(len(self.runs))), []
        for order in (numbers, numbers[::-1])[: len(numbers)]:
            runs = self._dragged_runs(at_km, to_km, order)
            if not (fault := self._fault_of(runs)):
                return self._route_of(runs, "The line already takes the nearest road to there.")
            faults.append(fault)
        raise InputError(NOT_PLAIN.format(faults[0]))

    def _dragged_runs(self, at_km: Floats, to_km: Floats, order: list[int]) -> list[Run]:
        distance_km = float(np.linalg.norm(to_km - at_km))
        runs, lead, passes_km = list(self.runs), None, self._passes_km(at_km, SAME_PLACE_KM)
        for number in order:
            run = runs[number]
            untouched_km = run.along_km[-1]
            # From the far end, so that what is changed does not move the passes still to come.
            for pass_km in reversed(passes_km[number]):
                if not 0 < pass_km < untouched_km:
                    continue
                before = run
                run, untouched_km = self._detour(run, pass_km, to_km, distance_km, lead)
                if lead is None and run != before:
                    # The other patterns follow this one, so that both directions keep together.
                    lead, stops_km = Trail.of(run, self.ways), self._stops_km(run)
                    to_km = stops_km[np.linalg.norm(stops_km - to_km, axis=1).argmin()]
            runs[number] = run
        return runs

    def _fault_of(self, runs: list[Run]) -> str:
        """What the line would do that it does not now. It is empty for a plain change."""
        before, after = ([Trail.of(run, self.ways) for run in each] for each in (self.runs, runs))
        if any(
            new.looped_km > old.looped_km + SPUR_KM for old, new in zip(before, after, strict=True)
        ):
            return "loop over itself"
        if self._apart_km(after) > max(self._apart_km(before) + SPUR_KM, MOST_APART_KM):
            return "run its two directions far apart"
        return ""

    def _apart_km(self, trails: list[Trail]) -> float:
        """The farthest that one direction strays from the other. Zero for a one-way line."""
        pairs = list(zip(self.route.patterns, trails, strict=True))
        ways = [[t.points_km for p, t in pairs if p.direction == way] for way in (0, 1)]
        if not all(ways):
            return 0.0
        out, back = map(np.concatenate, ways)
        return float(max(KDTree(out).query(back)[0].max(), KDTree(back).query(out)[0].max()))

    def _detour(
        self, run: Run, pass_km: float, to_km: Floats, distance_km: float, lead: Trail | None
    ) -> tuple[Run, float]:
        """As little gives way as leaves no spur and keeps to the lead. With where that starts."""
        before = Trail.of(run, self.ways)
        at_km, looped_km = before.point_at(pass_km), before.looped_km
        # Among blocks, the quickest way to one point may still pass the place that was dragged.
        # Three points, side by side with the line, move a whole stretch of it.
        beside_km = [
            before.point_at(pass_km + side * BESIDE_SHARE * distance_km) + to_km - at_km
            for side in (-1, 0, 1)
        ]
        tried: list[tuple[float, Run, float]] = []
        for (times, more_km), points_km in product(GIVES, ([to_km], beside_km)):
            give_km = times * distance_km + more_km
            first = max(int(np.searchsorted(run.along_km, pass_km - give_km, "right")) - 1, 0)
            last = min(int(np.searchsorted(run.along_km, pass_km + give_km)), run.last)
            if len(points_km) > 1 and not all(_is_near_roads(self.ways, p) for p in points_km):
                continue
            found = by_way_of(self.ways, points_km, run.part(0, first), run.part(last, run.last))
            if found is None:
                continue
            after = Trail.of(found, self.ways)
            if not after.km_off(before) + before.km_off(after):
                if not tried:
                    return run, pass_km
                continue
            fault_km = max(after.retraced_km - before.retraced_km, 0)
            fault_km += max(after.looped_km - looped_km, 0)
            fault_km += after.km_off(before, lead) if lead else 0
            fault_km += STAYING_FAULT_KM * (after.away_km(at_km).min() < SAME_ROAD_KM)
            # A dead end takes a spur however much gives way, so giving way has its own price.
            tried.append((fault_km + FAULT_PER_GIVE * give_km, found, run.along_km[first]))
            if fault_km <= SPUR_KM:
                break
        if not tried:
            raise InputError(NO_WAY)
        return min(tried, key=lambda own: own[0])[1:]

    def extended(self, end_km: Floats, to_km: Floats) -> Route:
        runs = []
        for run, (starts, ends) in zip(self.runs, self._ends_at(end_km), strict=True):
            run = self._led_on(run, to_km, at_start=False) if ends else run
            runs.append(self._led_on(run, to_km, at_start=True) if starts else run)
        return self._route_of(runs, "The line already ends at the nearest stop to there.")

    def _led_on(self, run: Run, to_km: Floats, *, at_start: bool) -> Run:
        """The last stop or two may be on a loop for turning, and are given up if that is so."""
        before_km = Trail.of(run, self.ways).retraced_km
        tried = []
        for given_up in range(min(3, run.last)):
            if at_start:
                found = by_way_of(self.ways, [to_km], tail=run.part(given_up, run.last))
            else:
                found = by_way_of(self.ways, [to_km], head=run.part(0, run.last - given_up))
            if found and Trail.of(found, self.ways).retraced_km - before_km <= SPUR_KM:
                return found
            tried += [found] if found else []
        if not tried:
            raise InputError(NO_WAY)
        return tried[0]

    def shortened(self, end_km: Floats, to_km: Floats) -> Route:
        runs, dropped = [], set()
        for run, (starts, ends) in zip(self.runs, self._ends_at(end_km), strict=True):
            away_km = np.linalg.norm(self._stops_km(run) - to_km, axis=1)
            near = np.flatnonzero(away_km <= away_km.min() + FACING_STOP_KM)
            visits = np.split(near, np.flatnonzero(np.diff(near) > 1) + 1)
            calls = [int(visit[away_km[visit].argmin()]) for visit in visits]
            first, last = calls[0] if starts else 0, calls[-1] if ends else run.last
            dropped |= {*run.stops[:first], *run.stops[last + 1 :]}
            cut = run.part(first, last)
            # On a one-way loop, this direction does not come by the new end, and must be led to it.
            if starts != ends and cut.last and away_km.min() > LONGEST_GAP_KM:
                cut = self._led_on(cut, to_km, at_start=starts)
            runs.append(cut)
        pairs = zip(runs, self.runs, strict=True)
        runs = [_trimmed(run, dropped) if run == old else run for run, old in pairs]
        return self._route_of(runs, "The line already ends at that stop.")

    def with_stop(self, at_km: Floats) -> Route:
        runs = []
        for run, passes_km in zip(self.runs, self._passes_km(at_km, FACING_STOP_KM), strict=True):
            for pass_km in reversed(passes_km):
                hop = min(int(np.searchsorted(run.along_km, pass_km, "right")), run.last) - 1
                run = self.ways.with_stop(run, hop, at_km)
            runs.append(run)
        return self._route_of(runs, "There is no place for another stop there. Try farther along.")

    def without_stop(self, at_km: Floats, *, both_ways: bool) -> Route:
        called = {stop for run in self.runs for stop in run.stops}
        stop = self._nearest(called, at_km, FARTHEST_GRIP_KM)
        if stop is None:
            raise InputError(f"Line {self.route.name} has no stop near there.")
        pairs = list(zip(self.route.patterns, self.runs, strict=True))
        direction = next(pattern.direction for pattern, run in pairs if stop in run.stops)
        back = {
            called
            for pattern, run in pairs
            if pattern.direction != direction
            for called in run.stops
        }
        facing = self._nearest(back, at_km, FACING_STOP_KM) if both_ways else None

        runs = []
        for pattern, run in pairs:
            unwanted = stop if pattern.direction == direction else facing
            for call in reversed(
                [call for call, called in enumerate(run.stops) if called == unwanted]
            ):
                if 0 < call < run.last:
                    run = self.ways.without_stop(run, call)
                elif run.last:
                    run = run.part(0, call - 1) if call else run.part(1, run.last)
            runs.append(run)
        return self._route_of(runs, "Buses cannot pass that stop by. Drag the line instead.")

    def laid_on(self, roads: Ways) -> Route:
        """A straight route, on the roads that are nearest to it."""
        out = Run.of(self.route.main_pattern)
        marks_km = self._stops_km(out)[marks_of(out, LAYING_MARKS_KM)]
        usable = [point_km for point_km in marks_km if _is_near_roads(roads, point_km)]
        if len(usable) < 2:
            raise InputError(f"Too little of line {self.route.name} is near a road for buses.")
        patterns = drawn_patterns(roads, usable, self.route.headway_min, may_skip=True)
        return self._with_patterns(patterns)

    def _stops_km(self, run: Run) -> Floats:
        return self.base_map.to_km(self.base_map.points(run.stops))

    def _nearest(self, stops: set[int], point_km: Floats, within_km: float) -> int | None:
        ordered = sorted(stops)
        away_km = np.linalg.norm(
            self.base_map.to_km(self.base_map.points(ordered)) - point_km, axis=1
        )
        return ordered[away_km.argmin()] if away_km.min(initial=np.inf) <= within_km else None

    def _passes_km(self, point_km: Floats, beyond_nearest_km: float) -> list[list[float]]:
        trails = [Trail.of(run, self.ways) for run in self.runs]
        nearest_km = min(trail.away_km(point_km).min() for trail in trails)
        if nearest_km > FARTHEST_GRIP_KM:
            raise InputError(f"Line {self.route.name} does not pass there.")
        return [trail.passes_km(point_km, nearest_km + beyond_nearest_km) for trail in trails]

    def _ends_at(self, point_km: Floats) -> list[list[bool]]:
        """By pattern: whether it starts there, and whether it ends there."""
        ends_km = np.array([self._stops_km(run)[[0, -1]] for run in self.runs])
        away_km = np.linalg.norm(ends_km - point_km, axis=2)
        if away_km.min() > FARTHEST_GRIP_KM:
            raise InputError(f"Line {self.route.name} has no end there.")
        is_there = away_km <= away_km.min() + LONGEST_GAP_KM
        # Both ends of a very short line are near, but only a loop has both at one place.
        lengths_km = np.array([run.along_km[-1] for run in self.runs])
        is_short = lengths_km < 3 * LONGEST_GAP_KM
        is_there[is_short] &= (away_km == away_km.min(axis=1, keepdims=True))[is_short]
        return is_there.tolist()

    def _route_of(self, runs: list[Run], if_unchanged: str) -> Route:
        if [run.stops for run in runs] == [run.stops for run in self.runs]:
            raise InputError(if_unchanged)
        patterns = tuple(
            pattern if run == old else self._pattern_of(run, pattern)
            for pattern, old, run in zip(self.route.patterns, self.runs, runs, strict=True)
            if run.last
        )
        if {pattern.direction for pattern in patterns} != {
            pattern.direction for pattern in self.route.patterns
        }:
            raise InputError("That would leave nothing of the line. Delete it instead.")
        return self._with_patterns(patterns)

    def _with_patterns(self, patterns: tuple[Pattern, ...]) -> Route:
        """A long name that only told the two ends goes on telling them."""
        route = replace(self.route, patterns=patterns)
        is_named_so = self.route.long_name == end_to_end(self.route.patterns)
        return replace(route, long_name=end_to_end(patterns)) if is_named_so else route

    def _pattern_of(self, run: Run, old: Pattern) -> Pattern:
        run = _with_own_hops(run, Run.of(old))
        same_end = run.stops[-1] == old.stops[-1]
        return replace(
            run.as_pattern(old.direction, old.departures_per_hr),
            can_board=_carried_over(old.can_board, old, run, must=0),
            can_alight=_carried_over(old.can_alight, old, run, must=-1),
            headsign=old.headsign if same_end else self.base_map.stops.names[run.stops[-1]],
            shape=self.ways.shape_of(run),
        )


def _is_near_roads(roads: Ways, point_km: Floats) -> bool:
    try:
        return bool(roads.stops_near(point_km))
    except InputError:
        return False


def _with_own_hops(run: Run, old: Run) -> Run:
    """The roads give a hop the mean time of all its buses. One that a pattern had keeps its own."""
    had = dict(zip(pairwise(old.stops), zip(old.hop_min, old.hop_km, strict=True), strict=True))
    # A pattern may run one hop twice, each time with a time of its own.
    exact = set(zip(pairwise(old.stops), old.hop_min, strict=True))
    hops = [
        (minutes, length_km) if (ends, minutes) in exact else had.get(ends, (minutes, length_km))
        for ends, minutes, length_km in zip(
            pairwise(run.stops), run.hop_min, run.hop_km, strict=True
        )
    ]
    return Run(run.stops, *zip(*hops, strict=True))


def _trimmed(run: Run, dropped: set[int]) -> Run:
    """A pattern that turned back on the stretch that is cut off ends with the others."""
    kept = [call for call, stop in enumerate(run.stops) if stop not in dropped]
    return run.part(kept[0], kept[-1]) if kept else run.part(0, 0)


def _carried_over(allowed: Mask, old: Pattern, run: Run, must: int) -> Mask:
    """A bar on getting on or off stays with its stop, unless it was only for being at an end."""
    result = ~np.isin(run.stops, old.stops[1:-1][~allowed[1:-1]])
    result[must] = True
    return result
