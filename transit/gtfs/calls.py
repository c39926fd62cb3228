"""stop_times.txt as trips that can be ridden: calls in order, each with a time."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from demand.arrays import Floats, Ints, Mask
from demand.wording import counted
from transit.geometry import distance_km
from transit.gtfs import values
from transit.gtfs.records import numbers_of
from transit.gtfs.tables import Tables
from transit.gtfs.values import DAY_S, NO_TIME
from transit.network import Stops
from transit.trips import BARRED

A_TIME = "a time like 07:30:00"
REQUIRED = ("trip_id", "stop_id", "stop_sequence")
OPTIONAL = (
    "arrival_time",
    "departure_time",
    "pickup_type",
    "drop_off_type",
    "timepoint",
    "stop_headsign",
)

# Told which trips to skip, and what they have in common.
Skip = Callable[[Ints, str], None]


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


def read_calls(
    tables: Tables, trip_ids: list[str], stops: Stops, skip: Skip
) -> tuple[Calls, Calls, list[str]]:
    """With a stop's calls in a row as one; the same trips as they are listed; and the headsigns."""
    listed, headsigns = _in_order(tables, trip_ids, stops, skip)
    again = ~listed.is_first & (np.diff(listed.stop, prepend=-1) == 0)
    calls = _merged(listed, again)
    if again.any():
        calls_repeat = counted(int(again.sum()), "call repeats", "calls repeat")
        tables.warn(f"{calls_repeat} the stop before. Each such pair is one call of its pattern.")

    def skipping(faulty: Mask, reason: str) -> Calls:
        trips = np.unique(calls.trip[faulty])
        skip(trips, reason)
        return calls.without(trips)

    same_place = ~calls.is_first & (np.diff(calls.sequence, prepend=0) == 0)
    calls = skipping(same_place, "have two different calls with one stop_sequence")
    calls = skipping(calls.is_first & calls.is_last, "call at only one stop")
    at_an_end = calls.is_first | calls.is_last
    calls = skipping(at_an_end & np.isnan(calls.departure_s), "have no time at one end, or none")
    if slipped := _put_times_in_order(calls):
        trips_have = counted(slipped, "trip has", "trips have")
        tables.warn(f"{trips_have} a time that runs backwards. That hop takes no time.")
    _fill_blank_times(calls, stops)
    if not again.any():
        return calls, calls, headsigns

    has_two_times = ~np.isnan(np.diff(listed.departure_s, prepend=np.nan))
    is_second_call = has_two_times & (np.diff(listed.sequence, prepend=0) != 0)
    listed = _merged(listed, again & ~is_second_call)
    listed = listed.only(np.isin(listed.trip, calls.trip))
    _put_times_in_order(listed)
    _fill_blank_times(listed, stops)
    return calls, listed, headsigns


def _in_order(
    tables: Tables, trip_ids: list[str], stops: Stops, skip: Skip
) -> tuple[Calls, list[str]]:
    table = tables.required("stop_times", REQUIRED, OPTIONAL)
    trip = table.column("trip_id").numbered(numbers_of(trip_ids))
    stop_ids = table.column("stop_id")
    stop = stop_ids.numbered(numbers_of(stops.ids))
    arrival_s, departure_s = (
        np.where(times == NO_TIME, np.nan, times)
        for times in (table.parsed(name, values.seconds, A_TIME) for name in OPTIONAL[:2])
    )
    rule, headsigns = values.one_of(0, 1, 2, 3), table.column("stop_headsign")
    is_estimate = table.column("timepoint").numbered({"0": 1, "0.0": 1}) == 1
    calls = Calls(
        trip=trip,
        stop=stop,
        sequence=table.parsed("stop_sequence", values.whole, "a whole number"),
        arrival_s=np.where(np.isnan(arrival_s), departure_s, arrival_s),
        departure_s=np.where(np.isnan(departure_s), arrival_s, departure_s),
        pickup=table.parsed("pickup_type", rule, "0, 1, 2 or 3").astype(np.int8),
        drop_off=table.parsed("drop_off_type", rule, "0, 1, 2 or 3").astype(np.int8),
        is_timepoint=~is_estimate & ~(np.isnan(arrival_s) & np.isnan(departure_s)),
        headsign=headsigns.codes,
    )

    if orphans := int((trip < 0).sum()):
        tables.warn(f"Skipped {counted(orphans, 'stop time')} whose trip is not in trips.txt.")
    skip(np.setdiff1d(np.arange(len(trip_ids)), trip), "have no stop times")
    lost = (trip >= 0) & (stop < 0)
    example = stop_ids.texts[stop_ids.codes[lost.argmax()]]
    skip(np.unique(trip[lost]), f'call at a stop that is unknown or has no position ("{example}")')

    order = np.lexsort((calls.sequence, trip))
    return calls.only(order[trip[order] >= 0]).without(np.unique(trip[lost])), headsigns.texts


def _merged(calls: Calls, again: Mask) -> Calls:
    """A call that is made `again` is one with that before: it arrives first, and leaves last.

    At a trip's end, the time between them is a layover and no part of the trip.
    """
    if not again.any():
        return calls
    starts = np.flatnonzero(~again)
    return Calls(
        trip=calls.trip[starts],
        stop=calls.stop[starts],
        sequence=calls.sequence[starts],
        arrival_s=np.fmin.reduceat(calls.arrival_s, starts),
        departure_s=np.fmax.reduceat(calls.departure_s, starts),
        pickup=_most_open(calls.pickup, starts),
        drop_off=_most_open(calls.drop_off, starts),
        is_timepoint=np.logical_or.reduceat(calls.is_timepoint, starts),
        headsign=calls.headsign[starts],
    )


def _most_open(rules: Ints, starts: Ints) -> Ints:
    """For each run of calls, a rule that lets riders on or off if any of them does."""
    last = np.iinfo(np.int8).max
    least = np.minimum.reduceat(np.where(rules == BARRED, last, rules), starts)
    return np.where(least == last, BARRED, least).astype(np.int8)


def _put_times_in_order(calls: Calls) -> int:
    """A clock that starts again after midnight runs on, and one that slips back stands still.

    Gives the number of trips where one slips.
    """
    is_last = calls.is_last
    calls.departure_s[is_last] = calls.arrival_s[is_last]
    is_first = calls.is_first
    calls.arrival_s[is_first] = calls.departure_s[is_first]

    timed = np.flatnonzero(~np.isnan(calls.departure_s))
    time_s = np.column_stack([calls.arrival_s[timed], calls.departure_s[timed]]).ravel()
    trip = calls.trip[timed].repeat(2)
    step_s = np.diff(time_s, prepend=0) * (np.diff(trip, prepend=-1) == 0)
    if (step_s >= 0).all():
        return 0
    midnights = np.cumsum(step_s < -DAY_S / 2)
    time_s += DAY_S * (midnights - midnights[np.searchsorted(trip, trip)])
    # Lifting each trip above the last lets one running maximum serve them all.
    lift_s = trip * (time_s.max() + 1)
    steady_s = np.maximum.accumulate(time_s + lift_s) - lift_s
    calls.arrival_s[timed], calls.departure_s[timed] = steady_s[0::2], steady_s[1::2]
    return len(np.unique(trip[steady_s > time_s]))


def _fill_blank_times(calls: Calls, stops: Stops) -> None:
    """By straight distance, between the timed calls on either side."""
    is_blank = np.isnan(calls.departure_s)
    if not is_blank.any():
        return
    hops, hop = np.unique(
        calls.stop[:-1] * np.int64(len(stops)) + calls.stop[1:], return_inverse=True
    )
    start, end = np.divmod(hops, len(stops))
    # The millimetre keeps stops at one point from dividing by zero.
    hop_km = distance_km(stops.points[start], stops.points[end])[hop] + 1e-6
    along_km = np.append(0, np.cumsum(hop_km * ~calls.is_last[:-1]))

    timed, blank = np.flatnonzero(~is_blank), np.flatnonzero(is_blank)
    after = timed[np.searchsorted(timed, blank)]
    before = timed[np.searchsorted(timed, blank) - 1]
    share = (along_km[blank] - along_km[before]) / (along_km[after] - along_km[before])
    left_s, reached_s = calls.departure_s[before], calls.arrival_s[after]
    calls.departure_s[blank] = left_s + share * (reached_s - left_s)
    calls.arrival_s[blank] = calls.departure_s[blank]
