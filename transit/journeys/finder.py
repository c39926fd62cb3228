"""Find the best journey between two points, by the rules of the timetable router."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Floats, Ints
from demand.projection import Projection
from transit.geometry import distance_km
from transit.hours import DAY_MIN
from transit.journeys.model import Answer, Journey, Leg, Point, Ride, Spot, Usual, Walk
from transit.journeys.scan import Choices, best_choices
from transit.riding.rules import RidingRules
from transit.riding.street_walks import street_links
from transit.riding.walks import Links, straight_links
from transit.streets.model import Streets
from transit.timetable.connections import NONE, SLACK_MIN, Changes, Window, changes_of, window_of
from transit.trips import Timetable, Trip

DAY_S, HOUR_S = 60 * DAY_MIN, 3600
# The connections are made ready for so many hours of wishes at a time.
WINDOW_S = 3 * HOUR_S
# Of two starts that differ by less, the later is given, so that nobody waits on the way instead.
SAME_MIN = 1e-3


def with_nights(before: Timetable, day: Timetable, after: Timetable) -> Timetable:
    """With the trips of the days on either side that a rider of this day may take."""

    def moved(trip: Trip, days: int) -> Trip:
        block = trip.block and f"{trip.block} {days:+}"
        return replace(trip, start_s=trip.start_s + days * DAY_S, block=block)

    late = [moved(trip, -1) for trip in before.trips if trip.end_s >= DAY_S]
    early = [moved(trip, 1) for trip in after.trips if trip.start_s < DAY_S / 4]
    return Timetable.of([*late, *day.trips, *early])


class JourneyFinder:
    """Walks follow the `streets`, if they are given. It keeps nothing of what it is asked."""

    def __init__(
        self, timetable: Timetable, rules: RidingRules, streets: Streets | None = None
    ) -> None:
        self.timetable, self.rules, self.streets = timetable, rules, streets
        self.stops = timetable.stop_index.stops
        # No journey that is worth making ends later than this after it is wished for.
        self.longest_min = rules.give_up_min / min(rules.first_wait_weight, rules.walk_weight, 1)

    def answer(self, start: Point, end: Point, wish_s: int) -> Answer:
        hour, ends = wish_s // HOUR_S, np.array([start, end])
        if not len(self.stops):
            no_usual = Usual(hour, self.rules.give_up_min, None, 0)
            return Answer(None, no_usual, (np.inf, np.inf), has_service=False)
        near_start, near_end = (self.nearest_km(point) for point in ends)
        search = _Search(self, start, end, hour)
        last_s = wish_s + 60 * self.rules.give_up_min
        has_service = any(t.start_s < last_s and t.end_s > wish_s for t in self.timetable.trips)
        return Answer(search.journey(wish_s), search.usual(), (near_start, near_end), has_service)

    def nearest_km(self, point: Floats) -> float:
        points = self.stops.points
        return float(distance_km(np.tile(point, (len(points), 1)), points).min())

    def walks(self, points: Floats, longest_km: float, to: Floats | None = None) -> Links:
        """To the stops, or else `to` some other points."""
        targets = self._stop_tree if to is None else KDTree(self._to_km(to))
        if self.streets is None:
            return straight_links(self._to_km(points), targets, longest_km, self.rules)
        return street_links(self._to_km(points), targets, longest_km, self.rules, self.streets)

    @cached_property
    def transfers(self) -> Links:
        return self.walks(self.stops.points, self.rules.max_transfer_km)

    @cached_property
    def _stop_tree(self) -> KDTree:
        return KDTree(self._to_km(self.stops.points))

    @cached_property
    def _projection(self) -> Projection:
        return Projection.around(*self.stops.points.T)

    def _to_km(self, points: Floats) -> Floats:
        if self.streets:
            return self.streets.to_km(points)
        return np.column_stack(self._projection.to_km(*points.T))


@lru_cache(maxsize=16)
def _window(finder: JourneyFinder, first_s: int) -> tuple[Window, Changes]:
    window = window_of(finder.timetable, first_s, first_s + WINDOW_S + 60 * finder.longest_min)
    return window, changes_of(window.connections, finder.transfers, finder.rules)


@dataclass(frozen=True, eq=False)
class _Starts:
    """Each way to set out, by the last minute at which it can be taken.

    Less the weighted time of the wish, its `value` is the journey's weighted minutes.
    """

    connection: Ints
    walk_min: Floats
    latest_min: Floats
    value: Floats


class _Search:
    """Between two points, for the wishes of one hour. Minutes count from `zero_s`."""

    def __init__(self, finder: JourneyFinder, start: Point, end: Point, hour: int) -> None:
        self.finder, self.rules, self.hour = finder, finder.rules, hour
        self.start, self.end = Spot(start), Spot(end)
        self.zero_s = hour * HOUR_S // WINDOW_S * WINDOW_S
        self.first_min = (hour * HOUR_S - self.zero_s) / 60
        self.window, changes = _window(finder, self.zero_s)

        self.access_min, self.egress_min = (self._walks_min(point) for point in (start, end))
        span_min = self.first_min, self.first_min + 60 + finder.longest_min
        self.choices: Choices = best_choices(
            self.window.connections, changes, self.egress_min, span_min
        )
        self.starts = self._starts()
        longest_km = self.rules.give_up_min / self.rules.weighted_min_per_km
        on_foot = finder.walks(np.array([start]), longest_km, np.array([end]))
        self.on_foot_min = float(on_foot.walk_min.min(initial=np.inf))

    def _walks_min(self, point: Point) -> Floats:
        """Weighted, by stop."""
        links = self.finder.walks(np.array([point]), self.rules.max_walk_km)
        walk_min = np.full(len(self.finder.stops), np.inf)
        walk_min[links.stop] = links.walk_min
        return walk_min

    def _starts(self) -> _Starts:
        connections, weight = self.window.connections, self.rules.first_wait_weight
        weighted_min = np.repeat(self.access_min, np.diff(connections.first_departure))
        is_near = np.isfinite(weighted_min) & (connections.connection != NONE)
        connection, weighted_min = connections.connection[is_near], weighted_min[is_near]
        walk_min = weighted_min / self.rules.walk_weight
        departure_min = connections.departure_min[connection].astype(float)
        latest_min = departure_min - walk_min
        value = self.choices.value[connection] - departure_min + weighted_min + weight * latest_min
        order = np.argsort(latest_min, kind="stable")
        order = order[np.isfinite(value[order])]
        return _Starts(connection[order], walk_min[order], latest_min[order], value[order])

    def _best_start(self, wish_min: float) -> tuple[int | None, float]:
        """Its number, or None where no bus is of use; and the weighted minutes either way."""
        first = int(np.searchsorted(self.starts.latest_min, wish_min - SLACK_MIN))
        by_bus = self.starts.value[first:] - self.rules.first_wait_weight * wish_min
        least_min = float(by_bus.min(initial=np.inf))
        without_bus = min(self.on_foot_min, self.rules.give_up_min)
        if least_min >= without_bus:
            return None, without_bus
        return first + int(np.flatnonzero(by_bus <= least_min + SAME_MIN)[-1]), least_min

    def usual(self) -> Usual:
        connections, walk_weight = self.window.connections, self.rules.walk_weight
        weighted_min, real_min = [], []
        for wish_min in self.first_min + 0.5 + np.arange(60):
            number, minutes = self._best_start(wish_min)
            weighted_min.append(minutes)
            if number is not None:
                last = self.choices.last[self.starts.connection[number]]
                walk_min = self.egress_min[connections.to_stop[last]] / walk_weight
                real_min.append(connections.arrival_min[last] + walk_min - wish_min)
            elif minutes < self.rules.give_up_min:
                real_min.append(minutes / walk_weight)
        mean_min = float(np.mean(real_min)) if real_min else None
        return Usual(self.hour, float(np.mean(weighted_min)), mean_min, len(real_min) / 60)

    def journey(self, wish_s: int) -> Journey | None:
        number, minutes = self._best_start((wish_s - self.zero_s) / 60)
        if number is not None:
            return Journey(tuple(self._legs(number)), minutes)
        if minutes >= self.rules.give_up_min:
            return None
        return Journey((self._walk(self.start, self.end, wish_s, minutes),), minutes)

    def _legs(self, number: int) -> Iterator[Leg]:
        rides, stop_numbers = self._rides(number), self.finder.timetable.stop_index.numbers
        walk_min = float(self.starts.walk_min[number])
        leaves_s = rides[0].leaves_s - 60 * walk_min
        yield self._walk(self.start, rides[0].start, leaves_s, walk_min * self.rules.walk_weight)
        for ride, following in zip(rides, [*rides[1:], None], strict=True):
            yield ride
            stop = stop_numbers[ride.trip.course][ride.last_call]
            if following is None:
                yield self._walk(ride.end, self.end, ride.arrives_s, self.egress_min[stop])
                return
            other = stop_numbers[following.trip.course][following.first_call]
            if other != stop and not following.stays_aboard:
                links = self.finder.transfers
                near = slice(*links.first[stop : stop + 2])
                weighted_min = links.walk_min[near][links.stop[near] == other][0]
                yield self._walk(ride.end, following.start, ride.arrives_s, weighted_min)

    def _rides(self, number: int) -> list[Ride]:
        window, rides = self.window, list[Ride]()
        connection, stays_aboard = int(self.starts.connection[number]), False
        while connection != NONE:
            trip = self.finder.timetable.trips[window.trip[connection]]
            call = int(window.call[connection])
            if stays_aboard and rides[-1].trip is trip:
                rides[-1] = replace(rides[-1], last_call=call + 1)
            else:
                rides.append(Ride(trip, call, call + 1, stays_aboard))
            following = int(self.choices.following[connection])
            stays_aboard = following == int(window.connections.onward[connection])
            connection = following
        return rides

    def _walk(self, start: Spot, end: Spot, leaves_s: float, weighted_min: float) -> Walk:
        takes_s = 60 * float(weighted_min) / self.rules.walk_weight
        length_km = float(weighted_min) / self.rules.weighted_min_per_km
        return Walk(start, end, leaves_s, leaves_s + takes_s, length_km)
