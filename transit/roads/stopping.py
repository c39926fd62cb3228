"""Choose where to stop, among the sites along a way."""

import numpy as np

from demand.arrays import Floats, Ints
from transit.compiling import compiled

LOOK_BACK = 25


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
