"""A result's timetable as a scheduler reads it: each route's times, and each bus's day."""

from collections import defaultdict
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cached_property
from itertools import zip_longest
from typing import Any

import numpy as np

from demand.errors import InputError
from demand.wording import in_natural_order
from optimizer.result.schema import Result, Schedule
from transit.geometry import steps_km
from transit.network import Route
from transit.periods import DAY_LABELS
from transit.timetable.blocks import LONGEST_LAYOVER_S
from transit.trips import Course, Timetable, Trip

# Some feeds make every stop a timepoint, which no printed timetable has room for.
MOST_COLUMNS = 12


def clock(time_s: float) -> str:
    """Rounded down, so that nobody who goes by it misses a bus. Hours may pass 24."""
    return f"{int(time_s) // 3600:02d}:{int(time_s) // 60 % 60:02d}"


@dataclass(frozen=True, eq=False)
class Direction:
    """A route's trips one way, in the order of their starts."""

    trips: list[Trip]

    @cached_property
    def courses(self) -> list[Course]:
        """That with most service first."""
        driving_s: dict[Course, int] = defaultdict(int)
        for trip in self.trips:
            driving_s[trip.course] += trip.timing.run_s
        return sorted(driving_s, key=lambda course: -driving_s[course])

    @property
    def towards(self) -> str:
        return self.courses[0].headsign or self.courses[0].stops.names[-1]

    @cached_property
    def _columns(self) -> list[dict[Course, int]]:
        """Every course's calls in one order. Each entry has a stop's call on each that makes it."""
        columns: list[dict[Course, int]] = []
        for course in self.courses:
            stop_ids = [_stop_of(column)[0] for column in columns]
            matcher = SequenceMatcher(None, stop_ids, course.stops.ids, autojunk=False)
            merged = []
            for tag, first, last, start, end in matcher.get_opcodes():
                own = [{course: call} for call in range(start, end)]
                if tag == "equal":
                    merged += [old | new for old, new in zip(columns[first:last], own, strict=True)]
                else:
                    merged += columns[first:last] + own
            columns = merged
        return columns

    @cached_property
    def _timepoints(self) -> list[dict[Course, int]]:
        """With the ends of every course, and others at even steps if there are too many."""

        def is_end(column: dict[Course, int]) -> bool:
            return any(call in (0, len(course.stops) - 1) for course, call in column.items())

        ends = [number for number, column in enumerate(self._columns) if is_end(column)]
        others = [
            number
            for number, column in enumerate(self._columns)
            if number not in ends and any(c.is_timepoint[call] for c, call in column.items())
        ]
        room = min(max(MOST_COLUMNS - len(ends), 2), len(others))
        chosen = [others[int((step + 0.5) * len(others) / room)] for step in range(room)]
        return [self._columns[number] for number in sorted(ends + chosen)]

    @property
    def stop_names(self) -> list[str]:
        return [_stop_of(column)[1] for column in self._timepoints]

    def times_s(self, trip: Trip) -> list[int | None]:
        """When it leaves each timepoint, or reaches its last. None where it does not call."""
        timing = trip.timing
        times_s = np.append(timing.departure_s[:-1], timing.run_s) + trip.start_s
        calls = (column.get(trip.course) for column in self._timepoints)
        return [None if call is None else int(times_s[call]) for call in calls]

    def trace(self, trip: Trip) -> list[tuple[int, float]]:
        """Its times at the main course's stops, each with how far along that is, from 0 to 1."""
        timing, points = trip.timing, []
        for column in self._columns:
            if (call := column.get(trip.course)) is not None and self.courses[0] in column:
                share = round(float(self._along[column[self.courses[0]]]), 3)
                times_s = {int(timing.arrival_s[call]), int(timing.departure_s[call])}
                points += [(trip.start_s + time_s, share) for time_s in sorted(times_s)]
        return points

    @cached_property
    def _along(self) -> np.ndarray:
        along_km = np.append(0, steps_km(self.courses[0].stops.points).cumsum())
        return along_km / (along_km[-1] or 1)


def _stop_of(column: dict[Course, int]) -> tuple[str, str]:
    course, call = next(iter(column.items()))
    return course.stops.ids[call], course.stops.names[call]


def directions_by_route(timetable: Timetable) -> dict[Route, list[Direction]]:
    """In the order of the routes' names. Trips that nobody may board are left out."""
    trips: dict[Route, list[Trip]] = defaultdict(list)
    for trip in timetable.trips:
        if not trip.course.is_deadhead:
            trips[trip.route].append(trip)
    return {
        route: directions_of(trips[route])
        for route in sorted(trips, key=lambda route: in_natural_order(route.name))
    }


def directions_of(trips: list[Trip]) -> list[Direction]:
    """Of one route."""
    numbers = sorted({trip.course.direction for trip in trips})
    return [Direction([t for t in trips if t.course.direction == number]) for number in numbers]


@dataclass(frozen=True)
class BlockTrip:
    """A trip, and what its bus does until its next. `wait_s` is None after a block's last."""

    trip: Trip
    following: Trip | None
    deadhead_s: int

    @property
    def wait_s(self) -> int | None:
        if self.following is None:
            return None
        return max(self.following.start_s - self.trip.end_s - self.deadhead_s, 0)

    @property
    def lays_over(self) -> bool:
        """Otherwise its bus has a break, or is done."""
        following = self.following
        return following is not None and following.start_s - self.trip.end_s <= LONGEST_LAYOVER_S


@dataclass(frozen=True, eq=False)
class Day:
    kind: str
    timetable: Timetable
    deadhead_s: list[int]

    @property
    def label(self) -> str:
        return DAY_LABELS[self.kind]

    @cached_property
    def blocks(self) -> dict[str, list[BlockTrip]]:
        """Of buses, in the order in which they go out."""
        deadhead_s = dict(zip(self.timetable.trips, self.deadhead_s, strict=True))
        return {
            name: [
                BlockTrip(trip, after, deadhead_s[trip])
                for trip, after in zip_longest(trips, trips[1:])
            ]
            for name, trips in self.timetable.bus_blocks.items()
        }


def days_of(schedule: Schedule) -> list[Day]:
    timetables = schedule.as_timetables()
    return [Day(day.kind, timetables[day.kind], day.deadhead_s) for day in schedule.days]


def timetable_view(result: Result, kind: str | None, route_id: str | None) -> dict[str, Any]:
    """One kind of day, with one route in full. Left out, each is the first that has trips."""
    if (schedule := result.schedule) is None:
        raise InputError("This run has no timetable.")
    days = {day.kind: day for day in days_of(schedule) if day.timetable.trips}
    if not days or (kind and kind not in days):
        raise InputError(f"This run's timetable has trips only on: {', '.join(days) or 'no day'}.")
    day = days[kind or next(iter(days))]
    directions = directions_by_route(day.timetable)
    if route_id and route_id not in {route.id for route in schedule.routes}:
        raise InputError("This run's timetable has no route with that id.")
    route = next((r for r in directions if r.id == route_id), next(iter(directions), None))
    counted = next(stored for stored in schedule.days if stored.kind == day.kind)
    return {
        "days": [{"kind": each.kind, "label": each.label} for each in days.values()],
        "day": day.kind,
        "routes": [{"id": r.id, "name": r.name, "long_name": r.long_name} for r in directions],
        "route": route.id if route else None,
        "directions": [_direction_view(direction) for direction in directions[route]]
        if route
        else [],
        "blocks": [
            {"name": name, "trips": [_block_trip_view(trip) for trip in trips]}
            for name, trips in day.blocks.items()
        ],
        "buses_out": counted.buses_out,
        "buses_out_today": counted.buses_out_today,
    }


def _direction_view(direction: Direction) -> dict[str, Any]:
    main = direction.courses[0]
    return {
        "towards": direction.towards,
        "ends": [main.stops.names[0], main.stops.names[-1]],
        "length_km": main.length_km,
        "stops": direction.stop_names,
        "trips": [
            {
                "block": trip.block,
                "times_s": direction.times_s(trip),
                "trace": direction.trace(trip),
            }
            for trip in direction.trips
        ],
    }


def _block_trip_view(part: BlockTrip) -> dict[str, Any]:
    trip = part.trip
    return {
        "route": trip.route.id,
        "start_s": trip.start_s,
        "end_s": trip.end_s,
        "deadhead_s": part.deadhead_s,
        "layover_s": part.wait_s if part.lays_over else 0,
    }
