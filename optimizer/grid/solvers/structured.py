"""The engine behind `gp`: alternate between the axes, solving every strip in closed form.

With one axis fixed, each strip of the other is min c1·d + c2·d/h + access/d + wait·h under
its own constraints. The caps are met by searching for their prices.
"""

import math

import numpy as np
from scipy.optimize import brentq

from demand.arrays import Floats
from optimizer.grid.program import Point, Program, Rates, clip
from optimizer.grid.solvers.answer import Answer

MAX_SWEEPS = 200
# The cost is flat at the optimum, so its error is about the square of the last step.
FREE_STEP = 3e-4
# Spending is not flat there, and must land on its cap.
CAPPED_STEP = 1e-8
UNDER_CAP = 1e-8
MAX_LOG_PRICE = 64.0
TINY = 1e-100


def solve(program: Program) -> Answer:
    search = _Search(program)
    search.meet_caps(len(program.caps))
    return Answer(Point(search.density, search.density / search.flow), tuple(search.prices))


class _Search:
    """Holds the current point, so that each solve starts from the one before."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.density = np.full(len(program.access), 2.0)
        self.flow = 5 * self.density
        self.prices = [0.0] * len(program.caps)
        self.step = FREE_STEP

    def meet_caps(self, count: int) -> None:
        """Solve under the first `count` caps, at the current prices of the later ones."""
        if count == 0:
            self._sweep(self.program.priced(tuple(self.prices)))
            return
        cap = self.program.caps[count - 1]
        # At this price the cap weighs as much as the agency's own cost of running buses.
        unit = sum(self.program.rates[2:]) / sum(cap.rates[2:])
        known: dict[float, float] = {}

        def overshoot(log_price: float) -> float:
            self.prices[count - 1] = unit * math.expm1(log_price)
            self.meet_caps(count - 1)
            spent = self.program.spend(cap.rates, self.density, self.flow)
            known[log_price] = math.log(spent / cap.limit) + UNDER_CAP
            return known[log_price]

        if overshoot(0.0) < -10 * FREE_STEP:
            return
        self.step = CAPPED_STEP
        if overshoot(0.0) <= 0:
            return
        # Spending falls about as the root of the price, which gives the first guess.
        low, high = 0.0, 2.5 * known[0.0]
        while overshoot(high) > 0:
            if high > MAX_LOG_PRICE:
                return
            low, high = high, 2 * high + 0.01
        root = brentq(lambda x: known[x] if x in known else overshoot(x), low, high, xtol=1e-9)
        overshoot(root)

    def _sweep(self, rates: Rates) -> None:
        program, density, flow = self.program, self.density, self.flow
        per_stop_hr = 2 * program.stop_delay_hr * rates.vehicle_hr
        fixed_c1 = rates.line_km * program.line_km + program.delay + TINY
        fixed_c2 = rates.vehicle_km * program.line_km + rates.vehicle_hr * program.cruise_hr
        for _ in range(MAX_SWEEPS):
            before = np.concatenate([density, flow])
            for axis, strips in enumerate(program.axes):
                crossed = program.crossed_by(axis, density)
                c1 = fixed_c1[strips] + per_stop_hr * program.crossed_by(axis, flow)
                if rates.stop:
                    c1 += 4 * rates.stop * crossed
                c2 = fixed_c2[strips] + per_stop_hr * crossed
                density[strips], flow[strips] = _best_strips(program, strips, c1, c2)
            if np.abs(np.concatenate([density, flow]) / before - 1).max() < self.step:
                return


def _best_strips(program: Program, strips: slice, c1: Floats, c2: Floats) -> tuple[Floats, Floats]:
    """Each constraint that the free optimum breaks must bind, so they are applied in turn."""
    access, wait, min_flow = program.access[strips], program.wait[strips], program.min_flow[strips]
    shortest, longest = program.headway_range_hr
    headway_per_root_d = np.sqrt(c2 / wait)

    d = _free_density(c1, headway_per_root_d * wait, access)
    h = clip(headway_per_root_d * np.sqrt(d), shortest, longest)
    d = np.sqrt(access / (c1 + c2 / h))
    if program.density_range != (0.0, math.inf):
        d = clip(d, *program.density_range)
        h = clip(headway_per_root_d * np.sqrt(d), shortest, longest)
    q = d / h

    full = q < min_flow
    if full.any():
        q[full] = min_flow = min_flow[full]
        best = np.sqrt(access[full] / (c1[full] + wait[full] / min_flow))
        d[full] = clip(best, *program.full_bus_range(min_flow))
    return d, q


def _free_density(c1: Floats, c: Floats, access: Floats) -> Floats:
    """The root of c1·d² + c·d^1.5 = access, a quartic in √d.

    In logarithms it is all but a straight line, so from the smaller one-term root two Newton
    steps give seven digits.
    """
    d = np.minimum(np.sqrt(access / c1), np.cbrt(access / c) ** 2)
    for _ in range(2):
        square, rest = c1 * d * d, c * d * np.sqrt(d)
        total = square + rest
        d *= (access / total) ** (total / (2 * square + 1.5 * rest))
    return d
