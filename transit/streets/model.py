"""A city's streets: links between junctions, and what a bus or a walker may do on each."""

from dataclasses import dataclass
from enum import IntEnum

from demand.arrays import Floats, Ints, Mask


class RoadClass(IntEnum):
    """Buses stop on every class but the first and the last two."""

    MOTORWAY = 0  # with its ramps
    BUSWAY = 1
    MAIN = 2
    COLLECTOR = 3
    LOCAL = 4
    SERVICE = 5  # alleys, drives and car parks: a last resort
    PATH = 6  # for walkers only


@dataclass(frozen=True, eq=False)
class Streets:
    """Link k runs from junction `start[k]` to `end[k]`, through `points_of(k)`, both ends included.

    Points are longitude and latitude. Links meet only at junctions. A link is driven in one of two
    ways: way `2k` is forwards and way `2k + 1` backwards. Each row of `banned_turns` is a way, and
    a way that a bus may not take straight after it. `name` indexes `names`, whose first is blank.
    """

    junctions: Floats
    start: Ints
    end: Ints
    first_point: Ints
    points: Floats
    bus_forwards: Mask
    bus_backwards: Mask
    walkable: Mask
    road_class: Ints
    name: Ints
    names: list[str]
    banned_turns: Ints
    credit: str = ""

    def points_of(self, link: int) -> Floats:
        return self.points[self.first_point[link] : self.first_point[link + 1]]
