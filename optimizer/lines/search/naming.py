"""Turn a search's lines into routes, with names that riders would know them by."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from optimizer.grid.drawing.as_network import axis_of
from optimizer.grid.drawing.lines import PREFIXES
from optimizer.lines.search.context import SearchContext
from optimizer.lines.search.laying import LaidGrid
from optimizer.lines.search.lines import SearchLine
from optimizer.lines.search.replacements import Replacement, shares_along, trail_km
from optimizer.lines.search.starts import edited_line
from transit.network import Route

# A line keeps a route's name if at least this share of it is that route. A little under half,
# so that of two equal routes that join, one lives on.
NAME_SHARE = 0.45


def named_after_today(
    context: SearchContext, lines: list[SearchLine], replacements: list[Replacement]
) -> list[Route]:
    """By line. New ones are numbered from the most frequent down."""
    namesakes = {
        change.line.alignment.key: change.routes[0].alignment.route
        for change in replacements
        if change.line and change.routes and change.line_shares[0] >= NAME_SHARE
    }
    namesakes |= {
        line.alignment.key: line.alignment.route for line in lines if line.alignment.today
    }
    namesakes = _with_planners_names(context, lines, namesakes)
    names = _unused(context, "N")
    routes = {}
    for line in sorted(lines, key=lambda line: -line.per_hr):
        routes[line] = _route(
            context, line, namesakes.get(line.alignment.key) or _blank(next(names))
        )
    return [routes[line] for line in lines]


def _with_planners_names(
    context: SearchContext, lines: list[SearchLine], namesakes: dict[str, Route]
) -> dict[str, Route]:
    """A name that the planner gave goes to the line that is most like theirs."""
    if context.edited is None:
        return namesakes
    edited = {route.id: route for route in context.edited.routes if route not in context.fixed}
    named = {
        key: replace(route, name=edited.get(route.id, route).name)
        for key, route in namesakes.items()
    }
    for route in edited.values():
        nameless = [line for line in lines if line.alignment.key not in named]
        if route.id in context.todays or not nameless:
            continue
        if drawn := edited_line(context, route):
            trails = [trail_km(context, line) for line in nameless]
            shares = shares_along(trails, [trail_km(context, drawn)])[:, 0]
            if shares.max() >= NAME_SHARE:
                named[nameless[shares.argmax()].alignment.key] = route
    return named


def named_after_grid(
    context: SearchContext, lines: list[SearchLine], grid: LaidGrid
) -> list[Route]:
    """By line. Each takes the axis that it runs most along, and is numbered across it."""
    first = grid.ends_km[0, 1] - grid.ends_km[0, 0]
    turned = np.array([-first[1], first[0]])
    directions = np.array(
        [first, turned] if axis_of(grid.ideal_lines[0]) == 0 else [-turned, first]
    )
    places = {}
    for line in lines:
        position = context.points_km(line) @ directions.T
        axis = int(np.ptp(position, axis=0).argmax())
        places[line] = axis, float(position[:, 1 - axis].mean())

    names = [_unused(context, prefix) for prefix in PREFIXES]
    routes = {}
    for line in sorted(lines, key=lambda line: places[line]):
        namesake = (
            line.alignment.route if line.alignment.today else _blank(next(names[places[line][0]]))
        )
        routes[line] = _route(context, line, namesake)
    return [routes[line] for line in lines]


def _unused(context: SearchContext, prefix: str) -> Iterator[str]:
    routes = [*context.todays.values(), *(context.edited.routes if context.edited else ())]
    taken = {text for route in routes for text in (route.id, route.name)}
    return (name for number in count(1) if (name := f"{prefix}{number}") not in taken)


def _blank(name: str) -> Route:
    return Route(name, name, ())


def _route(context: SearchContext, line: SearchLine, namesake: Route) -> Route:
    if line.alignment.today:
        return replace(namesake, patterns=line.patterns)
    stop_names = context.roads.sites.stops.names
    out, back = (
        replace(pattern, headsign=stop_names[pattern.stops[-1]]) for pattern in line.patterns
    )
    long_name = f"{back.headsign} to {out.headsign}"
    agency = namesake.agency or next((r.agency for r in context.todays.values() if r.is_bus), "")
    route = replace(namesake, patterns=(out, back), long_name=long_name, agency=agency)
    return context.roads.with_shapes(route)
