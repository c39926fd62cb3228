"""The networks that a redesign sets out from, by name."""

from demand.errors import SettingsError
from optimizer.grid.drawing.build import CannotBuildError
from optimizer.lines.search.context import Workshop
from optimizer.lines.search.laying import lay_grid
from optimizer.lines.search.lines import Line
from optimizer.problem.objective import Aim
from transit.network import Route


def starts_for(workshop: Workshop, aim: Aim) -> dict[str, list[Line]]:
    """Without any that has no lines."""
    todays, most_changes = (
        list(workshop.todays_lines.values()),
        workshop.case.scenario.network.max_changes,
    )
    if workshop.edited:
        if most_changes:
            problem = "counts changes to today's routes, so it cannot be used with edited lines."
            raise SettingsError({"network.max_changes": problem})
        starts = {"edited": _edited_lines(workshop)}
    elif most_changes and todays:
        starts = {"today": todays}
    else:
        grid = _grid_lines(workshop, aim)
        both = [line.at(line.per_hr / 2) for line in todays + grid] if todays and grid else []
        starts = {"today": todays, "grid": grid, "today and grid": both}
    return {name: lines for name, lines in starts.items() if lines}


def _grid_lines(workshop: Workshop, aim: Aim) -> list[Line]:
    try:
        return lay_grid(workshop, aim).lines
    except CannotBuildError:
        return []


def _edited_lines(workshop: Workshop) -> list[Line]:
    assert workshop.edited
    free = (route for route in workshop.edited.routes if route not in workshop.fixed)
    lines = (line for route in free if (line := edited_line(workshop, route)))
    return list({line.form.key: line for line in lines}.values())


def edited_line(workshop: Workshop, route: Route) -> Line | None:
    """A straight line is put on the roads between its ends, if they lead there."""
    assert workshop.edited
    per_hr, todays = 60 / route.headway_min, workshop.todays_lines.get(route.id)
    if todays and _calls(todays.form.route) == _calls(route):
        return todays.at(per_hr)
    if workshop.is_on_roads(route):
        return workshop.line_on(workshop.maker.track_of(route), per_hr)
    ends = workshop.edited.stops.points[route.main_pattern.stops[[0, -1]]]
    return workshop.line_on(workshop.maker.between(*workshop.roads.to_km(ends)), per_hr)


def _calls(route: Route) -> list[list[int]]:
    return [pattern.stops.tolist() for pattern in route.patterns]
