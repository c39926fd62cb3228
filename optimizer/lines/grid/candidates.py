"""One of the model's designs as a network: ridden by choice, trimmed, and ready for headways."""

import threading
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
from cachetools import LRUCache, cached

from optimizer.assess.assessment import Assessment, Violation
from optimizer.assess.assessor import Assessor, Assessors
from optimizer.grid.drawing.as_network import as_network, axis_of, stop_names
from optimizer.grid.drawing.build import PHASES, CannotBuildError, drawn
from optimizer.grid.drawing.layout import Layout
from optimizer.grid.drawing.lines import PREFIXES, empty_lines
from optimizer.grid.preparation import GridDemand
from optimizer.headways.tuning import Tuner
from optimizer.headways.variables import FrequencyVariable, variables_of
from optimizer.lines.grid.design_series import PricedDesign, design_at, without_caps
from optimizer.lines.grid.fitted import headway_groups, spacing_violations
from optimizer.lines.grid.trimming import trimmed_routes
from optimizer.problem.objective import TOTAL_COST, Objective
from optimizer.problem.period import PeriodProblem
from optimizer.scenario import Scenario
from optimizer.scenario.menu import allowed_headways_hr
from optimizer.service_plan import Groups, PeriodPlan
from transit.market import Market
from transit.network import Network, Route

SEARCH_POINTS = 1000
MAX_STOPS = 40_000
# The rest of the limit on stranded trips is left for longer headways, and for other points.
STRANDING_ROOM = 0.6
# A scenario has some 50 candidates. This keeps a dozen planners' in a town, and fewer in a city.
CACHED_STOPS, LEAST_STOPS_CHARGED = 400_000, 500


@dataclass(frozen=True)
class GridInputs:
    """All that candidates depend on, by which they are cached. `period` is no part of that key."""

    demand: GridDemand
    uncapped: Scenario
    market: Market
    today: Network | None
    period: PeriodProblem = field(compare=False)

    @classmethod
    def of(cls, period: PeriodProblem) -> "GridInputs":
        today = period.today.network if period.today else None
        return cls(period.grid_demand, without_caps(period.scenario), period.market, today, period)

    def searching(self) -> Assessor:
        return Assessor(self.period, SEARCH_POINTS, _ample(self))

    def reporting(self) -> Assessor:
        return Assessor(self.period, ample=_ample(self))

    def plan_of(self, network: Network, groups: Groups) -> PeriodPlan:
        return PeriodPlan(
            self.period, network, Assessors.by_choice(self.period, _ample(self)), groups
        )

    @property
    def uncapped_objective(self) -> Objective:
        return Objective(TOTAL_COST, {}, self.uncapped.parameters.value_of_time_per_hr)


@dataclass(frozen=True, eq=False)
class Candidate:
    """A grid at its design's headways, with the routes that it must keep, and its riders."""

    assessment: Assessment
    groups: Groups
    variables: list[FrequencyVariable]
    lines_left_out: int
    spacing_violations: tuple[Violation, ...]


def grid_of(demand: GridDemand, priced: PricedDesign) -> tuple[Network, Layout] | None:
    """Its lines as drawn, at the nearest allowed headways to the design's."""
    try:
        layout = drawn(priced.design, demand.profiles, priced.scenario, PHASES[0])
    except CannotBuildError:
        return None
    lines = empty_lines(layout, priced.scenario.parameters)
    if not lines or layout.lattice.crossings.sum() > MAX_STOPS:
        return None
    menu_hr = allowed_headways_hr(priced.scenario)
    wanted_hr = np.array([[line.design_headway_hr] for line in lines])
    headways_hr = menu_hr[np.abs(np.log(menu_hr / wanted_hr)).argmin(axis=1)]
    return as_network(layout, lines, headways_hr, demand.site.area), layout


@lru_cache(maxsize=16)
def _ample(inputs: GridInputs) -> Network | None:
    priced = None if inputs.today else design_at(inputs.demand.profiles, inputs.uncapped, 0)
    found = priced and grid_of(inputs.demand, priced)
    return found[0] if found else None


def _stops_of(found: Candidate | Assessment | None) -> int:
    assessment = found.assessment if isinstance(found, Candidate) else found
    return max(len(assessment.network.stops) if assessment else 0, LEAST_STOPS_CHARGED)


@cached(LRUCache(CACHED_STOPS, getsizeof=_stops_of), lock=threading.Lock())
def candidate_of(inputs: GridInputs, priced: PricedDesign) -> Candidate | None:
    if (found := grid_of(inputs.demand, priced)) is None:
        return None
    (grid, layout), period, scenario = found, inputs.period, priced.scenario
    assessor, objective = (
        inputs.searching(),
        Objective(TOTAL_COST, {}, scenario.parameters.value_of_time_per_hr),
    )
    assessment, count = assessor.assess(_with_kept(grid, period), objective), len(grid.routes)
    # A widest spacing promises lines to all the land, however few ride them.
    if not scenario.limits.max_spacing_km:
        assessment, count = _trimmed(grid, assessment, scenario, assessor, objective)

    groups = headway_groups(assessment.network.routes[:count], scenario)
    return Candidate(
        assessment=without_trip_times(assessment),
        groups=groups,
        variables=variables_of(inputs.plan_of(assessment.network, groups)),
        lines_left_out=len(grid.routes) - count,
        spacing_violations=spacing_violations(layout, scenario),
    )


def _trimmed(
    grid: Network,
    assessment: Assessment,
    scenario: Scenario,
    assessor: Assessor,
    objective: Objective,
) -> tuple[Assessment, int]:
    """Where trimming strands too many, it is tried again as if buses were cheaper."""
    count, riders = len(grid.routes), assessment.ridership
    room = STRANDING_ROOM * scenario.limits.max_stranded_percent / 100
    most_stranded = max(assessment.outcome.stranded_share, room)
    for times in (1, 2, 6):
        value_of_time = times * scenario.parameters.value_of_time_per_hr
        priced = scenario.changed("parameters", value_of_time_per_hr=value_of_time)
        if routes := trimmed_routes(assessment.network, count, riders, priced):
            shorter = assessor.assess(
                _with_kept(_renamed(grid, routes), assessor.period), objective
            )
            is_cheaper = shorter.score_hr < assessment.score_hr
            if is_cheaper and shorter.outcome.stranded_share <= most_stranded:
                return shorter, len(routes)
    return assessment, count


@cached(LRUCache(CACHED_STOPS // 4, getsizeof=_stops_of), lock=threading.Lock())
def leanest_of(inputs: GridInputs, candidate: Candidate) -> Assessment:
    """On the reported market, and whatever the caps."""
    tuner = Tuner(
        candidate.assessment.network,
        candidate.variables,
        inputs.uncapped_objective,
        inputs.searching(),
    )
    return without_trip_times(tuner.leanest(candidate.assessment, inputs.reporting()))


def without_trip_times(assessment: Assessment) -> Assessment:
    return Assessment.of(assessment.outcome.without_trip_times(), assessment.objective)


def _with_kept(grid: Network, period: PeriodProblem) -> Network:
    return grid.joined(period.kept) if period.kept else grid


def _renamed(grid: Network, routes: list[Route]) -> Network:
    """Lines and stops are numbered and named afresh, so that none is missing from the series."""
    counts = [0, 0]
    renamed = []
    for route in routes:
        axis = axis_of(route)
        counts[axis] += 1
        name = f"{PREFIXES[axis]}{counts[axis]}"
        renamed.append(replace(route, id=name, name=name))
    shorter = grid.with_routes(renamed).without_idle_stops()
    ids = [str(number) for number in range(len(shorter.stops))]
    names = stop_names(shorter.routes, len(ids))
    return replace(shorter, stops=replace(shorter.stops, ids=ids, names=names))
