"""Load all trips on a lattice, without a nodes × nodes array wherever that can be avoided."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from demand.arrays import Floats, Ints, Mask, Matrix, membership, sum_by
from demand.lattice import CHUNK_ENTRIES, LatticeDemand, trips_within
from optimizer.grid.paths import EAST_WEST, NORTH_SOUTH, Lattice, find_legs


@dataclass(frozen=True, eq=False)
class Loading:
    """Riders who get `on` and `off` the lines of one axis: [direction, line, position].

    Direction 0 runs east or north. `middle` counts each line's legs between two transfers.
    """

    on: Floats
    off: Floats
    middle: Floats

    @classmethod
    def empty(cls, lines: int, positions: int) -> "Loading":
        shape = (2, lines, positions)
        return cls(on=np.zeros(shape), off=np.zeros(shape), middle=np.zeros(lines))

    @property
    def boardings(self) -> Floats:
        return self.on.sum(axis=(0, 2))

    def segment_loads(self) -> Floats:
        """Riders between each position and the next: [direction, line, segment]."""
        aboard = np.cumsum(self.on - self.off, axis=2)[:, :, :-1]
        # Summed from the wrong end, the backward load comes out with its sign turned.
        aboard[1] *= -1
        return np.maximum(aboard, 0)


@dataclass(frozen=True, eq=False)
class Routing:
    """`unserved_ends` is by node: origins plus destinations of the trips that have no route."""

    axes: tuple[Loading, Loading]
    unserved_ends: Floats


def route(demand: LatticeDemand, lattice: Lattice) -> Routing:
    rows, columns = demand.shape
    axes = Loading.empty(rows, columns), Loading.empty(columns, rows)
    routing = Routing(axes, np.zeros(demand.shape))
    # Sums pay off where one pair of places stands for many pairs of nodes.
    if not demand.is_compact:
        first, mixed = _split(demand, lattice.crossings)
        for axis in (EAST_WEST, NORTH_SOUTH):
            _add_by_sums(routing.axes[axis], demand, axis, first[axis], first[1 - axis])
        demand = replace(demand, trips=mixed)
    for origin, destination, trips in demand.pairs():
        _add_by_pairs(routing, lattice, origin, destination, trips)
    return routing


def direct_trips(demand: LatticeDemand, axis: int) -> Floats:
    """For each line of the axis, the trips with both ends on it."""
    line = np.divmod(np.arange(demand.share.shape[1]), demand.shape[1])[axis]
    return trips_within(demand.share @ membership(line, demand.shape[axis]), demand.trips)


def _split(demand: LatticeDemand, crossings: Mask) -> tuple[list[Matrix], Matrix]:
    """The trips that start on each axis, for pairs of places whose trips all route alike.

    The other pairs, which the outline cuts through or which need three legs, come second.
    """
    trips = demand.trips
    if crossings.all():
        return [trips / 2, trips / 2], sparse.csr_array(trips.shape)

    row, column = np.divmod(demand.share.indices, demand.shape[1])
    south, north = _extent(demand.share, row)
    west, east = _extent(demand.share, column)
    # The crossings south-west of each corner, from which those in any box follow.
    summed = crossings.cumsum(axis=0).cumsum(axis=1)
    summed = np.pad(summed, ((1, 0), (1, 0))).astype(np.int32)

    def corners(row_of: Ints, column_of: Ints) -> tuple[Mask, Mask]:
        """Whether all, and whether none, of the possible corners are crossings."""
        s, n, w, e = south[row_of], north[row_of], west[column_of], east[column_of]
        found = summed[n, e] - summed[s, e] - summed[n, w] + summed[s, w]
        return found == (n - s) * (e - w), found == 0

    def part(share: Floats | Mask) -> Matrix:
        taken = sparse.csr_array(
            (trips.data * share, trips.indices.copy(), trips.indptr.copy()), trips.shape
        )
        taken.eliminate_zeros()
        return taken

    origin = np.repeat(np.arange(trips.shape[0]), np.diff(trips.indptr))
    destination = trips.indices
    all_row_first, none_row_first = corners(origin, destination)
    all_column_first, none_column_first = corners(destination, origin)
    either_way = all_row_first & all_column_first
    only_row_first = all_row_first & none_column_first & ~either_way
    only_column_first = all_column_first & none_row_first & ~either_way
    first = [part(either_way / 2 + only_row_first), part(either_way / 2 + only_column_first)]
    return first, part(~(either_way | only_row_first | only_column_first))


def _extent(share: Matrix, index: Ints) -> tuple[Ints, Ints]:
    """For each place, the half-open range of `index` over its nodes."""
    low, high = np.zeros((2, share.shape[0]), np.int32)
    present = np.diff(share.indptr) > 0
    starts = share.indptr[:-1][present]
    low[present] = np.minimum.reduceat(index, starts)
    high[present] = np.maximum.reduceat(index, starts) + 1
    return low, high


def _add_by_sums(
    loading: Loading, demand: LatticeDemand, axis: int, first: Matrix, second: Matrix
) -> None:
    """Add the legs on `axis` of the trips that ride it `first`, and of those that ride it second.

    A first leg depends only on the origin and on how far along the destination lies, so running
    sums along each line count them all. A second leg is its mirror image.
    """
    _, lines, positions = loading.on.shape
    share = demand.share.tocoo()
    where = np.divmod(share.col, demand.shape[1])
    line, position = where[axis], where[1 - axis]
    along = sparse.csr_array((share.data, (share.row, position)), (share.shape[0], positions))
    going_to, coming_from = first @ along, second.T.tocsr() @ along

    keys, key = np.unique(share.row.astype(int) * lines + line, return_inverse=True)
    on_line = sparse.csr_array((share.data, (key, position)), (len(keys), positions))
    step = max(1, CHUNK_ENTRIES // positions)
    for begin in range(0, len(keys), step):
        place, own_line = np.divmod(keys[begin : begin + step], lines)
        by_line = membership(own_line, lines).T
        here = on_line[begin : begin + step].toarray()
        for start, end in ((here, going_to[place].toarray()), (coming_from[place].toarray(), here)):
            loading.on[0] += by_line @ (start * _after(end))
            loading.off[0] += by_line @ (end * _before(start))
            loading.on[1] += by_line @ (start * _before(end))
            loading.off[1] += by_line @ (end * _after(start))


def _before(values: Floats) -> Floats:
    total = np.zeros_like(values)
    np.cumsum(values[:, :-1], axis=1, out=total[:, 1:])
    return total


def _after(values: Floats) -> Floats:
    return _before(values[:, ::-1])[:, ::-1]


def _add_by_pairs(
    routing: Routing, lattice: Lattice, origin: Ints, destination: Ints, trips: Floats
) -> None:
    routed = origin == destination
    for legs in find_legs(lattice, origin, destination):
        loading = routing.axes[legs.axis]
        _, lines, positions = loading.on.shape
        riders = trips[legs.pair] * legs.share * (legs.start != legs.end)
        direction = legs.end < legs.start
        line_start = (direction * lines + legs.line) * positions
        for counts, position in ((loading.on, legs.start), (loading.off, legs.end)):
            counts += sum_by(line_start + position, riders, counts.size).reshape(counts.shape)
        if legs.order == 0:
            routed[legs.pair] |= legs.share > 0
        elif legs.order == 1:
            loading.middle[:] += sum_by(legs.line, riders, lines)
    ends = routing.unserved_ends.reshape(-1)
    for node in (origin, destination):
        ends += sum_by(node[~routed], trips[~routed], ends.size)
