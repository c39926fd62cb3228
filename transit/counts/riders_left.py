"""The counted boardings that a network leaves far from any stop."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Floats, Mask, Matrix, matrix, sum_by
from demand.counts.model import NOT_GIVEN, Boardings
from transit.counts.matching import FeedStops, matched_stops
from transit.gtfs.feed import Feed
from transit.network import Network, Stops

# In a straight line.
NEAR_KM = 0.4


@dataclass(frozen=True, eq=False)
class CountedPlaces:
    """The counted stops that have a position and any boardings."""

    names: list[str]
    points: Floats
    boardings: Floats
    feed_stops: FeedStops

    def are_near(self, network: Network) -> Mask:
        is_served = np.bincount(network.served_stops, minlength=len(network.stops))
        return _near_stops(self, network.stops) @ is_served > 0

    def nearest_km(self, stop_points: Floats) -> Floats:
        to_km = self.feed_stops.to_km
        return KDTree(to_km(stop_points)).query(to_km(self.points))[0]


@lru_cache(maxsize=4)
def counted_places(counts: Boardings, feeds: tuple[Feed, ...], day: int) -> CountedPlaces | None:
    """None for counts that are not by stop."""
    rows, matches = counts.on(day), matched_stops(counts, feeds)
    rows = rows.only(rows.stop != NOT_GIVEN)
    boardings = sum_by(rows.stop, rows.ons, len(counts.stops))
    used = np.flatnonzero(np.isfinite(matches.points[:, 0]) & (boardings > 0))
    if not len(used):
        return None
    names = [
        matches.feed_stops.names[matches.first[n]] if matches.stops[n] else str(counts.stops[n])
        for n in used
    ]
    return CountedPlaces(names, matches.points[used], boardings[used], matches.feed_stops)


@lru_cache(maxsize=4)
def _near_stops(places: CountedPlaces, stops: Stops) -> Matrix:
    """`[place, stop]` is 1 where the stop is near."""
    counted, others = (KDTree(places.feed_stops.to_km(p)) for p in (places.points, stops.points))
    near = counted.sparse_distance_matrix(others, NEAR_KM, output_type="ndarray")
    return matrix(np.ones(len(near)), near["i"], near["j"], (counted.n, others.n))
