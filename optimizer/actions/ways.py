"""Actions on where buses go: a longer route, a shorter one, or a new line."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from optimizer.actions.headways import Candidate
from optimizer.interruption import check_in
from optimizer.lines.edited.draft import Draft, EditedLine
from optimizer.lines.edited.storing import stored
from optimizer.lines.periods import PEAK_SHARE
from optimizer.lines.search import line_moves, network_moves
from optimizer.lines.search.context import SearchContext
from optimizer.lines.search.lines import Change, SearchLine
from optimizer.lines.search.naming import named_after_today
from optimizer.lines.search.replacements import shares_along, trail_km
from optimizer.lines.search.scoring import Pricing, SampleRider
from optimizer.lines.search.state import Needs, SearchState
from optimizer.problem.problem import Problem
from optimizer.scenario import Document
from optimizer.scenario.menu import nearest_allowed_min
from transit.network import Pattern, Route
from transit.riding.sample import Sample

TRIES, DESTINATIONS, MOST_OF_A_KIND = 150, 96, 5
# A new line runs this often in the peaks, and at twice the headway whenever else buses run.
PEAK_HEADWAY_MIN = 30
# Two new lines are the same idea if this share of one runs along the other.
SAME_IDEA_SHARE = 0.5
LEAST_CHANGE_KM = 0.5


class WayActions:
    """They are tried in the design hours, with the search's own moves."""

    def __init__(self, problem: Problem, draft: Draft) -> None:
        self.problem, self.draft = problem, draft
        hour = problem.peak_hour
        # Nothing is taken from today's routes by trying a change to them.
        self.context = SearchContext(
            replace(hour, scenario=hour.scenario.changed("limits", only_add=None))
        )
        self.random = np.random.default_rng(0)
        self.rider = SampleRider(
            self.context, Sample(self.context.engine(0), DESTINATIONS, self.random)
        )
        self.lines = list(self.context.todays_lines.values())

    def additions(self) -> Iterator[Candidate]:
        if not self.lines:
            return
        yield from self._best("new_line", self._new_line)
        if not self.problem.scenario.limits.only_add:
            yield from self._best("extend", _extended)

    def cuts(self) -> Iterator[Candidate]:
        if self.lines:
            yield from self._best("shorten", line_moves.trim)

    def _new_line(self, state: SearchState) -> Change | None:
        change = network_moves.add(state)
        return change and Change((), (change.added[0].at(60 / PEAK_HEADWAY_MIN),))

    def _best(self, kind: str, move: Callable[[SearchState], Change | None]) -> Iterator[Candidate]:
        context, before = self.context, self.rider.ride(self.lines)
        objective = context.period.objective.capped(bus_hr=context.period.todays_usage.bus_hr)
        pricing = Pricing(context, objective, before)
        # Reshaping a route with variants would also make it a plain one.
        is_plain = np.array([len(line.patterns) <= 2 for line in self.lines], float)
        needs = Needs(self.rider, before, pricing)
        state = SearchState(context, before, pricing, needs, [], is_plain, self.random)
        tried = {}
        for change in filter(None, (move(state) for _ in range(TRIES))):
            check_in()
            lines = change.made_in(self.lines)
            if (
                lines
                and self._is_sound(change)
                and (after := self.rider.ride(lines)).shortfall <= before.shortfall
            ):
                saves_min = before.sampled.weighted_min - after.sampled.weighted_min
                tried[change] = saves_min, _bus_hr(lines) - _bus_hr(self.lines)
        sign = -1 if kind == "shorten" else 1
        useful = [change for change, (_, bus_hr) in tried.items() if sign * bus_hr > 0]
        useful.sort(key=lambda change: -tried[change][0] / abs(tried[change][1]))
        chosen: list[Change] = []
        for change in useful:
            if len(chosen) < MOST_OF_A_KIND and not any(self._is_like(change, c) for c in chosen):
                chosen.append(change)
        routes = named_after_today(context, [change.added[0] for change in chosen], [])
        for change, route in zip(chosen, routes, strict=True):
            yield self._candidate(kind, change, route, *tried[change])

    def _replaced(self, change: Change) -> SearchLine | None:
        return next((line for line in self.lines if line.alignment.key in change.removed), None)

    def _is_sound(self, change: Change) -> bool:
        (line,), old = change.added, self._replaced(change)
        if old is None:
            return not line.alignment.clutter_buses
        new_km, old_km = (sum(p.length_km for p in each.patterns) / 2 for each in (line, old))
        is_plain = line.alignment.clutter_buses <= old.alignment.clutter_buses
        return is_plain and abs(new_km - old_km) >= LEAST_CHANGE_KM

    def _is_like(self, change: Change, other: Change) -> bool:
        if change.removed:
            return change.removed == other.removed
        trails = [[trail_km(self.context, each.added[0])] for each in (change, other)]
        return bool(shares_along(*trails)[0, 0] >= SAME_IDEA_SHARE)

    def _candidate(
        self, kind: str, change: Change, route: Route, saves_min: float, bus_hr: float
    ) -> Candidate:
        end, start = (pattern.headsign for pattern in route.patterns)
        values: Document = {"name": route.name, "start": start, "end": end}
        if old := self._replaced(change):
            todays = self.context.todays[old.alignment.today]
            patterns = _at_departures_of(todays, route)
            route = replace(todays, patterns=patterns)
            values["name"] = route.name
            line = EditedLine(route)
        else:
            line = EditedLine(route, period_headways_min=self._new_headways())
            values["headway_min"] = min(filter(None, line.period_headways_min.values()))
        document = stored(Draft(self.draft.base_map, (line,))).as_document()
        edit, stops = _with_own_stops(document, route.id)
        return Candidate(kind, values, edit, saves_min, bus_hr, stops)

    def _new_headways(self) -> dict[str, float]:
        problem, headways_min = self.problem, {}
        for period in problem.periods:
            is_peak = period.trips_per_hour >= PEAK_SHARE * problem.busiest_period.trips_per_hour
            headway_min = nearest_allowed_min(problem.scenario, PEAK_HEADWAY_MIN * (2 - is_peak))
            headways_min[period.name] = headway_min * bool(period.todays_network.routes)
        return headways_min


def _extended(state: SearchState) -> Change | None:
    if not (pick := state.pick()):
        return None
    end_km = state.maker.point_km[pick.path.out.stops[-1]]
    target_km = state.needy_point(end_km, LEAST_CHANGE_KM, state.random.uniform(1, 3))
    if target_km is None:
        return None
    return state.change([pick], [state.maker.extended(pick.path, target_km)])


def _bus_hr(lines: list[SearchLine]) -> float:
    return sum(line.per_hr * line.alignment.rates["bus_hr"] for line in lines)


def _at_departures_of(todays: Route, route: Route) -> tuple[Pattern, ...]:
    """The route's two patterns, each in the direction of today's that it mostly follows."""
    main = set(todays.main_pattern.stops.tolist())
    along, against = sorted(route.patterns, key=lambda p: -len(main & set(p.stops.tolist())))
    directions = todays.main_pattern.direction, 1 - todays.main_pattern.direction
    return tuple(
        replace(pattern, direction=direction, departures_per_hr=60 / todays.headway_min)
        for pattern, direction in zip((along, against), directions, strict=True)
    )


def _with_own_stops(document: Document, line_id: str) -> tuple[Document, list[Document]]:
    """With ids for its new stops that no other action's have."""
    ids = {stop["id"]: f"{line_id}-{stop['id']}" for stop in document.get("stops", [])}
    for pattern in document["lines"][0]["patterns"]:
        pattern["stops"] = [ids.get(stop, stop) for stop in pattern["stops"]]
    return document["lines"][0], [
        stop | {"id": ids[stop["id"]]} for stop in document.get("stops", [])
    ]
