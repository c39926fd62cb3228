"""Frequencies as a geometric program, for riders who keep to their present choices.

    minimise    Σ waiting / f + cost · f
    subject to  uses @ f ≤ room,  lowest ≤ f ≤ highest

Give each cap a price, and the lines come apart: each has the square-root rule's f. For any prices,
the least of that relaxed sum is a lower bound that can be checked without trusting a solver.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from demand.arrays import Floats

MAX_SWEEPS = 30
PROVEN_GAP = 1e-6
LOG_PRICE_RANGE = (-40.0, 40.0)


@dataclass(frozen=True, eq=False)
class Program:
    """By line, in hours and departures an hour. `uses[cap, line]` is for one departure an hour."""

    waiting: Floats
    cost: Floats
    uses: Floats
    room: Floats
    lowest: Floats
    highest: Floats

    @property
    def is_feasible(self) -> bool:
        return bool((self.uses @ self.lowest <= self.room).all())

    def value_hr(self, per_hr: Floats) -> float:
        return float((self.waiting / per_hr).sum() + self.cost @ per_hr)

    def best_at(self, prices: Floats) -> Floats:
        per_departure = np.maximum(self.cost + prices @ self.uses, 1e-300)
        return np.clip(np.sqrt(self.waiting) / np.sqrt(per_departure), self.lowest, self.highest)

    def lower_bound_hr(self, prices: Floats) -> float:
        if (prices < 0).any():
            raise ValueError("A negative price gives no valid bound.")
        per_hr = self.best_at(prices)
        return self.value_hr(per_hr) + float(prices @ (self.uses @ per_hr - self.room))

    def within_caps(self, per_hr: Floats) -> Floats:
        """Drawn back towards the lowest frequencies, if a solver's last digits need it."""
        per_hr = np.clip(per_hr, self.lowest, self.highest)
        extra, spare = self.uses @ (per_hr - self.lowest), self.room - self.uses @ self.lowest
        share = (spare[extra > spare] / extra[extra > spare]).min(initial=1)
        return self.lowest + share * (per_hr - self.lowest)


@dataclass(frozen=True, eq=False)
class Answer:
    """`prices` is the hours that one more unit of each cap would save."""

    solver: str
    per_hr: Floats
    prices: Floats
    value_hr: float
    lower_bound_hr: float

    @property
    def gap(self) -> float:
        return max(1 - self.lower_bound_hr / self.value_hr, 0.0) if self.value_hr else 0.0


def with_bound(program: Program, solver: str, per_hr: Floats, prices: Floats) -> Answer:
    per_hr = program.within_caps(per_hr)
    return Answer(solver, per_hr, prices, program.value_hr(per_hr), program.lower_bound_hr(prices))


def solve(program: Program) -> Answer:
    """For a feasible program. Each cap's price in turn is set so that the cap is just met."""
    # One cap alone usually binds, and caps that are nearly alike would take many sweeps to part.
    no_prices = np.zeros(len(program.room))
    starts = [no_prices, *(_repriced(program, no_prices, cap) for cap in range(len(no_prices)))]
    prices = max(starts, key=program.lower_bound_hr)
    for _ in range(MAX_SWEEPS):
        answer = with_bound(program, "gp", program.best_at(prices), prices)
        if answer.gap <= PROVEN_GAP:
            break
        before = prices
        for cap in range(len(prices)):
            prices = _repriced(program, prices, cap)
        prices = _carried_on(program, before, prices)
    return answer


def _repriced(program: Program, prices: Floats, cap: int) -> Floats:
    prices = prices.copy()

    def overuse(log_price: float) -> float:
        prices[cap] = np.exp(log_price)
        return float(program.uses[cap] @ program.best_at(prices) - program.room[cap])

    low, high = LOG_PRICE_RANGE
    if overuse(low) <= 0:
        prices[cap] = 0
    elif overuse(high) < 0:
        prices[cap] = np.exp(brentq(overuse, low, high, xtol=1e-12))
    return prices


def _carried_on(program: Program, before: Floats, after: Floats) -> Floats:
    """On the way that a sweep went, while the bound rises. Sweeps alone creep along a ridge."""
    step = after - before
    while True:
        farther = np.maximum(after + step, 0)
        if not program.lower_bound_hr(farther) > program.lower_bound_hr(after):
            return after
        after, step = farther, 2 * step
