"""One direction of a line in one period, as even departures whose first minute is yet to be set."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from demand.arrays import Floats, Ints, Mask
from transit.hubs import ALWAYS_MEETS_MIN, CHANGE_AT_HUB_S, Hub
from transit.network import Network, Pattern, Route
from transit.trips import Course, Timing, Trip

TIMEPOINTS_EVERY_S = 480


@dataclass(frozen=True)
class Pin:
    """The leg is at this call of its main pattern at the hub's pulses."""

    hub: Hub
    call: int


@dataclass(frozen=True, eq=False)
class Leg:
    """It has a slot at its offset from midnight, and then every headway.

    Arrays are by pattern, with the main one first. A pattern's trip starts `lead_s` after its slot,
    so that all patterns pass a stop that they share evenly spaced.
    """

    route: Route
    direction: int
    headway_s: float
    timings: tuple[Timing, ...]
    shares: Floats
    lead_s: Ints
    pin: Pin | None

    @property
    def main(self) -> Timing:
        return self.timings[0]

    @property
    def key(self) -> tuple[str, int]:
        return self.route.id, self.direction

    @cached_property
    def ends(self) -> Floats:
        return self.main.course.stops.points[[0, -1]]

    @property
    def ends_at_pulse(self) -> bool:
        return self.pin is not None and self.pin.call == len(self.main.arrival_s) - 1

    def slots_s(self, offset_s: float, first_s: float, last_s: float) -> list[int]:
        first, last = (
            math.ceil((time_s - offset_s) / self.headway_s - 1e-9) for time_s in (first_s, last_s)
        )
        return [round(offset_s + number * self.headway_s) for number in range(first, last)]

    def trips_in(self, slots_s: Sequence[int]) -> list[Trip]:
        """Each slot goes to the pattern that is farthest behind its share. They have no ids yet."""
        owed, trips = np.zeros(len(self.shares)), []
        for slot_s in slots_s:
            owed += self.shares
            pattern = int(owed.argmax())
            owed[pattern] -= 1
            trips.append(
                Trip("", self.timings[pattern], max(slot_s + int(self.lead_s[pattern]), 0))
            )
        return trips


def legs_of(network: Network, route: Route, hubs: Sequence[Hub]) -> list[Leg]:
    directions = sorted({pattern.direction for pattern in route.patterns})
    return [_leg(network, route, direction, hubs) for direction in directions]


def _leg(network: Network, route: Route, direction: int, hubs: Sequence[Hub]) -> Leg:
    patterns = [pattern for pattern in route.patterns if pattern.direction == direction]
    patterns.sort(key=lambda pattern: -pattern.departures_per_hr * pattern.run_min)
    per_hr = route.departures_per_hr(direction)
    headway_s = round(3600 / per_hr, 4)
    pin = _pin(network.stops.points[patterns[0].stops], headway_s / 60, hubs)

    hub_calls = [
        pin.hub.nearest_call(network.stops.points[p.stops]) if pin else None for p in patterns
    ]
    named = replace(route, patterns=())
    timings = tuple(
        _timing(network, named, pattern, call)
        for pattern, call in zip(patterns, hub_calls, strict=True)
    )
    lead_s = [0]
    for pattern, timing, hub_call in zip(patterns[1:], timings[1:], hub_calls[1:], strict=True):
        if pin and hub_call is not None:
            on_main, call = pin.call, hub_call
        else:
            on_main, call = _shared_call(patterns[0], pattern)
        lead_s.append(int(timings[0].departure_s[on_main] - timing.departure_s[call]))
    shares = np.array([pattern.departures_per_hr for pattern in patterns]) / per_hr
    return Leg(named, direction, headway_s, timings, shares, np.array(lead_s), pin)


def _pin(points: Floats, headway_min: float, hubs: Sequence[Hub]) -> Pin | None:
    """A leg can be timed for one hub: that where it starts, or else one that it passes."""
    pins = [
        Pin(hub, call)
        for hub in hubs
        if headway_min > ALWAYS_MEETS_MIN
        and hub.suits(headway_min)
        and (call := hub.nearest_call(points)) is not None
    ]
    return min(pins, key=lambda pin: (pin.call > 0, pin.call == len(points) - 1), default=None)


def _shared_call(main: Pattern, other: Pattern) -> tuple[int, int]:
    """The middle one of the stops that both call at, as a call of each. With none, their starts."""
    shared, on_main, on_other = np.intersect1d(main.stops, other.stops, return_indices=True)
    if not len(shared):
        return 0, 0
    middle = np.argsort(on_main)[len(shared) // 2]
    return int(on_main[middle]), int(on_other[middle])


def _timing(network: Network, route: Route, pattern: Pattern, hub_call: int | None) -> Timing:
    arrival_s = np.round(60 * np.append(0, pattern.hop_min.cumsum())).astype(np.int32)
    departure_s = arrival_s.copy()
    if hub_call is not None and 0 < hub_call < len(arrival_s) - 1:
        # It waits for the others, and up to the minute, so that it can also start on one.
        hold_s = CHANGE_AT_HUB_S + -arrival_s[hub_call] % 60
        departure_s[hub_call:] += hold_s
        arrival_s[hub_call + 1 :] += hold_s
    stops = network.stops.only(pattern.stops)
    course = Course(
        route=route,
        direction=pattern.direction,
        stops=stops,
        pickup=(~pattern.can_board).astype(np.int8),
        drop_off=(~pattern.can_alight).astype(np.int8),
        is_timepoint=_timepoints(arrival_s, hub_call),
        length_km=pattern.length_km,
        headsign=pattern.headsign or stops.names[-1],
        shape=network.path_of(pattern).points,
    )
    return Timing(course, arrival_s, departure_s)


def _timepoints(arrival_s: Ints, hub_call: int | None) -> Mask:
    """The ends, a hub, and calls at about even times between the ends."""
    spans = max(round(arrival_s[-1] / TIMEPOINTS_EVERY_S), 1)
    wanted_s = np.linspace(0, arrival_s[-1], spans + 1)
    is_timepoint = np.zeros(len(arrival_s), bool)
    is_timepoint[np.abs(arrival_s - wanted_s[:, None]).argmin(axis=1)] = True
    is_timepoint[[0, -1, hub_call or 0]] = True
    return is_timepoint
