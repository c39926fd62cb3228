"""Counted riders on an average day of each kind, by route, stop and time of day."""

import io
import json
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from demand.arrays import Floats, Ints, Mask, sum_by
from demand.errors import InputError

FORMAT_VERSION = 2
NOT_GIVEN = -1
DAY_KINDS = ("weekdays", "saturday", "sunday")
WEEKDAYS, SATURDAY, SUNDAY = range(3)
BY_ID, BY_NAME, BY_CODE = "id", "name", "code"
PER_DAY, PER_HOUR = "day", "hour"


class CountedStop(NamedTuple):
    """As the file has it. `key` is an id or a code, and any part may be missing."""

    key: str
    name: str = ""
    lon: float | None = None
    lat: float | None = None

    def __str__(self) -> str:
        return " ".join(filter(None, (self.key, self.name))) or f"{self.lat:.5f}, {self.lon:.5f}"


@dataclass(frozen=True, eq=False)
class Rows:
    """`route`, `stop` and the minutes of the day are NOT_GIVEN where a count is not split by them.

    `offs` is NaN where nobody counted alightings.
    """

    route: Ints
    stop: Ints
    day: Ints
    start_min: Ints
    end_min: Ints
    ons: Floats
    offs: Floats

    def __len__(self) -> int:
        return len(self.ons)

    def only(self, kept: Mask) -> "Rows":
        return Rows(*(values[kept] for values in vars(self).values()))

    @classmethod
    def joined(cls, parts: list["Rows"]) -> "Rows":
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    def summed(self) -> "Rows":
        """With one row for each route, stop, day and time."""
        keys = self.route, self.stop, self.day, self.start_min, self.end_min
        group, first = grouped(*keys)
        ons, offs = (sum_by(group, values, len(first)) for values in (self.ons, self.offs))
        route, stop, day, start_min, end_min = (key[first] for key in keys)
        return Rows(route, stop, day, start_min, end_min, ons, offs)


def grouped(*keys: Ints) -> tuple[Ints, Ints]:
    """Each row's group of equal keys, and one row of each group. No key is below NOT_GIVEN."""
    group, first = np.zeros(len(keys[0]), np.int64), np.zeros(0, np.int64)
    for key in keys:
        combined = group * (int(key.max(initial=0)) + 2) + key + 1
        _, first, group = np.unique(combined, return_index=True, return_inverse=True)
    return group, first


@dataclass(frozen=True, eq=False)
class Boardings:
    """Routes and stops are as the files name them, so that they can be matched to any feed.

    `routes_by` and `stops_by` say what those names most likely are. Rows with no time of day are
    for a whole day, or for the design hour, as `per` says.
    """

    routes: list[str]
    stops: list[CountedStop]
    rows: Rows
    routes_by: str = BY_NAME
    stops_by: str = BY_ID
    per: str = PER_DAY
    year: int | None = None
    read_as: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def days(self) -> list[int]:
        return np.unique(self.rows.day).tolist()

    def on(self, day: int) -> Rows:
        """The rows of this kind of day, or of the first kind that was counted if it was not."""
        return self.rows.only(self.rows.day == (day if day in self.days else self.days[0]))

    def route_totals(self, day: int = WEEKDAYS) -> dict[str, float]:
        rows = self.on(day)
        rows = rows.only(rows.route != NOT_GIVEN)
        totals = sum_by(rows.route, rows.ons, len(self.routes)).tolist()
        return {self.routes[route]: totals[route] for route in np.unique(rows.route)}

    @property
    def by_route(self) -> dict[str, float]:
        return self.route_totals()

    def with_warnings(self, warnings: list[str]) -> "Boardings":
        return replace(self, warnings=[*self.warnings, *warnings])

    def to_bytes(self) -> bytes:
        plain = {f.name: getattr(self, f.name) for f in fields(self) if f.name != "rows"}
        buffer = io.BytesIO()
        np.savez_compressed(
            buffer,
            format_version=FORMAT_VERSION,
            plain=np.frombuffer(json.dumps(plain).encode(), np.uint8),
            **vars(self.rows),
        )
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> "Boardings":
        if data.startswith(b"{"):
            return _from_format_1(**json.loads(data))
        stored = np.load(io.BytesIO(data), allow_pickle=False)
        if stored["format_version"] > FORMAT_VERSION:
            raise InputError("These counts were stored by a newer Gridwright. Upgrade to use them.")
        plain = json.loads(stored["plain"].tobytes())
        plain["stops"] = [CountedStop(*stop) for stop in plain["stops"]]
        return cls(rows=Rows(*(stored[f.name] for f in fields(Rows))), **plain)


def _from_format_1(
    by_route: dict[str, float], route_column: str, count_column: str, warnings: list[str]
) -> Boardings:
    """It kept only each route's total."""
    ons, lacking = np.array([*by_route.values()], float), np.full(len(by_route), NOT_GIVEN)
    day = np.full(len(ons), WEEKDAYS)
    rows = Rows(np.arange(len(ons)), lacking, day, lacking, lacking, ons, np.nan * ons)
    read_as = {"boardings_route": route_column, "boardings_count": count_column}
    return Boardings(list(by_route), [], rows, read_as=read_as, warnings=warnings)
