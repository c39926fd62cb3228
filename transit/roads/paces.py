"""Running times for hops that no bus runs today, learnt from those that buses do run nearby."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Floats, Ints, sum_by
from transit.roads.segments import Segments
from transit.roads.todays import Trace
from transit.running import Pace
from transit.streets.model import RoadClass

# Timetables are in whole minutes, so a speed can be told only over several hops.
STRETCH_KM = 1.2
NEAR_STRETCHES = 8
FEWEST_STRETCHES = 30
LONGEST_STOP_MIN = 1.0
MOST_TIME_STOPPED = 0.4
FASTEST_KMH = 90
# Than today's buses on the same road. They pass many stops, so fewer stops save less than it seems.
MOST_QUICKER = 0.1
# A stretch with fewer stops than this runs on roads that say little about ordinary streets.
ORDINARY_STOPS_PER_KM = 0.8


@dataclass(frozen=True, eq=False)
class Paces:
    """A hop takes its segments' minutes, and `stop_min` once.

    However few stops it makes, it takes at least `least_min_per_km`.
    """

    min_per_km: Floats
    stop_min: float
    least_min_per_km: Floats


@dataclass(frozen=True, eq=False)
class _Stretches:
    """A few hops in a row of one of today's patterns. `of_piece` is by the traces' pieces."""

    length_km: Floats
    minutes: Floats
    stops: Floats
    middle_km: Floats
    of_piece: Ints


def assumed_paces(segments: Segments, pace: Pace) -> Paces:
    return Paces(
        np.full(len(segments), 60 / pace.cruise_speed_kmh),
        pace.stop_delay_s / 60,
        np.zeros(len(segments)),
    )


def learnt_paces(
    segments: Segments, traces: list[Trace], pace: Pace, *, is_stated: bool = False
) -> Paces:
    """`pace` gives the stop delay where the feed is too small to tell, or where it `is_stated`."""
    if not traces:
        return assumed_paces(segments, pace)
    stretches = _stretches(segments, traces)
    stop_min = pace.stop_delay_s / 60 if is_stated else _stop_min(stretches, pace)
    moving_min = np.maximum(
        stretches.minutes - stop_min * stretches.stops, 60 * stretches.length_km / FASTEST_KMH
    )

    least_min = stretches.minutes * (not is_stated) / (1 + MOST_QUICKER)
    moving, least = _by_segment(segments, traces, stretches, np.array([moving_min, least_min]))
    return Paces(moving, stop_min, least)


def todays_paces(segments: Segments, traces: list[Trace]) -> Floats:
    """Minutes a kilometre by segment, with the time at stops."""
    stretches = _stretches(segments, traces)
    return _by_segment(segments, traces, stretches, stretches.minutes[None])[0]


def _by_segment(
    segments: Segments, traces: list[Trace], stretches: _Stretches, minutes: Floats
) -> list[Floats]:
    """For each row of minutes by stretch: the pace of the buses on a segment, or else nearby."""
    is_ordinary = stretches.stops >= ORDINARY_STOPS_PER_KM * stretches.length_km
    known = np.flatnonzero(is_ordinary if is_ordinary.any() else ~is_ordinary)
    near = known[_nearest(stretches.middle_km[known], segments.middle_km)]
    segment = np.concatenate([trace.segment for trace in traces])
    weight = np.concatenate([np.full(len(t.hop), t.pattern.departures_per_hr) for t in traces])
    buses = sum_by(segment, weight, len(segments))
    is_side_street = segments.road_class >= RoadClass.LOCAL

    paces = []
    for by_stretch in minutes:
        nearby = by_stretch[near].sum(axis=1) / stretches.length_km[near].sum(axis=1)
        own_pace = (by_stretch / stretches.length_km)[stretches.of_piece]
        driven = sum_by(segment, weight * own_pace, len(segments)) / np.maximum(buses, 1e-12)
        # A side street is not quicker than the roads around it because an express passes its end.
        driven = np.where(is_side_street, np.maximum(driven, 0.8 * nearby), driven)
        paces.append(np.where(buses > 0, driven, nearby))
    return paces


def _nearest(known_km: Floats, wanted_km: Floats) -> Ints:
    count = min(NEAR_STRETCHES, len(known_km))
    return KDTree(known_km).query(wanted_km, k=list(range(1, count + 1)))[1]


def _stretches(segments: Segments, traces: list[Trace]) -> _Stretches:
    of_hop, of_piece, count = [], [], 0
    for trace in traces:
        hop_km = np.bincount(trace.hop, trace.length_km)
        parts = max(round(hop_km.sum() / STRETCH_KM), 1)
        part = ((hop_km.cumsum() - hop_km / 2) / max(hop_km.sum(), 1e-9) * parts).astype(int)
        _, part = np.unique(part, return_inverse=True)
        of_hop.append(count + part)
        of_piece.append(count + part[trace.hop])
        count += int(part.max()) + 1
    hop, piece = np.concatenate(of_hop), np.concatenate(of_piece)
    middle_km = segments.middle_km[np.concatenate([trace.segment for trace in traces])]
    sums_km = np.column_stack([np.bincount(piece, side) for side in middle_km.T])
    return _Stretches(
        length_km=sum_by(piece, np.concatenate([t.length_km for t in traces]), count) + 1e-6,
        minutes=sum_by(hop, np.concatenate([trace.pattern.hop_min for trace in traces]), count),
        stops=np.bincount(hop).astype(float),
        middle_km=sums_km / np.bincount(piece)[:, None],
        of_piece=piece,
    )


def _stop_min(stretches: _Stretches, pace: Pace) -> float:
    """How much slower a stretch is than its neighbours, for each stop more that it makes.

    Stops are closest where traffic is worst. Across the whole city that would all be put down to
    the stops, and dropping some would seem to save time that it would not.
    """
    most_min = min(
        LONGEST_STOP_MIN, MOST_TIME_STOPPED * stretches.minutes.sum() / stretches.stops.sum()
    )
    stops_per_km = stretches.stops / stretches.length_km
    used = np.flatnonzero((stops_per_km >= ORDINARY_STOPS_PER_KM) & (stretches.length_km > 0.3))
    if len(used) < FEWEST_STRETCHES:
        return min(pace.stop_delay_s / 60, most_min)
    near = _nearest(stretches.middle_km[used], stretches.middle_km[used])
    denser, slower = (
        values[used] - values[used][near].mean(axis=1)
        for values in (stops_per_km, stretches.minutes / stretches.length_km)
    )
    if denser.std() < 0.1:
        return min(pace.stop_delay_s / 60, most_min)
    return float(np.clip(denser @ slower / (denser @ denser), 0, most_min))
