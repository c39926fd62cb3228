"""Decide whether the limits can all hold, and if not, name the nearest values that can."""

import math
from dataclasses import dataclass, replace

import numpy as np

from optimizer.grid.program import Cap, Program


@dataclass(frozen=True)
class Conflict:
    """`limits` cannot hold together. Any one entry of `nearest` mends that.

    If the first limit is a cap, `cap` is its value and `least` what the model needs of it.
    Only the released functions fill in `message`.
    """

    limits: list[str]
    nearest: dict[str, float]
    message: str = ""
    cap: float | None = None
    least: float | None = None


def find_conflicts(program: Program, vehicle_capacity: float) -> list[Conflict]:
    if crowding := _crowding(program, vehicle_capacity):
        return [crowding]
    return [_over_cap(program, cap) for cap in program.caps if _least(program, cap) >= cap.limit]


def _crowding(program: Program, vehicle_capacity: float) -> Conflict | None:
    """The closest lines at the shortest headway must still carry the peak."""
    shortest_hr, densest = program.headway_range_hr[0], program.density_range[1]
    overload = float(program.min_flow.max()) * shortest_hr / densest
    if overload <= 1:
        return None
    nearest = {
        "min_headway_min": _rounded_down(60 * shortest_hr / overload),
        "min_spacing_km": _rounded_down(1 / densest / overload),
        "vehicle_capacity": math.ceil(vehicle_capacity * overload),
    }
    return Conflict(list(nearest), nearest)


def _rounded_down(value: float) -> float:
    digits = 2 - math.floor(math.log10(value))
    return round(math.floor(value * 10**digits) / 10**digits, digits)


def _least(program: Program, cap: Cap) -> float:
    """Spending grows with d and q, so the least that the standards allow is least for any cap."""
    density, _ = program.full_bus_range(program.min_flow)
    flow = np.maximum(program.min_flow, density / program.headway_range_hr[1])
    return program.spend(cap.rates, density, flow)


def _over_cap(program: Program, cap: Cap) -> Conflict:
    least = _least(program, cap)
    (_, densest), (shortest_hr, longest_hr) = program.density_range, program.headway_range_hr
    lifted = {
        "vehicle_capacity": replace(program, min_flow=0 * program.min_flow),
        "min_headway_min": replace(program, headway_range_hr=(0.0, longest_hr)),
        "max_headway_min": replace(program, headway_range_hr=(shortest_hr, math.inf)),
        "max_spacing_km": replace(program, density_range=(0.0, densest)),
    }
    with np.errstate(invalid="ignore"):
        causes = [name for name, without in lifted.items() if _least(without, cap) < least]
    return Conflict(
        [cap.name, *causes], {cap.name: math.floor(least) + 1}, cap=cap.limit, least=least
    )
