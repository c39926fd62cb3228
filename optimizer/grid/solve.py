"""From strip profiles to a design with its certificate. An engine's word is never taken for it."""

import importlib
import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial

from optimizer.grid.bound import lower_bound_hr
from optimizer.grid.conflicts import Conflict, find_conflicts
from optimizer.grid.cost import Cost, Design, broken_limits, cost_of
from optimizer.grid.profiles import Profiles
from optimizer.grid.program import Point, Program, formulate
from optimizer.grid.proving import CONIC_SOLVERS, Offer, answers_in_turn, best_of
from optimizer.grid.solvers import descent, nlp, structured
from optimizer.grid.solvers.answer import Answer, SolverError
from optimizer.scenario import Scenario, limit_setting
from optimizer.scenario.sections import BASELINES


@dataclass(frozen=True)
class Start:
    """One of a baseline's starts: its total cost at each iteration, and how it ended."""

    trace_hr: list[float]
    feasible: bool


@dataclass(frozen=True)
class Solution:
    status: str
    solver: str
    message: str = ""
    seconds: float = 0.0
    design: Design | None = None
    cost: Cost | None = None
    lower_bound_hr: float | None = None
    conflicts: list[Conflict] = field(default_factory=list)
    starts: list[Start] = field(default_factory=list)

    @property
    def gap(self) -> float | None:
        if self.cost is None or self.lower_bound_hr is None:
            return None
        return max(1 - self.lower_bound_hr / self.cost.total_cost_hr, 0.0)


def solve(profiles: Profiles, scenario: Scenario) -> Solution:
    solver = scenario.network.solver
    if solver in CONIC_SOLVERS:
        # cvxpy takes a second to load, which only its users should pay and is no part of solving.
        importlib.import_module("optimizer.grid.solvers.conic")
    started = time.perf_counter()
    program = formulate(profiles, scenario.network.kind, scenario.parameters, scenario.limits)
    try:
        if conflicts := find_conflicts(program, scenario.parameters.vehicle_capacity):
            solution = Solution("infeasible", solver, conflicts=conflicts)
        elif solver in BASELINES:
            solution = _baseline(program, scenario)
        else:
            solution = _optimum(program, scenario, solver)
    except SolverError as error:
        solution = Solution("failed", solver, str(error))
    return replace(solution, seconds=time.perf_counter() - started)


def _optimum(program: Program, scenario: Scenario, solver: str) -> Solution:
    def conic_answers(engine: str) -> Iterator[Answer]:
        from optimizer.grid.solvers import conic

        return conic.answers(program, engine)

    answers = answers_in_turn(solver, partial(structured.solve, program), conic_answers)
    best = best_of(_offer(program, scenario, name, answer) for name, answer in answers)
    return replace(best.found, status=best.status, lower_bound_hr=best.bound_hr)


def _offer(program: Program, scenario: Scenario, solver: str, answer: Answer) -> Offer[Solution]:
    bound_hr = lower_bound_hr(program, answer.point, answer.prices)
    design, cost, broken = _judge(program, scenario, answer.point)
    if broken:
        return Offer(bound_hr)
    solution = Solution("feasible", solver, design=design, cost=cost)
    return Offer(bound_hr, solution, cost.total_cost_hr)


def _judge(program: Program, scenario: Scenario, point: Point) -> tuple[Design, Cost, list[str]]:
    design = program.design(point)
    cost = cost_of(design, program.profiles, scenario.parameters)
    return design, cost, broken_limits(design, cost, scenario.parameters, scenario.limits)


def _baseline(program: Program, scenario: Scenario) -> Solution:
    solver = scenario.network.solver
    if solver == "nlp":
        paths = nlp.minimise(program)
    else:
        paths = descent.descend(program, as_printed=solver.endswith("paper"))
    ends = [_judge(program, scenario, path[-1]) for path in paths]
    feasible = [(design, cost) for design, cost, broken in ends if not broken]
    if not feasible:
        names = sorted({name for _, _, broken in ends for name in broken})
        limits = " and ".join(f"the {limit_setting(name).label.lower()}" for name in names)
        raise SolverError(
            f"{solver} cannot honour {limits} here: none of its {len(paths)} starts ended within "
            "the limits. The built-in solver can."
        )

    def total_hr(point: Point) -> float:
        return cost_of(program.design(point), program.profiles, scenario.parameters).total_cost_hr

    design, cost = min(feasible, key=lambda found: found[1].total_cost_hr)
    bound_hr = _optimum(program, scenario, "gp").lower_bound_hr or 0.0
    return Solution(
        "feasible",
        solver,
        design=design,
        cost=cost,
        lower_bound_hr=min(bound_hr, cost.total_cost_hr),
        starts=[
            Start([total_hr(point) for point in path], not broken)
            for path, (_, _, broken) in zip(paths, ends, strict=True)
        ],
    )
