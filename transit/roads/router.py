"""The cheapest way for a bus from any of some segments to any of some others."""

import heapq
import threading
from typing import NamedTuple

import numpy as np

from demand.arrays import Floats, Ints
from transit.compiling import compiled, inlined
from transit.roads.segments import NO_JUNCTION, Segments

# A square turn costs this, beyond its time: a line that turns less is easier to run and to learn.
TURN_MIN = 0.5
GENTLE_COSINE, U_TURN_COSINE = 0.87, -0.85
# A rough search gives up after so many segments, and more for each minute that it expects to drive.
ROUGH_SEGMENTS, ROUGH_SEGMENTS_PER_MIN = 1500, 300


class Ends(NamedTuple):
    """Segments to set out from, or to arrive by, each with what using it costs."""

    segments: Ints
    cost_min: Floats


class _Moves(NamedTuple):
    first: Ints
    onto: Ints
    cost_min: Floats


class _Scratch(NamedTuple):
    """Kept from one search to the next, which tidies up only what it touched."""

    cost_min: Floats
    came_from: Ints
    finish_min: Floats


class Router:
    def __init__(self, segments: Segments, moves: Ints, cost_min: Floats) -> None:
        """`cost_min` is by segment."""
        before, after = moves[np.lexsort((moves[:, 1], moves[:, 0]))].T
        cosine = (segments.heading[before] * segments.heading[after]).sum(axis=1)
        is_bend = (segments.junction[before] == NO_JUNCTION) & (after == before + 1)
        turn_min = np.where(is_bend | (cosine > GENTLE_COSINE), 0, TURN_MIN * (1 - cosine))
        step_km = np.linalg.norm(segments.start_km[after] - segments.end_km[before], axis=1)
        per_km = cost_min / np.maximum(segments.length_km, 1e-9)
        allowed = is_bend | (cosine > U_TURN_COSINE)

        first = np.searchsorted(before[allowed], np.arange(len(segments) + 1))
        self._moves = _Moves(first, after[allowed], (turn_min + step_km * per_km[after])[allowed])
        self._end_km, self.cost_min = segments.end_km, cost_min
        # Too high for the quickest roads, so a way may be a little dearer than the very cheapest.
        self._usual_min_per_km = float(np.quantile(per_km, 0.05)) if len(per_km) else 0.0
        self._rough_min_per_km = float(np.quantile(per_km, 0.4)) if len(per_km) else 0.0
        self._local = threading.local()

    def way(
        self,
        starts: Ends,
        finishes: Ends,
        most_min: float = np.inf,
        cost_min: Floats | None = None,
        *,
        is_rough: bool = False,
    ) -> Ints:
        """Its segments, the first being the one that it sets out from the end of. Empty for none.

        With a `cost_min` of its own, an infinite cost bars a segment and the ends may lie anywhere.
        A way that `is_rough` may be a few percent dearer, and a long one is found much sooner.
        One that leads far round is not found at all.
        """
        if not hasattr(self._local, "scratch"):
            count = len(self.cost_min)
            self._local.scratch = _Scratch(
                np.full(count, np.inf), np.full(count, -1), np.full(count, np.inf)
            )
        if not len(starts.segments) or not len(finishes.segments):
            return np.zeros(0, int)
        min_per_km = self._rough_min_per_km if is_rough else self._usual_min_per_km
        costs = self.cost_min if cost_min is None else cost_min
        return _search(
            self._moves,
            costs,
            self._end_km,
            _typed(starts),
            _typed(finishes),
            min_per_km if cost_min is None else 0.0,
            float(most_min),
            is_rough,
            self._local.scratch,
        )


def _typed(ends: Ends) -> Ends:
    return Ends(
        np.ascontiguousarray(ends.segments, np.int64), np.ascontiguousarray(ends.cost_min, float)
    )


@inlined
def _at_least_min(
    end_km: Floats, segment: int, heuristic: tuple[float, float, float, float]
) -> float:
    east_km, north_km, radius_km, min_per_km = heuristic
    away_km = np.sqrt((end_km[segment, 0] - east_km) ** 2 + (end_km[segment, 1] - north_km) ** 2)
    return max(away_km - radius_km, 0.0) * min_per_km


@compiled
def _search(
    moves: _Moves,
    segment_min: Floats,
    end_km: Floats,
    starts: Ends,
    finishes: Ends,
    min_per_km: float,
    most_min: float,
    is_rough: bool,
    scratch: _Scratch,
) -> Ints:
    """A*. A start is no finish until the way has moved on from it."""
    cost_min, came_from, finish_min = scratch
    east_km, north_km = end_km[finishes.segments, 0], end_km[finishes.segments, 1]
    radius_km = np.hypot(east_km - east_km.mean(), north_km - north_km.mean()).max()
    heuristic = (east_km.mean(), north_km.mean(), radius_km, min_per_km)
    for index, segment in enumerate(finishes.segments):
        finish_min[segment] = min(finish_min[segment], finishes.cost_min[index])
    heap = [(0.0, 0.0, 0) for _ in range(0)]
    touched = [0 for _ in range(0)]
    for index, segment in enumerate(starts.segments):
        if starts.cost_min[index] < cost_min[segment]:
            cost_min[segment] = starts.cost_min[index]
            touched.append(segment)
            ahead_min = _at_least_min(end_km, segment, heuristic)
            heapq.heappush(heap, (cost_min[segment] + ahead_min, cost_min[segment], segment))

    best, best_min = -1, most_min
    # Where no way leads to the finish, every road in the city would be tried.
    most_touched = (
        ROUGH_SEGMENTS + ROUGH_SEGMENTS_PER_MIN * heap[0][0] if is_rough and heap else np.inf
    )
    while heap and len(touched) < most_touched:
        hoped_min, so_far_min, segment = heapq.heappop(heap)
        if hoped_min >= best_min:
            break
        if so_far_min > cost_min[segment]:
            continue
        if came_from[segment] >= 0 and so_far_min + finish_min[segment] < best_min:
            best, best_min = segment, so_far_min + finish_min[segment]
        for move in range(moves.first[segment], moves.first[segment + 1]):
            onto = moves.onto[move]
            onto_min = so_far_min + moves.cost_min[move] + segment_min[onto]
            if onto_min < cost_min[onto] - 1e-9:
                cost_min[onto], came_from[onto] = onto_min, segment
                touched.append(onto)
                heapq.heappush(
                    heap, (onto_min + _at_least_min(end_km, onto, heuristic), onto_min, onto)
                )

    way = [0 for _ in range(0)]
    while best >= 0:
        way.append(best)
        best = came_from[best]
    for segment in touched:
        cost_min[segment], came_from[segment] = np.inf, -1
    for segment in finishes.segments:
        finish_min[segment] = np.inf
    return np.array(way[::-1], np.int64)
