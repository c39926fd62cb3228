"""Strip profiles: all that the model needs to know about the demand."""

from dataclasses import dataclass, replace

import numpy as np

from demand.arrays import Floats, Mask
from demand.site import Site
from optimizer.grid.paths import EAST_WEST, NORTH_SOUTH, Lattice
from optimizer.grid.routing import Loading, direct_trips, route

# A difference of sums leaves dust where there should be nothing, and dust would earn lines.
DUST = 1e-10


@dataclass(frozen=True)
class TripAccount:
    """Trips per hour. The four add up to the whole demand."""

    riding: float
    walked: float
    outside: float
    unserved: float

    @property
    def total(self) -> float:
        return self.riding + self.walked + self.outside + self.unserved


@dataclass(frozen=True, eq=False)
class Profiles:
    """Each array has one entry per strip: the rows south to north, then the columns west to east.

    In the model's symbols, `ends` is E, `boardings` B, `peak_per_km` P and `across_km` X.
    `end_legs` is first boardings plus final alightings, which the paper's appendix uses for B.
    `crossings[row, column]` is None when every row's lines cross every column's.
    """

    rows: int
    width_km: float
    length_km: Floats
    ends: Floats
    boardings: Floats
    end_legs: Floats
    peak_per_km: Floats
    across_km: Floats
    crossings: Mask | None
    ride_km: float
    transfers: float
    trips: TripAccount

    def scaled(self, factor: float) -> "Profiles":
        per_trip = ("ends", "boardings", "end_legs", "peak_per_km", "across_km")
        values = {
            name: getattr(self, name) * factor for name in (*per_trip, "ride_km", "transfers")
        }
        trips = TripAccount(*(count * factor for count in vars(self.trips).values()))
        return replace(self, **values, trips=trips)

    def by_axis(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return values[: self.rows], values[self.rows :]

    def crossed(self, values: Floats) -> Floats:
        """For each strip, the sum of `values` over the strips whose lines it crosses."""
        of_rows, of_columns = self.by_axis(values)
        if self.crossings is None:
            return np.repeat([of_columns.sum(), of_rows.sum()], [len(of_rows), len(of_columns)])
        return np.concatenate([self.crossings @ of_columns, of_rows @ self.crossings])


def strip_profiles(site: Site) -> Profiles:
    area, demand = site.area, site.demand
    in_row, in_column = _spans(site.served), _spans(site.served.T).T
    crossings = in_row & in_column
    origins, destinations = demand.ends()
    walked = demand.within_nodes().reshape(area.shape)
    gross_ends = origins + destinations

    def riding_ends(unserved_ends: Floats | float) -> Floats:
        ends = gross_ends - 2 * walked - unserved_ends
        return np.where(ends > DUST * gross_ends, ends, 0)

    def with_lines(ends: Floats) -> Mask:
        return crossings & np.outer(ends.any(axis=1), ends.any(axis=0))

    # Only a strip where somebody's ride starts or ends has lines to transfer on. Losing a strip
    # can strand more trips, so this repeats until none is lost.
    ends = riding_ends(0.0)
    centres_km = [(np.arange(count) + 0.5) * area.cell_km for count in area.shape]
    while True:
        usable = crossings if crossings.all() else with_lines(ends)
        routing = route(demand, Lattice(usable, *centres_km))
        ends = riding_ends(routing.unserved_ends)
        if crossings.all() or (with_lines(ends) == usable).all():
            break

    east_west = _cell_loads(routing.axes[EAST_WEST])
    north_south = _cell_loads(routing.axes[NORTH_SOUTH])
    strip_ends = np.concatenate([ends.sum(axis=1), ends.sum(axis=0)])
    boardings = np.concatenate([axis.boardings for axis in routing.axes])
    within_rows = direct_trips(demand, EAST_WEST) - walked.sum(axis=1)
    within_columns = direct_trips(demand, NORTH_SOUTH) - walked.sum(axis=0)
    direct = np.concatenate([within_rows, within_columns])
    middle = np.concatenate([axis.middle for axis in routing.axes])
    # Riders stop only where a strip's lines really cross theirs.
    across_rows = (north_south.sum(axis=0).T * crossings).sum(axis=1)
    across_columns = (east_west.sum(axis=0) * crossings).sum(axis=0)
    peak = np.concatenate([load.max(axis=(0, 2)) for load in (east_west, north_south)])

    riding = float(ends.sum() / 2)
    outside = site.flows.total - float(origins.sum())
    return Profiles(
        rows=area.rows,
        width_km=area.cell_km,
        length_km=np.concatenate([in_row.sum(axis=1), in_column.sum(axis=0)]) * area.cell_km,
        ends=strip_ends,
        boardings=boardings,
        end_legs=np.maximum(boardings + direct - middle, 0),
        peak_per_km=peak / area.cell_km,
        across_km=np.concatenate([across_rows, across_columns]) * area.cell_km,
        crossings=None if crossings.all() else crossings,
        ride_km=float(east_west.sum() + north_south.sum()) * area.cell_km,
        transfers=max(float(boardings.sum()) - riding, 0.0),
        trips=TripAccount(
            riding=riding,
            walked=float(walked.sum()),
            outside=outside if outside > DUST * site.flows.total else 0.0,
            unserved=float(routing.unserved_ends.sum() / 2),
        ),
    )


def _cell_loads(loading: Loading) -> Floats:
    """By direction, line and cell. A leg loads its end cells by half, and the rest in full."""
    no_riders_beyond_ends = ((0, 0), (0, 0), (1, 1))
    at_borders = np.pad(loading.segment_loads(), no_riders_beyond_ends)
    return (at_borders[:, :, :-1] + at_borders[:, :, 1:]) / 2


def _spans(served: Mask) -> Mask:
    """Each row from its first served cell to its last."""
    accumulate = np.logical_or.accumulate
    return accumulate(served, axis=1) & accumulate(served[:, ::-1], axis=1)[:, ::-1]
