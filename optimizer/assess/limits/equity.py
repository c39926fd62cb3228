"""The limit that keeps a plan's people-trips within the agency's equity policy."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from demand.arrays import Floats
from demand.errors import SettingsError
from optimizer.assess.assessment import Outcome, Violation
from optimizer.assess.equity import EquityAnalysis, protected_groups, trip_counter
from optimizer.assess.limits.base import NetworkLimit, WeekSlopes
from optimizer.problem.period import PeriodProblem
from transit.estimates import same_service
from transit.network import Network
from transit.people.equity import change_percent
from transit.periods import KINDS_OF_DAY, WEEKS_PER_YEAR
from transit.route_weeks import Week, route_weeks

# Headways are rounded and shared among the periods after the search, which aims this far inside.
ROOM_POINTS = 4.0
# The same for the last choice of headways, whose trips fall a little otherwise in the timetable.
HEADWAY_ROOM_POINTS = 0.3
# The search is charged for each point over the threshold as for this share of stranded trips.
SHARE_PER_POINT = 0.002


class WithinEquityPolicy(NetworkLimit):
    """It holds for the whole week's timetable. The search steers by an estimate of that."""

    key = "within_equity_policy"
    needs_people = True
    is_for_the_week = True
    search_work = 0.005

    def __init__(self, period: PeriodProblem, *, for_search: bool = False) -> None:
        super().__init__(period, for_search=for_search)
        rows, thresholds = protected_groups(period), period.scenario.city.thresholds
        self.tests = [(row, found) for kind, row in rows.items() if (found := thresholds[kind])]
        if period.todays_week is None or not self.tests:
            problem = (
                "needs today's feed, a minority or low-income group among the people, and the "
                "city's threshold for that group."
            )
            raise SettingsError({f"limits.{self.key}": problem})
        self.counter = trip_counter(period.population())
        self._hr_per_week = period.scenario.hours_per_year / WEEKS_PER_YEAR

    def check(self, outcome: Outcome) -> Violation | None:
        return None

    def check_week(self, week: Week) -> Violation | None:
        analysis = EquityAnalysis(self.period, week)
        counts = analysis.population.counts
        if not (over := [group.name for group in analysis.groups if group.is_over]):
            return None
        points = self._points_over(counts @ analysis.before, counts @ analysis.after)
        return self.violation(SHARE_PER_POINT * points, groups=over)

    def week_slopes(self, week: Week, networks: Sequence[Network]) -> WeekSlopes | None:
        analysis = EquityAnalysis(self.period, week)
        before, after = (
            analysis.population.counts @ side for side in (analysis.before, analysis.after)
        )
        points = self._points_over(before, after)
        if np.isinf(points):
            return None

        def slopes(network: Network) -> Floats:
            near = (
                row for r in network.routes for row in self.counter.people_by_pattern(network, r)
            )
            return np.array([self._points_over(before, after + row) - points for row in near])

        return WeekSlopes(
            points + HEADWAY_ROOM_POINTS, [self._hr_per_week * slopes(n) for n in networks]
        )

    def check_network(self, network: Network) -> Violation | None:
        points = self._estimated_points_over(network)
        return self.violation(SHARE_PER_POINT * points, groups=[]) if points > 0 else None

    def shortfall(self, network: Network) -> float:
        return SHARE_PER_POINT * max(self._estimated_points_over(network) + ROOM_POINTS, 0)

    def _points_over(self, before: Floats, after: Floats) -> float:
        """For the group that fares worst. The people-trips are of all residents, then by group."""
        points = -np.inf
        for row, threshold in self.tests:
            members = change_percent(before[row], after[row])
            others = change_percent(before[0] - before[row], after[0] - after[row])
            if members is not None and others is not None:
                points = max(points, threshold.points_over(members, others))
        return float(points)

    def _estimated_points_over(self, network: Network) -> float:
        """A route that runs as today keeps its week. Any other runs alike in all planned hours."""
        todays = {route.id: route for route in self.period.todays_network.routes}
        before = np.sum(list(self._todays_by_route.values()), axis=0)
        after = 0 * before
        for route in network.routes:
            is_kept = route.id in todays and same_service(route, todays[route.id])
            if is_kept and route.id in self._todays_by_route:
                after += self._todays_by_route[route.id]
            else:
                per_hr = np.array([pattern.departures_per_hr for pattern in route.patterns])
                after += self._hr_per_week * per_hr @ self.counter.people_by_pattern(network, route)
        if not self.period.scenario.replaces_all_routes:
            after += sum(week for key, week in self._todays_by_route.items() if key not in todays)
        return self._points_over(before, after)

    @cached_property
    def _todays_by_route(self) -> dict[str, Floats]:
        week, counts = self.period.todays_week, self.counter.population.counts
        assert week
        routes = route_weeks({kind: week.day(kind).timetable for kind in KINDS_OF_DAY})
        return {key: counts @ self.counter.trips_by_home([route]) for key, route in routes.items()}
