"""Gather what today's feeds say of the stops, routes and trips that some timetables keep."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from transit.gtfs.details import Details, Fields
from transit.gtfs.feed import Feed
from transit.network import Stops, distinct_from
from transit.trips import StopIndex, StopKey, Timetable, stop_key


@dataclass(frozen=True, eq=False)
class Published:
    """`stops` are those of the `index`, and then their stations. No two have one id.

    `details` is by those ids.
    """

    index: StopIndex
    stops: Stops
    details: Details


def published(timetables: Sequence[Timetable], feeds: Sequence[Feed]) -> Published:
    trips = [trip for timetable in timetables for trip in timetable.trips]
    index = StopIndex(trip.course for trip in trips)
    sources = _stop_sources(index.keys, feeds)
    stations = list(dict.fromkeys(filter(None, map(_station_of, sources))))
    sources += stations
    names = index.stops.names + [feed.stops.names[stop] for feed, stop in stations]
    points = np.array([*index.stops.points, *(feed.stops.points[stop] for feed, stop in stations)])
    wanted = [source[0].stops.ids[source[1]] if source else "" for source in sources]
    ids = _distinct_ids(wanted, index.stops.ids)

    # By the feed, and the id that it has there.
    new_ids = {(s[0], name): new for s, name, new in zip(sources, wanted, ids, strict=True) if s}
    stop_fields = {}
    for (feed, name), new_id in new_ids.items():
        fields = dict(feed.details.stops.get(name, {}))
        if parent := new_ids.get((feed, fields.pop("parent_station", ""))):
            fields["parent_station"] = parent
        if fields:
            stop_fields[new_id] = fields

    routes = {trip.route.id: trip.route for trip in trips}
    agencies = {route.agency for route in routes.values()}
    route_fields: dict[str, Fields] = {}
    for feed in feeds:
        for route in feed.routes:
            planned = routes.get(route.id)
            if planned and (planned.name, planned.agency) == (route.name, route.agency):
                route_fields[route.id] = feed.details.routes.get(route.id, {})
    details = Details(
        agencies={
            k: v for f in reversed(feeds) for k, v in f.details.agencies.items() if k in agencies
        },
        stops=stop_fields,
        routes=route_fields,
        trips={trip.id: trip.fields for trip in trips if trip.fields},
        transfers=_transfers(feeds, new_ids, set(route_fields), {trip.id for trip in trips}),
        feed_info=next((feed.details.feed_info for feed in feeds if feed.details.feed_info), {}),
    )
    return Published(index, Stops(ids, names, points.reshape(-1, 2)), details)


Source = tuple[Feed, int]


def _stop_sources(keys: list[StopKey], feeds: Sequence[Feed]) -> list[Source | None]:
    known = {
        stop_key(*key): (feed, stop)
        for feed in reversed(feeds)
        for stop, key in enumerate(feed.stops.keys)
    }
    return [known.get(key) for key in keys]


def _station_of(source: Source | None) -> Source | None:
    if source is None:
        return None
    feed, stop = source
    parent = feed.details.stops.get(feed.stops.ids[stop], {}).get("parent_station", "")
    is_station = feed.details.stops.get(parent, {}).get("location_type") == "1"
    return (
        (feed, feed.stops.numbers[parent]) if is_station and parent in feed.stops.numbers else None
    )


def _distinct_ids(todays: list[str], own: list[str]) -> list[str]:
    """A stop of today's keeps its id before a new one does. `todays` is blank for a new one."""
    wanted = [name or own[stop] for stop, name in enumerate(todays)]
    ids, given, in_use = [""] * len(wanted), set(), set(wanted)
    for stop in sorted(range(len(wanted)), key=lambda stop: not todays[stop]):
        name = wanted[stop]
        ids[stop] = distinct_from(in_use, [name])[0] if name in given else name
        given.add(ids[stop])
        in_use.add(ids[stop])
    return ids


def _transfers(
    feeds: Sequence[Feed], stop_ids: dict[tuple[Feed, str], str], routes: set[str], trips: set[str]
) -> list[Fields]:
    """Those whose stops, routes and trips are all still there."""
    rows = []
    for feed in feeds:
        for row in feed.details.transfers:
            known = {"route_id": routes, "trip_id": trips}
            stops = {
                k: stop_ids.get((feed, v), "") for k, v in row.items() if k.endswith("stop_id")
            }
            others = (
                v in ids for k, v in row.items() for kind, ids in known.items() if k.endswith(kind)
            )
            if all(stops.values()) and all(others):
                rows.append(row | stops)
        # Where two feeds share a trip's id, the later one's gave way.
        trips = trips - set(feed.trip_ids)
    return rows
