"""Put a file's trips on the globe, and account for those that cannot be placed."""

from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from demand.arrays import Floats, Ints, Mask, matrix, sum_by
from demand.errors import InputError
from demand.flows import Flows, Spots
from demand.readers import names
from demand.readers.context import Context
from demand.readers.coordinates import to_lonlat
from demand.readers.evidence.sums import total_rows
from demand.readers.records import PointTrips, ZoneTrips
from demand.readers.zones import Zones
from demand.spread import KM_PER_DEGREE, Shapes, spread
from demand.wording import counted

UNKNOWN_IDS_LISTED = 10
# Past this many distinct points, near ones are merged: memory then stays flat as rows grow.
MAX_POINTS = 250_000
FIRST_MERGE_KM = 0.0125


@dataclass(frozen=True)
class Placed:
    """`x` and `y` are each place's centre. `unplaced` is trips by reason."""

    flows: Flows
    x: Floats
    y: Floats
    unplaced: dict[str, float]
    unknown_ids: list[tuple[str, float]] = field(default_factory=list)
    shapes: Shapes | None = None


def without_totals(records: ZoneTrips, unknown: Mask, name: str, context: Context) -> ZoneTrips:
    """A long table without the rows that sum others. Only `unknown` ids can be totals."""
    if not unknown.any():
        return records
    is_called = np.array(
        [lost and names.is_total(text) for text, lost in zip(records.ids, unknown, strict=True)]
    )
    totals = is_called[records.origin] | is_called[records.destination]
    totals |= total_rows(records.origin, records.destination, records.trips * ~totals, unknown)
    if totals.any():
        context.notes.warn(f"{name} has {counted(totals.sum(), 'row')} of totals, left out.")
    return replace(records, trips=records.trips * ~totals)


def place_zones(records: ZoneTrips, zones: Zones, name: str) -> Placed:
    unknown = zones.zone < 0
    blank = np.array([not text for text in records.ids])
    lost = unknown[records.origin] | unknown[records.destination]
    origin, destination, trips = (
        records.origin[lost],
        records.destination[lost],
        records.trips[lost],
    )
    no_id = blank[origin] | blank[destination]
    unplaced = {
        "a zone id is blank": float(trips[no_id].sum()),
        "an end is in an unknown zone": float(trips[~no_id].sum()),
        **records.period.left_out,
    }
    carried = sum_by(origin, trips, len(unknown))
    carried += sum_by(destination, trips * (origin != destination), len(unknown))
    carried *= unknown & ~blank
    worst = np.argsort(-carried, kind="stable")[:UNKNOWN_IDS_LISTED]
    unknown_ids = [(records.ids[i][:60], float(carried[i])) for i in worst if carried[i] > 0]

    kept = ~lost & (records.trips > 0)
    if not kept.any():
        examples = ", ".join(f'"{text}"' for text, _ in unknown_ids[:3])
        raise InputError(
            f"No trips in {name} can be placed: each has an end in a blank or unknown zone "
            f"({examples or 'all blank'}). Is it the right zones file?"
        )
    zone = zones.zone.astype(np.int32)
    origin, destination = zone[records.origin[kept]], zone[records.destination[kept]]
    is_used = np.zeros(len(zones.shapes), bool)
    is_used[origin] = is_used[destination] = True
    used, place = np.flatnonzero(is_used), np.cumsum(is_used, dtype=np.int32) - 1
    flows = Flows(
        matrix(records.trips[kept], place[origin], place[destination], (len(used), len(used))),
        spread(zones.shapes, used),
        mapped=True,
        zone_ids=tuple(zones.ids[index] for index in used) if zones.ids else None,
    )
    x, y = shapely.get_coordinates(shapely.centroid(zones.shapes[used])).T
    return Placed(flows, x, y, unplaced, unknown_ids, zones.shapes[used])


def place_points(records: PointTrips, name: str, context: Context) -> Placed:
    x, y, trips = records.x, records.y, records.trips
    blank = np.isnan(x + y).reshape(2, -1).any(axis=0)
    if not records.in_km:
        x, y = to_lonlat(x, y, None, name, context)(x, y)
    lost = np.isnan(x + y).reshape(2, -1).any(axis=0)
    unplaced = {
        "a coordinate is blank": float(trips[blank].sum()),
        "a position is 0, 0 or off the globe": float(trips[lost & ~blank].sum()),
        **records.period.left_out,
    }
    kept = ~lost & (trips > 0)
    if not kept.any():
        raise InputError(f"No trips in {name} can be placed: each lacks a usable coordinate.")
    ends = np.tile(kept, 2)
    x, y, trips = x[ends], y[ends], trips[kept]

    place = _merge(x, y, 1.0 if records.in_km else KM_PER_DEGREE, context)
    count, weight = int(place.max()) + 1, np.tile(trips, 2)
    first = np.empty(count, int)
    first[place] = np.arange(len(place))
    # Averaging offsets, not positions, leaves an unmerged point exactly where the file has it.
    x, y = (
        side[first]
        + sum_by(place, weight * (side - side[first][place]), count) / sum_by(place, weight, count)
        for side in (x, y)
    )
    origin, destination = place.reshape(2, -1)
    trips_between = matrix(trips, origin, destination, (count, count))
    return Placed(Flows(trips_between, Spots.at(x, y), not records.in_km), x, y, unplaced)


def _merge(x: Floats, y: Floats, km_per_unit: float, context: Context) -> Ints:
    """A place for each point: its own, or past the limit one per small square."""

    def squares(side_km: float) -> Ints:
        column, row = (
            np.clip(np.floor(side * (km_per_unit / side_km)), -(2**31), 2**31 - 1).astype(np.int64)
            for side in (x, y)
        )
        return (column << 32) + row

    def doubled(keys: Ints) -> Ints:
        """The squares of twice the side that hold these ones."""
        row = keys.astype(np.int32)
        return ((keys - row) >> 33 << 32) + (row >> 1)

    def distinct(keys: Ints) -> Ints:
        keys = np.sort(keys)
        return keys[np.append(True, keys[1:] != keys[:-1])]

    # A part that has too many points already spares sorting them all.
    side_km = 1e-5
    keys = squares(side_km)
    if (
        len(distinct(keys[: 2 * MAX_POINTS])) > MAX_POINTS
        or len(found := distinct(keys)) > MAX_POINTS
    ):
        side_km = FIRST_MERGE_KM
        found = distinct(squares(side_km))
        while len(found) > MAX_POINTS:
            side_km, found = 2 * side_km, distinct(doubled(found))
        keys = squares(side_km)
    if side_km >= FIRST_MERGE_KM:
        context.notes.read_as["merged"] = f"points within {side_km * 1000:g} m count as one"
    return np.searchsorted(found, keys).astype(np.int32)
