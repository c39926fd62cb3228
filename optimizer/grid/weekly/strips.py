"""With the other axis held, each strip's best density and its best flow in every period.

    minimise  c1·d + access/d + Σ (c2·q + wait·d/q)

For any d, each q has a closed form. What is left is convex in log d, so its slope has one root.
"""

import math

from demand.arrays import Floats
from transit.compiling import compiled

MAX_STEPS = 100
PRECISION = 1e-12


@compiled
def best_strips(
    c1: Floats,
    c2: Floats,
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
        d = min(max(density[strip], low), high)
        for _ in range(MAX_STEPS):
            rising, curvature = c1[strip] * d, 2 * c1[strip] * d
            for period in range(len(flow)):
                q, term, power = _best_flow(
                    d, c2[period, strip], wait[period, strip], min_flow[period, strip],
                    headway_range_hr,
                )  # fmt: skip
                flow[period, strip] = q
                rising += term
                curvature += (1 + power) * term
            density[strip] = d

            imbalance = rising * d / access[strip]
            low, high = (low, d) if imbalance > 1 else (d, high)
            # Newton's step in logarithms, where the slope is all but a straight line.
            following = min(max(d * imbalance ** (-rising / curvature), sparsest[strip]), densest)
            if abs(following / d - 1) < PRECISION or high - low < PRECISION * d:
                break
            is_inside = low < following < high or following in (sparsest[strip], densest)
            # The slope jumps where a period's buses fill up, and there only halving converges.
            d = following if is_inside and low <= following <= high else math.sqrt(low * high)


@compiled
def _best_flow(
    d: float, c2: float, wait: float, min_flow: float, headway_range_hr: tuple[float, float]
) -> tuple[float, float, float]:
    """With the slope in log d of what the period then costs, and the power of d in that slope."""
    shortest, longest = headway_range_hr
    free_hr = math.sqrt(c2 * d / wait)
    headway_hr = min(max(free_hr, shortest), longest)
    if d / headway_hr < min_flow:
        return min_flow, wait * d / min_flow, 1.0
    return d / headway_hr, c2 * d / headway_hr, 0.5 if headway_hr == free_hr else 1.0
