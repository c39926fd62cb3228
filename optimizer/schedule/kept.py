"""Which of today's trips a plan keeps just as they are."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optimizer.problem.problem import Problem
from optimizer.problem.timetables import Span
from transit.estimates import same_service, times_as_often
from transit.network import Network, Route
from transit.scheduling.infill import trips_between
from transit.trips import Course, Timetable, Timing, Trip


class KeptTrips:
    """A route keeps its trips in each period where it runs as it does today.

    Other modes always keep theirs. A route that runs in no period today stays only in a plan that
    `keeps_other_routes`. `networks` are by span. A plan that only adds service also keeps the trips
    of a route that runs more often, and those outside its periods.
    """

    def __init__(
        self, problem: Problem, networks: Sequence[Network], *, keeps_other_routes: bool
    ) -> None:
        self._spans, self._has_periods = problem.spans, bool(problem.scenario.periods)
        self._only_adds = bool(problem.scenario.limits.only_add)
        self._keeps_other_routes = keeps_other_routes
        self._networks = networks
        todays = [period.today.network for period in problem.periods if period.today]
        self._todays_ids = [{route.id for route in network.routes} for network in todays]
        # By span, and then by today's id: the plan's route.
        self._same_way: list[dict[str, Route]] = []
        self._as_today: list[dict[str, Route]] = []
        self._times_as_often: list[dict[str, float]] = []
        for network, today in zip(networks, todays, strict=False):
            pairs = _on_the_same_way(network, today)
            found = {old.id: times_as_often(new, old) for new, old in pairs if self._only_adds}
            self._times_as_often.append({key: times for key, times in found.items() if times})
            self._same_way.append({old.id: new for new, old in pairs})
            self._as_today.append(
                {old.id: new for new, old in pairs if same_service(new, old) or found.get(old.id)}
            )

    def needing_trips(self, number: int) -> Network:
        """The lines of one span that do not run as today."""
        kept = set(self._as_today[number].values()) if self._as_today else set()
        network = self._networks[number]
        return network.with_routes(route for route in network.routes if route not in kept)

    def new_ways(self, number: int) -> list[Route]:
        """The lines of one span that call elsewhere than any route does today."""
        known = set(self._same_way[number].values()) if self._same_way else set()
        return [route for route in self._networks[number].routes if route not in known]

    def of_day(self, today: Timetable, kind: str) -> list[Trip]:
        return [trip for trip in today.trips if self._keeps(trip, kind)]

    def infill(self, today: Timetable, kind: str) -> list[Trip]:
        """The trips that go between today's."""
        added = []
        for span, by_route in zip(self._spans, self._times_as_often, strict=False):
            for route_id, times in by_route.items() if kind in span.service_kinds else ():
                trips = [trip for trip in today.trips if trip.route.id == route_id]
                added += trips_between(trips, times, span.service)
        return added

    def is_in_a_period(self, trip: Trip, kind: str) -> bool:
        return not self._has_periods or not self._nearest_span(trip, kind)[0]

    def _keeps(self, trip: Trip, kind: str) -> bool:
        route_id = trip.route.id
        if not trip.route.is_bus or (self._only_adds and not self._is_planned(trip, kind)):
            return True
        if not any(route_id in ids for ids in self._todays_ids):
            return self._keeps_other_routes
        away_s, number = self._nearest_span(trip, kind) if self._has_periods else (0, 0)
        if not away_s:
            return route_id in self._as_today[number]
        # The plan says nothing of these hours, so the trip stays if its route goes on beside them.
        if route_id in self._todays_ids[number]:
            return route_id in self._same_way[number]
        return any(route_id in routes for routes in self._same_way)

    def _is_planned(self, trip: Trip, kind: str) -> bool:
        has_day = not self._has_periods or any(kind in span.kinds for span in self._spans)
        is_known = any(trip.route.id in ids for ids in self._todays_ids)
        return has_day and is_known and self.is_in_a_period(trip, kind)

    def _nearest_span(self, trip: Trip, kind: str) -> tuple[int, int]:
        """How many seconds away it is, and its number."""

        def away_s(span: Span) -> int:
            first_s, last_s = span.hours.in_seconds
            return max(first_s - trip.start_s, trip.start_s + 1 - last_s, 0)

        return min((away_s(span), n) for n, span in enumerate(self._spans) if kind in span.kinds)

    def renamed(self, timetable: Timetable, kept: Sequence[Trip]) -> Timetable:
        """With the plan's name and id for each kept route, where those are not today's."""
        planned = {old: new for routes in self._same_way for old, new in routes.items()}
        courses: dict[Course, Course] = {}
        for course in {trip.course for trip in kept}:
            route = planned.get(course.route.id, course.route)
            if (route.id, route.name) != (course.route.id, course.route.name):
                courses[course] = replace(course, route=replace(route, patterns=()))
        if not courses:
            return timetable
        timings: dict[Timing, Timing] = {
            trip.timing: replace(trip.timing, course=courses[trip.course])
            for trip in kept
            if trip.course in courses
        }
        return Timetable.of(
            replace(t, timing=timings.get(t.timing, t.timing)) for t in timetable.trips
        )


def _on_the_same_way(network: Network, today: Network) -> list[tuple[Route, Route]]:
    """Each line with the route of today's that it is. Its id may have given way to a grid's."""
    todays = {route.id: route for route in today.routes}
    pairs = []
    for route in network.routes:
        for route_id in (route.id, re.sub(r"~\d+$", "", route.id)):
            if route_id in todays and _same_calls(network, route, today, todays[route_id]):
                pairs.append((route, todays.pop(route_id)))
                break
    return pairs


def _same_calls(network: Network, route: Route, today: Network, todays: Route) -> bool:
    return len(route.patterns) == len(todays.patterns) and all(
        np.array_equal(network.stops.points[new.stops], today.stops.points[old.stops])
        and np.array_equal(new.can_board, old.can_board)
        and np.array_equal(new.can_alight, old.can_alight)
        for new, old in zip(route.patterns, todays.patterns, strict=True)
    )
