"""Solve a problem as the command line does."""

from optimizer.plan import solve
from reports.notices import Reader, worded


def solved(problem, *, with_prices=True):
    return worded(solve(problem, with_prices=with_prices), Reader.of_file(problem.scenario))
