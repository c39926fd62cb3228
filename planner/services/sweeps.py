"""Run a scenario over a range of one input."""

from typing import Any

import numpy as np
from django.db import transaction
from django.db.models import F

from demand.errors import InputError
from demand.settings import Setting
from optimizer.problem.objective import keeps_to_todays_buses
from optimizer.result.schema import Result
from optimizer.scenario import all_settings, parse_scenario
from planner.models import Run, Scenario, Sweep, User
from planner.models.jobs import Status
from planner.models.plans import MAX_NAME
from planner.services import drawing, runs
from reports.figures import values_of
from reports.forecast import todays_values
from reports.week import week_values

MAX_POINTS = 40
WHOLE_KEYS = ("seed", "max_changes", "phases")
# Fixed lines keep their stored running times, and a full bus changes no figure of a sweep.
DESIGN_PARAMETERS = ("cruise_speed_kmh", "stop_delay_s", "vehicle_capacity")


def sweepable() -> dict[str, Setting]:
    return {path: setting for path, setting in all_settings().items() if setting.kind == "number"}


def design_inputs() -> set[str]:
    """Those that steer how lines and headways are chosen, and change nothing for fixed lines."""
    paths = {path for path in sweepable() if path.startswith(("limits.", "network.", "area."))}
    return (paths - {"area.trim_percent"}) | {f"parameters.{key}" for key in DESIGN_PARAMETERS}


@transaction.atomic
def start(
    user: User, scenario: Scenario, path: str, first: float, last: float, points: int
) -> Sweep:
    if first == last:
        raise InputError("A sweep needs two different ends.")
    setting, (section, key) = sweepable()[path], path.split(".")
    values = np.linspace(first, last, points)
    values = values.round() if setting.unit == "buses" or key in WHOLE_KEYS else values
    base = runs.of_scenario(scenario)
    if key in ("max_fleet", "max_cost_per_hr"):
        base = _free_of_todays_buses(base)
    if key.startswith("service_change") and base.inputs["limits"].get("todays_buses"):
        # Left out, it lets the buses rise with the hours, and still holds at no change.
        base = runs.variant(base, "", "limits", todays_buses=None)
    name = f"{setting.label} in {scenario}"[:MAX_NAME]
    sweep = Sweep.objects.create(owner=user, name=name, setting=path)
    members = [
        runs.variant(base, f" ({setting.label.lower()} {value:,.8g})", section, **{key: value})
        for value in dict.fromkeys(float(f"{value:.8g}") for value in values)
    ]
    for run in members:
        run.sweep = sweep
    runs.start(user, members, batch=True)
    return sweep


def _free_of_todays_buses(base: Run) -> Run:
    """Or every point beyond them would be the same run. A week still keeps to today's hours."""
    scenario = parse_scenario(base.inputs)
    if not keeps_to_todays_buses(scenario, has_feed=bool(scenario.city.feeds)):
        return base
    if scenario.periods:
        return runs.variant(base, "", "limits", todays_buses=False, todays_hours=True)
    return (
        runs.variant(base, "", "limits", todays_buses=False)
        if scenario.limits.todays_buses
        else base
    )


def points(sweep: Sweep) -> list[dict[str, Any]]:
    value = F("inputs__" + sweep.setting.replace(".", "__"))
    return [
        {
            "run": run.pk,
            "value": run.value,
            "status": run.status,
            "standing": run.standing,
            "message": run.message,
            "problems": run.problems,
            "summary": run.summary,
        }
        for run in sweep.runs.order_by("pk").defer(*Run.HEAVY).annotate(value=value)
    ]


def today(sweep: Sweep) -> dict[str, float] | None:
    """Today's figures, where the swept input leaves them the same at every point."""
    done = sweep.runs.filter(status=Status.DONE).exclude(city_data_versions=[])
    run = done.defer(*Run.HEAVY).first()
    if run is None or not sweep.setting.startswith(("limits.", "network.")):
        return None
    return drawing.read_in_pool(_todays_figures, run)


def _todays_figures(result: Result) -> dict[str, float] | None:
    week = week_values(result.week and result.week.today)
    return values_of(result.today) | week | todays_values(result.forecast) or None
