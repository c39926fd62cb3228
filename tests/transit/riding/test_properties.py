from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.tiers import examples
from tests.transit.networks import random_market, random_network
from tests.transit.riding.textbook import ride_slowly
from transit.riding.engine import Engine, ride
from transit.riding.rules import RidingRules

seeds = given(seed=st.integers(0, 2**32))
CLOSE = {"rel": 1e-4, "abs": 1e-3}


def town(seed):
    random = np.random.default_rng(seed)
    rules = RidingRules(
        walk_weight=random.uniform(1, 3),
        transfer_penalty_min=random.choice([0, 1, 5]),
        max_walk_km=random.uniform(0.5, 2.5),
        max_transfer_km=random.choice([0, 0.4, 1.2]),
        give_up_min=random.uniform(60, 200),
    )
    return random_network(random), random_market(random), rules


@examples(60)
@seeds
def test_times_match_the_textbook_algorithm(seed):
    fast, slow = ride(*town(seed), timed=True), ride_slowly(*town(seed))
    assert fast.trip_times.weighted_min == pytest.approx(slow.weighted_min, **CLOSE)
    assert fast.trip_times.real_min == pytest.approx(slow.real_min, nan_ok=True, **CLOSE)


@examples(40)
@seeds
def test_boardings_match_the_textbook_algorithm(seed):
    network, market, rules = town(seed)
    # Hops that take no time make ties, which either side may break as it likes.
    routes = [
        replace(
            route,
            patterns=tuple(
                replace(p, hop_min=p.hop_min + 0.1 + p.hop_min**2 / 9) for p in route.patterns
            ),
        )
        for route in network.routes
    ]
    network = network.with_routes(routes)
    fast, slow = ride(network, market, rules), ride_slowly(network, market, rules)
    assert np.concatenate(fast.boardings) == pytest.approx(np.concatenate(slow.boardings), **CLOSE)


@examples(60)
@seeds
def test_riders_are_conserved_at_every_stop(seed):
    """With no walking, all who reach a stop must leave it or end there."""
    network, market, rules = town(seed)
    points, random = network.stops.points, np.random.default_rng(seed)
    trips = random.uniform(0, 5, (len(points), len(points))).astype(np.float32)
    market = replace(market, origin_km=points, destination_km=points, trips=trips)
    rules = replace(rules, max_walk_km=0, max_transfer_km=0, walk_speed_kmh=1e-6, give_up_min=1e4)
    riders = ride(network, market, rules)

    served = np.where(riders.trip_times.unserved, 0, trips)
    gained = served.sum(axis=1) - served.sum(axis=0)
    for pattern, loads, boardings in zip(
        network.patterns, riders.loads, riders.boardings, strict=True
    ):
        np.add.at(gained, pattern.stops[1:], loads)
        np.subtract.at(gained, pattern.stops[:-1], loads)
        assert not boardings[~pattern.can_board].any()
    assert gained == pytest.approx(0, abs=1e-3)


@examples(60)
@seeds
def test_the_parts_add_up_to_the_weighted_minutes(seed):
    network, market, rules = town(seed)
    riders = ride(network, market, rules, timed=True)
    parts = (
        riders.walk_min * rules.walk_weight,
        riders.wait_min,
        riders.ride_min,
        riders.transfers * rules.transfer_penalty_min,
        riders.unserved_trips * rules.give_up_min,
    )
    assert sum(parts) == pytest.approx(riders.weighted_min, **CLOSE)
    assert riders.market_trips == pytest.approx(market.total, **CLOSE)
    real_min = np.nansum(riders.trip_times.real_min * market.trips)
    assert riders.walk_min + riders.wait_min + riders.ride_min == pytest.approx(real_min, **CLOSE)


@examples(60)
@seeds
def test_more_service_never_lengthens_a_trip(seed):
    network, market, rules = town(seed)
    first, *others = network.routes
    before, denser, without = (
        ride(network.with_routes(routes), market, rules).trip_times.weighted_min
        for routes in (network.routes, [first.every(first.headway_min / 2), *others], others)
    )
    assert (denser <= before + 1e-3).all()
    assert (before <= without + 1e-3).all()


@examples(30)
@seeds
def test_a_patterns_gain_is_the_slope_of_the_total(seed):
    network, market, rules = town(seed)
    first, *others = network.routes
    sparser, here, denser = (
        ride(network.with_routes([first.every(first.headway_min / factor), *others]), market, rules)
        for factor in np.exp([-0.01, 0, 0.01])
    )
    slope = (sparser.weighted_min - denser.weighted_min) / 0.02
    gains = [riders.gain_min[0] for riders in (sparser, here, denser)]
    assert 0.98 * min(gains) - 1 <= slope <= 1.02 * max(gains) + 1


def test_any_number_of_threads_gives_the_same_bits():
    network, market, rules = town(4)
    random = np.random.default_rng(0)
    trips = random.uniform(0, 1, (len(market.origin_km), 700)).astype(np.float32)
    market = replace(market, destination_km=random.uniform(0, 6, (700, 2)), trips=trips)
    one, five = (Engine(network.stops, market, rules, n).ride(network.patterns) for n in (1, 5))
    assert one.transfers > 0
    assert one.weighted_min == five.weighted_min
    assert np.array_equal(np.concatenate(one.loads), np.concatenate(five.loads))
