"""Find the sites along a way, and choose which of them to stop at."""

import numpy as np

from demand.arrays import Floats, Ints
from transit.compiling import compiled

LOOK_BACK = 25


@compiled
def steps_km(end_km: Floats, way: Ints) -> Floats:
    """From the end of each of a way's segments to the end of the next."""
    steps = np.empty(max(len(way) - 1, 0))
    for step in range(len(steps)):
        east_km = end_km[way[step + 1], 0] - end_km[way[step], 0]
        north_km = end_km[way[step + 1], 1] - end_km[way[step], 1]
        steps[step] = np.sqrt(east_km**2 + north_km**2)
    return steps


@compiled
def sites_along(on_segment: Ints, end_km: Floats, way: Ints) -> tuple[Ints, Floats]:
    """With how far along the way each is. A segment with no site has a negative one."""
    sites, along_km = np.empty(len(way), np.int64), np.empty(len(way))
    steps, so_far_km, count = steps_km(end_km, way), 0.0, 0
    for step, segment in enumerate(way):
        so_far_km += steps[step - 1] if step else 0.0
        site = on_segment[segment]
        if site >= 0 and (count == 0 or site != sites[count - 1]):
            sites[count], along_km[count] = site, so_far_km
            count += 1
    return sites[:count], along_km[:count]


@compiled
def chosen_stops(along_km: Floats, appeal: Floats, spacing_km: float) -> Ints:
    """The first and the last, and those between that best trade even gaps against appeal."""
    count = len(along_km)
    least, previous = np.full(count, np.inf), np.full(count, -1)
    least[0] = 0
    for site in range(1, count):
        for before in range(max(site - LOOK_BACK, 0), site):
            gap = max(along_km[site] - along_km[before], 1e-3) / spacing_km
            # The same for a gap of half the spacing as for double, and steep for a very short one.
            cost = least[before] + 2 * (gap + 1 / gap - 2) - appeal[site] * min(gap, 1.0)
            if cost < least[site]:
                least[site], previous[site] = cost, before
    chosen = [count - 1]
    while chosen[-1] > 0:
        chosen.append(previous[chosen[-1]])
    return np.array(chosen[::-1])
