"""From feeds to the network that runs on one date, in one span of hours."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from demand.arrays import Floats, Ints
from demand.errors import InputError
from demand.wording import counted
from transit.geometry import fitted_shape, hop_lengths_km, steps_km
from transit.gtfs.checks import doubles
from transit.gtfs.clocks import clock_warnings, local_zone, on_one_clock
from transit.gtfs.days import dates_for, ordinary_weekday, why_nothing_runs
from transit.gtfs.feed import Feed
from transit.gtfs.hubs import hub_warning, timed_hubs
from transit.hours import Hours
from transit.hubs import Hub
from transit.network import NO_NETWORK, Network, Pattern, Route, Stops, distinct_from
from transit.periods import Period
from transit.running import Operations, total_usage


@dataclass(frozen=True, eq=False)
class Service:
    network: Network
    date: datetime.date
    hours: Hours
    time_zone: str
    warnings: list[str]
    hubs: tuple[Hub, ...] = ()
    # Those of the warnings that are about hubs.
    hub_warnings: tuple[str, ...] = ()

    @property
    def departures(self) -> float:
        per_hr = sum(pattern.departures_per_hr for pattern in self.network.patterns)
        return round(per_hr * self.hours.length_hr, 6)

    @property
    def vehicle_hr(self) -> float:
        return total_usage(self.network.routes, Operations()).vehicle_hr


def service_of(feeds: Sequence[Feed], date: datetime.date | None, hours: Hours) -> Service:
    """With no date, an ordinary weekday is found."""
    date = date or ordinary_weekday(feeds)
    service = _mean_service(feeds, {date: 1.0}, hours)
    if not service.network.routes:
        raise InputError(why_nothing_runs(feeds, date, hours))
    return service


def service_in(feeds: Sequence[Feed], date: datetime.date | None, period: Period) -> Service:
    """The mean over the period's days, in the week of the date. It may have no routes."""
    dates = dates_for(feeds, date or ordinary_weekday(feeds), period.days)
    return _mean_service(feeds, dates, period.hours)


def with_distinct_routes(
    feeds: Sequence[Feed], date: datetime.date | None, hours: Hours
) -> tuple[Feed, ...]:
    """With no route's id in two feeds, so that an id means one route in every period.

    The routes that run in these hours have first choice, and then the earlier feed's.
    """
    if len(feeds) < 2:
        return tuple(feeds)
    day = (date or ordinary_weekday(feeds)).toordinal()
    routes = [list(feed.routes) for feed in feeds]
    taken: list[str] = []
    for is_running in (True, False):
        for feed, its_routes in zip(feeds, routes, strict=True):
            trips = feed.departures_on(day, *hours.in_seconds) > 0
            runs = np.isin(np.arange(len(its_routes)), feed.courses.route[feed.trips.course[trips]])
            numbers = np.flatnonzero(runs == is_running).tolist()
            ids = distinct_from(taken, [its_routes[number].id for number in numbers])
            for number, route_id in zip(numbers, ids, strict=True):
                its_routes[number] = replace(its_routes[number], id=route_id)
            taken += ids
    return tuple(map(_with_routes, feeds, routes))


def _with_routes(feed: Feed, routes: list[Route]) -> Feed:
    new_ids = {old.id: new.id for old, new in zip(feed.routes, routes, strict=True)}
    transfers = [
        {name: new_ids.get(text, text) if "route" in name else text for name, text in row.items()}
        for row in feed.details.transfers
    ]
    fields = {new_ids[route_id]: row for route_id, row in feed.details.routes.items()}
    details = replace(feed.details, routes=fields, transfers=transfers)
    return replace(feed, routes=routes, details=details)


def _mean_service(
    feeds: Sequence[Feed], dates: Mapping[datetime.date, float], hours: Hours
) -> Service:
    first_date = next(iter(dates))
    warnings = [warning for feed in feeds for warning in _warnings_on(feed, dates)]
    warnings += clock_warnings(feeds, first_date)
    time_zone = local_zone(feeds)
    feeds = on_one_clock(feeds, first_date)
    networks = []
    hubs: list[Hub] = []
    of_hubs: list[str] = []
    for feed in feeds:
        departures = np.zeros(len(feed.trips.course))
        for date, share in dates.items():
            departures += share * feed.departures_on(date.toordinal(), *hours.in_seconds)
        if departures.any():
            networks.append(_network(feed, departures, hours, warnings))
            of_hubs += filter(None, [hub_warning(feed, departures, hours)])
            hubs += timed_hubs(feed, departures, hours)
        elif len(feeds) > 1:
            warnings.append(f"It is left out: {_why_left_out(feed, first_date, hours)}")
    network = reduce(Network.joined, networks) if networks else NO_NETWORK
    warnings += _twins(feeds, networks)
    return Service(
        network, first_date, hours, time_zone, warnings + of_hubs, tuple(hubs), tuple(of_hubs)
    )


def _warnings_on(feed: Feed, dates: Iterable[datetime.date]) -> list[str]:
    """Trips that are doubled on other days alone change no figure of these."""
    findings = [finding for finding in feed.findings if not finding.is_harmless]
    if any(finding.code == doubles.CODE for finding in findings):
        days = [date.toordinal() for date in dates]
        if not doubles.are_doubled_on(feed, days):
            findings = [finding for finding in findings if finding.code != doubles.CODE]
    return [*feed.warnings, *(finding.text for finding in findings)]


def _why_left_out(feed: Feed, date: datetime.date, hours: Hours) -> str:
    try:
        return why_nothing_runs([feed], date, hours)
    except InputError as error:
        return str(error)


def _twins(feeds: Sequence[Feed], networks: list[Network]) -> list[str]:
    """One feed given twice would double its buses without a sign."""
    seen: set[tuple[str, bytes]] = set()
    twins = []
    for network in networks:
        its_routes = {
            (route.name, network.stops.points[pattern.stops].round(5).tobytes())
            for route in network.routes
            for pattern in route.patterns
        }
        twins += sorted({name for name, _ in its_routes & seen})
        seen |= its_routes
    if not twins:
        return []
    return [
        f"The {len(feeds)} feeds have {counted(len(twins), 'route')} in common, such as "
        f'"{twins[0]}", and every copy counts. Are they versions of one feed?'
    ]


def _network(feed: Feed, departures: Floats, hours: Hours, warnings: list[str]) -> Network:
    running = np.flatnonzero(departures)
    running = running[np.argsort(feed.trips.course[running], kind="stable")]
    by_route: dict[int, list[Pattern]] = defaultdict(list)
    misfits = 0
    for trips in np.split(running, np.flatnonzero(np.diff(feed.trips.course[running])) + 1):
        pattern = _pattern(feed, trips, departures[trips], hours)
        misfits += pattern.shape is None and bool((feed.trips.shape[trips] >= 0).any())
        by_route[int(feed.courses.route[feed.trips.course[trips[0]]])].append(pattern)
    if misfits:
        warnings.append(
            f"{feed.name}: {counted(misfits, 'pattern is', 'patterns are')} drawn straight from "
            "stop to stop, as the feed's shape misses the stops."
        )
    routes = (
        replace(feed.routes[route], patterns=_with_directions(patterns, feed.stops))
        for route, patterns in sorted(by_route.items())
    )
    return Network(feed.stops, tuple(routes)).without_idle_stops()


def _commonest(values: Ints, weights: Floats) -> int:
    """Of those that are given, or -1."""
    given = values >= 0
    return int(np.bincount(values[given], weights[given]).argmax()) if given.any() else -1


def _pattern(feed: Feed, trips: Ints, departures: Floats, hours: Hours) -> Pattern:
    courses, course = feed.courses, feed.trips.course[trips[0]]
    calls = courses.calls_of(course)
    stops = courses.stop[calls]
    hop_s = feed.trips.hop_s[feed.trips.first_hop[trips, None] + np.arange(len(stops) - 1)]

    points, drawn = feed.stops.points[stops], _commonest(feed.trips.shape[trips], departures)
    shape = fitted_shape(points, feed.shapes.of(drawn)) if drawn >= 0 else None
    return Pattern(
        stops=stops,
        hop_min=np.average(hop_s.astype(float), axis=0, weights=departures) / 60,
        hop_km=hop_lengths_km(shape) if shape else steps_km(points),
        departures_per_hr=float(departures.sum()) / hours.length_hr,
        can_board=courses.can_board[calls],
        can_alight=courses.can_alight[calls],
        direction=_commonest(feed.trips.direction[trips], departures),
        headsign=feed.headsigns[_commonest(feed.trips.headsign[trips], departures)],
        shape=shape,
    )


def _with_directions(patterns: list[Pattern], stops: Stops) -> tuple[Pattern, ...]:
    """Busiest first. A pattern with no stated direction takes it from the route's main one."""
    patterns = sorted(patterns, key=lambda pattern: -pattern.departures_per_hr * pattern.run_min)
    main = next((pattern for pattern in patterns if pattern.direction >= 0), patterns[0])
    main_direction = max(main.direction, 0)

    def direction_of(pattern: Pattern) -> int:
        if pattern.direction >= 0:
            return pattern.direction
        if pattern is main:
            return main_direction
        # Each stop's nearest call on the main pattern: do those mostly rise, or fall?
        apart = stops.points[pattern.stops, None] - stops.points[main.stops]
        trend = np.sign(np.diff(np.linalg.norm(apart, axis=2).argmin(axis=1))).sum()
        return main_direction if trend >= 0 else 1 - main_direction

    return tuple(replace(pattern, direction=direction_of(pattern)) for pattern in patterns)
