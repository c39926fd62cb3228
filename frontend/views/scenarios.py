"""The list of scenarios, and the page where one is edited over a live map."""

from django.http import HttpResponse
from django.shortcuts import render

from demand.settings import as_dict
from frontend.fields import scenario_fields
from frontend.views.base import SignedIn, paged, rights
from optimizer.scenario.sections import PRESETS, Parameters
from planner import access
from planner.models import Scenario
from planner.services import cities, runs, sweeps

RECENT_RUNS = 5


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


def scenario(request: SignedIn, pk: int | None = None) -> HttpResponse:
    if pk is None:
        access.require_planner(request.user)
        found, chosen = None, request.GET.get("dataset", "")
        context: dict[str, object] = {"can_edit": True}
    else:
        found = access.get(request.user, Scenario, pk)
        chosen = str(found.dataset_id)
        context = rights(request.user, found)
        context["runs"] = runs.listed(request.user).filter(scenario=found)[:RECENT_RUNS]
    context |= {
        "scenario": found,
        "chosen": chosen,
        "datasets": [d for d in cities.datasets() if not d.archived or str(d.pk) == chosen],
        "fields": scenario_fields(found.inputs if found else {}),
        "presets": {name: as_dict(Parameters(**values)) for name, values in PRESETS.items()},
        "sweepable": sweeps.sweepable(),
        "max_points": sweeps.MAX_POINTS,
    }
    return render(request, "scenarios/edit.html", context)
