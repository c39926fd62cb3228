"""How far each street runs on, straight through its junctions."""

import numpy as np

from demand.arrays import Floats, Ints, sum_by
from transit.streets.assembly import groups
from transit.streets.model import Streets

STRAIGHT_DEG, SAME_NAME_DEG = 25, 60
MOST_ARMS = 8


def stroke_lengths_km(streets: Streets) -> Floats:
    """For each link, the length of the unbroken street that it is part of."""
    links = len(streets)
    # An arm is one end of a link. All the starts come first, and then all the ends.
    junction = np.concatenate([streets.start, streets.end])
    one, other = _arms_that_meet(junction)
    misfit_deg = _misfit_deg(streets, one, other)

    # A street runs on into the arm that suits it best, if it suits that arm best too.
    least_deg = np.zeros(len(junction))
    np.minimum.at(least_deg, one, misfit_deg)
    np.minimum.at(least_deg, other, misfit_deg)
    runs_on = (misfit_deg == least_deg[one]) & (misfit_deg == least_deg[other])

    stroke = groups(one[runs_on] % links, other[runs_on] % links, links)
    return sum_by(stroke, streets.length_km, links)[stroke]


def _arms_that_meet(junction: Ints) -> tuple[Ints, Ints]:
    """Sorted by junction, the arms that meet lie within a few places of each other."""
    order = np.argsort(junction, kind="stable")
    gaps = range(1, MOST_ARMS)
    one = np.concatenate([order[:-gap] for gap in gaps])
    other = np.concatenate([order[gap:] for gap in gaps])
    meet = junction[one] == junction[other]
    return one[meet], other[meet]


def _misfit_deg(streets: Streets, one: Ints, other: Ints) -> Floats:
    """How much more two arms bend than one street may."""
    away = _headings_away(streets)
    cosine = -(away[one] * away[other]).sum(axis=1)
    bend_deg = np.degrees(np.arccos(np.clip(cosine, -1, 1)))
    name = np.tile(streets.name, 2)
    is_namesake = (name[one] == name[other]) & (name[one] > 0)
    return bend_deg - np.where(is_namesake, SAME_NAME_DEG, STRAIGHT_DEG)


def _headings_away(streets: Streets) -> Floats:
    """For each arm, the unit vector with which it leaves its junction."""
    points_km = streets.points_km
    first = streets.first_point[:-1]
    last = streets.first_point[1:] - 1
    from_start_km = points_km[first + 1] - points_km[first]
    from_end_km = points_km[last - 1] - points_km[last]
    away_km = np.concatenate([from_start_km, from_end_km])
    length_km = np.hypot(away_km[:, 0], away_km[:, 1])
    return away_km / np.maximum(length_km, 1e-12)[:, None]
