"""The calls of a feed's trips, while they are being read."""

from dataclasses import dataclass

import numpy as np

from demand.arrays import Floats, Ints, Mask
from transit.trips import BARRED


@dataclass(frozen=True, eq=False)
class Calls:
    """Trip after trip, each in its order. Once timed, a hop runs from `departure_s` to the next.

    `pickup` and `drop_off` are GTFS's codes. `headsign` numbers the feed's `stop_headsign` texts.
    """

    trip: Ints
    stop: Ints
    sequence: Ints
    arrival_s: Floats
    departure_s: Floats
    pickup: Ints
    drop_off: Ints
    is_timepoint: Mask
    headsign: Ints

    def only(self, chosen: Ints | Mask) -> "Calls":
        return Calls(*(column[chosen] for column in vars(self).values()))

    def without(self, trips: Ints) -> "Calls":
        return self.only(~np.isin(self.trip, trips)) if len(trips) else self

    @property
    def is_first(self) -> Mask:
        return np.diff(self.trip, prepend=-1) != 0

    @property
    def is_last(self) -> Mask:
        return np.diff(self.trip, append=-1) != 0

    def set_times(self, arrival_s: Floats, departure_s: Floats) -> None:
        """A call with one time has it for both, and one with none is no timepoint."""
        self.arrival_s[:] = np.where(np.isnan(arrival_s), departure_s, arrival_s)
        self.departure_s[:] = np.where(np.isnan(departure_s), arrival_s, departure_s)
        self.is_timepoint[np.isnan(self.departure_s)] = False

    def merged(self, again: Mask) -> "Calls":
        """A call that is made `again` is one with that before: it arrives first, and leaves last.

        At a trip's end, the time between them is a layover and no part of the trip.
        """
        if not again.any():
            return self
        starts = np.flatnonzero(~again)
        return Calls(
            trip=self.trip[starts],
            stop=self.stop[starts],
            sequence=self.sequence[starts],
            arrival_s=np.fmin.reduceat(self.arrival_s, starts),
            departure_s=np.fmax.reduceat(self.departure_s, starts),
            pickup=_most_open(self.pickup, starts),
            drop_off=_most_open(self.drop_off, starts),
            is_timepoint=np.logical_or.reduceat(self.is_timepoint, starts),
            headsign=self.headsign[starts],
        )


def _most_open(rules: Ints, starts: Ints) -> Ints:
    """For each run of calls, a rule that lets riders on or off if any of them does."""
    last = np.iinfo(np.int8).max
    least = np.minimum.reduceat(np.where(rules == BARRED, last, rules), starts)
    return np.where(least == last, BARRED, least).astype(np.int8)
