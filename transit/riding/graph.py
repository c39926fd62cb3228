"""A network and its walks as the flat arrays that the kernels read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from demand.arrays import Ints, Mask
from transit.compiling import compiled
from transit.network import Pattern
from transit.riding.walks import Links, Walks

Singles = NDArray[np.float32]


class Graph(NamedTuple):
    """Only stops with service are in it, numbered afresh. Times are weighted minutes.

    Calls are numbered pattern after pattern, and `first_call` ends with their count. A call's hop
    leads to the next call. The calls where one can board at a stop are
    `boardable[first_boardable[stop] : first_boardable[stop + 1]]`.
    """

    network_stop: Ints
    first_call: Ints
    stop: Ints
    pattern: Ints
    hop_min: Singles
    per_min: Singles
    can_board: Mask
    can_alight: Mask
    first_boardable: Ints
    boardable: Ints
    transfers: Links
    access: Links
    egress: Links


def graph_of(patterns: Sequence[Pattern], walks: Walks) -> Graph:
    calls = np.array([len(pattern.stops) for pattern in patterns], np.int32)
    first_call = np.append(0, np.cumsum(calls)).astype(np.int32)
    is_last = np.zeros(first_call[-1], bool)
    is_last[first_call[1:] - 1] = True

    def by_call(values: list[np.ndarray], kind: type) -> np.ndarray:
        return np.concatenate([np.zeros(0, kind), *values]).astype(kind)

    hop_min = np.zeros(len(is_last), np.float32)
    hop_min[~is_last] = by_call([pattern.hop_min for pattern in patterns], np.float32)
    per_min = np.array([pattern.departures_per_hr / 60 for pattern in patterns], np.float32)
    can_board = by_call([pattern.can_board for pattern in patterns], bool) & ~is_last
    called_at = by_call([pattern.stops for pattern in patterns], np.int32)

    # Numbered as the patterns first reach them, neighbours on a line are neighbours in memory.
    _, first_seen = np.unique(called_at, return_index=True)
    network_stop = called_at[np.sort(first_seen)]
    new_number = np.full(walks.stop_count, -1, np.int32)
    new_number[network_stop] = np.arange(len(network_stop))
    stop = new_number[called_at]

    boardable = np.flatnonzero(can_board)
    boardable = boardable[np.argsort(stop[boardable], kind="stable")]
    first_boardable = np.searchsorted(stop[boardable], np.arange(len(network_stop) + 1))
    return Graph(
        network_stop=network_stop,
        first_call=first_call,
        stop=stop,
        pattern=np.repeat(np.arange(len(patterns), dtype=np.int32), calls),
        hop_min=hop_min,
        per_min=np.repeat(per_min, calls),
        can_board=can_board,
        can_alight=by_call([pattern.can_alight for pattern in patterns], bool),
        first_boardable=first_boardable.astype(np.int32),
        boardable=boardable.astype(np.int32),
        transfers=_to_served_stops(walks.transfers, network_stop, new_number),
        access=_to_served_stops(walks.access, walks.access.sources, new_number),
        egress=_to_served_stops(walks.egress, walks.egress.sources, new_number),
    )


@compiled
def _to_served_stops(links: Links, sources: Ints, new_number: Ints) -> Links:
    first = np.zeros(len(sources) + 1, np.int32)
    stop = np.empty(len(links.stop), np.int32)
    walk_min = np.empty(len(links.stop), np.float32)
    kept = 0
    for index, source in enumerate(sources):
        for link in range(links.first[source], links.first[source + 1]):
            if new_number[links.stop[link]] >= 0:
                stop[kept] = new_number[links.stop[link]]
                walk_min[kept] = links.walk_min[link]
                kept += 1
        first[index + 1] = kept
    return Links(first, stop[:kept], walk_min[:kept])
