"""Small networks and markets, in kilometres, for the tests of riding."""

import numpy as np

from transit.hours import Hours
from transit.market import Market
from transit.network import Network, Pattern, Route, Stops
from transit.periods import DAYS, Period

ALL_DAY = Period("All day", DAYS["daily"], Hours.parse("6-22"))


def pattern(stops, hop_min, headway_min, **more):
    everywhere = np.ones(len(stops), bool)
    fields = {"can_board": everywhere, "can_alight": everywhere, "hop_km": np.ones(len(hop_min))}
    return Pattern(
        stops=np.array(stops),
        hop_min=np.array(hop_min, float),
        departures_per_hr=60 / headway_min,
        **fields | more,
    )


def network(points_km, *patterns):
    """Each pattern is a route of its own."""
    names = [f"S{number}" for number in range(len(points_km))]
    routes = (Route(f"R{number}", f"R{number}", (own,)) for number, own in enumerate(patterns))
    return Network(Stops(names, names, np.array(points_km, float)), tuple(routes), mapped=False)


def market(origins_km, destinations_km, trips=None):
    shape = (len(origins_km), len(destinations_km))
    trips = np.ones(shape) if trips is None else np.array(trips)
    points = (np.array(side, float) for side in (origins_km, destinations_km))
    return Market(*points, trips.astype(np.float32))


def random_network(random, side_km=6):
    """With loops, shared stretches, barred calls and hops that take no time."""
    points_km = random.uniform(0, side_km, (int(random.integers(4, 40)), 2))
    patterns = []
    for _ in range(int(random.integers(1, 12))):
        stops = random.integers(len(points_km), size=int(random.integers(2, 9)))
        if patterns and random.random() < 0.4:
            stops = np.append(patterns[-1].stops[:-1], stops)
        hop_min = random.uniform(0.5, 6, len(stops) - 1) * (random.random(len(stops) - 1) > 0.05)
        can_board, can_alight = random.random((2, len(stops))) > 0.1
        headway_min = random.uniform(3, 60)
        patterns.append(
            pattern(stops, hop_min, headway_min, can_board=can_board, can_alight=can_alight)
        )
    return network(points_km, *patterns)


def random_market(random, side_km=6):
    """With more destinations than one batch holds, now and then."""
    origins, destinations = int(random.integers(1, 12)), int(random.integers(1, 45))
    trips = random.uniform(1, 9, (origins, destinations))
    trips[1:] *= random.random((origins - 1, destinations)) < 0.7
    return market(*(random.uniform(0, side_km, (n, 2)) for n in (origins, destinations)), trips)
