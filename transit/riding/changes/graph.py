"""A graph that patterns can be added to and taken from, without making it again."""

from typing import NamedTuple

import numpy as np

from demand.arrays import Ints, Mask
from transit.compiling import compiled
from transit.riding.graph import Graph, Singles
from transit.riding.walks import Links

NONE = -1
# What `OpenGraph.sizes` counts.
STOPS, CALLS, PATTERNS = range(3)


class OpenLinks(NamedTuple):
    """A source's links to served stops are the first `used[source]` from `first[source]` on."""

    first: Ints
    used: Ints
    stop: Ints
    walk_min: Singles


class OpenGraph(NamedTuple):
    """As `Graph`, with room at the end of each array. Stops and calls keep their numbers.

    `number` is by the network's stop. A stop's calls are `last_call[stop]`, and then each
    `earlier_call` in turn. A pattern that was taken out stays, with a `per_min` of zero.
    """

    sizes: Ints
    number: Ints
    network_stop: Ints
    last_call: Ints
    first_call: Ints
    stop: Ints
    pattern: Ints
    earlier_call: Ints
    hop_min: Singles
    per_min: Singles
    can_board: Mask
    can_alight: Mask
    transfers: OpenLinks
    access: OpenLinks


class NetworkWalks(NamedTuple):
    """From each of the network's stops, served or not: to stops, origins and destinations."""

    stops: Links
    origins: Links
    destinations: Links


class NewPatterns(NamedTuple):
    """By call, with the network's stops, except that `calls` and `per_min` are by pattern."""

    calls: Ints
    per_min: Singles
    stop: Ints
    hop_min: Singles
    can_board: Mask
    can_alight: Mask


def opened(graph: Graph, walks: NetworkWalks, spare_calls: int) -> OpenGraph:
    """With room for so many more calls, each of which may be at a new stop."""

    def with_room(values: np.ndarray) -> np.ndarray:
        return np.concatenate([values, np.zeros(spare_calls, values.dtype)])

    stops, network_stops = len(graph.network_stop), len(walks.stops.first) - 1
    number = np.full(network_stops, NONE, np.int32)
    number[graph.network_stop] = np.arange(stops)
    last_call, earlier_call = _calls_by_stop(graph.stop, stops)

    first_transfer = with_room(walks.stops.first[graph.network_stop])
    origins = len(graph.access.first) - 1
    first_access = np.append(0, np.bincount(walks.origins.stop, minlength=origins).cumsum())
    return OpenGraph(
        sizes=np.array([stops, len(graph.stop), len(graph.first_call) - 1], np.int32),
        number=number,
        network_stop=with_room(graph.network_stop),
        last_call=with_room(last_call),
        first_call=with_room(graph.first_call),
        stop=with_room(graph.stop),
        pattern=with_room(graph.pattern),
        earlier_call=with_room(earlier_call),
        hop_min=with_room(graph.hop_min),
        per_min=with_room(graph.per_min),
        can_board=with_room(graph.can_board),
        can_alight=with_room(graph.can_alight),
        transfers=_spread(graph.transfers, first_transfer, len(walks.stops.stop)),
        access=_spread(graph.access, first_access.astype(np.int32), len(walks.origins.stop)),
    )


@compiled
def _calls_by_stop(stop: Ints, stops: int) -> tuple[Ints, Ints]:
    last_call, earlier_call = np.full(stops, NONE, np.int32), np.empty(len(stop), np.int32)
    for call in range(len(stop)):
        earlier_call[call] = last_call[stop[call]]
        last_call[stop[call]] = call
    return last_call, earlier_call


@compiled
def _spread(links: Links, first: Ints, size: int) -> OpenLinks:
    """Each source's links are moved to where it has room for those to every other stop."""
    count = np.zeros(len(first), np.int32)
    stop, walk_min = np.empty(size, np.int32), np.empty(size, np.float32)
    for source in range(len(links.first) - 1):
        for link in range(links.first[source], links.first[source + 1]):
            stop[first[source] + count[source]] = links.stop[link]
            walk_min[first[source] + count[source]] = links.walk_min[link]
            count[source] += 1
    return OpenLinks(first, count, stop, walk_min)


@compiled
def add_patterns(graph: OpenGraph, walks: NetworkWalks, new: NewPatterns) -> None:
    sizes, number, last_call = graph.sizes, graph.number, graph.last_call
    index = 0
    for calls, per_min in zip(new.calls, new.per_min):  # noqa: B905  Numba has no `strict`.
        for place in range(calls):
            if number[new.stop[index]] == NONE:
                _add_stop(graph, walks, new.stop[index])
            call, stop = sizes[CALLS], number[new.stop[index]]
            graph.stop[call], graph.pattern[call] = stop, sizes[PATTERNS]
            graph.hop_min[call], graph.per_min[call] = new.hop_min[index], per_min
            graph.can_board[call] = new.can_board[index] and place < calls - 1
            graph.can_alight[call] = new.can_alight[index]
            graph.earlier_call[call] = last_call[stop]
            last_call[stop] = call
            sizes[CALLS] += 1
            index += 1
        sizes[PATTERNS] += 1
        graph.first_call[sizes[PATTERNS]] = sizes[CALLS]


@compiled
def _add_stop(graph: OpenGraph, walks: NetworkWalks, network_stop: int) -> None:
    stop, number = graph.sizes[STOPS], graph.number
    graph.sizes[STOPS] += 1
    number[network_stop], graph.network_stop[stop], graph.last_call[stop] = stop, network_stop, NONE

    first, count, near, walk_min = graph.transfers
    first[stop], count[stop] = walks.stops.first[network_stop], 0
    for link in range(walks.stops.first[network_stop], walks.stops.first[network_stop + 1]):
        other = number[walks.stops.stop[link]]
        if other == NONE:
            continue
        near[first[stop] + count[stop]] = other
        walk_min[first[stop] + count[stop]] = walks.stops.walk_min[link]
        count[stop] += 1
        if other != stop and _has_room(walks.stops.first, graph.network_stop[other], count[other]):
            near[first[other] + count[other]] = stop
            walk_min[first[other] + count[other]] = walks.stops.walk_min[link]
            count[other] += 1

    first, count, near, walk_min = graph.access
    for link in range(walks.origins.first[network_stop], walks.origins.first[network_stop + 1]):
        origin = walks.origins.stop[link]
        near[first[origin] + count[origin]] = stop
        walk_min[first[origin] + count[origin]] = walks.origins.walk_min[link]
        count[origin] += 1


@compiled
def _has_room(first: Ints, network_stop: int, count: int) -> bool:
    """A walk at the very limit can be found one way and, by rounding, not the other."""
    return count < first[network_stop + 1] - first[network_stop]


@compiled
def cut_back(graph: OpenGraph, walks: NetworkWalks, sizes: Ints) -> None:
    """Take away all that was added since the graph had these sizes."""
    for call in range(graph.sizes[CALLS] - 1, sizes[CALLS] - 1, -1):
        graph.last_call[graph.stop[call]] = graph.earlier_call[call]

    first, count, near, _ = graph.transfers
    origins, access_count = walks.origins, graph.access.used
    for stop in range(graph.sizes[STOPS] - 1, sizes[STOPS] - 1, -1):
        for link in range(first[stop], first[stop] + count[stop]):
            other = near[link]
            if other != stop and near[first[other] + count[other] - 1] == stop:
                count[other] -= 1
        network_stop = graph.network_stop[stop]
        for link in range(origins.first[network_stop], origins.first[network_stop + 1]):
            access_count[origins.stop[link]] -= 1
        graph.number[network_stop] = NONE
    graph.sizes[:] = sizes
