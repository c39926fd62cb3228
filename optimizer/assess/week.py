"""Add the figures of a week's periods up to the week and the year."""

from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np

from demand.arrays import Floats
from optimizer.assess.period_figures import PeriodFigures, saving_percent
from optimizer.result import schema
from optimizer.scenario.periods import PeriodSettings
from optimizer.scenario.sections import as_list
from transit.evaluation import Figures
from transit.periods import WEEKS_PER_YEAR
from transit.ridership import CHOICE

DIRECTION_WORDS = {"reversed": ", reversed", "both": ", half each way"}

AnyFigures = TypeVar("AnyFigures", bound=Figures)


def period_result(
    settings: PeriodSettings,
    figures: PeriodFigures,
    *,
    line_ids: list[str],
    has_own_flows: bool,
    is_counted: bool,
    demand: schema.TripAccount,
    model: schema.ModelAnswer | None,
) -> schema.PeriodResult:
    """`line_ids` are those of the whole week."""
    assert figures.built
    period, against = settings.period, figures.against_today
    hr_per_year = period.hr_per_week * WEEKS_PER_YEAR

    def its_part(hourly: AnyFigures) -> AnyFigures:
        cost = hourly.cost_per_hr * hr_per_year
        return hourly.model_copy(update={"cost_per_year": cost, "service_hr_per_year": hr_per_year})

    running = {line.id: line.headway_min for line in figures.built.lines}
    return schema.PeriodResult(
        **dict(its_part(figures.built)),
        name=period.name,
        days=settings.days,
        hours=str(period.hours),
        hr_per_week=period.hr_per_week,
        demand_source=_source(settings, has_own_flows, is_counted),
        is_assumed=settings.assumed and not (has_own_flows or is_counted),
        headways_min=dict.fromkeys(line_ids) | running,
        demand=demand,
        model=model,
        feed=figures.feed,
        today=its_part(figures.today) if figures.today else None,
        against_today=against and against.model_copy(update={"plan": its_part(against.plan)}),
        people=figures.people,
    )


def with_periods(
    result: schema.Result, periods: list[schema.PeriodResult], busiest: int
) -> schema.Result:
    """`result` is for the busiest period. Its yearly cost becomes that of all of them."""
    assert result.built
    hours = np.array([period.hr_per_week for period in periods])
    todays = [period.today for period in periods if period.today]
    alike = [period.against_today.plan for period in periods if period.against_today]
    totals = _figures(periods, hours)
    today = _figures(todays, hours) if todays else None
    plan = _figures(alike, hours) if alike else None
    week = schema.WeekResult(
        **dict(totals),
        busiest=busiest,
        service_hr_per_week=float(hours.sum()),
        today=today,
        plan=plan,
        **_savings(plan, today),
    )
    update = {
        "periods": periods,
        "period_name": periods[busiest].name,
        "week": week,
        "built": _yearly(result.built, totals),
    }
    if result.today and today:
        update["today"] = _yearly(result.today, today)
    if result.against_today and plan:
        ridden = {"plan": _yearly(result.against_today.plan, plan)}
        update["against_today"] = result.against_today.model_copy(update=ridden)
    return result.model_copy(update=update)


def _yearly(figures: AnyFigures, week: schema.WeekFigures) -> AnyFigures:
    return figures.model_copy(update={"cost_per_year": week.cost_per_year})


def _source(settings: PeriodSettings, has_own_flows: bool, is_counted: bool) -> str:
    source = "the counts" if is_counted else "the demand"
    if is_counted and settings.assumed:
        return source
    if has_own_flows:
        source = ", ".join(as_list(settings.flows)) or "the trips that start in it"
    times = f"{settings.scale:g} × " if settings.scale not in (None, 1) else ""
    return times + source + DIRECTION_WORDS.get(settings.direction or "", "")


def _figures(periods: Sequence[Figures], hr_per_week: Floats) -> schema.WeekFigures:
    def by_period(name: str) -> Floats:
        return np.array([getattr(period, name) for period in periods])

    def weekly(name: str) -> float:
        return float(hr_per_week @ by_period(name))

    served = hr_per_week * by_period("trips_per_hour")
    everyone = hr_per_week * by_period("market_trips_per_hour")
    with_buses = served * (by_period("line_count") > 0)
    counted = everyone if periods[0].rules == CHOICE else served
    return schema.WeekFigures(
        peak_fleet=max(period.fleet for period in periods),
        vehicle_hr_per_week=weekly("vehicle_hr"),
        revenue_hr_per_week=weekly("revenue_hr_per_hr"),
        revenue_hr_per_year=WEEKS_PER_YEAR * weekly("revenue_hr_per_hr"),
        vehicle_km_per_week=weekly("vehicle_km"),
        cost_per_year=WEEKS_PER_YEAR * weekly("cost_per_hr"),
        trips_per_week=float(everyone.sum()),
        weighted_min=float(counted @ by_period("weighted_min") / counted.sum()),
        door_to_door_min=float(served @ by_period("door_to_door_min") / (served.sum() or 1)),
        share_served=float(with_buses.sum() / everyone.sum()),
        **_from_timetables(periods, hr_per_week, everyone),
    )


def _from_timetables(periods: Sequence[Figures], hours: Floats, trips: Floats) -> dict[str, float]:
    """`hours` and `trips` are each period's in a week."""
    timetables = [period.timetable for period in periods if period.timetable]
    if not timetables:
        return {}
    return {
        "bus_hr_per_week": float(hours @ [found.bus_hr for found in timetables]),
        "timetable_min": float(np.average([t.weighted_min for t in timetables], weights=trips)),
        "timetable_min_planned": float(
            np.average([t.weighted_min_planned for t in timetables], weights=trips)
        ),
    }


def _savings(plan: schema.WeekFigures | None, today: schema.WeekFigures | None) -> dict[str, Any]:
    if plan is None or today is None:
        return {"saving_percent": None}
    by_frequencies = saving_percent(plan.weighted_min, today.weighted_min)
    on_timetables = saving_percent(plan.timetable_min, today.timetable_min)
    return {
        "saving_percent": by_frequencies if on_timetables is None else on_timetables,
        "saving_planned_percent": saving_percent(
            plan.timetable_min_planned, today.timetable_min_planned
        ),
        "saving_by_frequencies_percent": by_frequencies,
    }
