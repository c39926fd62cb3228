"""How edited lines run in each period. An edit changes its own line, and no other.

A line is drawn, and its headway given, for the design hours. In other periods a route of today's
keeps the service that it has there, unless the planner has set a headway for that period.
"""

import math
from dataclasses import replace

from optimizer.lines.edited.draft import (
    Draft,
    EditedLine,
    same_departures,
    same_patterns,
    with_headway,
)
from optimizer.lines.pace import PaceChange
from optimizer.problem.period import PeriodProblem
from optimizer.problem.problem import Problem
from optimizer.scenario.menu import nearest_allowed_min
from transit.network import NO_NETWORK, Network, Route


def network_in(problem: Problem, period: PeriodProblem, draft: Draft) -> Network:
    """The draft's lines in their order, and then today's routes that the design hours lack."""
    if not problem.scenario.periods:
        return draft.network.without_idle_stops()
    drawn = draft.network
    today = period.today.network if period.today else NO_NETWORK
    pace = PaceChange(draft.base_map.today or NO_NETWORK, today)
    both = drawn.with_routes(pace.applied(drawn, route) for route in drawn.routes).merged(today)
    # Both sets of routes now number their stops alike. Their ids may have had to give way.
    merged = zip(both.routes, (*drawn.routes, *today.routes), strict=True)
    routes = [replace(route, id=source.id) for route, source in merged]
    todays = {route.id: route for route in routes[len(draft.lines) :]}

    running = []
    for line, route in zip(draft.lines, routes, strict=False):
        todays_route = todays.pop(route.id, None)
        running.append(_line_in(problem, period, draft, line, route, todays_route))
    for route in todays.values():
        if route.id not in draft.base_map.todays_routes:
            headway_min = draft.other_routes.get(route.id, {}).get(period.name)
            running.append(route if headway_min is None else _every(route, headway_min))
    network = both.with_routes(filter(None, running))
    return network.without_idle_stops() if network.routes else NO_NETWORK


def _line_in(
    problem: Problem,
    period: PeriodProblem,
    draft: Draft,
    line: EditedLine,
    drawn: Route,
    todays: Route | None,
) -> Route | None:
    """`drawn` is the line at the period's pace, and `todays` the route of its id in the period."""
    designed = draft.base_map.todays_routes.get(line.route.id)
    is_design_period = period is problem.design_period
    given_min = line.period_headways_min.get(period.name)
    if designed is None:
        if given_min is None and is_design_period:
            return drawn
        assumed_min = _assumed_headway_min(problem, period, drawn)
        return _every(drawn, assumed_min if given_min is None else given_min)

    keeps_its_way = same_patterns(line.route, designed)
    if keeps_its_way:
        has_new_headway = not same_departures(line.route, designed)
    else:
        has_new_headway = not math.isclose(line.route.headway_min, designed.headway_min)
    if given_min is None and is_design_period and has_new_headway:
        return drawn

    route = None
    if todays and keeps_its_way:
        route = replace(todays, name=drawn.name)
    elif todays:
        route = _at_todays_departures(drawn, todays, designed)
    if given_min and todays and keeps_its_way and problem.scenario.limits.only_add:
        # Trips go between today's in each direction, however unlike the two are.
        return replace(todays.every(given_min), name=drawn.name)
    return route if given_min is None else _every(route or drawn, given_min)


def _every(route: Route, headway_min: float) -> Route | None:
    return with_headway(route, headway_min) if headway_min else None


def _at_todays_departures(drawn: Route, todays: Route, designed: Route) -> Route:
    """Each direction of a reshaped route changes from the design hours as today's does."""
    patterns = []
    for direction in (0, 1):
        if not drawn.departures_per_hr(direction) and not designed.departures_per_hr(direction):
            # The editor never showed this direction.
            patterns += [pattern for pattern in todays.patterns if pattern.direction == direction]
            continue
        per_hr = 60 / todays.headway_min
        if designed.departures_per_hr(direction):
            per_hr = todays.departures_per_hr(direction)
        for pattern in drawn.patterns:
            if pattern.direction == direction and per_hr:
                share = pattern.departures_per_hr / drawn.departures_per_hr(direction)
                patterns.append(replace(pattern, departures_per_hr=per_hr * share))
    return replace(drawn, patterns=tuple(patterns)) if patterns else todays


def _assumed_headway_min(problem: Problem, period: PeriodProblem, line: Route) -> float:
    """A new line is thinned as today's buses are, or with no feed by the root of the trips."""
    design = problem.design_period
    if period.today and design.todays_buses_by_frequencies:
        share = period.todays_buses_by_frequencies / design.todays_buses_by_frequencies
    else:
        share = math.sqrt(period.trips_per_hour / design.trips_per_hour)
    if not share:
        return 0
    if math.isclose(share, 1):
        return line.headway_min
    return nearest_allowed_min(period.scenario, line.headway_min / share)


def with_headways_of(problem: Problem, draft: Draft, networks: list[Network]) -> Draft:
    """With a headway set wherever a line would otherwise run unlike in that period's network."""
    given = {line.route.id: dict(line.period_headways_min) for line in draft.lines}
    given |= {route_id: dict(headways) for route_id, headways in draft.other_routes.items()}
    for period, network in zip(problem.periods, networks, strict=True):
        wanted = {route.id: route for route in network.routes}
        running = {route.id: route for route in network_in(problem, period, draft).routes}
        for route_id in running | wanted:
            route = wanted.get(route_id)
            if not _run_alike(route, running.get(route_id)):
                given.setdefault(route_id, {})[period.name] = route.headway_min if route else 0
    lines = [replace(line, period_headways_min=given.pop(line.route.id)) for line in draft.lines]
    others = {key: given[key] for key in given if key not in draft.base_map.todays_routes}
    return Draft(draft.base_map, tuple(lines), others)


def _run_alike(route: Route | None, other: Route | None) -> bool:
    if route is None or other is None:
        return route is other
    return all(
        math.isclose(route.departures_per_hr(way), other.departures_per_hr(way), rel_tol=1e-6)
        for way in (0, 1)
    )
