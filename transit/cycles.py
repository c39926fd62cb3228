"""Whether a route's buses come back to where they set out."""

import numpy as np

from transit.geometry import flat_km
from transit.network import Network, Route

# A bus gets from one bay, or one side of a block, to another within its layover.
SAME_TERMINAL_KM = 0.6


def comes_back(route: Route, network: Network) -> bool:
    """True of a route with both directions, and of one whose patterns join up into loops."""
    if len({pattern.direction for pattern in route.patterns}) == 2:
        return True
    points = network.stops.points[[pattern.stops[[0, -1]] for pattern in route.patterns]]
    if network.mapped:
        points = flat_km(points, points[0, 0, 1])
    starts, ends = points[:, 0], points[:, 1]
    per_hr = np.array([pattern.departures_per_hr for pattern in route.patterns])

    def near_each_start(others: np.ndarray) -> np.ndarray:
        return np.linalg.norm(starts[:, None] - others, axis=2) <= SAME_TERMINAL_KM

    return bool(np.allclose(near_each_start(starts) @ per_hr, near_each_start(ends) @ per_hr))
