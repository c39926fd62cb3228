"""From a problem to its result. Every method, and every week, takes these steps."""

import pkgutil
import time
from collections.abc import Iterator
from dataclasses import replace

from optimizer.assemble import assemble
from optimizer.choose import choose
from optimizer.headways.prices import price_limits
from optimizer.headways.week import set_headways
from optimizer.interruption import check_in, is_stopped, unless_stopped
from optimizer.lines.proposal import Proposal
from optimizer.notices import alert, note
from optimizer.phases.splitting import phases_of
from optimizer.problem.problem import Problem
from optimizer.result import schema
from optimizer.schedule.step import schedule, with_closer_connections

# How many times new lines are dropped, and the plan is made again without them.
MOST_DROPS = 3


def solve(
    problem: Problem, *, with_prices: bool = True, with_timetable: bool = True
) -> schema.Result:
    """Bad input raises InputError. Finding no plan is a result too.

    The result's notices are data. `reports.notices.worded` writes their sentences.
    Without a timetable, as in a preview, its buses, cost and saving are estimates.
    Without prices it has no list of actions either.
    """
    started = time.perf_counter()

    proposals = []
    for lines in _propose_lines(problem):
        proposals.append(proposal := _with_service(problem, lines, with_timetable))
        if proposal.plan and proposal.is_enough and not proposal.plan.assessment.excess:
            break
    best, prices = choose(problem, proposals), []
    with unless_stopped():
        best = _without_waste(problem, best, with_timetable)
        best = _with_final_timetable(problem, best)
        prices = _prices(problem, best) if with_prices else []
    seconds = time.perf_counter() - started
    result = assemble(problem, best, prices, seconds, with_timetable=with_timetable)
    with unless_stopped():
        if with_timetable and problem.todays_week:
            result = _with_phases(problem, best, result)
            result = _with_actions(problem, result) if with_prices else result
    return result.with_notices([alert("stopped")], []) if is_stopped() else result


def _propose_lines(problem: Problem) -> Iterator[Proposal]:
    """The method's sets of lines. Each is made only when the one before was not enough."""
    propose = pkgutil.resolve_name(problem.scenario.method.proposer)
    return propose(problem)


def _with_service(problem: Problem, proposal: Proposal, with_timetable: bool) -> Proposal:
    if proposal.plan is None:
        return proposal
    plan = set_headways(proposal.plan)
    if with_timetable:
        plan = schedule(problem, plan, keeps_other_routes=proposal.keeps_other_routes)
    if plan.over_caps and proposal.with_fewer_lines:
        return _with_service(problem, proposal.with_fewer_lines(), with_timetable)
    return replace(proposal, plan=plan)


def _without_waste(problem: Problem, best: Proposal, with_timetable: bool) -> Proposal:
    """A new line's worth is known only once the plan has its headways."""
    for _ in range(MOST_DROPS):
        check_in()
        if not (best.plan and best.without_waste and (lines := best.without_waste(best.plan))):
            break
        leaner = _with_service(problem, replace(lines, search=best.search), with_timetable)
        if leaner.plan is None or leaner.plan.assessment.is_less_sound_than(best.plan.assessment):
            break
        best = leaner
    return best


def _with_final_timetable(problem: Problem, best: Proposal) -> Proposal:
    """The longer search for connections is worth its time only for the plan that is chosen."""
    if best.plan is None:
        return best
    plan = with_closer_connections(problem, best.plan, keeps_other_routes=best.keeps_other_routes)
    return replace(best, plan=plan)


def _prices(problem: Problem, best: Proposal) -> list[schema.LimitGain]:
    """What easing each binding limit would gain, for a plan that keeps them all."""
    if best.plan is None or best.plan.assessment.excess:
        return []
    return (best.price_limits or price_limits)(problem, best.plan)


def _with_phases(problem: Problem, best: Proposal, result: schema.Result) -> schema.Result:
    count = int(problem.scenario.network.phases or 1)
    if count == 1 or best.plan is None or not best.plan.is_counted:
        return result
    phases = phases_of(problem, best.plan, count)
    notices = [note("fewer_phases", asked=count, found=len(phases))] if len(phases) < count else []
    return result.model_copy(update={"phases": phases}).with_notices([], notices)


def _with_actions(problem: Problem, result: schema.Result) -> schema.Result:
    """For a cut or an addition. They are changes to today, so they need no plan."""
    scenario = problem.scenario
    if scenario.method.is_given or not (scenario.limits.service_change or scenario.limits.only_add):
        return result
    # This loads the search and the router, which other plans need not wait for.
    from optimizer.actions.listing import list_actions

    return result.model_copy(update={"actions": list_actions(problem)})
