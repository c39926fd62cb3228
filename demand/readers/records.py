"""Trips as a file states them, before they are placed on the globe."""

from dataclasses import dataclass

from demand.arrays import Floats, Ints


@dataclass(frozen=True)
class ZoneTrips:
    """`origin` and `destination` index into `ids`."""

    layout: str
    ids: list[str]
    origin: Ints
    destination: Ints
    trips: Floats
    id_column: str = ""


@dataclass(frozen=True)
class PointTrips:
    """`x` and `y` hold all the origins and then all the destinations, NaN where blank."""

    x: Floats
    y: Floats
    trips: Floats
    in_km: bool
