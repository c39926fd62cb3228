"""Which engine is asked when, and what is claimed of the best that they offer."""

import pytest

from optimizer.grid import proving
from optimizer.grid.proving import Offer, Proved, answers_in_turn, best_of
from optimizer.grid.solvers.answer import SolverError


def then_failing(*offers):
    yield from offers
    raise SolverError("It stalled.")


def test_one_offers_bound_proves_anothers_design_and_nothing_more_is_asked():
    offers = iter([Offer(50, "good", 100), Offer(100, "poor", 120), Offer(0, "never asked", 1)])
    assert best_of(offers) == Proved("good", "optimal", 100)
    assert next(offers).found == "never asked"


def test_a_design_that_is_not_proved_is_only_feasible_and_keeps_the_best_bound():
    offers = then_failing(Offer(99.99), Offer(80, "good", 100))
    assert best_of(offers) == Proved("good", "feasible", 99.99)


def test_with_no_design_the_engines_own_error_is_passed_on():
    with pytest.raises(SolverError, match="stalled"):
        best_of(then_failing(Offer(90)))
    with pytest.raises(SolverError, match="No design"):
        best_of([Offer(90)])


def test_a_failing_mosek_is_passed_over_unless_it_was_asked_for(monkeypatch):
    def conic(engine):
        return then_failing() if engine == "MOSEK" else ["conic"]

    monkeypatch.setattr(proving, "mosek_problem", lambda: None)
    answers = list(answers_in_turn("gp", lambda: "ours", conic))
    assert answers == [("gp", "ours"), ("gp-clarabel", "conic")]
    with pytest.raises(SolverError):
        list(answers_in_turn("gp-mosek", lambda: "ours", conic))
