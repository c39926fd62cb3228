"""The history, a run's page, and its printed report."""

from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from demand.errors import InputError
from frontend.templatetags.gridwright import by_name
from frontend.views.base import SignedIn, paged, rights
from frontend.views.people import people_context
from frontend.views.pooled import drawn
from frontend.views.riders import other_demand_context, riders_context
from frontend.views.week import week_context
from optimizer.result.schema import Result
from optimizer.scenario.methods import METHODS
from planner import access
from planner.api.runs import LiveSearchSerializer
from planner.errors import ConflictError
from planner.filters import RunFilter
from planner.models import City, Run, User
from planner.models.jobs import UNFINISHED, Status
from planner.services import city_data, comments, drawing, runs, searches, sharing, terms
from planner.services.input_rows import input_rows
from reports import board, equity, saving
from reports import search as search_words
from reports.exports import ALL_EXPORTS
from reports.figures import DETAILS, FIGURES, HEADLINES, figure_rows, rows_against_today
from reports.notices import Reader, worded
from reports.notices.limits import gain_sentence
from reports.units import Units
from transit.ridership import CHOICE

# What fits on the report's second page.
REPORT_LINES = 90
MOST_NEW_COMMENTS = 50


def home(request: SignedIn) -> HttpResponse:
    listed = runs.listed(request.user)
    # A new installation has only the example, which may still be being planned.
    done, unfinished = listed.filter(status=Status.DONE), listed.filter(status__in=UNFINISHED)
    latest = done.first() or unfinished.first()
    return redirect("run", latest.pk) if latest else redirect("runs")


def history(request: SignedIn) -> HttpResponse:
    listed = runs.listed(request.user)
    # A sweep's points would bury everything else, and have a page of their own.
    if "with_sweeps" not in request.GET:
        listed = listed.filter(sweep=None)
    chosen = RunFilter(request.GET, listed)
    if not chosen.is_valid():
        raise InputError(f"The history cannot be filtered by this {', '.join(chosen.errors)}.")
    menus = (
        ("city", "City", City.objects.values_list("pk", "name")),
        ("owner", "Owner", [(user.pk, user) for user in User.objects.all()]),
        ("method", "Network", [(m.name, m.short_label) for m in METHODS.values()]),
        ("status", "Status", Status.choices),
    )
    picked = chosen.form.cleaned_data
    context = {
        "page": paged(request, chosen.qs),
        "menus": [
            {"name": name, "label": label, "options": options, "picked": picked.get(name)}
            for name, label, options in menus
        ],
        "chosen": picked,
    }
    return render(request, "runs/history.html", context)


def shared_with_me(request: SignedIn) -> HttpResponse:
    context = {
        "page": paged(request, sharing.shared_with(request.user)),
        "new_comments": comments.with_works(comments.unread(request.user))[:MOST_NEW_COMMENTS],
    }
    return render(request, "team/shared.html", context)


def run_context(run: Run, period: str | None = None) -> dict[str, Any]:
    """What anyone who may see the run is shown, a link's holder included."""
    inputs = drawing.inputs_of(run)
    units = Units.of(inputs)
    context: dict[str, Any] = {
        "run": run,
        "units": units,
        "assumptions": input_rows([inputs]),
        "message": run.message,
        "city_data": city_data.used_by(run),
    }
    if searches.is_searching(run):
        live = LiveSearchSerializer(searches.live(run)).data
        context["live"] = {**live, "units": vars(units)}
    if run.is_finished and run.result:
        whole = worded(drawing.result_of(run), Reader(units))
        number = drawing.period_number(whole, period)
        result = whole if number is None else whole.in_period(number)
        is_ridden_alike = result.built and result.built.rules == CHOICE
        context |= people_context(result, units) | riders_context(whole, units)
        context |= board_context(whole, units)
        context |= {
            "result": result,
            "message": result.message,
            "built": result.built,
            "drawing": drawing.of_run(run, whole, period),
            "week": week_context(whole, number, units),
            "details": figure_rows(DETAILS, result, inputs),
            "model_rows": [row for row in figure_rows(FIGURES, result, inputs) if row["model"]],
            "beside_today": [] if is_ridden_alike else rows_against_today(HEADLINES, result, units),
            "gains": [gain_sentence(gain, units) for gain in result.prices],
            "search_notes": search_words.search_notes(result),
            "saving_sources": saving.source_rows(result),
            "running_time_notes": saving.running_time_notes(result),
            "equity_findings": equity.findings(whole.equity) if whole.equity else [],
            "changes_note": search_words.NO_SUM,
            "changes": [
                {
                    "text": change.text,
                    "worth": search_words.worth(change),
                    "losers": search_words.losers(change),
                }
                for change in result.changes
            ],
        }
    return context


def board_context(result: Result, units: Units) -> dict[str, Any]:
    return {
        "places": board.place_rows(result, units),
        "coverage_text": board.coverage_text(result, units),
        "shapes": board.shape_rows(result),
        "actions": board.action_rows(result),
        "actions_notes": board.actions_notes(result),
        "phases": board.phase_rows(result),
        "phases_note": board.PHASES_NOTE,
    }


def run(request: SignedIn, pk: int) -> HttpResponse:
    found = access.get(request.user, Run, pk)
    if not found.is_finished:
        return _render_run(request, found)
    return drawn(request, partial(_render_run, found=found), terms.to_answer(request.user, found))


def _render_run(request: SignedIn, found: Run) -> HttpResponse:
    user = request.user
    context = run_context(found, request.GET.get("period")) | rights(user, found)
    result, scenario = context.get("result"), found.scenario
    context |= {
        "member": True,
        "other_demand": other_demand_context(found, result),
        "scenario": scenario
        if scenario and access.can(user, scenario, access.Level.VIEW)
        else None,
        "starred": found.starred_by.contains(user),
        "comments": found.comments.select_related("author"),
        "exports": {
            name: export.label
            for name, export in ALL_EXPORTS.items()
            if result and not export.obstacle(result) and not export.is_empty(result)
        },
    }
    return render(request, "runs/run.html", context)


def report(request: SignedIn, pk: int) -> HttpResponse:
    found = access.get(request.user, Run, pk)
    return drawn(request, partial(render_report, run=found), terms.to_answer(request.user, found))


def busiest_lines(lines: list[Any], count: int) -> list[Any]:
    """Of a result's lines, typed or plain."""
    return sorted(lines, key=lambda line: -dict(line)["boardings_per_hour"])[:count]


def render_report(request: HttpRequest, run: Run) -> HttpResponse:
    if not (run.is_finished and run.result and run.result["built"]):
        raise ConflictError("This run has no lines to report on.")
    context = run_context(run)
    lines = by_name(busiest_lines(context["built"].lines, REPORT_LINES))
    per_column = -(-len(lines) // 3)
    columns = [lines[start : start + per_column] for start in range(0, len(lines), per_column)]
    context |= {"line_columns": columns, "listed": len(lines)}
    context |= {"methods": [run.made_by], "draws_on_roads": run.made_by.draws_on_roads}
    context["by_choice"] = context["built"].rules == CHOICE
    return render(request, "runs/report.html", context)
