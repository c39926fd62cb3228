"""What pages show of counted riders: a fit, those left behind, a forecast, and other demand."""

from typing import Any

from optimizer.assess.notices.counts import fit_notices
from optimizer.result.schema import OtherDemand, Result, RouteForecast
from planner.models import City, CityData, DemandTrial, Run
from planner.models.jobs import Status
from planner.services import cities, trials
from reports import counts, forecast
from reports.notices import Reader, text_of
from reports.units import Units
from transit.counts.quality import FitQuality

# What fits on a sheet of the report, under the forecast.
REPORT_LINES = 32


def fit_context(quality: FitQuality, units: Units) -> dict[str, Any]:
    return {
        "quality": quality,
        "verdict": counts.fit_verdict(quality),
        "errors": counts.fit_error_rows(quality),
        "how_judged": counts.HOW_JUDGED,
        "coverage": counts.fit_coverage(quality),
        "notices": [text_of(notice, Reader(units)) for notice in fit_notices(quality)],
    }


def fit_choices(city: City) -> dict[str, Any]:
    in_use = cities.datasets().filter(city=city, archived=False, current__report__mapped=True)
    return {
        "seeds": [dataset for dataset in in_use if not dataset.is_fitted],
        "has_people": city.data.filter(kind=CityData.Kind.PEOPLE, archived=False).exists(),
    }


def riders_context(result: Result, units: Units) -> dict[str, Any]:
    context: dict[str, Any] = {}
    if result.demand_fit:
        context["fit"] = fit_context(result.demand_fit, units)
    if result.riders_left and (text := counts.riders_left_text(result, units)):
        stops = result.riders_left.stops
        context["riders_left"] = {
            "text": text,
            "stops": [dict(stop, nearest=units.length(stop.nearest_m / 1000)) for stop in stops],
        }
    if found := result.forecast:
        routes = forecast.routes_by_name(found)
        by_size = sorted(routes, key=lambda route: -route.boardings_per_year.middle)
        context["forecast"] = {
            "verdict": "" if result.made_by.is_today else forecast.forecast_verdict(found),
            "rows": forecast.forecast_rows(found, units),
            "assumptions": forecast.forecast_assumptions(found, units),
            "lines": [_line(route) for route in routes],
            "busiest_lines": [_line(route) for route in routes if route in by_size[:REPORT_LINES]],
        }
    return context


def _line(route: RouteForecast) -> dict[str, Any]:
    return {"name": route.name, "ranges": forecast.route_ranges(route)}


def other_demand_context(run: Run, result: Result | None) -> dict[str, Any]:
    if not (result and result.schedule and result.against_today):
        return {}
    tried = list(trials.of_run(run))
    standing = {t.version_id for t in tried if t.status == Status.DONE or not t.is_finished}
    done = [OtherDemand(**trial.figures) for trial in tried if trial.figures]
    return {
        "trials": [
            {"name": trial.version.dataset, "is_finished": trial.is_finished, "text": _said(trial)}
            for trial in tried
        ],
        "untried": any(d.current_id not in standing for d in trials.other_datasets(run)),
        "verdict": counts.fragility_text(result, done),
    }


def _said(trial: DemandTrial) -> str:
    if trial.figures:
        return counts.other_demand_text(OtherDemand(**trial.figures))
    return trial.message or ("It was stopped." if trial.is_finished else "Being ridden…")
