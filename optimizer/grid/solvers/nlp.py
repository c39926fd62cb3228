"""A general constrained solver on the original variables, standing in for the paper's fmincon."""

from typing import Any

import numpy as np
from scipy.optimize import Bounds, minimize

from demand.arrays import Floats
from optimizer.grid.program import Cap, Point, Program, Rates
from optimizer.grid.solvers.answer import SolverError
from optimizer.grid.solvers.starts import random_starts

# SLSQP keeps dense matrices, so its time grows with the cube of this.
MAX_GROUPS = 250
MAX_ITERATIONS = 400
SMALLEST = 1e-4


def minimise(program: Program) -> list[list[Point]]:
    """The iterates from each start."""
    if len(program.access) > MAX_GROUPS:
        raise SolverError(
            f"nlp takes at most {MAX_GROUPS} strips, and this area has {len(program.access):,}. "
            "Raise cell_km, or use gp."
        )
    problem = _Scaled(program)
    return [problem.run(start) for start in random_starts(program)]


class _Scaled:
    """Variables, cost and constraints all near one. Unscaled, SLSQP ends at infeasible points."""

    def __init__(self, program: Program) -> None:
        self.program = program
        size = len(program.access)
        self.unit = np.repeat([2.0, min(0.15, program.headway_range_hr[1])], size)
        low, high = np.repeat([program.density_range, program.headway_range_hr], size, axis=0).T
        high = high / self.unit
        self.bounds = Bounds(np.minimum(np.maximum(low / self.unit, SMALLEST), high), high)
        # An average term then weighs about one, which suits SLSQP's first guess of the curvature.
        self.unit_hr = 1.0
        self.unit_hr = self.cost(np.ones(2 * size))[0] / (2 * size)

        # q ≥ min_flow is linear in these variables: d − min_flow·h ≥ 0.
        room = np.hstack([np.eye(size), -np.diag(program.min_flow)]) * self.unit
        room /= np.abs(room).max(axis=1, keepdims=True)
        self.constraints = [
            {"type": "ineq", "fun": lambda z: room @ z, "jac": lambda z: room},
            *map(self.under, program.caps),
        ]

    def point(self, z: Floats) -> Point:
        return Point(*np.split(z * self.unit, 2))

    def spend(self, rates: Rates, z: Floats) -> tuple[float, Floats]:
        program, (d, h) = self.program, self.point(z)
        per_flow = program.per_flow(rates, program.crossed(d))
        slopes = [program.per_density(rates, d, d / h) + per_flow / h, -per_flow * d / h**2]
        return program.spend(rates, d, d / h), np.concatenate(slopes) * self.unit

    def cost(self, z: Floats) -> tuple[float, Floats]:
        program, (d, h) = self.program, self.point(z)
        value, slope = self.spend(program.rates, z)
        value += program.delay @ d + (program.access / d).sum() + program.wait @ h
        slope += np.concatenate([program.delay - program.access / d**2, program.wait]) * self.unit
        return value / self.unit_hr, slope / self.unit_hr

    def under(self, cap: Cap) -> dict[str, Any]:
        return {
            "type": "ineq",
            "fun": lambda z: 1 - self.spend(cap.rates, z)[0] / cap.limit,
            "jac": lambda z: -self.spend(cap.rates, z)[1] / cap.limit,
        }

    def run(self, start: Point) -> list[Point]:
        path: list[Point] = []
        found = minimize(
            self.cost,
            np.concatenate(start) / self.unit,
            jac=True,
            method="SLSQP",
            bounds=self.bounds,
            constraints=self.constraints,
            callback=lambda z: path.append(self.point(np.maximum(z, self.bounds.lb))),
            options={"maxiter": MAX_ITERATIONS, "ftol": 1e-8},
        )
        return [*path, self.point(found.x)]
