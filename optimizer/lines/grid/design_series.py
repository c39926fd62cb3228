"""The model's designs from dense to sparse, as buses are made dearer, and a walk along them.

The series is the same whatever the caps. Every cap then chooses among the same networks, so a
larger one does no worse, and a slider finds most of the work already done.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Generic, TypeVar

from optimizer.grid.cost import Cost, Design
from optimizer.grid.profiles import Profiles
from optimizer.grid.solve import solve
from optimizer.interruption import check_in
from optimizer.problem.objective import TIME, Objective
from optimizer.scenario import Scenario

# Line density goes with the cube root of the value of time, so each design has some 5% fewer lines.
PRICE_STEP = 2 ** (1 / 5)
DENSEST, SPARSEST = -25, 90
# The walk begins this many designs denser than the model's optimum, which built lines may yet beat.
HEAD_START = 3
# It ends after this many networks in a row that would be worse than the best even with no caps.
PATIENCE = 3
# One step on the menu moves a whole axis of an even grid, so its costs jump about far more.
MARGINS = {"heterogeneous": 0.02, "homogeneous": 0.25}
# Past this, designs are skipped: a large grid is slow to ride, and much like its neighbours.
CROSSINGS_PER_STRIDE = 2500
LONGEST_STRIDE = 4

Built = TypeVar("Built")


@dataclass(frozen=True, eq=False)
class PricedDesign:
    """`scenario` has no caps, and the value of time at which `design` is the model's optimum."""

    scenario: Scenario
    design: Design
    cost: Cost
    lines: tuple[int, ...]


def without_caps(scenario: Scenario) -> Scenario:
    """Also without whatever else leaves the series as it is, so that it can be found again."""
    scenario = replace(scenario, limits=scenario.limits.uncapped())
    return scenario.changed("network", solver="gp", goal=None)


@lru_cache(maxsize=2048)
def design_at(profiles: Profiles, uncapped: Scenario, number: int) -> PricedDesign | None:
    value_of_time = uncapped.parameters.value_of_time_per_hr / PRICE_STEP**number
    priced = uncapped.changed("parameters", value_of_time_per_hr=value_of_time)
    solution = solve(profiles, priced)
    if solution.conflicts:
        # A strip too full for the model may do in life, where riders walk to the next line.
        solution = solve(profiles, priced.changed("parameters", vehicle_capacity=math.inf))
    if solution.design is None or solution.cost is None:
        return None
    densities = profiles.by_axis(solution.design.density_per_km)
    lines = tuple(max(round(profiles.width_km * density.sum()), 2) for density in densities)
    return PricedDesign(priced, solution.design, solution.cost, lines)


def number_for_caps(profiles: Profiles, uncapped: Scenario, objective: Objective) -> int:
    """The first whose design keeps to the caps: the model's optimum for them, or next to it."""

    def keeps_to_them(number: int) -> bool:
        if (priced := design_at(profiles, uncapped, number)) is None:
            return True
        buses, budget = objective.buses or math.inf, objective.caps.get("cost_per_hr", math.inf)
        return priced.cost.agency.vehicle_hr <= buses and priced.cost.cost_per_hr <= budget

    return DENSEST + bisect_left(range(DENSEST, SPARSEST), True, key=keeps_to_them)


@dataclass(frozen=True)
class Step(Generic[Built]):
    """One design's network. `estimate_hr` is infinite unless it is sure to keep the limits."""

    built: Built
    estimate_hr: float
    uncapped_hr: float


def walk(
    profiles: Profiles,
    scenario: Scenario,
    objective: Objective,
    step_at: Callable[[PricedDesign], Step[Built] | None],
) -> list[Step[Built]]:
    """From dense to sparse. How lean a layout can be made is too erratic to start anywhere else."""
    uncapped = without_caps(scenario)
    first = min(number_for_caps(profiles, uncapped, objective), 0) if objective.goal == TIME else 0
    steps: list[Step[Built]] = []
    misses, margin = 0, MARGINS[scenario.network.kind]
    for priced in _distinct_designs(profiles, uncapped, max(first - HEAD_START, DENSEST)):
        check_in()
        if step := step_at(priced):
            steps.append(step)
            best_hr = min(earlier.estimate_hr for earlier in steps)
            misses = misses + 1 if step.uncapped_hr > (1 + margin) * best_hr else 0
            if misses == PATIENCE:
                break
    return steps


def _distinct_designs(profiles: Profiles, uncapped: Scenario, first: int) -> Iterator[PricedDesign]:
    """Of designs in a row with as many lines, only the one nearest to the scenario's own prices."""
    for number in range(first, SPARSEST + 1):
        if (priced := design_at(profiles, uncapped, number)) is None:
            continue
        stride = min(1 + math.prod(priced.lines) // CROSSINGS_PER_STRIDE, LONGEST_STRIDE)
        nearer = design_at(profiles, uncapped, number - (number > 0) + (number < 0))
        is_new = number == 0 or nearer is None or nearer.lines != priced.lines
        if is_new and number % stride == 0:
            yield priced
        if number > 0 and max(priced.lines) == 2:
            return
