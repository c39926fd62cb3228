"""A cap is met by the built network, and plans for different caps do not contradict each other."""

from functools import partial

import numpy as np
import pytest

from optimizer.problem.problem import Problem
from optimizer.scenario import parse_scenario
from optimizer.scenario.menu import CLOCK_FACE_MIN
from optimizer.scenario.sections import KINDS
from planner.services.inputs import first_inputs
from reports.figures import certificate
from tests.optimizer.towns import trips
from tests.support.caps import excess_costs, sweep, wrongly_refused
from tests.support.cities import EXAMPLE, WASHINGTON
from tests.support.solving import solved
from tests.support.tiers import slow_cases


def random_town(seed):
    """Homes spread over a few kilometres, and work in a few clusters."""
    random = np.random.default_rng(seed)
    side_km, pairs = random.uniform(3, 7), 120
    homes = random.uniform(0, side_km, (pairs, 2))
    centres = random.uniform(0.2 * side_km, 0.8 * side_km, (3, 2))
    work = centres[random.integers(3, size=pairs)] + random.normal(0, 0.12 * side_km, (pairs, 2))
    counts = random.exponential(random.uniform(5, 40), pairs)
    flows = trips(*np.column_stack([homes, np.clip(work, 0, side_km), counts]))
    area = {"width_km": np.ceil(side_km), "height_km": np.ceil(side_km)}

    def case_with(**sections):
        document = {"area": area, "parameters": {"preset": "agency"}} | sections
        return Problem(parse_scenario(document), flows)

    return case_with


@pytest.fixture(scope="module", params=[0, *slow_cases(1, 2)])
def town(request):
    return random_town(request.param)


@pytest.fixture(scope="module", params=[(k, r) for k in KINDS for r in ("nearest-stop", "choice")])
def points(request, town):
    kind, rules = request.param
    return sweep(partial(town, network={"kind": kind}, riding={"rules": rules}), 8)


def test_the_least_fleet_that_is_quoted_is_accepted(points):
    assert points[0].fleet <= points[0].cap


def test_no_cap_is_refused_that_another_caps_plan_fits(points):
    assert wrongly_refused(points) == []


def test_no_plan_costs_over_one_percent_more_than_another_that_fits_its_cap(points):
    assert max(excess_costs(points).values()) <= 0.01


def capped(sample, cap, *folder, with_prices=False, **sections):
    problem = sample.problem(*folder, limits={"max_fleet": cap}, **sections)
    return solved(problem, with_prices=with_prices)


def test_washington_gets_a_network_where_the_model_has_no_design(sample_data):
    result = capped(WASHINGTON, 400, sample_data)
    assert (result.status, result.total_cost_hr, result.built.problems) == ("feasible", None, [])
    assert result.built.fleet <= 400
    assert "nothing is proved" in certificate(result)


def test_washington_near_the_models_least_fleet_is_no_four_line_network(sample_data):
    built = capped(WASHINGTON, 420, sample_data).built
    assert 400 < built.fleet <= 420
    assert built.door_to_door_min < 37


def test_one_more_bus_in_washington_saves_what_a_plan_with_it_does(sample_data):
    result, eased = (capped(WASHINGTON, cap, sample_data, with_prices=True) for cap in (450, 451))
    (gain,) = (own for own in result.prices if own.limit == "max_fleet")
    assert result.built.fleet >= 445
    assert gain.saves_hr == pytest.approx(result.built.total_cost_hr - eased.built.total_cost_hr)
    assert gain.saves_hr < 30


def test_a_larger_cap_gives_washington_no_costlier_plan(sample_data):
    smaller, larger = (capped(WASHINGTON, cap, sample_data).built for cap in (480, 490))
    assert larger.total_cost_hr <= smaller.total_cost_hr
    assert larger.fleet >= smaller.fleet


def test_washingtons_lines_do_not_run_far_for_nobody(sample_data):
    built = capped(WASHINGTON, None, sample_data).built
    for line in built.lines:
        (out, _), riders_per_hr = line.patterns, np.sum(line.load_per_hour, axis=0)
        empty_km = np.sum(out.hop_km, where=riders_per_hr < 10)
        assert empty_km < 3 or line.headway_min > 10


@pytest.mark.slow
def test_the_example_has_an_even_grid_at_its_own_cap():
    built = capped(EXAMPLE, 190, network={"kind": "homogeneous"}).built
    assert (built.fleet <= 190, built.problems) == (True, [])


@pytest.mark.slow
def test_no_gain_from_a_limit_is_more_than_a_sliver_of_the_networks_cost():
    result = capped(EXAMPLE, 115, with_prices=True)
    assert 0 < max(gain.saves_hr for gain in result.prices) < 0.05 * result.built.total_cost_hr


def test_a_widest_spacing_does_not_put_a_network_over_its_cap_unsaid():
    commute, limits = {"pattern": "commute"}, {"max_spacing_km": 0.4, "max_fleet": 455}
    built = solved(Problem(parse_scenario({"demand": commute, "limits": limits}))).built
    assert built.within_limits == (built.fleet <= 455)
    assert built.within_limits or "over the fleet cap of 455" in built.problems[0]


def test_the_browsers_first_inputs_give_washington_an_ordinary_network(sample_data):
    # The scale is the one that an upload of commuters is offered.
    inputs = first_inputs(has_feed=False) | {"demand": {"scale": 0.035}}
    result = solved(WASHINGTON.problem(sample_data, **inputs), with_prices=False)
    assert (150 < result.built.fleet < 300, result.alerts) == (True, [])
    assert min(line.headway_min for line in result.built.lines) >= 4


@pytest.mark.parametrize("rules", ["nearest-stop", "choice"])
def test_an_even_grid_has_one_clock_face_headway_each_way(rules):
    menu = {"headways_min": [*CLOCK_FACE_MIN]}
    problem = random_town(0)(
        network={"kind": "homogeneous"}, riding={"rules": rules}, timetable=menu
    )
    headways = {(line.axis, line.headway_min) for line in solved(problem).built.lines}
    assert len(headways) == 2
    assert all(60 % minutes == 0 for _, minutes in headways)


def test_the_claim_of_proof_is_of_the_model_and_not_of_the_lines():
    words = certificate(solved(random_town(0)()))
    assert words.startswith("Proven optimal in the grid model")
    assert words.endswith("other lines may do better.")
