"""Find the segments that cross one another, and those that lie near some points.

Shapely would need an object for each of millions of segments, at several times the memory.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Floats, Ints
from demand.limits import check_count
from transit.streets import limits
from transit.streets.assembly import Segments

PIECE_M = 30
MOST_PIECES = 10_000_000
BATCH = 500_000
# Lines that cross at less than this are two drawings of one road.
SHALLOW_DEG = 5


class Near(NamedTuple):
    """`foot` is the segment's nearest place to the point."""

    point: Ints
    segment: Ints
    foot: Floats
    gap_m: Floats


def as_complex(points: Floats) -> np.ndarray:
    return points[..., 0] + 1j * points[..., 1]


def _as_points(numbers: np.ndarray) -> Floats:
    return np.column_stack([numbers.real, numbers.imag])


class Nearness:
    """Segments are cut into short pieces, and the middles of those are searched."""

    def __init__(self, segments: Segments, name: str) -> None:
        self.segments = segments
        vertices = as_complex(segments.vertices)
        self.start = vertices[segments.tail]
        self.along = vertices[segments.head] - self.start
        length_m = np.abs(self.along)
        self.piece_m = max(PIECE_M, length_m.sum() / MOST_PIECES)
        counts = np.ceil(length_m / self.piece_m).astype(np.int32)
        self.owner = owner = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
        share = (np.arange(len(owner)) - (counts.cumsum() - counts)[owner] + 0.5) / counts[owner]
        middles = _as_points(self.start[owner] + share * self.along[owner])

        _, crowds = np.unique(as_complex(middles // self.piece_m), return_counts=True)
        what, mend = "pairs of lines close together", "Is it a map of streets?"
        check_count((crowds**2).sum(), limits.MAX_NEAR_PAIRS, what, name, mend)
        self.tree = KDTree(middles, balanced_tree=False)

    def crossings(self) -> tuple[Ints, Ints, Floats]:
        """Two segments with no vertex in common, and where they cross."""
        pieces = self.tree.query_pairs(self.piece_m, output_type="ndarray")
        batches = np.split(pieces, range(BATCH, len(pieces), BATCH))
        found = np.concatenate([self._crossing(self.owner[batch]) for batch in batches])
        one, other = np.unique(np.sort(found), axis=0).T
        share = self._share_to(one, other)
        return one, other, _as_points(self.start[one] + share * self.along[one])

    def _crossing(self, pairs: Ints) -> Ints:
        # Most pairs are neighbours on one line, so each test is made only on those that are left.
        for vertex in (self.segments.tail, self.segments.head):
            for others in (self.segments.tail, self.segments.head):
                one, other = pairs.T
                pairs = pairs[vertex[one] != others[other]]

        one, other = pairs.T
        turn = self.along[one].conj() * self.along[other]
        least_sine = np.sin(np.radians(SHALLOW_DEG))
        pairs = pairs[np.abs(turn.imag) > least_sine * np.abs(turn)]

        one, other = pairs.T
        is_within_one = np.abs(self._share_to(one, other) - 0.5) < 0.5
        is_within_other = np.abs(self._share_to(other, one) - 0.5) < 0.5
        return pairs[is_within_one & is_within_other]

    def _share_to(self, one: Ints, other: Ints) -> Floats:
        """How far along `one` the line through `other` is met."""
        across = self.along[other].conj()
        apart = self.start[other] - self.start[one]
        return (apart * across).imag / (self.along[one] * across).imag

    def near(self, points: Floats, within_m: float) -> Near:
        pairs = KDTree(points, balanced_tree=False).sparse_distance_matrix(
            self.tree, self.piece_m / 2 + within_m, output_type="ndarray"
        )
        count = len(self.start)
        point, segment = np.divmod(np.unique(pairs["i"] * count + self.owner[pairs["j"]]), count)
        offset, along = as_complex(points)[point] - self.start[segment], self.along[segment]
        to_foot = np.clip((offset / along).real, 0, 1) * along
        gap_m = np.abs(offset - to_foot)
        found = Near(point, segment, _as_points(self.start[segment] + to_foot), gap_m)
        return Near(*(values[gap_m <= within_m] for values in found))
