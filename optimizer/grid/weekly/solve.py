"""From each period's strip profiles to one design for the week, with its certificate."""

import importlib
import math
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import partial
from operator import itemgetter
from typing import Any

import numpy as np

from demand.arrays import Floats
from optimizer.grid.conflicts import Conflict, find_conflicts
from optimizer.grid.cost import TOLERANCE, Agency, Cost, Passengers, broken_limits, cost_of
from optimizer.grid.profiles import Profiles
from optimizer.grid.program import Point
from optimizer.grid.proving import CONIC_SOLVERS, Offer, answers_in_turn, best_of
from optimizer.grid.solve import Solution
from optimizer.grid.solvers.answer import SolverError
from optimizer.grid.week_program import WeekAnswer, WeekProgram, formulate_week
from optimizer.grid.weekly import engine
from optimizer.grid.weekly.bound import lower_bound_hr
from optimizer.scenario import Scenario
from optimizer.scenario.sections import BASELINES


@dataclass(frozen=True)
class WeekSolution:
    """`whole` has the mean cost, and the busiest period's design. `periods` have no bounds."""

    whole: Solution
    periods: list[Solution] = field(default_factory=list)


def solve_week(
    profiles: Sequence[Profiles],
    shares: Floats,
    scenario: Scenario,
    mean_caps: Mapping[str, float] | None = None,
) -> WeekSolution:
    """The scenario's hourly caps hold in each period, and `mean_caps` over the week."""
    solver = scenario.network.solver
    if solver in BASELINES:
        message = f"{solver} cannot solve several periods as one. The built-in solver can."
        return WeekSolution(Solution("failed", solver, message))
    if solver in CONIC_SOLVERS:
        importlib.import_module("optimizer.grid.solvers.conic")
    else:
        engine.warm_up()

    started = time.perf_counter()
    program = formulate_week(profiles, shares, scenario, mean_caps or {})
    try:
        if conflicts := _conflicts(program, scenario):
            found = WeekSolution(Solution("infeasible", solver, conflicts=conflicts))
        else:
            found = _optimum(program, scenario)
    except SolverError as error:
        found = WeekSolution(Solution("failed", solver, str(error)))
    return replace(found, whole=replace(found.whole, seconds=time.perf_counter() - started))


def _conflicts(program: WeekProgram, scenario: Scenario) -> list[Conflict]:
    """The least that the standards allow, in lines and in buses, is least for every cap."""
    fullest = replace(program.lines, min_flow=program.min_flow.max(axis=0), caps=())
    if crowding := find_conflicts(fullest, scenario.parameters.vehicle_capacity):
        return crowding
    density = program.least_density
    flow = np.maximum(program.min_flow, density / program.lines.headway_range_hr[1])
    least = program.spent(program.quantities(density, flow))

    conflicts: dict[str, Conflict] = {}
    # From the least to the most, so that the period which needs most stands for an hourly cap.
    for amount, (cap, _) in sorted(
        zip(least.tolist(), program.caps, strict=True), key=itemgetter(0)
    ):
        if amount >= cap.limit:
            hours = scenario.hours_per_year if cap in program.mean_caps else 1
            nearest = {cap.name: math.floor(amount * hours) + 1}
            conflicts[cap.name] = Conflict([cap.name], dict(nearest), cap=cap.limit * hours)
    return list(conflicts.values())


def _optimum(program: WeekProgram, scenario: Scenario) -> WeekSolution:
    def conic_answers(name: str) -> Iterator[WeekAnswer]:
        from optimizer.grid.solvers import conic

        return conic.week_answers(program, name)

    solver = scenario.network.solver
    answers = answers_in_turn(solver, partial(engine.solve, program), conic_answers)
    best = best_of(_offer(program, scenario, name, answer) for name, answer in answers)
    whole = replace(best.found.whole, status=best.status, lower_bound_hr=best.bound_hr)
    return replace(best.found, whole=whole)


def _offer(
    program: WeekProgram, scenario: Scenario, solver: str, answer: WeekAnswer
) -> Offer[WeekSolution]:
    """Priced as any design is, and held to every limit."""
    bound_hr = lower_bound_hr(program, answer)
    parameters, periods, costs = scenario.parameters, [], []
    for period, flow in zip(program.periods, answer.flow, strict=True):
        design = period.design(Point(answer.density, answer.density / flow))
        cost = cost_of(design, period.profiles, parameters)
        if broken_limits(design, cost, parameters, scenario.limits):
            return Offer(bound_hr)
        costs.append(cost)
        periods.append(Solution("feasible", solver, design=design, cost=cost))

    agency = Agency(*_means([cost.agency for cost in costs], program.shares))
    for cap in program.mean_caps:
        if not np.dot(cap.rates, list(vars(agency).values())) <= (1 + TOLERANCE) * cap.limit:
            return Offer(bound_hr)
    passengers = Passengers(*_means([cost.passengers for cost in costs], program.shares))
    mean = Cost.of(agency, passengers, max(cost.peak_load for cost in costs), parameters)
    busiest = int(np.argmax([period.profiles.trips.total for period in program.periods]))
    week = WeekSolution(replace(periods[busiest], cost=mean), periods)
    return Offer(bound_hr, week, mean.total_cost_hr)


def _means(records: Sequence[Any], shares: Floats) -> list[float]:
    names = [figure.name for figure in fields(records[0])]
    return (shares @ [[getattr(record, name) for name in names] for record in records]).tolist()
