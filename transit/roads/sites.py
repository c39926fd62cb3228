"""Where a bus may stop: today's stops, and new sites at street corners."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Floats, Ints, Mask
from demand.projection import Projection
from transit.network import Stops, distinct_from
from transit.roads.segments import NO_JUNCTION, Segments
from transit.roads.site_names import site_names
from transit.roads.todays import CROSSING_COSINE, KM_PER_HEADING, Trace, places_of
from transit.streets.model import RoadClass

NO_SITE = -1
APART_KM = 0.14
# No new site is made where one of today's stops, facing the same way, is this near.
TODAYS_REACH_KM = 0.11
MID_BLOCK_KM = 0.17
# How much a line would rather stop at each kind of site, against keeping its spacing even.
APPEAL_OF_TODAYS, APPEAL_OF_MAIN_CORNER, APPEAL_OF_CORNER = 0.5, 0.25, 0.1


@dataclass(frozen=True, eq=False)
class Sites:
    """Today's stops come first, under their own numbers.

    A site is at the end of each segment of its `approaches`. A new one has one, and faces one way.
    One of today's may be shared by both sides of a street, and a rail station has none.
    """

    stops: Stops
    point_km: Floats
    approaches: list[list[int]]
    appeal: Floats
    on_segment: Ints

    @cached_property
    def on_roads(self) -> Ints:
        return np.flatnonzero([bool(leading_in) for leading_in in self.approaches])

    def without(self, is_shut: Mask) -> "Sites":
        """With no way in along the segments that are shut."""
        approaches = [[s for s in leading_in if not is_shut[s]] for leading_in in self.approaches]
        on_segment = np.where(is_shut, NO_SITE, self.on_segment)
        return replace(self, approaches=approaches, on_segment=on_segment)

    def ways_in(self, sites: Ints) -> tuple[Ints, Ints]:
        """Every approach to some sites, and the place among them of the site that each leads to."""
        approaches = [self.approaches[site] for site in sites.tolist()]
        segments = np.array([segment for leading_in in approaches for segment in leading_in], int)
        return segments, np.repeat(
            np.arange(len(sites)), [len(leading_in) for leading_in in approaches]
        )

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.point_km[self.on_roads])

    def near(self, point_km: Floats, within_km: float) -> Ints:
        """The nearest, and any others that are no more than `within_km` farther."""
        distance_km, _ = self._tree.query(point_km)
        found = self._tree.query_ball_point(point_km, distance_km + within_km, return_sorted=True)
        return self.on_roads[found]


def find_sites(
    segments: Segments, names: list[str], today: Stops, traces: list[Trace], projection: Projection
) -> Sites:
    todays_km = np.column_stack(projection.to_km(*today.points.T))
    todays_approaches = _todays_approaches(segments, traces, len(today))
    served = [segment for leading_in in todays_approaches for segment in leading_in]
    covered = places_of(segments.end_km[served], segments.heading[served])

    corners, corner_appeal = _at_corners(segments)
    is_free = _distance_km(segments, corners, covered) > TODAYS_REACH_KM
    corners, corner_appeal = corners[is_free], corner_appeal[is_free]
    taken = np.concatenate(
        [covered, places_of(segments.end_km[corners], segments.heading[corners])]
    )
    between = _between_corners(segments, taken)

    new = np.concatenate([corners, between])
    points = np.column_stack(projection.to_lonlat(*segments.end_km[new].T)).round(6)
    ids = distinct_from(today.ids, [f"new-{number}" for number in range(1, len(new) + 1)])
    new_names = site_names(segments, new, names, today.names, todays_km)
    approaches = todays_approaches + [[segment] for segment in new.tolist()]
    on_segment = np.full(len(segments), NO_SITE)
    # Backwards, so that of two sites on one segment the first is the one that stands.
    for site in reversed(range(len(approaches))):
        on_segment[approaches[site]] = site
    return Sites(
        stops=Stops(
            today.ids + ids, today.names + new_names, np.concatenate([today.points, points])
        ),
        point_km=np.concatenate([todays_km, segments.end_km[new]]),
        approaches=approaches,
        appeal=np.concatenate(
            [np.full(len(today), APPEAL_OF_TODAYS), corner_appeal, np.zeros(len(between))]
        ),
        on_segment=on_segment,
    )


def _todays_approaches(segments: Segments, traces: list[Trace], stops: int) -> list[list[int]]:
    """For each way that buses face at a stop, the segment by which most of them reach it."""
    buses: dict[tuple[int, int], float] = defaultdict(float)
    for trace in traces:
        for call in zip(trace.pattern.stops.tolist(), trace.call_segments.tolist(), strict=True):
            buses[call] += trace.pattern.departures_per_hr
    approaches: list[list[int]] = [[] for _ in range(stops)]
    for stop, segment in sorted(buses, key=lambda call: -buses[call]):
        if (segments.heading[approaches[stop]] @ segments.heading[segment] < CROSSING_COSINE).all():
            approaches[stop].append(segment)
    return approaches


def _facing(places: Floats) -> Floats:
    """With heading counting for so much that a site facing another way is never near."""
    return places * [1, 1, 0.25 / KM_PER_HEADING, 0.25 / KM_PER_HEADING]


def _distance_km(segments: Segments, chosen: Ints, places: Floats) -> Floats:
    candidates = places_of(segments.end_km[chosen], segments.heading[chosen])
    return KDTree(_facing(places)).query(_facing(candidates))[0]


def _spaced_out(points: Floats, apart_km: float) -> Ints:
    """Each point in turn is kept, unless one that was kept is too near."""
    tree, is_free, kept = KDTree(points), np.ones(len(points), bool), []
    for number in range(len(points)):
        if is_free[number]:
            kept.append(number)
            is_free[tree.query_ball_point(points[number], apart_km)] = False
    return np.array(kept, int)


def _at_corners(segments: Segments) -> tuple[Ints, Floats]:
    """Every way into the more important junctions, with its appeal."""
    ways_in = np.flatnonzero((segments.junction != NO_JUNCTION) & segments.allows_stops)
    _, example, junction = np.unique(
        segments.junction[ways_in], return_index=True, return_inverse=True
    )
    is_main = segments.road_class[ways_in] <= RoadClass.COLLECTOR
    main_ways, all_ways = np.bincount(junction, is_main), np.bincount(junction)
    corners = np.flatnonzero(all_ways > 2 - (main_ways > 0))
    corners = corners[np.lexsort((-all_ways[corners], -main_ways[corners]))]
    kept = corners[_spaced_out(segments.end_km[ways_in[example[corners]]], APART_KM)]
    is_kept = np.isin(junction, kept)
    appeal = np.where(main_ways[junction] > 2, APPEAL_OF_MAIN_CORNER, APPEAL_OF_CORNER)
    return ways_in[is_kept], appeal[is_kept]


def _between_corners(segments: Segments, taken: Floats) -> Ints:
    """On roads that would otherwise go a long way with none."""
    free = np.flatnonzero(segments.allows_stops & (segments.length_km > 0.005))
    is_main = segments.road_class[free] <= RoadClass.COLLECTOR
    free = free[_distance_km(segments, free, taken) > np.where(is_main, 1, 1.6) * MID_BLOCK_KM]
    places = _facing(places_of(segments.end_km[free], segments.heading[free]))
    return free[_spaced_out(places, 1.3 * MID_BLOCK_KM)]
