"""What each trip does at its door: walk to the best stop, walk all the way, or give up."""

import numpy as np

from transit.compiling import compiled
from transit.riding.graph import Graph
from transit.riding.loading import (
    ALL_THE_WAY,
    AT_ENDS,
    UNSERVED_TRIPS,
    WALKED_TRIPS,
    WEIGHTED,
    Riders,
    Tally,
)
from transit.riding.strategies import NEVER, Times
from transit.riding.vectors import WIDTH, Rows, filled, minimum, put, row, total, where

ON_FOOT, GIVES_UP = -1, -2


@compiled
def choose_starts(
    graph: Graph, times: Times, on_foot_min: Rows, give_up_min: float, trip_min: Rows, start: Rows
) -> None:
    """By origin: its weighted minutes, and which of its access links it takes, counted from 0."""
    first, near, walk_min = graph.access
    waiting = times.waiting
    for origin in range(len(first) - 1):
        best, choice = filled(NEVER), filled(0)
        for link in range(first[origin], first[origin + 1]):
            by_bus = row(waiting, near[link]) + walk_min[link]
            choice = where(by_bus < best, link - first[origin], choice)
            best = minimum(by_bus, best)
        on_foot = row(on_foot_min, origin)
        choice = where(on_foot <= best, ON_FOOT, choice)
        best = minimum(on_foot, best)
        put(start, origin, where(best < give_up_min, choice, GIVES_UP))
        put(trip_min, origin, minimum(best, give_up_min))


@compiled
def set_out(
    graph: Graph, trips: Rows, trip_min: Rows, start: Rows, riders: Riders, tally: Tally
) -> None:
    first, near, walk_min = graph.access
    waiting, sums = riders.waiting, tally.sums
    for origin in range(len(trips)):
        leaving, minutes, choice = row(trips, origin), row(trip_min, origin), row(start, origin)
        walking = where((filled(GIVES_UP) < choice) & (choice < 0), leaving, 0)
        sums[WEIGHTED] += total(leaving * minutes)
        sums[UNSERVED_TRIPS] += total(where(choice <= GIVES_UP, leaving, 0))
        sums[WALKED_TRIPS] += total(walking)
        sums[ALL_THE_WAY] += total(walking * minutes)

        walked_min = 0.0
        for column in range(WIDTH):
            if trips[origin, column] > 0 and start[origin, column] >= 0:
                link = first[origin] + np.int32(start[origin, column])
                waiting[near[link], column] += trips[origin, column]
                walked_min += trips[origin, column] * walk_min[link]
        sums[AT_ENDS] += walked_min
