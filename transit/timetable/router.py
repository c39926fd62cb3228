"""Ride a market's trips on a timetable. docs/methods/timetables.md has the rules."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import reduce
from operator import add

import numpy as np

from demand.arrays import Floats, Ints, sum_by
from transit.hours import Hours
from transit.market import Market
from transit.riding.batches import unbatched
from transit.riding.engine import PARTS, Engine
from transit.riding.rules import PLANNED_WEIGHT, RidingRules
from transit.riding.vectors import Rows, new_rows
from transit.timetable import scan
from transit.timetable.connections import changes_of, window_of
from transit.timetable.scan import Flows, Values, Wishes
from transit.trips import Timetable


@dataclass(frozen=True, eq=False)
class Loads:
    """Riders over the whole span of wishes, by hop. Hop k leaves `call[k]` of `trip[k]`.

    Each row of `changes` is a hop that riders leave, and one that they change to. `weighted_min`
    is that of all the trips in an hour.
    """

    trip: Ints
    call: Ints
    aboard: Floats
    boarding: Floats
    alighting: Floats
    changes: Ints
    changing: Floats
    weighted_min: float


class Router:
    """For wishes to set out that are spread evenly through some hours."""

    def __init__(
        self, timetable: Timetable, market: Market, rules: RidingRules, wishes: Hours
    ) -> None:
        self.market, self.rules, self.hours = market, rules, wishes
        self._engine = Engine(timetable.stop_index.stops, market, rules)
        # No journey that is worth making ends later than this after it is wished for.
        least_weight = min(rules.first_wait_weight, PLANNED_WEIGHT, rules.walk_weight)
        first_s, last_s = wishes.in_seconds
        self._window = window_of(timetable, first_s, last_s + 60 * rules.give_up_min / least_weight)
        self._changes = changes_of(self._window.connections, self._engine.walks.transfers, rules)

    def trip_min(self, first_wait_weight: float | None = None) -> Rows:
        """`[origin, destination]`: the mean weighted minutes, for the pairs that have trips."""
        return self._ride(first_wait_weight, with_loads=False)[0]

    def weighted_min(self, first_wait_weight: float | None = None) -> float:
        """Of all the market's trips in an hour."""
        return self._summed(self.trip_min(first_wait_weight))

    def _summed(self, trip_min: Rows) -> float:
        return float((self.market.trips * trip_min).sum(dtype=float))

    def loads(self) -> Loads:
        trip_min, whole = self._ride(None, with_loads=True)
        aboard, boarding, alighting = (flow * self.hours.length_hr for flow in whole.flows)
        pairs, riders = _summed_by_pair(whole.changed)
        changes = np.column_stack(np.divmod(pairs, len(self._window.trip) or 1))
        changing = riders * self.hours.length_hr
        trip, call = self._window.trip, self._window.call
        return Loads(
            trip, call, aboard, boarding, alighting, changes, changing, self._summed(trip_min)
        )

    def _ride(self, weight: float | None, *, with_loads: bool) -> tuple[Rows, "_Part"]:
        rules, access = self.rules, self._engine.walks.access
        # Always floats, or a whole number would have the kernels compiled a second time.
        wishes = Wishes(
            minutes=self.hours.end_min - self.hours.start_min,
            first_wait_weight=float(rules.first_wait_weight if weight is None else weight),
            walk_weight=float(rules.walk_weight),
            give_up_min=float(rules.give_up_min),
            access=access,
            first_caught=np.zeros(len(access.stop), np.int32),
        )
        scan.find_first_caught(self._window.connections, wishes)
        trip_min = new_rows(*self._engine.batches.trips.shape[:2])

        def ride_part(first: int) -> _Part:
            return self._part(range(first, len(trip_min), PARTS), wishes, trip_min, with_loads)

        parts = min(PARTS, max(len(trip_min), 1))
        with ThreadPoolExecutor(self._engine.threads) as pool:
            # They are added up as they come, since each is as large as the whole.
            whole = reduce(add, pool.map(ride_part, range(parts)))
        return unbatched(trip_min, len(self.market.destination_km)), whole

    def _part(self, batches: range, wishes: Wishes, trip_min: Rows, with_loads: bool) -> "_Part":
        connections, engine = self._window.connections, self._engine
        hops, departures = len(connections.onward), len(connections.connection)
        values = Values(*map(new_rows, (len(engine.stops), hops, departures, departures)))
        starters, riders = new_rows(departures * with_loads), new_rows(hops * with_loads)
        part = _Part(Flows(*np.zeros((3, hops * with_loads))), [])
        weight, pairs = wishes.first_wait_weight, engine.batches
        for batch in batches:
            scan.scan(connections, self._changes, engine.walks.egress, batch, weight, values)
            trips, on_foot_min = pairs.trips[batch], pairs.on_foot_min[batch]
            scan.set_out(connections, wishes, values, trips, on_foot_min, trip_min[batch], starters)
            if with_loads:
                changed = scan.load(
                    connections, self._changes, weight, values, starters, riders, part.flows
                )
                part.changed.append(_summed_by_pair([changed]))
        return part


@dataclass(frozen=True)
class _Part:
    """The loads from some of the batches. `changed` has each batch's changes, summed by pair."""

    flows: Flows
    changed: list[tuple[Ints, Floats]]

    def __add__(self, other: "_Part") -> "_Part":
        return _Part(Flows(*map(add, self.flows, other.flows)), self.changed + other.changed)


def _summed_by_pair(changed: list[tuple[Ints, Floats]]) -> tuple[Ints, Floats]:
    every_pair = np.concatenate([np.zeros(0, int), *(pairs for pairs, _ in changed)])
    every_count = np.concatenate([np.zeros(0), *(riders for _, riders in changed)])
    pairs, pair = np.unique(every_pair, return_inverse=True)
    return pairs, sum_by(pair, every_count, len(pairs))
