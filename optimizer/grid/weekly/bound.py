"""A cost that no week within the limits can beat, by the steps of `grid.bound`.

After the tangent plane, a strip has one density and a headway in each period. As the density
rises, the periods' buses stop being full one by one. Between two such points the minimum is the
root of a quadratic, so the least of those few candidates is the strip's exact minimum.
"""

import numpy as np

from demand.arrays import Floats
from optimizer.grid.program import clip
from optimizer.grid.week_program import WeekAnswer, WeekProgram

TINY = 1e-100


def lower_bound_hr(program: WeekProgram, answer: WeekAnswer) -> float:
    density, flow, prices = answer.density, answer.flow, answer.prices
    if (prices < 0).any():
        raise ValueError("A negative price gives no valid bound.")
    rates = program.priced(prices)
    growing = (rates * program.quantities(density, flow)).sum() + program.delay @ density
    by_density = density * np.concatenate(
        [program.per_density(rates, density, flow, axis) for axis in (0, 1)]
    )
    by_flow = flow * np.hstack([program.per_flow(rates, density, axis) for axis in (0, 1)])

    # With room to spare on its buses, a period would have this headway whatever the density.
    roomy_hr = clip(by_flow / program.wait, *program.lines.headway_range_hr)
    d = _candidates(program, by_density, by_flow, roomy_hr)[:, None]
    h = np.minimum(roomy_hr, d / np.maximum(program.min_flow, TINY))
    by_period = by_flow * np.log(d / h / flow) + program.wait * h
    by_strip = by_density * np.log(d / density) + program.access / d
    least_hr = (by_strip[:, 0] + by_period.sum(axis=1)).min(axis=0).sum()
    return float(growing + least_hr + program.fixed_hr - prices @ program.limits)


def _candidates(
    program: WeekProgram, by_density: Floats, by_flow: Floats, roomy_hr: Floats
) -> Floats:
    """By piece and strip. In the k-th piece, all but k of the periods have full buses."""
    fills_below = program.min_flow * roomy_hr
    order = np.argsort(fills_below, axis=0)

    def in_order(values: Floats) -> Floats:
        return np.take_along_axis(values, order, axis=0)

    none = np.zeros((1, len(by_density)))
    slope = by_density + np.vstack([none, in_order(by_flow).cumsum(axis=0)])
    crowded = in_order(program.wait / np.maximum(program.min_flow, TINY))
    growth = np.vstack([crowded[::-1].cumsum(axis=0)[::-1], none])
    # The positive root of growth·d² + slope·d = access.
    access = program.access + TINY
    root = 2 * access / (slope + np.sqrt(slope**2 + 4 * access * growth))

    edges = np.vstack([none, in_order(fills_below), none + np.inf])
    within_piece = clip(root, edges[:-1], edges[1:])
    sparsest = np.maximum(program.least_density, TINY)
    return clip(within_piece, sparsest, program.lines.density_range[1])
