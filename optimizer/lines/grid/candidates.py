"""A rung of the ladder as a network ridden by choice, trimmed and ready to retime."""

from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from optimizer.assess.assessor import Judge, Verdict
from optimizer.case import Case
from optimizer.grid.cost import TOLERANCE, excess
from optimizer.grid.drawing.as_network import as_network, axis_of, stop_names
from optimizer.grid.drawing.build import PHASES, CannotBuildError, drawn
from optimizer.grid.drawing.layout import Layout
from optimizer.grid.drawing.lines import PREFIXES, empty_lines
from optimizer.grid.drawing.warnings import problem_with
from optimizer.grid.preparation import GridDemand
from optimizer.headways.tuning import Tuner
from optimizer.headways.variables import Lever, lever_of
from optimizer.lines.grid.designs import Rung, rung_at, without_caps
from optimizer.lines.grid.trimming import trimmed_routes
from optimizer.problem.objective import TOTAL_COST, Aim
from optimizer.scenario import Scenario
from optimizer.scenario.menu import allowed_headways_hr
from transit.market import Market
from transit.network import Network, Route

SEARCH_POINTS = 1000
MAX_STOPS = 40_000
# The rest of the limit on stranded trips is left for longer headways, and for other points.
STRANDING_ROOM = 0.6


@dataclass(frozen=True)
class Footing:
    """All that candidates depend on, by which they are found again. The case only comes along."""

    demand: GridDemand
    uncapped: Scenario
    market: Market
    today: Network | None
    case: Case = field(compare=False)

    @classmethod
    def of(cls, case: Case) -> "Footing":
        today = case.today.network if case.today else None
        return cls(case.grid_demand, without_caps(case.scenario), case.market, today, case)

    def searching(self) -> Judge:
        return Judge(self.case, self.case.search_market(SEARCH_POINTS), ample=_ample(self))

    def reporting(self) -> Judge:
        return Judge(self.case, self.market, ample=_ample(self))


@dataclass(frozen=True, eq=False)
class Candidate:
    """A grid at its design's headways, with the routes that it must keep, and its riders."""

    verdict: Verdict
    lines: int
    lines_drawn: int
    levers: list[Lever]
    spacing_problems: list[str]


def grid_of(demand: GridDemand, rung: Rung) -> tuple[Network, Layout] | None:
    """Its lines as drawn, at the nearest allowed headways to the design's."""
    try:
        layout = drawn(rung.design, demand.profiles, rung.scenario, PHASES[0])
    except CannotBuildError:
        return None
    lines = empty_lines(layout, rung.scenario.parameters)
    if not lines or layout.lattice.crossings.sum() > MAX_STOPS:
        return None
    menu_hr = allowed_headways_hr(rung.scenario)
    wanted_hr = np.array([[line.design_headway_hr] for line in lines])
    headways_hr = menu_hr[np.abs(np.log(menu_hr / wanted_hr)).argmin(axis=1)]
    return as_network(layout, lines, headways_hr, demand.site.area), layout


@lru_cache(maxsize=4)
def _ample(footing: Footing) -> Network | None:
    rung = None if footing.today else rung_at(footing.demand.profiles, footing.uncapped, 0)
    found = rung and grid_of(footing.demand, rung)
    return found[0] if found else None


@lru_cache(maxsize=96)
def candidate_of(footing: Footing, rung: Rung) -> Candidate | None:
    if (found := grid_of(footing.demand, rung)) is None:
        return None
    (grid, layout), case, scenario = found, footing.case, rung.scenario
    judge, aim = footing.searching(), Aim(TOTAL_COST, {}, scenario.parameters.value_of_time_per_hr)
    verdict, count = judge.judge(_with_kept(grid, case), aim), len(grid.routes)
    # A widest spacing promises lines to all the land, however few ride them.
    if not scenario.limits.max_spacing_km:
        verdict, count = _trimmed(grid, verdict, scenario, judge, aim)

    spacings_km = layout.spacings_km
    over = excess(spacings_km, scenario.parameters, scenario.limits)
    problems = [problem_with(name, spacings_km[name]) for name in over if over[name] > TOLERANCE]
    levers = grid_levers(verdict.network, count, scenario)
    return Candidate(without_trip_times(verdict), count, len(grid.routes), levers, problems)


def _trimmed(
    grid: Network, verdict: Verdict, scenario: Scenario, judge: Judge, aim: Aim
) -> tuple[Verdict, int]:
    """Where trimming strands too many, it is tried again as if buses were cheaper."""
    count, riders = len(grid.routes), verdict.ridership
    for thrift in (1, 2, 6):
        value_of_time = thrift * scenario.parameters.value_of_time_per_hr
        priced = scenario.changed("parameters", value_of_time_per_hr=value_of_time)
        if routes := trimmed_routes(verdict.network, count, riders, priced):
            shorter = judge.judge(_with_kept(_renamed(grid, routes), judge.case), aim)
            if shorter.score_hr < verdict.score_hr and shorter.stranded_share <= max(
                verdict.stranded_share, STRANDING_ROOM * scenario.limits.max_stranded_percent / 100
            ):
                return shorter, len(routes)
    return verdict, count


@lru_cache(maxsize=96)
def leanest_of(footing: Footing, candidate: Candidate) -> Verdict:
    """On the reported market, and whatever the caps."""
    aim = Aim(TOTAL_COST, {}, footing.uncapped.parameters.value_of_time_per_hr)
    tuner = Tuner(candidate.verdict.network, candidate.levers, aim, footing.searching())
    return without_trip_times(tuner.leanest(candidate.verdict, footing.reporting()))


def without_trip_times(verdict: Verdict) -> Verdict:
    """They are large, and a verdict that is kept for later does not need them."""
    return replace(verdict, ridership=replace(verdict.ridership, trip_times=None))


def _with_kept(grid: Network, case: Case) -> Network:
    return grid.joined(case.kept) if case.kept else grid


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


def grid_levers(network: Network, lines: int, scenario: Scenario) -> list[Lever]:
    groups = [[number] for number in range(lines)]
    if scenario.network.kind == "homogeneous":
        axes = [axis_of(route) for route in network.routes[:lines]]
        groups = [[n for n in range(lines) if axes[n] == axis] for axis in sorted(set(axes))]
    menu_min = 60 * allowed_headways_hr(scenario)
    return [lever_of(network, group, menu_min, scenario.costing.operations) for group in groups]
