"""The list of scenarios, and the page where one is edited over a live map."""

from dataclasses import asdict
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache

from demand.settings import as_dict, settings_of
from frontend.fields import scenario_fields
from frontend.views.base import SignedIn, paged, rights
from optimizer.scenario import LOCATED, Document, all_settings, lines, periods
from optimizer.scenario.located import Located
from optimizer.scenario.methods import METHODS
from optimizer.scenario.sections import PRESETS, Parameters
from planner import access
from planner.models import City, CityData, Dataset, Run, Scenario
from planner.services import cities, city_data, runs, scenarios, sweeps
from planner.services.inputs import first_inputs
from planner.services.periods import todays_week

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

    week = _week(inputs)
    named = {chosen, *(period.get("dataset") for period in week["periods"])}
    datasets = [d for d in cities.datasets() if not d.archived or str(d.pk) in named]
    is_new = found is None and "from_run" not in context
    if is_new and (
        first := next((d for d in datasets if str(d.pk) == chosen), None)
        or next(iter(datasets), None)
    ):
        week["periods"] = todays_week(first)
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
            "given": _given(inputs) if found or "from_run" in context else [],
            "is_new": is_new,
            "todays_buses": inputs.get("limits", {}).get("todays_buses"),
            "edited": {key: inputs[key] for key in lines.KEYS if key in inputs},
            "is_unsaved": "from_run" in context,
            "week": week,
            "located": {kind.KEY: _located(kind, inputs) for kind in LOCATED},
        },
        "sweepable": sweeps.sweepable(),
        "design_inputs": sweeps.design_inputs(),
        "max_points": sweeps.MAX_POINTS,
    }
    return render(request, "scenarios/edit.html", context)


def _given(inputs: Document) -> list[str]:
    """The settings that differ from their defaults, which the form must never drop unasked."""
    given = []
    for path, setting in all_settings().items():
        section, key = path.split(".")
        if inputs.get(section, {}).get(key) not in (setting.default, None, False, []):
            given.append(path)
    return given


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


def _located(kind: type[Located], inputs: Document) -> dict[str, Any]:
    settings = settings_of(kind)
    return {
        "tables": inputs.get(kind.KEY, []),
        "noun": kind.NOUN,
        "most": kind.MOST,
        "labels": {key: setting.label for key, setting in settings.items()},
        "units": {key: s.unit for key, s in settings.items() if s.kind == "number"},
    }


def _cities(datasets: list[Dataset]) -> dict[int, dict[str, Any]]:
    """What the form needs to know of each city that it can be pointed at."""
    every = list(city_data.saved())

    def known_of(city: City) -> dict[str, Any]:
        held = [data for data in every if data.city_id == city.pk]
        in_use = {data.kind for data in held if not data.archived}
        return {
            "name": city.name,
            "units": vars(city.units),
            "has_streets": CityData.Kind.STREETS in in_use,
            "has_counts": CityData.Kind.BOARDINGS in in_use,
            "has_people": CityData.Kind.PEOPLE in in_use,
            "feeds": [
                {"id": str(data.pk), "name": data.name, "archived": data.archived}
                for data in held
                if data.kind == CityData.Kind.FEED
            ],
        }

    return {city.pk: known_of(city) for city in {dataset.city for dataset in datasets}}
