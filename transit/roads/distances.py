"""Distances within and between runs of stops, which a search needs for every line that it tries."""

import numpy as np

from demand.arrays import Floats
from transit.compiling import compiled


@compiled
def most_winding_km(stop_km: Floats, along_km: Floats, times_straight: float) -> float:
    """The most by which the ride between two stops exceeds so many times the straight distance."""
    most_km = 0.0
    for last in range(len(along_km)):
        for first in range(last):
            east_km = stop_km[last, 0] - stop_km[first, 0]
            north_km = stop_km[last, 1] - stop_km[first, 1]
            straight_km = np.sqrt(east_km**2 + north_km**2)
            most_km = max(most_km, along_km[last] - along_km[first] - times_straight * straight_km)
    return most_km


@compiled
def farthest_apart_km(stop_km: Floats, other_km: Floats) -> float:
    """The farthest that a stop of either run is from the straight hops of the other."""
    return max(_farthest_km(stop_km, other_km), _farthest_km(other_km, stop_km))


@compiled
def _farthest_km(stop_km: Floats, other_km: Floats) -> float:
    farthest_km2 = 0.0
    for stop in range(len(stop_km)):
        nearest_km2 = np.inf
        for hop in range(len(other_km) - 1):
            east_km = stop_km[stop, 0] - other_km[hop, 0]
            north_km = stop_km[stop, 1] - other_km[hop, 1]
            hop_east_km = other_km[hop + 1, 0] - other_km[hop, 0]
            hop_north_km = other_km[hop + 1, 1] - other_km[hop, 1]
            along_km2 = east_km * hop_east_km + north_km * hop_north_km
            share = min(max(along_km2 / max(hop_east_km**2 + hop_north_km**2, 1e-12), 0.0), 1.0)
            away_km2 = (east_km - share * hop_east_km) ** 2 + (north_km - share * hop_north_km) ** 2
            nearest_km2 = min(nearest_km2, away_km2)
        farthest_km2 = max(farthest_km2, nearest_km2)
    return np.sqrt(farthest_km2)
