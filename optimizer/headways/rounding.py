"""Choose one option for each line, at the least cost, within some caps: a knapsack problem."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from demand.arrays import Floats, Ints

# The best choice is nearly always among each line's few cheapest options at the caps' prices.
SHORTLIST = 5
SOLVER_OPTIONS: dict[str, Any] = {
    # SciPy's copy of this solver prints to standard output, which is why it is called directly.
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 5e-4,
    # A limit on steps and not on seconds, so that the answer does not depend on the machine.
    "mip_max_nodes": 200,
    "mip_feasibility_tolerance": 1e-9,
}
PRICE_STEPS = 20
SLACK = 1e-9


@dataclass(frozen=True, eq=False)
class Options:
    """`cost[line, option]` is infinite where not allowed. `uses` is `[cap, line, option]`."""

    cost: Floats
    uses: Floats
    room: Floats

    def cost_of(self, choice: Ints) -> float:
        return float(self.cost[np.arange(len(choice)), choice].sum())

    def use_of(self, choice: Ints) -> Floats:
        return self.uses[:, np.arange(len(choice)), choice].sum(axis=1)

    def fits(self, choice: Ints) -> bool:
        return bool((self.use_of(choice) <= self.room + SLACK * np.abs(self.room)).all())

    @cached_property
    def leanest(self) -> Ints:
        """The choice that uses least of the caps, and of two such the cheaper."""
        shares = np.tensordot(1 / np.maximum(np.abs(self.room), SLACK), self.uses, 1)
        shares = np.where(np.isfinite(self.cost), shares, np.inf)
        is_least = shares <= shares.min(axis=1, keepdims=True) * (1 + SLACK)
        return np.where(is_least, self.cost, np.inf).argmin(axis=1)

    @property
    def over_caps(self) -> float:
        """The shares by which even the leanest choice is over the caps, added up."""
        if self.fits(self.leanest):
            return 0.0
        over = np.maximum(self.use_of(self.leanest) - self.room, 0)
        return float(over @ (1 / np.maximum(self.room, SLACK)))

    def _priced(self, prices: Floats) -> Floats:
        return self.cost + np.tensordot(prices, self.uses, 1)

    def _bound_at(self, prices: Floats) -> float:
        return float(self._priced(prices).min(axis=1).sum() - prices @ self.room)

    @cached_property
    def prices(self) -> Floats:
        """For each cap in turn, the least price at which the cheapest options keep to it."""
        caps = range(len(self.room))
        alone = [self._repriced(np.zeros(len(caps)), cap) for cap in caps]
        prices = max(alone, key=self._bound_at, default=np.zeros(0))
        for cap in caps if len(caps) > 1 else ():
            prices = max(prices, self._repriced(prices, cap), key=self._bound_at)
        return prices

    def _repriced(self, prices: Floats, cap: int) -> Floats:
        prices, lines = prices.copy(), np.arange(len(self.cost))
        prices[cap] = 0
        others, uses = self._priced(prices), self.uses[cap]

        def keeps_to_it(price: float) -> bool:
            return uses[lines, (others + price * uses).argmin(axis=1)].sum() <= self.room[cap]

        low, high = 1e-12, 1e12
        if not keeps_to_it(0):
            for _ in range(PRICE_STEPS):
                middle = np.sqrt(low * high)
                low, high = (low, middle) if keeps_to_it(middle) else (middle, high)
            prices[cap] = high
        return prices

    @property
    def least_cost(self) -> float:
        """With no caps."""
        return float(self.cost.min(axis=1).sum())

    @property
    def lower_bound(self) -> float:
        """No choice within the caps costs less."""
        return self._bound_at(self.prices) if self.fits(self.leanest) else np.inf

    def best(self) -> Ints:
        """The leanest, if nothing is found within the caps."""
        cheapest = self.cost.argmin(axis=1)
        if self.fits(cheapest):
            return cheapest
        priced = self._priced(self.prices)
        listed = priced <= np.sort(priced, axis=1)[:, :SHORTLIST][:, -1:]
        listed[np.arange(len(listed)), self.leanest] = True
        if len(listed) <= SHORTLIST:
            listed[:] = True
        found = self._solved(listed & np.isfinite(self.cost))
        return found if found is not None and self.fits(found) else self.leanest

    def _solved(self, listed: np.ndarray) -> Ints | None:
        line, option = np.nonzero(listed)
        one_each = sparse.csr_array((np.ones(len(line)), (line, np.arange(len(line)))))
        rows = sparse.vstack([one_each, self.uses[:, line, option]], format="csc")
        ones = np.ones(len(listed))

        model = highspy.HighsLp()
        model.num_row_, model.num_col_ = rows.shape
        model.col_cost_ = self.cost[line, option]
        model.col_lower_, model.col_upper_ = np.zeros(len(line)), np.ones(len(line))
        model.integrality_ = [highspy.HighsVarType.kInteger] * len(line)
        model.row_lower_ = np.append(ones, np.full(len(self.room), -np.inf))
        model.row_upper_ = np.append(ones, self.room)
        model.a_matrix_.start_, model.a_matrix_.index_ = rows.indptr, rows.indices
        model.a_matrix_.value_ = rows.data

        solver = highspy.Highs()
        for name, value in SOLVER_OPTIONS.items():
            solver.setOptionValue(name, value)
        solver.passModel(model)
        solver.run()
        taken = np.array(solver.getSolution().col_value) > 0.5
        return option[taken] if np.array_equal(line[taken], np.arange(len(listed))) else None
