"""Set new lines' running times against those of today's buses on the very same roads."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Floats, sum_by
from demand.projection import Projection
from transit.network import Network, Pattern, Route
from transit.roads.paces import todays_paces
from transit.roads.segments import NO_MOVES, NO_SEGMENTS
from transit.roads.todays import MATCH_KM, join_todays_roads, pieces_of, places_of


@dataclass(frozen=True, eq=False)
class SameRoads:
    """`network` has the lines at today's pace wherever buses run today.

    The minutes are those that the lines' buses spend on such roads in an hour.
    """

    network: Network
    own_min: float
    todays_min: float

    @property
    def quicker_share(self) -> float:
        return 1 - self.own_min / self.todays_min if self.todays_min else 0.0


def on_todays_roads(network: Network, routes: Sequence[Route], today: Network) -> SameRoads:
    """For some of the network's routes. The others stay as they are."""
    if not routes or not any(route.is_bus for route in today.routes):
        return SameRoads(network, 0, 0)
    projection = Projection.around(*today.stops.points.T)
    joined = join_todays_roads(NO_SEGMENTS, NO_MOVES, today, projection)
    roads = KDTree(places_of(joined.segments.middle_km, joined.segments.heading))
    min_per_km = np.append(todays_paces(joined.segments, joined.traces), 0)

    def minutes(pattern: Pattern) -> tuple[Floats, Floats]:
        """By hop, its own and today's, on the part that buses run today."""
        pieces, hop = pieces_of(pattern, network, projection)
        away_km, road = roads.query(
            places_of(pieces.middle_km, pieces.heading), distance_upper_bound=MATCH_KM
        )
        shared_km, hops = pieces.length_km * np.isfinite(away_km), len(pattern.hop_min)
        share = sum_by(hop, shared_km, hops) / np.maximum(sum_by(hop, pieces.length_km, hops), 1e-9)
        return share * pattern.hop_min, sum_by(hop, shared_km * min_per_km[road], hops)

    paced, own_min, todays_min = {}, 0.0, 0.0
    for route in routes:
        patterns = []
        for pattern in route.patterns:
            own, todays = minutes(pattern)
            patterns.append(replace(pattern, hop_min=(pattern.hop_min - own + todays).clip(0)))
            own_min += pattern.departures_per_hr * float(own.sum())
            todays_min += pattern.departures_per_hr * float(todays.sum())
        paced[route] = replace(route, patterns=tuple(patterns))
    return SameRoads(
        network.with_routes(paced.get(r, r) for r in network.routes), own_min, todays_min
    )
