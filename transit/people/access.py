"""How many jobs can be reached from each home, and how near each point is to service."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Floats, Ints
from transit.market import Market
from transit.network import Network, Pattern, Stops
from transit.riding.rules import RidingRules

if TYPE_CHECKING:
    from transit.riding.engine import Engine

REACH_MIN = (30, 45, 60)
FREQUENT_MIN = 15
# Times are summed in single precision, so a trip of just 30 minutes can come out a hair over.
SLACK = 1e-5


def quickest_engine(
    stops: Stops, market: Market, rules: RidingRules, threads: int | None = None
) -> "Engine":
    """Its weighted minutes are real ones: walking counts once, and a transfer has no penalty."""
    from transit.riding.engine import Engine

    by_the_clock = replace(
        rules, walk_weight=1, transfer_penalty_min=0, give_up_min=2 * max(REACH_MIN)
    )
    return Engine(stops, market, by_the_clock, threads)


def quickest_min(engine: "Engine", patterns: Sequence[Pattern]) -> np.ndarray:
    """By origin and destination."""
    times = engine.ride(patterns).trip_times
    assert times
    return times.weighted_min


def jobs_reached(minutes: np.ndarray, jobs: Floats) -> Floats:
    """By limit of `REACH_MIN`, and then by origin."""
    return np.array([(minutes <= limit * (1 + SLACK)) @ jobs for limit in REACH_MIN])


def frequent_stops(network: Network) -> Ints:
    """Buses count together if they go on to the same stop, or are one route in one direction."""
    per_hr: dict[tuple[int, object], float] = defaultdict(float)
    for route in network.routes:
        for pattern in route.patterns:
            stops = pattern.stops.tolist()
            ways = {(stop, (route.id, pattern.direction)) for stop in stops}
            for way in ways | set(pairwise(stops)):
                per_hr[way] += pattern.departures_per_hr
    often = {
        stop for (stop, _), count in per_hr.items() if count * FREQUENT_MIN >= 60 * (1 - SLACK)
    }
    return np.array(sorted(often), int)


def walk_km(points_km: Floats, stop_km: Floats, rules: RidingRules) -> Floats:
    """To the nearest of these stops. Infinite if there is none."""
    if not len(stop_km) or not len(points_km):
        return np.full(len(points_km), np.inf)
    return rules.walk_detour * KDTree(stop_km).query(points_km)[0]
