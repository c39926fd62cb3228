"""What a search works with: the roads, the routes that must stay, and ways to make its lines."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np

from demand.arrays import Floats
from demand.errors import SettingsError
from optimizer.assess.assessor import Assessor
from optimizer.assess.limits import NetworkLimit, limits_of
from optimizer.headways.variables import lines_for_places, menu_for, rates_of, variable_of
from optimizer.lines.edited.network import draft_of
from optimizer.lines.search.lines import Alignment, LineData, SearchLine, patterns_of
from optimizer.lines.search.overlap import Overlap
from optimizer.problem.period import PeriodProblem
from optimizer.scenario.menu import allowed_headways_hr
from transit.cycles import comes_back
from transit.market import Market
from transit.network import Network, Pattern, Route
from transit.riding.engine import Engine
from transit.roads.knots import bow_km, knot_km
from transit.roads.paths import LONGEST_GAP_KM, PathMaker, RoadPath
from transit.roads.terminals import Terminals
from transit.running import total_usage, usage_of

# What clutter is worth, in buses. Enough to settle near ties for the plainer network.
PER_KNOT_KM, PER_VARIANT, FOR_ONE_WAY, FOR_NO_TURN = 0.5, 0.1, 0.5, 0.5
# It is worth more in proportion where lines have more buses than this.
USUAL_BUSES_PER_LINE = 6
# The shortest line is this share of the area's longer side, kept within this range.
SHORTEST_LINE_SHARE, SHORTEST_LINE_KM = 0.15, (1.0, 2.5)
# A round trip much longer than this is hard to keep on time.
LONGEST_RUN_MIN = 80
MOST_BOW_IN_A_GRID = 1.45
SEARCH_POINTS, DRAWS = 1024, 4
REMEMBERED_LINES = 2048
# On average, rounding a line up to whole buses adds this many to the fleet.
ROUNDING_BUSES = 0.35


class SearchContext:
    """`fixed` routes run beside the lines, and no search changes them.

    `freed` has the ids of routes that would be fixed, but whose changes are to be weighed.
    """

    def __init__(self, period: PeriodProblem, freed: frozenset[str] = frozenset()) -> None:
        self.period, self.roads = period, period.roads
        self.maker = PathMaker(self.roads, period.scenario.network.stop_spacing_km, is_rough=True)
        self.point_km = self.roads.sites.point_km
        self.operations = period.usage_model.operations
        self.todays = (
            {route.id: route for route in period.today.network.routes} if period.today else {}
        )
        self._is_for_grid = period.scenario.method.follows_grid
        has_edited_lines = period.scenario.edited.lines and period.scenario.method.uses_edited_lines
        self.draft = draft_of(period) if has_edited_lines else None
        self.edited = self.draft.network.thinned(period.thinning) if self.draft else None
        self.locked = period.locked | (self.draft.locked_ids if self.draft else frozenset())
        routes = self.edited.routes if self.edited else self.todays.values()
        staying = self.locked | period.reaching_beyond
        if period.scenario.limits.only_add:
            staying |= frozenset(self.todays)
        staying -= freed
        self.fixed = [route for route in routes if route.id in staying or not route.is_bus]
        if astray := [route.name for route in self.fixed if not self.is_on_roads(route)]:
            problem = f"hold {astray[0]}, which is locked but off the roads. Unlock it to search."
            raise SettingsError({"lines": problem})
        side_km = max(period.site.area.width_km, period.site.area.height_km)
        self._shortest_line_km = np.clip(SHORTEST_LINE_SHARE * side_km, *SHORTEST_LINE_KM)
        self._engines: dict[int, Engine] = {}
        self._menu_min = 60 * allowed_headways_hr(period.scenario)
        self._alignment_on = lru_cache(REMEMBERED_LINES)(self._new_alignment)
        self._shaped = lru_cache(REMEMBERED_LINES)(self._with_shapes)
        # For `SampleRider.of_draw` to keep its riders in.
        self.riders: dict[tuple[int, bool], Any] = {}
        # Without streets, the roads that a bus could turn on are not known.
        reference = period.reference.network if period.reference else None
        self.terminals = Terminals(self.roads, reference) if period.city.streets else None
        limits = limits_of(period, for_search=True)
        self.limits = [limit for limit in limits if isinstance(limit, NetworkLimit)]

    def is_on_roads(self, route: Route) -> bool:
        return all(pattern.stops.max() < len(self.point_km) for pattern in route.patterns)

    def engine(self, draw: int) -> Engine:
        """On one draw of the search's points."""
        if draw not in self._engines:
            self._engines[draw] = self.engine_on(self.period.search_market(SEARCH_POINTS, 1 + draw))
        return self._engines[draw]

    def engine_on(self, market: Market) -> Engine:
        return Engine(self.roads.sites.stops, market, self.period.scenario.riding_rules)

    def network_of(self, routes: Iterable[Route]) -> Network:
        return Network(self.roads.sites.stops, tuple(routes))

    def network_with(self, lines: Sequence[SearchLine]) -> Network:
        routes = [replace(line.alignment.route, patterns=line.patterns) for line in lines]
        return self.network_of(routes + self.fixed)

    def patterns_of(self, lines: Sequence[SearchLine]) -> list[Pattern]:
        return patterns_of(lines) + [pattern for route in self.fixed for pattern in route.patterns]

    @cached_property
    def todays_lines(self) -> dict[str, SearchLine]:
        """Those that a search may change, by id."""
        fixed = {route.id for route in self.fixed}
        free = [route for route in self.todays.values() if route.id not in fixed]
        peaks = Assessor(self.period).todays_peaks if free else {}
        lines = {}
        for route in free:
            alignment = self._alignment(
                route, self.maker.path_of(route), peaks[route.id], is_todays=True
            )
            vehicle_hr = usage_of(route, self.operations).vehicle_hr
            lines[route.id] = SearchLine(alignment, 0).at(
                vehicle_hr / (alignment.rates["vehicle_hr"] or 1)
            )
        return lines

    @cached_property
    def todays_open_lines(self) -> list[SearchLine]:
        """With a diversion in place of each that runs along a closed road."""
        lines = []
        for route_id, line in self.todays_lines.items():
            if not self.roads.closures_on(self.period.todays_network, self.todays[route_id]):
                lines.append(line)
            elif diverted := self.line_on(line.alignment.path, line.per_hr):
                lines.append(replace(diverted, replaces=(route_id,)))
        return list({line.alignment.key: line for line in lines}.values())

    @cached_property
    def todays_by_way(self) -> dict[str, SearchLine]:
        """Today's plain two-way lines, by the key that a new line just like each would have."""
        plain = (line for line in self.todays_open_lines if len(line.patterns) == 2)
        return {
            _key_of(*(tuple(pattern.stops.tolist()) for pattern in line.patterns)): line
            for line in plain
            if line.alignment.today
        }

    @cached_property
    def doubling_lines(self) -> dict[str, SearchLine]:
        """Where service is only added, these stand for more trips on today's routes. By key."""
        if not self.period.scenario.limits.only_add:
            return {}
        free = (route for route in self.todays.values() if route.id not in self.locked)
        lines = (self.line_on(self.maker.path_of(r), 60 / r.headway_min) for r in free)
        return {line.alignment.key: line for line in lines if line}

    def least_per_hr(self, lines: Sequence[SearchLine]) -> Floats:
        """By line: the frequency on the menu that the places need of it."""
        least = np.zeros(len(lines))
        if not (places := [place for place in self.period.places if place.max_headway_min]):
            return least
        network = self.network_with(lines)
        numbers = {line.alignment.route.id: number for number, line in enumerate(lines)}
        for place, route in lines_for_places(places, network, numbers).items():
            number = numbers[route.id]
            line, at_place_per_hr = lines[number], place.departures_per_hr(network.stops, route)
            offered = line.alignment.variable.per_hr
            enough = offered[offered * at_place_per_hr / line.per_hr >= place.least_per_hr]
            least[number] = max(least[number], enough.min(initial=offered.max()))
        return least

    @property
    def counts_changes(self) -> bool:
        return bool(self.period.scenario.network.max_changes and self.todays_lines)

    @cached_property
    def spare_buses_per_line(self) -> float:
        """What a line takes beyond its trips and their layovers. Where most of today's routes stay
        as they are, so do the blocks that they share."""
        if not self.counts_changes:
            return ROUNDING_BUSES
        least = total_usage(list(self.todays.values()), replace(self.operations, idle_share=0))
        return min(ROUNDING_BUSES, (self.period.todays_usage - least).bus_hr / len(self.todays))

    def line_on(self, path: RoadPath | None, per_hr: float) -> SearchLine | None:
        """None for a path that no agency would run."""
        if path and self.roads.closed_hops:
            path = self.maker.diverted(path)
        if path is None or not path.out.last or not path.back.last:
            return None
        runs = (path.out, path.back)
        if min(sum(run.hop_km) for run in runs) < self._shortest_line_km:
            return None
        if self.maker.gap_km(path) > LONGEST_GAP_KM:
            return None
        if self._is_for_grid and bow_km(path, self.point_km, MOST_BOW_IN_A_GRID):
            return None
        return self.line_of(LineData(per_hr, path=path)).at(per_hr)

    def line_of(self, data: LineData) -> SearchLine:
        if data.path is None:
            return SearchLine(self.todays_lines[data.today].alignment, data.per_hr, data.replaces)
        return SearchLine(self._alignment_on(data.path), data.per_hr, data.replaces)

    def lines_of(self, stored: Iterable[LineData]) -> list[SearchLine]:
        return [self.line_of(data) for data in stored]

    def _new_alignment(self, path: RoadPath) -> Alignment:
        key = _key_of(path.out.stops, path.back.stops)
        route = Route(key, key, (path.out.as_pattern(0, 1), path.back.as_pattern(1, 1)))
        return self._alignment(route, path)

    def _alignment(
        self,
        route: Route,
        path: RoadPath | None,
        todays_peak: float = 0,
        *,
        is_todays: bool = False,
    ) -> Alignment:
        network = self.network_of([route])
        scenario = self.period.scenario
        menu_min = menu_for(scenario, network, route) if scenario.hubs else self._menu_min
        make_variable = partial(variable_of, network, [0], menu_min, self.period.usage_model)
        per_hr, shares = 60 / menu_min, np.ones(len(route.patterns))
        once_an_hour = route
        if is_todays:
            variable = make_variable()
            per_hr, shares = variable.per_hr, variable.shares
            pairs = zip(route.patterns, shares.tolist(), strict=True)
            once_an_hour = replace(route, patterns=tuple(p.at(share) for p, share in pairs))
        upkeep_per_hr = 0.0
        if self.operations.cost_per_line_km or self.operations.cost_per_stop:
            upkeep = replace(self.operations, cost_per_vehicle_km=0, cost_per_vehicle_hr=0)
            upkeep_per_hr = usage_of(route, upkeep).cost_per_hr

        knots_km = knot_km(path, self.point_km) if path else 0.0
        overtime = max(max(pattern.run_min for pattern in route.patterns) / LONGEST_RUN_MIN - 1, 0)
        clutter = PER_KNOT_KM * knots_km + 10 * overtime
        clutter += PER_VARIANT * max(len(route.patterns) - 2, 0)
        clutter += 0 if comes_back(route, network) else FOR_ONE_WAY
        if path and self.terminals and not is_todays:
            clutter += FOR_NO_TURN * len(self.terminals.lacking_turn(path))
        return Alignment(
            key=f"today {route.id}" if is_todays else route.id,
            route=once_an_hour,
            today=route.id if is_todays else "",
            path=path,
            make_variable=make_variable,
            rates=rates_of(once_an_hour, self.operations),
            upkeep_per_hr=upkeep_per_hr,
            lowest_per_hr=float(per_hr.min()),
            highest_per_hr=float(per_hr.max()),
            riders_per_departure=max(self.operations.vehicle_capacity, todays_peak) * shares,
            knot_km=knots_km,
            clutter_buses=clutter * self._clutter_scale,
        )

    @cached_property
    def _clutter_scale(self) -> float:
        routes = sum(route.is_bus for route in self.todays.values())
        buses = self.period.todays_usage.fleet if routes else 0
        return max(buses / (USUAL_BUSES_PER_LINE * routes or 1), 1.0)

    def drawn(self, line: SearchLine) -> Route:
        """With its shapes."""
        route = self._shaped(line.alignment)
        patterns = (p.at(p.departures_per_hr * line.per_hr) for p in route.patterns)
        return replace(route, patterns=tuple(patterns))

    def _with_shapes(self, alignment: Alignment) -> Route:
        return alignment.route if alignment.today else self.roads.with_shapes(alignment.route)

    def shortfall(self, lines: Sequence[SearchLine]) -> float:
        """By what share the network's limits are missed."""
        if not self.limits:
            return 0.0
        network = self.network_with(lines)
        return sum(limit.shortfall(network) for limit in self.limits)

    @cached_property
    def limits_work(self) -> float:
        return sum(limit.search_work for limit in self.limits)

    def overlap_km(self, lines: Sequence[SearchLine]) -> float:
        """How much more the lines repeat each other than they may."""
        return self._overlap.excess_km([line.alignment.route for line in lines])

    @cached_property
    def _overlap(self) -> Overlap:
        return Overlap(self.roads, list(self.todays.values()), self.fixed)

    def points_km(self, line: SearchLine) -> np.ndarray:
        return self.point_km[
            np.concatenate([pattern.stops for pattern in line.alignment.route.patterns])
        ]


def _key_of(out: tuple[int, ...], back: tuple[int, ...]) -> str:
    return hashlib.sha1(repr(sorted([out, back])).encode()).hexdigest()[:16]
