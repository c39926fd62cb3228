"""A journey, as the legs that a rider takes. Times are seconds from the day's midnight."""

from dataclasses import dataclass

import numpy as np

from demand.arrays import Floats
from transit.geometry import fitted_shape
from transit.trips import Trip

Point = tuple[float, float]


@dataclass(frozen=True)
class Spot:
    """A stop, or with no `stop_id` one of the journey's two ends."""

    point: Point
    name: str = ""
    stop_id: str | None = None

    @classmethod
    def of_call(cls, trip: Trip, call: int) -> "Spot":
        stops = trip.course.stops
        lon, lat = stops.points[call].tolist()
        return cls((lon, lat), stops.names[call], stops.ids[call])


@dataclass(frozen=True)
class Walk:
    start: Spot
    end: Spot
    leaves_s: float
    arrives_s: float
    length_km: float

    @property
    def points(self) -> Floats:
        return np.array([self.start.point, self.end.point])


@dataclass(frozen=True)
class Ride:
    """Between two calls of a trip. A rider who `stays_aboard` came on the same bus."""

    trip: Trip
    first_call: int
    last_call: int
    stays_aboard: bool

    @property
    def start(self) -> Spot:
        return Spot.of_call(self.trip, self.first_call)

    @property
    def end(self) -> Spot:
        return Spot.of_call(self.trip, self.last_call)

    @property
    def leaves_s(self) -> float:
        return self.trip.start_s + int(self.trip.timing.departure_s[self.first_call])

    @property
    def arrives_s(self) -> float:
        return self.trip.start_s + int(self.trip.timing.arrival_s[self.last_call])

    @property
    def points(self) -> Floats:
        course = self.trip.course
        stops = course.stops.points[self.first_call : self.last_call + 1]
        shape = None if course.shape is None else fitted_shape(stops, course.shape)
        return stops if shape is None else shape.points


Leg = Walk | Ride


@dataclass(frozen=True)
class Journey:
    """`weighted_min` counts from the moment at which the rider wished to set out."""

    legs: tuple[Leg, ...]
    weighted_min: float

    @property
    def leaves_s(self) -> float:
        return self.legs[0].leaves_s

    @property
    def arrives_s(self) -> float:
        return self.legs[-1].arrives_s

    @property
    def boardings(self) -> int:
        return sum(isinstance(leg, Ride) and not leg.stays_aboard for leg in self.legs)


@dataclass(frozen=True)
class Usual:
    """Means over a wish in each minute of a clock hour.

    `weighted_min` is the router's figure. `real_min` runs from the wish to the arrival, and is
    for the `share_served` of the wishes that have a journey.
    """

    hour: int
    weighted_min: float
    real_min: float | None
    share_served: float


@dataclass(frozen=True)
class Answer:
    """`nearest_km` is from each end to its nearest stop, in a straight line."""

    journey: Journey | None
    usual: Usual
    nearest_km: tuple[float, float]
    has_service: bool
