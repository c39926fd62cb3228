"""The frequency program through cvxpy: a cross-check that shares no code with our own solver."""

import warnings

import cvxpy as cp
import numpy as np

from optimizer.headways.program import Answer, Program, with_bound

# A geometric program has no zero coefficients, so a term that is absent is made negligible.
TINY = 1e-12


def solve(program: Program, solver: str = "CLARABEL") -> Answer:
    per_hr = cp.Variable(len(program.waiting), pos=True)
    waiting = cp.sum(cp.multiply(np.maximum(program.waiting, TINY), per_hr**-1))
    spending = cp.sum(cp.multiply(np.maximum(program.cost, TINY), per_hr))
    caps = [
        cp.sum(cp.multiply(np.maximum(uses, TINY), per_hr)) <= room
        for uses, room in zip(program.uses, program.room, strict=True)
    ]
    ranges = [per_hr >= program.lowest, per_hr <= program.highest * (1 + 1e-9)]
    problem = cp.Problem(cp.Minimize(waiting + spending), caps + ranges)
    with warnings.catch_warnings():
        # Its doubts about accuracy do not matter: the answer is held to a bound of our own.
        warnings.simplefilter("ignore")
        problem.solve(gp=True, solver=solver)
    if per_hr.value is None:
        raise cp.SolverError(f"{solver} ended as {problem.status}.")
    # Its duals are of the logarithms: the share of the value that a share of the cap would save.
    duals = np.array([max(float(cap.dual_value), 0) for cap in caps])
    return with_bound(
        program, f"gp-{solver.lower()}", per_hr.value, duals * problem.value / program.room
    )
