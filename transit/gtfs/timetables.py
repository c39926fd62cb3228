"""From feeds to the timetable of one date, with every trip as the feed has it."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from transit.geometry import fitted_shape, hop_lengths_km, steps_km
from transit.gtfs.clocks import on_one_clock
from transit.gtfs.feed import Feed
from transit.gtfs.values import clock_text
from transit.network import distinct_from
from transit.trips import Course, Timetable, Timing, Trip

# Why a feed's blocks cannot be taken for buses.
NONE_GIVEN, ONE_PER_TRIP, OVERLAPPING = "none", "one_per_trip", "overlapping"
# Real blocks hold a few joins that look impossible. With more than this share they are not buses.
MOST_OVERLAPS = 0.2
MOST_SINGLE_TRIPS, FEWEST_TO_TELL = 0.9, 10


@dataclass(frozen=True, eq=False)
class FeedDay:
    """Bus trips have no block where `blocks_lacking` says why, by the name of their feed."""

    timetable: Timetable
    blocks_lacking: dict[str, str]


def feed_day(feeds: Sequence[Feed], date: datetime.date) -> FeedDay:
    trips: list[Trip] = []
    lacking = {}
    for feed in on_one_clock(feeds, date):
        its_trips = list(_trips_on(feed, date))
        if why := _why_not_buses([trip for trip in its_trips if trip.route.is_bus]):
            lacking[feed.name] = why
        if why in (ONE_PER_TRIP, OVERLAPPING):
            its_trips = [replace(t, block="") if t.route.is_bus else t for t in its_trips]
        trips += _apart_from(trips, its_trips)
    return FeedDay(Timetable.of(trips), lacking)


def _why_not_buses(trips: list[Trip]) -> str:
    blocks = Timetable.of(trips).blocks.values()
    joins = [after.start_s < before.end_s for block in blocks for before, after in pairwise(block)]
    if joins and np.mean(joins) > MOST_OVERLAPS:
        return OVERLAPPING
    if len(blocks) >= FEWEST_TO_TELL and len(blocks) > MOST_SINGLE_TRIPS * len(trips):
        return ONE_PER_TRIP
    return "" if all(trip.block for trip in trips) else NONE_GIVEN


def _apart_from(earlier: list[Trip], trips: list[Trip]) -> list[Trip]:
    """With ids and blocks that no earlier feed's trip has."""
    if not earlier:
        return trips
    ids = distinct_from((trip.id for trip in earlier), [trip.id for trip in trips])
    names = sorted({trip.block for trip in trips} - {""})
    blocks = dict(zip(names, distinct_from((trip.block for trip in earlier), names), strict=True))
    return [
        replace(trip, id=trip_id, block=blocks.get(trip.block, ""))
        for trip, trip_id in zip(trips, ids, strict=True)
    ]


def _trips_on(feed: Feed, date: datetime.date) -> Iterator[Trip]:
    repeated, timings = feed.frequencies, _Timings(feed)
    starts_s: dict[int, list[int]] = defaultdict(list)
    for row, trip in enumerate(repeated.trip.tolist()):
        starts_s[trip] += range(repeated.start_s[row], repeated.end_s[row], repeated.headway_s[row])
    runs = feed.calendar.runs_on(date.toordinal())[feed.trips.service]
    for trip in np.flatnonzero(runs).tolist():
        trip_id, timing = feed.trip_ids[trip], timings.of(trip)
        fields = feed.details.trips.get(trip_id, {})
        if trip not in starts_s:
            start_s = int(feed.calls.start_s[trip])
            yield Trip(trip_id, timing, start_s, feed.block_ids[trip], fields)
        for start_s in sorted(set(starts_s.get(trip, ()))):
            yield Trip(f"{trip_id}@{clock_text(start_s)}", timing, start_s, "", fields)


class _Timings:
    """Trips that are alike share one course, and one timing."""

    def __init__(self, feed: Feed) -> None:
        self.feed = feed
        self._courses: dict[tuple[object, ...], Course] = {}
        self._timings: dict[tuple[Course, bytes, bytes], Timing] = {}
        self._lengths_km: dict[tuple[int, int], float] = {}

    def of(self, trip: int) -> Timing:
        listed = self.feed.calls
        calls = slice(*listed.first[trip : trip + 2])
        course = self._course(trip, calls)
        arrival_s, departure_s = listed.arrival_s[calls], listed.departure_s[calls]
        key = course, arrival_s.tobytes(), departure_s.tobytes()
        if key not in self._timings:
            self._timings[key] = Timing(course, arrival_s, departure_s)
        return self._timings[key]

    def _course(self, trip: int, calls: slice) -> Course:
        feed, trips, details = self.feed, self.feed.trips, self.feed.calls
        number, shape = int(trips.course[trip]), int(trips.shape[trip])
        by_call = (
            details.stop,
            details.pickup,
            details.drop_off,
            details.is_timepoint,
            details.headsign,
        )
        codes = (values[calls].tobytes() for values in by_call)
        key = (number, shape, trips.direction[trip], trips.headsign[trip], *codes)
        if key not in self._courses:
            stops = details.stop[calls]
            headsigns = [feed.stop_headsigns[code] for code in details.headsign[calls].tolist()]
            if (number, shape) not in self._lengths_km:
                self._lengths_km[number, shape] = _length_km(feed, stops, shape)
            self._courses[key] = Course(
                route=feed.routes[feed.courses.route[number]],
                direction=int(trips.direction[trip]),
                stops=feed.stops.only(stops),
                pickup=details.pickup[calls],
                drop_off=details.drop_off[calls],
                is_timepoint=details.is_timepoint[calls],
                length_km=self._lengths_km[number, shape],
                headsign=feed.headsigns[trips.headsign[trip]],
                stop_headsigns=tuple(headsigns) if any(headsigns) else (),
                shape=feed.shapes.of(shape) if shape >= 0 else None,
                shape_id=feed.shape_ids[shape] if shape >= 0 else "",
            )
        return self._courses[key]


def _length_km(feed: Feed, stops: np.ndarray, shape: int) -> float:
    points = feed.stops.points[stops]
    if shape >= 0 and (fitted := fitted_shape(points, feed.shapes.of(shape))):
        return float(hop_lengths_km(fitted).sum())
    return float(steps_km(points).sum())
