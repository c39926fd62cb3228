"""Several periods as one geometric program: one density d for each group, and a flow q by period.

The cost is the mean of the periods' own, weighted by their hours. So every period's rates, and
every cap's, count for a share of that period's quantities.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from demand.arrays import Floats
from optimizer.grid.profiles import Profiles
from optimizer.grid.program import Cap, Program, Rates, formulate
from optimizer.scenario import Scenario

LINE_KM, STOP, VEHICLE_KM, VEHICLE_HR = range(4)


@dataclass(frozen=True, eq=False)
class WeekProgram:
    """`mean_caps` hold for the mean over the week. Each period's own caps hold in that period.

    Arrays of two dimensions are by period, and then by group or by one of the four quantities.
    """

    periods: tuple[Program, ...]
    shares: Floats
    mean_caps: tuple[Cap, ...]

    @property
    def lines(self) -> Program:
        """For what all the periods share: lengths, crossings, speeds and ranges."""
        return self.periods[0]

    @cached_property
    def delay(self) -> Floats:
        return self.shares @ np.array([period.delay for period in self.periods])

    @cached_property
    def access(self) -> Floats:
        return self.shares @ np.array([period.access for period in self.periods])

    @cached_property
    def wait(self) -> Floats:
        return self.shares[:, None] * np.array([period.wait for period in self.periods])

    @cached_property
    def min_flow(self) -> Floats:
        return np.array([period.min_flow for period in self.periods])

    @cached_property
    def fixed_hr(self) -> float:
        return float(self.shares @ [period.fixed_hr for period in self.periods])

    @cached_property
    def least_density(self) -> Floats:
        """The fullest period must fit on these lines at the shortest headway."""
        return self.lines.full_bus_range(self.min_flow.max(axis=0))[0]

    @cached_property
    def caps(self) -> list[tuple[Cap, Floats]]:
        """Each with the weight that it gives to each period."""
        alone = np.eye(len(self.periods))
        hourly = [(cap, alone[n]) for n, period in enumerate(self.periods) for cap in period.caps]
        return hourly + [(cap, self.shares) for cap in self.mean_caps]

    @cached_property
    def cap_rates(self) -> Floats:
        """By cap, period and quantity."""
        rates = [np.outer(weights, cap.rates) for cap, weights in self.caps]
        return np.array(rates).reshape(len(rates), len(self.periods), len(Rates._fields))

    @cached_property
    def limits(self) -> Floats:
        return np.array([cap.limit for cap, _ in self.caps], float)

    def priced(self, prices: Floats) -> Floats:
        """The rates of the Lagrangian, given a price for each cap."""
        return np.outer(self.shares, self.lines.rates) + np.tensordot(prices, self.cap_rates, 1)

    def quantities(self, density: Floats, flow: Floats) -> Floats:
        lines, crossed = self.lines, self.lines.crossed(density)
        amounts = np.empty((len(flow), len(Rates._fields)))
        amounts[:, LINE_KM] = density @ lines.line_km
        amounts[:, STOP] = 2 * density @ crossed
        amounts[:, VEHICLE_KM] = flow @ lines.line_km
        amounts[:, VEHICLE_HR] = flow @ (lines.cruise_hr + 2 * lines.stop_delay_hr * crossed)
        return amounts

    def spent(self, quantities: Floats) -> Floats:
        """By cap."""
        return (self.cap_rates * quantities).sum(axis=(1, 2))

    def riders_hr(self, density: Floats, flow: Floats) -> float:
        waiting_hr = (self.wait * density / flow).sum()
        return float(self.delay @ density + (self.access / density).sum() + waiting_hr)

    def per_density(self, rates: Floats, density: Floats, flow: Floats, axis: int) -> Floats:
        """For one axis, the slope in d of the terms that grow with it, with q held still."""
        lines, strips = self.lines, self.lines.axes[axis]
        per_crossing = 4 * rates[:, STOP].sum() * density
        per_crossing += 2 * lines.stop_delay_hr * rates[:, VEHICLE_HR] @ flow
        upkeep = rates[:, LINE_KM].sum() * lines.line_km[strips]
        return upkeep + lines.crossed_by(axis, per_crossing) + self.delay[strips]

    def per_flow(self, rates: Floats, density: Floats, axis: int) -> Floats:
        """For one axis, the slope in each period's q."""
        lines, strips = self.lines, self.lines.axes[axis]
        hours = lines.cruise_hr[strips] + 2 * lines.stop_delay_hr * lines.crossed_by(axis, density)
        return (
            rates[:, VEHICLE_KM, None] * lines.line_km[strips] + rates[:, VEHICLE_HR, None] * hours
        )


@dataclass(frozen=True)
class WeekAnswer:
    """`flow` is by period. Each price is in hours of total cost per unit of its cap."""

    density: Floats
    flow: Floats
    prices: Floats


def formulate_week(
    profiles: Sequence[Profiles], shares: Floats, scenario: Scenario, mean_caps: Mapping[str, float]
) -> WeekProgram:
    """`mean_caps` is by the name of a figure of `Usage`."""
    kind, parameters = scenario.network.kind, scenario.parameters
    ends = np.sum([profile.ends for profile in profiles], axis=0)
    periods = tuple(
        formulate(profile, kind, parameters, scenario.limits, ends) for profile in profiles
    )
    money = Rates(*(rate * parameters.value_of_time_per_hr for rate in periods[0].rates))
    known = {
        "buses_in_service": ("max_revenue_hr_per_year", Rates(0, 0, 0, 1)),
        "cost_per_hr": ("max_cost_per_year", money),
    }
    caps = (Cap(*known[name], max(cap, 1e-3)) for name, cap in mean_caps.items() if name in known)
    return WeekProgram(periods, shares, tuple(caps))
