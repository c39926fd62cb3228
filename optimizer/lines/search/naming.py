"""Turn a search's lines into routes, with names that riders would know them by."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from optimizer.grid.drawing.as_network import axis_of
from optimizer.grid.drawing.lines import PREFIXES
from optimizer.lines.search.context import Workshop
from optimizer.lines.search.laying import LaidGrid
from optimizer.lines.search.lines import Line
from optimizer.lines.search.replacements import Kin, shares_along, trail_km
from optimizer.lines.search.starts import edited_line
from transit.network import Route

# A line keeps a route's name if at least this share of it is that route. A little under half,
# so that of two equal routes that join, one lives on.
NAME_SHARE = 0.45


def named_after_today(workshop: Workshop, lines: list[Line], kin: list[Kin]) -> list[Route]:
    """By line. New ones are numbered from the most frequent down."""
    namesakes = {
        own.line.form.key: own.routes[0].form.route
        for own in kin
        if own.line and own.routes and own.line_shares[0] >= NAME_SHARE
    }
    namesakes |= {line.form.key: line.form.route for line in lines if line.form.today}
    namesakes = _with_planners_names(workshop, lines, namesakes)
    names = _unused(workshop, "N")
    routes = {}
    for line in sorted(lines, key=lambda own: -own.per_hr):
        routes[line] = _route(workshop, line, namesakes.get(line.form.key) or _blank(next(names)))
    return [routes[line] for line in lines]


def _with_planners_names(
    workshop: Workshop, lines: list[Line], namesakes: dict[str, Route]
) -> dict[str, Route]:
    """A name that the planner gave goes to the line that is most like theirs."""
    if workshop.edited is None:
        return namesakes
    edited = {own.id: own for own in workshop.edited.routes if own not in workshop.fixed}
    named = {
        key: replace(route, name=edited.get(route.id, route).name)
        for key, route in namesakes.items()
    }
    for route in edited.values():
        nameless = [line for line in lines if line.form.key not in named]
        if route.id in workshop.todays or not nameless:
            continue
        if drawn := edited_line(workshop, route):
            trails = [trail_km(workshop, line) for line in nameless]
            shares = shares_along(trails, [trail_km(workshop, drawn)])[:, 0]
            if shares.max() >= NAME_SHARE:
                named[nameless[shares.argmax()].form.key] = route
    return named


def named_after_grid(workshop: Workshop, lines: list[Line], grid: LaidGrid) -> list[Route]:
    """By line. Each takes the axis that it runs most along, and is numbered across it."""
    first = grid.ends_km[0, 1] - grid.ends_km[0, 0]
    turned = np.array([-first[1], first[0]])
    directions = np.array(
        [first, turned] if axis_of(grid.ideal_lines[0]) == 0 else [-turned, first]
    )
    places = {}
    for line in lines:
        position = workshop.points_km(line) @ directions.T
        axis = int(np.ptp(position, axis=0).argmax())
        places[line] = axis, float(position[:, 1 - axis].mean())

    names = [_unused(workshop, prefix) for prefix in PREFIXES]
    routes = {}
    for line in sorted(lines, key=lambda own: places[own]):
        namesake = line.form.route if line.form.today else _blank(next(names[places[line][0]]))
        routes[line] = _route(workshop, line, namesake)
    return [routes[line] for line in lines]


def _unused(workshop: Workshop, prefix: str) -> Iterator[str]:
    routes = [*workshop.todays.values(), *(workshop.edited.routes if workshop.edited else ())]
    taken = {text for route in routes for text in (route.id, route.name)}
    return (name for number in count(1) if (name := f"{prefix}{number}") not in taken)


def _blank(name: str) -> Route:
    return Route(name, name, ())


def _route(workshop: Workshop, line: Line, namesake: Route) -> Route:
    if line.form.today:
        return replace(namesake, patterns=line.patterns)
    stop_names = workshop.roads.sites.stops.names
    out, back = (replace(own, headsign=stop_names[own.stops[-1]]) for own in line.patterns)
    long_name = f"{back.headsign} to {out.headsign}"
    agency = namesake.agency or next((r.agency for r in workshop.todays.values() if r.is_bus), "")
    route = replace(namesake, patterns=(out, back), long_name=long_name, agency=agency)
    return workshop.roads.with_shapes(route)
