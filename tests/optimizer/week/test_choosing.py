"""Which of several finished weeks is the answer."""

from dataclasses import replace

import pytest

from optimizer.assess.assessment import Violation
from optimizer.choose import choose
from optimizer.headways.week import set_headways
from optimizer.lines.proposal import Proposal
from optimizer.lines.today import todays_routes
from tests.optimizer.week.town import town


@pytest.fixture(scope="module")
def week():
    """A problem, with a quicker and a slower proposal for it."""
    problem = town("retime")
    unchanged = todays_routes(problem)
    return problem, Proposal(set_headways(unchanged)), Proposal(unchanged)


def as_reported(proposal, weighted_min=None, violations=()):
    """With other figures on the reported points alone."""
    periods = []
    for period in proposal.plan.periods:
        outcome = period.outcome
        if weighted_min is not None:
            outcome = replace(
                outcome, ridership=replace(outcome.ridership, weighted_min=weighted_min)
            )
        periods.append(replace(period, tuned=outcome.also_breaking(violations)))
    return Proposal(replace(proposal.plan, periods=tuple(periods)))


def test_new_lines_do_not_win_by_luck_on_the_reported_points(week):
    problem, quicker, slower = week
    assert choose(problem, [as_reported(slower, weighted_min=0), quicker]) is quicker


def test_new_lines_lose_by_a_limit_that_breaks_on_the_reported_points(week):
    problem, quicker, slower = week
    stranding = as_reported(quicker, violations=(Violation("max_stranded_percent", 0.1),))
    assert choose(problem, [stranding, slower]) is slower


def test_a_plan_is_never_reported_as_slower_than_todays_routes(week):
    problem, quicker, slower = week
    proposals = [replace(slower, is_todays=True), as_reported(quicker, weighted_min=1e9)]
    assert choose(problem, proposals).plan is slower.plan
