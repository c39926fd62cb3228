"""Chain trips into blocks, each of which one bus can run: the fewest, and then the least idle."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import count, pairwise

import numpy as np
from scipy.optimize import linear_sum_assignment

from demand.arrays import Floats, Ints
from transit.timetable.deadheads import Deadheads
from transit.trips import Timetable, Trip

# During a longer break a bus is not out.
LONGEST_LAYOVER_S = 3600
# What a longer break is charged: more than any layover, so that no bus is sent away to hide one.
BREAK_S = 5400
# A bus keeps to its route unless a change saves this much.
CHANGE_OF_ROUTE_S = 60
NEW_BUS_S = 1e7
# So many trips are matched at once. On a longer day, the last of them are matched again with the
# next, which is quick for any size of city and leaves very near the fewest blocks.
TRIPS_AT_ONCE, TRIPS_MATCHED_AGAIN = 600, 200


@dataclass(frozen=True)
class BlockRules:
    """After each trip a bus rests for its `layover_share` of that trip, and at least `layover_min`.

    Without `interline`, a bus keeps to one route.
    """

    layover_share: float = 0.1
    layover_min: float = 0
    interline: bool = True
    deadheads: Deadheads = field(default_factory=Deadheads)

    def layover_s(self, run_s: Floats | float) -> Floats:
        # Less a hair, so that a tenth of 1,500 seconds is not 151.
        return np.ceil(np.maximum(self.layover_share * run_s, 60 * self.layover_min) - 1e-6)


def with_blocks(trips: Sequence[Trip], rules: BlockRules, today: Timetable | None) -> Timetable:
    """Each of today's blocks stays as it is if all its trips do. Other bus trips get new blocks.

    Two trips that follow each other today may still do so, however short their layover.
    """
    present = set(trips)
    todays = today.bus_blocks if today else {}
    whole = {name for name, block in todays.items() if present.issuperset(block)}
    fixed = [trip for trip in trips if trip.block in whole or not trip.route.is_bus]
    loose = Timetable.of(t for t in trips if t.block not in whole and t.route.is_bus).trips
    todays_next = {before: after for block in todays.values() for before, after in pairwise(block)}
    before = _Matching(loose, rules, todays_next).predecessors()

    taken = {trip.block for trip in trips} | set(todays)
    names = (name for number in count(1) if (name := str(number)) not in taken)
    blocks: list[str] = []
    for predecessor in before.tolist():
        blocks.append(next(names) if predecessor < 0 else blocks[predecessor])
    blocked = (replace(trip, block=block) for trip, block in zip(loose, blocks, strict=True))
    return Timetable.of([*fixed, *blocked])


class Terminals:
    """The deadheads from the last stop of any of some trips to the first stop of any."""

    def __init__(self, trips: Sequence[Trip], deadheads: Deadheads) -> None:
        courses = {course: n for n, course in enumerate(dict.fromkeys(t.course for t in trips))}
        course = np.array([courses[trip.course] for trip in trips], int)
        points = np.array([each.stops.points[[0, -1]] for each in courses]).reshape(-1, 2, 2)
        firsts, first = np.unique(points[:, 0], axis=0, return_inverse=True)
        lasts, last = np.unique(points[:, 1], axis=0, return_inverse=True)
        self._first, self._last = first[course], last[course]
        self._km = deadheads.km_between(lasts, firsts)
        self._seconds = deadheads.seconds(self._km).T.astype(np.float32)

    def km(self, before: Ints, after: Ints) -> Floats:
        """By the trips' numbers."""
        return self._km[self._last[before], self._first[after]]

    def seconds_between(self, before: Ints, after: Ints) -> np.ndarray:
        """`[after, before]`, for every pair of these trips."""
        return self._seconds[self._first[after]].take(self._last[before], axis=1)


class _Matching:
    """Gives each trip the trip that its bus ran before. Trips are in the order of their starts."""

    def __init__(
        self, trips: Sequence[Trip], rules: BlockRules, todays_next: dict[Trip, Trip]
    ) -> None:
        self.rules, self.terminals = rules, Terminals(trips, rules.deadheads)
        start_s, end_s = np.array([(t.start_s, t.end_s) for t in trips], float).reshape(-1, 2).T
        times_s = (start_s, end_s, end_s + rules.layover_s(end_s - start_s))
        # Whole seconds are exact in single precision, which halves the work on a large day.
        self.start_s, self.end_s, self.ready_s = np.array(times_s, np.float32)
        self.route = np.unique([trip.route.id for trip in trips], return_inverse=True)[1]
        numbers: dict[Trip | None, int] = {trip: number for number, trip in enumerate(trips)}
        self.todays_next = np.array([numbers.get(todays_next.get(trip), -1) for trip in trips])

    def predecessors(self) -> Ints:
        """-1 for the first trip of a block."""
        trips = len(self.start_s)
        before, first = np.full(trips, -1), 0
        while first < trips:
            last = min(first + TRIPS_AT_ONCE, trips)
            is_open = np.ones(last, bool)
            is_open[before[:first][before[:first] >= 0]] = False
            ends, starts = np.flatnonzero(is_open), np.arange(first, last)
            cost_s = self._cost_s(ends, starts)
            start, end = linear_sum_assignment(cost_s)
            is_joined = cost_s[start, end] < NEW_BUS_S
            before[starts] = -1
            before[starts[start[is_joined]]] = ends[end[is_joined]]
            first = last if last == trips else last - TRIPS_MATCHED_AGAIN
        return before

    def _cost_s(self, before: Ints, after: Ints) -> np.ndarray:
        """`[after, before]`. The trips `after` are a run of numbers."""
        deadhead_s, start_s = (
            self.terminals.seconds_between(before, after),
            self.start_s[after, None],
        )
        is_other_route = self.route[after, None] != self.route[before]
        is_impossible = (self.ready_s[before] + deadhead_s > start_s) | (before >= after[:, None])
        if not self.rules.interline:
            is_impossible |= is_other_route
        cost_s = start_s - self.end_s[before]
        np.putmask(cost_s, cost_s > LONGEST_LAYOVER_S, BREAK_S)
        cost_s += deadhead_s
        cost_s += np.float32(CHANGE_OF_ROUTE_S) * is_other_route
        np.putmask(cost_s, is_impossible, NEW_BUS_S)
        # Riders may stay aboard through today's joins, so they are kept wherever that costs no bus.
        following = self.todays_next[before]
        joins = np.flatnonzero(
            (following >= after[0]) & (following <= after[-1]) & (following > before)
        )
        cost_s[following[joins] - after[0], joins] = -BREAK_S
        return cost_s
