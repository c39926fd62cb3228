"""The peer for riding: AequilibraE's optimal strategies, on a graph that follows our rules.

Trip ends are vertices here, as AequilibraE has them. Walking all the way and giving up are no part
of its method, so it is given only the trips that ride.
"""

import numpy as np
import pandas as pd
from aequilibrae.paths import HyperpathGenerating


class Peer:
    def __init__(self, network, walks, rules):
        stops, origins = walks.stop_count, len(walks.access.sources)
        # Vertices: waiting at each stop, arrived at each stop, the trip ends, and the calls.
        arrived, self.origin = stops, 2 * stops
        self.destination = self.origin + origins
        vertices = self.destination + len(walks.egress.sources)

        origin, stop, minutes = _walked(walks.access)
        edges = [_edges(self.origin + origin, stop, minutes)]
        destination, stop, minutes = _walked(walks.egress)
        edges.append(_edges(arrived + stop, self.destination + destination, minutes))
        left, stop, minutes = _walked(walks.transfers)
        edges.append(_edges(arrived + left, stop, minutes + rules.transfer_penalty_min))

        for number, pattern in enumerate(network.patterns):
            # A rider is at a call's vertex on reaching it, so every boarding rides a hop.
            reached = vertices + np.arange(len(pattern.hop_min))
            vertices += len(reached)
            on, off = pattern.can_board[:-1], pattern.can_alight[1:]
            # It waits a whole headway, where we wait half.
            per_min = 2 * pattern.departures_per_hr / 60
            boarding = _edges(pattern.stops[:-1][on], reached[on], pattern.hop_min[on], per_min)
            edges += [
                boarding.assign(pattern=number),
                _edges(reached[:-1], reached[1:], pattern.hop_min[1:]),
                _edges(reached[off], arrived + pattern.stops[1:][off], 0.0),
            ]
        self.edges = pd.concat(edges, ignore_index=True)
        self.search = HyperpathGenerating(
            self.edges,
            o_vert_ids=np.array([self.origin]),
            d_vert_ids=np.array([self.destination]),
            nodes_to_indices=np.arange(vertices),
        )

    def assign(self, trips):
        """Boardings by pattern, for `trips[origin, destination]`."""
        origin, destination = np.nonzero(trips)
        ends = self.origin + origin, self.destination + destination
        self.search.assign(*ends, trips[origin, destination], threads=1)
        return self.search._edges["volume"].groupby(self.edges["pattern"]).sum().to_numpy()

    def minutes_to(self, destination):
        """From every origin."""
        self.search.run(self.origin, self.destination + destination, 1.0)
        return np.array(self.search.u_i_vec[self.origin : self.destination])


def _walked(links):
    return np.repeat(links.sources, np.diff(links.first)), links.stop, links.walk_min.astype(float)


def _edges(tail, head, minutes, per_min=np.inf):
    return pd.DataFrame({"tail": tail, "head": head, "trav_time": minutes, "freq": per_min})
