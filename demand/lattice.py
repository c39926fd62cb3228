"""Demand between the nodes of a lattice: the model's cells, or a built network's stops."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from demand.arrays import Floats, Ints, Matrix, membership

# The most array entries that one step of a chunked computation may hold.
CHUNK_ENTRIES = 250_000
# Pairs go through dozens of array passes, which run much faster while they fit the CPU's cache.
PAIRS_AT_ONCE = 30_000


@dataclass(frozen=True, eq=False)
class LatticeDemand:
    """Node-to-node trips are `share.T @ trips @ share`, a product too large to form whole.

    `share[place, node]` adds up to less than one for a place that lies partly outside.
    """

    shape: tuple[int, int]
    share: Matrix
    trips: Matrix
    # The places are the nodes themselves, so `trips` is node to node already.
    is_compact: bool = False

    def compact(self) -> "LatticeDemand":
        """With more places than nodes, it is cheaper to make the nodes the places."""
        places, nodes = self.share.shape
        if places <= nodes:
            return self
        trips = (self.share.T.tocsr() @ self.trips @ self.share).tocsr()
        return LatticeDemand(self.shape, sparse.eye_array(nodes, format="csr"), trips, True)

    def minus(self, between_nodes: Matrix) -> "LatticeDemand":
        """Routing is linear, so trips can be taken out by adding them as negative demand."""
        if self.is_compact:
            return replace(self, trips=self.trips - between_nodes)
        at = np.unique(np.concatenate(between_nodes.nonzero()))
        return LatticeDemand(
            self.shape,
            sparse.vstack([self.share, membership(at, self.share.shape[1])], format="csr"),
            sparse.block_diag([self.trips, -between_nodes[at][:, at]], format="csr"),
        )

    def within_nodes(self) -> Floats:
        """For each node, the trips with both ends at it."""
        return self.trips.diagonal() if self.is_compact else trips_within(self.share, self.trips)

    def ends(self) -> tuple[Floats, Floats]:
        """Origins and destinations at each node, of the trips with both ends on the lattice."""
        inside = self.share.sum(axis=1)
        origins = self.share.T @ (self.trips @ inside)
        destinations = self.share.T @ (self.trips.T @ inside)
        return origins.reshape(self.shape), destinations.reshape(self.shape)

    def pairs(self) -> Iterator[tuple[Ints, Ints, Floats]]:
        """Origin nodes, destination nodes and trips, a chunk at a time."""
        if not self.trips.nnz:
            return
        from_node = self.trips if self.is_compact else self.share.T.tocsr() @ self.trips
        for nodes in chunks(from_node, self.share):
            block = (from_node[nodes] if self.is_compact else from_node[nodes] @ self.share).tocoo()
            step = max(PAIRS_AT_ONCE, self.share.shape[1])
            for part in (slice(start, start + step) for start in range(0, block.nnz, step)):
                yield block.row[part] + nodes.start, block.col[part], block.data[part]


def trips_within(share: Matrix, trips: Matrix) -> Floats:
    """For each column of `share`, the trips with both ends in it."""
    total = np.zeros(share.shape[1])
    for places in chunks(trips, share):
        total += (trips[places] @ share).multiply(share[places]).sum(axis=0)
    return total


def chunks(left: Matrix, right: Matrix) -> Iterator[slice]:
    """Runs of rows for which `left[rows] @ right` stays small."""
    per_row = np.minimum(np.diff(left.indptr) * (right.nnz / right.shape[0]), right.shape[1])
    chunk = np.cumsum(per_row) // CHUNK_ENTRIES
    edges = [0, *(np.flatnonzero(np.diff(chunk)) + 1), left.shape[0]]
    yield from itertools.starmap(slice, itertools.pairwise(edges))
