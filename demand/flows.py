"""Trips between places, whatever file or formula they came from."""

import io
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from demand.arrays import Floats, Ints, Matrix
from demand.errors import InputError

FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False)
class Spots:
    """The points over which places are spread. The shares of one place add up to one."""

    place: Ints
    x: Floats
    y: Floats
    share: Floats

    @classmethod
    def at(cls, x: Floats, y: Floats) -> "Spots":
        """Places that are exact points."""
        return cls(np.arange(len(x)), x, y, np.ones(len(x)))


@dataclass(frozen=True, eq=False)
class Flows:
    """`trips[origin place, destination place]`, and where the places lie.

    Mapped flows have longitude and latitude for x and y. Unmapped ones have kilometres from
    the area's south-west corner. `zone_ids` names each place as its zones file does. It is None
    for places that are not zones, and for flows that were stored without it.
    """

    trips: Matrix
    spots: Spots
    mapped: bool
    zone_ids: tuple[str, ...] | None = None

    @cached_property
    def total(self) -> float:
        return float(self.trips.sum())

    @cached_property
    def origins(self) -> Floats:
        """Trips that start at each spot."""
        return self.trips.sum(axis=1)[self.spots.place] * self.spots.share

    @cached_property
    def destinations(self) -> Floats:
        """Trips that end at each spot."""
        return self.trips.sum(axis=0)[self.spots.place] * self.spots.share

    def directed(self, direction: str) -> "Flows":
        if direction == "reversed":
            return replace(self, trips=self.trips.T.tocsr())
        if direction == "both":
            return replace(self, trips=((self.trips + self.trips.T) / 2).tocsr())
        return self

    def to_bytes(self) -> bytes:
        buffer = io.BytesIO()
        np.savez(
            buffer,
            format_version=FORMAT_VERSION,
            mapped=self.mapped,
            trips=self.trips.data,
            destinations=self.trips.indices,
            origin_starts=self.trips.indptr,
            # As JSON, because an array of text gives every id the room of the longest.
            zone_ids=np.frombuffer(json.dumps(self.zone_ids).encode(), np.uint8),
            **vars(self.spots),
        )
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> "Flows":
        stored = np.load(io.BytesIO(data), allow_pickle=False)
        if stored["format_version"] > FORMAT_VERSION:
            raise InputError("This demand was stored by a newer Gridwright. Upgrade to use it.")
        starts = stored["origin_starts"]
        trips = sparse.csr_array(
            (stored["trips"], stored["destinations"], starts), shape=(len(starts) - 1,) * 2
        )
        spots = Spots(stored["place"], stored["x"], stored["y"], stored["share"])
        ids = json.loads(stored["zone_ids"].tobytes()) if "zone_ids" in stored else None
        return cls(trips, spots, bool(stored["mapped"]), None if ids is None else tuple(ids))


def mixed(parts: Sequence[tuple[Flows, float]]) -> Flows:
    """The sum of some flows, each times its weight. All are mapped, or none is."""
    by_spots: dict[Spots, Flows] = {}
    for flows, weight in parts:
        trips = flows.trips * weight
        if flows.spots in by_spots:
            trips = trips + by_spots[flows.spots].trips
        by_spots[flows.spots] = replace(flows, trips=trips)
    distinct = list(by_spots.values())
    if len(distinct) == 1:
        return distinct[0]

    spots = joined_spots([(own.spots, own.trips.shape[0]) for own in distinct])
    trips = sparse.block_diag([own.trips for own in distinct], format="csr")
    return Flows(sparse.csr_array(trips), spots, distinct[0].mapped)


def joined_spots(parts: Sequence[tuple[Spots, int]]) -> Spots:
    """Each part comes with its number of places. They are numbered on from part to part."""
    first_places = np.cumsum([0, *(places for _, places in parts[:-1])])
    all_spots = [spots for spots, _ in parts]
    return Spots(
        place=np.concatenate([a.place + b for a, b in zip(all_spots, first_places, strict=True)]),
        x=np.concatenate([own.x for own in all_spots]),
        y=np.concatenate([own.y for own in all_spots]),
        share=np.concatenate([own.share for own in all_spots]),
    )
