"""Roads that a planner has shut to buses: where each lies, and which ways run along it."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Floats, Ints, Mask
from demand.errors import InputError
from transit.roads.router import Ends, Router
from transit.roads.segments import Segments
from transit.trails import Trail

# Each one's name, with one point on it or the two ends of a stretch, as longitude and latitude.
Closed = tuple[tuple[str, tuple[tuple[float, float], ...]], ...]

FARTHEST_KM = 0.06
# Both carriageways are shut. A way is held to less, so that one which turns off before is not.
SHUT_KM, RUN_KM = 0.035, 0.02
FINE_STEP_KM = 0.01
MOST_WINDING = 2.0


@dataclass(frozen=True, eq=False)
class Closure:
    name: str
    corners_km: Floats

    def _along(self, trail: Trail, within_km: float) -> Mask:
        shut = Trail.along(self.corners_km, FINE_STEP_KM)
        return trail.runs_along(shut, 1, within_km) | trail.runs_along(shut, -1, within_km)

    def shuts(self, segments: Segments) -> Mask:
        return self._along(Trail(segments.middle_km, segments.heading), SHUT_KM)

    def is_run_by(self, corners_km: Floats) -> bool:
        low, high = self.corners_km.min(axis=0) - RUN_KM, self.corners_km.max(axis=0) + RUN_KM
        if (corners_km.max(axis=0) < low).any() or (corners_km.min(axis=0) > high).any():
            return False
        return bool(self._along(Trail.along(corners_km, FINE_STEP_KM), RUN_KM).any())


def closure_of(name: str, ends_km: Floats, segments: Segments, router: Router) -> Closure:
    """A stretch follows the shortest road between its ends, whichever way that may be driven."""
    tree = KDTree(segments.middle_km)
    away_km, nearest = tree.query(ends_km)
    if away_km.max() > FARTHEST_KM:
        raise InputError(
            f'"{name}" is on no road that a bus may use: the nearest is '
            f"{1000 * away_km.max():,.0f} m away. Put it on the road that is to be shut."
        )
    apart_km = float(np.linalg.norm(ends_km[-1] - ends_km[0]))
    if apart_km < FARTHEST_KM:
        return Closure(name, _corners_km(segments, nearest[:1]))

    def around(end: int) -> Ends:
        near = np.array(tree.query_ball_point(ends_km[end], away_km[end] + SHUT_KM))
        return Ends(near, 2 * np.linalg.norm(segments.end_km[near] - ends_km[end], axis=1))

    ways = [
        router.way(around(a), around(b), cost_min=segments.length_km) for a, b in ((0, 1), (1, 0))
    ]
    lengths_km = [segments.length_km[way].sum() if len(way) else np.inf for way in ways]
    if min(lengths_km) > MOST_WINDING * apart_km + FARTHEST_KM:
        raise InputError(
            f'No one road leads between the two ends of "{name}". Shut it in shorter stretches.'
        )
    return Closure(name, _corners_km(segments, ways[int(np.argmin(lengths_km))][1:]))


def _corners_km(segments: Segments, way: Ints) -> Floats:
    return np.vstack([segments.start_km[way[0]], segments.end_km[way]])
