"""A way as points at even steps, to tell where two ways run along the same street."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Floats, Mask
from transit.geometry import flat_km
from transit.network import Network, Pattern, Route

STEP_KM = 0.025
# Wide enough for both carriageways of a divided road, and narrower than a block.
SAME_STREET_KM = 0.05
# Heading counts for so much that a street which crosses is never the same street.
KM_PER_HEADING = 0.06


@dataclass(frozen=True, eq=False)
class Trail:
    """Points at even steps along a way, each with the heading there."""

    point_km: Floats
    heading: Floats

    @classmethod
    def along(cls, corners_km: Floats, step_km: float = STEP_KM) -> "Trail":
        along_km = np.append(0, np.linalg.norm(np.diff(corners_km, axis=0), axis=1).cumsum())
        marks_km = np.linspace(0, along_km[-1], max(round(along_km[-1] / step_km), 1) + 1)
        marks = np.column_stack([np.interp(marks_km, along_km, side) for side in corners_km.T])
        steps = np.diff(marks, axis=0)
        lengths_km = np.maximum(np.linalg.norm(steps, axis=1), 1e-12)
        return cls(marks[:-1] + steps / 2, steps / lengths_km[:, None])

    @classmethod
    def joined(cls, trails: list["Trail"]) -> "Trail":
        points_km, headings = zip(*((t.point_km, t.heading) for t in trails), strict=True)
        return cls(np.concatenate(points_km), np.concatenate(headings))

    def __len__(self) -> int:
        return len(self.point_km)

    def places(self, way: int = 1) -> Floats:
        """Near each other only where they head the same way. A `way` of -1 turns them round."""
        return np.column_stack([self.point_km, way * KM_PER_HEADING * self.heading])

    def runs_along(self, other: "Trail", way: int = 1, within_km: float = SAME_STREET_KM) -> Mask:
        """By point: whether the other runs the same street there, the same `way` or back."""
        tree = KDTree(other.places(way))
        return np.isfinite(tree.query(self.places(), distance_upper_bound=within_km)[0])


def near_any(points: KDTree, others: Floats, within_km: float) -> Mask:
    """By point. Where the points are a whole city's, this is far quicker than asking for each."""
    is_near = np.zeros(points.n, bool)
    pairs = KDTree(others).sparse_distance_matrix(points, within_km, output_type="ndarray")
    is_near[pairs["j"][pairs["v"] < within_km]] = True
    return is_near


def main_patterns(route: Route) -> list[Pattern]:
    """The one with the most service in each direction."""
    ways = ([p for p in route.patterns if p.direction == way] for way in (0, 1))
    return [max(way, key=lambda p: p.departures_per_hr * p.run_min) for way in ways if way]


def trails_of(network: Network, route: Route, latitude: float) -> list[Trail]:
    ways = (network.path_of(pattern).points for pattern in main_patterns(route))
    return [Trail.along(flat_km(way, latitude) if network.mapped else way) for way in ways]
