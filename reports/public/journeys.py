"""A journey as plain data and in words. docs/reference/result.md has the main keys."""

import math
import re
from typing import Any

from demand.errors import InputError
from demand.wording import counted
from reports.units import Units
from transit.gtfs.values import clock_text
from transit.journeys.model import Answer, Journey, Leg, Point, Ride, Spot, Usual, Walk
from transit.modes import mode_name
from transit.riding.rules import RidingRules

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)"
# A walk that is shorter than this is not told.
SHORTEST_WALK_KM = 0.005
LONG_WALK_KM = 2.0
NOTICED_MIN = 2
# As in GTFS, the night after a day may be asked for as its 24th hour and on.
LAST_HOUR = 28


def parse_point(text: str) -> Point | None:
    """None unless it is two numbers, which are a longitude and a latitude."""
    if not (found := re.fullmatch(rf"\s*({NUMBER})\s*[,; ]\s*({NUMBER})\s*", text)):
        return None
    lon, lat = float(found[1]), float(found[2])
    if abs(lon) > 180 or abs(lat) > 90:
        raise InputError(f"{lon:g},{lat:g} is no place. Give the longitude, and then the latitude.")
    return lon, lat


def parse_time_s(text: str) -> int:
    found = re.fullmatch(r"(\d\d?)(?:[:.]([0-5]\d)(?::([0-5]\d))?)?\s*([ap]m)?", text.strip(), re.I)
    if found:
        hour, minute, second = (int(part or 0) for part in found.groups()[:3])
        if not found[4] and hour < LAST_HOUR:
            return 3600 * hour + 60 * minute + second
        if found[4] and 1 <= hour <= 12:
            return 3600 * (hour % 12 + 12 * (found[4].lower() == "pm")) + 60 * minute + second
    raise InputError("The time must be one of the clock, like 07:30.")


def wall_clock(time_s: float) -> str:
    """Rounded down, so that nobody who goes by it misses a bus."""
    return f"{int(time_s) // 3600 % 24:02d}:{int(time_s) // 60 % 60:02d}"


def answer_view(answer: Answer, rules: RidingRules, units: Units) -> dict[str, Any]:
    no_journey: dict[str, Any] = {"leaves": None, "arrives": None, "weighted_min": None, "legs": []}
    view = _journey_view(answer.journey, units) if answer.journey else no_journey
    usual = vars(answer.usual) | {"text": _usual_text(answer.usual)}
    return view | {"usual": usual, "message": _message(answer, rules, units)}


def _journey_view(journey: Journey, units: Units) -> dict[str, Any]:
    legs = [
        leg for leg in journey.legs if isinstance(leg, Ride) or leg.length_km >= SHORTEST_WALK_KM
    ]
    minutes, changes = (journey.arrives_s - journey.leaves_s) / 60, max(journey.boardings - 1, 0)
    walk_km = sum(leg.length_km for leg in journey.legs if isinstance(leg, Walk))
    how = f"{counted(changes, 'change') if changes else 'no change'} and {units.length(walk_km)}"
    return {
        "leaves": clock_text(journey.leaves_s),
        "arrives": clock_text(journey.arrives_s),
        "minutes": minutes,
        "weighted_min": journey.weighted_min,
        "changes": changes,
        "walk_km": walk_km,
        "text": (
            f"Leave at {wall_clock(journey.leaves_s)} and arrive at "
            f"{wall_clock(journey.arrives_s + 30)}: {counted(round(minutes), 'minute')}, "
            + (f"with {how} on foot." if journey.boardings else "on foot.")
        ),
        "legs": [_leg_view(leg, units) for leg in legs or journey.legs],
    }


def _leg_view(leg: Leg, units: Units) -> dict[str, Any]:
    view = {
        "from": _spot_view(leg.start),
        "to": _spot_view(leg.end),
        "leaves": clock_text(leg.leaves_s),
        "arrives": clock_text(leg.arrives_s),
        "clock": wall_clock(leg.leaves_s),
        "points": leg.points.round(5).tolist(),
    }
    minutes = counted(max(round((leg.arrives_s - leg.leaves_s) / 60), 1), "minute")
    if isinstance(leg, Walk):
        text = f"Walk {units.length(leg.length_km)} to {leg.end.name or 'the end'}, in {minutes}."
        return {"mode": "walk", **view, "length_km": leg.length_km, "text": text}
    route, course = leg.trip.route, leg.trip.course
    towards = course.headsign or course.stops.names[-1]
    mode = mode_name(route.route_type)
    line = f"{mode} {route.name} towards {towards}"
    boarding = f"Stay aboard as it becomes {line}" if leg.stays_aboard else f"Take {line}"
    return {
        "mode": mode,
        **view,
        "route_id": route.id,
        "route": route.name,
        "trip_id": leg.trip.id,
        "towards": towards,
        "stays_aboard": leg.stays_aboard,
        "text": f"{boarding}. It reaches {leg.end.name} at {wall_clock(leg.arrives_s)}.",
    }


def _spot_view(spot: Spot) -> dict[str, Any]:
    lon, lat = spot.point
    return {"name": spot.name, "stop_id": spot.stop_id, "lon": lon, "lat": lat}


def _usual_text(usual: Usual) -> str:
    hours = f"{wall_clock(3600 * usual.hour)} and {wall_clock(3600 * (usual.hour + 1))}"
    if usual.real_min is None:
        return ""
    text = f"Between {hours} it usually takes {counted(round(usual.real_min), 'minute')}"
    lacking = " For part of that hour there is no way." if usual.share_served < 1 else ""
    return f"{text}, with the wait.{lacking}"


def _message(answer: Answer, rules: RidingRules, units: Units) -> str:
    """Why no bus is taken, unless the walk is a short one."""
    if journey := answer.journey:
        first = journey.legs[0]
        if journey.boardings or (isinstance(first, Walk) and first.length_km <= LONG_WALK_KM):
            return ""
    for end, away_km in zip(("start", "end"), answer.nearest_km, strict=True):
        if rules.reach_km < away_km < math.inf:
            away = units.length(away_km)
            return f"No stop is within a walk of the {end}. The nearest is {away} away."
    if not answer.has_service:
        return "No bus runs at this time."
    if journey:
        return "At this time, no bus gets there sooner than walking."
    return "At this time, the buses that run do not get there within a few hours."


def verdict(today: Answer, plan: Answer) -> str:
    """By the usual time, since a single minute may favour either timetable."""
    before, after = today.usual.real_min, plan.usual.real_min
    if before is None or after is None:
        if before is after:
            return "This trip cannot be made at this time, today or in the plan."
        return f"At this time, this trip can be made only {'today' if before else 'in the plan'}."
    change_min = round(after) - round(before)
    if abs(change_min) < NOTICED_MIN:
        return "In the plan, this trip usually takes about as long as today."
    more = "longer" if change_min > 0 else "less"
    return f"In the plan, this trip usually takes {abs(change_min)} minutes {more} than today."
