"""Changes in trip time between two grids, by the grid model's nearest-stop rules.

Comparisons now ride any networks by choice: see `reports.compare`.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from demand.area import Area
from demand.arrays import Floats, Ints, sum_by
from demand.flows import Flows
from demand.projection import Projection
from optimizer._released.case import Result
from optimizer.grid.drawing.nearest_stop import nearest_stops
from optimizer.grid.paths import AXES, EAST_WEST, Lattice, find_legs
from optimizer.scenario.sections import Parameters

# The same seeded sample rides both networks, so chance falls out of the difference.
SAMPLE_TRIPS = 100_000
SQUARES_A_SIDE = 30
# A square with fewer sampled trips than this would show noise.
MIN_TRIPS_IN_SQUARE = 8


@dataclass(frozen=True)
class Ridden:
    """A stored result, with what is needed to ride its lines."""

    result: Result
    parameters: Parameters
    ground: dict[str, Any]

    @property
    def area(self) -> Area:
        area = self.result["area"]
        columns, rows = (round(area[side] / area["cell_km"]) for side in ("width_km", "height_km"))
        lon, lat = area["centre_lon"], area["centre_lat"]
        centre = None if lon is None else Projection(lon, lat)
        return Area(columns, rows, area["cell_km"], centre, area["rotation_deg"])


def time_changes(flows: Flows, before: Ridden, after: Ridden) -> dict[str, Any]:
    """Mean change in door-to-door minutes by where trips start, on squares of `before`'s area."""
    origin, destination = _sample(flows)
    change = _minutes(flows, after, origin, destination) - _minutes(
        flows, before, origin, destination
    )
    known = ~np.isnan(change)
    area = before.area
    square_km = area.cell_km * max(1, round(max(area.shape) / SQUARES_A_SIDE))
    x_km, y_km = _positions(flows, area, origin[known])
    columns, rows = (int(side / square_km) + 1 for side in (area.width_km, area.height_km))
    square = (y_km / square_km).astype(int) * columns + (x_km / square_km).astype(int)
    counts = np.bincount(square, minlength=rows * columns)
    mean = sum_by(square, change[known], rows * columns) / np.maximum(counts, 1)
    shown = np.where(counts >= MIN_TRIPS_IN_SQUARE, mean.round(2), np.array(None))
    compared = max(int(known.sum()), 1)
    return {
        "square_km": square_km,
        "change_min": shown.reshape(rows, columns).tolist(),
        "mean_change_min": float(change[known].sum() / compared),
        "share_faster": float((change[known] < -1).sum() / compared),
        "share_slower": float((change[known] > 1).sum() / compared),
    }


def _sample(flows: Flows) -> tuple[Ints, Ints]:
    """Origin and destination spots of trips drawn in proportion to the demand."""
    random = np.random.default_rng(0)
    pairs, spots = flows.trips.tocoo(), flows.spots
    pair = random.choice(pairs.nnz, SAMPLE_TRIPS, p=pairs.data / pairs.data.sum())
    order = np.argsort(spots.place, kind="stable")
    # A place's shares add up to one, so the k-th place present owns the stretch from k to k + 1.
    running = np.cumsum(spots.share[order])
    present = np.unique(spots.place)

    def spot_in(place: Ints) -> Ints:
        drawn = np.searchsorted(present, place) + random.uniform(1e-6, 1 - 1e-6, SAMPLE_TRIPS)
        return order[np.searchsorted(running, drawn)]

    return spot_in(pairs.row[pair]), spot_in(pairs.col[pair])


def _positions(flows: Flows, area: Area, spots: Ints) -> tuple[Floats, Floats]:
    x, y = flows.spots.x[spots], flows.spots.y[spots]
    return area.from_map(x, y) if flows.mapped else (x, y)


def _minutes(flows: Flows, ridden: Ridden, origin: Ints, destination: Ints) -> Floats:
    """NaN for a trip that does not ride: walked, outside, or with no route."""
    area, p = ridden.area, ridden.parameters
    lattice, headway_hr = _lattice(ridden.result["built"])
    ends = [_positions(flows, area, spots) for spots in (origin, destination)]
    (walk_km, start), (last_walk_km, end) = (nearest_stops(lattice, *at) for at in ends)
    hours = (walk_km + last_walk_km) / p.walk_speed_kmh
    routed = np.zeros(len(hours), bool)
    for legs in find_legs(lattice, start, end):
        has_stop = lattice.crossings if legs.axis == EAST_WEST else lattice.crossings.T
        clock_hr = lattice.along(legs.axis) / p.cruise_speed_kmh
        clock_hr = clock_hr + has_stop.cumsum(axis=1) * p.stop_delay_s / 3600
        ride_hr = np.abs(clock_hr[legs.line, legs.end] - clock_hr[legs.line, legs.start])
        wait_hr = headway_hr[legs.axis][legs.line] / 2 * (legs.start != legs.end)
        hours[legs.pair] += legs.share * (wait_hr + ride_hr)
        routed[legs.pair] |= legs.share > 0

    first_cell, last_cell = (area.cell_at(*at) for at in ends)
    used = np.array(ridden.ground["ends_per_hour"]) > 0
    merged = round(ridden.ground["square_km"] / area.cell_km)
    for cell in (first_cell, last_cell):
        routed &= (cell >= 0) & used[cell // area.columns // merged, cell % area.columns // merged]
    return np.where(routed & (first_cell != last_cell), 60 * hours, np.nan)


def _lattice(built: dict[str, Any]) -> tuple[Lattice, list[Floats]]:
    (row_km, row), (column_km, column) = (
        np.unique([stop[side] for stop in built["stops"]], return_inverse=True)
        for side in ("y_km", "x_km")
    )
    crossings = np.zeros((len(row_km), len(column_km)), bool)
    crossings[row, column] = True
    headway_hr = [np.zeros(len(row_km)), np.zeros(len(column_km))]
    for line in built["lines"]:
        axis = AXES.index(line["axis"])
        headway_hr[axis][(row, column)[axis][line["stops"][0]]] = line["headway_min"] / 60
    return Lattice(crossings, row_km, column_km), headway_hr
