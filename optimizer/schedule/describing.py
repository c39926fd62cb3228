"""Write a plan's timetable as part of a result."""

from collections.abc import Hashable
from typing import Generic, TypeVar

import numpy as np

from optimizer.problem.problem import Problem
from optimizer.result.schema import schedule as schema
from transit.gtfs.publishing import Published, published
from transit.hours import DAY_MIN
from transit.timetable.bus_use import BusDay
from transit.trips import Course, StopIndex, Timing

COUNTED_EVERY_S = 300

Part = TypeVar("Part")


def describe_schedule(problem: Problem, days: dict[str, BusDay]) -> schema.Schedule:
    week, rules = problem.todays_week, problem.block_rules
    todays = {kind: week.day(kind) for kind in days} if week else {}
    found = published([day.timetable for day in days.values()], week.feeds if week else ())
    parts = _Parts(found)
    described = [_day(kind, day, todays.get(kind), parts) for kind, day in days.items()]

    served = StopIndex(trip.course for day in todays.values() for trip in day.timetable.trips)
    staying, in_use = set(found.index.keys), set(served.keys)
    is_new = [key not in in_use for key in found.index.keys] + [False] * len(found.stops)
    return schema.Schedule(
        rules=schema.BlockRules(
            layover_percent=100 * rules.layover_share,
            layover_min=rules.layover_min,
            interline=rules.interline,
            deadhead_kmh=rules.deadheads.speed_kmh,
        ),
        stops=[
            schema.ScheduleStop(
                id=stop_id, name=name, lon=round(lon, 6), lat=round(lat, 6), is_new=new
            )
            for (stop_id, lon, lat), name, new in zip(
                found.stops.keys, found.stops.names, is_new, strict=False
            )
        ],
        stops_removed=[
            schema.ScheduleStop(id=key[0], name=name, lon=key[1], lat=key[2])
            for key, name in zip(served.keys, served.stops.names, strict=True)
            if key not in staying
        ],
        routes=parts.routes.listed,
        shapes=parts.shapes.listed,
        courses=parts.courses.listed,
        timings=parts.timings.listed,
        days=described,
        details=schema.FeedDetails(**vars(found.details)),
    )


def _day(kind: str, day: BusDay, todays: BusDay | None, parts: "_Parts") -> schema.Day:
    trips = day.timetable.trips
    deadhead_s = {day.trips[n]: round(s) for n, s in zip(day.joined, day.deadhead_s, strict=True)}
    last_s = max(float(each.end_s.max(initial=60 * DAY_MIN)) for each in (day, todays or day))
    times_s = np.arange(0, last_s + COUNTED_EVERY_S, COUNTED_EVERY_S)
    return schema.Day(
        kind=kind,
        trip_ids=[trip.id for trip in trips],
        timings=[parts.timing(trip.timing) for trip in trips],
        starts_s=[trip.start_s for trip in trips],
        blocks=[trip.block for trip in trips],
        deadhead_s=[deadhead_s.get(trip, 0) for trip in trips],
        buses_out=day.buses_out(times_s).tolist(),
        buses_out_today=todays.buses_out(times_s).tolist() if todays else None,
    )


class _Listed(Generic[Part]):
    """Each part once, however many days have it."""

    def __init__(self) -> None:
        self.listed: list[Part] = []
        self._numbers: dict[Hashable, int] = {}

    def number(self, part: Part, key: Hashable) -> int:
        if key not in self._numbers:
            self._numbers[key] = len(self.listed)
            self.listed.append(part)
        return self._numbers[key]


class _Parts:
    def __init__(self, found: Published) -> None:
        self._stop_numbers = found.index.numbers
        self.routes: _Listed[schema.ScheduleRoute] = _Listed()
        self.shapes: _Listed[list[list[float]]] = _Listed()
        self.courses: _Listed[schema.Course] = _Listed()
        self.timings: _Listed[schema.Timing] = _Listed()
        self._known: dict[Timing | Course, int] = {}

    def timing(self, timing: Timing) -> int:
        if timing not in self._known:
            waits = not np.array_equal(timing.arrival_s, timing.departure_s)
            part = schema.Timing(
                course=self._course(timing.course),
                departure_s=timing.departure_s.tolist(),
                arrival_s=timing.arrival_s.tolist() if waits else None,
            )
            self._known[timing] = self.timings.number(part, part.model_dump_json())
        return self._known[timing]

    def _course(self, course: Course) -> int:
        if course not in self._known:
            route, shape = course.route, None
            if course.shape is not None:
                shape = self.shapes.number(course.shape.round(6).tolist(), course.shape.tobytes())
            named = schema.ScheduleRoute.model_validate(route, from_attributes=True)
            part = schema.Course(
                route=self.routes.number(named, route.id),
                direction=course.direction,
                headsign=course.headsign,
                length_km=round(course.length_km, 6),
                stops=self._stop_numbers[course].tolist(),
                pickup=course.pickup.tolist(),
                drop_off=course.drop_off.tolist(),
                timepoints=np.flatnonzero(course.is_timepoint).tolist(),
                stop_headsigns=list(course.stop_headsigns),
                shape=shape,
                shape_id=course.shape_id,
            )
            self._known[course] = self.courses.number(part, part.model_dump_json())
        return self._known[course]
