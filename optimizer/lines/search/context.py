"""Make a case's lines: from today's routes, from tracks, and from their sketches."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from demand.errors import SettingsError
from optimizer.assess.assessor import Judge
from optimizer.assess.people_limits import Promises, has_promises
from optimizer.case import Case
from optimizer.headways.variables import lever_of
from optimizer.lines.edited.network import edited_network, locked_lines
from optimizer.lines.search.lines import Form, Line, Sketch
from optimizer.scenario.menu import allowed_headways_hr
from transit.cycles import comes_back
from transit.market import Market
from transit.network import Network, Pattern, Route
from transit.riding.engine import Engine
from transit.roads.knots import bow_km, knot_km
from transit.roads.tracks import LONGEST_GAP_KM, Track, TrackMaker
from transit.running import usage_of

# What clutter is worth, in buses. Enough to settle near ties for the plainer network.
PER_KNOT_KM, PER_VARIANT, FOR_ONE_WAY = 0.5, 0.1, 0.5
# The shortest line is this share of the area's longer side, kept within this range.
SHORTEST_LINE_SHARE, SHORTEST_LINE_KM = 0.15, (1.0, 2.5)
# A round trip much longer than this is hard to keep on time.
LONGEST_RUN_MIN = 80
MOST_BOW_IN_A_GRID = 1.45
SEARCH_POINTS = 1024


class Workshop:
    """`fixed` routes run beside the lines, and no search changes them."""

    def __init__(self, case: Case) -> None:
        self.case, self.roads = case, case.roads
        self.maker = TrackMaker(self.roads, case.scenario.network.stop_spacing_km)
        self.point_km = self.roads.sites.point_km
        self.operations = case.scenario.costing.operations
        self.todays = {route.id: route for route in case.today.network.routes} if case.today else {}
        untouchable = case.locked | case.reaching_beyond
        self._is_for_grid = case.scenario.network.method == "streets"
        is_edited = case.scenario.edited.lines and not self._is_for_grid
        self.edited = edited_network(case) if is_edited else None
        if self.edited:
            untouchable |= locked_lines(case)
        routes = self.edited.routes if self.edited else self.todays.values()
        self.fixed = [own for own in routes if own.id in untouchable or not own.is_bus]
        if astray := [route.name for route in self.fixed if not self.is_on_roads(route)]:
            problem = f"hold {astray[0]}, which is locked but off the roads. Unlock it to search."
            raise SettingsError({"lines": problem})
        self._menu_min = 60 * allowed_headways_hr(case.scenario)
        side_km = max(case.site.area.width_km, case.site.area.height_km)
        self._shortest_line_km = np.clip(SHORTEST_LINE_SHARE * side_km, *SHORTEST_LINE_KM)
        self._engines: dict[int, Engine] = {}
        stops = self.roads.sites.stops
        self.promises = Promises(case, stops, for_search=True) if has_promises(case) else None

    def is_on_roads(self, route: Route) -> bool:
        return all(pattern.stops.max() < len(self.point_km) for pattern in route.patterns)

    def engine(self, draw: int) -> Engine:
        """On one of the search's own markets."""
        if draw not in self._engines:
            self._engines[draw] = self.engine_on(self.case.search_market(SEARCH_POINTS, 1 + draw))
        return self._engines[draw]

    def engine_on(self, market: Market) -> Engine:
        return Judge(self.case, market).engine_for(self.network_of([]))

    def network_of(self, routes: Iterable[Route]) -> Network:
        return Network(self.roads.sites.stops, tuple(routes))

    def patterns_of(self, lines: Sequence[Line]) -> list[Pattern]:
        own = [pattern for line in lines for pattern in line.patterns]
        return own + [pattern for route in self.fixed for pattern in route.patterns]

    @cached_property
    def todays_lines(self) -> dict[str, Line]:
        """Those that a search may change, by id."""
        fixed = {route.id for route in self.fixed}
        free = [route for route in self.todays.values() if route.id not in fixed]
        peaks = Judge(self.case, self.case.market).todays_peaks if free else {}
        lines = {}
        for route in free:
            form = self._form(route, self.maker.track_of(route), peaks[route.id], is_todays=True)
            buses = usage_of(route, self.operations).buses_in_service
            lines[route.id] = Line(form, 0).at(buses / (form.rates["buses_in_service"] or 1))
        return lines

    def line_on(self, track: Track | None, per_hr: float) -> Line | None:
        """None for a track that no agency would run."""
        if track is None or not track.out.last or not track.back.last:
            return None
        runs = (track.out, track.back)
        if min(sum(run.hop_km) for run in runs) < self._shortest_line_km:
            return None
        if self.maker.gap_km(track) > LONGEST_GAP_KM:
            return None
        if self._is_for_grid and bow_km(track, self.point_km, MOST_BOW_IN_A_GRID):
            return None
        return self.line_of(Sketch(per_hr, track=track)).at(per_hr)

    def line_of(self, sketch: Sketch) -> Line:
        if (track := sketch.track) is None:
            return Line(self.todays_lines[sketch.today].form, sketch.per_hr, sketch.replaces)
        stops = sorted([track.out.stops, track.back.stops])
        key = hashlib.sha1(repr(stops).encode()).hexdigest()[:16]
        route = Route(key, key, (track.out.as_pattern(0, 1), track.back.as_pattern(1, 1)))
        return Line(self._form(route, track), sketch.per_hr, sketch.replaces)

    def lines_of(self, sketches: Iterable[Sketch]) -> list[Line]:
        return [self.line_of(sketch) for sketch in sketches]

    def _form(
        self, route: Route, track: Track | None, todays_peak: float = 0, *, is_todays: bool = False
    ) -> Form:
        network = self.network_of([route])
        lever = lever_of(network, [0], self._menu_min, self.operations)
        patterns = (
            replace(pattern, departures_per_hr=share)
            for pattern, share in zip(route.patterns, lever.shares.tolist(), strict=True)
        )
        upkeep_per_hr = 0.0
        if self.operations.cost_per_line_km or self.operations.cost_per_stop:
            upkeep = replace(self.operations, cost_per_vehicle_km=0, cost_per_vehicle_hr=0)
            upkeep_per_hr = usage_of(route, upkeep).cost_per_hr

        knots_km = knot_km(track, self.point_km) if track else 0.0
        overtime = max(max(own.run_min for own in route.patterns) / LONGEST_RUN_MIN - 1, 0)
        clutter = PER_KNOT_KM * knots_km + 10 * overtime
        clutter += PER_VARIANT * max(len(route.patterns) - 2, 0)
        clutter += 0 if comes_back(route, network) else FOR_ONE_WAY
        return Form(
            key=f"today {route.id}" if is_todays else route.id,
            route=replace(route, patterns=tuple(patterns)),
            today=route.id if is_todays else "",
            track=track,
            lever=lever,
            upkeep_per_hr=upkeep_per_hr,
            lowest_per_hr=float(lever.per_hr.min()),
            highest_per_hr=float(lever.per_hr.max()),
            riders_per_departure=max(self.operations.vehicle_capacity, todays_peak) * lever.shares,
            knot_km=knots_km,
            clutter_buses=clutter,
        )

    def points_km(self, line: Line) -> np.ndarray:
        return self.point_km[np.concatenate([own.stops for own in line.form.route.patterns])]
