"""What becomes of one of today's stops."""

from typing import Any

import numpy as np

from demand.errors import InputError
from reports.public.journeys import wall_clock
from reports.public.plan import PublicPlan
from reports.public.routes import SAME_STOP_KM, named
from reports.public.times import departures_text
from reports.units import Units
from transit.route_weeks import RouteWeek
from transit.trips import StopKey

FARTHEST_KM, MOST_LINES, MOST_CHOICES = 0.8, 4, 20
# A line's stop for the other direction is at most this much farther than its nearest.
OTHER_WAY_KM = 0.25


def stops_called(plan: PublicPlan, text: str) -> list[dict[str, Any]]:
    """Today's, by name or by id."""
    today = plan.todays
    numbers = [today.stop_ids.index(text.strip())] if text.strip() in today.stop_ids else []
    numbers += today.stop_names.numbers(text, MOST_CHOICES)
    return [_stop(plan, number) for number in dict.fromkeys(numbers)]


def _stop(plan: PublicPlan, number: int) -> dict[str, Any]:
    today = plan.todays
    key, routes = today.stop_index.keys[number], today.routes.values()
    return {
        "id": today.stop_ids[number],
        "name": today.stop_index.stops.names[number],
        "lon": key[1],
        "lat": key[2],
        "routes": [route.route.name for route in routes if key in route.stop_index.keys],
    }


def stop_view(plan: PublicPlan, stop_id: str, day: str | None, units: Units) -> dict[str, Any]:
    today, kind = plan.todays, plan.day(day)
    if stop_id not in today.stop_ids:
        raise InputError("None of today's stops has that id.")
    number = today.stop_ids.index(stop_id)
    key, stop = today.stop_index.keys[number], _stop(plan, number)
    calling = [route for route in today.routes.values() if key in route.stop_index.keys]
    return {
        **stop,
        "day": kind,
        "summary": _summary(plan, np.array([key[1:]]), units),
        "today": [
            row for route in calling for row in _departures(route, kind, key, stop["name"], 0)
        ],
        "plan": _planned(plan, np.array([key[1:]]), kind),
    }


def _summary(plan: PublicPlan, point: np.ndarray, units: Units) -> str:
    (away_km,), (number,) = plan.plan.stop_finder.nearest(point)
    if away_km <= SAME_STOP_KM:
        return "Buses still call here."
    if np.isinf(away_km):
        return "This stop closes."
    name = plan.plan.stop_index.stops.names[number]
    return f"This stop closes. The nearest is {name}, {units.length(away_km)} away."


def _planned(plan: PublicPlan, point: np.ndarray, kind: str) -> list[dict[str, Any]]:
    """The nearest lines that run on the day, each from its nearest stop for each way."""
    away_km = {line: finder.all_km(point[0]) for line, finder in plan.plan.finders_by_route.items()}
    lines = sorted((line for line in away_km if kind in line.trips), key=lambda x: away_km[x].min())
    rows: dict[tuple[str, str], dict[str, Any]] = {}
    for rank, line in enumerate(lines[:MOST_LINES]):
        by_stop_km, index = away_km[line], line.stop_index
        if rank and by_stop_km.min() > FARTHEST_KM:
            break
        near = np.flatnonzero(by_stop_km <= by_stop_km.min() + OTHER_WAY_KM)
        for stop in near[by_stop_km[near].argsort()].tolist():
            at = index.keys[stop], index.stops.names[stop], float(by_stop_km[stop])
            for row in _departures(line, kind, *at):
                rows.setdefault((row["id"], row["towards"]), row)
    return list(rows.values())


def _departures(
    route: RouteWeek, kind: str, key: StopKey, name: str, away_km: float
) -> list[dict[str, Any]]:
    return [
        {
            **named(route),
            "towards": towards,
            "stop": {"name": name, "lon": key[1], "lat": key[2]},
            "away_km": away_km,
            "buses": len(times_s),
            "first": wall_clock(times_s[0]),
            "last": wall_clock(times_s[-1]),
            "times": departures_text(times_s),
        }
        for towards, times_s in route.departures_s(kind, key).items()
    ]
