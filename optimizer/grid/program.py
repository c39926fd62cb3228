"""The model as a geometric program: the coefficients that every solver and the bound share.

The variables are a density d and a headway h for each group of strips, with flow q = d/h.
A group is a strip with lines or, in a homogeneous grid, a whole axis.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from demand.arrays import Floats, Ints, sum_by
from optimizer.grid.cost import Design
from optimizer.grid.profiles import Profiles
from optimizer.scenario.sections import Limits, Parameters

# Stands in for no waiting at all, so that a best headway is a large number and not 1/0.
NO_WAIT = 1e-100


class Point(NamedTuple):
    density: Floats
    headway_hr: Floats


class Rates(NamedTuple):
    """What a unit of each of the agency's four quantities counts for."""

    line_km: float
    stop: float
    vehicle_km: float
    vehicle_hr: float


class Cap(NamedTuple):
    name: str
    rates: Rates
    limit: float


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise  spend(rates) + Σ (delay·d + access/d + wait·h) + fixed_hr

    subject to q ≥ min_flow, the ranges of d and h, and spend(cap.rates) ≤ cap.limit.
    """

    profiles: Profiles
    strips: Ints
    group: Ints
    axes: tuple[slice, slice]
    width_km: Floats
    # Summed w·w' where two groups cross; None when that is width_km times width_km throughout.
    overlap_km2: Floats | None
    line_km: Floats
    cruise_hr: Floats
    stop_delay_hr: float
    delay: Floats
    access: Floats
    wait: Floats
    min_flow: Floats
    fixed_hr: float
    rates: Rates
    caps: tuple[Cap, ...]
    density_range: tuple[float, float]
    headway_range_hr: tuple[float, float]

    def crossed_by(self, axis: int, values: Floats) -> Floats:
        """For each group of `axis`, Σ w·w'·value over the groups that it crosses."""
        strips, other = self.axes[axis], self.axes[1 - axis]
        if self.overlap_km2 is None:
            return self.width_km[strips] * self.width_km[other].dot(values[other])
        return (self.overlap_km2.T if axis else self.overlap_km2).dot(values[other])

    def crossed(self, values: Floats) -> Floats:
        return np.concatenate([self.crossed_by(0, values), self.crossed_by(1, values)])

    def spend(self, rates: Rates, density: Floats, flow: Floats) -> float:
        crossed = self.crossed(density)
        per_density = rates.line_km * self.line_km + 2 * rates.stop * crossed
        return float(density @ per_density + flow @ self.per_flow(rates, crossed))

    def per_flow(self, rates: Rates, crossed_density: Floats) -> Floats:
        """The slope of `spend` in q."""
        hours = self.cruise_hr + 2 * self.stop_delay_hr * crossed_density
        return rates.vehicle_km * self.line_km + rates.vehicle_hr * hours

    def per_density(self, rates: Rates, density: Floats, flow: Floats) -> Floats:
        """The slope of `spend` in d, with q held still."""
        others = 4 * rates.stop * density + 2 * self.stop_delay_hr * rates.vehicle_hr * flow
        return rates.line_km * self.line_km + self.crossed(others)

    def priced(self, prices: Floats | tuple[float, ...]) -> Rates:
        """The rates of the Lagrangian, given a price for each cap."""
        rates = self.rates
        for price, cap in zip(prices, self.caps, strict=True):
            rates = Rates(*(rate + price * add for rate, add in zip(rates, cap.rates, strict=True)))
        return rates

    def full_bus_range(self, min_flow: Floats) -> tuple[Floats, Floats]:
        """The densities allowed when q is exactly `min_flow`."""
        (sparsest, densest), (shortest, longest) = self.density_range, self.headway_range_hr
        return np.maximum(sparsest, min_flow * shortest), np.minimum(densest, min_flow * longest)

    def design(self, point: Point) -> Design:
        density, headway_hr = np.zeros((2, len(self.profiles.ends)))
        density[self.strips] = point.density[self.group]
        headway_hr[self.strips] = point.headway_hr[self.group]
        return Design(density, headway_hr)

    def total(self, per_strip: Floats) -> Floats:
        return sum_by(self.group, per_strip[self.strips], len(self.width_km))


def formulate(
    profiles: Profiles,
    kind: str,
    parameters: Parameters,
    limits: Limits,
    ends: Floats | None = None,
) -> Program:
    """A strip has lines where it has `ends`: the profiles' own, unless others are given."""
    ends = profiles.ends if ends is None else ends
    p, w = parameters, profiles.width_km
    even = kind == "homogeneous"
    strips = np.flatnonzero(profiles.length_km if even else ends)
    rows = int(np.searchsorted(strips, profiles.rows))
    group = (strips >= profiles.rows).astype(int) if even else np.arange(len(strips))
    starts = np.array([0, rows]) if even else group

    def total(per_strip: Floats) -> Floats:
        return np.add.reduceat(per_strip[strips], starts) if even else per_strip[strips]

    overlap_km2: np.ndarray | None = None
    if profiles.crossings is not None:
        overlap_km2 = (
            w * w * profiles.crossings[np.ix_(strips[:rows], strips[rows:] - profiles.rows)]
        )
        overlap_km2 = overlap_km2.sum(keepdims=True) if even else overlap_km2
    width_km = total(np.full(len(profiles.ends), w))
    line_km = 2 * w * total(profiles.length_km)

    money = Rates(p.cost_per_line_km, p.cost_per_stop, p.cost_per_vehicle_km, p.cost_per_vehicle_hr)
    caps = (("max_fleet", Rates(0, 0, 0, 1)), ("max_cost_per_hr", money))
    split = 1 if even else rows
    return Program(
        profiles=profiles,
        strips=strips,
        group=group,
        axes=(slice(0, split), slice(split, None)),
        width_km=width_km,
        overlap_km2=overlap_km2,
        line_km=line_km,
        cruise_hr=line_km / p.cruise_speed_kmh + p.layover_min / 30 * width_km,
        stop_delay_hr=p.stop_delay_s / 3600,
        delay=p.stop_delay_s / 3600 * total(profiles.across_km),
        access=p.walk_weight / (4 * p.walk_speed_kmh) * total(profiles.ends),
        wait=np.maximum(total(profiles.boardings) / 2, NO_WAIT),
        min_flow=np.maximum.reduceat(profiles.peak_per_km[strips], starts) / p.vehicle_capacity,
        fixed_hr=profiles.ride_km / p.cruise_speed_kmh
        + p.transfer_penalty_s / 3600 * profiles.transfers,
        rates=Rates(*(cost / p.value_of_time_per_hr for cost in money)),
        caps=tuple(
            Cap(name, rates, limit) for name, rates in caps if (limit := getattr(limits, name))
        ),
        density_range=(
            1 / limits.max_spacing_km if limits.max_spacing_km else 0.0,
            1 / limits.min_spacing_km if limits.min_spacing_km else math.inf,
        ),
        headway_range_hr=((limits.min_headway_min or 0) / 60, limits.max_headway_min / 60),
    )


def clip(values: Floats, low: Floats | float, high: Floats | float) -> Floats:
    """As np.clip, whose argument checks cost more than the work on arrays this short."""
    return np.minimum(np.maximum(values, low), high)
