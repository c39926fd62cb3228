"""With the other axis held, each strip's best density d, and its best flow q in every period.

    minimise  per_density·d + access/d + Σ (per_flow·q + wait·d/q)

For any d, each q has a closed form. What is left is convex in log d, so its slope has one root.
"""

import math

from demand.arrays import Floats
from transit.compiling import compiled

MAX_STEPS = 100
PRECISION = 1e-12


@compiled
def best_strips(
    per_density: Floats,
    per_flow: Floats,
    access: Floats,
    wait: Floats,
    min_flow: Floats,
    sparsest: Floats,
    densest: float,
    headway_range_hr: tuple[float, float],
    density: Floats,
    flow: Floats,
) -> None:
    """Arrays of two dimensions are by period. It starts from `density`, and writes the last two."""
    for strip in range(len(density)):
        # The root lies between these two, which close in on it.
        low, high = sparsest[strip], densest
        trial = min(max(density[strip], low), high)
        for _ in range(MAX_STEPS):
            density[strip] = trial
            rising = per_density[strip] * trial
            curvature = 2 * rising
            for period in range(len(flow)):
                cell = period, strip
                flow[cell], slope, power = _best_flow(
                    trial, per_flow[cell], wait[cell], min_flow[cell], headway_range_hr
                )
                rising += slope
                curvature += (1 + power) * slope

            # At the root, the costs that rise with density balance the walk, which falls.
            imbalance = rising * trial / access[strip]
            if imbalance > 1:
                high = trial
            else:
                low = trial

            # Newton's step in logarithms, where the slope is all but a straight line.
            newton = trial * imbalance ** (-rising / curvature)
            newton = min(max(newton, sparsest[strip]), densest)
            if abs(newton / trial - 1) < PRECISION or high - low < PRECISION * trial:
                break
            is_at_limit = newton in (sparsest[strip], densest)
            is_useful = low <= newton <= high if is_at_limit else low < newton < high
            # The slope jumps where a period's buses fill up, and there only halving converges.
            trial = newton if is_useful else math.sqrt(low * high)


@compiled
def _best_flow(
    density: float,
    per_flow: float,
    wait: float,
    min_flow: float,
    headway_range_hr: tuple[float, float],
) -> tuple[float, float, float]:
    """With the slope in log d of what the period then costs, and the power of d in that slope."""
    shortest_hr, longest_hr = headway_range_hr
    free_hr = math.sqrt(per_flow * density / wait)
    headway_hr = min(max(free_hr, shortest_hr), longest_hr)
    flow = density / headway_hr
    if flow < min_flow:
        return min_flow, wait * density / min_flow, 1.0
    power = 0.5 if headway_hr == free_hr else 1.0
    return flow, per_flow * flow, power
