"""Solve a problem as the command line does."""

from optimizer.plan import solve
from reports.notices import Reader, worded


def solved(problem, **options):
    return worded(solve(problem, **options), Reader.of_file(problem.scenario))
