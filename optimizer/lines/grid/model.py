"""The grid model solved for a problem, and its solution written as part of a result."""

import math
from dataclasses import asdict

import numpy as np

from optimizer.grid.conflicts import Conflict
from optimizer.grid.paths import AXES
from optimizer.grid.profiles import Profiles
from optimizer.grid.solve import Solution, solve
from optimizer.lines.proposal import ModelReport
from optimizer.problem.objective import Objective, cap_setting
from optimizer.problem.period import PeriodProblem
from optimizer.problem.problem import Problem
from optimizer.result import schema
from optimizer.scenario import Scenario
from transit.evaluation import RiderHours

# A limit binds where the model's design comes within this share of it.
BINDING = 1e-4


class GridModel:
    """`solution` has the mean cost of the week, and the design of its busiest period."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        if problem.is_one_hour:
            self.solution = solve_hour(problem.busiest_period)
            self.by_period = [self.solution]
            return
        # This loads the compiler, which a single period by nearest stop need not wait for.
        from optimizer.grid.weekly.solve import solve_week

        objective = problem.objective
        profiles = [period.grid_demand.profiles for period in problem.periods]
        scenario = _with_caps(problem.scenario, objective)
        week = solve_week(profiles, np.array(objective.shares), scenario, objective.mean_caps)
        self.solution, self.by_period = week.whole, week.periods

    def report(self) -> ModelReport:
        problem, kind = self.problem, self.problem.scenario.network.kind
        profiles = problem.busiest_period.grid_demand.profiles
        return ModelReport(
            answer=model_answer(self.solution, profiles, kind),
            period_answers=[model_answer(solution, profiles, kind) for solution in self.by_period],
            conflicts=[_conflict(found, problem.objective) for found in self.solution.conflicts],
            seconds=self.solution.seconds,
        )

    def mean_use_of_binding_caps(self) -> dict[str, float]:
        """For each hourly cap that binds at the peak, what the mean hour uses of the same."""
        mean, objective = self.solution.cost, self.problem.objective
        if mean is None:
            return dict(objective.caps)
        costs = [solution.cost for solution in self.by_period if solution.cost]
        most_buses = max(cost.agency.vehicle_hr for cost in costs)
        most_cost = max(cost.cost_per_hr for cost in costs)
        uses = {}
        if most_buses > (1 - BINDING) * (objective.buses or math.inf):
            uses["buses_in_service"] = mean.agency.vehicle_hr
        if most_cost > (1 - BINDING) * objective.caps.get("cost_per_hr", math.inf):
            uses["cost_per_hr"] = mean.cost_per_hr
        return uses


def solve_hour(period: PeriodProblem) -> Solution:
    return solve(period.grid_demand.profiles, _with_caps(period.scenario, period.objective))


def _with_caps(scenario: Scenario, objective: Objective) -> Scenario:
    """To the model, today's buses and an hour's part of a yearly cap are caps like any other."""
    budget = objective.caps.get("cost_per_hr")
    return scenario.changed("limits", max_fleet=objective.buses, max_cost_per_hr=budget)


def _conflict(conflict: Conflict, objective: Objective) -> schema.Conflict:
    """An hourly cap that stands for a yearly one is named by the setting that the planner gave."""
    for figure, mean_cap in objective.mean_caps.items():
        if conflict.least and (conflict.limits[0], conflict.cap) == (cap_setting(figure), mean_cap):
            yearly, hours = cap_setting(figure, yearly=True), objective.hours_per_year
            return schema.Conflict(
                limits=[yearly, *conflict.limits[1:]],
                nearest={yearly: math.floor(conflict.least * hours) + 1},
                cap=mean_cap * hours,
            )
    return schema.Conflict(limits=conflict.limits, nearest=conflict.nearest, cap=conflict.cap)


def model_trip_account(period: PeriodProblem) -> schema.TripAccount:
    trips = period.grid_demand.profiles.trips
    parts = {f"{name}_trips_per_hour": count for name, count in vars(trips).items()}
    return schema.TripAccount(trips_per_hour=period.trips_per_hour, **parts)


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
