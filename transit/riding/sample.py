"""Ride to a few destinations that stand for all, where thousands of networks must be compared."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from demand.arrays import Floats, Ints
from transit.compiling import compiled
from transit.network import Pattern
from transit.riding import loading
from transit.riding.batches import Batches, batched, unbatched
from transit.riding.engine import Engine
from transit.riding.graph import Graph, graph_of
from transit.riding.loading import SUMS, Riders, Tally, load
from transit.riding.starting import choose_starts, set_out
from transit.riding.strategies import Times, find_times
from transit.riding.vectors import Rows, new_rows, put, row
from transit.riding.walks import Links, by_stop


class Layout(NamedTuple):
    """Where each of the `Times` begins among a batch's rows, and then each origin's trip.

    Walking to the destination is first. Each kind has room for `spare` more rows.
    """

    arrived: int
    waiting: int
    on_board: int
    trip: int
    spare: int

    @classmethod
    def of(cls, graph: Graph, spare: int) -> "Layout":
        stops, calls = len(graph.network_stop) + spare, len(graph.stop) + spare
        return cls(stops, 2 * stops, 3 * stops, 3 * stops + calls, spare)


@dataclass(frozen=True, eq=False)
class SampleRide:
    """A ride's bare sums. `trip_min` is batched like the sample's trips.

    `times` is by batch if the ride was to keep them, and is otherwise the last batch's alone.
    """

    graph: Graph
    tally: Tally
    trip_min: Rows
    times: Rows
    layout: Layout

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
        self.origins_by_stop = engine.walks.origins_by_stop

    @cached_property
    def destinations_by_stop(self) -> Links:
        return by_stop(self.walks.egress, self.walks.stop_count)

    def ride(self, patterns: Sequence[Pattern], spare_calls: int = 0) -> SampleRide:
        """With `spare_calls` it keeps its times, and room for changes that add so many calls."""
        graph, (batches, origins, _) = graph_of(patterns, self.walks), self.batches.trips.shape
        stops, calls, layout = (
            len(graph.network_stop),
            len(graph.stop),
            Layout.of(graph, spare_calls),
        )
        times = new_rows(batches if spare_calls else 1, layout.trip + origins, are_zero=False)
        trip_min = new_rows(batches, origins, are_zero=False)
        tally = Tally(np.zeros(calls), np.zeros(calls), np.zeros(calls), np.zeros(SUMS))
        _ride(
            graph,
            self.batches.trips,
            self.batches.on_foot_min,
            (float(self.rules.transfer_penalty_min), float(self.rules.give_up_min)),
            times,
            layout,
            Riders(new_rows(stops), new_rows(calls), new_rows(stops)),
            trip_min,
            tally,
        )
        return SampleRide(graph, tally, trip_min, times, layout)

    def by_pair(self, rows: Rows) -> Rows:
        return unbatched(rows, len(self.destination_km))


@compiled
def _ride(
    graph: Graph,
    trips: Rows,
    on_foot_min: Rows,
    rules_min: tuple[float, float],
    rows: Rows,
    layout: Layout,
    riders: Riders,
    trip_min: Rows,
    tally: Tally,
) -> None:
    """The steps of `BatchRider`. For a small sample, calls from Python would cost as much."""
    penalty_min, give_up_min = rules_min
    stops, calls = len(graph.network_stop), len(graph.stop)
    for batch in range(len(trips)):
        its_rows = rows[batch % len(rows)]
        times = Times(
            its_rows[:stops],
            its_rows[layout.arrived : layout.arrived + stops],
            its_rows[layout.waiting : layout.waiting + stops],
            its_rows[layout.on_board : layout.on_board + calls],
        )
        # The trips' rows hold the choices of stop for a moment, and then the trips' minutes.
        start = its_rows[layout.trip :]
        find_times(graph, batch, penalty_min, times)
        choose_starts(graph, times, on_foot_min[batch], give_up_min, trip_min[batch], start)
        set_out(graph, trips[batch], trip_min[batch], start, riders, tally)
        load(graph, penalty_min, times, riders, tally)
        for origin in range(len(start)):
            put(start, origin, row(trip_min[batch], origin))


def _only(links: Links, sources: Ints) -> Links:
    counts = np.diff(links.first)[sources]
    first = np.append(0, counts.cumsum())
    kept = np.arange(first[-1]) + np.repeat(links.first[sources] - first[:-1], counts)
    return Links(first.astype(np.int32), links.stop[kept], links.walk_min[kept])
