"""What riders do on a network: loads, times, and an account of every trip."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from demand.arrays import Floats

CHOICE, NEAREST_STOP = "choice", "nearest-stop"
NEAR_KM = (0.4, 0.8)


@dataclass(frozen=True, eq=False)
class TripTimes:
    """`[origin, destination]` of a market. An unserved trip's real minutes are NaN."""

    weighted_min: NDArray[np.float32]
    real_min: NDArray[np.float32] | None
    give_up_min: float

    @cached_property
    def unserved(self) -> NDArray[np.bool_]:
        return self.weighted_min >= np.float32(self.give_up_min)


@dataclass(frozen=True, eq=False)
class Ridership:
    """All per hour. The lists have an entry for each pattern, in the network's order.

    `served_trips` includes those that walk all the way. Minutes are sums over the trips: real ones
    for walking, waiting and riding. `weighted_min` includes `unserved_min`, the cost of giving up.
    """

    rules: str
    boardings: list[Floats]
    loads: list[Floats]
    served_trips: float
    walked_trips: float
    unserved_trips: float
    outside_trips: float
    transfers: float
    walk_min: float
    wait_min: float
    ride_min: float
    weighted_min: float
    unserved_min: float
    walk_to_stop_km: float
    near_shares: tuple[float, ...]
    seconds: float = 0.0
    # By pattern: how fast `weighted_min` falls as the logarithm of its frequency rises.
    gain_min: Floats | None = None
    trip_times: TripTimes | None = None

    @property
    def market_trips(self) -> float:
        return self.served_trips + self.unserved_trips

    @property
    def mean_weighted_min(self) -> float:
        """The nearest-stop rules put no cost on an unserved trip, and leave it out."""
        return self.weighted_min / (
            self.market_trips if self.rules == CHOICE else self.served_trips
        )
