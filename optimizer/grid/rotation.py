"""Find the rotation of the grid that serves the demand most cheaply."""

import math

import shapely

from demand.errors import InputError
from demand.flows import Flows
from demand.site import fit_area
from optimizer.grid.preparation import prepare
from optimizer.grid.solve import solve
from optimizer.interruption import check_in
from optimizer.scenario import Scenario

# Rotations are only compared with each other, which coarser cells do as well and far sooner.
TRIAL_CELLS = 1600
COARSE_STEP_DEG = 10
FINE_STEPS_DEG = (5, 2, 1)


def cheapest_rotation_deg(
    scenario: Scenario, flows: Flows | None, usual_outline: shapely.Geometry | None = None
) -> float:
    if flows is None or not flows.mapped:
        raise InputError("auto_rotate needs demand on a map: this demand turns with its area.")
    area = fit_area(scenario.area, flows, None if scenario.area.outline else usual_outline)
    cell_km = area.cell_km * max(1, math.sqrt(area.cells / TRIAL_CELLS))
    trial = scenario.changed("network", solver="gp").changed("area", cell_km=cell_km)
    costs: dict[int, float] = {}

    def cost_per_trip_hr(rotation_deg: int) -> float:
        """Per riding trip, or a rotation would win by leaving trips outside."""
        if rotation_deg not in costs:
            check_in()
            turned = trial.changed("area", rotation_deg=float(rotation_deg))
            try:
                profiles = prepare(turned, flows, usual_outline).profiles
            except InputError:
                return math.inf
            cost = solve(profiles, turned).cost
            costs[rotation_deg] = cost.total_cost_hr / profiles.trips.riding if cost else math.inf
        return costs[rotation_deg]

    # A fitted area is the same after a quarter turn; one with given sides only after a half.
    reach = 90 if scenario.area.width_km != scenario.area.height_km else 40
    best = min(sorted(range(-reach, reach + 1, COARSE_STEP_DEG), key=abs), key=cost_per_trip_hr)
    for step in FINE_STEPS_DEG:
        best = min((best, best - step, best + step), key=cost_per_trip_hr)
    return float(best)
