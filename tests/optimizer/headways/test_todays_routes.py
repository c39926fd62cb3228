"""Two routes of an hour's cycle share six buses, and one has four times the other's riders.

Waiting is least with frequencies in proportion to the square roots of the riders: four buses and
two. The mean wait falls from 10 minutes to (200 × 7.5 + 50 × 15) / 250 = 9, beside a ride of 30.
"""

from dataclasses import replace

import pytest

from demand.errors import SettingsError
from tests.optimizer.headways.town import BUSY, EAST, FAR_EAST, QUIET, WEST, Line, town
from tests.support.cities import MADISON
from tests.support.solving import solved


@pytest.fixture
def retime(tmp_path):
    return lambda *lines, **sections: solved(town(tmp_path, lines or (BUSY, QUIET), **sections))


def headways(result):
    assert result.built.problems == []
    return [line.headway_min for line in result.built.lines]


def test_buses_follow_the_square_root_of_the_riders(retime):
    result = retime()
    assert headways(result) == [15, 30]
    assert (result.status, result.built.fleet, result.today.fleet) == ("feasible", 6, 6)
    assert (result.today.weighted_min, result.built.weighted_min) == pytest.approx((40, 39))
    assert result.against_today.saving_percent == pytest.approx(2.5, rel=1e-4)


def test_the_table_says_which_routes_gain_and_lose_and_adds_up(retime):
    changes = retime().against_today.retimed_routes
    assert [(c.name, c.buses_today, c.buses) for c in changes] == [("Busy", 3, 4), ("Quiet", 3, 2)]
    saved_min = [60 * change.saves_hr for change in changes]
    assert saved_min == pytest.approx([200 * 2.5, -50 * 5], rel=0.02)
    assert sum(saved_min) == pytest.approx(250, rel=1e-4)


def test_one_more_bus_is_worth_what_the_best_route_for_it_saves(retime):
    (gain,) = retime().prices
    assert (gain.limit, 60 * gain.saves_passenger_hr) == ("max_fleet", pytest.approx(300, rel=1e-3))


@pytest.mark.parametrize("solver", ["gp", "gp-clarabel"])
def test_the_frequencies_come_with_their_bound(retime, solver):
    proof = retime(network={"solver": solver}).headway_proof
    assert proof.solver == solver
    assert proof.lower_bound_hr == pytest.approx(proof.value_hr, rel=1e-4)


@pytest.mark.parametrize(("cap", "expected"), [(12, [7.5, 15]), (4, [20, 60])])
def test_a_fleet_cap_takes_the_place_of_todays_buses(retime, cap, expected):
    assert headways(retime(limits={"max_fleet": cap})) == expected


def test_a_budget_is_spent_and_kept(retime):
    prices = {"cost_per_vehicle_km": 0, "cost_per_vehicle_hr": 100}
    result = retime(parameters=prices, limits={"max_cost_per_hr": 950})
    # A bus that waits for its next trip is paid for too, so 9.5 and 19 minutes would take 11.
    assert headways(result) == [10, 20]
    assert result.built.cost_per_hr == pytest.approx(900)


def test_no_route_runs_less_often_than_the_longest_headway(retime):
    assert headways(retime(limits={"max_headway_min": 20})) == [20, 20]


def test_no_route_runs_more_often_than_the_shortest_headway(retime):
    assert headways(retime(limits={"min_headway_min": 10, "max_fleet": 12})) == [10, 10]


def test_headways_come_from_the_menu(retime):
    result = retime(timetable={"headways_min": [6, 12, 30]}, limits={"max_fleet": 12})
    assert headways(result) == [6, 30]


def test_a_route_keeps_the_buses_that_its_riders_need_for_room(retime):
    # With room for all, five buses and two are best. Five would each carry 40 riders.
    lines = replace(BUSY, headway_min=10), replace(QUIET, headway_min=60)
    assert headways(retime(*lines)) == [12, 30]
    assert headways(retime(*lines, parameters={"vehicle_capacity": 35})) == [10, 60]


def test_a_cap_too_low_to_carry_everyone_quotes_a_fleet_that_is_accepted(retime):
    refused = retime(limits={"max_fleet": 1})
    assert (refused.status, refused.buildable) == ("infeasible", {"max_fleet": 4})
    assert headways(retime(limits=refused.buildable)) == [20, 60]


@pytest.mark.parametrize("name", ["Quiet", "r1"])
def test_a_locked_route_stays_and_its_buses_count(retime, name):
    result = retime(network={"locked_routes": [name]}, limits={"max_fleet": 9})
    assert headways(result) == [10, 20]


def test_locking_a_route_that_does_not_run_is_refused(retime):
    with pytest.raises(SettingsError, match='Did you mean "Quiet"'):
        retime(network={"locked_routes": ["Quite"]})


def test_rail_is_ridden_and_neither_changed_nor_counted(retime):
    result = retime(BUSY, QUIET, Line("Train", 900, headway_min=40, route_type=2))
    assert (headways(result), result.built.fleet) == ([15, 30, 40], 6)
    assert result.built.lines[2].boardings_per_hour == pytest.approx(900)


def test_a_route_that_runs_on_beyond_the_demand_keeps_its_service(retime):
    assert headways(retime(BUSY, replace(QUIET, stops=(WEST, EAST, FAR_EAST)))) == [20, 20]


def test_buses_come_back_though_nobody_rides_that_way(retime):
    result = retime(replace(BUSY, back_headway_min=60), QUIET, limits={"max_fleet": 9})
    assert [own.departures_per_hour for own in result.built.lines[0].patterns] == [6, 6]


def test_a_route_that_runs_one_way_gains_no_buses(retime):
    result = retime(replace(BUSY, is_one_way=True), QUIET, limits={"max_fleet": 8})
    # Its buses drive back empty, which takes three in all and leaves five.
    assert headways(result) == [20, 12]


def test_the_least_total_cost_buys_buses_while_they_pay(retime):
    # 100 / f hours of waiting at 20 each, against f buses at 125, is least at f = 4.
    prices = {"cost_per_vehicle_km": 0, "cost_per_vehicle_hr": 125, "value_of_time_per_hr": 20}
    result = retime(network={"goal": "total-cost"}, parameters=prices, limits={"max_fleet": 50})
    assert headways(result) == [15, 30]


def test_the_fewest_buses_keep_todays_times(retime):
    # Today's waits are 200 × 10 + 50 × 3 minutes with 13 buses. Four and three give 2,000.
    # Four and two give 2,250, which is too many.
    result = retime(BUSY, replace(QUIET, headway_min=6), network={"goal": "buses"})
    assert (result.today.fleet, result.built.fleet) == (13, 7)
    assert result.built.weighted_min <= result.today.weighted_min


def test_madison_saves_time_with_todays_buses(sample_data):
    result = solved(MADISON.problem(sample_data, network={"method": "retime"}), with_prices=False)
    assert result.against_today.saving_by_frequencies_percent >= 4
    assert min(result.against_today.saving_percent, result.against_today.saving_planned_percent) > 1
    assert result.built.problems == []
    assert result.built.fleet <= result.today.fleet
    assert result.built.timetable.bus_hr <= result.today.timetable.bus_hr
