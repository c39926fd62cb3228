"""How far each street runs on, straight through its junctions."""

import numpy as np

from demand.arrays import Floats, sum_by
from transit.streets.assembly import groups
from transit.streets.model import Streets

STRAIGHT_DEG, SAME_NAME_DEG = 25, 60
MOST_ARMS = 8


def stroke_lengths_km(streets: Streets) -> Floats:
    """For each link, the length of the unbroken street that it is part of."""
    points, first, last = streets.points_km, streets.first_point[:-1], streets.first_point[1:] - 1
    junction = np.concatenate([streets.start, streets.end])
    away = np.concatenate([points[first + 1] - points[first], points[last - 1] - points[last]])
    away /= np.maximum(np.hypot(*away.T), 1e-12)[:, None]
    name = np.tile(streets.name, 2)

    order = np.argsort(junction, kind="stable")
    pairs = np.concatenate(
        [np.column_stack([order[:-gap], order[gap:]]) for gap in range(1, MOST_ARMS)]
    )
    one, other = pairs[junction[pairs[:, 0]] == junction[pairs[:, 1]]].T
    bend_deg = np.degrees(np.arccos(np.clip(-(away[one] * away[other]).sum(axis=1), -1, 1)))
    is_namesake = (name[one] == name[other]) & (name[one] > 0)
    # A street runs on into the arm that suits it best, if it suits that arm best too.
    misfit = bend_deg - np.where(is_namesake, SAME_NAME_DEG, STRAIGHT_DEG)
    least = np.zeros(len(junction))
    np.minimum.at(least, one, misfit)
    np.minimum.at(least, other, misfit)
    runs_on = (misfit == least[one]) & (misfit == least[other])
    stroke = groups(one[runs_on] % len(streets), other[runs_on] % len(streets), len(streets))
    return sum_by(stroke, streets.length_km, len(streets))[stroke]
