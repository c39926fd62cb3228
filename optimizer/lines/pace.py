"""Running times for a line in another period than the one that it was drawn for."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np

from transit.network import Network, Pattern, Route

# One odd timetable entry must not make a new line absurdly quick or slow.
PACE_RANGE = (0.5, 2.0)

Hop = tuple[str, str]


class PaceChange:
    """How much longer today's buses take in one period than in another, hop by hop."""

    def __init__(self, then: Network, now: Network) -> None:
        before, after = _hop_minutes(then), _hop_minutes(now)
        shared = [hop for hop in before if hop in after and before[hop] > 0]
        self._by_hop = {hop: after[hop] / before[hop] for hop in shared}
        self._overall = 1.0
        if shared:
            self._overall = sum(after[hop] for hop in shared) / sum(before[hop] for hop in shared)

    def applied(self, network: Network, route: Route) -> Route:
        def paced(pattern: Pattern) -> Pattern:
            factors = [self._by_hop.get(hop, self._overall) for hop in _hops(network, pattern)]
            return replace(pattern, hop_min=pattern.hop_min * np.clip(factors, *PACE_RANGE))

        return replace(route, patterns=tuple(map(paced, route.patterns)))


def _hops(network: Network, pattern: Pattern) -> list[Hop]:
    return list(pairwise(network.stops.ids[stop] for stop in pattern.stops.tolist()))


def _hop_minutes(network: Network) -> dict[Hop, float]:
    """The mean over all the buses that run each hop."""
    minutes: dict[Hop, float] = defaultdict(float)
    buses: dict[Hop, float] = defaultdict(float)
    for route in network.routes:
        for pattern in route.patterns if route.is_bus else ():
            for hop, hop_min in zip(_hops(network, pattern), pattern.hop_min.tolist(), strict=True):
                minutes[hop] += pattern.departures_per_hr * hop_min
                buses[hop] += pattern.departures_per_hr
    return {hop: minutes[hop] / buses[hop] for hop in minutes}
