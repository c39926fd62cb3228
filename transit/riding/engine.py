"""Ride a market's trips on a network, on all cores, and account for what they did."""

import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
from scipy.spatial import KDTree

from transit.cores import cores
from transit.market import Market
from transit.network import Network, Pattern, Stops
from transit.ridership import CHOICE, NEAR_KM, Ridership, TripTimes
from transit.riding import loading
from transit.riding.batches import Batches, BatchRider, batches_of, unbatched
from transit.riding.clock import Measure, real_minutes
from transit.riding.graph import Graph, graph_of
from transit.riding.loading import Tally
from transit.riding.rules import RidingRules
from transit.riding.street_walks import nearest_walk_km, street_batches, street_walks
from transit.riding.vectors import Rows, new_rows
from transit.riding.walks import straight_walks

# The work is cut into this many parts whatever the cores, so sums are always taken in one order.
PARTS = 16


def ride(network: Network, market: Market, rules: RidingRules, *, timed: bool = False) -> Ridership:
    """`timed` also finds each trip's real minutes, which takes about as long again."""
    return Engine(network.stops, market, rules).ride(network.patterns, timed=timed)


class Engine:
    """The walks depend on the stops alone, so one engine rides any patterns between them."""

    def __init__(
        self, stops: Stops, market: Market, rules: RidingRules, threads: int | None = None
    ) -> None:
        started = time.perf_counter()
        self.market, self.rules, self.threads = market, rules, threads or cores()
        self.stops = stops
        self.stop_km = market.to_km(stops.points)
        if market.walked_streets is None:
            self.walks = straight_walks(self.stop_km, market, rules)
            self.batches = batches_of(market, rules.walk_detour * rules.weighted_min_per_km)
        else:
            self.walks = street_walks(self.stop_km, market, market.walked_streets, rules)
            self.batches = street_batches(market, market.walked_streets, rules)
        self._setup_s = time.perf_counter() - started

    def ride(self, patterns: Sequence[Pattern], *, timed: bool = False) -> Ridership:
        _compile(timed)
        return self._ride(patterns, timed)

    def _ride(self, patterns: Sequence[Pattern], timed: bool) -> Ridership:
        started = time.perf_counter()
        graph = graph_of(patterns, self.walks)
        shape = self.batches.trips.shape[:2]
        trip_min, real_min = new_rows(*shape), new_rows(*shape) if timed else None
        measure = real_minutes(graph, self.rules.walk_weight)
        tally = self.tally(graph, self.batches, trip_min, real_min, measure)
        seconds = self._setup_s + time.perf_counter() - started

        destinations = len(self.market.destination_km)
        trip_times = TripTimes(
            unbatched(trip_min, destinations),
            None if real_min is None else unbatched(real_min, destinations),
            self.rules.give_up_min,
        )
        return self._ridership(graph, tally, trip_times, seconds)

    def tally(
        self, graph: Graph, batches: Batches, trip_min: Rows, sums: Rows | None, measure: Measure
    ) -> Tally:
        """Ride the batches' trips, and write each pair's minutes and any `sums` by the measure."""
        parts = [range(first, len(trip_min), PARTS) for first in range(min(PARTS, len(trip_min)))]
        to_do = iter(list(enumerate(parts)))
        tallies: dict[int, Tally] = {}

        def work() -> None:
            rider = BatchRider(graph, batches, self.rules, trip_min, sums, measure)
            for number, part in to_do:
                tallies[number] = rider.ride(part)

        helpers = min(self.threads, len(parts)) - 1
        with ThreadPoolExecutor(max(helpers, 1)) as pool:
            helping = [pool.submit(work) for _ in range(helpers)]
            work()
            for helper in helping:
                helper.result()
        in_order = [tallies[number] for number in range(len(parts))]
        return Tally(*(np.sum(values, axis=0) for values in zip(*in_order, strict=True)))

    def _ridership(
        self, graph: Graph, tally: Tally, trip_times: TripTimes, seconds: float
    ) -> Ridership:
        market, rules, sums = self.market, self.rules, tally.sums.tolist()
        starts, ends = graph.first_call[:-1].tolist(), graph.first_call[1:].tolist()
        calls = [slice(start, end) for start, end in zip(starts, ends, strict=True)]
        change = tally.boardings - tally.alightings
        loads = [np.maximum(change[its_calls].cumsum()[:-1], 0) for its_calls in calls]

        served = max(market.total - sums[loading.UNSERVED_TRIPS], 0.0)
        by_bus = max(served - sums[loading.WALKED_TRIPS], 0.0) if tally.boardings.any() else 0.0
        at_ends_km = sums[loading.AT_ENDS] / rules.weighted_min_per_km
        walks = (loading.AT_ENDS, loading.BETWEEN_STOPS, loading.ALL_THE_WAY)
        return Ridership(
            rules=CHOICE,
            boardings=[tally.boardings[its_calls] for its_calls in calls],
            loads=loads,
            served_trips=by_bus + sums[loading.WALKED_TRIPS],
            walked_trips=sums[loading.WALKED_TRIPS],
            unserved_trips=sums[loading.UNSERVED_TRIPS],
            outside_trips=market.outside_trips,
            transfers=max(float(tally.boardings.sum()) - by_bus, 0.0),
            walk_min=sum(sums[kind] for kind in walks) / rules.walk_weight,
            wait_min=sums[loading.WAITING],
            ride_min=float(change.cumsum() @ graph.hop_min),
            weighted_min=sums[loading.WEIGHTED],
            unserved_min=sums[loading.UNSERVED_TRIPS] * rules.give_up_min,
            walk_to_stop_km=at_ends_km / (2 * by_bus) if by_bus else 0.0,
            near_shares=self._near_shares(graph),
            seconds=seconds,
            gain_min=np.bincount(graph.pattern, tally.gain_min, len(calls)).astype(float),
            trip_times=trip_times,
        )

    def _near_shares(self, graph: Graph) -> tuple[float, ...]:
        """Of trip ends, by the walk to the nearest stop with any service."""
        market, stops = self.market, KDTree(self.stop_km[graph.network_stop])
        straight_km, _ = stops.query(np.concatenate([market.origin_km, market.destination_km]))
        ends = np.concatenate([market.origin_trips, market.destination_trips])
        walk_km = straight_km * self.rules.walk_detour
        if market.walked_streets is not None:
            sides = (graph.access, graph.egress)
            walk_km = np.concatenate([nearest_walk_km(links, self.rules) for links in sides])
        return tuple(float(ends @ (walk_km <= near_km) / ends.sum()) for near_km in NEAR_KM)


@cache
def _compile(timed: bool) -> None:
    """Ride one trip on one hop, so that compiling is no part of any ride's own time."""
    ends_km, both = np.array([[0.0, 0.0], [9.0, 0.0]]), np.ones(2, bool)
    market = Market(ends_km[:1], ends_km[1:], np.ones((1, 1), np.float32))
    hop = Pattern(np.arange(2), np.ones(1), np.ones(1), 6.0, both, both)
    Engine(Stops(["a", "b"], ["a", "b"], ends_km), market, RidingRules())._ride([hop], timed)
