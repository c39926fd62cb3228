"""The best strategy from every stop to a batch of destinations (Spiess and Florian, 1989).

Each round lets riders board one more bus. It scans the patterns backwards, gives each stop the
best set of patterns to wait for, and passes that on to the stops a transfer away. Only what changed
in the last round is looked at again, and the rounds end when nothing has.
"""

from typing import NamedTuple

import numpy as np

from demand.arrays import Mask
from transit.compiling import compiled
from transit.riding.graph import Graph
from transit.riding.vectors import WIDTH, Rows, filled, minimum, put, row, some, where

NEVER = np.float32(np.inf)


class Times(NamedTuple):
    """Weighted minutes still to go, for a rider who is in each state."""

    walking: Rows  # by stop: walks from it to the destination
    arrived: Rows  # by stop: has just got off there
    waiting: Rows  # by stop: is about to wait there
    on_board: Rows  # by call: is leaving it


@compiled
def find_times(graph: Graph, batch: int, penalty_min: float, times: Times) -> None:
    stops = len(times.waiting)
    arrived_changed = np.zeros(stops, np.bool_)
    boarding_changed = np.zeros(stops, np.bool_)
    _start(graph, batch, times, arrived_changed)
    while arrived_changed.any():
        _scan_patterns(graph, times, arrived_changed, boarding_changed)
        arrived_changed[:] = False
        _choose_and_transfer(graph, penalty_min, times, boarding_changed, arrived_changed)
        boarding_changed[:] = False


@compiled
def _start(graph: Graph, batch: int, times: Times, arrived_changed: Mask) -> None:
    walking, arrived, waiting, on_board = times
    for stop in range(len(waiting)):
        put(walking, stop, NEVER)
        put(arrived, stop, NEVER)
        put(waiting, stop, NEVER)
    for call in range(len(on_board)):
        put(on_board, call, NEVER)

    first, near, walk_min = graph.egress
    for column in range(min(WIDTH, len(first) - 1 - batch * WIDTH)):
        destination = batch * WIDTH + column
        for link in range(first[destination], first[destination + 1]):
            walking[near[link], column] = walk_min[link]
            arrived[near[link], column] = walk_min[link]
            arrived_changed[near[link]] = True


@compiled
def _scan_patterns(graph: Graph, times: Times, arrived_changed: Mask, changed: Mask) -> None:
    first_call, stop, hop_min, can_alight = (
        graph.first_call,
        graph.stop,
        graph.hop_min,
        graph.can_alight,
    )
    arrived, on_board = times.arrived, times.on_board
    for pattern in range(len(first_call) - 1):
        first, last = first_call[pattern], first_call[pattern + 1] - 1
        while last > first and not arrived_changed[stop[last]]:
            last -= 1
        to_go = row(on_board, last)
        for call in range(last - 1, first - 1, -1):
            if can_alight[call + 1]:
                to_go = minimum(to_go, row(arrived, stop[call + 1]))
            to_go = to_go + hop_min[call]
            changed[stop[call]] |= some(to_go < row(on_board, call))
            put(on_board, call, to_go)


@compiled
def _choose_and_transfer(
    graph: Graph, penalty_min: float, times: Times, boarding_changed: Mask, changed: Mask
) -> None:
    first_boardable, boardable, per_min = graph.first_boardable, graph.boardable, graph.per_min
    first_transfer, near, walk_min = graph.transfers
    _, arrived, waiting, on_board = times
    for stop in range(len(waiting)):
        if not boarding_changed[stop]:
            continue

        # A pattern is worth taking if it beats waiting on. Dropping those that do not shortens
        # the time, which may rule out more of them.
        before = best = row(waiting, stop)
        while True:
            buses_per_min, weighted_sum = filled(0), filled(0.5)
            for index in range(first_boardable[stop], first_boardable[stop + 1]):
                call = boardable[index]
                to_go = row(on_board, call)
                taken = to_go < best
                buses_per_min = buses_per_min + where(taken, per_min[call], 0)
                weighted_sum = weighted_sum + where(taken, to_go * per_min[call], 0)
            expected = weighted_sum / buses_per_min
            improved = some(expected < best)
            best = minimum(expected, best)
            if not improved or first_boardable[stop + 1] - first_boardable[stop] == 1:
                break
        if not some(best < before):
            continue

        put(waiting, stop, best)
        after_penalty = best + penalty_min
        for link in range(first_transfer[stop], first_transfer[stop + 1]):
            by_transfer, so_far = after_penalty + walk_min[link], row(arrived, near[link])
            changed[near[link]] |= some(by_transfer < so_far)
            put(arrived, near[link], minimum(by_transfer, so_far))
