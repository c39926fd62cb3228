"""The real minutes of each trip, along the strategy that its weighted minutes chose.

Another `Measure` sums anything else along the same strategies.
"""

from typing import NamedTuple

import numpy as np

from transit.compiling import compiled
from transit.riding.graph import Graph, Singles
from transit.riding.starting import GIVES_UP, ON_FOOT
from transit.riding.strategies import NEVER, Times
from transit.riding.vectors import WIDTH, Rows, filled, put, row, some, where


class Measure(NamedTuple):
    """What boarding, riding on and alighting at each call add to a trip.

    A wait adds `per_headway` of the headway, and a walk its weighted minutes over `walk_weight`.
    """

    boarding: Singles
    hop: Singles
    alighting: Singles
    per_headway: float
    walk_weight: float


def real_minutes(graph: Graph, walk_weight: float) -> Measure:
    nothing = np.zeros_like(graph.hop_min)
    return Measure(nothing, graph.hop_min, nothing, 0.5, float(walk_weight))


@compiled
def find_real_times(
    graph: Graph, penalty_min: float, measure: Measure, times: Times, real: Times
) -> None:
    """With the choices fixed, each round settles the strategies that have one more boarding."""
    for stop in range(len(real.waiting)):
        put(real.waiting, stop, NEVER)
    while True:
        _after_arriving(graph, penalty_min, measure.walk_weight, times, real)
        _on_board(graph, measure, times, real)
        if not _waiting(graph, measure, times, real):
            break


@compiled
def _after_arriving(
    graph: Graph, penalty_min: float, walk_weight: float, times: Times, real: Times
) -> None:
    first_transfer, near, walk_min = graph.transfers
    for stop in range(len(real.arrived)):
        best, minutes = row(times.arrived, stop), filled(NEVER)
        # Backwards, so that of two equal choices the first stands, as it does for the loads.
        for link in range(first_transfer[stop + 1] - 1, first_transfer[stop] - 1, -1):
            goes = row(times.waiting, near[link]) + penalty_min + walk_min[link] <= best
            onward = row(real.waiting, near[link]) + walk_min[link] / walk_weight
            minutes = where(goes, onward, minutes)
        walking = row(times.walking, stop)
        put(real.arrived, stop, where(walking <= best, walking / walk_weight, minutes))


@compiled
def _on_board(graph: Graph, measure: Measure, times: Times, real: Times) -> None:
    first_call, stop = graph.first_call, graph.stop
    for pattern in range(len(first_call) - 1):
        minutes = filled(NEVER)
        for call in range(first_call[pattern + 1] - 1, first_call[pattern], -1):
            if graph.can_alight[call]:
                gets_off = row(times.arrived, stop[call]) < row(times.on_board, call)
                onward = row(real.arrived, stop[call]) + measure.alighting[call]
                minutes = where(gets_off, onward, minutes)
            minutes = minutes + measure.hop[call - 1]
            put(real.on_board, call - 1, minutes)


@compiled
def _waiting(graph: Graph, measure: Measure, times: Times, real: Times) -> bool:
    """Whether any stop's time became known."""
    first_boardable, boardable, per_min = graph.first_boardable, graph.boardable, graph.per_min
    changed = False
    for stop in range(len(real.waiting)):
        buses_per_min, weighted_sum = filled(0), filled(measure.per_headway)
        for index in range(first_boardable[stop], first_boardable[stop + 1]):
            call = boardable[index]
            taken = row(times.on_board, call) < row(times.waiting, stop)
            buses_per_min = buses_per_min + where(taken, per_min[call], 0)
            onward = row(real.on_board, call) + measure.boarding[call]
            weighted_sum = weighted_sum + where(taken, onward * per_min[call], 0)
        minutes = weighted_sum / buses_per_min
        changed |= some(minutes < row(real.waiting, stop))
        put(real.waiting, stop, minutes)
    return changed


@compiled
def door_to_door(
    graph: Graph, walk_weight: float, real: Times, trip_min: Rows, start: Rows, real_min: Rows
) -> None:
    """NaN for a trip that is unserved."""
    first, near, walk_min = graph.access
    for origin in range(len(start)):
        for column in range(WIDTH):
            choice = np.int32(start[origin, column])
            if choice == GIVES_UP:
                real_min[origin, column] = np.nan
            elif choice == ON_FOOT:
                real_min[origin, column] = trip_min[origin, column] / walk_weight
            else:
                link = first[origin] + choice
                onward_min = real.waiting[near[link], column]
                real_min[origin, column] = walk_min[link] / walk_weight + onward_min
