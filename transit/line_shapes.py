"""Measure how plain a network's bus lines are to read. docs/read-a-run.md defines each figure."""

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Ints, Mask
from transit.evaluation import Record
from transit.network import Network
from transit.trails import SAME_STREET_KM, STEP_KM, Trail, near_any, trails_of

# A pattern whose ends are nearer than this share of its reach is a loop.
LOOP_SHARE = 0.25
SHORTEST_SPUR_KM = 0.15
# Turning round at the end of a line is no spur.
TERMINAL_KM = 0.4


class LineShapes(Record):
    circuity: float
    overlap_percent: float
    one_way_percent: float
    spurs_per_100_km: float


# Metro Transit's weekday morning peak on 2023-10-17, after its planners redrew it. A test holds it.
MADISON_2023 = LineShapes(
    circuity=1.67, overlap_percent=29.3, one_way_percent=28.0, spurs_per_100_km=1.04
)


def line_shapes(network: Network) -> LineShapes | None:
    """None where no bus runs."""
    routes = [route for route in network.routes if route.is_bus]
    if not routes:
        return None
    latitude = float(network.stops.points[:, 1].mean())
    by_route = [trails_of(network, route, latitude) for route in routes]
    trails = [trail for ways in by_route for trail in ways]
    lines = [Trail.joined(ways) for ways in by_route]
    steps = sum(map(len, lines))
    one_way_steps = sum(int((~line.runs_along(line, -1)).sum()) for line in lines)
    return LineShapes(
        circuity=STEP_KM * steps / max(sum(map(_direct_km, trails)), STEP_KM),
        overlap_percent=100 * _repeated_steps(lines) / steps,
        one_way_percent=100 * one_way_steps / steps,
        spurs_per_100_km=100 * sum(map(_spurs, trails)) / (STEP_KM * steps),
    )


def _direct_km(trail: Trail) -> float:
    """From end to end. A loop counts as going to its farthest point, and back."""
    away_km = np.linalg.norm(trail.point_km - trail.point_km[0], axis=1) + STEP_KM
    is_loop = away_km[-1] < LOOP_SHARE * away_km.max()
    return float(2 * away_km.max() if is_loop else away_km[-1])


def _repeated_steps(lines: list[Trail]) -> float:
    """Where n lines run a street the same way, all but one of them repeat it."""
    everything = KDTree(Trail.joined(lines).places())
    sharing = np.zeros(everything.n)
    for line in lines:
        sharing += near_any(everything, line.places(), SAME_STREET_KM)
    return float((1 - 1 / sharing).sum())


def _spurs(trail: Trail) -> int:
    """The places where it leaves its way, and comes back along the same street."""
    nearest = KDTree(trail.places(-1)).query(trail.places(), distance_upper_bound=SAME_STREET_KM)
    step, back_step = np.arange(len(trail)), nearest[1]
    is_run_back = (step < back_step) & (back_step < len(trail))
    margin = round(TERMINAL_KM / STEP_KM)
    # A spur from the very start or to the very end is a terminal, or a whole line out and back.
    return sum(
        len(stretch) * STEP_KM >= SHORTEST_SPUR_KM
        and stretch[0] > margin
        and back_step[stretch[0]] < len(trail) - margin
        for stretch in _stretches(is_run_back)
    )


def _stretches(is_in: Mask) -> list[Ints]:
    """A gap of a step or two, as at a bend, does not end one."""
    steps = np.flatnonzero(is_in)
    return np.split(steps, np.flatnonzero(np.diff(steps) > 4) + 1) if len(steps) else []
