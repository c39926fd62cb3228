"""How far a line is from one that a rider could learn at a glance."""

import math

from scipy.spatial.distance import cdist

from demand.arrays import Floats
from transit.roads.distances import farthest_apart_km, most_winding_km
from transit.roads.paths import RoadPath, Run

# Between any two of its stops a line may go this many times the straight distance, and a bit more.
MOST_WINDING, WINDING_ALLOWANCE_KM = 2.0, 0.4
# From end to end it may go this many times.
MOST_BOW = 1.6
# Its two directions may be this far apart, as on a pair of one-way streets.
MOST_APART_KM = 0.45


def winding_km(run: Run, point_km: Floats) -> Floats:
    """By earlier call and later call: how much farther it goes between them than it may."""
    own_km = point_km[list(run.stops)]
    ridden_km = run.along_km[None, :] - run.along_km[:, None]
    return ridden_km - MOST_WINDING * cdist(own_km, own_km) - WINDING_ALLOWANCE_KM


def knot_km(path: RoadPath, point_km: Floats) -> float:
    """Zero for a line with no spur, loop or hairpin, that comes back the way it went."""
    out_km, back_km = (point_km[list(run.stops)] for run in (path.out, path.back))
    winding = max(
        most_winding_km(stop_km, run.along_km, MOST_WINDING) - WINDING_ALLOWANCE_KM
        for stop_km, run in ((out_km, path.out), (back_km, path.back))
    )
    parted_km = max(farthest_apart_km(out_km, back_km) - MOST_APART_KM, 0.0)
    return max(winding, bow_km(path, point_km)) + 2 * parted_km


def apart_km(path: RoadPath, point_km: Floats) -> float:
    """The farthest that one direction strays from the other."""
    return farthest_apart_km(point_km[list(path.out.stops)], point_km[list(path.back.stops)])


def bow_km(path: RoadPath, point_km: Floats, most_bow: float = MOST_BOW) -> float:
    """How much longer it is than it may be for the distance between its ends."""
    straight_km = math.dist(point_km[path.out.stops[0]], point_km[path.out.stops[-1]])
    return max(float(path.out.along_km[-1] - most_bow * straight_km) - WINDING_ALLOWANCE_KM, 0.0)
