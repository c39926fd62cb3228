"""A place where lines are timed to meet."""

from dataclasses import dataclass

import numpy as np

from demand.arrays import Floats
from transit.geometry import flat_km

HUB_RADIUS_KM = 0.2
# A line that runs this often meets every pulse closely enough, whatever its times.
ALWAYS_MEETS_MIN = 5
# A bus is in this long before a pulse, for its riders to reach any other.
CHANGE_AT_HUB_S = 180


@dataclass(frozen=True)
class Hub:
    """Buses leave together `at_min` past the hour, and then `every_min`."""

    name: str
    lon: float
    lat: float
    every_min: float
    at_min: float | None = None

    def distance_km(self, points: Floats) -> Floats:
        return np.linalg.norm(flat_km(points - [self.lon, self.lat], self.lat), axis=1)

    def nearest_call(self, points: Floats) -> int | None:
        """Among a line's calls: its first or last if that is at the hub, or else the nearest."""
        away_km = self.distance_km(points)
        for call in (0, len(points) - 1, int(away_km.argmin())):
            if away_km[call] <= HUB_RADIUS_KM:
                return call
        return None

    def suits(self, headway_min: float) -> bool:
        """Whether a line this often can be at every pulse, or have a pulse for every bus."""
        times = max(headway_min, self.every_min) / min(headway_min, self.every_min)
        return headway_min <= ALWAYS_MEETS_MIN or abs(times - round(times)) < 1e-6
