"""The limit that keeps today's counted riders near a stop."""

from demand.arrays import Mask
from demand.errors import SettingsError
from optimizer.assess.assessment import Violation
from optimizer.assess.limits.base import SLACK, NetworkLimit
from optimizer.problem.period import PeriodProblem
from optimizer.scenario import Scenario
from transit.network import Network

USUAL_PERCENT = 2.0
# The search aims at this share of the limit, since a charge alone would let it end just over.
SEARCH_ROOM = 0.9


class RidersLeftBehind(NetworkLimit):
    key = "max_riders_left_percent"
    # Held in quiet periods too, it would let no line rest.
    busiest_period_only = True

    @classmethod
    def value_in(cls, scenario: Scenario) -> float | None:
        stated = scenario.limits.max_riders_left_percent
        return USUAL_PERCENT if stated is None and scenario.demand.from_boardings else stated

    @classmethod
    def is_set_in(cls, scenario: Scenario) -> bool:
        """Zero is a limit too."""
        return cls.value_in(scenario) is not None

    def __init__(self, period: PeriodProblem, *, for_search: bool = False) -> None:
        super().__init__(period, for_search=for_search)
        scenario, self.places = period.scenario, period.counted_places
        if self.places is None and scenario.limits.max_riders_left_percent is not None:
            problem = "needs today's feed, and boardings that were counted by stop. Add them."
            raise SettingsError({f"limits.{self.key}": problem})
        if self.places is None:
            return
        self._all_day = self.places.are_near(period.todays_whole_day)
        self._in_period = self.places.are_near(period.serving_today)
        self._at_stake = self._all_day if scenario.replaces_all_routes else self._in_period

    def _left_percent(self, network: Network, at_stake: Mask) -> float:
        assert self.places
        boardings = self.places.boardings
        left = boardings[at_stake & ~self.places.are_near(network)].sum()
        return 100 * float(left / (boardings[self._all_day].sum() or 1))

    def check_network(self, network: Network) -> Violation | None:
        if self.places is None:
            return None
        # Where a search ends with today's routes, those of the other hours stay too.
        ids = [{route.id for route in n.routes} for n in (network, self.period.todays_network)]
        found = self._left_percent(network, self._in_period if ids[0] == ids[1] else self._at_stake)
        over = (found - self.allowed) / 100
        return self.violation(over, found=found) if over > SLACK else None

    def shortfall(self, network: Network) -> float:
        if self.places is None:
            return 0.0
        return (
            max(self._left_percent(network, self._at_stake) - SEARCH_ROOM * self.allowed, 0) / 100
        )
