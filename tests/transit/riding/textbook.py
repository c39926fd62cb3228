"""Optimal strategies as Spiess and Florian give them: a graph of links, and a heap. Plain and slow.

It shares nothing with the engine but the rules.
"""

import heapq
import itertools
import math
from collections import defaultdict
from types import SimpleNamespace

import numpy as np


def _walk_min(a_km, b_km, longest_km, rules):
    walk_km = math.dist(a_km, b_km) * rules.walk_detour
    return (
        walk_km * 60 / rules.walk_speed_kmh * rules.walk_weight if walk_km <= longest_km else None
    )


def _links(network, destination_km, rules):
    """Each is its tail, head, weighted minutes, real minutes, and buses a minute or None."""
    points, links = network.stops.points, []
    for number, pattern in enumerate(network.patterns):
        for call, hop_min in enumerate(pattern.hop_min):
            leaving, reaching = ("leaving", number, call), ("reaching", number, call + 1)
            links.append((leaving, reaching, hop_min, hop_min, None))
            links.append((reaching, ("leaving", number, call + 1), 0, 0, None))
            if pattern.can_board[call]:
                per_min = pattern.departures_per_hr / 60
                links.append((("waiting", pattern.stops[call]), leaving, 0, 0, per_min))
            if pattern.can_alight[call + 1]:
                links.append((reaching, ("arrived", pattern.stops[call + 1]), 0, 0, None))
    for a, b in itertools.product(range(len(points)), repeat=2):
        if (walk := _walk_min(points[a], points[b], rules.max_transfer_km, rules)) is not None:
            weighted = walk + rules.transfer_penalty_min
            links.append((("arrived", a), ("waiting", b), weighted, walk / rules.walk_weight, None))
    for stop, point in enumerate(points):
        if (walk := _walk_min(point, destination_km, rules.max_walk_km, rules)) is not None:
            links.append((("arrived", stop), "end", walk, walk / rules.walk_weight, None))
    return links


def _strategy(links):
    """Each node's time, and the links that it uses."""
    into = defaultdict(list)
    for number, link in enumerate(links):
        into[link[1]].append(number)
    time, used = defaultdict(lambda: math.inf, end=0), defaultdict(list)
    heap, seen = [(links[number][2], number) for number in into["end"]], set()
    heapq.heapify(heap)
    while heap:
        by_link, number = heapq.heappop(heap)
        tail, per_min = links[number][0], links[number][4]
        if number in seen:
            continue
        seen.add(number)
        if by_link >= time[tail]:
            continue
        if per_min is None:
            time[tail], used[tail] = by_link, [links[number]]
        else:
            used[tail].append(links[number])
            weighted = sum(link[4] * time[link[1]] for link in used[tail])
            time[tail] = (0.5 + weighted) / sum(link[4] for link in used[tail])
        for earlier in into[tail]:
            heapq.heappush(heap, (time[tail] + links[earlier][2], earlier))
    return time, used


def _follow(node, trips, used, boardings):
    """Sends the trips on from the node, and returns the real minutes that one takes."""
    if node == "end":
        return 0
    if node[0] != "waiting":
        ((_, head, _, real_min, _),) = used[node]
        return real_min + _follow(head, trips, used, boardings)
    per_min = sum(link[4] for link in used[node])
    real_min = 0.5 / per_min
    for _, head, _, _, own_per_min in used[node]:
        share = own_per_min / per_min
        boardings[head[1]][head[2]] += trips * share
        real_min += share * _follow(head, trips * share, used, boardings)
    return real_min


def ride_slowly(network, market, rules):
    weighted_min, real_min = np.zeros((2, *market.trips.shape))
    boardings = [np.zeros(len(pattern.stops)) for pattern in network.patterns]
    for d, destination_km in enumerate(market.destination_km):
        time, used = _strategy(_links(network, destination_km, rules))
        for o, origin_km in enumerate(market.origin_km):
            on_foot = _walk_min(origin_km, destination_km, math.inf, rules)
            options = [(on_foot, on_foot, "end")]
            for stop, point in enumerate(network.stops.points):
                if (walk := _walk_min(origin_km, point, rules.max_walk_km, rules)) is not None:
                    options.append((walk + time["waiting", stop], walk, ("waiting", stop)))
            best, walk, node = min(options, key=lambda option: option[0])
            weighted_min[o, d], real_min[o, d] = min(best, rules.give_up_min), math.nan
            if best < rules.give_up_min:
                onward = _follow(node, float(market.trips[o, d]), used, boardings)
                real_min[o, d] = walk / rules.walk_weight + onward
    return SimpleNamespace(weighted_min=weighted_min, real_min=real_min, boardings=boardings)
