"""A resident's trip, today and in the plan."""

from typing import Any

from demand.errors import InputError
from reports.public.journeys import answer_view, parse_point, parse_time_s, verdict
from reports.public.plan import PublicPlan
from reports.units import Units
from transit.gtfs.values import clock_text
from transit.journeys.names import NamedPoint

MOST_CHOICES = 8


def places_called(plan: PublicPlan, text: str) -> list[NamedPoint]:
    """Those that a typed name may mean, the likeliest first. It may be a point instead."""
    if point := parse_point(text):
        return [NamedPoint("A point on the map", point)]
    return plan.names.matches(text, MOST_CHOICES)


def one_place(plan: PublicPlan, text: str) -> NamedPoint:
    found = places_called(plan, text)
    if not found:
        raise InputError(f'No stop or street is called "{text}".')
    if len(found) > 1:
        raise InputError(f'"{text}" may be: {"; ".join(place.name for place in found)}.')
    return found[0]


def place_view(place: NamedPoint) -> dict[str, Any]:
    return {"name": place.name, "lon": place.point[0], "lat": place.point[1]}


def trip_view(
    plan: PublicPlan, ends: tuple[NamedPoint, NamedPoint], day: str | None, at: str, units: Units
) -> dict[str, Any]:
    kind, wish_s, (start, end) = plan.day(day), parse_time_s(at), ends
    answers = {
        name: side.finder(kind).answer(start.point, end.point, wish_s)
        for name, side in plan.sides.items()
    }
    return {
        "from": place_view(start),
        "to": place_view(end),
        "day": kind,
        "at": clock_text(wish_s),
        "today": None,
        **{name: answer_view(found, plan.plan.rules, units) for name, found in answers.items()},
        "verdict": verdict(answers["today"], answers["plan"]) if plan.today else "",
    }
