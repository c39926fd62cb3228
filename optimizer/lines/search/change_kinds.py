"""What kind of change a line is to today's routes, with the values that describe it."""

from typing import Any

import numpy as np

from optimizer.lines.search.context import SearchContext
from optimizer.lines.search.lines import SearchLine
from optimizer.lines.search.replacements import SAME_STREET_KM, Replacement, trail_km
from transit.network import Route

SAME_END_KM = 0.5
SAME_WAY_SHARE = 0.93
# Two routes join if each makes up this much of the line, and together far more than either.
JOINED_SHARE = 0.25

Values = dict[str, Any]


def has_new_headway(today: Route, planned: Route) -> bool:
    before = [pattern.departures_per_hr for pattern in today.patterns]
    after = [pattern.departures_per_hr for pattern in planned.patterns]
    return len(before) != len(after) or not np.allclose(before, after)


def describe(
    context: SearchContext, replacement: Replacement, route: Route | None
) -> tuple[str, Values]:
    """`route` is the replacement's line as the plan has it."""
    before = [context.todays[line.alignment.today] for line in replacement.routes]
    values: Values = {"today": [{"name": r.name, "headway_min": r.headway_min} for r in before]}
    if route is None or replacement.line is None:
        return "dropped", values
    values |= {"name": route.name, "long_name": route.long_name, "headway_min": route.headway_min}
    if not before:
        return "new", values
    if replacement.line.alignment.today:
        return "retimed", values
    if route.id != before[0].id:
        return "replaced", values
    if len(before) == 2 and _is_end_to_end(context, replacement):
        return "joined", values
    return "reshaped", values | _reshaping(context, replacement, replacement.line)


def _is_end_to_end(context: SearchContext, replacement: Replacement) -> bool:
    assert replacement.line
    line_km = trail_km(context, replacement.line)
    first, second = (
        _distances_km(line_km, trail_km(context, route)) <= SAME_STREET_KM
        for route in replacement.routes
    )
    return min((first & ~second).mean(), (second & ~first).mean()) >= JOINED_SHARE


def _distances_km(points_km: np.ndarray, others_km: np.ndarray) -> np.ndarray:
    return np.linalg.norm(points_km[:, None] - others_km, axis=2).min(axis=1)


def _reshaping(context: SearchContext, replacement: Replacement, line: SearchLine) -> Values:
    """What became of the route whose name the line bears."""
    was, point_km, places = replacement.routes[0], context.point_km, context.roads.sites.stops.names
    was_km, old = trail_km(context, was), was.alignment
    main = old.path.out.stops if old.path else old.route.main_pattern.stops
    old_ends_km = point_km[[main[0], main[-1]]]
    stops = line.alignment.route.patterns[0].stops

    runs_on_to, ends_at = [], []
    for end in stops[[0, -1]]:
        if _distances_km(point_km[[end]], was_km)[0] > SAME_END_KM:
            runs_on_to.append(places[end])
        elif _distances_km(point_km[[end]], old_ends_km)[0] > SAME_END_KM:
            ends_at.append(places[end])

    away_km = _distances_km(point_km[stops], was_km)
    shared = np.flatnonzero(away_km <= SAME_STREET_KM)
    between = np.arange(shared[0], shared[-1]) if len(shared) else shared
    goes_by = None
    if len(between) and away_km[between].max() > SAME_STREET_KM:
        goes_by = places[stops[between[away_km[between].argmax()]]]

    return {
        "runs_on_to": runs_on_to,
        "ends_at": ends_at,
        "goes_by": goes_by,
        "leaves_out_parts": bool(replacement.kept_shares[0] < SAME_WAY_SHARE),
        "ran_one_way": len({pattern.direction for pattern in old.route.patterns}) == 1,
        "stops": _stop_count(line),
        "todays_stops": _stop_count(was),
    }


def _stop_count(line: SearchLine) -> int:
    return len({stop for pattern in line.patterns for stop in pattern.stops.tolist()})
