"""The networks that a redesign sets out from, by name."""

import numpy as np

from demand.errors import SettingsError
from optimizer.grid.drawing.build import CannotBuildError
from optimizer.interruption import check_in, unless_stopped
from optimizer.lines.search.context import SearchContext
from optimizer.lines.search.laying import lay_grid
from optimizer.lines.search.lines import SearchLine
from optimizer.lines.search.trial import Trial
from optimizer.problem.objective import Objective
from transit.network import Route


def starts_for(context: SearchContext, objective: Objective) -> dict[str, list[SearchLine]]:
    """Without any that has no lines."""
    todays, most_changes = context.todays_open_lines, context.period.scenario.network.max_changes
    if context.edited:
        if most_changes:
            problem = "counts changes to today's routes, so it cannot be used with edited lines."
            raise SettingsError({"network.max_changes": problem})
        starts = {"edited": _edited_lines(context)}
    elif context.period.scenario.limits.only_add:
        starts = {"today": _most_ridden(context, objective)}
    elif most_changes and todays:
        starts = {"today": todays}
    else:
        grid = [] if todays else _grid_lines(context, objective)
        if todays:
            with unless_stopped():
                check_in()
                grid = _grid_lines(context, objective)
        both = [line.at(line.per_hr / 2) for line in todays + grid] if todays and grid else []
        starts = {"today": todays, "grid": grid, "today and grid": both}
    return {name: lines for name, lines in starts.items() if lines}


def _most_ridden(context: SearchContext, objective: Objective) -> list[SearchLine]:
    """More trips on the routes whose riders gain most for a bus, as many as the caps pay for."""
    if not (lines := list(context.doubling_lines.values())):
        return []
    trial = Trial(context, objective, lines, draw=0)
    ride, room = trial.ride, dict(trial.pricing.caps)
    buses = ride.per_hr * [line.alignment.rates["buses_in_service"] for line in lines]
    chosen: list[SearchLine] = []
    for line in (lines[number] for number in np.argsort(-ride.waiting_hr / buses, kind="stable")):
        left = {name: cap - line.per_hr * line.alignment.rates[name] for name, cap in room.items()}
        if not chosen or min(left.values(), default=0) >= 0:
            chosen, room = [*chosen, line], left
    return chosen


def _grid_lines(context: SearchContext, objective: Objective) -> list[SearchLine]:
    try:
        return lay_grid(context, objective).lines
    except CannotBuildError:
        return []


def _edited_lines(context: SearchContext) -> list[SearchLine]:
    assert context.edited
    free = (route for route in context.edited.routes if route not in context.fixed)
    lines = (line for route in free if (line := edited_line(context, route)))
    return list({line.alignment.key: line for line in lines}.values())


def edited_line(context: SearchContext, route: Route) -> SearchLine | None:
    """A straight line is put on the roads between its ends, if they lead there."""
    assert context.edited
    per_hr, todays = 60 / route.headway_min, context.todays_lines.get(route.id)
    if (
        todays
        and todays in context.todays_open_lines
        and _calls(todays.alignment.route) == _calls(route)
    ):
        return todays.at(per_hr)
    if context.is_on_roads(route):
        return context.line_on(context.maker.path_of(route), per_hr)
    ends = context.edited.stops.points[route.main_pattern.stops[[0, -1]]]
    return context.line_on(context.maker.between(*context.roads.to_km(ends)), per_hr)


def _calls(route: Route) -> list[list[int]]:
    return [pattern.stops.tolist() for pattern in route.patterns]
