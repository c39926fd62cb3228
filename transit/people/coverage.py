"""Who lives within a short walk of a stop."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Floats, Mask, Matrix, matrix
from demand.projection import Projection
from transit.network import Network, Stops
from transit.ridership import NEAR_KM
from transit.riding.walks import pairs_within


@dataclass(frozen=True, eq=False)
class Homes:
    """`people` is by home. They are residents, or else the trips that start there."""

    projection: Projection
    home_km: Floats
    people: Floats
    walk_detour: float

    def near(self, stops: Stops) -> Matrix:
        """`[home, stop]` is 1 where the stop is within a short walk."""
        return _near(self, stops)

    def are_served(self, network: Network) -> Mask:
        is_called_at = np.bincount(network.served_stops, minlength=len(network.stops))
        return self.near(network.stops) @ is_called_at > 0

    def percent_served(self, network: Network) -> float:
        return 100 * float(np.average(self.are_served(network), weights=self.people))

    def unserved(self, network: Network) -> tuple[Floats, Floats]:
        """Where they are on the map, and how many."""
        is_left = ~self.are_served(network)
        points = np.column_stack(self.projection.to_lonlat(*self.home_km[is_left].T))
        return points, self.people[is_left]


@lru_cache(maxsize=2)
def _near(homes: Homes, stops: Stops) -> Matrix:
    tree = KDTree(np.column_stack(homes.projection.to_km(*stops.points.T)))
    near = pairs_within(homes.home_km, tree, NEAR_KM[0], homes.walk_detour)
    return matrix(np.ones(len(near)), near["i"], near["j"], (len(homes.home_km), len(stops)))
