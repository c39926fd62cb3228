"""Roads as short one-way segments, and the moves that a bus may make from one to the next."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
import shapely

from demand.arrays import Floats, Ints, Mask, numbered_copies
from demand.limits import check_count
from demand.projection import Projection
from transit.streets.model import RoadClass, Streets

LONGEST_KM = 0.03
DETAIL_KM = 0.002
MAX_SEGMENTS = 4_000_000
NO_JUNCTION = -1


@dataclass(frozen=True, eq=False)
class Segments:
    """In kilometres. `name` indexes the streets' names, and `junction` is the one at its end."""

    start_km: Floats
    end_km: Floats
    road_class: Ints
    name: Ints
    junction: Ints

    def __len__(self) -> int:
        return len(self.road_class)

    def __add__(self, other: "Segments") -> "Segments":
        names = (field.name for field in fields(self))
        return Segments(*(np.concatenate([getattr(self, n), getattr(other, n)]) for n in names))

    @classmethod
    def unnamed(cls, start_km: Floats, end_km: Floats, road_class: Ints) -> "Segments":
        count = len(start_km)
        return cls(start_km, end_km, road_class, np.zeros(count, int), np.full(count, NO_JUNCTION))

    @cached_property
    def length_km(self) -> Floats:
        return np.linalg.norm(self.end_km - self.start_km, axis=1)

    @cached_property
    def heading(self) -> Floats:
        return (self.end_km - self.start_km) / np.maximum(self.length_km, 1e-12)[:, None]

    @cached_property
    def middle_km(self) -> Floats:
        return (self.start_km + self.end_km) / 2

    @property
    def allows_stops(self) -> Mask:
        return (self.road_class != RoadClass.MOTORWAY) & (self.road_class < RoadClass.SERVICE)


NO_SEGMENTS = Segments.unnamed(np.zeros((0, 2)), np.zeros((0, 2)), np.zeros(0, int))
NO_MOVES = np.zeros((0, 2), int)


def cut_up(points_km: Floats, line: Ints, longest_km: float) -> tuple[Floats, Floats, Ints]:
    """The starts, ends and lines of short pieces. `line` tells which line each point is on."""
    joined = np.flatnonzero(line[:-1] == line[1:])
    start_km, along_km = points_km[joined], points_km[joined + 1] - points_km[joined]
    pieces = np.maximum(np.ceil(np.linalg.norm(along_km, axis=1) / longest_km), 1).astype(int)
    stretch, number = numbered_copies(pieces)
    step_km = along_km[stretch] / pieces[stretch, None]
    starts_km = start_km[stretch] + number[:, None] * step_km
    return starts_km, starts_km + step_km, line[joined][stretch]


def street_segments(streets: Streets, projection: Projection) -> tuple[Segments, Ints]:
    """With the moves between them, each a row of two segments."""
    allowed = np.column_stack([streets.bus_forwards, streets.bus_backwards])
    ways = np.flatnonzero(allowed.ravel())
    if not len(ways):
        return NO_SEGMENTS, NO_MOVES
    link, is_backwards = ways // 2, ways % 2 == 1
    point_link = np.repeat(np.arange(len(streets.start)), np.diff(streets.first_point))
    points_km = np.column_stack(projection.to_km(*streets.points.T))
    lines = shapely.linestrings(points_km, indices=point_link)[link]
    lines = shapely.simplify(np.where(is_backwards, shapely.reverse(lines), lines), DETAIL_KM)
    total_km = float(shapely.length(lines).sum())
    mend = "Give the streets of a smaller area."
    check_count(total_km / LONGEST_KM, MAX_SEGMENTS, "pieces of road", "The street file", mend)

    corners_km, corner_way = shapely.get_coordinates(lines, return_index=True)
    start_km, end_km, way = cut_up(corners_km, corner_way, LONGEST_KM)
    first = np.searchsorted(way, np.arange(len(ways)))
    last = np.append(first[1:], len(way)) - 1
    leaves = np.where(is_backwards, streets.end[link], streets.start[link])
    reaches = np.where(is_backwards, streets.start[link], streets.end[link])
    junction = np.full(len(way), NO_JUNCTION)
    junction[last] = reaches
    segments = Segments(
        start_km, end_km, streets.road_class[link][way], streets.name[link][way], junction
    )

    onward = np.flatnonzero(way[:-1] == way[1:])
    before, after = _turns(ways, leaves, reaches, streets.banned_turns)
    moves = [np.column_stack([onward, onward + 1]), np.column_stack([last[before], first[after]])]
    return segments, np.concatenate(moves)


def _turns(ways: Ints, leaves: Ints, reaches: Ints, banned: Ints) -> tuple[Ints, Ints]:
    """Every pair of ways that meet, but for going straight back and for the banned turns."""
    by_start = np.argsort(leaves, kind="stable")
    first = np.searchsorted(leaves[by_start], reaches, "left")
    end = np.searchsorted(leaves[by_start], reaches, "right")
    before, number = numbered_copies(end - first)
    after = by_start[first[before] + number]

    def keys(earlier: Ints, later: Ints) -> Ints:
        return earlier.astype(np.int64) << 32 | later

    banned = banned.reshape(-1, 2)
    way_in, way_out = ways[before], ways[after]
    is_banned = np.isin(keys(way_in, way_out), keys(banned[:, 0], banned[:, 1]))
    turns_back = way_in == way_out ^ 1
    allowed = ~is_banned & ~turns_back
    return before[allowed], after[allowed]
