"""Send a batch's trips along their strategies, one boarding a round, until all have arrived."""

from typing import NamedTuple

import numpy as np

from demand.arrays import Floats, Mask
from transit.compiling import compiled
from transit.riding.graph import Graph
from transit.riding.strategies import Times
from transit.riding.vectors import Rows, filled, put, row, some, total, where

# What `Tally.sums` holds: weighted minutes in all, waiting and on three kinds of walk, then trips.
SUMS = 7
WEIGHTED, WAITING, AT_ENDS, BETWEEN_STOPS, ALL_THE_WAY, WALKED_TRIPS, UNSERVED_TRIPS = range(SUMS)


class Riders(NamedTuple):
    """Trips an hour that are yet to move on. All are zero again after a batch."""

    waiting: Rows  # by stop
    boarding: Rows  # by call
    arrived: Rows  # by stop


class Tally(NamedTuple):
    """By call, except for the sums. `gain_min` is what its boarders save by its being there."""

    boardings: Floats
    alightings: Floats
    gain_min: Floats
    sums: Floats


@compiled
def load(graph: Graph, penalty_min: float, times: Times, riders: Riders, tally: Tally) -> None:
    is_waiting = np.ones(len(times.waiting), np.bool_)
    has_arrived = np.zeros(len(times.waiting), np.bool_)
    is_boarded = np.zeros(len(times.on_board), np.bool_)
    while is_waiting.any():
        _board(graph, times, riders, tally, is_waiting, is_boarded)
        is_waiting[:] = False
        _ride(graph, times, riders, tally, is_boarded, has_arrived)
        is_boarded[:] = False
        _walk_on(graph, penalty_min, times, riders, tally, has_arrived, is_waiting)
        has_arrived[:] = False


@compiled
def _board(
    graph: Graph, times: Times, riders: Riders, tally: Tally, is_waiting: Mask, is_boarded: Mask
) -> None:
    """Riders take the first bus of those worth taking, so they split by frequency."""
    first_boardable, boardable, per_min = graph.first_boardable, graph.boardable, graph.per_min
    on_board, waiting, boarding = times.on_board, riders.waiting, riders.boarding
    waited_min = 0.0
    for stop in range(len(waiting)):
        if not is_waiting[stop] or not some(filled(0) < row(waiting, stop)):
            continue
        here, expected = row(waiting, stop), row(times.waiting, stop)
        put(waiting, stop, 0)

        buses_per_min = filled(0)
        for index in range(first_boardable[stop], first_boardable[stop + 1]):
            call = boardable[index]
            buses_per_min = buses_per_min + where(row(on_board, call) < expected, per_min[call], 0)
        per_bus = where(filled(0) < buses_per_min, here / buses_per_min, 0)
        waited_min += total(per_bus) / 2

        for index in range(first_boardable[stop], first_boardable[stop + 1]):
            call = boardable[index]
            to_go = row(on_board, call)
            taken = (to_go < expected) & (filled(0) < per_bus)
            if some(taken):
                boarders = where(taken, per_bus * per_min[call], 0)
                put(boarding, call, boarders)
                is_boarded[call] = True
                tally.boardings[call] += total(boarders)
                tally.gain_min[call] += total(where(taken, boarders * (expected - to_go), 0))
    tally.sums[WAITING] += waited_min


@compiled
def _ride(
    graph: Graph, times: Times, riders: Riders, tally: Tally, is_boarded: Mask, has_arrived: Mask
) -> None:
    stop, can_alight = graph.stop, graph.can_alight
    on_board, boarding, arrived = times.on_board, riders.boarding, riders.arrived
    aboard, is_empty = filled(0), True
    # Nobody stays on past a pattern's last call, so all the patterns can be run as one.
    for call in range(len(stop)):
        if not is_empty and can_alight[call]:
            gets_off = (row(times.arrived, stop[call]) < row(on_board, call)) & (filled(0) < aboard)
            if some(gets_off):
                leaving = where(gets_off, aboard, 0)
                aboard = where(gets_off, 0, aboard)
                is_empty = not some(filled(0) < aboard)
                put(arrived, stop[call], row(arrived, stop[call]) + leaving)
                has_arrived[stop[call]] = True
                tally.alightings[call] += total(leaving)
        if is_boarded[call]:
            aboard, is_empty = aboard + row(boarding, call), False
            put(boarding, call, 0)


@compiled
def _walk_on(
    graph: Graph,
    penalty_min: float,
    times: Times,
    riders: Riders,
    tally: Tally,
    has_arrived: Mask,
    is_waiting: Mask,
) -> None:
    """To the destination, or to the stop that gave this one its time."""
    first_transfer, near, walk_min = graph.transfers
    waiting, arrived = riders.waiting, riders.arrived
    for stop in range(len(arrived)):
        if not has_arrived[stop]:
            continue
        here, best = row(arrived, stop), row(times.arrived, stop)
        put(arrived, stop, 0)
        finishes = (row(times.walking, stop) <= best) & (filled(0) < here)
        tally.sums[AT_ENDS] += total(where(finishes, here * best, 0))
        here = where(finishes, 0, here)

        for link in range(first_transfer[stop], first_transfer[stop + 1]):
            if not some(filled(0) < here):
                break
            other = near[link]
            by_transfer = row(times.waiting, other) + penalty_min + walk_min[link]
            goes = (by_transfer <= best) & (filled(0) < here)
            if some(goes):
                moving = where(goes, here, 0)
                here = where(goes, 0, here)
                put(waiting, other, row(waiting, other) + moving)
                is_waiting[other] = True
                tally.sums[BETWEEN_STOPS] += total(moving) * walk_min[link]
