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
    start = [row_of.take(origin), column_of.take(origin)]
    end = [row_of.take(destination), column_of.take(destination)]
    # By the axis that is ridden first: whether the L's corner is a crossing.
    turns = [
        lattice.crossings.take(start[EAST_WEST] * columns + end[NORTH_SOUTH]),
        lattice.crossings.take(end[EAST_WEST] * columns + start[NORTH_SOUTH]),
    ]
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
    lines = len(crossings)
    # Many trips share a first and a last line, so each such pair is looked at once.
    keys, pair = np.unique(start[axis] * lines + end[axis], return_inverse=True)
    first_line, last_line = np.divmod(keys, lines)
    previous, following = _nearest_marks(crossings[first_line] & crossings[last_line])

    other = 1 - axis
    low = np.minimum(start[other], end[other])
    high = np.maximum(start[other], end[other])
    # Both of the numbers that mean "no such line" index the infinity at the end.
    km = np.append(lattice.along(axis), np.inf)
    for via in (following[pair, low], previous[pair, high]):
        overshoot_km = np.maximum(km[via] - km[high], km[low] - km[via])
        yield via.astype(int), 2 * np.maximum(overshoot_km, 0)


def _nearest_marks(is_marked: Mask) -> tuple[Ints, Ints]:
    """Along each row: the last mark up to each place, or -1; the first from it, or the length."""
    length = is_marked.shape[1]
    place = np.arange(length, dtype=np.int16)
    previous = np.maximum.accumulate(np.where(is_marked, place, -1), axis=1)
    backwards = np.where(is_marked, place, length)[:, ::-1]
    following = np.minimum.accumulate(backwards, axis=1)[:, ::-1]
    return previous, following
