"""What becomes of one of today's routes, and the timetable of one of the plan's lines."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from demand.arrays import Floats
from demand.errors import InputError
from demand.wording import counted
from reports.public.journeys import wall_clock
from reports.public.plan import NEAR_KM, PublicPlan, Side
from reports.public.times import departures_text, service_of
from reports.timetable import Direction, directions_of
from reports.units import Units
from transit.route_weeks import RouteWeek

MOST_LINES = 4
# A further line is named if it is near this share of the route's stops that the others are not.
LEAST_SHARE = 0.08
SAME_STOP_KM = 0.05

SAME, CHANGED, REPLACED, WITHDRAWN = "same", "changed", "replaced", "withdrawn"


@dataclass(frozen=True, eq=False)
class RouteFate:
    """One of today's routes, beside the plan."""

    todays: RouteWeek
    plan: Side

    @property
    def points(self) -> Floats:
        return self.todays.stop_index.stops.points

    @cached_property
    def nearest(self) -> tuple[Floats, list[str]]:
        """By today's stop: the distance to the plan's nearest, and that one's name."""
        away_km, numbers = self.plan.stop_finder.nearest(self.points)
        names = self.plan.stop_index.stops.names
        return away_km, [names[number] if names else "" for number in numbers.tolist()]

    @cached_property
    def lines(self) -> dict[RouteWeek, float]:
        """Those that riders will take, each with the share of today's stops that it is near."""
        is_near = {
            line: finder.nearest(self.points)[0] <= NEAR_KM
            for line, finder in self.plan.finders_by_route.items()
        }
        chosen = [line for line in is_near if line.route.id == self.todays.route.id]
        while is_near and len(chosen) < MOST_LINES:
            is_left = sum((is_near[line] for line in chosen), np.zeros(len(self.points))) == 0
            gains = {line: (near & is_left).mean() for line, near in is_near.items()}
            if gains[best := max(gains, key=gains.__getitem__)] < LEAST_SHARE:
                break
            chosen.append(best)
        return {line: float(is_near[line].mean()) for line in chosen}

    @cached_property
    def status(self) -> str:
        if kept := self.plan.routes.get(self.todays.route.id):
            return SAME if kept.runs_as(self.todays) else CHANGED
        return REPLACED if self.lines else WITHDRAWN


def fate_of(plan: PublicPlan, route_id: str) -> RouteFate:
    if route_id not in plan.todays.routes:
        raise InputError("None of today's routes has that id.")
    return RouteFate(plan.todays.routes[route_id], plan.plan)


def named(route: RouteWeek) -> dict[str, str]:
    return {"id": route.route.id, "name": route.route.name, "long_name": route.route.long_name}


def route_list(plan: PublicPlan) -> dict[str, Any]:
    return {
        "routes": [named(route) for route in plan.today.routes.values()] if plan.today else [],
        "lines": [named(line) for line in plan.plan.routes.values()],
    }


def route_view(plan: PublicPlan, fate: RouteFate, day: str | None, units: Units) -> dict[str, Any]:
    kind, stops = plan.day(day), fate.todays.stop_index.stops
    by_stop = zip(stops.names, fate.nearest[0].tolist(), fate.nearest[1], strict=True)
    far = {
        name: {"name": name, "nearest": nearest, "away_km": away_km if nearest else None}
        for name, away_km, nearest in by_stop
        if away_km > NEAR_KM
    }
    summary = [_status_text(fate)]
    return {
        **named(fate.todays),
        "status": fate.status,
        "summary": summary if fate.status == SAME else [*summary, _stops_text(fate, units)],
        "day": kind,
        "service": {each: service_of(fate.todays, each) for each in plan.days},
        "lines": [
            {
                **named(line),
                "share_of_stops": share,
                "service": {each: service_of(line, each) for each in plan.days},
                "departures": list(map(_departures, directions_of(line.trips.get(kind, [])))),
            }
            for line, share in fate.lines.items()
        ],
        "stops_left": list(far.values()),
    }


def _status_text(fate: RouteFate) -> str:
    route = fate.todays.route
    others = [line.route.name for line in fate.lines if line.route.id != route.id]
    lines = f"line {' or '.join(others)}"
    if fate.status == SAME:
        return f"Route {route.name} runs just as it does today."
    if fate.status == CHANGED:
        also = f" For some of its stops, take {lines}." if others else ""
        return f"Route {route.name} stays, with other times or on another way.{also}"
    if fate.status == REPLACED:
        return f"Route {route.name} ends. Take {lines} instead."
    return f"Route {route.name} ends, and no line takes its place."


def _stops_text(fate: RouteFate, units: Units) -> str:
    away_km, walk = fate.nearest[0], units.length(NEAR_KM)
    staying, far = int((away_km <= SAME_STOP_KM).sum()), int((away_km > NEAR_KM).sum())
    text = f"Of its {counted(len(away_km), 'stop')}, {staying} still have a bus"
    if near := len(away_km) - staying - far:
        text += f", and {near} have another stop within {walk}"
    if not far or np.isinf(away_km.max()):
        return f"{text}."
    return f"{text}. For the other {far}, the nearest is up to {units.length(away_km.max())} away."


def _departures(direction: Direction) -> dict[str, str]:
    """Of the trips that start where most do."""
    start = direction.courses[0].stops.names[0]
    times_s = [trip.start_s for trip in direction.trips if trip.course.stops.names[0] == start]
    return {"from": start, "towards": direction.towards, "times": departures_text(times_s)}


def line_view(plan: PublicPlan, line_id: str, day: str | None) -> dict[str, Any]:
    if (line := plan.plan.routes.get(line_id)) is None:
        raise InputError("None of the plan's lines has that id.")
    kind = plan.day(day)
    return {
        **named(line),
        "day": kind,
        "directions": [
            {
                "towards": direction.towards,
                "stops": direction.stop_names,
                "trips": [
                    [None if time_s is None else wall_clock(time_s) for time_s in times_s]
                    for times_s in map(direction.times_s, direction.trips)
                ],
            }
            for direction in directions_of(line.trips.get(kind, []))
        ],
    }
