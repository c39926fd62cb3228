"""Find the feeds' own route and stop for each that a file of counts names."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Floats, Ints
from demand.counts.model import BY_CODE, BY_ID, BY_NAME, NOT_GIVEN, Boardings, CountedStop
from demand.counts.names import FeedNames, KnownTrip, plain_key, route_key, route_spellings
from demand.projection import Projection
from transit.gtfs.days import dates_for, ordinary_weekday
from transit.gtfs.feed import Feed
from transit.network import Route
from transit.periods import KINDS_OF_DAY

BY_POSITION, UNMATCHED = "position", ""
# A stop with the right id that lies farther than this from the count is another stop.
MOST_MOVED_KM = 0.3
NEAREST_KM = 0.1

# Variants of one route often have ids of their own, but they share this.
RouteName = tuple[str, str]


def route_name(route: Route) -> RouteName:
    return route.agency, route.name


def _own_id(feed_id: str) -> str:
    """Without the number that it gained where another feed had taken it."""
    return re.sub(r"(~\d+)+$", "", feed_id)


def matched_routes(counts: Boardings, routes: Iterable[Route]) -> list[frozenset[RouteName]]:
    """For each of the counts' routes. A name can be that of several agencies' routes, or none."""
    by_id, by_name, by_long_name = (defaultdict(set) for _ in range(3))
    for route in routes:
        by_id[route_key(_own_id(route.id))].add(route_name(route))
        by_name[route_key(route.name)].add(route_name(route))
        by_long_name[route_key(route.long_name)].add(route_name(route))
    tables = (by_id, by_name) if counts.routes_by == BY_ID else (by_name, by_id)

    def match(label: str) -> frozenset[RouteName]:
        keys = route_spellings(label)
        found = (table[k] for k in keys for table in (*tables, by_long_name) if k and k in table)
        return frozenset(next(found, ()))

    return [match(label) for label in counts.routes]


class FeedStops:
    """The stops of some feeds that any trip calls at."""

    def __init__(self, feeds: Sequence[Feed]) -> None:
        self.ids: list[str] = []
        self.names: list[str] = []
        self.numbers: dict[str, dict[str, list[int]]] = {
            by: defaultdict(list) for by in (BY_ID, BY_CODE, BY_NAME)
        }
        points = []
        for feed in feeds:
            for stop in np.unique(feed.courses.stop).tolist():
                stop_id, name = feed.stops.ids[stop], feed.stops.names[stop]
                fields = feed.details.stops.get(stop_id, {})
                keys = [(BY_ID, stop_id), (BY_ID, fields.get("parent_station", ""))]
                for by, key in [*keys, (BY_CODE, fields.get("stop_code", "")), (BY_NAME, name)]:
                    if key:
                        self.numbers[by][plain_key(key)].append(len(self.ids))
                self.ids.append(stop_id)
                self.names.append(name)
                points.append(feed.stops.points[stop])
        self.points = np.array(points).reshape(-1, 2)
        self.projection = Projection.around(*self.points.T)
        self.km = self.to_km(self.points)

    def to_km(self, points: Floats) -> Floats:
        return np.column_stack(self.projection.to_km(*points.T))

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(self.km)

    def called(self, by: str, stop: CountedStop) -> list[int]:
        """The stops that go by this key or name, and lie where the count does."""
        found = self.numbers[by].get(
            plain_key(stop.name or stop.key if by == BY_NAME else stop.key)
        )
        if not found:
            return []
        here_km = self.km[found[0]] if stop.lon is None else self.to_km(np.array([stop[2:]]))[0]
        is_near = np.linalg.norm(self.km[found] - here_km, axis=1) <= MOST_MOVED_KM
        # With no position to go by, a name that two places share means neither.
        return [] if stop.lon is None and not is_near.all() else np.array(found)[is_near].tolist()


@dataclass(frozen=True, eq=False)
class StopMatches:
    """By counted stop: the feed's stops that it is, and `by` what that was found.

    A station, or a name that both sides of a street have, is several. `points` is NaN for a stop
    that is not matched and has no position.
    """

    feed_stops: FeedStops
    stops: list[list[int]]
    by: list[str]
    points: Floats

    @cached_property
    def first(self) -> Ints:
        return np.array([stops[0] if stops else NOT_GIVEN for stops in self.stops], int)


@lru_cache(maxsize=4)
def matched_stops(counts: Boardings, feeds: tuple[Feed, ...]) -> StopMatches:
    """By id, then by code, then by position, and last by name."""
    feed_stops = FeedStops(feeds)
    found = {by: [feed_stops.called(by, s) for s in counts.stops] for by in (BY_ID, BY_CODE)}
    # Where ids and codes are both numbers, a column of one is full of the other's by chance.
    keys = sorted(found, key=lambda by: (-sum(map(bool, found[by])), by != counts.stops_by))

    stops, ways, points = [], [], np.full((len(counts.stops), 2), np.nan)
    for number, stop in enumerate(counts.stops):
        tries = [(by, found[by][number]) for by in keys]
        if not any(matches for _, matches in tries):
            tries = [
                (BY_POSITION, _nearest(feed_stops, stop)),
                (BY_NAME, feed_stops.called(BY_NAME, stop)),
            ]
        by, matches = next((found for found in tries if found[1]), (UNMATCHED, []))
        stops.append(matches)
        ways.append(by)
        if stop.lon is not None:
            points[number] = stop.lon, stop.lat
        elif matches:
            points[number] = feed_stops.points[matches].mean(axis=0)
    return StopMatches(feed_stops, stops, ways, points)


def _nearest(feed_stops: FeedStops, stop: CountedStop) -> list[int]:
    if stop.lon is None:
        return []
    away_km, nearest = feed_stops.tree.query(feed_stops.to_km(np.array([stop[2:]]))[0])
    return [int(nearest)] if away_km <= NEAREST_KM else []


def feed_names(feeds: Sequence[Feed]) -> FeedNames:
    stops, routes = FeedStops(feeds), [route for feed in feeds for route in feed.routes]
    names = (name for route in routes for name in (route.name, route.long_name) if name)
    return FeedNames(
        route_ids=frozenset(route_key(route.id) for route in routes),
        route_names=frozenset(map(route_key, names)),
        stop_ids=frozenset(stops.numbers[BY_ID]),
        stop_codes=frozenset(stops.numbers[BY_CODE]),
        stop_names=frozenset(stops.numbers[BY_NAME]),
        middle=np.median(stops.points, axis=0),
        list_trips=lambda: _trips(feeds),
    )


def _trips(feeds: Sequence[Feed]) -> dict[str, KnownTrip]:
    trips, ordinary = {}, ordinary_weekday(feeds)
    dates = [next(iter(dates_for(feeds, ordinary, days[:1]))) for days in KINDS_OF_DAY.values()]
    for feed in feeds:
        runs = np.array([feed.calendar.runs_on(date.toordinal()) for date in dates])
        day = np.where(runs.any(axis=0), runs.argmax(axis=0), NOT_GIVEN)[feed.trips.service]
        start_min = (feed.trips.start_s // 60).astype(int)
        start_min[feed.frequencies.trip] = NOT_GIVEN
        routes = feed.courses.route[feed.trips.course].tolist()
        for trip_id, route, *when in zip(
            feed.trip_ids, routes, day.tolist(), start_min.tolist(), strict=True
        ):
            trips[plain_key(trip_id)] = KnownTrip(feed.routes[route].id, *when)
    return trips
