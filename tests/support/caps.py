"""Plan one city under many fleet caps, and find where the plans contradict each other."""

import time
from dataclasses import dataclass

import numpy as np

from tests.support.solving import solved


@dataclass(frozen=True)
class Point:
    """`fleet` and `cost_hr` are None where the cap was refused, or its plan breaks a limit."""

    cap: float
    fleet: int | None
    cost_hr: float | None
    least_fleet: int | None
    cpu_s: float


def point_at(case_with, cap):
    started = time.process_time()
    result = solved(case_with(limits={"max_fleet": cap}), with_prices=False)
    sound = result.built if result.built and result.built.within_limits else None
    return Point(
        cap=cap or np.inf,
        fleet=sound and sound.fleet,
        cost_hr=sound and sound.total_cost_hr,
        least_fleet=(result.buildable or {}).get("max_fleet"),
        cpu_s=time.process_time() - started,
    )


def sweep(case_with, count):
    """From the least fleet that is quoted to the fleet with no cap, and last that plan itself."""
    free, refused = point_at(case_with, None), point_at(case_with, 1)
    caps = np.unique(np.linspace(refused.least_fleet or 1, free.fleet, count).round())
    return [*(point_at(case_with, cap) for cap in caps.tolist()), free]


def _fitting(points, cap):
    return [other for other in points if other.fleet and other.fleet <= cap]


def wrongly_refused(points):
    return [own.cap for own in points if not own.fleet and _fitting(points, own.cap)]


def excess_costs(points):
    """By cap: the share by which its plan costs more than the cheapest that fits it."""
    return {
        own.cap: own.cost_hr / min(other.cost_hr for other in _fitting(points, own.cap)) - 1
        for own in points
        if own.fleet
    }
