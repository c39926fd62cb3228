"""The router's backward scan for one destination, keeping each choice so that it can be told."""

from typing import NamedTuple

import numpy as np

from demand.arrays import Floats, Ints
from transit.compiling import compiled
from transit.timetable.connections import NONE, Changes, Connections


class Choices(NamedTuple):
    """By connection, for a rider who is on it. `value` is as in `transit.timetable.scan`.

    `following` is the connection to take next, and `last` the one that ends the journey.
    """

    value: Floats
    following: Ints
    last: Ints


def best_choices(
    connections: Connections, changes: Changes, walk_min: Floats, span_min: tuple[float, float]
) -> Choices:
    """For the connections that leave in the span. `walk_min` is by stop, and weighted."""
    count = len(connections.onward)
    choices = Choices(np.full(count, np.inf), np.full(count, NONE), np.full(count, NONE))
    first, after_last = np.searchsorted(connections.departure_min, span_min).tolist()
    _scan(connections, changes, walk_min, first, after_last, choices)
    return choices


@compiled
def _scan(
    connections: Connections,
    changes: Changes,
    walk_min: Floats,
    first: int,
    after_last: int,
    choices: Choices,
) -> None:
    # By departure: the best connection to board, of that one and all later ones at its stop.
    boarded = np.full(len(connections.connection), NONE)
    for number in range(after_last - 1, first - 1, -1):
        value, following = np.inf, NONE
        if connections.can_alight[number]:
            value = connections.arrival_min[number] + walk_min[connections.to_stop[number]]
        onward = connections.onward[number]
        if onward != NONE and choices.value[onward] < value:
            value, following = choices.value[onward], onward
        for change in range(changes.first[number], changes.first[number + 1]):
            other = boarded[changes.departure[change]]
            if other != NONE and choices.value[other] + changes.extra_min[change] < value:
                value, following = choices.value[other] + changes.extra_min[change], other
        choices.value[number], choices.following[number] = value, following
        choices.last[number] = number if following == NONE else choices.last[following]

        departure = connections.departure[number]
        if departure != NONE:
            later = boarded[departure + 1]
            is_best = later == NONE or value <= choices.value[later]
            boarded[departure] = number if is_best else later
