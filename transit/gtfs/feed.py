"""A feed once read: every trip of every day, in a form that is small to store and quick to use."""

import io
import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from demand.arrays import Floats, Ints, Mask, sum_by
from demand.errors import InputError
from transit.findings import Finding
from transit.gtfs.calendars import Calendar
from transit.gtfs.details import Details
from transit.network import Route, Stops

# Format 1 had no ids of trips, blocks, dwells or details. Format 2 was not checked for sense, and
# could have the points of a long shapes.txt out of order.
FORMAT_VERSION = 3


@dataclass(frozen=True, eq=False)
class Courses:
    """The distinct sequences of calls. Course k's are `first_call[k]` up to `first_call[k + 1]`."""

    route: Ints
    first_call: Ints
    stop: Ints
    can_board: Mask
    can_alight: Mask

    def calls_of(self, course: int) -> slice:
        return slice(*self.first_call[course : course + 2])

    @cached_property
    def can_leave_from(self) -> Mask:
        """By call: whether a ride can start there, as none can at a course's last."""
        can_board = self.can_board.copy()
        can_board[self.first_call[1:] - 1] = False
        return can_board

    @cached_property
    def is_deadhead(self) -> Mask:
        """By course: whether nobody may board it."""
        return ~np.logical_or.reduceat(self.can_leave_from, self.first_call[:-1])


@dataclass(frozen=True, eq=False)
class Trips:
    """A trip's hops start at `hop_s[first_hop]`. `direction` and `shape` are -1 where not given."""

    course: Ints
    service: Ints
    direction: Ints
    shape: Ints
    headsign: Ints
    start_s: Floats
    first_hop: Ints
    hop_s: Floats


@dataclass(frozen=True, eq=False)
class TripCalls:
    """Every call of every trip, as it is listed. Trip k's are `first[k]` up to `first[k + 1]`.

    `start_s` is by trip, and the other times count from it. `pickup` and `drop_off` are GTFS's
    codes, and `headsign` numbers the feed's `stop_headsigns`.
    """

    first: Ints
    start_s: Ints
    stop: Ints
    arrival_s: Ints
    departure_s: Ints
    pickup: Ints
    drop_off: Ints
    is_timepoint: Mask
    headsign: Ints


@dataclass(frozen=True, eq=False)
class Frequencies:
    """A row's trip leaves at `start_s`, and then every headway before `end_s`."""

    trip: Ints
    start_s: Ints
    end_s: Ints
    headway_s: Ints
    is_exact: Mask

    def departures(self, start_s: float, end_s: float) -> Floats:
        """By row. One that only states a headway counts by its overlap with the span."""
        first_s, last_s = np.maximum(self.start_s, start_s), np.minimum(self.end_s, end_s)
        before_first, before_last = (
            np.ceil((time_s - self.start_s) / self.headway_s) for time_s in (first_s, last_s)
        )
        is_counted = self.is_exact | (self.end_s - self.start_s < self.headway_s)
        count = np.where(
            is_counted, before_last - before_first, (last_s - first_s) / self.headway_s
        )
        return count.clip(0)


@dataclass(frozen=True, eq=False)
class Shapes:
    first_point: Ints
    points: Floats

    def of(self, shape: int) -> Floats:
        return self.points[self.first_point[shape] : self.first_point[shape + 1]]


@dataclass(frozen=True, eq=False)
class Feed:
    """`routes` have no patterns here. `skipped_trips` counts the trips left out, by reason.

    `trip_ids` and `block_ids` are by trip. A feed that `is_whole` has kept all that its file said.
    One that `is_checked` has its `findings`.
    """

    name: str
    time_zone: str
    stops: Stops
    routes: list[Route]
    headsigns: list[str]
    calendar: Calendar
    courses: Courses
    trips: Trips
    frequencies: Frequencies
    shapes: Shapes
    skipped_trips: dict[str, int]
    warnings: list[str]
    calls: TripCalls
    trip_ids: list[str]
    block_ids: list[str]
    shape_ids: list[str]
    stop_headsigns: list[str]
    details: Details
    is_whole: bool = True
    is_checked: bool = False
    findings: tuple[Finding, ...] = ()

    def route_of(self, course: int) -> Route:
        return self.routes[self.courses.route[course]]

    def points_of(self, course: int) -> Floats:
        return self.stops.points[self.courses.stop[self.courses.calls_of(course)]]

    def departures(self, start_s: float, end_s: float) -> Floats:
        """For each trip, its departures in this span of a day when it runs. A deadhead has none."""
        trips, repeated = self.trips, self.frequencies
        count = ((start_s <= trips.start_s) & (trips.start_s < end_s)).astype(float)
        count[repeated.trip] = 0
        count += sum_by(repeated.trip, repeated.departures(start_s, end_s), len(count))
        return count * ~self.courses.is_deadhead[trips.course]

    def departures_by_day(self, start_s: float, end_s: float, days: range) -> Floats:
        services = len(self.calendar.first_day)
        by_service = sum_by(self.trips.service, self.departures(start_s, end_s), services)
        return self.calendar.totals(by_service, days)

    def departures_on(self, day: int, start_s: float, end_s: float) -> Floats:
        return self.departures(start_s, end_s) * self.calendar.runs_on(day)[self.trips.service]


_ARRAYS: dict[str, Any] = {
    "calendar": Calendar,
    "courses": Courses,
    "trips": Trips,
    "calls": TripCalls,
    "frequencies": Frequencies,
    "shapes": Shapes,
}
_PLAIN = (
    "name",
    "time_zone",
    "headsigns",
    "skipped_trips",
    "warnings",
    "trip_ids",
    "block_ids",
    "shape_ids",
    "stop_headsigns",
    "is_whole",
    "is_checked",
)


def to_bytes(feeds: Sequence[Feed]) -> bytes:
    arrays: dict[str, Any] = {}
    described = []
    for number, feed in enumerate(feeds):
        arrays[f"{number}.stops"] = feed.stops.points
        for part in _ARRAYS:
            for name, array in vars(getattr(feed, part)).items():
                arrays[f"{number}.{part}.{name}"] = array
        described.append(
            {name: getattr(feed, name) for name in _PLAIN}
            | {"stops": [feed.stops.ids, feed.stops.names], "routes": [*map(asdict, feed.routes)]}
            | {"details": vars(feed.details), "findings": [*map(asdict, feed.findings)]}
        )
    text = json.dumps({"format_version": FORMAT_VERSION, "feeds": described})
    buffer = io.BytesIO()
    np.savez_compressed(buffer, text=np.frombuffer(text.encode(), np.uint8), **arrays)
    return buffer.getvalue()


def from_bytes(data: bytes) -> tuple[Feed, ...]:
    stored = dict(np.load(io.BytesIO(data), allow_pickle=False))
    document = json.loads(stored["text"].tobytes())
    if document["format_version"] > FORMAT_VERSION:
        raise InputError("This feed was stored by a newer Gridwright. Upgrade to use it.")
    feeds = []
    for number, described in enumerate(document["feeds"]):
        if document["format_version"] == 1:
            _fill_format_1(f"{number}.", stored, described)
        if document["format_version"] <= 2:
            described |= {"is_checked": False, "findings": []}
        parts = {
            part: kind(*(stored[f"{number}.{part}.{field.name}"] for field in fields(kind)))
            for part, kind in _ARRAYS.items()
        }
        ids, names = described["stops"]
        feeds.append(
            Feed(
                stops=Stops(ids, names, stored[f"{number}.stops"]),
                routes=[Route(**route | {"patterns": ()}) for route in described["routes"]],
                details=Details(**described["details"]),
                findings=tuple(map(Finding.from_dict, described["findings"])),
                **{name: described[name] for name in _PLAIN},
                **parts,
            )
        )
    return tuple(feeds)


def _fill_format_1(prefix: str, stored: dict[str, np.ndarray], described: dict[str, Any]) -> None:
    """Add the plainest values for what that format did not keep."""
    course, first_call = stored[f"{prefix}trips.course"], stored[f"{prefix}courses.first_call"]
    call = np.concatenate([np.arange(first_call[k], first_call[k + 1]) for k in course.tolist()])
    first = np.append(0, np.diff(first_call)[course].cumsum())
    hops = np.split(stored[f"{prefix}trips.hop_s"], stored[f"{prefix}trips.first_hop"][1:])
    time_s = np.concatenate([np.append(0, hop_s.cumsum(dtype=float)) for hop_s in hops]).round()
    arrays = {
        "calls.first": first,
        "calls.start_s": stored[f"{prefix}trips.start_s"].round().astype(np.int32),
        "calls.stop": stored[f"{prefix}courses.stop"][call],
        "calls.arrival_s": time_s.astype(np.int32),
        "calls.departure_s": time_s.astype(np.int32),
        "calls.pickup": (~stored[f"{prefix}courses.can_board"][call]).astype(np.int8),
        "calls.drop_off": (~stored[f"{prefix}courses.can_alight"][call]).astype(np.int8),
        "calls.is_timepoint": np.ones(len(call), bool),
        "calls.headsign": np.zeros(len(call), np.int32),
        "frequencies.is_exact": np.zeros(len(stored[f"{prefix}frequencies.trip"]), bool),
    }
    stored |= {prefix + name: array for name, array in arrays.items()}
    described |= {
        "trip_ids": [f"trip-{trip + 1}" for trip in range(len(course))],
        "block_ids": [""] * len(course),
        "shape_ids": [f"shape-{n}" for n in range(1, len(stored[f"{prefix}shapes.first_point"]))],
        "stop_headsigns": [""],
        "details": {},
        "is_whole": False,
    }
