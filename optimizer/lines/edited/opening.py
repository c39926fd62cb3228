"""Take any method's result into the editor, so that with no edit it gives the same figures."""

from dataclasses import replace

import numpy as np

from demand.errors import InputError
from demand.limits import check_count
from optimizer.lines.edited.base_map import SAME_SITE_KM, BaseMap
from optimizer.lines.edited.draft import (
    Draft,
    EditedLine,
    same_departures,
    same_patterns,
    with_headway,
)
from optimizer.lines.edited.periods import with_headways_of
from optimizer.lines.edited.storing import stored
from optimizer.lines.periods import untouched_ids
from optimizer.problem.objective import keeps_to_todays_buses
from optimizer.problem.problem import Problem
from optimizer.result.schema import Result
from optimizer.scenario import Scenario
from optimizer.scenario.lines import MOST_NEW_STOPS, Edited
from optimizer.scenario.methods import EDITED
from transit.network import NO_NETWORK, Network, Pattern, Route, Stops
from transit.ridership import CHOICE

NOT_FOUND = -1


def opened(problem: Problem, result: Result) -> Scenario:
    """The problem's scenario, with the lines of its `result` as edited lines."""
    if result.built is None:
        raise InputError(f"There is no network to edit. {result.message}".strip())
    method = problem.scenario.method
    before = problem.scenario.edited if method.uses_edited_lines else Edited()
    problem = replace(problem, scenario=_for_editing(problem, result))
    base_map = BaseMap(problem.peak_hour)
    if result.periods:
        draft = _draft_of_week(problem, result, base_map, before)
    else:
        draft = draft_from(result.built.as_network(), base_map, before)
    return replace(problem.scenario, edited=stored(draft))


def _for_editing(problem: Problem, result: Result) -> Scenario:
    given = problem.scenario
    scenario = given.changed("network", method=EDITED.name).changed("riding", rules=CHOICE)
    if scenario.area.auto_rotate and result.area.rotation_deg != scenario.area.rotation_deg:
        # The area decides which trips count, so it stays as the method turned it.
        rotation_deg = result.area.rotation_deg
        scenario = scenario.changed("area", auto_rotate=False, rotation_deg=rotation_deg)
    if given.method.is_straight_grid:
        # Left out, this means no for a grid and yes for edited lines.
        keeps_buses = keeps_to_todays_buses(given, has_feed=bool(problem.city.feeds))
        scenario = scenario.changed("limits", todays_buses=keeps_buses)
    if (
        result.periods
        and result.feed
        and not (given.method.uses_edited_lines and given.edited.lines)
    ):
        # The lines were drawn beside the busiest period's stops and roads.
        scenario = scenario.changed("timetable", design_hours=result.feed.hours)
        if replace(problem, scenario=scenario).design_period.name != result.period_name:
            scenario = scenario.changed("city", date=result.feed.date)
    return scenario


def draft_from(network: Network, base_map: BaseMap, before: Edited) -> Draft:
    """Lines that were locked `before` stay so."""
    placer = _Placer(network.stops, base_map)
    return Draft(
        base_map, tuple(_locked_as(before, placer.line(route)) for route in network.routes)
    )


def _locked_as(before: Edited, line: EditedLine) -> EditedLine:
    for old in before.lines:
        if old.id == line.route.id:
            return replace(line, locked=old.locked, keep_headway=old.keep_headway)
    return line


def _draft_of_week(problem: Problem, result: Result, base_map: BaseMap, before: Edited) -> Draft:
    """Each line is drawn as in the design period, or else as in the first where it runs."""
    design = problem.design_period.name
    lines: dict[str, EditedLine] = {}
    seen: set[str] = set()
    for period in sorted(result.periods, key=lambda period: period.name != design):
        network = period.as_built().as_network()
        today = period.today.as_network() if period.today else NO_NETWORK
        todays = {route.id: route for route in today.routes}
        untouched, placer = untouched_ids(network, today), _Placer(network.stops, base_map)
        for route in (route for route in network.routes if route.id not in seen):
            seen.add(route.id)
            if route.id not in untouched:
                lines[route.id] = placer.line(route)
            elif designed := base_map.todays_routes.get(route.id):
                if period.name == design and not same_departures(route, todays[route.id]):
                    designed = with_headway(designed, route.headway_min)
                lines[route.id] = EditedLine(replace(designed, name=route.name))
    draft = Draft(base_map, tuple(_locked_as(before, line) for line in lines.values()))
    networks = {period.name: period.as_built().as_network() for period in result.periods}
    if networks.keys() != {settings.name for settings in problem.scenario.periods}:
        return draft
    return with_headways_of(problem, draft, [networks[period.name] for period in problem.periods])


def _places(stops: Stops) -> list[tuple[str, float, float]]:
    """An id that was taken got a suffix when two networks were joined."""
    ids = (stop_id.partition("~")[0] for stop_id in stops.ids)
    return list(zip(ids, *stops.points.round(6).T.tolist(), strict=True))


class _Placer:
    """Gives a network's stops the base map's numbers."""

    def __init__(self, stops: Stops, base_map: BaseMap) -> None:
        self.stops, self.base_map = stops, base_map
        known = {place: stop for stop, place in enumerate(_places(base_map.fixed))}
        self.fixed = np.array([known.get(place, NOT_FOUND) for place in _places(stops)])
        # Before any is placed, which would take minutes only to be refused when it is saved.
        check_count(
            int((self.fixed == NOT_FOUND).sum()),
            MOST_NEW_STOPS,
            "new stops",
            "A network to edit by hand",
            "Set a closest spacing, or plan a smaller area.",
        )
        self.off_road = np.where(self.fixed < len(base_map.todays_stops), self.fixed, NOT_FOUND)

    def line(self, route: Route) -> EditedLine:
        renumbered = route.renumbered(self.fixed)
        todays = self.base_map.todays_routes.get(route.id)
        if todays and same_patterns(renumbered, todays):
            return EditedLine(renumbered)
        is_known = all(NOT_FOUND not in pattern.stops for pattern in renumbered.patterns)
        has_shape = any(pattern.shape for pattern in route.patterns)
        if route.is_bus and self.base_map.roads and (has_shape or is_known):
            patterns = tuple(self.on_roads(route, pattern) for pattern in route.patterns)
            return EditedLine(replace(route, patterns=patterns))
        for stop in np.unique(
            np.concatenate([pattern.stops for pattern in route.patterns])
        ).tolist():
            if self.off_road[stop] == NOT_FOUND:
                place = self.stops.ids[stop], self.stops.names[stop], *self.stops.points[stop]
                self.off_road[stop] = self.base_map.add_stop(*place)
        return EditedLine(route.renumbered(self.off_road), straight=True)

    def on_roads(self, route: Route, pattern: Pattern) -> Pattern:
        stops = self.fixed[pattern.stops]
        for call in np.flatnonzero(stops == NOT_FOUND).tolist():
            stop, path = pattern.stops[call], Network(self.stops, ()).path_of(pattern)
            at = max(path.at_call[call], 1)
            step_km = np.diff(self.base_map.to_km(path.points[at - 1 : at + 1]), axis=0)[0]
            point_km = self.base_map.to_km(self.stops.points[stop])[0]
            heading = step_km / (np.linalg.norm(step_km) or 1)
            if (site := self.base_map.site_at(point_km, heading, SAME_SITE_KM)) is None:
                raise InputError(
                    f"Line {route.name} calls at {self.stops.names[stop]}, where the city's "
                    "present feed and streets have no stop. Run its scenario again, and edit that."
                )
            stops[call] = site
        return replace(pattern, stops=stops)
