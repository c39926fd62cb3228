"""Send the trips from their own positions to their nearest stops, and along the lines.

The trips are those that ride in the model, so that the two costs can be compared. One whose
ends share a nearest stop walks by way of that stop.
"""

import time
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Floats, Ints, Matrix, matrix, sum_by
from demand.lattice import LatticeDemand, chunks
from demand.site import Site
from optimizer.grid.paths import Lattice
from optimizer.grid.routing import Routing, route
from transit.ridership import NEAR_KM


@dataclass(frozen=True, eq=False)
class NearestStopRiders:
    """In the units of the site's flows, before any scale."""

    routing: Routing
    trips: float
    unserved: float
    transfers: float
    walk_km: float
    near_shares: tuple[float, ...]
    seconds: float = 0.0


def nearest_stops(lattice: Lattice, x_km: Floats, y_km: Floats) -> tuple[Floats, Ints]:
    """The walk along the grid's streets to the nearest stop, and that stop's node."""
    row, column = _nearest(lattice.row_km, y_km), _nearest(lattice.column_km, x_km)
    rows, columns = np.nonzero(lattice.crossings)
    elsewhere = ~lattice.crossings[row, column]
    if elsewhere.any():
        stops = KDTree(np.column_stack([lattice.column_km[columns], lattice.row_km[rows]]))
        _, stop = stops.query(np.column_stack([x_km[elsewhere], y_km[elsewhere]]), p=1)
        row[elsewhere], column[elsewhere] = rows[stop], columns[stop]
    walk_km = np.abs(x_km - lattice.column_km[column]) + np.abs(y_km - lattice.row_km[row])
    return walk_km, row * len(lattice.column_km) + column


def _nearest(positions: Floats, values: Floats) -> Ints:
    return np.searchsorted((positions[1:] + positions[:-1]) / 2, values)


def assign(site: Site, lattice: Lattice) -> NearestStopRiders:
    started = time.perf_counter()
    riders = _riders(site)
    shape, nodes = lattice.crossings.shape, lattice.crossings.size
    walk_km, stop = nearest_stops(lattice, riders.x_km, riders.y_km)
    to_stop = matrix(riders.share, riders.place, stop, (site.flows.trips.shape[0], nodes))
    everyone = LatticeDemand(shape, to_stop, site.flows.trips).compact()
    demand = everyone.minus(riders.walked_between(stop, nodes))
    routing = route(demand, lattice)

    ends = sum_by(stop, riders.ends, nodes)
    unserved_ends = np.clip(routing.unserved_ends.ravel(), 0, ends)
    served = riders.ends * (1 - unserved_ends / np.where(ends > 0, ends, 1))[stop]
    trips = float(served.sum() / 2)
    by_bus = trips - float(demand.within_nodes().sum())
    boardings = sum(float(axis.on.sum()) for axis in routing.axes)
    return NearestStopRiders(
        routing=routing,
        trips=trips,
        unserved=float(unserved_ends.sum() / 2),
        transfers=max(boardings - by_bus, 0.0),
        walk_km=float(served @ walk_km),
        near_shares=tuple(
            float(riders.ends @ (walk_km <= reach_km) / riders.ends.sum()) for reach_km in NEAR_KM
        ),
        seconds=time.perf_counter() - started,
    )


@dataclass(frozen=True, eq=False)
class _Riders:
    """The spots inside the site, and the riding trip ends at each.

    A piece is the part of a place that lies in one cell. `walked[piece, piece]` is the trips
    between two pieces of the same cell, and `of_piece` is a spot's share of its piece.
    """

    place: Ints
    share: Floats
    x_km: Floats
    y_km: Floats
    ends: Floats
    piece: Ints
    of_piece: Floats
    walked: Matrix

    def walked_between(self, stop: Ints, nodes: int) -> Matrix:
        to_stop = matrix(self.of_piece, self.piece, stop, (self.walked.shape[0], nodes))
        return to_stop.T.tocsr() @ self.walked @ to_stop


@lru_cache(maxsize=4)
def _riders(site: Site) -> _Riders:
    spots, trips, cells = site.flows.spots, site.flows.trips, site.area.cells
    inside = site.cell >= 0
    place, share = spots.place[inside], spots.share[inside]
    keys, piece = np.unique(place.astype(int) * cells + site.cell[inside], return_inverse=True)
    pieces = len(keys)
    piece_share = sum_by(piece, share, pieces)
    to_piece = matrix(piece_share, keys // cells, np.arange(pieces), (trips.shape[0], pieces))
    walked = _within_cells(trips, to_piece, piece_share, keys, cells)

    share_inside = to_piece.sum(axis=1)
    ends_by_place = trips @ share_inside + trips.T @ share_inside
    walked_ends_by_piece = walked.sum(axis=0) + walked.sum(axis=1)
    of_piece = share / piece_share[piece]
    riding_ends = ends_by_place[place] * share - walked_ends_by_piece[piece] * of_piece
    return _Riders(
        place=place,
        share=share,
        x_km=site.x_km[inside],
        y_km=site.y_km[inside],
        ends=np.maximum(riding_ends, 0),
        piece=piece,
        of_piece=of_piece,
        walked=walked,
    )


def _within_cells(
    trips: Matrix, to_piece: Matrix, piece_share: Floats, keys: Ints, cells: int
) -> Matrix:
    """The trips between pieces of one cell. A piece's key is its place × `cells` + its cell."""
    piece_cell = keys % cells
    values, origins, destinations = [], [], []
    for places in chunks(trips, to_piece):
        # Trips from each place to each piece, kept where the place has a piece in that cell too.
        found = (trips[places] @ to_piece).tocoo()
        place = (found.row + places.start).astype(int)
        wanted = place * cells + piece_cell[found.col]
        origin = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        exists = keys[origin] == wanted
        values.append(found.data[exists] * piece_share[origin[exists]])
        origins.append(origin[exists])
        destinations.append(found.col[exists])
    shape = (len(keys), len(keys))
    return matrix(
        np.concatenate(values), np.concatenate(origins), np.concatenate(destinations), shape
    )
