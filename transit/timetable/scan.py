"""The router's kernels: one backward scan of the connections for a batch of destinations.

A journey's value is the clock time of its arrival, plus all that it costs beyond its time: the
extra weight of its walks, and its penalties. Less the time of setting out, that is its minutes.
"""

from typing import NamedTuple

import numpy as np

from demand.arrays import Floats, Ints
from transit.compiling import compiled
from transit.riding.vectors import WIDTH, Rows, filled, minimum, put, row, some, total, where
from transit.riding.walks import Links
from transit.timetable.connections import NONE, SLACK_MIN, Changes, Connections, first_leaving

NEVER = np.float32(1e9)


class Values(NamedTuple):
    """The best values: by stop, for walking to the destination; by connection, for being on it;
    and by departure, for taking it or a later one from its stop, after a change or at the start."""

    walking: Rows
    aboard: Rows
    changing: Rows
    starting: Rows


class Wishes(NamedTuple):
    """Riders wish to set out at each half past the minute, for so many `minutes` from zero.

    For each walk of `access`, `first_caught` is the departure that the first wish can catch.
    """

    minutes: int
    first_wait_weight: float
    walk_weight: float
    give_up_min: float
    access: Links
    first_caught: Ints


class Flows(NamedTuple):
    """Riders by connection, summed over the destinations."""

    aboard: Floats
    boarding: Floats
    alighting: Floats


@compiled
def find_first_caught(connections: Connections, wishes: Wishes) -> None:
    for link in range(len(wishes.first_caught)):
        at_stop_min = 0.5 + wishes.access.walk_min[link] / wishes.walk_weight - SLACK_MIN
        wishes.first_caught[link] = first_leaving(
            connections, wishes.access.stop[link], at_stop_min
        )


@compiled
def scan(
    connections: Connections,
    changes: Changes,
    egress: Links,
    batch: int,
    first_wait_weight: float,
    values: Values,
) -> None:
    values.walking[:] = NEVER
    for column in range(min(WIDTH, len(egress.first) - 1 - batch * WIDTH)):
        destination = batch * WIDTH + column
        for link in range(egress.first[destination], egress.first[destination + 1]):
            values.walking[egress.stop[link], column] = egress.walk_min[link]
    for after_last in connections.first_departure[1:]:
        put(values.changing, after_last - 1, NEVER)
        put(values.starting, after_last - 1, NEVER)

    for number in range(len(connections.onward) - 1, -1, -1):
        best = filled(NEVER)
        if connections.can_alight[number]:
            walking = row(values.walking, connections.to_stop[number])
            best = walking + connections.arrival_min[number]
        if connections.onward[number] != NONE:
            best = minimum(best, row(values.aboard, connections.onward[number]))
        for change in range(changes.first[number], changes.first[number + 1]):
            onward = row(values.changing, changes.departure[change]) + changes.extra_min[change]
            best = minimum(best, onward)
        put(values.aboard, number, best)
        departure = connections.departure[number]
        if departure != NONE:
            put(values.changing, departure, minimum(best, row(values.changing, departure + 1)))
            # Time before setting out counts for less, so a later bus is credited the difference.
            best = best - (1 - first_wait_weight) * connections.departure_min[number]
            put(values.starting, departure, minimum(best, row(values.starting, departure + 1)))


@compiled
def set_out(
    connections: Connections,
    wishes: Wishes,
    values: Values,
    trips: Rows,
    on_foot_min: Rows,
    trip_min: Rows,
    starters: Rows,
) -> None:
    """Each pair's mean minutes. Unless `starters` is empty, it gains the riders by departure."""
    count, weight, access = wishes.minutes, wishes.first_wait_weight, wishes.access
    is_loading = len(starters) > 0
    # By the last wish that can catch it: the best start, and the departure that it is.
    best_by_wish = np.empty((count, WIDTH), np.float32)
    chosen_by_wish = np.empty((count, WIDTH), np.float32)
    for origin in range(len(trips)):
        if not some(filled(0) < row(trips, origin)):
            continue
        best_by_wish[:] = NEVER
        for link in range(access.first[origin], access.first[origin + 1]):
            walk_min = access.walk_min[link] / wishes.walk_weight
            extra_min = np.float32(access.walk_min[link] - weight * walk_min)
            departure, wish = wishes.first_caught[link], 0
            while wish < count - 1 or departure == wishes.first_caught[link]:
                if connections.connection[departure] == NONE:
                    break
                latest_min = connections.leaves_min[departure] - walk_min + SLACK_MIN
                wish = min(int(latest_min - 0.5), count - 1)
                value, best = row(values.starting, departure) + extra_min, row(best_by_wish, wish)
                if is_loading:
                    chosen = where(value < best, departure, row(chosen_by_wish, wish))
                    put(chosen_by_wish, wish, chosen)
                put(best_by_wish, wish, minimum(value, best))
                departure += 1

        without_bus = minimum(row(on_foot_min, origin), wishes.give_up_min)
        best, chosen, sum_min = filled(NEVER), filled(NONE), filled(0)
        for wish in range(count - 1, -1, -1):
            if is_loading:
                chosen = where(row(best_by_wish, wish) <= best, row(chosen_by_wish, wish), chosen)
            best = minimum(best, row(best_by_wish, wish))
            by_bus = best - weight * (wish + 0.5)
            sum_min = sum_min + minimum(by_bus, without_bus)
            if is_loading:
                put(chosen_by_wish, wish, where(by_bus < without_bus, chosen, NONE))
        put(trip_min, origin, sum_min / count)
        if is_loading:
            _add_starters(trips[origin], chosen_by_wish, starters)


@compiled
def _add_starters(trips: np.ndarray, chosen_by_wish: Rows, starters: Rows) -> None:
    for column in range(WIDTH):
        riders = trips[column] / len(chosen_by_wish)
        for wish in range(len(chosen_by_wish) if riders else 0):
            if chosen_by_wish[wish, column] != NONE:
                starters[np.int32(chosen_by_wish[wish, column]), column] += riders


@compiled
def load(
    connections: Connections,
    changes: Changes,
    first_wait_weight: float,
    values: Values,
    starters: Rows,
    riders: Rows,
    flows: Flows,
) -> tuple[Ints, Floats]:
    """Follow the scan's choices forwards. `starters` and `riders` are left empty.

    Gives each change, as the connection left × all connections + the one boarded, and its riders.
    """
    count = len(connections.onward)
    pairs, changers = [0 for _ in range(0)], [0.0 for _ in range(0)]
    for number in range(count):
        best, aboard = row(values.aboard, number), row(riders, number)
        departure = connections.departure[number]
        if departure != NONE:
            starting = best - (1 - first_wait_weight) * connections.departure_min[number]
            waiting = row(starters, departure)
            boarding = where(starting <= row(values.starting, departure), waiting, 0)
            put(starters, departure + 1, row(starters, departure + 1) + (waiting - boarding))
            put(starters, departure, 0)
            flows.boarding[number] += total(boarding)
            aboard = aboard + boarding
        if not some(filled(0) < aboard):
            continue
        flows.aboard[number] += total(aboard)

        onward = connections.onward[number]
        if onward != NONE:
            stays = where(row(values.aboard, onward) <= best, aboard, 0)
            put(riders, onward, row(riders, onward) + stays)
            aboard = aboard - stays
        flows.alighting[number] += total(aboard)
        walking = row(values.walking, connections.to_stop[number])
        put(riders, number, where(walking + connections.arrival_min[number] <= best, 0, aboard))
        for column in range(WIDTH):
            changing = riders[number, column]
            if changing > 0:
                boarded = _boarded_after(connections, changes, values, number, column)
                riders[number, column] = 0
                riders[boarded, column] += changing
                flows.boarding[boarded] += changing
                pairs.append(number * count + boarded)
                changers.append(np.float64(changing))
    return np.array(pairs, np.int64), np.array(changers, np.float64)


@compiled
def _boarded_after(
    connections: Connections, changes: Changes, values: Values, number: int, column: int
) -> int:
    """The connection that one destination's riders change to."""
    least, departure = NEVER, 0
    for change in range(changes.first[number], changes.first[number + 1]):
        value = values.changing[changes.departure[change], column] + changes.extra_min[change]
        if value < least:
            least, departure = value, changes.departure[change]
    wanted = values.changing[departure, column]
    while values.aboard[connections.connection[departure], column] > wanted:
        departure += 1
    return int(connections.connection[departure])
