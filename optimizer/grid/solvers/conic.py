"""The geometric program in logarithms, through cvxpy, for Clarabel or MOSEK."""

import sys
import warnings
from collections.abc import Iterator
from typing import Any

import cvxpy as cp
import numpy as np

from demand.arrays import Floats, membership
from optimizer.grid.program import NO_WAIT, Point, Program, Rates, clip
from optimizer.grid.solvers.answer import Answer, SolverError

# Clarabel's default step stalls on some evenly loaded grids; a shorter one gets through.
TIGHT = {"tol_gap_rel": 1e-9, "tol_gap_abs": 1e-9, "tol_feas": 1e-9}
# Jobs already run side by side, and an idle worker must not sit on a floating licence.
MOSEK_PARAMETERS = {"MSK_IPAR_NUM_THREADS": 1, "MSK_IPAR_CACHE_LICENSE": 0}
SETTINGS: dict[str, list[dict[str, Any]]] = {
    cp.CLARABEL: [
        {**TIGHT, "max_step_fraction": step, "max_iter": 400} for step in (0.9, 0.7, 0.5)
    ],
    cp.MOSEK: [{"mosek_params": MOSEK_PARAMETERS}],
}


def answers(program: Program, solver: str) -> Iterator[Answer]:
    """One answer per choice of settings, for the caller to take until the bound closes."""
    model = _Model(program)
    statuses, answered = [], False
    for settings in SETTINGS[solver]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                # Always by name: left to choose, cvxpy would pick an unlicensed MOSEK.
                model.problem.solve(solver=solver, warm_start=False, **settings)
        except cp.SolverError:
            statuses.append("stalled")
            continue
        except _mosek_errors() as error:
            reason = " ".join(str(error).split()).rstrip(".")
            raise SolverError(
                f"MOSEK stopped ({reason}). Try again, or use the gp solver."
            ) from error
        statuses.append(model.problem.status)
        if model.problem.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
            answered = True
            yield model.answer()
    if not answered:
        raise SolverError(f"{solver.title()} found no design ({statuses[-1]}). Try the gp solver.")


def _mosek_errors() -> tuple[type[Exception], ...]:
    """cvxpy lets these through. The probe cannot rule them out: a licence may be taken after it."""
    mosek = sys.modules.get("mosek")
    return (mosek.Error,) if mosek else ()


class _Model:
    def __init__(self, program: Program) -> None:
        self.program = program
        size = len(program.access)
        x, y = self.log_density, self.log_headway = cp.Variable(size), cp.Variable(size)
        constraints = self._count_crossings()

        # Each term is divided by a rough total, so that the solver works with numbers near one.
        self.scale_hr = float(program.access.sum() + program.wait.sum() / 5)
        terms = [
            *self._spend(program.rates),
            (program.delay, x),
            (program.access, -x),
            (np.where(program.wait > NO_WAIT, program.wait, 0), y),
        ]
        self.caps = [_sum(self._spend(cap.rates), cap.limit) <= 1 for cap in program.caps]

        loaded = np.flatnonzero(program.min_flow)
        if len(loaded):
            constraints.append((x - y)[loaded] >= np.log(program.min_flow[loaded]))
        for variable, (low, high) in ((x, program.density_range), (y, program.headway_range_hr)):
            constraints += [variable >= np.log(low)] if low else []
            constraints += [variable <= np.log(high)] if np.isfinite(high) else []
        self.problem = cp.Problem(cp.Minimize(_sum(terms, self.scale_hr)), constraints + self.caps)

    def _count_crossings(self) -> list[cp.Constraint]:
        """One variable for each distinct set of crossed lines; n·d term by term would be N²."""
        program = self.program
        index = np.arange(len(program.access))
        constraints, logs = [], []
        self.crossing_km = np.zeros(len(index))
        for axis, own in enumerate(program.axes):
            other = program.axes[1 - axis]
            if program.overlap_km2 is None:
                sets, which = program.width_km[other][None], np.zeros(len(index[own]), int)
            else:
                overlap_km2 = program.overlap_km2.T if axis else program.overlap_km2
                per_width = overlap_km2 / program.width_km[own, None]
                sets, which = np.unique(per_width, axis=0, return_inverse=True)
            log_count = cp.Variable(len(sets))
            member, crossed = np.nonzero(sets)
            exponent = self.log_density[index[other][crossed]] - log_count[member]
            shares = cp.exp(exponent + np.log(sets[member, crossed]))
            constraints.append(membership(member, len(sets)).T @ shares <= 1)
            logs.append(log_count[which])
            self.crossing_km[own] = program.width_km[own] * (sets.sum(axis=1) > 0)[which]
        self.log_crossed = cp.hstack(logs)
        return constraints if program.stop_delay_hr or program.rates.stop else []

    def _spend(self, rates: Rates) -> list[tuple[Floats, Any]]:
        program, x, n = self.program, self.log_density, self.log_crossed
        flow = x - self.log_headway
        return [
            (rates.line_km * program.line_km, x),
            (2 * rates.stop * self.crossing_km, x + n),
            (rates.vehicle_km * program.line_km + rates.vehicle_hr * program.cruise_hr, flow),
            (2 * program.stop_delay_hr * rates.vehicle_hr * self.crossing_km, flow + n),
        ]

    def answer(self) -> Answer:
        program = self.program
        point = Point(
            clip(np.exp(np.asarray(self.log_density.value)), *program.density_range),
            clip(np.exp(np.asarray(self.log_headway.value)), *program.headway_range_hr),
        )
        prices = (
            max(float(np.sum(constraint.dual_value)), 0) * self.scale_hr / cap.limit
            for constraint, cap in zip(self.caps, program.caps, strict=True)
        )
        return Answer(point, tuple(prices))


def _sum(terms: list[tuple[Floats, Any]], scale: float) -> Any:
    """Σ coefficient·exp(exponent) / scale, less the zero coefficients, which have no logarithm."""
    exponents = [
        exponent[kept] + np.log(coefficient[kept] / scale)
        for coefficient, exponent in terms
        if len(kept := np.flatnonzero(coefficient))
    ]
    return cp.sum(cp.exp(cp.hstack(exponents)))
