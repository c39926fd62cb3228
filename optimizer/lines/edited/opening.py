"""Take any method's result into the editor, so that with no edit it gives the same figures."""

from dataclasses import replace

import numpy as np

from demand.errors import InputError
from optimizer.case import Case
from optimizer.lines.edited.base_map import SAME_SITE_KM, Ground
from optimizer.lines.edited.draft import Draft, Line
from optimizer.lines.edited.storing import same_patterns, stored
from optimizer.problem.objective import keeps_to_todays_buses
from optimizer.result.schema import Result
from optimizer.scenario import Scenario
from optimizer.scenario.lines import METHODS_WITH_LINES, Edited
from transit.network import Network, Pattern, Route, Stops
from transit.ridership import CHOICE

NOT_FOUND = -1


def opened(case: Case, result: Result) -> Scenario:
    """The scenario of `case`, with the lines of its `result` as its own."""
    if result.built is None:
        raise InputError(f"There is no network to edit. {result.message}".strip())
    scenario = case.scenario.changed("network", method="edited").changed("riding", rules=CHOICE)
    if scenario.area.auto_rotate and result.area.rotation_deg != scenario.area.rotation_deg:
        # The area decides which trips count, so it stays as the method turned it.
        rotation_deg = result.area.rotation_deg
        scenario = scenario.changed("area", auto_rotate=False, rotation_deg=rotation_deg)
    if case.scenario.network.method == "grid":
        # Left out, this means no for a grid and yes for edited lines.
        scenario = scenario.changed("limits", todays_buses=keeps_to_todays_buses(case))
    had_lines = case.scenario.network.method in METHODS_WITH_LINES
    before = case.scenario.edited if had_lines else Edited()
    ground = Ground(replace(case, scenario=scenario))
    return replace(scenario, edited=stored(draft_from(result.built.as_network(), ground, before)))


def draft_from(network: Network, ground: Ground, before: Edited) -> Draft:
    """Lines that were locked `before` stay so."""
    placer = _Placer(network.stops, ground)
    said = {line.id: line for line in before.lines}
    lines = []
    for route in network.routes:
        line = placer.line(route)
        if old := said.get(route.id):
            line = replace(line, locked=old.locked, keep_headway=old.keep_headway)
        lines.append(line)
    return Draft(ground, tuple(lines))


def _places(stops: Stops) -> list[tuple[str, float, float]]:
    """An id that was taken got a suffix when two networks were joined."""
    ids = (stop_id.partition("~")[0] for stop_id in stops.ids)
    return list(zip(ids, *stops.points.round(6).T.tolist(), strict=True))


class _Placer:
    """Gives a network's stops the ground's numbers."""

    def __init__(self, stops: Stops, ground: Ground) -> None:
        self.stops, self.ground = stops, ground
        known = {place: stop for stop, place in enumerate(_places(ground.fixed))}
        self.fixed = np.array([known.get(place, NOT_FOUND) for place in _places(stops)])
        self.off_road = np.where(self.fixed < len(ground.todays_stops), self.fixed, NOT_FOUND)

    def line(self, route: Route) -> Line:
        renumbered = route.renumbered(self.fixed)
        todays = self.ground.todays_routes.get(route.id)
        if todays and same_patterns(renumbered, todays):
            return Line(renumbered)
        is_known = all(NOT_FOUND not in pattern.stops for pattern in renumbered.patterns)
        has_shape = any(pattern.shape for pattern in route.patterns)
        if route.is_bus and self.ground.roads and (has_shape or is_known):
            patterns = tuple(self.on_roads(route, pattern) for pattern in route.patterns)
            return Line(replace(route, patterns=patterns))
        for stop in np.unique(np.concatenate([own.stops for own in route.patterns])).tolist():
            if self.off_road[stop] == NOT_FOUND:
                own = self.stops.ids[stop], self.stops.names[stop], *self.stops.points[stop]
                self.off_road[stop] = self.ground.add_stop(*own)
        return Line(route.renumbered(self.off_road), straight=True)

    def on_roads(self, route: Route, pattern: Pattern) -> Pattern:
        stops = self.fixed[pattern.stops]
        for call in np.flatnonzero(stops == NOT_FOUND).tolist():
            stop, path = pattern.stops[call], Network(self.stops, ()).path_of(pattern)
            at = max(path.at_call[call], 1)
            step_km = np.diff(self.ground.to_km(path.points[at - 1 : at + 1]), axis=0)[0]
            point_km = self.ground.to_km(self.stops.points[stop])[0]
            heading = step_km / (np.linalg.norm(step_km) or 1)
            if (site := self.ground.site_at(point_km, heading, SAME_SITE_KM)) is None:
                raise InputError(
                    f"Line {route.name} calls at {self.stops.names[stop]}, where the city's "
                    "present feed and streets have no stop. Run its scenario again, and edit that."
                )
            stops[call] = site
        return replace(pattern, stops=stops)
