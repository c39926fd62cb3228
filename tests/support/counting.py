"""Synthetic counts, made by riding known trips on today's network. A benchmark uses them too."""

from collections import Counter

import numpy as np


def counted_rows(period, *, with_offs=True, missing_share=0.0, times=1.0):
    """A table by route and stop, of the period's mean hour `times` over. It lacks some stops."""
    network, ridership = period.todays_network, period.todays_ridership
    is_missing = np.random.default_rng(0).random(len(network.stops)) < missing_share
    routes = [route for route in network.routes for _ in route.patterns]
    ons, offs = Counter(), Counter()
    for route, pattern, boarding, loads in zip(
        routes, network.patterns, ridership.boardings, ridership.loads, strict=True
    ):
        alighting = np.maximum(boarding - np.diff([0, *loads, 0]), 0)
        for stop, on, off in zip(pattern.stops, boarding, alighting, strict=True):
            if not is_missing[stop]:
                ons[route.id, network.stops.ids[stop]] += times * on
                offs[route.id, network.stops.ids[stop]] += times * off
    rows = [[*key, round(ons[key], 3), round(offs[key], 3)] for key in ons]
    return [row[: 3 + with_offs] for row in [["route_id", "stop_id", "ons", "offs"], *rows]]
