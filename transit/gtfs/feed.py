"""A feed once read: every trip of every day, in a form that is small to store and quick to use."""

import io
import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any

import numpy as np

from demand.arrays import Floats, Ints, Mask, sum_by
from demand.errors import InputError
from transit.gtfs.calendars import Calendar
from transit.network import Route, Stops

FORMAT_VERSION = 1
HOUR_S = 3600


@dataclass(frozen=True, eq=False)
class Courses:
    """The distinct sequences of calls. Course k's are `first_call[k]` up to `first_call[k + 1]`."""

    route: Ints
    first_call: Ints
    stop: Ints
    can_board: Mask
    can_alight: Mask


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
class Frequencies:
    trip: Ints
    start_s: Ints
    end_s: Ints
    headway_s: Ints


@dataclass(frozen=True, eq=False)
class Shapes:
    first_point: Ints
    points: Floats

    def of(self, shape: int) -> Floats:
        return self.points[self.first_point[shape] : self.first_point[shape + 1]]


@dataclass(frozen=True, eq=False)
class Feed:
    """`routes` have no patterns here. `skipped_trips` counts the trips left out, by reason."""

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

    def departures(self, start_s: float, end_s: float) -> Floats:
        """For each trip, how many times it leaves in this span of a day when it runs."""
        trips, repeated = self.trips, self.frequencies
        count = ((start_s <= trips.start_s) & (trips.start_s < end_s)).astype(float)
        count[repeated.trip] = 0
        overlap_s = np.minimum(repeated.end_s, end_s) - np.maximum(repeated.start_s, start_s)
        return count + sum_by(repeated.trip, overlap_s.clip(0) / repeated.headway_s, len(count))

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
    "frequencies": Frequencies,
    "shapes": Shapes,
}
_PLAIN = ("name", "time_zone", "headsigns", "skipped_trips", "warnings")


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
        )
    text = json.dumps({"format_version": FORMAT_VERSION, "feeds": described})
    buffer = io.BytesIO()
    np.savez_compressed(buffer, text=np.frombuffer(text.encode(), np.uint8), **arrays)
    return buffer.getvalue()


def from_bytes(data: bytes) -> tuple[Feed, ...]:
    stored = np.load(io.BytesIO(data), allow_pickle=False)
    document = json.loads(stored["text"].tobytes())
    if document["format_version"] > FORMAT_VERSION:
        raise InputError("This feed was stored by a newer Gridwright. Upgrade to use it.")
    feeds = []
    for number, described in enumerate(document["feeds"]):
        parts = {
            part: kind(*(stored[f"{number}.{part}.{field.name}"] for field in fields(kind)))
            for part, kind in _ARRAYS.items()
        }
        ids, names = described["stops"]
        feeds.append(
            Feed(
                stops=Stops(ids, names, stored[f"{number}.stops"]),
                routes=[Route(**route | {"patterns": ()}) for route in described["routes"]],
                **{name: described[name] for name in _PLAIN},
                **parts,
            )
        )
    return tuple(feeds)
