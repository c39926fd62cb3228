"""The list of scenarios, and the page where one is edited over a live map."""

from dataclasses import asdict
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache

from demand.settings import as_dict, settings_of
from frontend.fields import scenario_fields
from frontend.views.base import SignedIn, paged, rights, units_of
from optimizer.scenario import Document, lines, periods
from optimizer.scenario.methods import METHODS
from optimizer.scenario.sections import PRESETS, Parameters
from planner import access
from planner.models import CityData, Dataset, Run, Scenario
from planner.services import cities, city_data, runs, scenarios, sweeps
from planner.services.inputs import first_inputs

RECENT_RUNS = 5
PERIOD_FIELDS = ("name", "days", "hours", "dataset", "scale", "direction")


def scenario_list(request: SignedIn) -> HttpResponse:
    archived = "archived" in request.GET
    found = access.allowed(request.user, Scenario).filter(archived=archived)
    found = found.select_related("owner", "dataset__city").defer("inputs").order_by("-updated_at")
    context = {
        "page": paged(request, found),
        "archived": archived,
        "datasets": cities.datasets().filter(archived=False),
    }
    return render(request, "scenarios/list.html", context)


# Going back to this page must show the scenario as it is now stored.
@never_cache
def scenario(request: SignedIn, pk: int | None = None) -> HttpResponse:
    """`?run=` starts the form from that run's inputs, and `?method=` chooses the network."""
    user, query = request.user, request.GET
    context: dict[str, Any] = {"can_edit": True}
    if pk is None:
        access.require_planner(user)
        found, chosen = None, query.get("dataset", "")
        inputs = first_inputs(has_feed=False) | {"network": {"method": query.get("method", "grid")}}
    else:
        found = access.get(user, Scenario, pk)
        chosen, inputs = str(found.dataset_id), found.inputs
        context = rights(user, found)
        context["runs"] = runs.listed(user).filter(scenario=found, sweep=None)[:RECENT_RUNS]
    if query.get("run", "").isdecimal() and len(query["run"]) <= 18:
        run = access.get(user, Run, query["run"])
        if found is None or run.scenario_changed or run.inputs != runs.of_scenario(found).inputs:
            chosen, inputs = str(run.dataset_id), scenarios.inputs_of_run(run)
            context["from_run"] = run

    datasets = [own for own in cities.datasets() if not own.archived or str(own.pk) == chosen]
    context |= {
        "scenario": found,
        "chosen": chosen,
        "datasets": datasets,
        "fields": scenario_fields(inputs),
        "setup": {
            "cities": _cities(datasets),
            "methods": {name: asdict(method) for name, method in METHODS.items()},
            "presets": {name: as_dict(Parameters(**values)) for name, values in PRESETS.items()},
            "feeds": inputs.get("city", {}).get("feeds"),
            "is_new": found is None and "from_run" not in context,
            "todays_buses": inputs.get("limits", {}).get("todays_buses"),
            "edited": {key: inputs[key] for key in lines.KEYS if key in inputs},
            "is_unsaved": "from_run" in context,
            "week": _week(inputs),
        },
        "sweepable": sweeps.sweepable(),
        "design_inputs": sweeps.design_inputs(),
        "max_points": sweeps.MAX_POINTS,
    }
    return render(request, "scenarios/edit.html", context)


def _week(inputs: Document) -> dict[str, Any]:
    settings = settings_of(periods.PeriodSettings)
    return {
        "periods": inputs.get(periods.KEY, []),
        "ordinary": periods.ORDINARY_WEEK,
        "most": periods.MOST_PERIODS,
        "labels": {key: settings[key].label for key in PERIOD_FIELDS},
        "days": settings["days"].options,
        "directions": settings["direction"].options,
    }


def _cities(datasets: list[Dataset]) -> dict[int, dict[str, Any]]:
    """What the form needs to know of each city that it can be pointed at."""
    data = list(city_data.saved().filter(archived=False))
    return {
        city.pk: {
            "name": city.name,
            "units": vars(units_of(city)),
            "has_streets": any(
                own.city_id == city.pk and own.kind == CityData.Kind.STREETS for own in data
            ),
            "has_people": any(
                own.city_id == city.pk and own.kind == CityData.Kind.PEOPLE for own in data
            ),
            "feeds": [
                {"id": str(own.pk), "name": own.name}
                for own in data
                if own.city_id == city.pk and own.kind == CityData.Kind.FEED
            ],
        }
        for city in {dataset.city for dataset in datasets}
    }
