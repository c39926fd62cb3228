"""Leave out the streets that no bus, or no walker, could reach from the rest."""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from demand.arrays import Floats, Ints, Mask, sum_by
from transit.streets.assembly import Draft, groups
from transit.streets.model import RoadClass, Streets

# An island this large beside the largest is a town of its own.
TOWN_SHARE = 0.25
STOP_REACH_KM = 0.05


@dataclass(frozen=True)
class Dropped:
    """Of roads for buses. `lines` are the links themselves, to be drawn."""

    islands: int
    km: float
    islands_kept_for_stops: int
    lines: list[Floats]


def without_islands(draft: Draft, stops: Floats) -> tuple[Draft, Dropped]:
    streets = draft.streets
    island = _islands(streets, streets.drivable)
    km = sum_by(island, streets.length_km * streets.drivable, len(streets.junctions))
    is_town = km >= TOWN_SHARE * km.max()
    has_stop = np.zeros(len(km), bool)
    has_stop[island[_links_at(streets, stops, streets.drivable & ~is_town[island])]] = True
    is_kept = streets.drivable & (is_town | has_stop)[island]
    is_lost = streets.drivable & ~is_kept
    dropped = Dropped(
        islands=len(np.unique(island[is_lost])),
        km=float(streets.length_km[is_lost].sum()),
        islands_kept_for_stops=int(has_stop.sum()),
        lines=[streets.points_of(link) for link in np.flatnonzero(is_lost).tolist()],
    )

    # A street behind a bollard is of no use to a bus, but people live and walk there.
    is_used = is_kept | streets.walkable
    land = _islands(streets, is_used)
    is_reached = is_used & np.isin(land, land[is_kept])
    changed = replace(
        streets,
        bus_forwards=streets.bus_forwards & is_kept,
        bus_backwards=streets.bus_backwards & is_kept,
        road_class=np.where(is_kept, streets.road_class, RoadClass.PATH).astype(np.int8),
    )
    return replace(draft, streets=changed).only(np.flatnonzero(is_reached)), dropped


def _islands(streets: Streets, is_used: Mask) -> Ints:
    size = len(streets.junctions)
    return groups(streets.start[is_used], streets.end[is_used], size)[streets.start]


def _links_at(streets: Streets, stops: Floats, is_wanted: Mask) -> Ints:
    """The wanted links that are some stop's nearest road."""
    if not len(stops) or not is_wanted.any():
        return np.empty(0, int)
    _, nearest = nearest_links(streets, stops, streets.drivable, STOP_REACH_KM)
    return nearest[is_wanted[nearest]]


def nearest_links(
    streets: Streets, stops: Floats, among: Mask, reach_km: float
) -> tuple[Ints, Ints]:
    """The stops that have one of these links within reach, and the nearest link of each."""
    stops_km = streets.to_km(stops)
    gap_km, _ = KDTree(stops_km).query(streets.points_km[streets.first_point[:-1]])
    near = np.flatnonzero(among & (gap_km <= streets.length_km + reach_km))
    if not len(near):
        return near, near
    lines = shapely.transform(streets.only(near).lines(), streets.to_km)
    stop, nearest = shapely.STRtree(lines).query_nearest(shapely.points(stops_km), reach_km)
    return stop, near[nearest]
