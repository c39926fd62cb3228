"""What one network, and a change from today's, comes to at each home and workplace."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Floats, Mask
from transit.market import Market
from transit.network import Network
from transit.people.access import (
    frequent_stops,
    jobs_reached,
    quickest_engine,
    quickest_min,
    walk_km,
)
from transit.people.population import Population
from transit.ridership import NEAR_KM, TripTimes
from transit.riding.rules import RidingRules

# The demand says nothing of a home that is farther than this from every trip end.
KNOWN_KM = 1.5


@dataclass(frozen=True, eq=False)
class Walks:
    """In km, from each point to the nearest stop with any service, and with frequent service."""

    any_km: Floats
    frequent_km: Floats


@dataclass(frozen=True, eq=False)
class Outcome:
    """`jobs` is by limit of `REACH_MIN` and by home. It is None where no jobs are known."""

    jobs: Floats | None
    homes: Walks
    workplaces: Walks


def outcome_of(network: Network, population: Population, rules: RidingRules) -> Outcome:
    stop_km = population.to_km(network.stops.points)
    served_km, frequent_km = stop_km[network.served_stops], stop_km[frequent_stops(network)]

    def walks(points_km: Floats) -> Walks:
        return Walks(walk_km(points_km, served_km, rules), walk_km(points_km, frequent_km, rules))

    jobs = None
    if len(population.jobs):
        commutes = population.commutes
        minutes = quickest_min(
            quickest_engine(network.stops, commutes.market, rules), network.patterns
        )
        jobs = jobs_reached(minutes, commutes.jobs)[:, commutes.homes.of_point]
    return Outcome(jobs, walks(population.home_km), walks(population.work_km))


def loses_stop(before: Outcome, after: Outcome) -> Mask:
    """By home: it had a stop within the longer of the two walks, and has none."""
    return (before.homes.any_km <= NEAR_KM[-1]) & (after.homes.any_km > NEAR_KM[-1])


def change_at_homes_min(
    population: Population, market: Market, before: TripTimes, after: TripTimes
) -> Floats:
    """The mean change in the trips that start or end nearest to each home. NaN if none is near.

    It is in real minutes. A trip that only one network serves changes by its weighted minutes.
    """
    assert before.real_min is not None
    assert after.real_min is not None
    real_min = after.real_min - before.real_min
    change_min = np.where(np.isnan(real_min), after.weighted_min - before.weighted_min, real_min)

    home_km = market.to_km(np.column_stack(population.projection.to_lonlat(*population.home_km.T)))
    summed_min, trips = np.zeros((2, len(home_km)))
    for axis, end_km in ((1, market.origin_km), (0, market.destination_km)):
        apart_km, end = KDTree(end_km).query(home_km)
        is_near = apart_km <= KNOWN_KM
        summed_min += is_near * (market.trips * change_min).sum(axis=axis, dtype=float)[end]
        trips += is_near * market.trips.sum(axis=axis, dtype=float)[end]
    return np.divide(summed_min, trips, out=np.full(len(trips), np.nan), where=trips > 0)
