"""Sweeps and studies."""

from django.http import HttpResponse
from django.shortcuts import render

from frontend.views.base import SignedIn, paged, rights
from optimizer.grid.study.table import percents, savings_table
from optimizer.results.figures import FIGURES
from optimizer.scenario.sections import BASELINES
from planner import access
from planner.models import Study, Sweep
from planner.services import batches, studies, sweeps


def sweep(request: SignedIn, pk: int) -> HttpResponse:
    found = access.get(request.user, Sweep, pk)
    setting = sweeps.sweepable()[found.setting]
    axes = {"value": {"label": f"{setting.label} ({setting.unit})", "factor": 1}} | {
        figure.key: {
            "label": f"{figure.label} ({figure.unit})" if figure.unit else figure.label,
            "factor": figure.factor,
        }
        for figure in FIGURES
    }
    context = rights(request.user, found) | {
        "setting": setting,
        "state": batches.state(batches.jobs_of(found)),
        "curve": {"axes": axes, "points": sweeps.points(found)},
    }
    return render(request, "batches/sweep.html", context)


def study_list(request: SignedIn) -> HttpResponse:
    found = access.allowed(request.user, Study).select_related("owner")
    return render(
        request, "batches/studies.html", {"page": paged(request, found), "baselines": BASELINES}
    )


def study(request: SignedIn, pk: int) -> HttpResponse:
    found = access.get(request.user, Study, pk)
    rows = studies.rows(found)
    context = rights(request.user, found) | {
        "state": batches.state(batches.jobs_of(found)),
        "rows": len(rows),
        "proven": sum(row["status"] == "optimal" for row in rows),
        "failures": sorted({row["message"] for row in rows} - {""}),
        "table": [
            line
            | {
                "here": percents(line["saving_percent"]),
                "printed": percents(line["printed_percent"]),
            }
            for line in savings_table(rows)
        ],
    }
    return render(request, "batches/study.html", context)
