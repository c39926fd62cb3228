"""The geometric program in logarithms, through cvxpy, for Clarabel or MOSEK."""

import sys
import warnings
from collections.abc import Iterator
from typing import Any

import cvxpy as cp
import numpy as np

from demand.arrays import Floats, membership
from optimizer.grid.program import NO_WAIT, Point, Program, Rates, clip
from optimizer.grid.solvers.answer import Answer, NoAnswerError, SolverError
from optimizer.grid.week_program import WeekAnswer, WeekProgram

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
    for week in week_answers(WeekProgram((program,), np.ones(1), ()), solver):
        yield Answer(Point(week.density, week.density / week.flow[0]), tuple(week.prices))


def week_answers(program: WeekProgram, solver: str) -> Iterator[WeekAnswer]:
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
        raise NoAnswerError(
            f"{solver.title()} found no design ({statuses[-1]}). Try the gp solver."
        )


def _mosek_errors() -> tuple[type[Exception], ...]:
    """cvxpy lets these through. The probe cannot rule them out: a licence may be taken after it."""
    mosek = sys.modules.get("mosek")
    return (mosek.Error,) if mosek else ()


class _Model:
    def __init__(self, week: WeekProgram) -> None:
        self.week, self.program = week, week.lines
        x = self.log_density = cp.Variable(len(week.access))
        self.log_headways = [cp.Variable(len(week.access)) for _ in week.periods]
        constraints = self._count_crossings() + _within(x, self.program.density_range)

        # Each term is divided by a rough total, so that the solver works with numbers near one.
        self.scale_hr = float(week.access.sum() + week.wait.sum() / 5)
        terms = [
            *self._spend(week.priced(np.zeros(len(week.caps)))),
            (week.delay, x),
            (week.access, -x),
        ]
        for wait, min_flow, y in zip(week.wait, week.min_flow, self.log_headways, strict=True):
            terms.append((np.where(wait > NO_WAIT, wait, 0), y))
            constraints += _within(y, self.program.headway_range_hr)
            if len(loaded := np.flatnonzero(min_flow)):
                constraints.append((x - y)[loaded] >= np.log(min_flow[loaded]))
        self.caps = [
            _sum(self._spend(rates), limit) <= 1
            for rates, limit in zip(week.cap_rates, week.limits, strict=True)
        ]
        self.problem = cp.Problem(cp.Minimize(_sum(terms, self.scale_hr)), constraints + self.caps)

    def _count_crossings(self) -> list[cp.Constraint]:
        """One variable for each distinct set of crossed lines; n·d term by term would be N²."""
        program = self.program
        index = np.arange(len(program.access))
        constraints, logs = [], []
        self.crossing_km = np.zeros(len(index))
        for axis, strips in enumerate(program.axes):
            other = program.axes[1 - axis]
            if program.overlap_km2 is None:
                sets, which = program.width_km[other][None], np.zeros(len(index[strips]), int)
            else:
                overlap_km2 = program.overlap_km2.T if axis else program.overlap_km2
                per_width = overlap_km2 / program.width_km[strips, None]
                sets, which = np.unique(per_width, axis=0, return_inverse=True)
            log_count = cp.Variable(len(sets))
            member, crossed = np.nonzero(sets)
            exponent = self.log_density[index[other][crossed]] - log_count[member]
            shares = cp.exp(exponent + np.log(sets[member, crossed]))
            constraints.append(membership(member, len(sets)).T @ shares <= 1)
            logs.append(log_count[which])
            self.crossing_km[strips] = program.width_km[strips] * (sets.sum(axis=1) > 0)[which]
        self.log_crossed = cp.hstack(logs)
        return constraints if program.stop_delay_hr or program.rates.stop else []

    def _spend(self, by_period: Floats) -> list[tuple[Floats, Any]]:
        """`by_period` has a row of rates for each period."""
        program, x, n = self.program, self.log_density, self.log_crossed
        in_all = Rates(*by_period.sum(axis=0))
        terms = [
            (in_all.line_km * program.line_km, x),
            (2 * in_all.stop * self.crossing_km, x + n),
        ]
        for row, log_headway in zip(by_period, self.log_headways, strict=True):
            rates, flow = Rates(*row), x - log_headway
            cruising = rates.vehicle_km * program.line_km + rates.vehicle_hr * program.cruise_hr
            stopping = 2 * program.stop_delay_hr * rates.vehicle_hr * self.crossing_km
            terms += [(cruising, flow), (stopping, flow + n)]
        return terms

    def answer(self) -> WeekAnswer:
        program = self.program
        density = clip(np.exp(np.asarray(self.log_density.value)), *program.density_range)
        log_headways = np.array([variable.value for variable in self.log_headways])
        headway_hr = clip(np.exp(log_headways), *program.headway_range_hr)
        duals = np.array([max(float(np.sum(cap.dual_value)), 0) for cap in self.caps])
        return WeekAnswer(density, density / headway_hr, duals * self.scale_hr / self.week.limits)


def _within(logarithm: cp.Variable, allowed: tuple[float, float]) -> list[cp.Constraint]:
    low, high = allowed
    constraints: list[cp.Constraint] = [logarithm >= np.log(low)] if low else []
    return constraints + ([logarithm <= np.log(high)] if np.isfinite(high) else [])


def _sum(terms: list[tuple[Floats, Any]], scale: float) -> Any:
    """Σ coefficient·exp(exponent) / scale, less the zero coefficients, which have no logarithm."""
    exponents = [
        exponent[kept] + np.log(coefficient[kept] / scale)
        for coefficient, exponent in terms
        if len(kept := np.flatnonzero(coefficient))
    ]
    return cp.sum(cp.exp(cp.hstack(exponents)))
