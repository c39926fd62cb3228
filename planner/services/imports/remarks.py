"""What an admin should know before saving: how an upload fits with what the city has in use."""

import datetime
from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Floats, weighted_quantile
from demand.flows import Flows
from demand.people import People
from demand.wording import length
from planner.models import CityData, Data
from planner.services.imports.held import Held
from transit.geometry import KM_PER_DEGREE, distance_km
from transit.gtfs.clocks import clock_warnings
from transit.gtfs.feed import Feed

# A few stray points must not stretch a city over its neighbours.
OUTLYING_SHARE = 0.01
# Data that lies further than this from all the rest is probably another city's.
MOST_GAP_KM = 10
# Two feeds are versions of one where this share of the stops of each is at stops of the other.
SAME_STOP_KM, SAME_FEED_SHARE = 0.05, 0.5


def _extent(points: Floats, weights: Floats) -> Floats:
    """The south-west and north-east corners."""
    shares = (OUTLYING_SHARE, 1 - OUTLYING_SHARE)
    return np.array(
        [[weighted_quantile(axis, weights, share) for axis in points.T] for share in shares]
    )


def extent_of_flows(flows: Flows) -> Floats | None:
    if not flows.mapped:
        return None
    points = np.column_stack([flows.spots.x, flows.spots.y])
    return _extent(points, flows.origins + flows.destinations)


def extent_of_feeds(feeds: Sequence[Feed]) -> Floats:
    stops = np.concatenate([_served_stops(feeds, by_bus) for by_bus in (True, False)])
    return _extent(stops, np.ones(len(stops)))


def extent_of_people(people: People) -> Floats:
    spots = people.spots
    counts = (people.residents + people.jobs)[spots.place] * spots.share
    return _extent(np.column_stack([spots.x, spots.y]), counts)


def elsewhere(extent: Floats | None, held: Held) -> list[str]:
    """A remark, if the extent is far from every demand and feed that the city has in use."""
    if extent is None:
        return []
    known: dict[Data, Floats | None] = {}
    known.update((data, extent_of_feeds(feeds)) for data, feeds in held.feeds_by_data.items())
    known.update((data, extent_of_flows(flows)) for data, flows in held.demands.items())
    others = {data: corners for data, corners in known.items() if corners is not None}
    gaps_km = {data: _gap_km(extent, corners) for data, corners in others.items()}
    if not gaps_km or min(gaps_km.values()) <= MOST_GAP_KM:
        return []
    nearest = min(gaps_km, key=lambda data: gaps_km[data])
    middles = (corners.mean(axis=0, keepdims=True) for corners in (extent, others[nearest]))
    away = length(float(distance_km(*middles)[0]), in_miles=held.in_miles)
    return [
        f'This lies about {away} from "{nearest}", the nearest data that {held.city} has in use. '
        "Is it another city's, or in another coordinate system?"
    ]


def _gap_km(one: Floats, other: Floats) -> float:
    in_other = one.mean(axis=0, keepdims=True).clip(*other)
    return float(distance_km(in_other.clip(*one), in_other)[0])


def other_clocks(feeds: Sequence[Feed], date: datetime.date, held: Held) -> list[str]:
    """What a run will say of time zones, once these feeds are in use beside the others."""
    kept = (others for data, others in held.feeds_by_data.items() if data != held.replaced)
    return clock_warnings([*feeds, *(feed for others in kept for feed in others)], date)


def same_feeds(feeds: Sequence[Feed], held: Held) -> list[CityData]:
    """The feeds in use that serve mostly the same stops, with buses or else with other modes."""
    by_bus = bool(len(_served_stops(feeds, by_bus=True)))
    stops = _served_stops(feeds, by_bus)
    return [
        data
        for data, others in held.feeds_by_data.items()
        if data != held.replaced
        and _shared_stops(stops, _served_stops(others, by_bus)) >= SAME_FEED_SHARE
    ]


def _served_stops(feeds: Sequence[Feed], by_bus: bool) -> Floats:
    points = []
    for feed in feeds:
        is_bus = np.array([route.is_bus for route in feed.routes])
        is_wanted = np.repeat(
            is_bus[feed.courses.route] == by_bus, np.diff(feed.courses.first_call)
        )
        points.append(feed.stops.points[np.unique(feed.courses.stop[is_wanted])])
    return np.concatenate(points)


def _shared_stops(one: Floats, other: Floats) -> float:
    """The lesser of the shares of each set's stops that are at a stop of the other."""
    if not len(one) or not len(other):
        return 0
    km_per_degree = KM_PER_DEGREE * np.array([np.cos(np.radians(one[0, 1])), 1])
    one, other = one * km_per_degree, other * km_per_degree
    return min(
        float(np.mean(KDTree(among).query(stops)[0] <= SAME_STOP_KM))
        for stops, among in ((one, other), (other, one))
    )
