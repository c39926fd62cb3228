"""Choose headways that also keep a limit on the whole week, by putting a price on it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from demand.arrays import Floats, Ints
from optimizer.headways.rounding import Options
from optimizer.headways.tuning import Tuner
from optimizer.service_plan import ServicePlan

# In hours of riders' time for a unit of the limit. The least that will do is found by halving.
LOWEST_PRICE, HIGHEST_PRICE, HALVINGS = 1e-3, 1e5, 10

Choices = dict[int, Ints]


def within_week_limit(
    near: ServicePlan,
    tuners: dict[int, Tuner],
    options: list[Options],
    choose: Callable[[list[Options]], Choices],
) -> Choices:
    """`near` has a timetable on the same lines. If no choice keeps it, this is nearest."""
    choices, networks = choose(options), [period.network for period in near.periods]
    if not (near.week_limits and near.schedule):
        return choices
    if (slopes := near.week_limits[0].week_slopes(near.schedule.week, networks)) is None:
        return choices
    rises = {n: _rises(tuners[n], slopes.by_pattern[n], near, n) for n in tuners}

    def over(chosen: Choices) -> float:
        by_period = {n: rises[n][np.arange(len(chosen[n])), chosen[n]].sum() for n in chosen}
        return slopes.over + sum(near.objective.shares[n] * rise for n, rise in by_period.items())

    def at_price(price: float) -> Choices:
        pairs = zip(options, rises.values(), strict=True)
        return choose([replace(part, cost=part.cost + price * rise) for part, rise in pairs])

    if over(choices) <= 0:
        return choices
    low, high, choices = LOWEST_PRICE, HIGHEST_PRICE, at_price(HIGHEST_PRICE)
    for _ in range(HALVINGS if over(choices) <= 0 else 0):
        middle = float(np.sqrt(low * high))
        if over(cheaper := at_price(middle)) <= 0:
            high, choices = middle, cheaper
        else:
            low = middle
    return choices


def _rises(tuner: Tuner, by_pattern: Floats, near: ServicePlan, period: int) -> Floats:
    """`[line, option]`: how much further over the limit each goes, against the plan's own."""
    present = near.periods[period].network.departures_per_hr
    rises = np.zeros((len(tuner.variables), tuner.width))
    for number, variable in enumerate(tuner.variables):
        more = variable.departures - present[variable.patterns]
        rises[number, : len(more)] = more @ by_pattern[variable.patterns]
    return rises
