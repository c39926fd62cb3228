"""A change to today's routes, in a planner's words."""

import numpy as np

from demand.wording import in_natural_order
from optimizer.lines.search.context import Workshop
from optimizer.lines.search.lines import Line
from optimizer.lines.search.replacements import SAME_STREET_KM, Kin, trail_km
from transit.network import Route

SAME_END_KM = 0.5
SAME_WAY_SHARE = 0.93
# Two routes join if each makes up this much of the line, and together far more than either.
JOINED_SHARE = 0.25


def is_retimed(today: Route, planned: Route) -> bool:
    before, after = ([own.departures_per_hr for own in r.patterns] for r in (today, planned))
    return not np.allclose(before, after)


def told(workshop: Workshop, kin: Kin, route: Route | None) -> tuple[str, str]:
    """Its kind, and its sentence. `route` is the kin's line as the plan has it."""
    before = [workshop.todays[line.form.today] for line in kin.routes]
    if route is None or kin.line is None:
        return "dropped", f"Route {before[0].name} is withdrawn."
    every = f"every {_minutes(route)} minutes"
    if not before:
        return "new", f"New line {route.name} runs from {route.long_name}; {every}."

    if _minutes(before[0]) != _minutes(route):
        every += f", from {_minutes(before[0])}"
    if kin.line.form.today:
        each_way = " each way" if _minutes(before[0]) == _minutes(route) else ""
        return "retimed", f"Route {route.name} keeps its way; {every}{each_way}."
    if route.id != before[0].id:
        verb = "merge into" if len(before) > 1 else "gives way to"
        line = f"new line {route.name}, from {route.long_name}"
        return "replaced", f"{_routes(before, 'Route')} {verb} {line}; {every}."

    if len(before) == 2 and _is_end_to_end(workshop, kin):
        names = f"Route {before[0].name} and Route {before[1].name}"
        return "joined", f"{names} join end to end, from {route.long_name}; {every}."
    deeds = _deeds(workshop, kin, kin.line)
    others = f" It takes over from {_routes(before[1:], 'route')}." if len(before) > 1 else ""
    return "reshaped", f"Route {route.name} {_in_a_row(deeds)}; {every}.{others}"


def _minutes(route: Route) -> str:
    return (
        f"{route.headway_min:.1f}".removesuffix(".0")
        if route.headway_min < 10
        else f"{route.headway_min:.0f}"
    )


def _in_a_row(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _routes(routes: list[Route], noun: str) -> str:
    names = sorted((route.name for route in routes), key=in_natural_order)
    return f"{noun}{'s' * (len(routes) > 1)} {_in_a_row(names)}"


def _is_end_to_end(workshop: Workshop, kin: Kin) -> bool:
    assert kin.line
    own_km = trail_km(workshop, kin.line)
    on_each = [
        _distances_km(own_km, trail_km(workshop, own)) <= SAME_STREET_KM for own in kin.routes
    ]
    return min((on_each[0] & ~on_each[1]).mean(), (on_each[1] & ~on_each[0]).mean()) >= JOINED_SHARE


def _distances_km(points_km: np.ndarray, others_km: np.ndarray) -> np.ndarray:
    return np.linalg.norm(points_km[:, None] - others_km, axis=2).min(axis=1)


def _deeds(workshop: Workshop, kin: Kin, line: Line) -> list[str]:
    """What became of the route whose name the line bears."""
    was, point_km = kin.routes[0], workshop.point_km
    names = [name.removeprefix("Near ") for name in workshop.roads.sites.stops.names]
    was_km = trail_km(workshop, was)
    main = was.form.track.out.stops if was.form.track else was.form.route.main_pattern.stops
    old_ends_km = point_km[[main[0], main[-1]]]

    ends: dict[str, list[str]] = {"runs on to": [], "ends at": []}
    for end in line.form.route.patterns[0].stops[[0, -1]]:
        if _distances_km(point_km[[end]], was_km)[0] > SAME_END_KM:
            ends["runs on to"].append(names[end])
        elif _distances_km(point_km[[end]], old_ends_km)[0] > SAME_END_KM:
            ends["ends at"].append(names[end])
    deeds = [f"{verb} {' and '.join(places)}" for verb, places in ends.items() if places]

    stops = line.form.route.patterns[0].stops
    away_km = _distances_km(point_km[stops], was_km)
    shared = np.flatnonzero(away_km <= SAME_STREET_KM)
    between = np.arange(shared[0], shared[-1]) if len(shared) else shared
    if len(between) and away_km[between].max() > SAME_STREET_KM:
        deeds.append(f"goes by {names[stops[between[away_km[between].argmax()]]]}")
    elif not deeds and kin.kept_shares[0] < SAME_WAY_SHARE:
        deeds.append("leaves out its detours and branches")

    directions = {pattern.direction for pattern in was.form.route.patterns}
    if len(directions) == 1:
        deeds.append("runs both ways")
    return deeds or [_stops_deed(was, line)]


def _stops_deed(was: Line, line: Line) -> str:
    before, after = (
        {stop for own in each.form.route.patterns for stop in own.stops.tolist()}
        for each in (was, line)
    )
    return f"keeps its way with {len(after)} stops, from {len(before)}"
