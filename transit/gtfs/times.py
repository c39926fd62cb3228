"""The times of a feed's calls: those that cannot be true are mended, and blanks are filled."""

import numpy as np

from demand.arrays import Floats, Ints
from transit.geometry import distance_km
from transit.gtfs.calls import Calls
from transit.gtfs.values import DAY_S, HOUR_S
from transit.network import Stops

WALKING_KMH = 5
# A time that is less out of order than this may be a rounding, and is held instead.
MISTYPED_S = 600


def blank_zero_times(calls: Calls, stops: Stops) -> Ints:
    """Blank each 00:00:00 that stands for no time, and not for midnight. Gives their trips."""
    time_s = np.column_stack([calls.arrival_s, calls.departure_s]).ravel()
    zero = np.flatnonzero(time_s == 0)
    if not len(zero):
        return zero
    others = np.flatnonzero(time_s > 0)
    # With a first and a last entry that belong to no trip, every zero has two neighbours.
    other_trip = np.concatenate([[-1], calls.trip[others // 2], [-1]])
    other_stop = np.concatenate([[0], calls.stop[others // 2], [0]])
    other_s = np.concatenate([[0], time_s[others], [0]])
    before = np.searchsorted(others, zero)
    after, call = before + 1, zero // 2
    has_before, has_after = (other_trip[side] == calls.trip[call] for side in (before, after))

    to_midnight_s = -other_s[before] % DAY_S
    passes_midnight = to_midnight_s <= (other_s[after] - other_s[before]) % DAY_S
    # At a trip's end there is one neighbour, and midnight is believed if a bus could be that slow.
    neighbour = np.where(has_before, before, after)
    gap_hr = np.where(has_before, to_midnight_s, other_s[after]) / HOUR_S
    gap_km = distance_km(stops.points[calls.stop[call]], stops.points[other_stop[neighbour]])
    is_near_midnight = (has_before | has_after) & (gap_hr <= 1 + gap_km / WALKING_KMH)
    is_inside = has_before & has_after
    is_blank = ~np.where(is_inside, passes_midnight, is_near_midnight)
    if is_blank.any():
        # In a feed that writes blanks so, no zero between a trip's ends can be trusted.
        is_blank |= ~(calls.is_first | calls.is_last)[call]
    time_s[zero[is_blank]] = np.nan
    calls.set_times(time_s[0::2], time_s[1::2])
    return np.unique(calls.trip[call[is_blank]])


def blank_mistyped_times(calls: Calls) -> Ints:
    """Blank each time far outside those before and after it, which agree. Gives their trips."""
    timed = np.flatnonzero(~np.isnan(calls.departure_s))
    before, call, after = timed[:-2], timed[1:-1], timed[2:]
    left_s, reached_s = calls.departure_s[before], calls.arrival_s[after]
    is_between = (calls.trip[before] == calls.trip[after]) & (left_s <= reached_s)
    arrival_s, departure_s = calls.arrival_s.copy(), calls.departure_s.copy()
    mistyped = []
    for time_s in (arrival_s, departure_s):
        is_outside = (time_s[call] < left_s - MISTYPED_S) | (time_s[call] > reached_s + MISTYPED_S)
        mistyped.append(call[is_between & is_outside])
        time_s[mistyped[-1]] = np.nan
    calls.set_times(arrival_s, departure_s)
    return np.unique(calls.trip[np.concatenate(mistyped)])


def put_in_order(calls: Calls) -> Ints:
    """A clock that starts again after midnight runs on, and one that slips back stands still.

    Gives the trips where one slips.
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
        return trip[:0]
    midnights = np.cumsum(step_s < -DAY_S / 2)
    time_s += DAY_S * (midnights - midnights[np.searchsorted(trip, trip)])
    # Lifting each trip above the last lets one running maximum serve them all.
    lift_s = trip * (time_s.max() + 1)
    steady_s = np.maximum.accumulate(time_s + lift_s) - lift_s
    calls.arrival_s[timed], calls.departure_s[timed] = steady_s[0::2], steady_s[1::2]
    return np.unique(trip[steady_s > time_s])


def time_at_hand_s(calls: Calls) -> Floats:
    """By call, the most that its hop can take: the time between the timed calls around it."""
    is_timed = ~np.isnan(calls.departure_s)
    return np.append(np.diff(calls.departure_s[is_timed]), 0)[is_timed.cumsum() - 1]


def fill_blanks(calls: Calls, stops: Stops) -> None:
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
