"""How far, and for how long, an empty bus drives from the end of one trip to the next's start."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from demand.arrays import Floats
from transit.geometry import flat_km
from transit.streets.model import Streets

DETOUR = 1.3
FREE_KM = 0.2
# A stop that is farther than this from every junction is off the streets.
ON_STREETS_KM = 0.2
# A road that is so many times the straight distance is taken for a gap in the streets.
MOST_ROAD_DETOUR = 4


@dataclass(frozen=True)
class Deadheads:
    """A deadhead covers 1.3 times the straight distance, or its road where that is longer."""

    speed_kmh: float = 30
    streets: Streets | None = None

    def km_between(self, starts: Floats, ends: Floats) -> Floats:
        """`[start, end]`, for longitudes and latitudes."""
        if not len(starts) or not len(ends):
            return np.zeros((len(starts), len(ends)))
        latitude = float(starts[0, 1])
        straight_km = cdist(flat_km(starts, latitude), flat_km(ends, latitude))
        length_km = DETOUR * straight_km
        if self.streets:
            road_km = _roads_of(self.streets).km_between(starts, ends)
            is_known = road_km <= MOST_ROAD_DETOUR * straight_km
            length_km = np.where(is_known, np.maximum(road_km, length_km), length_km)
        return np.where(straight_km <= FREE_KM, 0, length_km)

    def seconds(self, length_km: Floats) -> Floats:
        return np.ceil(3600 * length_km / self.speed_kmh)


class _Roads:
    """The largest set of junctions that a bus can drive between, with any distances found."""

    def __init__(self, streets: Streets) -> None:
        self.streets = streets
        forwards, backwards = streets.bus_forwards, streets.bus_backwards
        start = np.concatenate([streets.start[forwards], streets.end[backwards]])
        end = np.concatenate([streets.end[forwards], streets.start[backwards]])
        length_km = np.concatenate([streets.length_km[forwards], streets.length_km[backwards]])
        # A sparse matrix would add up the lengths of two links between the same junctions.
        shortest_first = np.argsort(length_km, kind="stable")
        ends = np.column_stack([start, end])[shortest_first]
        links = shortest_first[np.unique(ends, axis=0, return_index=True)[1]]
        count = len(streets.junctions)
        self.graph = sparse.csr_array(
            (length_km[links] + 1e-9, (start[links], end[links])), shape=(count, count)
        )
        _, part = connected_components(self.graph, connection="strong")
        self.junctions = np.flatnonzero(part == np.bincount(part).argmax())
        self.tree = KDTree(streets.to_km(streets.junctions[self.junctions]))
        self._known_km: dict[int, dict[int, float]] = {}

    def km_between(self, starts: Floats, ends: Floats) -> Floats:
        """Infinite where either stop is off the streets."""
        firsts, lasts = self._nearest(starts), self._nearest(ends)
        wanted = sorted(set(lasts) - {-1})
        for first in set(firsts) - {-1}:
            known_km = self._known_km.setdefault(first, {})
            if not known_km.keys() >= set(wanted):
                found_km = dijkstra(self.graph, indices=first)[wanted]
                known_km.update(zip(wanted, found_km.tolist(), strict=True))
        rows = (self._known_km.get(first, {}) for first in firsts)
        return np.array([[row.get(last, np.inf) for last in lasts] for row in rows])

    def _nearest(self, points: Floats) -> list[int]:
        away_km, nearest = self.tree.query(self.streets.to_km(points))
        return np.where(away_km <= ON_STREETS_KM, self.junctions[nearest], -1).tolist()


_roads_of = lru_cache(maxsize=2)(_Roads)
