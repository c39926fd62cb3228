"""A grid's lines before anyone has ridden them: something to draw while its figures are found."""

import math
from typing import Any

import numpy as np

from optimizer.grid.drawing.build import PHASES, CannotBuildError, drawn
from optimizer.grid.drawing.lines import empty_lines
from optimizer.grid.solve import solve
from optimizer.problem.objective import TIME
from optimizer.problem.period import PeriodProblem
from optimizer.scenario import Scenario

# With time worth this many times more, only the caps hold the model back.
TIME_ALONE = 1000


def sketch(period: PeriodProblem) -> list[dict[str, Any]]:
    scenario, demand = _without_capacity(period), period.grid_demand
    if (design := solve(demand.profiles, scenario).design) is None:
        return []
    try:
        layout = drawn(design, demand.profiles, scenario, PHASES[0])
    except CannotBuildError:
        return []
    lattice, lines = layout.lattice, []
    for line in empty_lines(layout, scenario.parameters):
        row, column = np.divmod(line.nodes[[0, -1]], len(lattice.column_km))
        ends = demand.site.area.to_map(lattice.column_km[column], lattice.row_km[row])
        path = np.column_stack(ends).round(6).tolist()
        lines.append({"headway_min": 60 * line.design_headway_hr, "path": path})
    return lines


def sketched_stops(period: PeriodProblem) -> int:
    """About how many the grid will have, found without drawing it."""
    profiles = period.grid_demand.profiles
    if (design := solve(profiles, _without_capacity(period)).design) is None:
        return 0
    rows, columns = (profiles.width_km * own for own in profiles.by_axis(design.density_per_km))
    if profiles.crossings is None:
        return round(rows.sum() * columns.sum())
    return round(rows @ profiles.crossings @ columns)


def _without_capacity(period: PeriodProblem) -> Scenario:
    """The model is stricter about capacity than built lines need to be."""
    objective = period.objective
    value_of_time = objective.value_of_time_per_hr * (TIME_ALONE if objective.goal == TIME else 1)
    return (
        period.scenario.changed(
            "parameters", vehicle_capacity=math.inf, value_of_time_per_hr=value_of_time
        )
        .changed("limits", max_fleet=objective.buses)
        .changed("network", solver="gp")
    )
