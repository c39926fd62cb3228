"""A town with three routes, and a week of three periods.

"main" runs east along the busy street, and "twin" one block beside it. "lone" alone serves a far
hamlet, which has 2% of the trips.
"""

import datetime
from dataclasses import replace
from functools import cache

import numpy as np

from demand.arrays import matrix
from demand.flows import Flows, Spots
from demand.people import People
from demand.projection import Projection
from optimizer.problem.city import City
from optimizer.problem.problem import Problem
from optimizer.scenario import parse_scenario
from tests.optimizer.lines.search.towns import feeds_of
from transit.gtfs.writing import Publication, write_feed
from transit.hours import Hours
from transit.network import Network, Pattern, Route, Stops
from transit.periods import DAYS, Period

WEEK = [
    {"name": "peak", "days": "weekdays", "hours": "7-10"},
    {"name": "midday", "days": "weekdays", "hours": "10-17", "scale": 0.3},
    {"name": "weekend", "days": "weekends", "hours": "9-19", "scale": 0.1},
]
CENTRE = Projection(8.5, 47.4)
ROUTES_KM = {
    "main": [(x / 2, 0) for x in range(17)],
    "twin": [(x / 2, 0.7) for x in range(17)],
    "lone": [(4, -y) for y in range(13)],
}
# Days, hours, minutes to a kilometre, and each route's headway.
SERVICE = [
    ("weekdays", "7-10", 3, {"main": 10, "twin": 30, "lone": 30}),
    ("weekdays", "10-17", 2.4, {"main": 20, "twin": 60, "lone": 60}),
    ("saturday", "9-19", 2.4, {"main": 30}),
]


def _network(min_per_km, headways_min):
    places = list(dict.fromkeys(place for own in ROUTES_KM.values() for place in own))
    ids = [f"{x:g}/{y:g}" for x, y in places]
    stops = Stops(ids, ids, np.column_stack(CENTRE.to_lonlat(*np.array(places, float).T)))
    routes = []
    for name, headway_min in headways_min.items():
        calls = np.array([places.index(place) for place in ROUTES_KM[name]])
        hop_km = np.linalg.norm(np.diff(ROUTES_KM[name], axis=0), axis=1)
        everywhere = np.ones(len(calls), bool)
        hops = min_per_km * hop_km, hop_km
        patterns = (
            Pattern(calls[::step], *hops, 60 / headway_min, everywhere, everywhere, direction)
            for direction, step in enumerate((1, -1))
        )
        routes.append(Route(name, name, tuple(patterns)))
    return Network(stops, tuple(routes)).without_idle_stops()


@cache
def todays_feed():
    week = [
        (Period("", DAYS[days], Hours.parse(hours)), _network(min_per_km, headways_min))
        for days, hours, min_per_km, headways_min in SERVICE
    ]
    first_day = datetime.date(2027, 1, 4)
    return write_feed(week, Publication("Town", "https://example.org", "UTC", first_day))


@cache
def _data():
    random = np.random.default_rng(0)
    street_km = np.column_stack([random.uniform(0, 8, 30), random.uniform(-0.2, 0.3, 30)])
    # A trickle along the road to the hamlet keeps all of "lone" within the demand's reach.
    points_km = np.vstack([street_km, [(4, -12), (4, -8), (4, -4)]])
    trips = np.zeros((33, 33))
    trips[:30, :30] = 490 / 870 * (1 - np.eye(30))
    trips[30, :30], trips[31:, 0] = 10 / 30, 0.01
    between = matrix(trips[trips > 0], *trips.nonzero(), trips.shape)
    flows = Flows(between, Spots.at(*CENTRE.to_lonlat(*points_km.T)), mapped=True)
    return flows, City(feeds_of(todays_feed()))


def town(method, network=None, **sections):
    document = {
        "network": {"method": method, "effort": 0.02, **(network or {})},
        "parameters": {"preset": "agency"},
        "periods": WEEK,
        **sections,
    }
    return Problem(parse_scenario(document), *_data())


def with_people(problem):
    """Those with no car live beside "twin", and the jobs lie all along it."""
    points_km = np.array([(x / 4, y) for y in (0, 1) for x in range(33)])
    is_by_twin = points_km[:, 1] > 0
    spots = Spots.at(*CENTRE.to_lonlat(*points_km.T))
    people = People(spots, np.full(66, 100.0), 50.0 * is_by_twin, {"No car": 40.0 * is_by_twin})
    return replace(problem, city=replace(problem.city, people=people))
