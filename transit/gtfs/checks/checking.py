"""Run every check on a feed that has been read, and keep what they find with it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from transit.findings import Finding
from transit.gtfs.checks.doubles import doubled_trips
from transit.gtfs.checks.naming import trip_places, trips_have
from transit.gtfs.checks.shapes import check_shapes
from transit.gtfs.checks.speeds import detours, odd_speeds, short_headways
from transit.gtfs.checks.time_zones import odd_time_zones
from transit.gtfs.feed import Feed
from transit.gtfs.trip_notes import Repair


def checked(
    feed: Feed, strays: list[Finding], repairs: Sequence[Repair], agency_zones: list[str]
) -> Feed:
    """`strays` and `repairs` are what was mended while the feed was being read."""
    feed, of_shapes = check_shapes(feed)
    findings = [
        *strays,
        *_repaired_trips(feed, repairs),
        *odd_speeds(feed),
        *detours(feed),
        *of_shapes,
        *doubled_trips(feed),
        *short_headways(feed),
        *odd_time_zones(feed, agency_zones),
        *_deadheads(feed),
    ]
    named = (replace(finding, text=f"{feed.name}: {finding.text}") for finding in findings)
    return replace(feed, findings=tuple(named), is_checked=True)


def _repaired_trips(feed: Feed, repairs: Sequence[Repair]) -> Iterator[Finding]:
    for repair in repairs:
        if len(repair.trips):
            text = f"{trips_have(feed, repair.trips)} {repair.fault}"
            yield Finding(repair.code, text, trip_places(feed, repair.trips), is_repaired=True)


def _deadheads(feed: Feed) -> Iterator[Finding]:
    trips = np.flatnonzero(feed.courses.is_deadhead[feed.trips.course])
    if len(trips):
        text = (
            f"{trips_have(feed, trips)} no stop where anyone may board. Such a trip is a "
            "deadhead: it takes a bus's time, but is no departure."
        )
        places = trip_places(feed, trips)
        yield Finding("deadheads", text, places, is_repaired=True, is_harmless=True)
