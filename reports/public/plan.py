"""A plan's week beside today's, ready for any number of residents' questions."""

import datetime
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from demand.errors import InputError
from optimizer.problem.city import City
from optimizer.problem.timetables import TodaysWeek
from optimizer.result.schema import Result, Schedule
from optimizer.scenario import Scenario
from transit.journeys.finder import JourneyFinder, with_nights
from transit.journeys.names import Gazetteer, NameIndex, named_stops, named_streets
from transit.periods import DAY_LABELS, KINDS_OF_DAY
from transit.riding.rules import RidingRules
from transit.route_weeks import NearestStops, RouteWeek, Week, route_weeks
from transit.streets.model import Streets
from transit.timetable.blocks import BlockRules
from transit.timetable.deadheads import Deadheads
from transit.trips import StopIndex, Timetable

NO_TIMETABLE = (
    "This run has no timetable, so it has no journeys or times to show. A new run with the city's "
    "feed has one."
)
# As in the limit on counted riders, this is a straight line.
NEAR_KM = 0.4
# The kinds of day on either side of each, for the trips that run past midnight.
NEIGHBOURS = {
    "weekdays": ("weekdays", "weekdays"),
    "saturday": ("weekdays", "sunday"),
    "sunday": ("saturday", "weekdays"),
}


@dataclass(frozen=True, eq=False)
class Side:
    """Today's service, or the plan's."""

    week: Week
    rules: RidingRules
    walked_streets: Streets | None
    _finders: dict[str, JourneyFinder] = field(default_factory=dict)

    @cached_property
    def routes(self) -> dict[str, RouteWeek]:
        return route_weeks(self.week)

    @cached_property
    def stop_index(self) -> StopIndex:
        return StopIndex(course for route in self.routes.values() for course in route.courses)

    @cached_property
    def stop_ids(self) -> list[str]:
        """Two feeds may have the same id, and the second then gains a number."""
        seen: Counter[str] = Counter()
        ids = []
        for stop_id in self.stop_index.stops.ids:
            seen[stop_id] += 1
            ids.append(stop_id if seen[stop_id] == 1 else f"{stop_id}~{seen[stop_id]}")
        return ids

    @cached_property
    def stop_names(self) -> NameIndex:
        return NameIndex(self.stop_index.stops.names)

    @cached_property
    def stop_finder(self) -> NearestStops:
        return NearestStops(self.stop_index.stops)

    @cached_property
    def finders_by_route(self) -> dict[RouteWeek, NearestStops]:
        return {route: NearestStops(route.stop_index.stops) for route in self.routes.values()}

    def finder(self, kind: str) -> JourneyFinder:
        if kind not in self._finders:
            before, after = (self.week.get(other, Timetable(())) for other in NEIGHBOURS[kind])
            timetable = with_nights(before, self.week[kind], after)
            self._finders[kind] = JourneyFinder(timetable, self.rules, self.walked_streets)
        return self._finders[kind]


@dataclass(frozen=True, eq=False)
class PublicPlan:
    """Both sides have just the kinds of day that were planned. With no feed there is no `today`."""

    plan: Side
    today: Side | None
    streets: Streets | None
    has_equity: bool

    @classmethod
    def of(cls, result: Result, scenario: Scenario, city: City) -> "PublicPlan":
        if result.schedule is None:
            raise InputError(NO_TIMETABLE)
        rules, week = scenario.riding_rules, result.schedule.as_timetables()
        walked = city.streets if scenario.riding.walk_on_streets else None
        today = None
        if result.feed:
            date = datetime.date.fromisoformat(result.feed.date)
            todays = TodaysWeek(city.feeds, date, _block_rules(result.schedule, city))
            today = Side({kind: todays.day(kind).timetable for kind in week}, rules, walked)
        return cls(Side(week, rules, walked), today, city.streets, bool(result.equity))

    @property
    def todays(self) -> Side:
        if self.today is None:
            raise InputError("This run has no feed, so it knows none of today's routes or stops.")
        return self.today

    @property
    def sides(self) -> dict[str, Side]:
        return ({"today": self.today} if self.today else {}) | {"plan": self.plan}

    @property
    def days(self) -> dict[str, str]:
        """Their labels, by kind."""
        return {kind: DAY_LABELS[kind] for kind in KINDS_OF_DAY if kind in self.plan.week}

    def day(self, asked: str | None) -> str:
        if asked and asked not in self.days:
            raise InputError(f"This plan has a timetable only for: {', '.join(self.days)}.")
        return asked or next(iter(self.days))

    @cached_property
    def names(self) -> Gazetteer:
        stops = named_stops(side.stop_index.stops for side in self.sides.values())
        return Gazetteer([*stops, *(named_streets(self.streets) if self.streets else [])])

    @cached_property
    def corners(self) -> list[list[float]]:
        """Of the box around all stops: its south-west and its north-east."""
        points = np.concatenate([side.stop_index.stops.points for side in self.sides.values()])
        return [points.min(axis=0).tolist(), points.max(axis=0).tolist()] if len(points) else []


def _block_rules(schedule: Schedule, city: City) -> BlockRules:
    """Those that made today's blocks for the run, where its feed has none."""
    rules = schedule.rules
    deadheads = Deadheads(rules.deadhead_kmh, city.streets)
    return BlockRules(rules.layover_percent / 100, rules.layover_min, rules.interline, deadheads)
