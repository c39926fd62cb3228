"""A network's buses, cost and riders' time, each worked out by hand."""

from dataclasses import replace

import pytest

from tests.transit.networks import market, network, pattern
from transit.evaluation import Costing, evaluate
from transit.network import Route
from transit.riding.engine import ride
from transit.riding.rules import RidingRules
from transit.running import Operations, usage_of

RAIL = 2
# A kilometre on foot takes 5 minutes, and feels like 10.
RULES = RidingRules(walk_speed_kmh=12, walk_weight=2, walk_detour=1, transfer_penalty_min=5)
OPERATIONS = Operations(
    layover_min=6,
    cost_per_line_km=1,
    cost_per_stop=10,
    cost_per_vehicle_km=100,
    cost_per_vehicle_hr=1000,
)


@pytest.fixture(scope="module")
def evaluation():
    """A bus line with a train beyond it. 60 ride the bus one stop, 30 ride both, and 10 cannot."""
    town = network([(0, 0), (10, 0), (20, 0), (30, 0)])
    out, back = pattern([0, 1, 2], [10, 12], 10), pattern([2, 0], [20], 10, direction=1)
    bus = Route("bus", "Bus", (out, back))
    train = Route("train", "Train", (pattern([2, 3], [8], 60),), route_type=RAIL)
    town = town.with_routes([bus, train])
    trips = market([(-0.6, 0)], [(10, 0), (30, 0), (90, 0)], [[60, 30, 10]])
    costing = Costing(OPERATIONS, RULES, value_of_time_per_hr=20, service_hr_per_year=1000)
    return evaluate(town, ride(town, trips, RULES), costing)


def test_buses_wait_at_each_end_and_are_paid_for_whole(evaluation):
    figures = evaluation.figures
    assert figures.vehicle_hr == pytest.approx(6 * (22 + 20) / 60)
    assert figures.buses_in_service == pytest.approx(4.2 + 12 * 6 / 60)
    assert figures.fleet == 6
    assert figures.cost_per_hr == pytest.approx(1 * 3 + 10 * 5 + 100 * 18 + 1000 * 6)
    assert figures.cost_per_year == pytest.approx(1000 * figures.cost_per_hr)


def test_a_cycle_includes_a_buss_layover(evaluation):
    assert [route.cycle_min for route in evaluation.routes] == pytest.approx([22 + 20 + 12, 8])


def test_the_peak_load_is_the_fullest_bus_on_its_fullest_hop_and_no_train(evaluation):
    assert [route.peak_load for route in evaluation.routes] == pytest.approx([90 / 6, 30])
    assert evaluation.figures.peak_load == pytest.approx(90 / 6)


def test_real_minutes_are_means_over_the_trips_that_are_served(evaluation):
    figures = evaluation.figures
    assert figures.share_served == pytest.approx(0.9)
    assert figures.transfers_per_trip == pytest.approx(1 / 3)
    assert figures.walk_min == pytest.approx(3)
    assert figures.wait_min == pytest.approx(5 + 30 / 3)
    assert figures.ride_min == pytest.approx(10 + (12 + 8) / 3)
    assert figures.door_to_door_min == pytest.approx(3 + 15 + 50 / 3)


def test_weighted_minutes_count_those_who_give_up_too(evaluation):
    figures = evaluation.figures
    felt_min = 60 * (6 + 5 + 10) + 30 * (6 + 5 + 22 + 5 + 30 + 8) + 10 * RULES.give_up_min
    assert figures.weighted_min == pytest.approx(felt_min / 100)
    parts_hr = sum(dict(figures.passengers).values()) + figures.unserved_cost_hr
    assert parts_hr == pytest.approx(felt_min / 60)
    assert figures.total_cost_hr == pytest.approx(figures.cost_per_hr / 20 + felt_min / 60)


def test_a_stop_600_m_away_is_within_800_m_but_not_400():
    town = network([(0, 0), (10, 0)], pattern([0, 1], [10], 10))
    riders = ride(town, market([(-0.6, 0)], [(10.6, 0)]), RULES)
    figures = evaluate(town, riders, Costing(OPERATIONS, RULES, 20, 1000)).figures
    assert (figures.share_within_400_m, figures.share_within_800_m) == (0, 1)


def test_a_stretch_that_two_patterns_share_is_kept_up_once():
    trunk_and_branches = (pattern([0, 1, 2], [5, 5], 20), pattern([0, 1, 3], [5, 5], 20))
    upkeep = replace(OPERATIONS, cost_per_vehicle_km=0, cost_per_vehicle_hr=0)
    usage = usage_of(Route("Y", "Y", trunk_and_branches), upkeep)
    assert (usage.line_km, usage.cost_per_hr) == (3, 1 * 3 + 10 * 4)
