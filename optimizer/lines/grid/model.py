"""The grid model's solution, written as part of a result."""

from dataclasses import asdict

from optimizer.grid.paths import AXES
from optimizer.grid.profiles import Profiles
from optimizer.grid.solve import Solution
from optimizer.result import schema
from transit.evaluation import RiderHours


def trip_account(profiles: Profiles, trips_per_hour: float) -> schema.TripAccount:
    parts = {f"{name}_trips_per_hour": count for name, count in vars(profiles.trips).items()}
    return schema.TripAccount(trips_per_hour=trips_per_hour, **parts)


def model_answer(solution: Solution, profiles: Profiles, kind: str) -> schema.ModelAnswer:
    design, cost = solution.design, solution.cost
    if design is None or cost is None:
        return schema.ModelAnswer(solver=solution.solver, kind=kind)
    densities = profiles.by_axis(design.density_per_km)
    headways_hr = profiles.by_axis(design.headway_hr)
    strips = {
        axis: schema.Strips(
            density_per_km=density.tolist(),
            headway_min=[60 * hours or None for hours in headway_hr.tolist()],
        )
        for axis, density, headway_hr in zip(AXES, densities, headways_hr, strict=True)
    }
    return schema.ModelAnswer(
        solver=solution.solver,
        kind=kind,
        total_cost_hr=cost.total_cost_hr,
        lower_bound_hr=solution.lower_bound_hr,
        gap=solution.gap,
        agency=schema.ModelAgency(**vars(cost.agency), cost_per_hr=cost.cost_per_hr),
        passengers=RiderHours(**vars(cost.passengers)),
        design=schema.Design(**strips),
        baseline=_baseline(solution) if solution.starts else None,
    )


def _baseline(solution: Solution) -> schema.Baseline:
    totals_hr = [start.trace_hr[-1] for start in solution.starts if start.feasible]
    return schema.Baseline(
        feasible_starts=len(totals_hr),
        spread=max(totals_hr) / min(totals_hr) - 1,
        starts=[schema.Start(**asdict(start)) for start in solution.starts],
    )
