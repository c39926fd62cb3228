"""`Case` as release 0.2 had it, and the functions that took or gave one."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import shapely

from demand.flows import Flows
from optimizer._released.sentences import with_warnings
from optimizer.grid.preparation import GridDemand
from optimizer.plan import solve
from optimizer.problem import demands, files
from optimizer.problem.city import NO_CITY, City
from optimizer.problem.period import PeriodProblem
from optimizer.problem.problem import Problem
from optimizer.problem.today import require_map
from optimizer.result import schema
from optimizer.scenario import Scenario
from reports.notices import Reader, worded
from transit.gtfs.service import Service
from transit.market import MOST_POINTS, Market
from transit.network import Network
from transit.people.population import Population
from transit.ridership import Ridership

if TYPE_CHECKING:
    from transit.roads.roads import Roads

Result = dict[str, Any]


def _of_design_hours(name: str) -> property:
    return property(lambda case: getattr(case._design_hours, name))


@dataclass(frozen=True, eq=False)
class Case:
    """All but `turned` is for the design hours. `aim` and `part_of_week` have no effect."""

    scenario: Scenario
    flows: Flows | None = None
    city: City = NO_CITY
    extra_buses: float = 0
    period_flows: tuple[Flows | None, ...] = ()
    aim: object = None
    part_of_week: str = ""

    site = _of_design_hours("site")
    scale = _of_design_hours("scale")
    grid_demand = _of_design_hours("grid_demand")
    market = _of_design_hours("market")
    roads = _of_design_hours("roads")
    locked = _of_design_hours("locked")
    reaching_beyond = _of_design_hours("reaching_beyond")
    kept = _of_design_hours("kept")
    serving_today = _of_design_hours("serving_today")
    today = _of_design_hours("today")

    def _problem(self) -> Problem:
        return Problem(self.scenario, self.flows, self.city, self.extra_buses, self.period_flows)

    @cached_property
    def _one_hour(self) -> Problem:
        return Problem(self.scenario.for_design_hours(), self.flows, self.city, self.extra_buses)

    @property
    def _design_hours(self) -> PeriodProblem:
        return self._one_hour.busiest_period

    def turned(self) -> "Case":
        return replace(self, scenario=self._problem().turned().scenario)

    def require_map(self, subject: str) -> None:
        require_map(self.scenario, self.flows, subject)

    def required_today(self) -> Service:
        if self.today is None:
            raise self._design_hours.lack_of_feed()
        return self.today

    @property
    def usual_outline(self) -> shapely.Geometry | None:
        return self._one_hour.usual_outline

    @property
    def spread_flows(self) -> Flows | None:
        return self._one_hour.spread_flows

    @property
    def known_flows(self) -> Flows:
        return self._design_hours.site.placed_flows

    def spread(self, flows: Flows) -> Flows:
        return demands.spread(flows, self.city)

    def population(self) -> Population:
        return self._design_hours.population()

    def search_market(self, most_points: int = MOST_POINTS, draw: int = 0) -> Market:
        return self._design_hours.search_market(most_points, draw)

    def ride(self, network: Network, market: Market | None = None) -> Ridership:
        return self._design_hours.ride(network, market)

    def roads_with(self, today: Service | None) -> "Roads":
        return replace(self._design_hours, reference=today).roads


class Loaded(files.Loaded):
    def case(self) -> Case:
        return Case(self.scenario, self.flows, self.city, period_flows=self.period_flows)


def load_scenario(path: Path) -> Loaded:
    return Loaded(**vars(files.load_scenario(path)))


def result_of(case: Case, *, with_gains: bool = True) -> schema.Result:
    return worded(solve(case._problem(), with_prices=with_gains), Reader(knows_keys=True))


@dataclass(frozen=True)
class Plan:
    """`ground` is the demand as the grid model took it, or None where that played no part."""

    ground: GridDemand | None
    result: Result


def make_plan(
    scenario: Scenario,
    flows: Flows | None = None,
    *,
    with_prices: bool = True,
    city: City = NO_CITY,
    period_flows: tuple[Flows | None, ...] = (),
) -> Plan:
    problem = Problem(scenario, flows, city, period_flows=period_flows).turned()
    result = worded(solve(problem, with_prices=with_prices), Reader(knows_keys=True))
    ground = None
    if result.solver:
        ground = with_warnings(problem.busiest_period.grid_demand, problem.scenario)
    return Plan(ground, result.document())
