"""The best built grid for riders who use their nearest stop.

Their routes do not depend on the headways. So each layout is ridden once, and its best headways
for any caps are then a knapsack problem.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from demand.arrays import Ints
from optimizer.assess.assessor import Assessors
from optimizer.grid.drawing.as_network import as_network, nearest_stop_ridership
from optimizer.grid.drawing.build import CAPS, CannotBuildError, DrawnGrid, build, costed, ridden
from optimizer.grid.drawing.headways import HeadwayTables, headway_tables
from optimizer.grid.preparation import GridDemand
from optimizer.grid.solve import Solution
from optimizer.headways.rounding import Options
from optimizer.lines.grid import design_series
from optimizer.lines.grid.fitted import Fitted, headway_groups, spacing_violations
from optimizer.lines.grid.trimming import trimmed_layout
from optimizer.problem.objective import Objective
from optimizer.problem.period import PeriodProblem
from optimizer.scenario import Scenario
from optimizer.service_plan import PeriodPlan

# These rules put no cost on a trip with no route, so a layout may not win by losing more than this.
MORE_UNSERVED_SHARE = 0.001
# Trimming is for ends that few ride, and not a way to have everyone walk.
MOST_MORE_WALKING = 1.2
# With no cap, the model's own design stands unless another network is clearly better.
CLEARLY_BETTER = 0.008
SMALL_GRID_CROSSINGS = 2500
# Lines that cost this near to what the model says leave no clearly better ones to be found.
AS_MODELLED = 0.005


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

    @property
    def faults(self) -> tuple[float, float]:
        return self.fault, self.options.over_caps

    @property
    def bound_hr(self) -> float:
        return self.fixed_hr + self.options.lower_bound


def fit_by_nearest_stop(period: PeriodProblem, objective: Objective, solution: Solution) -> Fitted:
    scenario, demand = period.scenario, period.grid_demand
    kept_routes = period.kept.routes if period.kept else ()
    for_grid = objective.less(period.usage_model.of(kept_routes))
    if objective.caps or solution.design is None or solution.cost is None:
        grid, lines_drawn = _searched(period, for_grid, solution)
    else:
        grid, lines_drawn = _uncapped(period, for_grid, solution)

    network = as_network(grid.layout, grid.lines, grid.schedule.headway_hr, demand.site.area)
    groups = headway_groups(network.routes, scenario)
    network = network.joined(period.kept) if period.kept else network
    assessors = Assessors.by_nearest_stop(period, grid.layout)
    ridership = nearest_stop_ridership(grid, network, demand, scenario.parameters)
    outcome = assessors.reporting.outcome(network, ridership)
    violations = spacing_violations(grid.layout, scenario)
    return Fitted(
        plan=PeriodPlan(period, network, assessors, groups, violations=violations, tuned=outcome),
        lines_left_out=lines_drawn - len(grid.lines),
        leanest=outcome.usage if objective.over(outcome.usage) else None,
        layout=grid.layout,
    )


def _uncapped(
    period: PeriodProblem, objective: Objective, solution: Solution
) -> tuple[DrawnGrid, int]:
    assert solution.design
    assert solution.cost
    scenario, demand = period.scenario, period.grid_demand
    drawn = build(solution.design, solution.cost, demand, scenario)
    designed = _trimmed(drawn, demand, scenario)
    if scenario.network.kind == "homogeneous":
        candidate = _candidate(designed, 0, period, objective)
        designed = _with_headways(candidate, candidate.options.best(), period)
    # A baseline's network shows its own design, and a large grid is too even to gain.
    if solution.starts or drawn.layout.lattice.crossings.size > SMALL_GRID_CROSSINGS:
        return designed, len(drawn.lines)
    is_as_modelled = (
        abs(designed.cost.total_cost_hr / solution.cost.total_cost_hr - 1) < AS_MODELLED
    )
    if is_as_modelled and designed is drawn and not designed.broken:
        return designed, len(drawn.lines)
    found, lines_drawn = _searched(period, objective, solution)
    is_cheaper = found.cost.total_cost_hr < (1 - CLEARLY_BETTER) * designed.cost.total_cost_hr
    if not found.broken and (is_cheaper or designed.broken):
        return found, lines_drawn
    return designed, len(drawn.lines)


def _searched(
    period: PeriodProblem, objective: Objective, solution: Solution
) -> tuple[DrawnGrid, int]:
    scenario, demand = period.scenario, period.grid_demand

    def step_at(priced: design_series.PricedDesign) -> design_series.Step[list[Candidate]] | None:
        grids = _grids_of(demand, priced)
        if not grids:
            return None
        found = [_candidate(grid, len(grids[0].lines), period, objective) for grid in grids]
        bounds_hr = [candidate.bound_hr for candidate in found if not candidate.fault]
        return design_series.Step(
            built=found,
            estimate_hr=min(bounds_hr, default=np.inf),
            uncapped_hr=min(
                candidate.fixed_hr + candidate.options.least_cost for candidate in found
            ),
        )

    steps = design_series.walk(demand.profiles, scenario, objective, step_at)
    candidates = [candidate for step in steps for candidate in step.built]
    if all(candidate.fault for candidate in candidates) and solution.design and solution.cost:
        # The model's optimum for these very caps may yet be repaired into something sound.
        grid = build(solution.design, solution.cost, demand, scenario)
        candidates.append(_candidate(grid, len(grid.lines), period, objective))
    if not candidates:
        raise CannotBuildError("The design has too few lines to connect any of the trips.")
    return _best(candidates, period)


def _best(candidates: list[Candidate], period: PeriodProblem) -> tuple[DrawnGrid, int]:
    """The knapsack is solved only for layouts whose bound leaves them a chance."""
    least = min(candidate.faults for candidate in candidates)
    soundest = [candidate for candidate in candidates if candidate.faults == least]
    best, best_hr = None, np.inf
    for candidate in sorted(soundest, key=lambda candidate: candidate.bound_hr):
        if best and candidate.bound_hr >= best_hr:
            break
        choice = candidate.options.best()
        score_hr = candidate.fixed_hr + candidate.options.cost_of(choice)
        if best is None or score_hr < best_hr:
            best, best_hr = (candidate, choice), score_hr
    assert best
    return _with_headways(*best, period), best[0].lines_drawn


@lru_cache(maxsize=128)
def _grids_of(demand: GridDemand, priced: design_series.PricedDesign) -> list[DrawnGrid]:
    """As drawn, and then as trimmed if that pays at the design's prices."""
    try:
        drawn = build(priced.design, priced.cost, demand, priced.scenario)
    except CannotBuildError:
        return []
    trimmed = _trimmed(drawn, demand, priced.scenario)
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
    grid: DrawnGrid, lines_drawn: int, period: PeriodProblem, objective: Objective
) -> Candidate:
    scenario, demand = period.scenario, period.grid_demand
    tables, lines = headway_tables(grid.lines, scenario), grid.lines
    group = np.arange(len(lines))
    if scenario.network.kind == "homogeneous":
        _, group = np.unique([line.axis for line in lines], return_inverse=True)
    starts = np.flatnonzero(np.diff(group, prepend=-1))

    cycle_hr = np.array([[line.cycle_hr] for line in lines])
    run_hr, operations = (
        cycle_hr / 2 - scenario.parameters.layover_min / 60,
        period.usage_model.operations,
    )
    fleet, buses, cost_per_hr = tables.buses * 1.0, cycle_hr / tables.headway_hr, tables.cost_per_hr
    if not operations.pays_whole_buses:
        fleet, buses = operations.buses(2 * operations.cycle_hr(run_hr) / tables.headway_hr)
        cost_per_hr = cost_per_hr + operations.cost_per_vehicle_hr * (buses - tables.buses)
    uses = {"fleet": fleet, "cost_per_hr": cost_per_hr}
    uses |= dict.fromkeys(("buses_in_service", "bus_hr"), buses)
    uses |= dict.fromkeys(("vehicle_hr", "driving_hr"), 2 * run_hr / tables.headway_hr)
    cost_hr = np.where(
        tables.has_room, tables.wait_hr + objective.hr_per_money * cost_per_hr, np.inf
    )
    capped = np.array([uses[name] for name in objective.caps]).reshape(-1, *cost_hr.shape)
    options = Options(
        cost=np.add.reduceat(cost_hr, starts),
        uses=np.add.reduceat(capped, starts, axis=1),
        room=np.array(list(objective.caps.values()), float),
    )
    hours = grid.cost.passengers
    fault = sum(share for name, share in grid.broken.items() if name not in CAPS)
    fault += max(_lost_share(grid, demand) - MORE_UNSERVED_SHARE, 0)
    fixed_hr = hours.access_hr + hours.ride_hr + hours.transfer_hr
    return Candidate(grid, lines_drawn, tables, group, options, fixed_hr, fault)


def _with_headways(candidate: Candidate, choice: Ints, period: PeriodProblem) -> DrawnGrid:
    grid, headways = candidate.grid, candidate.tables.schedule(choice[candidate.group])
    scale = period.grid_demand.scale
    return costed(grid.layout, grid.ridership, grid.lines, headways, scale, period.scenario)
