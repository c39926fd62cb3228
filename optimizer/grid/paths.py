"""The way that a trip takes through a lattice of lines, pair by pair."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from demand.arrays import Floats, Ints, Mask

EAST_WEST, NORTH_SOUTH = 0, 1
AXES = ("east_west", "north_south")
TIE_KM = 1e-9


@dataclass(frozen=True, eq=False)
class Lattice:
    """Rows and columns of lines. A line serves every crossing that it has, end to end."""

    crossings: Mask
    row_km: Floats
    column_km: Floats

    def along(self, axis: int) -> Floats:
        """The positions that a line of this axis passes."""
        return self.column_km if axis == EAST_WEST else self.row_km


@dataclass(frozen=True)
class Legs:
    """`share` of the trips of each `pair` ride line `line` of `axis` from `start` to `end`.

    `order` is 0 for a trip's first leg, 2 for its last and 1 between. A leg may have no length.
    """

    axis: int
    order: int
    pair: Ints | slice
    share: Floats
    line: Ints
    start: Ints
    end: Ints


def find_legs(lattice: Lattice, origin: Ints, destination: Ints) -> Iterator[Legs]:
    """The L-shaped routes that exist, shared evenly; with neither, the shortest with 3 legs."""
    columns = lattice.crossings.shape[1]
    # Indexed by axis: start[EAST_WEST] is the row, which is the line of that axis.
    row_of, column_of = np.divmod(np.arange(lattice.crossings.size), columns)
    start, end = ([row_of.take(node), column_of.take(node)] for node in (origin, destination))
    turns = [lattice.crossings.take(a[0] * columns + b[1]) for a, b in ((start, end), (end, start))]
    for first, second in ((EAST_WEST, NORTH_SOUTH), (NORTH_SOUTH, EAST_WEST)):
        # Most pairs have the route, so a share of zero is quicker than picking out the others.
        share = turns[first] * (1 - turns[second] / 2)
        yield Legs(first, 0, slice(None), share, start[first], start[second], end[second])
        yield Legs(second, 2, slice(None), share, end[second], start[first], end[first])

    stuck = np.flatnonzero(~(turns[0] | turns[1]))
    if len(stuck):
        yield from _three_legs(lattice, stuck, [s[stuck] for s in start], [e[stuck] for e in end])


def _three_legs(
    lattice: Lattice, stuck: Ints, start: list[Ints], end: list[Ints]
) -> Iterator[Legs]:
    options = [
        (axis, via, extra_km)
        for axis in (EAST_WEST, NORTH_SOUTH)
        for via, extra_km in _crossovers(lattice, axis, start, end)
    ]
    extra = np.array([extra_km for _, _, extra_km in options])
    shortest = np.isfinite(extra) & (extra <= extra.min(axis=0) + TIE_KM)
    ways = shortest.sum(axis=0)
    for (axis, via, _), taken in zip(options, shortest, strict=True):
        other = 1 - axis
        pair, share, via = stuck[taken], 1 / ways[taken], via[taken]
        first, last = start[axis][taken], end[axis][taken]
        yield Legs(axis, 0, pair, share, first, start[other][taken], via)
        yield Legs(other, 1, pair, share, via, first, last)
        yield Legs(axis, 2, pair, share, last, via, end[other][taken])


def _crossovers(
    lattice: Lattice, axis: int, start: list[Ints], end: list[Ints]
) -> Iterator[tuple[Ints, Floats]]:
    """For trips that begin and finish on `axis`: lines to cross over on, and the detour in km.

    Of the lines that meet both, the first from either side is offered. That finds the shortest
    route without a search, and treats a mirrored city alike.
    """
    crossings = lattice.crossings if axis == EAST_WEST else lattice.crossings.T
    lines, count = crossings.shape
    keys, key = np.unique(start[axis] * lines + end[axis], return_inverse=True)
    meets_both = crossings[keys // lines] & crossings[keys % lines]
    index = np.arange(count, dtype=np.int16)
    previous = np.maximum.accumulate(np.where(meets_both, index, -1), axis=1)
    following = np.minimum.accumulate(np.where(meets_both, index, count)[:, ::-1], axis=1)[:, ::-1]

    low, high = (
        np.minimum(start[1 - axis], end[1 - axis]),
        np.maximum(start[1 - axis], end[1 - axis]),
    )
    # Both -1 and `count`, which mean that there is no such line, index the infinity at the end.
    km = np.append(lattice.along(axis), np.inf)
    for via in (following[key, low].astype(int), previous[key, high].astype(int)):
        yield via, 2 * np.maximum(np.maximum(km[via] - km[high], km[low] - km[via]), 0)
