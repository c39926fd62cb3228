"""Sweeps and studies."""

from django.http import HttpResponse
from django.shortcuts import render

from frontend.views.base import SignedIn, paged, rights
from optimizer.scenario.sections import BASELINES
from planner import access
from planner.models import Study, Sweep
from planner.services import batches, drawing, studies, sweeps
from reports.figures import FIGURES, in_units, with_timetables
from reports.forecast import FORECAST
from reports.study.table import percents, savings_table
from reports.units import NO_UNITS, Units
from reports.week import WEEK


def _axis(label: str, unit: str, factor: float) -> dict[str, object]:
    return {"label": f"{label} ({unit})" if unit else label, "factor": factor}


def sweep(request: SignedIn, pk: int) -> HttpResponse:
    found = access.get(request.user, Sweep, pk)
    # First, or a job that ends meanwhile would be missing from a page that no longer refreshes.
    state = batches.state(batches.jobs_of(found))
    setting, first = sweeps.sweepable()[found.setting], found.runs.defer("result", "ground").first()
    units = Units.of(drawing.inputs_of(first)) if first else NO_UNITS
    unit, factor = units.of_setting(setting)
    swept = sweeps.points(found)
    summaries = [point["summary"] or {} for point in swept]
    weeks = [
        {key.removeprefix("week_"): value for key, value in summary.items()}
        for summary in summaries
    ]
    axes = {"value": _axis(setting.label, unit, factor)} | {
        figure.key: _axis(figure.label, figure.unit, figure.factor)
        for figure in in_units(with_timetables(FIGURES, *summaries), units)
    }
    has_week = any("week_peak_fleet" in summary for summary in summaries)
    for figure in in_units(with_timetables(WEEK, *weeks), units) if has_week else ():
        axes[f"week_{figure.key}"] = _axis(
            f"The week: {figure.label.lower()}", figure.unit, figure.factor
        )
    has_forecast = any("trips_per_year" in summary for summary in summaries)
    for figure in in_units(FORECAST, units) if has_forecast else ():
        axes[figure.key] = _axis(f"Forecast: {figure.label.lower()}", figure.unit, figure.factor)
    points = [
        point
        | {
            "shown": point["value"] * factor,
            "words": [text for text in (point["message"], *point["problems"]) if text],
        }
        for point in swept
    ]
    context = rights(request.user, found) | {
        "units": units,
        "state": state,
        "has_week": has_week,
        "has_forecast": has_forecast,
        "plotted": "week_" * has_week
        + ("timetable_min" if "timetable_min" in axes else "weighted_min"),
        "curve": {"axes": axes, "points": points, "today": sweeps.today(found)},
    }
    return render(request, "batches/sweep.html", context)


def study_list(request: SignedIn) -> HttpResponse:
    found = access.allowed(request.user, Study).select_related("owner")
    return render(
        request, "batches/studies.html", {"page": paged(request, found), "baselines": BASELINES}
    )


def study(request: SignedIn, pk: int) -> HttpResponse:
    found = access.get(request.user, Study, pk)
    # Before the rows, for the same reason as in a sweep.
    state = batches.state(batches.jobs_of(found))
    rows = studies.rows(found)
    context = rights(request.user, found) | {
        "state": state,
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
