"""Put the results of a week's periods together as one."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from demand.arrays import Floats
from optimizer.result import schema
from optimizer.scenario.periods import PeriodSettings
from optimizer.scenario.sections import as_list
from optimizer.week.cases import Week
from transit.evaluation import Figures
from transit.periods import WEEKS_PER_YEAR
from transit.ridership import CHOICE

DIRECTION_WORDS = {"reversed": ", reversed", "both": ", half each way"}

AnyFigures = TypeVar("AnyFigures", bound=Figures)


def with_periods(whole: schema.Result, week: Week, parts: Sequence[schema.Result]) -> schema.Result:
    """`whole` is for the busiest period. Its yearly cost becomes that of all of them."""
    ids = dict.fromkeys(line.id for part in (whole, *parts) for line in _built(part).lines)
    periods = [_period(week, number, part, list(ids)) for number, part in enumerate(parts)]
    own = _figures(periods, week.hours)
    todays = [part.today for part in parts if part.today]
    alike = [part.against_today.plan for part in parts if part.against_today]
    today = _figures(todays, week.hours) if todays else None
    plan = _figures(alike, week.hours) if alike else None
    summary = schema.WeekResult(
        **dict(own),
        busiest=week.busiest,
        service_hr_per_week=float(week.hours.sum()),
        today=today,
        plan=plan,
        saving_percent=100 * (1 - plan.weighted_min / today.weighted_min)
        if plan and today
        else None,
    )
    update = {"periods": periods, "week": summary, "built": _yearly(_built(whole), own)}
    update["period_name"] = periods[week.busiest].name
    if whole.today and today:
        update["today"] = _yearly(whole.today, today)
    if whole.against_today and plan:
        ridden = {"plan": _yearly(whole.against_today.plan, plan)}
        update["against_today"] = whole.against_today.model_copy(update=ridden)
    return whole.model_copy(update=update)


def _built(result: schema.Result) -> schema.Built:
    assert result.built
    return result.built


def _yearly(figures: AnyFigures, week: schema.WeekFigures) -> AnyFigures:
    return figures.model_copy(update={"cost_per_year": week.cost_per_year})


def _period(week: Week, number: int, part: schema.Result, ids: list[str]) -> schema.PeriodResult:
    settings, period = week.settings[number], week.periods[number]
    hr_per_year = period.hr_per_week * WEEKS_PER_YEAR

    def its_part(figures: AnyFigures) -> AnyFigures:
        cost = figures.cost_per_hr * hr_per_year
        return figures.model_copy(
            update={"cost_per_year": cost, "service_hr_per_year": hr_per_year}
        )

    against = part.against_today
    model = {name: getattr(part, name) for name in schema.ModelAnswer.model_fields}
    has_own_flows = bool(week.case.period_flows and week.case.period_flows[number])
    return schema.PeriodResult(
        **dict(its_part(_built(part))),
        name=period.name,
        days=settings.days,
        hours=str(period.hours),
        hr_per_week=period.hr_per_week,
        demand_source=_source(settings, has_own_flows),
        is_assumed=settings.assumed and not has_own_flows,
        headways_min=dict.fromkeys(ids) | {own.id: own.headway_min for own in _built(part).lines},
        demand=part.demand,
        model=schema.ModelAnswer(**model) if part.design else None,
        feed=part.feed,
        today=its_part(part.today) if part.today else None,
        against_today=against and against.model_copy(update={"plan": its_part(against.plan)}),
        people=part.people,
    )


def _source(settings: PeriodSettings, has_own_flows: bool) -> str:
    source = "the demand"
    if has_own_flows:
        source = ", ".join(as_list(settings.flows)) or "the trips that start in it"
    times = f"{settings.scale:g} × " if settings.scale not in (None, 1) else ""
    return times + source + DIRECTION_WORDS.get(settings.direction or "", "")


def _figures(periods: Sequence[Figures], hr_per_week: Floats) -> schema.WeekFigures:
    def by_period(name: str) -> Floats:
        return np.array([getattr(own, name) for own in periods])

    def weekly(name: str) -> float:
        return float(hr_per_week @ by_period(name))

    served = hr_per_week * by_period("trips_per_hour")
    everyone = hr_per_week * by_period("market_trips_per_hour")
    counted = everyone if periods[0].rules == CHOICE else served
    return schema.WeekFigures(
        peak_fleet=max(own.fleet for own in periods),
        vehicle_hr_per_week=weekly("vehicle_hr"),
        revenue_hr_per_week=weekly("buses_in_service"),
        revenue_hr_per_year=WEEKS_PER_YEAR * weekly("buses_in_service"),
        vehicle_km_per_week=weekly("vehicle_km"),
        cost_per_year=WEEKS_PER_YEAR * weekly("cost_per_hr"),
        trips_per_week=float(everyone.sum()),
        weighted_min=float(counted @ by_period("weighted_min") / counted.sum()),
        door_to_door_min=float(served @ by_period("door_to_door_min") / (served.sum() or 1)),
        share_served=float(served.sum() / everyone.sum()),
    )
