"""Places, coverage, shapes, actions and phases, as rows for pages, files and the terminal."""

from typing import Any

from demand.wording import counted
from optimizer.result.schema import Action, Phase, PlaceService, Result
from reports.notices import Reader
from reports.notices.board import SHAPES, shape_text
from reports.notices.changes import minutes_text
from reports.units import Units
from transit.line_shapes import MADISON_2023
from transit.ridership import NEAR_KM

ACTIONS_NOTE = (
    "Each is one change to today's service, ridden alone on its own timetable. The best for its "
    "hours comes first. A trip is helped or hurt if it changes by over a minute, as riders feel it."
)
ASSUMED_NOTE = "Those marked * rest on demand that is only assumed for their period."
PHASES_NOTE = (
    "Each phase is a whole network, with its own timetable. A route is withdrawn in the phase that "
    "brings the line along its way. Savings are against today, on timetables."
)
PHASE_PARTS = {
    "new_lines": "New",
    "changed_routes": "Changed",
    "withdrawn_routes": "Withdrawn",
    "new_headways": "New headways",
}


def place_rows(result: Result, units: Units) -> list[dict[str, Any]]:
    rows = []
    for place in result.places:
        often = f", every {place.max_headway_min:g} minutes" if place.max_headway_min else ""
        periods = [_place_in(service, place.max_headway_min) for service in place.periods]
        asked = f"A stop within {units.length(place.within_km)}{often}."
        rows.append({"name": place.name, "asked": asked, "periods": periods})
    return rows


def _place_in(service: PlaceService, most_min: float | None) -> dict[str, Any]:
    planned, todays = (
        minutes_text(headway_min) if headway_min else "none"
        for headway_min in (service.headway_min, service.todays_headway_min)
    )
    is_met = bool(service.headway_min) and (service.headway_min or 0) <= (most_min or 1e9) + 1e-3
    return {
        "name": service.period or "Design hours",
        "lines": Reader().names(service.lines),
        "plan": planned,
        "today": todays,
        "is_missed": service.is_required and not is_met,
    }


def coverage_text(result: Result, units: Units) -> str:
    if (coverage := result.coverage) is None:
        return ""
    who = "of residents live" if coverage.of == "residents" else "of trips start"
    walk = units.length(NEAR_KM[0])
    text = f"{coverage.near_stop_percent:.0f}% {who} within a walk of {walk} of a stop"
    if coverage.todays_near_stop_percent is not None:
        text += f", against {coverage.todays_near_stop_percent:.0f}% today"
    if not coverage.lines:
        return f"{text}. No line runs for coverage alone."
    lines = (
        f"{counted(len(coverage.lines), 'line')} for coverage ({Reader().names(coverage.lines)})"
    )
    return f"{text}. {coverage.spent_percent:.0f}% of the bus-hours go to {lines}."


def concept_points(results: dict[str, Result]) -> dict[str, Any] | None:
    """For the curve between runs that differ in their hours for coverage. `results` is by name."""
    points = []
    for name, result in results.items():
        if result.coverage and result.against_today:
            saving = {"saving_percent": (result.week or result.against_today).saving_percent}
            points.append({"name": name, **saving, **dict(result.coverage)})
    if len({point["asked_percent"] for point in points}) < 2:
        return None
    points.sort(key=lambda point: point["asked_percent"])
    return {"points": points, "of": points[0]["of"], "today": points[0]["todays_near_stop_percent"]}


def shape_rows(result: Result) -> list[dict[str, str]]:
    if result.shapes is None or result.shapes.plan is None:
        return []
    sides = {"plan": result.shapes.plan, "today": result.shapes.today, "reference": MADISON_2023}
    return [
        {"label": label, "unit": unit}
        | {side: shape_text(key, getattr(shapes, key, None)) for side, shapes in sides.items()}
        for key, (label, unit, _) in SHAPES.items()
    ]


def action_rows(result: Result) -> list[dict[str, Any]]:
    """For a result that has been worded."""
    ranked = result.actions.ranked if result.actions else []
    return [_action_row(number, action) for number, action in enumerate(ranked, start=1)]


def _action_row(number: int, action: Action) -> dict[str, Any]:
    buses = f"{_signed(action.buses)} {'bus' if abs(action.buses) == 1 else 'buses'} at the peak"
    minutes = round(action.saves_min_per_week)
    return {
        "number": number,
        "text": action.text + " *" * action.rests_on_assumed_demand,
        "hr_per_year": action.hr_per_year,
        "hours": _signed(action.hr_per_year),
        "cost": _signed(float(f"{action.cost_per_year:.3g}")),
        "buses": buses if action.buses else "no change in the fleet",
        "riders": (
            f"{'Saves' if minutes >= 0 else 'Costs'} riders {abs(minutes):,} min a week. It helps "
            f"{counted(round(action.trips_helped_per_week), 'trip')} a week, and hurts "
            f"{round(action.trips_hurt_per_week):,}."
        ),
    }


def _signed(value: float) -> str:
    return f"{value:+,.0f}".replace("-", "−")


def actions_notes(result: Result) -> list[str]:
    if result.actions is None:
        return []
    if not result.actions.ranked:
        return ["No single change to today's service was found that would do this."]
    is_assumed = any(action.rests_on_assumed_demand for action in result.actions.ranked)
    added = [period["name"] for period in result.actions.added_periods]
    week = f"They are counted over a week that also has these periods: {', '.join(added)}."
    return [ACTIONS_NOTE, *[ASSUMED_NOTE] * is_assumed, *[week] * bool(added)]


def phase_rows(result: Result) -> list[dict[str, Any]]:
    """For a result that has been worded."""
    return [
        {
            "number": number,
            "is_last": number == len(result.phases),
            "saving": f"{phase.saving_percent:z.1f}".replace("-", "−"),
            "fleet": f"{phase.fleet:,}",
            "hours": f"{phase.bus_hr_per_year:,.0f}",
            "changes": phase_changes(phase),
            "violations": [violation.text for violation in phase.violations],
        }
        for number, phase in enumerate(result.phases, start=1)
    ]


def phase_changes(phase: Phase) -> str:
    parts = ((label, getattr(phase, key)) for key, label in PHASE_PARTS.items())
    return " ".join(f"{label}: {', '.join(names)}." for label, names in parts if names)
