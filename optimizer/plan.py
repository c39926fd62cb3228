"""From a problem to its result. Every method, and every week, takes these steps."""

import pkgutil
import time
from collections.abc import Iterator
from dataclasses import replace

from optimizer.assemble import assemble
from optimizer.choose import choose
from optimizer.headways.prices import price_limits
from optimizer.headways.week import set_headways
from optimizer.lines.proposal import Proposal
from optimizer.problem.problem import Problem
from optimizer.result import schema
from optimizer.schedule.step import schedule


def solve(
    problem: Problem, *, with_prices: bool = True, with_timetable: bool = True
) -> schema.Result:
    """Bad input raises InputError. Finding no plan is a result too.

    The result's notices are data. `reports.notices.worded` writes their sentences.
    Without a timetable, as in a preview, its buses, cost and saving are estimates.
    """
    started = time.perf_counter()

    proposals = []
    for proposal in _propose_lines(problem):
        if proposal.plan is None:
            proposals.append(proposal)
            continue
        plan = set_headways(proposal.plan)
        if with_timetable:
            plan = schedule(problem, plan, keeps_other_routes=proposal.keeps_other_routes)
        proposals.append(replace(proposal, plan=plan))
        if proposal.is_enough and not plan.assessment.excess:
            break

    best = choose(problem, proposals)
    prices = _prices(problem, best) if with_prices else []
    seconds = time.perf_counter() - started
    return assemble(problem, best, prices, seconds, with_timetable=with_timetable)


def _propose_lines(problem: Problem) -> Iterator[Proposal]:
    """The method's sets of lines. Each is made only when the one before was not enough."""
    propose = pkgutil.resolve_name(problem.scenario.method.proposer)
    return propose(problem)


def _prices(problem: Problem, best: Proposal) -> list[schema.LimitGain]:
    """What easing each binding limit would gain, for a plan that keeps them all."""
    if best.plan is None or best.plan.assessment.excess:
        return []
    return (best.price_limits or price_limits)(problem, best.plan)
