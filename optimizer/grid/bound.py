"""A cost that no design within the limits can beat. It trusts nothing that a solver says.

1. For prices ≥ 0, adding price × (spend − limit) for each cap never raises a feasible cost.
2. The terms that grow with d and q are convex in (log d, log q), so they lie above their
   tangent plane at any point.
3. With that plane in their place the strips come apart, and each has a minimum in closed form.

The result is valid for any positive point and any prices, and is tight at the optimum.
"""

import numpy as np

from optimizer.grid.program import Point, Program, clip


def lower_bound_hr(program: Program, point: Point, prices: tuple[float, ...]) -> float:
    if min(prices, default=0) < 0:
        raise ValueError("A negative price gives no valid bound.")
    rates = program.priced(prices)
    density, flow = point.density, point.density / point.headway_hr
    growing = program.spend(rates, density, flow) + program.delay @ density
    by_density = density * (program.per_density(rates, density, flow) + program.delay)
    by_flow = flow * program.per_flow(rates, program.crossed(density))

    # Per strip: minimise by_density·log d + by_flow·log(d/h) + access/d + wait·h.
    d = clip(program.access / (by_density + by_flow), *program.density_range)
    h = clip(by_flow / program.wait, *program.headway_range_hr)
    full = d < program.min_flow * h
    if full.any():
        # The minimum then lies on d/h = min_flow, at the positive root of a quadratic.
        min_flow, slope, access = program.min_flow[full], by_density[full], program.access[full]
        root = 2 * access / (slope + np.sqrt(slope**2 + 4 * access * program.wait[full] / min_flow))
        d[full] = clip(root, *program.full_bus_range(min_flow))
        h[full] = d[full] / min_flow

    tangent = growing + by_density @ np.log(d / density) + by_flow @ np.log(d / h / flow)
    exact = (program.access / d).sum() + program.wait @ h + program.fixed_hr
    allowance = sum(price * cap.limit for price, cap in zip(prices, program.caps, strict=True))
    return float(tangent + exact - allowance)
