"""The page where a network's lines are edited by hand."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache

from frontend.views.base import SignedIn
from optimizer.scenario.methods import method_of
from planner import access
from planner.access import Level
from planner.models import Run, Scenario
from planner.services import city_data, runs
from planner.services.run_names import with_suffix

SUFFIX = ", edited"


@never_cache
def scenario_lines(request: SignedIn, pk: int) -> HttpResponse:
    scenario = access.get(request.user, Scenario, pk)
    access.require_planner(request.user)
    can_edit = access.can(request.user, scenario, Level.EDIT)
    uses_its_lines = method_of(scenario.inputs).uses_edited_lines
    setup = {
        "source": {"dataset": scenario.dataset_id, "inputs": scenario.inputs},
        "saved": _saved(scenario) if can_edit else None,
    }
    context = {
        "scenario": scenario,
        "scenario_name": scenario.name,
        "is_copy": not can_edit,
        "replaces_lines": can_edit and "lines" in scenario.inputs and not uses_its_lines,
    }
    return _page(request, setup, context)


@never_cache
def run_lines(request: SignedIn, pk: int) -> HttpResponse:
    """Edits go to a new scenario, unless the run is just what an edited scenario now holds."""
    run = access.get(request.user, Run, pk)
    access.require_planner(request.user)
    scenario, saved = run.scenario, None
    name = with_suffix(run.name.removesuffix(SUFFIX), SUFFIX)
    if (
        scenario
        and run.made_by.is_edited
        and access.can(request.user, scenario, Level.EDIT)
        and not run.scenario_changed
        and run.inputs == runs.of_scenario(scenario).inputs
    ):
        name, saved = scenario.name, _saved(scenario)
    is_data_replaced = any(
        version.data is None or version.data.current_id != version.pk
        for version in city_data.used_by(run)
    )
    context = {
        "run": run,
        "scenario_name": name,
        "is_copy": saved is None,
        "is_data_replaced": is_data_replaced or run.demand_replaced,
    }
    return _page(request, {"source": {"run": run.pk}, "saved": saved}, context)


def _saved(scenario: Scenario) -> dict[str, int]:
    return {"id": scenario.pk, "revision": scenario.revision}


def _page(request: SignedIn, setup: dict[str, Any], context: dict[str, Any]) -> HttpResponse:
    return render(request, "editing/editor.html", context | {"setup": setup})
