"""Actions on when and how often today's routes run, each with a first estimate of its worth."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from optimizer.interruption import check_in
from optimizer.lines.edited.draft import Draft, with_headway
from optimizer.lines.edited.periods import network_in
from optimizer.lines.periods import PEAK_SHARE
from optimizer.problem.period import PeriodProblem
from optimizer.problem.problem import Problem
from optimizer.scenario import Document
from optimizer.scenario.menu import nearest_allowed_min
from transit.cycles import comes_back
from transit.network import Network, Route
from transit.periods import KINDS_OF_DAY
from transit.riding.engine import Engine
from transit.riding.sample import Sample
from transit.running import total_usage

POINTS, DESTINATIONS = 800, 128
# A route that runs this seldom is given twice the buses, and any other half as many again.
DOUBLED_FROM_MIN = 25
# At a longer headway a route has only a trip or two in the period.
ODD_TRIPS_MIN = 120
# Service in a period that has none today starts at this headway.
FIRST_HEADWAY_MIN = 60


@dataclass(frozen=True)
class Candidate:
    """`line` and `stops` are as in a scenario. The estimates are for the week's mean hour."""

    kind: str
    values: dict[str, Any]
    line: Document
    saves_min: float
    bus_hr: float
    stops: list[Document] = field(default_factory=list)


class _Period:
    """Today's network, and beside it each route of the design hours that does not run then."""

    def __init__(self, problem: Problem, period: PeriodProblem, draft: Draft) -> None:
        self.period = period
        running = {route.id for route in period.todays_network.routes}
        everywhere = {period.name: float(FIRST_HEADWAY_MIN)}
        lines = tuple(
            line if line.route.id in running else replace(line, period_headways_min=everywhere)
            for line in draft.lines
        )
        self.network = network_in(problem, period, replace(draft, lines=lines))
        self.routes = {route.id: route for route in self.network.routes}
        self.todays = {key: route for key, route in self.routes.items() if key in running}
        engine = Engine(
            self.network.stops, period.search_market(POINTS), period.scenario.riding_rules
        )
        self.sample = Sample(engine, DESTINATIONS, np.random.default_rng(0))
        self.today = self.network.with_routes(self.todays.values())
        self.todays_min, self.todays_hr = self.figures(self.today)

    def with_headway(self, route_id: str, headway_min: float) -> Network:
        others = [route for route in self.todays.values() if route.id != route_id]
        if not headway_min:
            return self.network.with_routes(others)
        keeps_trips = self.period.scenario.limits.only_add and route_id in self.todays
        every = Route.every if keeps_trips else with_headway
        return self.network.with_routes([*others, every(self.routes[route_id], headway_min)])

    def figures(self, network: Network) -> tuple[float, float]:
        """Riders' minutes and bus-hours, in an hour."""
        check_in()
        operations = replace(self.period.usage_model.operations, idle_share=0)
        minutes = self.sample.ride(network.patterns).weighted_min
        return minutes, total_usage(network.routes, operations).bus_hr

    def fails_a_place(self, network: Network) -> bool:
        return any(
            p.is_served_by(self.today) and not p.is_served_by(network) for p in self.period.places
        )


class HeadwayActions:
    def __init__(self, problem: Problem, draft: Draft) -> None:
        self.problem, self.limits = problem, problem.scenario.limits
        self.periods = [_Period(problem, period, draft) for period in problem.periods]
        spans = problem.spans
        self.by_day = {
            kind: sorted(
                (number for number, span in enumerate(spans) if span.kinds[0] == kind),
                key=lambda number: spans[number].hours.start_min,
            )
            for kind in KINDS_OF_DAY
        }
        most_trips = problem.busiest_period.trips_per_hour
        self.peaks = [
            number
            for number in self.by_day["weekdays"]
            if problem.periods[number].trips_per_hour >= PEAK_SHARE * most_trips
        ]

    def _routes(self, held: frozenset[str]) -> list[Route]:
        routes = {key: route for period in self.periods for key, route in period.routes.items()}
        locked = {key for period in self.problem.periods for key in period.locked} | held
        return [route for route in routes.values() if route.is_bus and route.id not in locked]

    def _running(self, route: Route, numbers: list[int]) -> list[int]:
        return [number for number in numbers if route.id in self.periods[number].todays]

    def _times(self, route: Route) -> list[list[int]]:
        """The peaks go together, so that those whom a bus takes to work also get home."""
        others = [[number] for number in range(len(self.periods)) if number not in self.peaks]
        return list(filter(None, (self._running(route, times) for times in (self.peaks, *others))))

    def _todays_min(self, route: Route, number: int) -> float:
        return self.periods[number].todays[route.id].headway_min

    def additions(self) -> Iterator[Candidate]:
        for route in self._routes(frozenset()):
            for numbers in self._times(route):
                shorter = {n: self._shorter_min(route, n) for n in numbers}
                yield from self._candidate(
                    "more_often", route, {n: h for n, h in shorter.items() if h}
                )
            weekdays = self.by_day["weekdays"]
            if running := self._running(route, weekdays):
                yield from self._started(
                    "later", route, weekdays[weekdays.index(running[-1]) + 1 :][:1]
                )
            for kind in ("saturday", "sunday"):
                if not self._running(route, self.by_day[kind]):
                    yield from self._started("new_day", route, self.by_day[kind])

    def _shorter_min(self, route: Route, number: int) -> float | None:
        period, todays_min = self.periods[number], self._todays_min(route, number)
        if todays_min > ODD_TRIPS_MIN or not comes_back(period.todays[route.id], period.network):
            return None
        if self.limits.only_add:
            return todays_min / 2 if todays_min / 2 >= (self.limits.min_headway_min or 0) else None
        times = 2 if todays_min >= DOUBLED_FROM_MIN else 1.5
        shorter_min = nearest_allowed_min(self.problem.scenario, todays_min / times)
        return shorter_min if shorter_min < todays_min else None

    def _started(self, kind: str, route: Route, numbers: list[int]) -> Iterator[Candidate]:
        periods = [self.periods[number] for number in numbers]
        if all(route.id in p.routes and comes_back(p.routes[route.id], p.network) for p in periods):
            headway_min = nearest_allowed_min(self.problem.scenario, FIRST_HEADWAY_MIN)
            yield from self._candidate(kind, route, dict.fromkeys(numbers, headway_min))

    def cuts(self) -> Iterator[Candidate]:
        """Riders beyond the demand's reach are unknown, so their routes are left alone."""
        beyond = frozenset(key for period in self.problem.periods for key in period.reaching_beyond)
        for route in self._routes(beyond):
            for numbers in self._times(route):
                longer = {n: self._longer_min(route, n) for n in numbers}
                yield from self._candidate(
                    "less_often", route, {n: h for n, h in longer.items() if h}
                )
            all_week = self._running(route, list(range(len(self.periods))))
            yield from self._candidate("withdraw", route, dict.fromkeys(all_week, 0))
            weekdays = self._running(route, self.by_day["weekdays"])
            if len(weekdays) > 1 and weekdays[-1] not in self.peaks:
                yield from self._candidate("earlier_end", route, {weekdays[-1]: 0})
            for kind in ("saturday", "sunday"):
                if (numbers := self._running(route, self.by_day[kind])) != all_week:
                    yield from self._candidate("no_day", route, dict.fromkeys(numbers, 0))

    def _longer_min(self, route: Route, number: int) -> float | None:
        todays_min = self._todays_min(route, number)
        times = 2 if todays_min >= DOUBLED_FROM_MIN else 1.5
        longer_min = nearest_allowed_min(self.problem.scenario, times * todays_min)
        return longer_min if longer_min > todays_min else None

    def _candidate(
        self, kind: str, route: Route, headways_min: dict[int, float]
    ) -> Iterator[Candidate]:
        """`headways_min` is by period. Nothing comes of it if it takes a place's service."""
        saves_min = bus_hr = 0.0
        periods = []
        for number, headway_min in headways_min.items():
            period, share = self.periods[number], self.problem.shares[number]
            network = period.with_headway(route.id, headway_min)
            if period.fails_a_place(network):
                return
            minutes, hours = period.figures(network)
            saves_min += share * (period.todays_min - minutes)
            bus_hr += share * (hours - period.todays_hr)
            todays = period.todays.get(route.id)
            periods.append(
                {
                    "name": period.period.name,
                    "headway_min": headway_min,
                    "todays_headway_min": todays and todays.headway_min,
                }
            )
        if periods:
            given = {period["name"]: period["headway_min"] for period in periods}
            line = {"id": route.id, "period_headways_min": given}
            yield Candidate(kind, {"name": route.name, "periods": periods}, line, saves_min, bus_hr)
