"""The journeys between fixed points on one network, to load with any trips or to sum along."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from demand.arrays import Floats
from transit.market import Market
from transit.network import Network
from transit.riding.batches import batched, unbatched
from transit.riding.clock import Measure
from transit.riding.engine import Engine
from transit.riding.graph import graph_of
from transit.riding.loading import Tally
from transit.riding.rules import RidingRules
from transit.riding.vectors import Rows, new_rows


class Journeys:
    """Values by call are in the order of the network's patterns."""

    def __init__(self, network: Network, market: Market, rules: RidingRules) -> None:
        self._engine = Engine(network.stops, market, rules)
        self._graph = graph_of(network.patterns, self._engine.walks)
        self._destinations = len(market.destination_km)
        self.calls = len(self._graph.stop)

    def loads(self, trips: np.ndarray) -> Tally:
        return self._ride(batched(trips), None, self._measure(*np.zeros((2, self.calls))))

    def sums(self, boarding: Floats, alighting: Floats) -> Rows:
        """By pair: the mean sum over the calls where it boards and alights, or 0 with no bus."""
        trips = new_rows(*self._engine.batches.trips.shape[:2])
        sums = new_rows(*trips.shape[:2])
        self._ride(trips, sums, self._measure(boarding, alighting))
        return np.nan_to_num(unbatched(sums, self._destinations))

    @cached_property
    def boardings(self) -> Rows:
        """By pair."""
        return self.sums(np.ones(self.calls), np.zeros(self.calls))

    @cached_property
    def trip_min(self) -> Rows:
        """By pair, in weighted minutes."""
        trip_min = new_rows(*self._engine.batches.trips.shape[:2])
        nothing = self._measure(*np.zeros((2, self.calls)))
        self._engine.tally(self._graph, self._engine.batches, trip_min, None, nothing)
        return unbatched(trip_min, self._destinations)

    @cached_property
    def without_bus_min(self) -> Rows:
        """By pair: walking all the way, or giving up."""
        on_foot_min = unbatched(self._engine.batches.on_foot_min, self._destinations)
        return np.minimum(on_foot_min, np.float32(self._engine.rules.give_up_min))

    def _measure(self, boarding: Floats, alighting: Floats) -> Measure:
        on, off = boarding.astype(np.float32), alighting.astype(np.float32)
        return Measure(on, np.zeros_like(on), off, 0.0, np.inf)

    def _ride(self, trips: Rows, sums: Rows | None, measure: Measure) -> Tally:
        batches = replace(self._engine.batches, trips=trips)
        return self._engine.tally(self._graph, batches, new_rows(*trips.shape[:2]), sums, measure)
