"""What the offsets of two legs cost riders: waits to change, and uneven gaps on a shared road."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from demand.arrays import Floats, Ints, Mask, sum_by
from transit.geometry import flat_km
from transit.hours import Hours
from transit.riding.rules import RidingRules
from transit.scheduling.legs import Leg
from transit.timetable.router import Loads
from transit.trips import Course, StopIndex, Timetable, Timing, Trip

# Stands for a trip whose time is fixed, in place of a leg's number. Its offset is zero.
FIXED = -1
# Where two headways line up again this soon, their offsets hardly matter.
LEAST_CYCLE_S = 120
FEWEST_SHARED_STOPS = 3
# So that buses are spaced evenly also where the demand has nobody.
LEAST_RIDERS_PER_STOP = 0.01


@dataclass(frozen=True, eq=False)
class Terms:
    """By term. Its gap is (the second's offset − the first's + `base_s`) modulo `cycle_s`.

    A change costs its weight × the gap. A shared road costs −weight × gap × (cycle − gap), which
    is least where the gap is half the cycle. Both are in riders' seconds an hour.
    """

    first: Ints
    second: Ints
    base_s: Floats
    cycle_s: Floats
    weight: Floats
    is_spacing: Mask

    def __add__(self, other: "Terms") -> "Terms":
        return Terms(*map(np.append, vars(self).values(), vars(other).values()))

    def only(self, chosen: Mask | Ints) -> "Terms":
        return Terms(*(values[chosen] for values in vars(self).values()))

    def of_leg(self, leg: int) -> "Terms":
        return self.only((self.first == leg) | (self.second == leg))

    def cost_at(self, first_s: Floats, second_s: Floats) -> Floats:
        """The offsets' last axis is by term, and is summed over."""
        gap_s = (second_s - first_s + self.base_s) % self.cycle_s
        return np.where(self.is_spacing, gap_s * (gap_s - self.cycle_s), gap_s) @ self.weight


def _terms(
    legs: Sequence[Leg], first: Ints, second: Ints, base_s: Floats, weight: Floats, *, spacing: bool
) -> Terms:
    """Those that are alike become one, and those that no offset changes are left out."""
    headway_s = np.array([*(round(leg.headway_s) for leg in legs), 0])
    cycle_s = np.gcd(headway_s[first], headway_s[second])
    matters = (cycle_s >= LEAST_CYCLE_S) & (first != second)
    rows = np.column_stack([first, second, base_s.round() % cycle_s.clip(1), cycle_s])[matters]
    rows, term = np.unique(rows.astype(int), axis=0, return_inverse=True)
    first, second, base, cycle = rows.T
    weight = sum_by(term, weight[matters], len(rows))
    return Terms(first, second, base * 1.0, cycle * 1.0, weight, np.full(len(rows), spacing))


@dataclass(frozen=True, eq=False)
class Ridden:
    """A timetable of some legs and fixed trips, with its riders over the `wishes`."""

    timetable: Timetable
    loads: Loads
    wishes: Hours


def change_terms(legs: Sequence[Leg], ridden: Ridden, rules: RidingRules) -> Terms:
    trips, loads = ridden.timetable.trips, ridden.loads
    slots = {
        timing: (number, lead_s)
        for number, leg in enumerate(legs)
        for timing, lead_s in zip(leg.timings, leg.lead_s.tolist(), strict=True)
    }
    hops, hop = np.unique(loads.changes, return_inverse=True)
    leaves, boards = hop.reshape(-1, 2).T
    leg = np.zeros(len(hops), int)
    times_s, points = np.zeros((len(hops), 2)), np.zeros((len(hops), 2, 2))
    for row, (number, call) in enumerate(zip(loads.trip[hops], loads.call[hops], strict=True)):
        trip = trips[number]
        leg[row], start_s = slots.get(trip.timing, (FIXED, trip.start_s))
        times_s[row] = (
            start_s + trip.timing.departure_s[call],
            start_s + trip.timing.arrival_s[call + 1],
        )
        points[row] = trip.course.stops.points[call : call + 2]

    apart_km = flat_km(points[boards, 0] - points[leaves, 1], float(legs[0].ends[0, 1]))
    walk_s = 3600 * rules.walk_detour * np.linalg.norm(apart_km, axis=1) / rules.walk_speed_kmh
    # The router measures walks a little differently, and a second too few misses the bus.
    takes_s = np.maximum(np.ceil(1.01 * walk_s), 60 * rules.min_change_min)
    base_s = times_s[boards, 0] - times_s[leaves, 1] - takes_s
    riders_per_hr = loads.changing / ridden.wishes.length_hr
    return _terms(legs, leg[leaves], leg[boards], base_s, riders_per_hr, spacing=False)


@dataclass(frozen=True, eq=False)
class _Stream:
    """Buses that follow one course: a leg's, or fixed trips that start at `starts_s`."""

    leg: int
    timing: Timing
    starts_s: Floats
    gap_s: float


class SharedRoads:
    """The pairs of streams that call at the same stops, in the same order."""

    def __init__(self, legs: Sequence[Leg], fixed: Sequence[Trip], hours: Hours) -> None:
        self.legs = legs
        streams = [_Stream(n, leg.main, np.zeros(1), leg.headway_s) for n, leg in enumerate(legs)]
        streams += _fixed_streams(fixed, hours)
        numbers = StopIndex(stream.timing.course for stream in streams).numbers
        passing: dict[int, list[int]] = defaultdict(list)
        for number, stream in enumerate(streams):
            for stop in set(numbers[stream.timing.course].tolist()):
                passing[stop].append(number)
        pairs = {pair for at_stop in passing.values() for pair in combinations(at_stop, 2)}

        self.pairs: list[tuple[_Stream, _Stream, Ints, Ints]] = []
        for one, other in ((streams[a], streams[b]) for a, b in sorted(pairs) if a < len(legs)):
            _, calls, others = np.intersect1d(
                numbers[one.timing.course], numbers[other.timing.course], return_indices=True
            )
            calls, others = np.sort(calls), others[np.argsort(calls)]
            if len(calls) >= FEWEST_SHARED_STOPS and np.sign(np.diff(others)).sum() > 0:
                self.pairs.append((one, other, calls, others))

    def terms(self, ridden: Ridden | None = None) -> Terms:
        riders = _riders_by_call(ridden) if ridden else {}
        rows = [np.zeros((0, 4))]
        for one, other, calls, others in self.pairs:
            either = LEAST_RIDERS_PER_STOP + _riding_within(riders.get(one.timing.course), calls)
            either += _riding_within(riders.get(other.timing.course), others)
            apart_s = other.timing.departure_s[others] - one.timing.departure_s[calls]
            base_s = other.starts_s + np.average(apart_s, weights=either)
            weight = either.sum() / max(one.gap_s, other.gap_s) / len(base_s)
            rows.append(np.column_stack(np.broadcast_arrays(one.leg, other.leg, base_s, weight)))
        first, second, base_s, weight = np.concatenate(rows).T
        return _terms(
            self.legs, first.astype(int), second.astype(int), base_s, weight, spacing=True
        )


def _fixed_streams(trips: Sequence[Trip], hours: Hours) -> list[_Stream]:
    first_s, last_s = hours.in_seconds
    by_course: dict[Course, list[Trip]] = defaultdict(list)
    for trip in trips:
        if first_s <= trip.start_s < last_s:
            by_course[trip.course].append(trip)
    return [
        _Stream(
            FIXED,
            alike[0].timing,
            np.array([t.start_s for t in alike], float),
            (last_s - first_s) / len(alike),
        )
        for alike in by_course.values()
    ]


def _riders_by_call(ridden: Ridden) -> dict[Course, Floats]:
    """Boardings and alightings an hour, as two rows."""
    loads, trips = ridden.loads, ridden.timetable.trips
    courses = {course: n for n, course in enumerate(ridden.timetable.stop_index.numbers)}
    first_call = np.cumsum([0, *(len(course.stops) for course in courses)])
    call = (
        first_call[np.array([courses[trip.course] for trip in trips], int)[loads.trip]] + loads.call
    )
    flows = [
        sum_by(call, loads.boarding, first_call[-1]),
        sum_by(call + 1, loads.alighting, first_call[-1]),
    ]
    by_call = np.array(flows) / ridden.wishes.length_hr
    return dict(zip(courses, np.split(by_call, first_call[1:-1], axis=1), strict=True))


def _riding_within(riders: Floats | None, calls: Ints) -> Floats:
    """At each of these calls, about how many board who also alight at one of them."""
    if riders is None:
        return np.zeros(len(calls))
    boarding, alighting = riders
    within = np.zeros(len(alighting))
    within[calls] = alighting[calls]
    later, later_within = (values.sum() - values.cumsum() for values in (alighting, within))
    return boarding[calls] * (later_within / np.maximum(later, 1e-9))[calls].clip(0, 1)
