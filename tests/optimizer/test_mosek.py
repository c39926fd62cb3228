"""MOSEK with no licence to be had, as when the last floating one goes just after the probe."""

import sys
from types import SimpleNamespace

import cvxpy
import pytest
from optimizer.program import formulate
from optimizer.sections import Limits, Parameters

from optimizer.grid import proving
from optimizer.grid.solve import solve
from optimizer.grid.solvers import conic
from optimizer.grid.solvers.answer import SolverError
from optimizer.scenario import parse_scenario
from tests.optimizer.towns import random_profiles


def solve_with_mosek():
    program = formulate(random_profiles(3, outlined=False), "heterogeneous", Parameters(), Limits())
    return list(conic.answers(program, "MOSEK"))


@pytest.fixture
def unlicensed_mosek(monkeypatch, tmp_path):
    monkeypatch.setenv("MOSEKLM_LICENSE_FILE", str(tmp_path / "absent.lic"))
    return pytest.importorskip("mosek", reason="the mosek extra is not installed")


def test_an_error_of_moseks_becomes_advice(monkeypatch):
    class StandInError(Exception):
        pass

    def refuse(*_, **__):
        raise StandInError("All licences are in use.")

    monkeypatch.setitem(sys.modules, "mosek", SimpleNamespace(Error=StandInError))
    monkeypatch.setattr(cvxpy.Problem, "solve", refuse)
    with pytest.raises(SolverError, match=r"All licences are in use.*gp solver"):
        solve_with_mosek()


def test_the_real_mosek_is_given_one_thread_and_keeps_no_licence(unlicensed_mosek, monkeypatch):
    mosek, settings = unlicensed_mosek, []
    optimize = mosek.Task.optimize

    def watch(task):
        settings.append(task.getintparam(mosek.iparam.num_threads))
        settings.append(task.getintparam(mosek.iparam.cache_license))
        return optimize(task)

    monkeypatch.setattr(mosek.Task, "optimize", watch)
    with pytest.raises(SolverError, match=r"(?i)MOSEK stopped.*licen[cs]e"):
        solve_with_mosek()
    assert settings == [1, mosek.onoffkey.off]


def test_an_unknown_status_of_moseks_is_tried_again_with_clarabel(monkeypatch):
    solve_problem = cvxpy.Problem.solve

    def end_unknown(problem, solver, **settings):
        if solver == cvxpy.MOSEK:
            # What cvxpy makes of that status.
            raise cvxpy.SolverError("Solver 'MOSEK' failed.")
        return solve_problem(problem, solver=solver, **settings)

    monkeypatch.setattr(proving, "mosek_problem", lambda: None)
    monkeypatch.setattr(cvxpy.Problem, "solve", end_unknown)
    scenario = parse_scenario({"demand": {"pattern": "commute"}, "network": {"solver": "gp-mosek"}})
    solution = solve(random_profiles(3, outlined=False), scenario)
    assert (solution.status, solution.solver) == ("optimal", "gp-clarabel")
