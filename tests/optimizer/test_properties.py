"""Seeded properties over random rectangles, outlines, demands, costs and limits."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from optimizer.grid.bound import lower_bound_hr
from optimizer.grid.cost import broken_limits, cost_of
from optimizer.grid.program import Point, formulate
from optimizer.grid.solve import solve
from optimizer.scenario import Scenario
from optimizer.scenario.sections import KINDS, Limits, NetworkSettings, Parameters
from tests.optimizer.towns import random_profiles
from tests.support.tiers import examples

cities = {"seed": st.integers(0, 2**32), "outlined": st.booleans()}


def random_scenario(seed, profiles, kind=KINDS[0]):
    """Costs over several orders of magnitude, with limits set to cut into the free optimum."""
    random = np.random.default_rng(seed + 1)

    def spread(usual, orders=1.0, chance=1.0):
        return usual * 10 ** random.uniform(-orders, orders) * (random.random() < chance)

    parameters = Parameters(
        value_of_time_per_hr=spread(20, 2),
        cost_per_line_km=spread(5, 2, 0.5),
        cost_per_stop=spread(0.5, 2, 0.5),
        cost_per_vehicle_km=spread(2, 2, 0.8),
        cost_per_vehicle_hr=spread(40, 2),
        cruise_speed_kmh=spread(25, 0.5),
        walk_speed_kmh=spread(3, 0.5),
        vehicle_capacity=spread(60),
        stop_delay_s=spread(30, 1, 0.8),
        layover_min=spread(4, 1, 0.5),
    )
    standards = {
        "min_headway_min": spread(1.5, 0.5, 0.4),
        "max_headway_min": spread(25, 0.6),
        "min_spacing_km": spread(0.1, 0.5, 0.4),
        "max_spacing_km": spread(1.2, 0.5, 0.4) or None,
    }
    free = solve(profiles, Scenario(parameters=parameters, limits=Limits(**standards))).cost
    assume(free)
    limits = Limits(
        **standards,
        max_fleet=spread(0.7 * free.agency.vehicle_hr, 0.25, 0.5) or None,
        max_cost_per_hr=spread(0.7 * free.cost_per_hr, 0.25, 0.5) or None,
    )
    return Scenario(network=NetworkSettings(kind), parameters=parameters, limits=limits)


def city(seed, outlined, kind=KINDS[0]):
    profiles = random_profiles(seed, outlined=outlined)
    assume(profiles.trips.riding)
    return profiles, random_scenario(seed, profiles, kind)


@examples(120)
@given(**cities, kind=st.sampled_from(KINDS))
def test_our_engine_proves_its_answer_and_agrees_with_clarabel(seed, outlined, kind):
    profiles, scenario = city(seed, outlined, kind)
    ours = solve(profiles, scenario)
    assume(ours.status != "infeasible")
    assert (ours.status, ours.solver) == ("optimal", "gp")
    theirs = solve(profiles, scenario.changed("network", solver="gp-clarabel"))
    assert theirs.status == "optimal"
    assert ours.cost.total_cost_hr == pytest.approx(theirs.cost.total_cost_hr, rel=2e-6)


@examples(100)
@given(**cities)
def test_the_bound_from_any_point_and_prices_never_exceeds_a_feasible_cost(seed, outlined):
    profiles, scenario = city(seed, outlined)
    best = solve(profiles, scenario)
    assume(best.design)
    assert not broken_limits(best.design, best.cost, scenario.parameters, scenario.limits)
    program = formulate(profiles, KINDS[0], scenario.parameters, scenario.limits)
    random = np.random.default_rng(seed)
    optimum = np.array([best.design.density_per_km, best.design.headway_hr])[:, program.strips]
    for noise in (0, 0.01, 0.3, 3):
        point = Point(*optimum * np.exp(random.normal(0, noise, optimum.shape)))
        prices = tuple(
            random.exponential(best.cost.total_cost_hr / 10 / c.limit) for c in program.caps
        )
        assert lower_bound_hr(program, point, prices) <= best.cost.total_cost_hr * (1 + 1e-12)


@examples(60)
@given(**cities, kind=st.sampled_from(KINDS))
def test_the_program_and_the_pricing_function_agree_on_any_design(seed, outlined, kind):
    profiles, scenario = city(seed, outlined, kind)
    program = formulate(profiles, kind, scenario.parameters, scenario.limits)
    d, h = 10 ** np.random.default_rng(seed).uniform(-2, 1, (2, len(program.access)))
    by_program = program.spend(program.rates, d, d / h) + program.fixed_hr
    by_program += program.delay @ d + (program.access / d).sum() + program.wait @ h
    priced = cost_of(program.design(Point(d, h)), profiles, scenario.parameters)
    assert priced.total_cost_hr == pytest.approx(by_program, rel=1e-10)


@examples(80)
@given(**cities)
def test_heterogeneous_never_costs_more_than_homogeneous(seed, outlined):
    profiles, scenario = city(seed, outlined)
    even = solve(profiles, scenario.changed("network", kind="homogeneous")).cost
    assume(even)
    assert solve(profiles, scenario).cost.total_cost_hr <= even.total_cost_hr * (1 + 1e-6)


@examples(60)
@given(**cities)
def test_mirroring_the_city_mirrors_the_design(seed, outlined):
    profiles, scenario = city(seed, outlined)
    design = solve(profiles, scenario).design
    assume(design)
    image = solve(random_profiles(seed, outlined=outlined, mirrored=True), scenario).design
    for values, mirrored in zip(vars(design).values(), vars(image).values(), strict=True):
        rows, columns = profiles.by_axis(values)
        assert mirrored == pytest.approx(np.concatenate([rows, columns[::-1]]), rel=1e-5)
