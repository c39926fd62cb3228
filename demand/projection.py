"""True local kilometres around a point on the globe."""

from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from demand.arrays import Floats, weighted_quantile

if TYPE_CHECKING:
    from pyproj import Proj

# The projection gives infinity for the far side of the globe; any great distance serves as well.
FAR_KM = 1e5


@dataclass(frozen=True)
class Projection:
    """Transverse Mercator through the centre: scale is off by under 0.02% within 100 km."""

    lon: float
    lat: float

    @classmethod
    def around(cls, lon: Floats, lat: Floats, weights: Floats | None = None) -> "Projection":
        """Centred on the median, which far outliers do not move."""
        weights = np.ones(len(lon)) if weights is None else weights
        return cls(weighted_quantile(lon, weights, 0.5), weighted_quantile(lat, weights, 0.5))

    def to_km(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        east, north = _transverse_mercator(self.lon, self.lat)(lon, lat)
        return np.clip(east, -FAR_KM, FAR_KM), np.clip(north, -FAR_KM, FAR_KM)

    def to_lonlat(self, east_km: Floats, north_km: Floats) -> tuple[Floats, Floats]:
        return _transverse_mercator(self.lon, self.lat)(east_km, north_km, inverse=True)


@lru_cache(maxsize=64)
def _transverse_mercator(lon: float, lat: float) -> "Proj":
    from pyproj import Proj

    return Proj(proj="tmerc", lon_0=lon, lat_0=lat, ellps="WGS84", units="km")
