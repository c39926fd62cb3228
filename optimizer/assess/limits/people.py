"""The limits that are about people: enough residents are near a stop, and no group loses access."""

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from demand.arrays import Floats, sum_by
from demand.errors import SettingsError
from optimizer.assess.assessment import Violation
from optimizer.assess.limits.base import SLACK, NetworkLimit
from optimizer.problem.period import PeriodProblem
from transit.network import Network
from transit.people.access import REACH_MIN, jobs_reached, quickest_engine, quickest_min
from transit.people.population import Commutes, Population
from transit.riding.rules import RidingRules

if TYPE_CHECKING:
    from transit.riding.engine import Engine

SEARCH_HOMES, SEARCH_WORKPLACES = 512, 192
# The search aims at this share more access than today's, since it sees fewer points.
ACCESS_ROOM = 0.02


class ResidentsNearStop(NetworkLimit):
    key = "min_residents_near_stop_percent"
    needs_people = True
    # Held in quiet periods too, it would let no line rest.
    busiest_period_only = True

    def check_network(self, network: Network) -> Violation | None:
        return self.at_least(self.period.homes.percent_served(network))

    def unserved(self, network: Network) -> tuple[Floats, Floats] | None:
        return self.period.homes.unserved(network)


class AccessToJobs(NetworkLimit):
    key = "no_group_loses_access"
    search_work = 0.01
    needs_people = True

    def __init__(self, period: PeriodProblem, *, for_search: bool = False) -> None:
        super().__init__(period, for_search=for_search)
        self.population = period.population()
        if period.today is None or not len(self.population.jobs):
            problem = "needs today's feed, and jobs among the people."
            raise SettingsError({f"limits.{self.key}": problem})
        self._engine: Engine | None = None

    def check_network(self, network: Network) -> Violation | None:
        change = self._access_change(network)
        if (lost := -float(change.min())) <= SLACK:
            return None
        cohort, reach = np.unravel_index(change.argmin(), change.shape)
        group = self.population.groups[cohort - 1] if cohort else None
        return self.violation(lost, group=group, lost_share=lost, reach_min=REACH_MIN[reach])

    def shortfall(self, network: Network) -> float:
        return max(ACCESS_ROOM - float(self._access_change(network).min()), 0)

    def _access_change(self, network: Network) -> Floats:
        """As a share of today's: for all residents and then each group, and by reach."""
        population, rules = self.population, self.period.scenario.riding_rules
        commutes = _pooled(population) if self.for_search else population.commutes
        if self._engine is None or self._engine.stops is not network.stops:
            threads = 1 if self.for_search else None
            self._engine = quickest_engine(network.stops, commutes.market, rules, threads)
        todays = _todays_access(self.period.todays_network, population, commutes, rules)
        planned = _access(quickest_min(self._engine, network.patterns), population, commutes)
        return np.divide(planned - todays, todays, out=np.ones_like(todays), where=todays > 0)


@lru_cache(maxsize=2)
def _pooled(population: Population) -> Commutes:
    return population.pooled(SEARCH_HOMES, SEARCH_WORKPLACES, seed=1)


@lru_cache(maxsize=16)
def _todays_access(
    today: Network, population: Population, commutes: Commutes, rules: RidingRules
) -> Floats:
    minutes = quickest_min(quickest_engine(today.stops, commutes.market, rules), today.patterns)
    return _access(minutes, population, commutes)


def _access(minutes: np.ndarray, population: Population, commutes: Commutes) -> Floats:
    """Jobs reached, summed over the people."""
    return _by_pool(population, commutes) @ jobs_reached(minutes, commutes.jobs).T


@lru_cache(maxsize=4)
def _by_pool(population: Population, commutes: Commutes) -> Floats:
    pool, pools = commutes.homes.of_point, len(commutes.homes.point_km)
    return np.array([sum_by(pool, people, pools) for people in population.counts])
