"""The limits that are about people: no group loses access, and enough residents are near a stop."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Floats, Matrix, matrix, sum_by
from demand.errors import SettingsError
from optimizer.case import Case
from transit.network import Network, Pattern, Stops
from transit.people.access import REACH_MIN, jobs_reached, quickest_engine, quickest_min
from transit.people.population import Commutes, Population
from transit.ridership import NEAR_KM
from transit.riding.rules import RidingRules
from transit.riding.walks import pairs_within

if TYPE_CHECKING:
    from transit.riding.engine import Engine

SEARCH_HOMES, SEARCH_WORKPLACES = 512, 192
# Smaller than anything that a report could show.
SLACK = 1e-6


def has_promises(case: Case) -> bool:
    limits = case.scenario.limits
    return bool(limits.no_group_loses_access or limits.min_residents_near_stop_percent)


class Promises:
    """Holds any patterns between these stops to them. A search uses fewer points, of its own."""

    def __init__(self, case: Case, stops: Stops, *, for_search: bool = False) -> None:
        self.limits, self.rules = case.scenario.limits, case.scenario.riding_rules
        self.stops, self.population = stops, _population(case)
        self._today, self._is_for_search = case.today, for_search

    def shortfall(self, patterns: Sequence[Pattern], room: float = 0) -> float:
        """Zero if both are kept. `room` asks for that share more access than today's."""
        lacking = max(self._least_near_share - self._near_share(patterns), 0)
        lost = max(room - self._access_change(patterns).min(), 0) if self._holds_access else 0
        return float(lacking + lost) if lacking + lost > SLACK else 0.0

    def problems(self, patterns: Sequence[Pattern]) -> list[str]:
        problems = []
        if (near := self._near_share(patterns)) < self._least_near_share - SLACK:
            problems.append(
                f"{near:.1%} of residents live within {1000 * NEAR_KM[0]:.0f} m of a stop, under "
                f"the limit of {self._least_near_share:.1%}."
            )
        if self._holds_access and (change := self._access_change(patterns)).min() < -SLACK:
            cohort, limit = np.unravel_index(change.argmin(), change.shape)
            who = f'The group "{self.population.groups[cohort - 1]}"' if cohort else "The city"
            problems.append(
                f"{who} loses access: its people reach {-change.min():.1%} fewer jobs within "
                f"{REACH_MIN[limit]} minutes than today."
            )
        return problems

    @property
    def _least_near_share(self) -> float:
        return (self.limits.min_residents_near_stop_percent or 0) / 100

    @property
    def _holds_access(self) -> bool:
        return bool(self.limits.no_group_loses_access)

    def _near_share(self, patterns: Sequence[Pattern]) -> float:
        if not self._least_near_share:
            return 1.0
        is_served = np.zeros(len(self.stops))
        for pattern in patterns:
            is_served[pattern.stops] = 1
        residents = self.population.counts[0]
        return float(residents @ (self._near_stops @ is_served > 0) / residents.sum())

    @cached_property
    def _near_stops(self) -> Matrix:
        """By home and stop."""
        home_km, stops = self.population.home_km, KDTree(self.population.to_km(self.stops.points))
        near = pairs_within(home_km, stops, NEAR_KM[0], self.rules.walk_detour)
        return matrix(np.ones(len(near)), near["i"], near["j"], (len(home_km), len(self.stops)))

    @cached_property
    def _commutes(self) -> Commutes:
        return _for_search(self.population) if self._is_for_search else self.population.commutes

    @cached_property
    def _engine(self) -> "Engine":
        threads = 1 if self._is_for_search else None
        return quickest_engine(self.stops, self._commutes.market, self.rules, threads)

    def _access_change(self, patterns: Sequence[Pattern]) -> Floats:
        """As a share of today's: for all residents and then each group, and by limit."""
        assert self._today
        todays = _todays_access(self._today.network, self.population, self._commutes, self.rules)
        planned = _access(quickest_min(self._engine, patterns), self.population, self._commutes)
        return np.divide(planned - todays, todays, out=np.ones_like(todays), where=todays > 0)


def broken_promises(case: Case, network: Network) -> list[str]:
    return Promises(case, network.stops).problems(network.patterns) if has_promises(case) else []


def _population(case: Case) -> Population:
    holds_access = case.scenario.limits.no_group_loses_access
    name = "no_group_loses_access" if holds_access else "min_residents_near_stop_percent"
    if case.city.people is None:
        raise SettingsError({f"limits.{name}": "needs the city's people. Add them."})
    population = case.population()
    if holds_access and (case.today is None or not len(population.jobs)):
        raise SettingsError({f"limits.{name}": "needs today's feed, and jobs among the people."})
    return population


@lru_cache(maxsize=2)
def _for_search(population: Population) -> Commutes:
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
    homes = commutes.homes
    return np.array([sum_by(homes.of_point, own, len(homes.point_km)) for own in population.counts])
