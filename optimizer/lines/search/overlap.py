"""How far lines run along each other, counted quickly enough for the search to be charged for it.

A line is the squares that it passes, each with the way that it heads. `transit.line_shapes` has
the exact figure that a plan is reported by.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from demand.arrays import Ints
from transit.line_shapes import MADISON_2023
from transit.network import Route
from transit.roads.roads import Roads
from transit.trails import Trail, main_patterns

SQUARE_KM, STEP_KM, HEADINGS = 0.1, 0.05, 4
# The search keeps this share under what would draw a warning, since its count is rough.
ROOM_SHARE = 0.03
REMEMBERED_ROUTES = 2048


class Overlap:
    """Lines may repeat each other as much as today's, or those that planners have lately drawn."""

    def __init__(self, roads: Roads, todays: Sequence[Route], fixed: Sequence[Route]) -> None:
        self._roads = roads
        self._numbers: dict[tuple[int, ...], int] = {}
        self._by_hop: dict[tuple[int, int], list[int]] = {}
        self._squares_of = lru_cache(REMEMBERED_ROUTES)(self._of_route)
        self._fixed = [route for route in fixed if route.is_bus]
        repeated, passed = self._count([route for route in todays if route.is_bus])
        most_share = max(repeated / (passed or 1), MADISON_2023.overlap_percent / 100)
        self._most_share = (1 - ROOM_SHARE) * most_share

    def excess_km(self, routes: Sequence[Route]) -> float:
        """For these routes, beside the fixed ones."""
        repeated, passed = self._count([*routes, *self._fixed])
        return SQUARE_KM * max(repeated - self._most_share * passed, 0)

    def _count(self, routes: Sequence[Route]) -> tuple[int, int]:
        """How many squares the routes pass after another has, and how many in all."""
        passed = np.concatenate([np.zeros(0, int), *map(self._squares_of, routes)])
        is_passed = np.zeros(len(self._numbers), bool)
        is_passed[passed] = True
        return len(passed) - int(np.count_nonzero(is_passed)), len(passed)

    def _of_route(self, route: Route) -> Ints:
        passed: set[int] = set()
        for pattern in main_patterns(route):
            for ends in pairwise(pattern.stops.tolist()):
                if ends not in self._by_hop:
                    self._by_hop[ends] = self._of_hop(*ends)
                passed.update(self._by_hop[ends])
        return np.fromiter(passed, int, len(passed))

    def _of_hop(self, start: int, end: int) -> list[int]:
        roads, hop = self._roads, self._roads.hop(start, end)
        if hop is None:
            corners_km = roads.sites.point_km[[start, end]]
        elif hop.way is None:
            corners_km = roads.to_km(roads.points_of(hop))
        else:
            corners_km = roads.segments.end_km[hop.way]
        trail = Trail.along(corners_km, STEP_KM)
        turns = np.arctan2(*trail.heading.T) / (2 * np.pi)
        places = np.column_stack(
            [trail.point_km // SQUARE_KM, (turns * HEADINGS).round() % HEADINGS]
        )
        numbers = self._numbers
        return [numbers.setdefault(tuple(p), len(numbers)) for p in places.astype(int).tolist()]
