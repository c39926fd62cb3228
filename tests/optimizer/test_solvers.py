"""The fallback, MOSEK's absence, and the baselines."""

import sys

import numpy as np
import pytest

from optimizer.grid.program import Point, formulate
from optimizer.grid.solvers import nlp, structured
from optimizer.grid.solvers.answer import Answer
from optimizer.scenario.sections import BASELINES, Limits, Parameters
from reports.figures import certificate
from tests.optimizer.towns import case, random_profiles
from tests.support.tiers import slow_cases


def test_an_answer_that_the_bound_does_not_prove_falls_back_to_cvxpy(monkeypatch):
    optimum = case("town")["total_cost_hr"]
    honest = structured.solve

    def sloppy(program):
        density, headway_hr = honest(program).point
        return Answer(Point(1.02 * density, headway_hr), ())

    monkeypatch.setattr(structured, "solve", sloppy)
    result = case("town")
    assert result["status"] == "optimal"
    assert result["solver"] in ("gp-clarabel", "gp-mosek")
    assert result["total_cost_hr"] == pytest.approx(optimum, rel=1e-6)


def test_mosek_when_missing_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "mosek", None)
    result = case("three-trips", network={"solver": "gp-mosek"})
    assert (result["status"], result["design"]) == ("failed", None)
    assert "gridwright[mosek]" in result["message"]
    assert "MOSEKLM_LICENSE_FILE" in result["message"]


@pytest.mark.parametrize("solver", [BASELINES[0], *slow_cases(*BASELINES[1:])])
def test_a_baseline_is_repeatable_and_measured_against_the_bound(solver):
    first, second = (case("town", network={"solver": solver}) for _ in range(2))
    assert first["design"] == second["design"]
    assert (first["status"], first["solver"]) == ("feasible", solver)
    assert first["lower_bound_hr"] == pytest.approx(case("town")["total_cost_hr"], rel=1e-6)
    assert "more than the proven lower bound" in certificate(first)
    traces = [start["trace_hr"] for start in first["baseline"]["starts"]]
    assert len({trace[0] for trace in traces}) == 10
    assert min(trace[-1] for trace in traces) == first["total_cost_hr"]
    assert (first["gap"] > 0.01) == (solver == "coordinate-descent-paper")


def test_descent_says_that_it_cannot_honour_a_cap():
    result = case("town-fleet", network={"solver": "coordinate-descent"})
    assert (result["status"], result["design"]) == ("failed", None)
    assert "max_fleet" in result["message"]


def test_a_baseline_that_ends_outside_the_limits_reports_no_design():
    limits = {"min_headway_min": 12}
    result = case("commute-crowded", network={"solver": "coordinate-descent"}, limits=limits)
    assert (result["status"], result["design"]) == ("failed", None)
    assert "cannot honour the shortest headway" in result["message"]


def test_nlp_honours_a_budget():
    result = case("town-budget", network={"solver": "nlp"})
    assert result["agency"]["cost_per_hr"] <= 25_000 * (1 + 1e-6)
    assert result["gap"] < 1e-4


def test_nlps_gradient_is_the_true_one():
    parameters = Parameters(cost_per_line_km=3, cost_per_stop=1)
    program = formulate(random_profiles(3, outlined=True), "heterogeneous", parameters, Limits())
    problem = nlp._Scaled(program)
    z = np.random.default_rng(0).uniform(0.5, 2, len(problem.unit))
    steps = 1e-6 * np.eye(len(z))
    slopes = [(problem.cost(z + step)[0] - problem.cost(z - step)[0]) / 2e-6 for step in steps]
    assert problem.cost(z)[1] == pytest.approx(slopes, abs=1e-6)
