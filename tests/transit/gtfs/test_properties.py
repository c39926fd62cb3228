import datetime
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from demand.projection import Projection
from tests.support.tiers import examples
from tests.transit.gtfs.feeds import CALLS, TOWN, WEDNESDAY, outline_of, read, read_zip
from tests.transit.networks import ALL_DAY, random_market, random_network
from transit.evaluation import Costing, evaluate
from transit.geometry import steps_km
from transit.gtfs.values import clock_text
from transit.gtfs.writing import Publication, write_feed
from transit.network import Network
from transit.riding.engine import ride
from transit.riding.rules import RidingRules
from transit.running import Operations

seeds = given(seed=st.integers(0, 2**32))


@examples(10)
@seeds
def test_a_frequency_feed_equals_its_expanded_twin(tmp_path_factory, seed):
    random = np.random.default_rng(seed)
    head = {"trips": TOWN["trips"][:1], "stop_times": [CALLS]}
    repeated, expanded = ({table: [*rows] for table, rows in head.items()} for _ in range(2))
    repeated["frequencies"] = ["trip_id,start_time,end_time,headway_secs"]

    def add(tables, trip, stops, times_s):
        tables["trips"].append(f"r1,wk,{trip},0")
        for call, (stop, time_s) in enumerate(zip(stops, times_s, strict=True)):
            tables["stop_times"].append(f"{trip},,{clock_text(time_s)},{stop},{call}")

    for trip in range(random.integers(1, 5)):
        stops = random.permutation([*"ABCD"])[: random.integers(2, 5)]
        elapsed_s = np.append(0, random.integers(30, 600, len(stops) - 1).cumsum())
        headway_s = random.choice([300, 600, 900, 1800])
        start_s, end_s = 1800 * random.integers(12, 16), 1800 * random.integers(16, 22)
        add(repeated, trip, stops, elapsed_s)
        repeated["frequencies"].append(
            f"{trip},{clock_text(start_s)},{clock_text(end_s)},{headway_s}"
        )
        for leaves_s in range(start_s, end_s, headway_s):
            add(expanded, f"{trip}-{leaves_s}", stops, leaves_s + elapsed_s)

    folder = tmp_path_factory.mktemp("twins")
    assert outline_of(read(folder, TOWN | repeated)) == outline_of(read(folder, TOWN | expanded))


def on_the_map(network, projection, random):
    """In whole seconds, as a feed must be, with no stop called at twice running and no deadhead."""
    points = np.column_stack(projection.to_lonlat(*network.stops.points.T)).round(6)
    routes = []
    for route in network.routes:
        (pattern,) = route.patterns
        if (np.diff(pattern.stops) != 0).all() and pattern.can_board[:-1].any():
            pattern = replace(
                pattern,
                hop_min=np.round(60 * pattern.hop_min) / 60,
                hop_km=steps_km(points[pattern.stops]),
                departures_per_hr=3600 / round(3600 / pattern.departures_per_hr),
            )
            routes.append(replace(route, patterns=(pattern,), route_type=random.choice([3, 3, 1])))
    return Network(replace(network.stops, points=points), tuple(routes))


@examples(15)
@seeds
def test_an_exported_network_reads_back_with_the_same_figures(tmp_path_factory, seed):
    random, projection = np.random.default_rng(seed), Projection(8.5, 47.3)
    while not (network := on_the_map(random_network(random), projection, random)).routes:
        pass
    market = replace(random_market(random), projection=projection)
    first_day = WEDNESDAY - datetime.timedelta(days=9)
    publication = Publication("A", "https://example.org", "UTC", first_day)
    again = read_zip(
        tmp_path_factory.mktemp("back"), write_feed([(ALL_DAY, network)], publication)
    ).network

    costing = Costing(Operations(5, 60, 0, 0, 1.5, 130), RidingRules(), 18, 1000)
    before, after = (
        evaluate(own, ride(own, market, costing.rules), costing).figures for own in (network, again)
    )
    for name in ("weighted_min", "boardings_per_hour", "buses_in_service", "fleet", "cost_per_hr"):
        assert getattr(after, name) == pytest.approx(getattr(before, name), rel=1e-4, abs=1e-6)
