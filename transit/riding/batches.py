"""Ride batches of destinations: the kernels in their order, with the memory that they work in."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.spatial.distance import cdist

from transit.market import Market
from transit.riding.clock import Measure, door_to_door, find_real_times
from transit.riding.graph import Graph
from transit.riding.loading import SUMS, Riders, Tally, load
from transit.riding.rules import RidingRules
from transit.riding.starting import choose_starts, set_out
from transit.riding.strategies import Times, find_times
from transit.riding.vectors import WIDTH, Rows, new_rows


@dataclass(frozen=True, eq=False)
class Batches:
    """A market's pairs as `[batch, origin, destination within the batch]`."""

    trips: Rows
    on_foot_min: Rows


@lru_cache(maxsize=4)
def batches_of(market: Market, weighted_min_per_straight_km: float) -> Batches:
    on_foot_min = cdist(market.origin_km, market.destination_km) * weighted_min_per_straight_km
    return Batches(batched(market.trips), batched(on_foot_min))


def batched(by_pair: np.ndarray) -> Rows:
    origins, destinations = by_pair.shape
    rows = new_rows(-(-destinations // WIDTH), origins)
    for batch, block in enumerate(rows):
        columns = by_pair[:, batch * WIDTH : (batch + 1) * WIDTH]
        block[:, : columns.shape[1]] = columns
    return rows


def unbatched(rows: Rows, destinations: int) -> Rows:
    return rows.transpose(1, 0, 2).reshape(rows.shape[1], -1)[:, :destinations]


class BatchRider:
    """One thread's share of a ride. It writes its batches of `trip_min`, and of any `real_min`.

    Those are sums by the `measure`.
    """

    def __init__(
        self,
        graph: Graph,
        batches: Batches,
        rules: RidingRules,
        trip_min: Rows,
        real_min: Rows | None = None,
        measure: Measure | None = None,
    ) -> None:
        self.graph, self.batches, self.rules = graph, batches, rules
        self.trip_min, self.real_min, self.measure = trip_min, real_min, measure
        stops, calls = len(graph.network_stop), len(graph.stop)
        self.times, self.real_times = (
            Times(new_rows(stops), new_rows(stops), new_rows(stops), new_rows(calls))
            for _ in range(2)
        )
        self.riders = Riders(new_rows(stops), new_rows(calls), new_rows(stops))
        self.start = new_rows(batches.trips.shape[1])

    def ride(self, numbers: range) -> Tally:
        graph, times, start, calls = self.graph, self.times, self.start, len(self.graph.stop)
        # Always floats, or a whole number would have the kernels compiled a second time.
        penalty_min = float(self.rules.transfer_penalty_min)
        give_up_min = float(self.rules.give_up_min)

        tally = Tally(np.zeros(calls), np.zeros(calls), np.zeros(calls), np.zeros(SUMS))
        for batch in numbers:
            trip_min = self.trip_min[batch]
            find_times(graph, batch, penalty_min, times)
            choose_starts(
                graph, times, self.batches.on_foot_min[batch], give_up_min, trip_min, start
            )
            set_out(graph, self.batches.trips[batch], trip_min, start, self.riders, tally)
            load(graph, penalty_min, times, self.riders, tally)
            if self.real_min is not None and self.measure:
                real_min = self.real_min[batch]
                find_real_times(graph, penalty_min, self.measure, times, self.real_times)
                door_to_door(
                    graph, self.measure.walk_weight, self.real_times, trip_min, start, real_min
                )
        return tally
