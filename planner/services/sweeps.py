"""Run a scenario over a range of one input."""

from typing import Any

import numpy as np
from django.db import transaction

from demand.errors import InputError
from demand.settings import Setting
from optimizer.scenario import all_settings
from planner.models import Scenario, Sweep, User
from planner.models.plans import MAX_NAME
from planner.services import runs

MAX_POINTS = 40


def sweepable() -> dict[str, Setting]:
    return {path: setting for path, setting in all_settings().items() if setting.kind == "number"}


@transaction.atomic
def start(
    user: User, scenario: Scenario, path: str, first: float, last: float, points: int
) -> Sweep:
    if first == last:
        raise InputError("A sweep needs two different ends.")
    setting, (section, key) = sweepable()[path], path.split(".")
    values = np.linspace(first, last, points)
    values = values.round() if setting.unit == "buses" else values
    base = runs.of_scenario(scenario)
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


def points(sweep: Sweep) -> list[dict[str, Any]]:
    value = "inputs__" + sweep.setting.replace(".", "__")
    rows = sweep.runs.order_by("pk").values_list("pk", value, "status", "message", "summary")
    return [
        dict(zip(("run", "value", "status", "message", "summary"), row, strict=True))
        for row in rows
    ]
