"""How many will ride a plan: today's riders, scaled pair by pair by the change in their minutes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from demand.arrays import Floats
from optimizer.assess.period_figures import PeriodService
from optimizer.problem.period import PeriodProblem
from optimizer.problem.problem import Problem
from optimizer.result import schema
from transit.network import Network, Route
from transit.periods import WEEKS_PER_YEAR

PERIODS, COUNTED_DAYS, DESIGN_HOUR = "periods", "counted_days", "design_hour"


@dataclass(frozen=True)
class _Riders:
    """In an hour. The plan's figures are for the weak, the middle and the strong response."""

    trips_today: float
    boardings_today: dict[Route, float]
    trips: Floats
    boardings: dict[Route, Floats]


def forecast_of(
    problem: Problem, services: Sequence[PeriodService], cost_per_year: float, todays_cost: float
) -> schema.Forecast | None:
    """`services` are the plan's, by period. None where nobody rides today."""
    parts = [_riders(*pair) for pair in zip(problem.periods, services, strict=True)]
    if not any(part.trips_today for part in parts):
        return None
    year_from, riders_hr, service_hr = _hours_a_year(problem, parts[0].trips_today)
    trips_today = float(riders_hr @ [part.trips_today for part in parts])
    trips = riders_hr @ np.array([part.trips for part in parts])

    names: dict[str, str] = {}
    today: dict[str, float] = defaultdict(float)
    boardings: dict[str, Floats] = defaultdict(lambda: np.zeros(3))
    costs: dict[str, float] = defaultdict(float)
    for number, (period, part) in enumerate(zip(problem.periods, parts, strict=True)):
        for route, count in part.boardings_today.items():
            today[route.id] += riders_hr[number] * count
        for route, counts in part.boardings.items():
            names[route.id] = route.name
            boardings[route.id] += riders_hr[number] * counts
            costs[route.id] += service_hr[number] * period.usage_model.of_route(route).cost_per_hr

    settings = problem.scenario.forecast
    all_boardings, boardings_today = sum(boardings.values(), np.zeros(3)), sum(today.values())
    revenue, revenue_today = settings.fare * trips, settings.fare * trips_today
    per_boarding = revenue / np.where(all_boardings > 0, all_boardings, 1)
    to_whole_cost = cost_per_year / (sum(costs.values()) or 1)
    routes = [
        schema.RouteForecast(
            id=route_id,
            name=name,
            boardings_per_year=_range(boardings[route_id]),
            boardings_per_year_today=today.get(route_id),
            cost_per_year=to_whole_cost * costs[route_id],
            **_money(
                to_whole_cost * costs[route_id],
                boardings[route_id],
                per_boarding * boardings[route_id],
            ),
        )
        for route_id, name in names.items()
    ]
    return schema.Forecast(
        trips_change_percent=_range(100 * (trips / trips_today - 1)),
        trips_per_year=_range(trips),
        boardings_per_year=_range(all_boardings),
        **_money(cost_per_year, all_boardings, revenue),
        today=schema.TodaysRiders(
            trips_per_year=trips_today,
            boardings_per_year=boardings_today,
            revenue_per_year=revenue_today,
            net_cost_per_year=todays_cost - revenue_today,
            cost_per_boarding=todays_cost / boardings_today if boardings_today else None,
        ),
        routes=routes,
        fare=settings.fare,
        response_percent=_range(np.array(settings.responses_percent)),
        most_growth_percent=settings.most_growth_percent,
        year_from=year_from,
        is_from_counts=problem.fit is not None,
    )


def _hours_a_year(problem: Problem, riders_per_hr: float) -> tuple[str, Floats, Floats]:
    """By period: the hours of a year that have its riders, and those that have its buses."""
    scenario = problem.scenario
    if scenario.periods:
        hours = WEEKS_PER_YEAR * np.array([p.period.hr_per_week for p in scenario.periods])
        return PERIODS, hours, hours
    service_hr = np.array([scenario.hours_per_year])
    if problem.fit and (counted := problem.fit.riders_per_year):
        return COUNTED_DAYS, np.array([scenario.demand.scale * counted / riders_per_hr]), service_hr
    return DESIGN_HOUR, service_hr, service_hr


def _range(values: Floats) -> schema.Range:
    """Where riders are lost, it is the strong response that gives the low figure."""
    return schema.Range(low=values.min(), middle=values[1], high=values.max())


def _money(cost: float, boardings: Floats, revenue: Floats) -> dict[str, Any]:
    return {
        "revenue_per_year": _range(revenue),
        "net_cost_per_year": _range(cost - revenue),
        "cost_per_boarding": _range(cost / boardings) if cost and boardings.all() else None,
    }


def _riders(period: PeriodProblem, plan: PeriodService) -> _Riders:
    """A rider who would rather walk, or can no longer get there, is lost."""
    from transit.riding.journeys import Journeys

    scenario, market, before = period.scenario, period.market, period.todays_ridership
    rules, settings = scenario.riding_rules, scenario.forecast
    assert before.trip_times
    today = _by_route(period.todays_network, np.concatenate([np.zeros(0), *before.boardings]))
    if not plan.network.routes:
        by_bus = before.served_trips - before.walked_trips
        return _Riders(by_bus, today, np.zeros(3), {})

    journeys = Journeys(plan.network, market, rules)
    before_min, after_min = before.trip_times.weighted_min, journeys.trip_min
    riding_today = market.trips * (before_min < journeys.without_bus_min)
    staying = riding_today * (after_min < journeys.without_bus_min)
    todays_timetables = period.todays_timetables
    if plan.timetables and todays_timetables:
        is_as_today = plan.timetables is todays_timetables
        before_min = after_min if is_as_today else todays_timetables.trip_min(market, rules)
        after_min = after_min if is_as_today else plan.timetables.trip_min(market, rules)

    most = np.log1p(settings.most_growth_percent / 100)
    trips, boardings = [], []
    for response_percent in settings.responses_percent:
        growth = np.minimum(response_percent / 100 * (before_min - after_min), most)
        riding = staying * np.exp(growth)
        trips.append(riding.sum(dtype=float))
        boardings.append(journeys.loads(riding).boardings)
    by_route = _by_route(plan.network, np.transpose(boardings))
    return _Riders(float(riding_today.sum(dtype=float)), today, np.array(trips), by_route)


def _by_route(network: Network, by_call: Floats) -> dict[Route, Any]:
    ends = np.cumsum(
        [sum(len(p.stops) for p in route.patterns) for route in network.routes], dtype=int
    )
    parts = np.split(by_call, ends[:-1])
    return {route: part.sum(axis=0) for route, part in zip(network.routes, parts, strict=False)}
