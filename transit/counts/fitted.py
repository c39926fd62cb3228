"""Trips that were fitted to counts, for any part of the week, and how good the fit is."""

import io
import json
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from demand.arrays import Floats
from demand.errors import InputError
from demand.flows import Flows, Spots
from transit.counts.quality import FitQuality
from transit.hours import DAY_MIN, Hours
from transit.periods import KINDS_OF_DAY, WEEKS_PER_YEAR, Period

FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False)
class Band:
    """Some hours of one kind of day, and `trips[origin, destination]` over all of them.

    `by_minute` is each minute's share of them, from the service day's midnight. Where
    `is_assumed`, the counts do not say when in the day those trips were made. `riders` are those
    of the trips that go by bus today.
    """

    kind: str
    trips: NDArray[np.float32]
    by_minute: Floats
    riders: float
    is_assumed: bool = False

    def share_in(self, hours: Hours) -> float:
        """A count at 0:30 and one at 24:30 are of the same night."""
        minutes = np.arange(hours.start_min, hours.end_min)
        return float(self.by_minute.reshape(2, DAY_MIN).sum(axis=0)[minutes % DAY_MIN].sum())


@dataclass(frozen=True, eq=False)
class FittedDemand:
    """`design_trips` are for one design hour. There are no bands where only that was counted."""

    spots: Spots
    design_trips: NDArray[np.float32]
    bands: tuple[Band, ...]
    quality: FitQuality

    @property
    def flows(self) -> Flows:
        return _flows(self, None)

    def flows_in(self, period: Period) -> Flows | None:
        """Its trips an hour. None where the counts do not say, or have nobody then."""
        kinds = [kind for kind, days in KINDS_OF_DAY.items() if set(days) & set(period.days)]
        if not all(any(b.kind == kind and not b.is_assumed for b in self.bands) for kind in kinds):
            return None
        shares = []
        for band in self.bands:
            days = len(set(KINDS_OF_DAY[band.kind]) & set(period.days))
            shares.append(days * band.share_in(period.hours) / period.hr_per_week)
        return _flows(self, tuple(shares)) if any(shares) else None

    @property
    def riders_per_year(self) -> float:
        """On the kinds of day that were counted, or 0 where only an hour was."""
        week = sum(len(KINDS_OF_DAY[b.kind]) * b.riders for b in self.bands)
        return WEEKS_PER_YEAR * float(week)

    def to_bytes(self) -> bytes:
        plain = {
            "quality": self.quality.model_dump(),
            "bands": [(band.kind, band.riders, band.is_assumed) for band in self.bands],
        }
        buffer = io.BytesIO()
        np.savez_compressed(
            buffer,
            format_version=FORMAT_VERSION,
            plain=np.frombuffer(json.dumps(plain).encode(), np.uint8),
            trips=np.array([self.design_trips, *(band.trips for band in self.bands)]),
            by_minute=np.array([band.by_minute for band in self.bands]),
            **vars(self.spots),
        )
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> "FittedDemand":
        stored = np.load(io.BytesIO(data), allow_pickle=False)
        if stored["format_version"] > FORMAT_VERSION:
            raise InputError("This fit was stored by a newer Gridwright. Upgrade to use it.")
        plain, (design_trips, *trips) = json.loads(stored["plain"].tobytes()), stored["trips"]
        parts = zip(plain["bands"], trips, stored["by_minute"], strict=True)
        return cls(
            Spots(stored["place"], stored["x"], stored["y"], stored["share"]),
            design_trips,
            tuple(Band(kind, trips, when, *more) for (kind, *more), trips, when in parts),
            FitQuality(**plain["quality"]),
        )


# The same object each time, so that whatever is cached for some flows is found again.
@lru_cache(maxsize=16)
def _flows(fitted: FittedDemand, shares: tuple[float, ...] | None) -> Flows:
    trips: np.ndarray = fitted.design_trips
    if shares is not None:
        trips = np.tensordot(shares, [band.trips for band in fitted.bands], axes=1)
    return Flows(sparse.csr_array(trips.astype(float)), fitted.spots, mapped=True)
