"""A period's part of a plan: the lines that may run in it, and who judges them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optimizer.assess.assessor import Judge, Verdict
from optimizer.grid.drawing.as_network import nearest_stop_ridership
from optimizer.grid.drawing.build import ridden
from optimizer.grid.drawing.layout import Layout
from optimizer.headways.variables import Lever
from optimizer.problem.objective import Aim
from optimizer.week.cases import PeriodCase
from transit.network import Network
from transit.ridership import Ridership

# Enough to share the week's buses out by. Each period is then tuned on the usual number.
SHARING_POINTS = 800


@dataclass(frozen=True, eq=False)
class Judges:
    """Two on points of the search's own, the first of them quick, and one on the reported ones."""

    sharing: Judge
    searching: Judge
    reporting: Judge

    @classmethod
    def by_choice(cls, case: PeriodCase, ample: Network) -> "Judges":
        markets = case.search_market(SHARING_POINTS), case.search_market(), case.market
        return cls(*(Judge(case, market, ample=ample) for market in markets))

    @classmethod
    def by_nearest_stop(cls, case: PeriodCase, network: Network, layout: Layout) -> "Judges":
        return cls(*[NearestStopJudge(case, network, layout)] * 3)


@dataclass(frozen=True, eq=False)
class Shift:
    """By id, the lines in `may_rest` need not run, and those in `resting` do not.

    `may_stay` is for today's routes, whose own headways are allowed whatever the menu.
    """

    case: PeriodCase
    lines: Network
    levers_of: Callable[[Network], list[Lever]]
    judges: Judges
    may_rest: frozenset[str] = frozenset()
    may_stay: bool = False
    resting: tuple[str, ...] = ()

    @cached_property
    def network(self) -> Network:
        return self.lines.with_routes(
            own for own in self.lines.routes if own.id not in self.resting
        )

    @cached_property
    def levers(self) -> list[Lever]:
        return self.levers_of(self.network)

    def without(self, route_id: str) -> "Shift":
        return replace(self, resting=(*self.resting, route_id))

    def woken(self, count: int) -> "Shift":
        """With the lines that went to rest last running again."""
        return replace(self, resting=self.resting[:-count])


class NearestStopJudge(Judge):
    """These riders keep to their routes, so one ride of the layout does for any headways."""

    def __init__(self, case: PeriodCase, network: Network, layout: Layout) -> None:
        self.case, self.operations = case, case.scenario.costing.operations
        self.served_before, self.todays_peaks = None, {}
        demand = case.grid_demand
        grid = ridden(layout, demand, case.scenario)
        self._riders = nearest_stop_ridership(grid, network, demand, case.scenario.parameters)

    def judge(self, network: Network, aim: Aim, ridership: Ridership | None = None) -> Verdict:
        riders = self._riders
        boardings = np.array([own.sum() for own in riders.boardings])
        wait_min = 30 * boardings / [own.departures_per_hr for own in network.patterns]
        retimed = replace(
            riders,
            wait_min=float(wait_min.sum()),
            weighted_min=riders.weighted_min - riders.wait_min + float(wait_min.sum()),
            gain_min=wait_min,
        )
        return super().judge(network, aim, retimed)

    def shortfall(self, network: Network) -> float:
        return 0.0
