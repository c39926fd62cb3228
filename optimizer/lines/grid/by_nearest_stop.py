"""The best built grid for riders who use their nearest stop.

Their routes do not depend on the headways. So each layout is ridden once, and its best headways
for any caps are then a knapsack problem.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from demand.arrays import Ints
from optimizer.assess.assessor import cap_problems
from optimizer.case import Case
from optimizer.grid.drawing.as_network import as_network, nearest_stop_ridership
from optimizer.grid.drawing.build import CAPS, CannotBuildError, DrawnGrid, build, costed, ridden
from optimizer.grid.drawing.headways import HeadwayTables, headway_tables
from optimizer.grid.drawing.warnings import problem_with
from optimizer.grid.preparation import GridDemand
from optimizer.grid.solve import Solution
from optimizer.headways.gains import Outcome
from optimizer.headways.rounding import Options
from optimizer.lines.grid import designs as ladder
from optimizer.lines.grid.fitted import Fitted
from optimizer.lines.grid.trimming import trimmed_layout
from optimizer.problem.objective import Aim
from optimizer.scenario import Scenario
from transit.running import Usage, total_usage

# These rules put no cost on a trip with no route, so a layout may not win by losing more than this.
MORE_UNSERVED_SHARE = 0.001
# Trimming is for ends that few ride, and not a way to have everyone walk.
MOST_MORE_WALKING = 1.2
# With no cap, the model's own design stands unless another network is clearly better.
CLEARLY_BETTER = 0.008
SMALL_GRID_CROSSINGS = 2500


@dataclass(frozen=True, eq=False)
class Candidate:
    """A layout with its riders, and the choices for its headways. `group` is each line's."""

    grid: DrawnGrid
    lines_drawn: int
    tables: HeadwayTables
    group: Ints
    options: Options
    fixed_hr: float
    fault: float


def fit_by_nearest_stop(case: Case, aim: Aim, solution: Solution) -> Fitted:
    scenario, demand = case.scenario, case.grid_demand
    kept = total_usage(case.kept.routes, scenario.costing.operations) if case.kept else Usage()
    own_aim = aim.less(kept)
    if aim.caps or solution.design is None or solution.cost is None:
        grid, lines_drawn = _searched(demand, scenario, own_aim, solution)
    else:
        grid, lines_drawn = _uncapped(demand, scenario, own_aim, solution)

    network = as_network(grid.layout, grid.lines, grid.schedule.headway_hr, demand.site.area)
    network = network.joined(case.kept) if case.kept else network
    usage = total_usage(network.routes, scenario.costing.operations)
    ridership = nearest_stop_ridership(grid, network, demand, scenario.parameters)
    problems = [problem_with(name, grid.used[name]) for name in grid.broken if name not in CAPS]
    return Fitted(
        outcome=Outcome(network, ridership, usage),
        lines=len(grid.lines),
        problems=problems + cap_problems(usage, aim),
        leanest=usage if aim.over(usage) else None,
        lines_left_out=lines_drawn - len(grid.lines),
        layout=grid.layout,
    )


def _uncapped(
    demand: GridDemand, scenario: Scenario, aim: Aim, solution: Solution
) -> tuple[DrawnGrid, int]:
    assert solution.design
    assert solution.cost
    drawn = build(solution.design, solution.cost, demand, scenario)
    own = _trimmed(drawn, demand, scenario)
    if scenario.network.kind == "homogeneous":
        own = _scheduled(_candidate(own, 0, demand, scenario, aim), demand, scenario)
    # A baseline's network shows its own design, and a large grid is too even to gain.
    if solution.starts or drawn.layout.lattice.crossings.size > SMALL_GRID_CROSSINGS:
        return own, len(drawn.lines)
    found, lines_drawn = _searched(demand, scenario, aim, solution)
    is_cheaper = found.cost.total_cost_hr < (1 - CLEARLY_BETTER) * own.cost.total_cost_hr
    if not found.broken and (is_cheaper or own.broken):
        return found, lines_drawn
    return own, len(drawn.lines)


def _searched(
    demand: GridDemand, scenario: Scenario, aim: Aim, solution: Solution
) -> tuple[DrawnGrid, int]:
    def step_at(rung: ladder.Rung) -> ladder.Step[list[Candidate]] | None:
        grids = _grids_of(demand, rung)
        if not grids:
            return None
        found = [_candidate(grid, len(grids[0].lines), demand, scenario, aim) for grid in grids]
        sound = [own for own in found if not own.fault]
        return ladder.Step(
            built=found,
            estimate_hr=min(
                (own.fixed_hr + own.options.lower_bound for own in sound), default=np.inf
            ),
            uncapped_hr=min(own.fixed_hr + own.options.least_cost for own in found),
        )

    steps = ladder.walk(demand.profiles, scenario, aim, step_at)
    candidates = [candidate for step in steps for candidate in step.built]
    if not any(not own.fault for own in candidates) and solution.design and solution.cost:
        # The model's optimum for these very caps may yet be repaired into something sound.
        grid = build(solution.design, solution.cost, demand, scenario)
        candidates.append(_candidate(grid, len(grid.lines), demand, scenario, aim))
    if not candidates:
        raise CannotBuildError("The design has too few lines to connect any of the trips.")
    return _best(candidates, demand, scenario, aim)


def _best(
    candidates: list[Candidate], demand: GridDemand, scenario: Scenario, aim: Aim
) -> tuple[DrawnGrid, int]:
    """The knapsack is solved only for layouts whose bound leaves them a chance."""
    least = min((own.fault, own.options.over_caps) for own in candidates)
    bounds = {
        own: own.fixed_hr + own.options.lower_bound
        for own in candidates
        if (own.fault, own.options.over_caps) == least
    }
    best, best_hr = None, np.inf
    for candidate in sorted(bounds, key=lambda own: bounds[own]):
        if best is not None and bounds[candidate] >= best_hr:
            break
        grid = _scheduled(candidate, demand, scenario)
        score_hr = (
            sum(vars(grid.cost.passengers).values()) + aim.hr_per_money * grid.cost.cost_per_hr
        )
        if score_hr < best_hr:
            best, best_hr = (grid, candidate.lines_drawn), score_hr
    assert best
    return best


@lru_cache(maxsize=128)
def _grids_of(demand: GridDemand, rung: ladder.Rung) -> list[DrawnGrid]:
    """As drawn, and then as trimmed if that pays at the rung's prices."""
    try:
        drawn = build(rung.design, rung.cost, demand, rung.scenario)
    except CannotBuildError:
        return []
    trimmed = _trimmed(drawn, demand, rung.scenario)
    return [drawn] if trimmed is drawn else [drawn, trimmed]


def _trimmed(grid: DrawnGrid, demand: GridDemand, scenario: Scenario) -> DrawnGrid:
    # A widest spacing promises lines to all the land, however few ride them.
    if scenario.limits.max_spacing_km or (layout := trimmed_layout(grid, scenario)) is None:
        return grid
    try:
        shorter = ridden(layout, demand, scenario)
    except CannotBuildError:
        return grid
    lost = max(shorter.ridership.unserved - grid.ridership.unserved, 0) * demand.scale
    saved_hr = grid.cost.total_cost_hr - shorter.cost.total_cost_hr
    is_better = (
        saved_hr > lost * scenario.riding.give_up_min / 60
        and shorter.broken.keys() <= grid.broken.keys()
        and shorter.ridership.walk_km <= MOST_MORE_WALKING * grid.ridership.walk_km
        and _lost_share(shorter, demand) <= max(_lost_share(grid, demand), MORE_UNSERVED_SHARE)
    )
    return shorter if is_better else grid


def _lost_share(grid: DrawnGrid, demand: GridDemand) -> float:
    """Of the trips that ride in the model, those that have no route on these lines."""
    trips = demand.profiles.trips
    return (grid.ridership.unserved * demand.scale - trips.unserved) / trips.riding


def _candidate(
    grid: DrawnGrid, lines_drawn: int, demand: GridDemand, scenario: Scenario, aim: Aim
) -> Candidate:
    tables, lines = headway_tables(grid.lines, scenario), grid.lines
    group = np.arange(len(lines))
    if scenario.network.kind == "homogeneous":
        _, group = np.unique([line.axis for line in lines], return_inverse=True)
    starts = np.flatnonzero(np.diff(group, prepend=-1))

    cycle_hr = np.array([[line.cycle_hr] for line in lines])
    uses = {
        "fleet": tables.buses,
        "buses_in_service": cycle_hr / tables.headway_hr,
        "vehicle_hr": (cycle_hr - scenario.parameters.layover_min / 30) / tables.headway_hr,
        "cost_per_hr": tables.cost_per_hr,
    }
    cost_hr = np.where(
        tables.has_room, tables.wait_hr + aim.hr_per_money * tables.cost_per_hr, np.inf
    )
    capped = np.array([uses[name] for name in aim.caps]).reshape(-1, *cost_hr.shape)
    options = Options(
        cost=np.add.reduceat(cost_hr, starts),
        uses=np.add.reduceat(capped, starts, axis=1),
        room=np.array(list(aim.caps.values()), float),
    )
    hours = grid.cost.passengers
    fault = sum(share for name, share in grid.broken.items() if name not in CAPS)
    fault += max(_lost_share(grid, demand) - MORE_UNSERVED_SHARE, 0)
    fixed_hr = hours.access_hr + hours.ride_hr + hours.transfer_hr
    return Candidate(grid, lines_drawn, tables, group, options, fixed_hr, fault)


def _scheduled(candidate: Candidate, demand: GridDemand, scenario: Scenario) -> DrawnGrid:
    grid, timetable = (
        candidate.grid,
        candidate.tables.schedule(candidate.options.best()[candidate.group]),
    )
    return costed(grid.layout, grid.ridership, grid.lines, timetable, demand.scale, scenario)
