import numpy as np
import pytest

from tests.transit.networks import market, network, pattern
from transit.riding.engine import ride
from transit.riding.rules import RidingRules

# A kilometre on foot feels like 10 minutes, so that sums are easy.
RULES = RidingRules(walk_speed_kmh=12, walk_weight=2, walk_detour=1, transfer_penalty_min=5)


def minutes(net, origin, destination, rules=RULES):
    return ride(net, market([origin], [destination]), rules).weighted_min


def test_the_textbook_case():
    a, x, y, b = range(4)
    points = [(0, 0), (20, 0), (40, 0), (60, 0)]
    net = network(
        points,
        pattern([a, b], [25], 12),
        pattern([a, x, y], [7, 6], 12),
        pattern([x, y, b], [4, 4], 30),
        pattern([y, b], [10], 6),
    )
    from_a_only = market(points[:3], points[3:], [[1], [0], [0]])
    riders = ride(net, from_a_only, RidingRules(transfer_penalty_min=0))
    assert riders.trip_times.weighted_min[:, 0] == pytest.approx([27.75, 19.0714, 11.5], abs=1e-4)
    assert [own.sum() for own in riders.boardings] == pytest.approx([1 / 2, 1 / 2, 1 / 12, 5 / 12])
    assert riders.transfers == pytest.approx(0.5)


def test_a_trip_with_a_walk_to_transfer_is_accounted_for():
    points = [(0, 0), (10, 0), (10, 0.3), (10, 10)]
    net = network(points, pattern([0, 1], [12], 10), pattern([2, 3], [14], 20))
    riders = ride(net, market([(-0.5, 0)], [(10, 11)], [[3]]), RULES, timed=True)
    assert riders.mean_weighted_min == pytest.approx(5 + 5 + 12 + 3 + 5 + 10 + 14 + 10)
    assert (riders.walk_min, riders.wait_min, riders.ride_min) == pytest.approx((27, 45, 78))
    assert riders.trip_times.real_min[0, 0] == pytest.approx(9 + 15 + 26)
    assert riders.walk_to_stop_km == pytest.approx(0.75)
    assert riders.near_shares == (0, 0.5)
    assert np.concatenate(riders.loads) == pytest.approx([3, 3])


def test_the_walking_limit_applies_to_the_walked_length():
    net = network([(0, 0), (30, 0)], pattern([0, 1], [10], 10))
    winding = RidingRules(walk_speed_kmh=12, walk_detour=1.5)
    assert minutes(net, (-0.99, 0), (30, 0), winding) == pytest.approx(14.85 + 15)
    assert minutes(net, (-1.01, 0), (30, 0), winding) == 180


def test_walks_cannot_be_chained_through_a_stop():
    points = [(0, 0), (30, 0), (30.3, 0), (30.6, 0), (60, 0), (0, 50)]
    lines = [pattern([0, 1], [10], 10), pattern([2, 5], [10], 10), pattern([3, 4], [10], 10)]
    assert minutes(network(points, *lines), (0, 0), (60, 0)) == 180


@pytest.mark.parametrize("barred", ["can_board", "can_alight"])
def test_a_barred_call_is_not_used(barred):
    line = pattern([0, 1], [10], 10, **{barred: np.zeros(2, bool)})
    assert minutes(network([(0, 0), (30, 0)], line), (0, 0), (30, 0)) == 180


def test_every_trip_rides_walks_or_gives_up():
    net = network([(0, 0), (30, 0)], pattern([0, 1], [10], 10))
    riders = ride(net, market([(0, 0)], [(30, 0), (0, 2), (0, 19)], [[1, 2, 4]]), RULES)
    assert (riders.served_trips, riders.walked_trips, riders.unserved_trips) == (3, 2, 4)
    assert riders.weighted_min == pytest.approx(15 + 2 * 20 + 4 * 180)


def test_with_no_routes_everyone_walks():
    riders = ride(network([(0, 0)]), market([(0, 0)], [(0, 2)]), RULES)
    assert (riders.weighted_min, riders.walked_trips, riders.near_shares) == (20, 1, (0, 0))
