"""Whether a bus can turn round where a line ends."""

import numpy as np
from scipy.spatial import KDTree

from transit.network import Network
from transit.roads.paths import TERMINAL_KM, RoadPath
from transit.roads.roads import Roads
from transit.roads.router import TURN_MIN, Ends

# Once round a large block, with a turn at each of its corners and a few to spare.
LONGEST_TURN_KM, MOST_TURNS = 1.5, 6


class Terminals:
    """A bus can turn where today's buses end, or where roads lead it round with no U-turn."""

    def __init__(self, roads: Roads, today: Network | None) -> None:
        self.roads = roads
        patterns = [p for r in today.routes if r.is_bus for p in r.patterns] if today else []
        ends = [stop for pattern in patterns for stop in pattern.stops[[0, -1]].tolist()]
        self._todays = KDTree(roads.sites.point_km[ends])
        self._open_km = np.where(np.isinf(roads.router.cost_min), np.inf, roads.segments.length_km)
        self._known: dict[tuple[int, int], bool] = {}

    def lacking_turn(self, path: RoadPath) -> list[int]:
        """The last stops, of its two directions, from which no bus can start back."""
        ends = ((path.out.stops[-1], path.back.stops[0]), (path.back.stops[-1], path.out.stops[0]))
        for pair in ends:
            if pair not in self._known:
                self._known[pair] = self._can_turn(*pair)
        return [pair[0] for pair in ends if not self._known[pair]]

    def _can_turn(self, last: int, first: int) -> bool:
        sites = self.roads.sites
        if last == first or self._todays.query(sites.point_km[last])[0] <= TERMINAL_KM:
            return True
        arriving, leaving = (np.array(sites.approaches[site], int) for site in (last, first))
        way = self.roads.router.way(
            Ends(arriving, np.zeros(len(arriving))),
            Ends(leaving, np.zeros(len(leaving))),
            LONGEST_TURN_KM + MOST_TURNS * TURN_MIN,
            cost_min=self._open_km,
        )
        return bool(len(way)) and self.roads.steps_km(way).sum() <= LONGEST_TURN_KM
