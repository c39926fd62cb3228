"""The walks that the rules allow, for a market whose riders keep to its streets."""

from functools import lru_cache

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from demand.arrays import Floats
from transit.market import Market
from transit.riding.batches import Batches, batched
from transit.riding.rules import RidingRules
from transit.riding.walks import SLACK_KM, Links, Walks, links_of, pairs_within
from transit.streets.model import Streets
from transit.streets.walking import footways_of

# The kernels multiply minutes by no trips at all, which infinity would not survive.
NO_WALK_MIN = 1e6


def street_walks(stop_km: Floats, market: Market, streets: Streets, rules: RidingRules) -> Walks:
    stops = KDTree(_on(streets, market, stop_km))

    def within(points_km: Floats, longest_km: float) -> Links:
        return street_links(_on(streets, market, points_km), stops, longest_km, rules, streets)

    return Walks(
        stop_count=len(stop_km),
        access=within(market.origin_km, rules.max_walk_km),
        egress=within(market.destination_km, rules.max_walk_km),
        transfers=within(stop_km, rules.max_transfer_km),
    )


def street_links(
    source_km: Floats, stops: KDTree, longest_km: float, rules: RidingRules, streets: Streets
) -> Links:
    """Points are in the streets' own kilometres."""
    near = pairs_within(source_km, stops, longest_km, detour=1)
    near = near[np.argsort(near["i"], kind="stable")]
    walk_km = footways_of(streets).walks_km(
        source_km, stops.data, (near["i"], near["j"]), longest_km, rules.walk_detour
    )
    fits = walk_km <= longest_km + SLACK_KM
    return links_of(near["i"][fits], near["j"][fits], walk_km[fits], len(source_km), rules)


@lru_cache(maxsize=4)
def street_batches(market: Market, streets: Streets, rules: RidingRules) -> Batches:
    """Only a walk that somebody would not give up on needs finding."""
    origin_km = _on(streets, market, market.origin_km)
    destination_km = _on(streets, market, market.destination_km)
    longest_km = rules.give_up_min / rules.weighted_min_per_km
    origin, destination = np.nonzero(cdist(origin_km, destination_km) <= longest_km)
    walk_km = footways_of(streets).walks_km(
        origin_km, destination_km, (origin, destination), longest_km, rules.walk_detour
    )
    on_foot_min = np.full(market.trips.shape, NO_WALK_MIN)
    on_foot_min[origin, destination] = np.minimum(walk_km * rules.weighted_min_per_km, NO_WALK_MIN)
    return Batches(batched(market.trips), batched(on_foot_min))


def nearest_walk_km(links: Links, rules: RidingRules) -> Floats:
    """By source. Infinite for one with no stop within its longest walk."""
    walk_min = np.append(links.walk_min, np.inf)[links.first[:-1]]
    return np.where(np.diff(links.first) > 0, walk_min / rules.weighted_min_per_km, np.inf)


def _on(streets: Streets, market: Market, points_km: Floats) -> Floats:
    return streets.to_km(market.to_map(points_km))
