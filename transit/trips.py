"""A timetable: the trips of one day, each with its time at every call, and its block."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from demand.arrays import Floats, Ints, Mask
from transit.network import Route, Stops

# GTFS's code for a call where nobody may board, or alight.
BARRED = 1

StopKey = tuple[str, float, float]


@dataclass(frozen=True, eq=False)
class Course:
    """All that is the same for many trips of a route: where they go, and who may ride.

    `route` has no patterns. `pickup` and `drop_off` are GTFS's codes. `direction` is -1 where a
    feed gives none, and `shape` is None where it draws none.
    """

    route: Route
    direction: int
    stops: Stops
    pickup: Ints
    drop_off: Ints
    is_timepoint: Mask
    length_km: float
    headsign: str = ""
    stop_headsigns: tuple[str, ...] = ()
    shape: Floats | None = None
    shape_id: str = ""

    @cached_property
    def stop_keys(self) -> list[StopKey]:
        return [stop_key(*key) for key in self.stops.keys]

    @cached_property
    def is_deadhead(self) -> bool:
        return bool((self.pickup[:-1] == BARRED).all())


@dataclass(frozen=True, eq=False)
class Timing:
    """Whole seconds from a trip's start, by call."""

    course: Course
    arrival_s: Ints
    departure_s: Ints

    @cached_property
    def run_s(self) -> int:
        return int(self.arrival_s[-1])


@dataclass(frozen=True, eq=False)
class Trip:
    """`start_s` is from the service day's midnight. `fields` are further cells of its GTFS row."""

    id: str
    timing: Timing
    start_s: int
    block: str = ""
    fields: dict[str, str] = field(default_factory=dict)

    @property
    def course(self) -> Course:
        return self.timing.course

    @property
    def route(self) -> Route:
        return self.timing.course.route

    @property
    def end_s(self) -> int:
        return self.start_s + self.timing.run_s


@dataclass(frozen=True, eq=False)
class Timetable:
    """Trips are in the order of their starts."""

    trips: tuple[Trip, ...]

    @classmethod
    def of(cls, trips: Iterable[Trip]) -> "Timetable":
        return cls(tuple(sorted(trips, key=lambda trip: (trip.start_s, trip.end_s))))

    @cached_property
    def stop_index(self) -> "StopIndex":
        return StopIndex(trip.course for trip in self.trips)

    @cached_property
    def blocks(self) -> dict[str, list[Trip]]:
        """Each block's trips, in order. A trip with no block is in none."""
        blocks: dict[str, list[Trip]] = {}
        for trip in self.trips:
            if trip.block:
                blocks.setdefault(trip.block, []).append(trip)
        return blocks

    @cached_property
    def bus_blocks(self) -> dict[str, list[Trip]]:
        return {name: trips for name, trips in self.blocks.items() if trips[0].route.is_bus}


def stop_key(stop_id: str, lon: float, lat: float) -> StopKey:
    """The same for one stop in any network, though its id gained a number where it was taken."""
    return re.sub(r"(~\d+)+$", "", stop_id), round(lon, 6), round(lat, 6)


class StopIndex:
    """The stops of some courses, each once. `numbers[course]` is by call."""

    def __init__(self, courses: Iterable[Course]) -> None:
        number_of: dict[StopKey, int] = {}
        names, points = [], []
        self.numbers: dict[Course, Ints] = {}
        for course in dict.fromkeys(courses):
            calls = []
            for call, key in enumerate(course.stop_keys):
                if key not in number_of:
                    number_of[key] = len(number_of)
                    names.append(course.stops.names[call])
                    points.append(course.stops.points[call])
                calls.append(number_of[key])
            self.numbers[course] = np.array(calls, np.int32)
        self.keys = list(number_of)
        ids = [stop_id for stop_id, _, _ in self.keys]
        self.stops = Stops(ids, names, np.array(points).reshape(-1, 2))
