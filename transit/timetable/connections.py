"""A timetable as the arrays that its router scans. They are the same for every destination."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from demand.arrays import Floats, Ints, Mask
from transit.compiling import compiled
from transit.geometry import flat_km
from transit.riding.rules import RidingRules
from transit.riding.walks import Links
from transit.trips import BARRED, Timetable, Trip

# A rider stays aboard where the same block leaves again this soon and this near.
STAY_ABOARD_S, STAY_ABOARD_KM = 600, 0.1
# A change that takes just the time that there is must not hang on the last digit.
SLACK_MIN = 1e-4
NONE = -1

Singles = NDArray[np.float32]


class Connections(NamedTuple):
    """Each is one hop of one trip, in the order of their departures. Times are in minutes.

    `onward` is the one that a rider who stays aboard takes next. A connection that may be boarded
    is a `departure`. Those are numbered stop by stop, and at each stop in order of time, from
    `first_departure[stop]`. After each stop's last comes one more that stands for none.
    """

    departure_min: Singles
    arrival_min: Singles
    to_stop: Ints
    can_alight: Mask
    onward: Ints
    departure: Ints
    first_departure: Ints
    leaves_min: Singles
    connection: Ints


class Changes(NamedTuple):
    """For each connection, from `first[connection]`: the first departure that a rider who alights
    can catch at each stop nearby, and what the change costs beyond its time."""

    first: Ints
    departure: Ints
    extra_min: Singles


@dataclass(frozen=True, eq=False)
class Window:
    """The connections that leave in a span of time, with the `trip` and `call` that each leaves."""

    connections: Connections
    trip: Ints
    call: Ints


def window_of(timetable: Timetable, first_s: float, last_s: float) -> Window:
    """Minutes count from `first_s`."""
    trips, index = timetable.trips, timetable.stop_index
    numbers = [n for n, t in enumerate(trips) if t.end_s >= first_s and t.start_s <= last_s]
    running = [trips[number] for number in numbers]

    def joined(parts: list[np.ndarray], kind: type = int) -> np.ndarray:
        return np.concatenate([np.zeros(0, kind), *parts])

    hops = np.array([len(trip.timing.arrival_s) - 1 for trip in running], int)
    first_hop = np.cumsum(hops) - hops
    trip = np.repeat(np.array(numbers, int), hops)
    call = np.arange(len(trip)) - np.repeat(first_hop, hops)
    departure_s = joined([t.start_s + t.timing.departure_s[:-1] for t in running])
    arrival_s = joined([t.start_s + t.timing.arrival_s[1:] for t in running])
    from_stop = joined([index.numbers[t.course][:-1] for t in running])
    to_stop = joined([index.numbers[t.course][1:] for t in running])
    can_board = joined([t.course.pickup[:-1] != BARRED for t in running], bool)
    can_alight = joined([t.course.drop_off[1:] != BARRED for t in running], bool)

    onward = np.arange(1, len(trip) + 1)
    onward[first_hop + hops - 1] = NONE
    place = {running_trip: place for place, running_trip in enumerate(running)}
    for before, after in stay_aboard_joins(timetable):
        if before in place and after in place:
            onward[first_hop[place[before]] + hops[place[before]] - 1] = first_hop[place[after]]

    order = np.argsort(departure_s, kind="stable")
    order = order[(first_s <= departure_s[order]) & (departure_s[order] <= last_s)]
    # The extra entry is what NONE looks up.
    new_number = np.full(len(trip) + 1, NONE, np.int32)
    new_number[order] = np.arange(len(order))
    departure_min = ((departure_s[order] - first_s) / 60).astype(np.float32)
    connections = Connections(
        departure_min,
        ((arrival_s[order] - first_s) / 60).astype(np.float32),
        to_stop[order].astype(np.int32),
        can_alight[order],
        new_number[onward[order]],
        *_departures(from_stop[order], can_board[order], departure_min, len(index.stops)),
    )
    return Window(connections, trip[order], call[order])


def stay_aboard_joins(timetable: Timetable) -> list[tuple[Trip, Trip]]:
    joins = [
        (before, after)
        for block in timetable.blocks.values()
        for before, after in pairwise(block)
        if 0 <= after.start_s - before.end_s <= STAY_ABOARD_S and not after.course.is_deadhead
    ]
    if not joins:
        return []
    ends = np.array([before.course.stops.points[-1] for before, _ in joins])
    starts = np.array([after.course.stops.points[0] for _, after in joins])
    apart_km = np.linalg.norm(flat_km(starts - ends, ends[0, 1]), axis=1)
    return [join for join, km in zip(joins, apart_km.tolist(), strict=True) if km <= STAY_ABOARD_KM]


def _departures(
    from_stop: Ints, can_board: Mask, departure_min: Singles, stops: int
) -> tuple[Ints, Ints, Singles, Ints]:
    boarded = np.flatnonzero(can_board)
    boarded = boarded[np.argsort(from_stop[boarded], kind="stable")]
    counts = np.bincount(from_stop[boarded], minlength=stops) + 1
    first = np.append(0, counts.cumsum()).astype(np.int32)
    departure = np.full(len(from_stop), NONE, np.int32)
    departure[boarded] = np.arange(len(boarded)) + from_stop[boarded]
    leaves_min = np.full(first[-1], np.inf, np.float32)
    leaves_min[departure[boarded]] = departure_min[boarded]
    connection = np.full(first[-1], NONE, np.int32)
    connection[departure[boarded]] = boarded
    return departure, first, leaves_min, connection


def changes_of(connections: Connections, transfers: Links, rules: RidingRules) -> Changes:
    walk_min: Floats = transfers.walk_min / np.float64(rules.walk_weight)
    takes_min = np.maximum(walk_min, rules.min_change_min) - SLACK_MIN
    extra_min = transfers.walk_min - walk_min + rules.transfer_penalty_min
    most = int(np.diff(transfers.first)[connections.to_stop].sum())
    first = np.zeros(len(connections.to_stop) + 1, np.int32)
    changes = Changes(first, np.empty(most, np.int32), np.empty(most, np.float32))
    _find_changes(connections, transfers, takes_min, extra_min, changes)
    return Changes(first, changes.departure[: first[-1]], changes.extra_min[: first[-1]])


@compiled
def first_leaving(connections: Connections, stop: int, time_min: float) -> int:
    """The stop's first departure at or after a time."""
    low, high = connections.first_departure[stop], connections.first_departure[stop + 1] - 1
    while low < high:
        middle = (low + high) // 2
        if connections.leaves_min[middle] < time_min:
            low = middle + 1
        else:
            high = middle
    return low


@compiled
def _find_changes(
    connections: Connections, transfers: Links, takes_min: Floats, extra_min: Floats, found: Changes
) -> None:
    count = 0
    for number in range(len(connections.to_stop)):
        stop, arrival_min = connections.to_stop[number], connections.arrival_min[number]
        links = transfers.first[stop + 1] if connections.can_alight[number] else 0
        for link in range(transfers.first[stop], links):
            caught = first_leaving(connections, transfers.stop[link], arrival_min + takes_min[link])
            # With changes and hops of no time, a bus that the scan has yet to reach is missed.
            while NONE < connections.connection[caught] <= number:
                caught += 1
            if connections.connection[caught] != NONE:
                found.departure[count], found.extra_min[count] = caught, extra_min[link]
                count += 1
        found.first[number + 1] = count
