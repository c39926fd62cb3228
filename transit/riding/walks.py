"""Every walk that the rules allow: to stops, between them, from them, and all the way."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from demand import limits
from demand.arrays import Floats, Ints
from transit.market import Market
from transit.riding.rules import RidingRules

MAX_WALKS = 40_000_000
# Two platforms at one point, or a stop exactly at the limit, must not hang on the last digit.
SLACK_KM = 1e-9


class Links(NamedTuple):
    """From each source to the stops near it, nearest first, in weighted minutes.

    A source's links are numbered from `first[source]` up to `first[source + 1]`.
    """

    first: Ints
    stop: Ints
    walk_min: NDArray[np.float32]

    @property
    def sources(self) -> Ints:
        return np.arange(len(self.first) - 1, dtype=np.int32)


@dataclass(frozen=True, eq=False)
class Walks:
    """The sources of `access` are origins, of `egress` destinations, and of `transfers` stops.

    A stop is among its own transfers, at no distance.
    """

    stop_count: int
    access: Links
    egress: Links
    transfers: Links

    @cached_property
    def origins_by_stop(self) -> Links:
        return by_stop(self.access, self.stop_count)


def by_stop(links: Links, stop_count: int) -> Links:
    """The same links the other way: from each stop, to the sources that it is near."""
    order = np.argsort(links.stop, kind="stable")
    first = np.append(0, np.bincount(links.stop, minlength=stop_count).cumsum())
    source = np.repeat(links.sources, np.diff(links.first))
    return Links(first.astype(np.int32), source[order], links.walk_min[order])


def straight_walks(stop_km: Floats, market: Market, rules: RidingRules) -> Walks:
    stops = KDTree(stop_km)
    return Walks(
        stop_count=len(stop_km),
        access=straight_links(market.origin_km, stops, rules.max_walk_km, rules),
        egress=straight_links(market.destination_km, stops, rules.max_walk_km, rules),
        transfers=straight_links(stop_km, stops, rules.max_transfer_km, rules),
    )


def straight_links(
    source_km: Floats, stops: KDTree, longest_km: float, rules: RidingRules
) -> Links:
    near = pairs_within(source_km, stops, longest_km, rules.walk_detour)
    return links_of(near["i"], near["j"], near["v"] * rules.walk_detour, len(source_km), rules)


def pairs_within(source_km: Floats, stops: KDTree, longest_km: float, detour: float) -> np.ndarray:
    """Records of a source `i`, a stop `j`, and the straight distance `v`."""
    sources, radius_km = KDTree(source_km), longest_km / detour + SLACK_KM
    limits.check_count(
        sources.count_neighbors(stops, radius_km),
        MAX_WALKS,
        "walks to weigh",
        f"A network of {stops.n:,} stops, with walks of up to {longest_km:g} km,",
        "Shorten the longest walk, or space the lines farther apart.",
    )
    return sources.sparse_distance_matrix(stops, radius_km, output_type="ndarray")


def links_of(source: Ints, stop: Ints, walk_km: Floats, sources: int, rules: RidingRules) -> Links:
    walk_min = (walk_km * rules.weighted_min_per_km).astype(np.float32)
    # The bits of a positive float sort as it does, so one key orders by source and then by time.
    order = np.argsort(source.astype(np.int64) << 32 | walk_min.view(np.int32), kind="stable")
    first = np.searchsorted(source[order], np.arange(sources + 1))
    return Links(first.astype(np.int32), stop[order].astype(np.int32), walk_min[order])
