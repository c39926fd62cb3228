"""How far it is on foot along the streets, so that a river parts two stops."""

import heapq
from functools import lru_cache

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Floats, Ints
from demand.errors import InputError
from transit.compiling import compiled
from transit.streets.model import Streets
from transit.streets.samples import samples_along

STEP_KM = 0.02
# The streets say nothing of a point this far from them, nor of the way across a road or a square.
OFF_STREETS_KM, ACROSS_KM = 0.25, 0.05


class Footways:
    """Walkers go either way along any walkable link. Points are kilometres, as in the streets."""

    def __init__(self, streets: Streets) -> None:
        if not streets.walkable.any():
            raise InputError("None of the city's streets can be walked. Turn off walk_on_streets.")
        self.streets = streets
        self.samples = samples_along(streets, streets.walkable, STEP_KM)
        self.tree = KDTree(self.samples.point_km)
        links = np.flatnonzero(streets.walkable)
        tail = np.concatenate([streets.start[links], streets.end[links]])
        head = np.concatenate([streets.end[links], streets.start[links]])
        order = np.argsort(tail, kind="stable")
        self.first_arm = np.searchsorted(tail[order], np.arange(len(streets.junctions) + 1))
        self.arm_head = head[order].astype(np.int64)
        self.arm_km = np.tile(streets.length_km[links], 2)[order]

    def walks_km(
        self,
        source_km: Floats,
        target_km: Floats,
        pairs: tuple[Ints, Ints],
        longest_km: float,
        detour: float,
    ) -> Floats:
        """For pairs of a source and a target, in the order of their sources.

        A walk of over `longest_km` may be given as infinite. Where the streets say nothing, it is
        the straight line times `detour`.
        """
        source, target = pairs
        from_off_km, from_link, from_ends, from_ends_km = self._attached(source_km)
        to_off_km, to_link, to_ends, to_ends_km = self._attached(target_km)
        along_km = _through_junctions(
            (self.first_arm, self.arm_head, self.arm_km),
            (from_ends, from_ends_km),
            (to_ends, to_ends_km),
            np.searchsorted(source, np.arange(len(source_km) + 1)),
            target.astype(np.int64),
            float(longest_km),
        )
        same = np.flatnonzero(from_link[source] == to_link[target])
        direct_km = np.abs(from_ends_km[source[same], 0] - to_ends_km[target[same], 0])
        along_km[same] = np.minimum(along_km[same], direct_km)

        straight_km = np.hypot(*(source_km[source] - target_km[target]).T)
        off_km = from_off_km[source], to_off_km[target]
        is_straight = (np.maximum(*off_km) > OFF_STREETS_KM) | (straight_km < ACROSS_KM)
        return np.where(is_straight, detour * straight_km, off_km[0] + along_km + off_km[1])

    def _attached(self, points_km: Floats) -> tuple[Floats, Ints, Ints, Floats]:
        """How far each is from its nearest link; that link; its two ends; and how far those are."""
        off_km, sample = self.tree.query(points_km)
        streets, link = self.streets, self.samples.link[sample]
        along_km = self.samples.along_km[sample]
        ends = np.column_stack([streets.start[link], streets.end[link]]).astype(np.int64)
        return off_km, link, ends, np.column_stack([along_km, streets.length_km[link] - along_km])


footways_of = lru_cache(maxsize=2)(Footways)


@compiled
def _through_junctions(
    arms: tuple[Ints, Ints, Floats],
    sources: tuple[Ints, Floats],
    targets: tuple[Ints, Floats],
    first_pair: Ints,
    target: Ints,
    longest_km: float,
) -> Floats:
    """Dijkstra from each source. SciPy's would fill a row for every junction each time."""
    first_arm, arm_head, arm_km = arms
    (from_ends, from_km), (to_ends, to_km) = sources, targets
    found_km = np.empty(len(target))
    best_km = np.full(len(first_arm) - 1, np.inf)
    for source in range(len(from_ends)):
        heap = [(from_km[source, side], from_ends[source, side]) for side in range(2)]
        heapq.heapify(heap)
        touched = [junction for _, junction in heap]
        for km, junction in heap:
            best_km[junction] = min(km, best_km[junction])
        while heap:
            km, junction = heapq.heappop(heap)
            if km > best_km[junction]:
                continue
            for arm in range(first_arm[junction], first_arm[junction + 1]):
                onward_km, head = km + arm_km[arm], arm_head[arm]
                if onward_km < best_km[head] and onward_km <= longest_km:
                    best_km[head] = onward_km
                    touched.append(head)
                    heapq.heappush(heap, (onward_km, head))
        for pair in range(first_pair[source], first_pair[source + 1]):
            reached = target[pair]
            found_km[pair] = min(
                best_km[to_ends[reached, 0]] + to_km[reached, 0],
                best_km[to_ends[reached, 1]] + to_km[reached, 1],
            )
        for junction in touched:
            best_km[junction] = np.inf
    return found_km
