"""The engine behind `gp`, for a week: alternate between the axes, and price all caps at once."""

from contextlib import suppress
from functools import cache

import numpy as np
from scipy.optimize import minimize

from demand.arrays import Floats
from optimizer.grid.week_program import VEHICLE_HR, VEHICLE_KM, WeekAnswer, WeekProgram
from optimizer.grid.weekly.strips import best_strips

MAX_SWEEPS = 200
# The cost is flat at the optimum. Spending is not, and must land on its cap.
FREE_STEP, CAPPED_STEP = 1e-4, 1e-8
# Each cap is aimed at from this far below, and is met when spending is as near as that.
UNDER_CAP = 2e-7
MAX_LOG_PRICE = 40.0
MAX_PRICINGS = 200
TINY = 1e-100


class _CapsMetError(Exception):
    """Ends the search for prices, which has no test of its own for that."""


def solve(program: WeekProgram) -> WeekAnswer:
    search = _Search(program)
    search.sweep(FREE_STEP)
    spent = program.spent(program.quantities(search.density, search.flow))
    if (spent > (1 - 10 * FREE_STEP) * program.limits).any():
        search.meet_caps()
    return WeekAnswer(search.density, search.flow, search.prices)


@cache
def warm_up() -> None:
    """Load the compiled code, so that loading is no part of a solve's own time."""
    by_strip, by_period = np.ones(2), np.ones((2, 2))
    best_strips(
        per_density=by_strip,
        per_flow=by_period,
        access=by_strip,
        wait=by_period,
        min_flow=by_period,
        sparsest=by_strip,
        densest=1.0,
        headway_range_hr=(0.0, 1.0),
        density=by_strip.copy(),
        flow=by_period.copy(),
    )


class _Search:
    """Holds the current point, so that each solve starts from the one before."""

    def __init__(self, program: WeekProgram) -> None:
        self.program = program
        self.density = np.full(len(program.access), 2.0)
        self.flow = np.full(program.wait.shape, 10.0)
        self.prices = np.zeros(len(program.caps))

    def sweep(self, step: float) -> None:
        program, lines, rates = self.program, self.program.lines, self.program.priced(self.prices)
        shortest, longest = lines.headway_range_hr
        for _ in range(MAX_SWEEPS):
            before = self.density.copy()
            for axis, strips in enumerate(lines.axes):
                flow = self.flow[:, strips].copy()
                best_strips(
                    program.per_density(rates, self.density, self.flow, axis) + TINY,
                    program.per_flow(rates, self.density, axis),
                    program.access[strips] + TINY,
                    program.wait[:, strips].copy(),
                    program.min_flow[:, strips].copy(),
                    np.maximum(program.least_density[strips], TINY),
                    float(lines.density_range[1]),
                    (float(shortest), float(longest)),
                    self.density[strips],
                    flow,
                )
                self.flow[:, strips] = flow
            if np.abs(self.density / before - 1).max() < step:
                return

    def meet_caps(self) -> None:
        """The best prices are those with the highest bound, whose slope is the overspending."""
        program, running = self.program, [VEHICLE_KM, VEHICLE_HR]
        aimed = (1 - UNDER_CAP) * program.limits
        own_rates = program.priced(np.zeros(len(aimed)))[:, running].sum(axis=1)
        cap_rates = program.cap_rates[:, :, running].sum(axis=2)
        # At these prices, a cap weighs as much as the agency's own cost of running its buses.
        unit = (cap_rates > 0) @ own_rates / cap_rates.sum(axis=1)
        # In these steps the bound bends about alike for every cap.
        stride = np.sqrt((unit * aimed).max() / (unit * aimed))
        scale_hr = (unit * aimed).max() / 2

        def falling_bound(position: Floats) -> tuple[float, Floats]:
            self.prices = unit * np.expm1(stride * position)
            self.sweep(CAPPED_STEP)
            quantities = program.quantities(self.density, self.flow)
            over = program.spent(quantities) - aimed
            if (np.where(self.prices > 0, np.abs(over), over) <= UNDER_CAP * aimed).all():
                raise _CapsMetError
            bound_hr = program.riders_hr(self.density, self.flow) - self.prices @ aimed
            bound_hr += (program.priced(self.prices) * quantities).sum()
            return -bound_hr / scale_hr, -over * (self.prices + unit) * stride / scale_hr

        with suppress(_CapsMetError):
            minimize(
                falling_bound,
                np.zeros(len(aimed)),
                jac=True,
                method="L-BFGS-B",
                bounds=[(0, MAX_LOG_PRICE / step) for step in stride],
                options={"ftol": 0, "gtol": 0, "maxfun": MAX_PRICINGS, "maxcor": 30},
            )
