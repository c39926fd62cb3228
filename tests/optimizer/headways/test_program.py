"""The frequency program and its rounding, on seeded random problems."""

import itertools

import numpy as np
import pytest

from optimizer.headways import conic, program
from optimizer.headways.program import Program
from optimizer.headways.rounding import Options


def random_program(random):
    """With up to three caps, which may be nearly alike, and lines that nobody waits for."""
    lines, caps = int(random.integers(1, 15)), int(random.integers(0, 4))
    lowest = random.uniform(0.5, 3, lines)
    highest = lowest * random.uniform(1, 12, lines)
    uses = random.uniform(0.3, 2, lines) * random.uniform(0.8, 1.2, (caps, lines))
    return Program(
        waiting=10 ** random.uniform(0, 3, lines) * (random.random(lines) > 0.1),
        cost=10 ** random.uniform(-3, 1, lines),
        uses=uses,
        room=uses @ (lowest + random.uniform(0.05, 0.6) * (highest - lowest)),
        lowest=lowest,
        highest=highest,
    )


@pytest.mark.parametrize("seed", range(25))
def test_the_answer_keeps_to_the_caps_and_meets_its_bound(seed):
    problem = random_program(np.random.default_rng(seed))
    answer = program.solve(problem)
    assert (problem.uses @ answer.per_hr <= problem.room * (1 + 1e-9)).all()
    assert (answer.per_hr >= problem.lowest).all()
    assert (answer.per_hr <= problem.highest * (1 + 1e-12)).all()
    assert answer.lower_bound_hr == pytest.approx(problem.value_hr(answer.per_hr), rel=1e-6)


@pytest.mark.parametrize("seed", range(25))
def test_no_prices_give_a_bound_above_any_allowed_frequencies(seed):
    random = np.random.default_rng(seed)
    problem = random_program(random)
    best = program.solve(problem)
    nearby = [best.per_hr * random.uniform(0.9, 1.1, len(best.per_hr)) for _ in range(20)]
    values_hr = [problem.value_hr(problem.within_caps(own)) for own in (best.per_hr, *nearby)]
    caps = len(problem.room)
    prices = [best.prices, *(10 ** random.uniform(-3, 2, (20, caps)))]
    assert max(map(problem.lower_bound_hr, prices)) <= min(values_hr) * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_cvxpy_finds_the_same_optimum(seed):
    problem = random_program(np.random.default_rng(seed))
    ours, theirs = program.solve(problem), conic.solve(problem)
    assert theirs.value_hr == pytest.approx(ours.value_hr, rel=1e-5)
    assert theirs.gap < 1e-4


def test_a_negative_price_gives_no_bound():
    problem = Program(*np.ones((2, 1)), np.ones((1, 1)), *np.ones((3, 1)))
    with pytest.raises(ValueError, match="negative price"):
        problem.lower_bound_hr(np.array([-1.0]))


def random_options(random):
    """Whole buses and a budget, for lines whose fullest options may be ruled out."""
    lines, per_hr = int(random.integers(2, 7)), np.array([1, 2, 3, 4, 6, 8, 12])
    cycle_hr = random.uniform(0.3, 2, (lines, 1))
    cost = 10 ** random.uniform(1, 3, (lines, 1)) / per_hr + 0.1 * cycle_hr * per_hr
    cost[per_hr < random.integers(1, 4, (lines, 1))] = np.inf
    uses = np.array([np.ceil(cycle_hr * per_hr), random.uniform(5, 9, (lines, 1)) * per_hr])
    uses = uses[: random.integers(1, 3)]
    return Options(cost, uses, uses[:, :, 2].sum(axis=1) * random.uniform(1, 2.5))


def least_cost_of_all(options):
    lines, width = options.cost.shape
    choices = np.array([*itertools.product(range(width), repeat=lines)])
    fits = (options.room >= options.uses[:, range(lines), choices].sum(axis=2).T).all(axis=1)
    return options.cost[range(lines), choices].sum(axis=1)[fits].min()


@pytest.mark.parametrize("seed", range(30))
def test_rounding_matches_trying_every_choice(seed):
    options = random_options(np.random.default_rng(seed))
    least, choice = least_cost_of_all(options), options.best()
    assert options.fits(choice)
    assert options.cost_of(choice) == pytest.approx(least, rel=1e-3)
    assert options.lower_bound <= least * (1 + 1e-9)
