"""A city's streets: links between junctions, and what a bus or a walker may do on each."""

import io
import json
from dataclasses import dataclass, fields, replace
from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from demand.arrays import Floats, Ints, Mask, sum_by
from demand.errors import InputError
from demand.projection import Projection
from demand.spread import Shapes

FORMAT_VERSION = 1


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

    Where a turn is banned only after some links in a row, those who come that way drive one-way
    copies of the links, which lie on the originals and are not walkable.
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

    def __len__(self) -> int:
        return len(self.start)

    @property
    def drivable(self) -> Mask:
        return self.bus_forwards | self.bus_backwards

    @cached_property
    def is_copy(self) -> Mask:
        """The links that lie on an earlier one, for a turn restriction."""
        is_copy = np.zeros(len(self), bool)
        if len(self.banned_turns):
            course = np.column_stack([self.start, self.end, self.points[self.first_point[:-1] + 1]])
            is_copy[:] = True
            is_copy[np.unique(course, axis=0, return_index=True)[1]] = False
        return is_copy & ~self.walkable

    @cached_property
    def link_of_point(self) -> Ints:
        return np.repeat(np.arange(len(self), dtype=np.int32), np.diff(self.first_point))

    @cached_property
    def projection(self) -> Projection:
        return Projection(*np.median(self.junctions, axis=0).tolist())

    def to_km(self, points: Floats) -> Floats:
        return np.column_stack(self.projection.to_km(*points.T))

    @cached_property
    def points_km(self) -> Floats:
        return self.to_km(self.points)

    @cached_property
    def step_km(self) -> Floats:
        """From each point to the next of its link, and zero from a link's last."""
        steps_km = np.append(np.hypot(*np.diff(self.points_km, axis=0).T), 0)
        steps_km[self.first_point[1:] - 1] = 0
        return steps_km

    @cached_property
    def length_km(self) -> Floats:
        return sum_by(self.link_of_point, self.step_km, len(self))

    def lines(self) -> Shapes:
        return shapely.linestrings(self.points, indices=self.link_of_point)

    def only(self, links: Ints) -> "Streets":
        """These links in this order, which may name one twice. No turn is banned among them."""
        counts = np.diff(self.first_point)[links]
        first_point = np.append(0, counts.cumsum())
        shift = np.repeat(self.first_point[links] - first_point[:-1], counts)
        is_used = np.zeros(len(self.junctions), bool)
        is_used[self.start[links]] = is_used[self.end[links]] = True
        renumbered = is_used.cumsum() - 1
        return replace(
            self,
            junctions=self.junctions[is_used],
            start=renumbered[self.start[links]],
            end=renumbered[self.end[links]],
            first_point=first_point,
            points=self.points[shift + np.arange(len(shift))],
            bus_forwards=self.bus_forwards[links],
            bus_backwards=self.bus_backwards[links],
            walkable=self.walkable[links],
            road_class=self.road_class[links],
            name=self.name[links],
            banned_turns=self.banned_turns[:0],
        )

    def to_bytes(self) -> bytes:
        arrays: dict[str, Any] = {field.name: getattr(self, field.name) for field in fields(self)}
        texts = {key: arrays.pop(key) for key in ("names", "credit")}
        text = json.dumps({"format_version": FORMAT_VERSION, **texts})
        buffer = io.BytesIO()
        np.savez_compressed(buffer, text=np.frombuffer(text.encode(), np.uint8), **arrays)
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> "Streets":
        stored = dict(np.load(io.BytesIO(data), allow_pickle=False))
        texts = json.loads(stored.pop("text").tobytes())
        if texts.pop("format_version") > FORMAT_VERSION:
            raise InputError("These streets were stored by a newer Gridwright. Upgrade it.")
        return cls(**stored, **texts)
