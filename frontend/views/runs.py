"""The history, a run's page, and its printed report."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from demand.errors import InputError
from frontend.views.base import SignedIn, paged, rights
from optimizer.exports import EXPORTS
from optimizer.results.compare import setting_rows
from optimizer.results.figures import DETAILS, figure_rows
from optimizer.scenario.sections import SOLVERS
from planner import access
from planner.errors import ConflictError
from planner.filters import RunFilter
from planner.models import City, Run, User
from planner.models.jobs import Status
from planner.services import drawing, runs, sharing

# What fits on the report's second page.
REPORT_LINES = 120


def home(request: SignedIn) -> HttpResponse:
    latest = runs.listed(request.user).filter(status=Status.DONE).first()
    return redirect("run", latest.pk) if latest else redirect("runs")


def history(request: SignedIn) -> HttpResponse:
    chosen = RunFilter(request.GET, runs.listed(request.user))
    if not chosen.is_valid():
        raise InputError(f"The history cannot be filtered by this {', '.join(chosen.errors)}.")
    context = {
        "page": paged(request, chosen.qs),
        "menus": {
            "city": City.objects.values_list("pk", "name"),
            "owner": [(user.pk, user) for user in User.objects.all()],
            "solver": [(name, name) for name in SOLVERS],
            "status": Status.choices,
        },
        "chosen": chosen.form.cleaned_data,
    }
    return render(request, "runs/history.html", context)


def shared_with_me(request: SignedIn) -> HttpResponse:
    return render(
        request, "team/shared.html", {"page": paged(request, sharing.shared_with(request.user))}
    )


def run_context(run: Run) -> dict[str, Any]:
    """What anyone who may see the run is shown, a link's holder included."""
    context: dict[str, Any] = {"run": run, "assumptions": setting_rows([run.inputs])}
    if run.result:
        problems = run.result["built"]["problems"] if run.result["built"] else []
        context |= {
            "warnings": [text for text in run.result["warnings"] if text not in problems],
            "result": run.result,
            "built": run.result["built"],
            "drawing": drawing.of_run(run),
            "details": figure_rows(DETAILS, run.result, run.inputs),
        }
    return context


def run(request: SignedIn, pk: int) -> HttpResponse:
    found, user = access.get(request.user, Run, pk), request.user
    result, scenario = found.result, found.scenario
    context = run_context(found) | rights(user, found)
    context |= {
        "member": True,
        "scenario": scenario
        if scenario and access.can(user, scenario, access.Level.VIEW)
        else None,
        "starred": found.starred_by.contains(user),
        "comments": found.comments.select_related("author"),
        "exports": {
            name: export.label
            for name, export in EXPORTS.items()
            if result and not export.obstacle(result)
        },
    }
    return render(request, "runs/run.html", context)


def report(request: SignedIn, pk: int) -> HttpResponse:
    return render_report(request, access.get(request.user, Run, pk))


def busiest_lines(built: dict[str, Any], count: int) -> list[dict[str, Any]]:
    return sorted(built["lines"], key=lambda line: -line["boardings_per_hour"])[:count]


def render_report(request: HttpRequest, run: Run) -> HttpResponse:
    if not (built := drawing.result_of(run)["built"]):
        raise ConflictError("This run has no lines to report on.")
    names = {line["name"] for line in busiest_lines(built, REPORT_LINES)}
    lines = [line for line in built["lines"] if line["name"] in names]
    per_column = -(-len(lines) // 3)
    columns = [lines[start : start + per_column] for start in range(0, len(lines), per_column)]
    context = run_context(run) | {"line_columns": columns, "listed": len(lines)}
    return render(request, "runs/report.html", context)
