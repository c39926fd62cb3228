"""Find the trips that are listed twice: on one route, at the same stops, at once, on one day."""

import datetime
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np

from demand.arrays import Mask
from demand.wording import counted
from transit.findings import Finding
from transit.gtfs.checks.naming import trip_places, trips_have
from transit.gtfs.feed import Feed

CODE = "doubled_trips"
# Agencies send a second bus with a few crowded trips, but not with more of a route's than this.
MOST_SECOND_BUSES = 0.2

# The days on which a service runs, as the bits of a number.
DaysOf = Callable[[int], int]


def doubled_trips(feed: Feed) -> Iterator[Finding]:
    days = feed.calendar.days

    @cache
    def days_of(service: int) -> int:
        return _as_bits(feed.calendar.days_of(service, days))

    copies = _copies(feed, days_of)
    if not copies:
        return
    shared = 0
    for its_days in copies.values():
        shared |= its_days
    first = datetime.date.fromordinal(days[(shared & -shared).bit_length() - 1])
    last = datetime.date.fromordinal(days[shared.bit_length() - 1])
    when = (
        first if first == last else f"{counted(shared.bit_count(), 'day')} from {first} to {last}"
    )
    trips = np.array(sorted(copies))
    text = (
        f"{trips_have(feed, trips)} the same stops and start as another trip on {when}. Both "
        "count, so if they are listed twice, buses and bus-hours come out too high. Check for "
        "calendars or frequencies that overlap."
    )
    yield Finding(CODE, text, trip_places(feed, trips))


def are_doubled_on(feed: Feed, days: Sequence[int]) -> bool:
    runs = np.column_stack([feed.calendar.runs_on(day) for day in days])
    return bool(_copies(feed, cache(lambda service: _as_bits(runs[service]))))


def _as_bits(runs: Mask) -> int:
    return int.from_bytes(np.packbits(runs, bitorder="little").tobytes(), "little")


def _copies(feed: Feed, days_of: DaysOf) -> dict[int, int]:
    """Each trip that repeats an earlier one, with the days on which it does."""
    service = feed.trips.service.tolist()
    copies: dict[int, int] = defaultdict(int)
    second_buses: dict[int, dict[int, int]] = defaultdict(dict)
    for trips in _leaving_together(feed):
        taken = 0
        for trip in trips:
            if shared := taken & days_of(service[trip]):
                if _is_second_bus(feed, trip, trips):
                    second_buses[feed.courses.route[feed.trips.course[trip]]][trip] = shared
                else:
                    copies[trip] |= shared
            taken |= days_of(service[trip])
    trips_by_route = np.bincount(feed.courses.route[feed.trips.course])
    for route, extras in second_buses.items():
        if len(extras) > max(2, MOST_SECOND_BUSES * trips_by_route[route]):
            copies.update(extras)
    return copies


def _is_second_bus(feed: Feed, trip: int, together: list[int]) -> bool:
    """It is planned beside the first: in the same service, and in a block of its own."""
    first, service, blocks = together[0], feed.trips.service, feed.block_ids
    return service[trip] == service[first] and blocks[trip] not in ("", blocks[first])


def _leaving_together(feed: Feed) -> Iterator[list[int]]:
    """Groups of trips, whatever their days. A trip whose own frequencies overlap is in twice."""
    trips, repeated = feed.trips, feed.frequencies
    way = _ways(feed)[trips.course]
    is_single = ~feed.courses.is_deadhead[trips.course]
    is_single[repeated.trip] = False
    by_start: dict[tuple[int, float], list[int]] = defaultdict(list)
    ways, starts_s = way.tolist(), trips.start_s.tolist()
    for trip in np.flatnonzero(is_single).tolist():
        by_start[ways[trip], starts_s[trip]].append(trip)
    for trip, start_s in zip(repeated.trip.tolist(), repeated.start_s.tolist(), strict=True):
        by_start[ways[trip], start_s].append(trip)
    yield from (group for group in by_start.values() if len(group) > 1)

    order = np.lexsort((repeated.start_s, repeated.trip))
    before, after = order[:-1], order[1:]
    overlap_s = repeated.end_s[before] - repeated.start_s[after]
    is_same_trip = repeated.trip[before] == repeated.trip[after]
    for trip in repeated.trip[after[is_same_trip & (overlap_s >= repeated.headway_s[after])]]:
        yield [int(trip), int(trip)]


def _ways(feed: Feed) -> np.ndarray:
    """By course, a number that is equal for the same stops under the same route's name.

    A new season's timetable often comes under a new route_id.
    """
    numbers: dict[tuple[str, bytes], int] = {}
    keys = (
        (feed.route_of(course).name, feed.courses.stop[feed.courses.calls_of(course)].tobytes())
        for course in range(len(feed.courses.route))
    )
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys])
