"""Lay today's bus routes over the streets. Where no street fits, the route's own road is added."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Floats, Ints, Mask, Matrix, matrix, membership
from demand.projection import Projection
from transit.network import Network, Pattern
from transit.roads.segments import LONGEST_KM, NO_MOVES, NO_SEGMENTS, Segments, cut_up
from transit.streets.model import RoadClass

# A piece of a route is on a segment if it lies this near. Heading 30° away counts as 15 m.
MATCH_KM, KM_PER_HEADING = 0.028, 0.03
# With no shape there is only a stop's own position to go by, which is beside the road.
STOP_MATCH_KM = 0.06
CROSSING_KM = 0.022
# Two roads cross, and do not merely run side by side, if their headings' cosine is under this.
CROSSING_COSINE = 0.7
# The middle of a longer hop is taken for a motorway, which crosses other roads on bridges.
EXPRESS_HOP_KM, EXPRESS_END_KM = 1.5, 0.2
# Two pieces that match begin within this of each other.
SQUARE_KM = 2 * (LONGEST_KM + MATCH_KM)
NEAR_MOVES, SLIP_MOVES = 4, 2


@dataclass(frozen=True, eq=False)
class Trace:
    """A pattern as short pieces, each with its hop, its length and the segment that it lies on."""

    pattern: Pattern
    hop: Ints
    length_km: Floats
    segment: Ints

    @property
    def call_segments(self) -> Ints:
        arriving = np.searchsorted(self.hop, np.arange(len(self.pattern.hop_min)), "right") - 1
        return np.append(self.segment[0], self.segment[arriving])


@dataclass(frozen=True, eq=False)
class Joined:
    segments: Segments
    moves: Ints
    traces: list[Trace]


def places_of(middle_km: Floats, heading: Floats) -> Floats:
    """Points in four dimensions, which are near only if they also head the same way."""
    return np.column_stack([middle_km, KM_PER_HEADING * heading])


def join_todays_roads(
    streets: Segments, moves: Ints, today: Network, projection: Projection
) -> Joined:
    street_tree = KDTree(places_of(streets.middle_km, streets.heading))
    added, traces = NO_SEGMENTS, []
    patterns = [pattern for route in today.routes if route.is_bus for pattern in route.patterns]
    for pattern in sorted(patterns, key=lambda own: own.shape is None):
        pieces, hop = pieces_of(pattern, today, projection)
        if pattern.shape is None and (trace := _by_stops(pattern, pieces, hop, street_tree)):
            traces.append(trace)
            continue
        segment = _matched(pieces, street_tree, added)
        new = np.flatnonzero(segment < 0)
        segment[new] = len(streets) + len(added) + np.arange(len(new))
        added += Segments.unnamed(pieces.start_km[new], pieces.end_km[new], pieces.road_class[new])
        traces.append(Trace(pattern, hop, pieces.length_km, segment))

    segments = streets + added
    moves = np.concatenate([moves, _crossings(segments, len(streets))])
    return Joined(segments, _with_todays_moves(segments, moves, traces, len(streets)), traces)


def pieces_of(pattern: Pattern, network: Network, projection: Projection) -> tuple[Segments, Ints]:
    """With the hop that each is part of."""
    shape = network.path_of(pattern)
    points_km = np.column_stack(projection.to_km(*shape.points.T))
    by_hop = [np.arange(a, b + 1) for a, b in zip(shape.at_call, shape.at_call[1:], strict=False)]
    line = np.repeat(np.arange(len(by_hop)), [len(points) for points in by_hop])
    start_km, end_km, hop = cut_up(points_km[np.concatenate(by_hop)], line, 0.7 * LONGEST_KM)

    # A stub of a metre has no heading to speak of, but every hop must keep a piece.
    length_km = np.linalg.norm(end_km - start_km, axis=1)
    hop_km = np.bincount(hop, length_km)
    kept = (length_km > 0.002) | (np.bincount(hop, length_km > 0.002)[hop] == 0)
    along_km = length_km.cumsum() - np.append(0, hop_km.cumsum())[hop]
    is_inside = np.minimum(along_km, hop_km[hop] - along_km) > EXPRESS_END_KM
    is_express = is_inside & (hop_km[hop] > EXPRESS_HOP_KM)
    road_class = np.where(is_express, RoadClass.MOTORWAY, RoadClass.COLLECTOR)
    return Segments.unnamed(start_km[kept], end_km[kept], road_class[kept]), hop[kept]


def _by_stops(pattern: Pattern, pieces: Segments, hop: Ints, streets: KDTree) -> Trace | None:
    """Straight hops say nothing of the road between. None if the stops are not on the streets."""
    is_end = (np.diff(hop, prepend=-1) != 0) | (np.diff(hop, append=-1) != 0)
    distance_km, segment = streets.query(places_of(pieces.middle_km, pieces.heading))
    if not streets.n or np.median(distance_km[is_end]) > STOP_MATCH_KM:
        return None
    length_km = np.bincount(hop, pieces.length_km)[hop] / np.bincount(hop, is_end)[hop]
    return Trace(pattern, hop[is_end], length_km[is_end], segment[is_end])


def _matched(pieces: Segments, streets: KDTree, added: Segments) -> Ints:
    """A street if one fits, or else a road that an earlier pattern added, or else -1."""
    places = places_of(pieces.middle_km, pieces.heading)
    segment = np.full(len(pieces), -1)
    near = _near(added.start_km, pieces.start_km)
    candidates = Segments.unnamed(added.start_km[near], added.end_km[near], added.road_class[near])
    earlier = KDTree(places_of(candidates.middle_km, candidates.heading), balanced_tree=False)
    distance_km, found = earlier.query(places, distance_upper_bound=MATCH_KM)
    segment[np.isfinite(distance_km)] = streets.n + near[found[np.isfinite(distance_km)]]
    distance_km, found = streets.query(places, distance_upper_bound=MATCH_KM)
    return np.where(np.isfinite(distance_km), found, segment)


def _near(points_km: Floats, others_km: Floats) -> Ints:
    """The points in or beside a square that holds one of the others."""
    corner_km = others_km.min(axis=0) - 2 * SQUARE_KM
    squares = ((others_km - corner_km) // SQUARE_KM).astype(int)
    is_near = np.zeros(squares.max(axis=0) + 3, bool)
    for step in product((-1, 0, 1), repeat=2):
        is_near[*(squares + step).T] = True
    # A point beyond the squares falls on their empty rim.
    square = ((points_km - corner_km) / SQUARE_KM).astype(int).clip(0, np.array(is_near.shape) - 1)
    return np.flatnonzero(is_near[*square.T])


def _crossings(segments: Segments, first_added: int) -> Ints:
    """Turns between an added road and any other that it meets, wherever buses stop on both."""
    level = np.flatnonzero(segments.allows_stops)
    ends, starts = KDTree(segments.end_km[level]), KDTree(segments.start_km[level])
    added = level[level >= first_added]
    if not len(added):
        return NO_MOVES
    leaving = KDTree(segments.end_km[added]).sparse_distance_matrix(
        starts, CROSSING_KM, output_type="ndarray"
    )
    entering = KDTree(segments.start_km[added]).sparse_distance_matrix(
        ends, CROSSING_KM, output_type="ndarray"
    )
    before = np.concatenate([added[leaving["i"]], level[entering["j"]]])
    after = np.concatenate([level[leaving["j"]], added[entering["i"]]])
    cosine = (segments.heading[before] * segments.heading[after]).sum(axis=1)
    # The step between the two must lead onwards, or a turn would be drawn with a hook in it.
    step_km = segments.start_km[after] - segments.end_km[before]
    onward_km = np.minimum(
        *((step_km * segments.heading[segment]).sum(axis=1) for segment in (before, after))
    )
    is_turn = (np.abs(cosine) < CROSSING_COSINE) & (onward_km > -0.005)
    return np.column_stack([before, after])[is_turn]


def _with_todays_moves(
    segments: Segments, moves: Ints, traces: list[Trace], first_added: int
) -> Ints:
    """What a bus does today, it may do, even where the streets' own rules know no such turn."""
    driven = _driven_moves(traces, first_added)
    before, after = driven.T
    is_along_added_road = (before >= first_added) & (after == before + 1)
    moves = np.concatenate([moves, driven[is_along_added_road]])
    driven = driven[~is_along_added_road]

    # Matching skips a short segment now and then, or slips back by one. Neither is a new move.
    onward = matrix(np.ones(len(moves)), moves[:, 0], moves[:, 1], (len(segments), len(segments)))
    before, after = driven.T
    is_skip = _leads_to(onward, before, after, NEAR_MOVES)
    is_slip = _leads_to(onward, after, before, SLIP_MOVES)
    new_moves = driven[~is_skip & ~is_slip]
    return np.unique(np.concatenate([moves, new_moves]), axis=0)


def _driven_moves(traces: list[Trace], first_added: int) -> Ints:
    found = [NO_MOVES]
    for trace in traces:
        segment = trace.segment
        if trace.pattern.shape or (segment >= first_added).any():
            found.append(np.column_stack([segment[:-1], segment[1:]]))
    driven = np.concatenate(found)
    is_move = driven[:, 0] != driven[:, 1]
    return np.unique(driven[is_move], axis=0)


def _leads_to(onward: Matrix, start: Ints, end: Ints, most_moves: int) -> Mask:
    """For each start, whether so few moves reach its end."""
    leads = np.zeros(len(start), bool)
    if not len(start):
        return leads
    rows = np.arange(len(start))
    reached = membership(start, onward.shape[0])
    for _ in range(most_moves):
        reached = reached @ onward
        leads |= reached[rows, end] > 0
    return leads
