"""A ride from the last answer must agree with a whole ride of the changed network."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.tiers import examples
from tests.transit.riding.test_properties import town
from transit.market import Market
from transit.network import Pattern, Stops
from transit.riding.changes.rider import ChangeRider
from transit.riding.engine import Engine
from transit.riding.rules import RidingRules
from transit.riding.sample import Sample

# A few waits in a row may each be out by the tolerance.
NEAR_MIN = 0.06


def rider_of(stops, market, rules, patterns, spare_calls=5000):
    sample = Sample(Engine(stops, market, rules), 1000, np.random.default_rng(0))
    ride = sample.ride(patterns, spare_calls)
    return sample, ChangeRider(sample, patterns, ride, sample.batches.trips)


@examples(40)
@given(seed=st.integers(0, 2**32))
def test_any_run_of_changes_kept_or_undone_gives_the_times_of_a_whole_ride(seed):
    (network, market, rules), random = town(seed), np.random.default_rng(seed)
    running, idle = network.patterns[::2], network.patterns[1::2]
    sample, rider = rider_of(network.stops, market, rules, running)
    for _ in range(6):
        removed = [pattern for pattern in running if random.random() < 0.3]
        added = [p.at(random.uniform(1, 20)) for p in idle if random.random() < 0.4]
        changed = [pattern for pattern in running if pattern not in removed] + added
        before_min = rider.trip_min.copy()
        weighted_min, stranded = rider.ride(removed, added)

        after_min, trips = rider.trip_min, sample.batches.trips
        whole = sample.by_pair(sample.ride(changed).trip_min)
        assert sample.by_pair(after_min) == pytest.approx(whole, abs=NEAR_MIN)
        assert weighted_min == pytest.approx(
            (trips * (after_min - before_min)).sum(), rel=1e-3, abs=1
        )
        gives_up = [
            trips[m >= np.float32(rules.give_up_min)].sum() for m in (before_min, after_min)
        ]
        assert stranded == pytest.approx(gives_up[1] - gives_up[0], abs=0.1)
        if random.random() < 0.5:
            rider.keep()
            running, idle = changed, idle + removed
        else:
            rider.undo()
            assert np.array_equal(rider.trip_min, before_min)


def line(stops, per_hr=6.0):
    hops, everywhere = np.full(len(stops) - 1, 3.0), np.ones(len(stops), bool)
    return Pattern(np.array(stops), hops, hops / 3, per_hr, everywhere, everywhere)


def row_of_towns(count):
    """Each has three lines in a row, and trips to their end. No line leads to another town."""
    points_km = np.array([(4.0 * stop, 50.0 * n) for n in range(count) for stop in range(4)])
    names = [str(stop) for stop in range(len(points_km))]
    origin_km, destination_km = np.delete(points_km, np.s_[3::4], axis=0), points_km[3::4]
    trips = (origin_km[:, None, 1] == destination_km[:, 1]).astype(np.float32)
    patterns = [line([stop, stop + 1]) for stop in range(4 * count) if stop % 4 != 3]
    return Stops(names, names, points_km), Market(origin_km, destination_km, trips), patterns


def test_a_change_costs_no_more_in_a_larger_city():
    steps = []
    for count in (2, 30):
        stops, market, patterns = row_of_towns(count)
        _, rider = rider_of(stops, market, RidingRules(), patterns)
        # Twice as often saves each of the three trips two and a half minutes of waiting.
        assert rider.ride([patterns[2]], [patterns[2].at(12)]) == pytest.approx((-7.5, 0))
        steps.append(rider.steps)
    assert steps[0] == steps[1] > 0


@pytest.mark.parametrize("boardings", [1, 2, 3])
def test_an_estimate_leaves_out_those_who_reach_the_change_on_a_later_bus(boardings):
    stops, market, patterns = row_of_towns(1)
    _, rider = rider_of(stops, market, RidingRules(), patterns)
    saved_min, _ = rider.ride([patterns[2]], [patterns[2].at(12)], boardings)
    assert saved_min == pytest.approx(-2.5 * boardings)


def test_times_that_lean_on_each_other_rise_until_riders_give_up():
    stops, market, patterns = row_of_towns(1)
    patterns += [line([2, 1]), line([1, 0])]
    _, rider = rider_of(stops, market, RidingRules(give_up_min=120), patterns)
    # The nearest origin is 139 weighted minutes' walk from the destination.
    assert rider.ride([patterns[2]], [])[1] == 3


def test_a_change_that_there_is_no_room_for_is_refused():
    stops, market, patterns = row_of_towns(1)
    _, rider = rider_of(stops, market, RidingRules(), patterns, spare_calls=3)
    with pytest.raises(ValueError, match="too little room"):
        rider.ride([], [line([0, 1, 2, 3])])
