"""Several periods as one geometric program: against one period, Clarabel and the bound."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from optimizer.grid.profiles import strip_profiles
from optimizer.grid.solve import solve
from optimizer.grid.week_program import WeekAnswer, formulate_week
from optimizer.grid.weekly.bound import lower_bound_hr
from optimizer.grid.weekly.solve import solve_week
from optimizer.scenario import Scenario
from optimizer.scenario.sections import BASELINES, KINDS
from tests.optimizer.test_properties import random_scenario
from tests.optimizer.towns import random_site
from tests.support.tiers import examples

weeks = {"seed": st.integers(0, 2**32), "outlined": st.booleans(), "kind": st.sampled_from(KINDS)}


def random_week(seed, outlined, kind):
    """Two to five periods, each with other trips, and caps that cut into the free optimum."""
    random = np.random.default_rng(seed)
    site = random_site(random, outlined=outlined)
    profiles = []
    for number in range(random.integers(2, 6)):
        trips = site.flows.trips.copy()
        if number:
            trips.data *= random.uniform(0, 1, trips.nnz) * (random.random(trips.nnz) < 0.7)
        flows = replace(site.flows, trips=trips).directed(random.choice(["reversed", "as-given"]))
        profiles.append(strip_profiles(replace(site, flows=flows)))
    assume(all(own.trips.riding for own in profiles))
    scenario, shares = (
        random_scenario(seed, profiles[0], kind),
        random.dirichlet([3] * len(profiles)),
    )

    free = solve_week(profiles, shares, replace(scenario, limits=scenario.limits.uncapped())).whole
    assume(free.cost)
    used = {"buses_in_service": free.cost.agency.vehicle_hr, "cost_per_hr": free.cost.cost_per_hr}
    caps = {name: random.uniform(0.6, 1.2) * own for name, own in used.items()}
    return profiles, shares, scenario, {n: cap for n, cap in caps.items() if random.random() < 0.4}


@examples(60)
@given(**weeks)
def test_our_engine_proves_a_week_and_agrees_with_clarabel(seed, outlined, kind):
    profiles, shares, scenario, caps = random_week(seed, outlined, kind)
    ours = solve_week(profiles, shares, scenario, caps)
    assume(ours.whole.status != "infeasible")
    assert ours.whole.status == "optimal"
    by_clarabel = scenario.changed("network", solver="gp-clarabel")
    theirs = solve_week(profiles, shares, by_clarabel, caps).whole
    assert ours.whole.cost.total_cost_hr == pytest.approx(theirs.cost.total_cost_hr, rel=3e-6)

    costs = [own.cost for own in ours.periods]
    assert ours.whole.cost.total_cost_hr == pytest.approx(shares @ [c.total_cost_hr for c in costs])
    fleet_cap = scenario.limits.max_fleet or np.inf
    assert max(own.agency.vehicle_hr for own in costs) <= fleet_cap * (1 + 1e-6)
    budget = caps.get("cost_per_hr", np.inf)
    assert shares @ [own.cost_per_hr for own in costs] <= budget * (1 + 1e-6)
    densities = [own.design.density_per_km for own in ours.periods]
    assert all(np.array_equal(own, densities[0]) for own in densities)


def test_the_engine_seldom_needs_clarabel_to_finish_for_it():
    solvers = []

    @examples(60)
    @given(**weeks)
    def solve_one(seed, outlined, kind):
        found = solve_week(*random_week(seed, outlined, kind)).whole
        assume(found.status != "infeasible")
        solvers.append(found.solver)

    solve_one()
    assert solvers.count("gp") >= 0.9 * len(solvers)


@examples(60)
@given(**weeks)
def test_the_bound_from_any_point_and_prices_never_exceeds_the_optimum(seed, outlined, kind):
    profiles, shares, scenario, caps = random_week(seed, outlined, kind)
    best = solve_week(profiles, shares, scenario, caps)
    assume(best.whole.cost)
    program, random = formulate_week(profiles, shares, scenario, caps), np.random.default_rng(seed)
    first_strips = program.lines.strips[np.unique(program.lines.group, return_index=True)[1]]
    density = best.whole.design.density_per_km[first_strips]
    flow = np.array([density / own.design.headway_hr[first_strips] for own in best.periods])
    for spread in (0.02, 0.2, 2):
        guess = WeekAnswer(
            density * random.lognormal(0, spread, density.shape),
            flow * random.lognormal(0, spread, flow.shape),
            random.exponential(spread, len(program.caps)),
        )
        assert lower_bound_hr(program, guess) <= best.whole.cost.total_cost_hr * (1 + 2e-6)


@examples(40)
@given(**weeks, count=st.integers(1, 4))
def test_equal_periods_cost_what_one_does(seed, outlined, kind, count):
    profiles, _, scenario, _ = random_week(seed, outlined, kind)
    one = solve(profiles[0], scenario)
    shares = np.random.default_rng(seed).dirichlet([3] * count)
    several = solve_week([profiles[0]] * count, shares, scenario).whole
    assert several.status == one.status
    if one.cost:
        assert several.cost.total_cost_hr == pytest.approx(one.cost.total_cost_hr, rel=3e-6)


@pytest.mark.parametrize("solver", BASELINES)
def test_a_baseline_says_that_it_cannot_solve_a_week(solver):
    profiles = strip_profiles(random_site(np.random.default_rng(1), outlined=False))
    scenario = Scenario().changed("network", solver=solver)
    found = solve_week([profiles, profiles.scaled(0.5)], np.full(2, 0.5), scenario).whole
    assert found.status == "failed"
    assert "cannot solve several periods" in found.message
