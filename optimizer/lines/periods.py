"""Carry lines that were made for one hour into a period, beside what must stay as it is there."""

from collections import defaultdict
from collections.abc import Set
from dataclasses import replace
from itertools import pairwise

import numpy as np

from optimizer.case import Case
from transit.network import NO_NETWORK, Network, Pattern, Route

# One odd timetable entry must not make a new line absurdly quick or slow.
PACE_RANGE = (0.5, 2.0)

Hop = tuple[str, str]


def carried(
    lines: Network,
    made_for: Case,
    period: Case,
    *,
    is_partial: bool,
    changed: Set[str] = frozenset(),
) -> Network:
    """The plan's own lines come first, in their order, and then those of today's that are kept.

    In a partial plan, a route that the plan leaves alone runs as it does today in each period.
    `changed` names routes that are the plan's own although they call where they do today.
    """
    if made_for.today is None or period.today is None:
        return lines
    then, now = made_for.today.network, period.today.network
    kept_then = made_for.locked | made_for.reaching_beyond
    kept_now = period.locked | period.reaching_beyond
    untouched = _untouched(lines, then) - changed
    if is_partial:
        never_seen = {route.id for route in now.routes} - {route.id for route in then.routes}
        as_today = untouched | never_seen
    else:
        untouched &= kept_then
        as_today = untouched | kept_now

    pace = _Pace(then, now)
    own = (pace.applied(lines, route) for route in lines.routes if route.id not in untouched)
    kept = now.with_routes(route for route in now.routes if route.id in as_today)
    network = lines.with_routes(own).merged(kept)
    return network if network.routes else NO_NETWORK


def _calls(network: Network, route: Route) -> list[list[tuple[float, ...]]]:
    """By place, since a stop's id gives way where a grid's is the same."""
    return [[*map(tuple, network.stops.points[own.stops].tolist())] for own in route.patterns]


def _untouched(lines: Network, today: Network) -> set[str]:
    todays = {route.id: route for route in today.routes}
    return {
        route.id
        for route in lines.routes
        if route.id in todays and _calls(lines, route) == _calls(today, todays[route.id])
    }


class _Pace:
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
