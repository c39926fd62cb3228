"""Comparisons, on the spot or saved."""

from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from frontend.views.base import SignedIn, paged, rights
from frontend.views.pooled import drawn
from frontend.views.runs import busiest_lines
from planner import access
from planner.models import Comparison, Run, Sweep
from planner.services import comparing, comparisons, drawing, terms
from planner.services.input_rows import input_rows
from reports.units import NO_UNITS, Units

# What fits above the assumptions on the report's last page.
REPORT_LINES = 10


def comparison_list(request: SignedIn) -> HttpResponse:
    context = {
        name: paged(request, access.allowed(request.user, model).select_related("owner"), name)
        for name, model in (("comparisons", Comparison), ("sweeps", Sweep))
    }
    return render(request, "compare/list.html", context)


def render_comparison(
    request: HttpRequest, runs: list[Run], saved: Comparison | None, report: bool, **more: Any
) -> HttpResponse:
    compared = comparing.compare(runs)
    inputs = [drawing.inputs_of(run) for run in runs]
    common = input_rows(inputs)
    context = {
        "name": saved.name if saved else "Comparison",
        "saved": saved,
        "runs": runs,
        "map_names": [f"map{number}" for number in range(len(runs))],
        "compared": compared,
        "missing": len(saved.run_ids) - len(runs) if saved else 0,
        "assumptions": [row for row in common if len({*row["values"]}) == 1],
        "busiest": [
            busiest_lines(run["drawing"]["result"]["built"]["lines"], REPORT_LINES)
            for run in compared["runs"]
        ],
        "units": Units.of(inputs[0]) if inputs else NO_UNITS,
        "methods": list(dict.fromkeys(run.made_by for run in runs)),
        "draws_on_roads": any(run.made_by.draws_on_roads for run in runs),
        "has_timetables": any(row["key"] == "timetable_min" for row in compared["results"]),
        "by_choice": bool(compared["ridden_as"]),
        "labels": sorted({run.demand_label for run in runs} - {""}),
    }
    return render(request, f"compare/{'report' if report else 'compare'}.html", context | more)


def compare(request: SignedIn, *, report: bool = False) -> HttpResponse:
    given = request.GET.getlist("runs")
    ids = comparisons.parse_ids(given)
    # Ticked boxes come in the history's order; the oldest run makes the natural baseline.
    runs = comparisons.chosen_runs(request.user, sorted(ids) if len(given) > 1 else ids)
    draw = partial(render_comparison, runs=runs, saved=None, report=report, member=True)
    return drawn(request, draw, terms.to_compare(request.user, runs))


def comparison(request: SignedIn, pk: int, *, report: bool = False) -> HttpResponse:
    saved = access.get(request.user, Comparison, pk)
    runs = comparisons.visible_runs(request.user, saved)
    draw = partial(_render_saved, runs=runs, saved=saved, report=report)
    return drawn(request, draw, terms.to_compare(request.user, runs))


def _render_saved(
    request: SignedIn, runs: list[Run], saved: Comparison, report: bool
) -> HttpResponse:
    more = rights(request.user, saved) | {"comments": saved.comments.select_related("author")}
    return render_comparison(request, runs, saved, report, member=True, **more)
