"""Modelled trips, for a planner who has residents and jobs by zone but no trip table."""

import numpy as np
from scipy.spatial.distance import cdist

from demand.arrays import Floats
from demand.projection import Projection

MAX_ROUNDS = 200
TOLERANCE = 1e-6


def gravity_trips(
    lon: Floats, lat: Floats, residents: Floats, jobs: Floats, decay_km: float
) -> Floats:
    """One trip per resident, drawn to jobs in proportion, less so with distance.

    Rows add up to the residents exactly, and columns to the jobs scaled to the same total, if
    the balancing converges. `misplaced_share` tells.
    """
    points = np.column_stack(Projection.around(lon, lat).to_km(lon, lat))
    distance_km = cdist(points, points)
    if len(points) > 1:
        # A trip within a zone is taken as half the way to the nearest other zone.
        np.fill_diagonal(distance_km, np.inf)
        np.fill_diagonal(distance_km, distance_km.min(axis=1) / 2)
    # The cap keeps a remote zone's pull above zero, so that balancing never divides by it.
    pull = np.exp(-np.minimum(distance_km / decay_km, 60))

    wanted = jobs * residents.sum() / jobs.sum()
    attraction = wanted
    for _ in range(MAX_ROUNDS):
        reached = pull.T @ (residents / (pull @ attraction))
        if np.abs(attraction * reached - wanted).sum() <= TOLERANCE * wanted.sum():
            break
        attraction = wanted / reached
    return (residents / (pull @ attraction))[:, None] * pull * attraction


def misplaced_share(trips: Floats, jobs: Floats) -> float:
    """The share of the trips that end in a zone beyond its part of the jobs."""
    return float(np.abs(trips.sum(axis=0) / trips.sum() - jobs / jobs.sum()).sum() / 2)
