"""Trips as a file states them, before they are placed on the globe."""

from dataclasses import dataclass, field

from demand.arrays import Floats, Ints


@dataclass(frozen=True)
class Period:
    """The days over which a file's trips were averaged, counted from 1970; none if undated.

    `left_out` holds the trips per average hour that could not be timed, by reason.
    """

    days: frozenset[int] = frozenset()
    left_out: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class ZoneTrips:
    """`origin` and `destination` index into `ids`."""

    layout: str
    ids: list[str]
    origin: Ints
    destination: Ints
    trips: Floats
    id_column: str = ""
    period: Period = field(default_factory=Period)


@dataclass(frozen=True)
class PointTrips:
    """`x` and `y` hold all the origins and then all the destinations, NaN where blank."""

    x: Floats
    y: Floats
    trips: Floats
    in_km: bool
    period: Period = field(default_factory=Period)
