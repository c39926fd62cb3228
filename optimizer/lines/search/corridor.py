"""The ways that follow an ideal line, as far as the roads do."""

import numpy as np

from demand.arrays import Floats, Ints
from transit.roads.roads import Roads
from transit.roads.router import Ends

# At the corridor's half-width a road costs this much more, rising with the square of the distance.
STRAYING_COST = 1.5
WIDEST_SHARE = 1.5
# A kilometre of the line is given up if following it would cost over this many ordinary ones.
WORTH_KM = 4.0
SHORTEST_PIECE_KM = 1.5


def ways_along(roads: Roads, ends_km: Floats, half_width_km: float) -> list[Ints]:
    """In the line's order. A lake or a ridge parts it, since no way may stray far to get round."""
    length_km = float(np.linalg.norm(ends_km[1] - ends_km[0]))
    ahead = (ends_km[1] - ends_km[0]) / length_km
    offset_km = roads.segments.end_km - ends_km[0]
    along_km, aside_km = offset_km @ ahead, np.abs(offset_km @ [ahead[1], -ahead[0]])
    cost_min = roads.router.cost_min * (1 + STRAYING_COST * (aside_km / half_width_km) ** 2)
    is_near = aside_km <= WIDEST_SHARE * half_width_km
    worth_min_per_km = WORTH_KM * float(np.median(roads.paces.min_per_km))

    def within(first_km: float, last_km: float) -> list[Ints]:
        if last_km - first_km < SHORTEST_PIECE_KM:
            return []
        is_inside = is_near & (along_km >= first_km) & (along_km <= last_km)
        ends = np.flatnonzero(is_inside & (roads.sites.on_segment >= 0))
        way = roads.router.way(
            Ends(ends, worth_min_per_km * (along_km[ends] - first_km)),
            Ends(ends, worth_min_per_km * (last_km - along_km[ends])),
            cost_min=np.where(is_inside, cost_min, np.inf),
        )
        if not len(way) or along_km[way[-1]] - along_km[way[0]] < SHORTEST_PIECE_KM:
            return []
        start_km, end_km = along_km[way[[0, -1]]].tolist()
        return [*within(first_km, start_km), way, *within(end_km, last_km)]

    return within(-half_width_km, length_km + half_width_km)
