"""What the editor's page draws: lines with their stops and ends, the roads, and the figures."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from demand.arrays import Floats, Mask
from optimizer.assess.assessment import Assessment, yearly_violations
from optimizer.assess.notices.practice import bunching
from optimizer.lines.edited.draft import Draft, EditedLine
from optimizer.lines.edited.method import plan_of
from optimizer.lines.edited.notices import edited_notices
from optimizer.lines.edited.periods import network_in
from optimizer.problem.problem import Problem
from reports.figures import HEADLINES, Figure, in_units, values_of
from reports.notices import Reader, text_of
from reports.saving import ESTIMATED
from reports.units import Units
from transit.evaluation import evaluate
from transit.modes import mode_name
from transit.network import Network
from transit.periods import WEEKS_PER_YEAR
from transit.roads.paths import LONGEST_GAP_KM
from transit.roads.roads import Roads
from transit.running import Usage, whole_buses
from transit.streets.model import RoadClass

# About a metre.
DIGITS = 5
ROAD_DETAIL_KM = 0.004
# With more than this, side streets would make the map slow. Lines can still be dragged onto them.
MOST_SIDE_SEGMENTS = 600_000
WEEK_HEADLINES = (
    Figure("revenue_hr_per_week", "Bus-hours", "a week"),
    Figure("cost_per_year", "Yearly cost", "million", 2, 1e-6),
)


def lines_view(problem: Problem, draft: Draft, lines: Iterable[EditedLine]) -> list[dict[str, Any]]:
    periods = problem.periods if problem.scenario.periods else []
    running = [_headways_min(network_in(problem, period, draft)) for period in periods]
    todays = [_headways_min(period.today.network) if period.today else {} for period in periods]

    def by_period(line: EditedLine) -> list[dict[str, Any]]:
        return [
            {
                "name": period.name,
                "headway_min": planned.get(line.route.id),
                "today_min": today.get(line.route.id),
                "is_set": period.name in line.period_headways_min,
                "is_design": period is problem.design_period,
            }
            for period, planned, today in zip(periods, running, todays, strict=True)
        ]

    return [_line_view(problem, draft, line) | {"periods": by_period(line)} for line in lines]


def _headways_min(network: Network) -> dict[str, float]:
    return {route.id: route.headway_min for route in network.routes}


def _line_view(problem: Problem, draft: Draft, line: EditedLine) -> dict[str, Any]:
    route, network = line.route, draft.network
    stops, main = network.stops, route.main_pattern
    called = np.unique(np.concatenate([pattern.stops for pattern in route.patterns]))
    ends: list[int] = []
    for pattern in (main, *route.patterns):
        for stop in pattern.stops[[0, -1]].tolist():
            others_km = draft.base_map.to_km(stops.points[[stop, *ends]])
            apart_km = min(LONGEST_GAP_KM, pattern.length_km / 3)
            if (np.linalg.norm(others_km[1:] - others_km[0], axis=1) > apart_km).all():
                ends.append(stop)

    def place(stop: int) -> dict[str, Any]:
        return {"name": stops.names[stop], "at": stops.points[stop].round(6).tolist()}

    return {
        "id": route.id,
        "name": route.name,
        "long_name": route.long_name,
        "mode": mode_name(route.route_type),
        "headway_min": route.headway_min,
        "length_km": main.length_km,
        "run_min": main.run_min,
        "straight": line.straight,
        "locked": line.locked,
        "keep_headway": line.keep_headway,
        "fixed": not route.is_bus or route.id in problem.peak_hour.locked,
        "is_new": route.id not in draft.base_map.todays_routes,
        "is_as_today": draft.is_as_today(line),
        "paths": [
            network.path_of(pattern).points.round(DIGITS).tolist() for pattern in route.patterns
        ],
        "stops": [place(stop) for stop in called.tolist()],
        "ends": [place(stop) for stop in ends],
    }


def figures_view(
    problem: Problem, draft: Draft, start: Mapping[str, float], units: Units
) -> dict[str, Any]:
    """Only the design period is ridden. `start` is the `values` of an earlier answer."""
    plan, period = plan_of(problem, draft), problem.design_period
    shown = plan.periods[problem.periods.index(period)]
    network = shown.network
    outcome = shown.assessors.reporting.outcome(network).also_breaking(shown.violations)
    in_blocks = outcome.usage if period.today else None
    evaluation = evaluate(network, outcome.ridership, period.costing, in_blocks=in_blocks)
    values, today = values_of(evaluation.figures), {}
    if period.today:
        network_today, usage = period.today.network, period.todays_usage
        todays = evaluate(network_today, period.todays_ridership, period.costing, in_blocks=usage)
        today = values_of(todays.figures)

    usages = plan.usages
    headlines = HEADLINES
    if problem.scenario.periods:
        headlines = (*WEEK_HEADLINES, *(f for f in HEADLINES if f.key != "cost_per_hr"))
        values |= _week_values(problem, usages)
        today |= _week_values(problem, problem.todays_usages) if today else {}

    violations = Assessment.of(outcome, plan.objective.hourly).violations_in(0)
    violations += yearly_violations(plan.objective, usages)
    notes = bunching(route.headway_min for route in network.routes if route.is_bus)
    notes += edited_notices(problem, draft)
    return {
        "values": values,
        "period": period.name or None,
        "caution": ESTIMATED if period.today else "",
        "headlines": [
            {
                "key": figure.key,
                "label": figure.label,
                "unit": figure.unit,
                "built": figure.text(values[figure.key]),
                "start": _against(figure, values, start),
                "today": _against(figure, values, today),
            }
            for figure in in_units(headlines, units)
        ],
        "lines": {
            route.id: figures.model_dump()
            | {"buses": whole_buses(period.usage_model.of_route(route).fleet)}
            for route, figures in zip(network.routes, evaluation.routes, strict=True)
        },
        "problems": [text_of(violation.as_notice(), Reader(units)) for violation in violations],
        "notes": [text_of(notice, Reader(units)) for notice in notes],
    }


def _week_values(problem: Problem, usages: list[Usage]) -> dict[str, float]:
    objective = problem.objective
    hours_per_week = objective.hours_per_year / WEEKS_PER_YEAR
    return {
        "revenue_hr_per_week": hours_per_week * objective.mean(usages, "buses_in_service"),
        "cost_per_year": objective.hours_per_year * objective.mean(usages, "cost_per_hr"),
    }


def _against(
    figure: Figure, values: Mapping[str, float], other: Mapping[str, float]
) -> dict[str, str] | None:
    if figure.key not in other:
        return None
    difference = values[figure.key] - other[figure.key]
    return {"change": figure.change(difference), "verdict": figure.verdict(difference)}


@lru_cache(maxsize=2)
def roads_view(roads: Roads) -> dict[str, list[Floats]]:
    """The roads that lines can take, as paths of longitude and latitude."""
    road_class = roads.segments.road_class
    is_main = (road_class <= RoadClass.COLLECTOR) | roads.has_buses
    is_side = ~is_main & (road_class == RoadClass.LOCAL)
    side = _paths(roads, is_side) if is_side.sum() <= MOST_SIDE_SEGMENTS else []
    return {"main": _paths(roads, is_main), "side": side}


def _paths(roads: Roads, chosen: Mask) -> list[Floats]:
    if not chosen.any():
        return []
    # To the metre and from west to east, so that the two ways of a street are one.
    ends_km = np.stack([roads.segments.start_km[chosen], roads.segments.end_km[chosen]], 1).round(3)
    pieces = shapely.normalize(shapely.linestrings(ends_km))
    distinct_km = np.unique(shapely.get_coordinates(pieces).reshape(-1, 4), axis=0)
    merged = shapely.line_merge(shapely.multilinestrings(distinct_km.reshape(-1, 2, 2)))
    paths = shapely.simplify(shapely.get_parts(merged), ROAD_DETAIL_KM, preserve_topology=False)
    points_km, path = shapely.get_coordinates(paths, return_index=True)
    points = np.column_stack(roads.projection.to_lonlat(*points_km.T)).round(DIGITS)
    return np.split(points, np.flatnonzero(np.diff(path)) + 1)
