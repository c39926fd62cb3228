"""How far a line is from one that a rider could learn at a glance."""

import numpy as np
from scipy.spatial.distance import cdist

from demand.arrays import Floats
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
    winding = max(float(winding_km(run, point_km).max()) for run in (path.out, path.back))
    parted_km = max(apart_km(path, point_km) - MOST_APART_KM, 0.0)
    return max(winding, bow_km(path, point_km)) + 2 * parted_km


def apart_km(path: RoadPath, point_km: Floats) -> float:
    """The farthest that one direction strays from the other."""
    return max(_away_km(path.out, path.back, point_km), _away_km(path.back, path.out, point_km))


def bow_km(path: RoadPath, point_km: Floats, most_bow: float = MOST_BOW) -> float:
    """How much longer it is than it may be for the distance between its ends."""
    straight_km = np.linalg.norm(point_km[path.out.stops[0]] - point_km[path.out.stops[-1]])
    return max(float(path.out.along_km[-1] - most_bow * straight_km) - WINDING_ALLOWANCE_KM, 0.0)


def _away_km(run: Run, other: Run, point_km: Floats) -> float:
    """The farthest that a stop of the one is from the other's hops."""
    others_km = point_km[list(other.stops)]
    start_km, along_km = others_km[:-1], np.diff(others_km, axis=0)
    offset_km = point_km[list(run.stops)][:, None] - start_km
    share = (offset_km * along_km).sum(axis=2) / np.maximum((along_km**2).sum(axis=1), 1e-12)
    away_km = offset_km - np.clip(share, 0, 1)[..., None] * along_km
    return float(np.sqrt((away_km**2).sum(axis=2).min(axis=1).max()))
