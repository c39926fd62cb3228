"""Ride to a few destinations that stand for all, where thousands of networks must be compared."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from demand.arrays import Floats, Ints
from transit.network import Pattern
from transit.riding import loading
from transit.riding.batches import Batches, BatchRider, batched, unbatched
from transit.riding.engine import Engine
from transit.riding.graph import Graph, graph_of
from transit.riding.loading import Tally
from transit.riding.vectors import Rows, new_rows
from transit.riding.walks import Links


@dataclass(frozen=True, eq=False)
class SampleRide:
    """A ride's bare sums. `trip_min` is batched like the sample's trips."""

    graph: Graph
    tally: Tally
    trip_min: Rows

    @property
    def weighted_min(self) -> float:
        return float(self.tally.sums[loading.WEIGHTED])

    @cached_property
    def loads(self) -> Floats:
        """By call, on the hop that leaves it."""
        return np.cumsum(self.tally.boardings - self.tally.alightings)

    @property
    def peak_loads(self) -> Floats:
        return np.maximum.reduceat(self.loads, self.graph.first_call[:-1])

    @property
    def gain_min(self) -> Floats:
        return np.add.reduceat(self.tally.gain_min, self.graph.first_call[:-1])


class Sample:
    """Neighbouring destinations are pooled, and one drawn from each pool takes all its trips."""

    def __init__(self, engine: Engine, most_destinations: int, random: np.random.Generator) -> None:
        market, self.rules = engine.market, engine.rules
        count = len(market.destination_km)
        firsts = np.unique(np.linspace(0, count, most_destinations, endpoint=False).astype(int))
        before = np.append(0, market.destination_trips.cumsum())
        low, high = before[firsts], before[np.append(firsts[1:], count)]
        drawn = np.searchsorted(before, low + random.random(len(low)) * (high - low), "right") - 1
        drawn = np.clip(drawn, firsts, np.append(firsts[1:], count) - 1)

        self.origin_km, self.destination_km = market.origin_km, market.destination_km[drawn]
        self.trips = np.add.reduceat(market.trips, firsts, axis=1)
        on_foot_min = unbatched(engine.batches.on_foot_min, count)[:, drawn]
        self.batches = Batches(batched(self.trips), batched(on_foot_min))
        self.walks = replace(engine.walks, egress=_only(engine.walks.egress, drawn))

    def ride(self, patterns: Sequence[Pattern]) -> SampleRide:
        graph, trip_min = graph_of(patterns, self.walks), new_rows(*self.batches.trips.shape[:2])
        rider = BatchRider(graph, self.batches, self.rules, trip_min)
        return SampleRide(graph, rider.ride(range(len(trip_min))), trip_min)

    def by_pair(self, rows: Rows) -> Rows:
        return unbatched(rows, len(self.destination_km))


def _only(links: Links, sources: Ints) -> Links:
    counts = np.diff(links.first)[sources]
    first = np.append(0, counts.cumsum())
    kept = np.arange(first[-1]) + np.repeat(links.first[sources] - first[:-1], counts)
    return Links(first.astype(np.int32), links.stop[kept], links.walk_min[kept])
