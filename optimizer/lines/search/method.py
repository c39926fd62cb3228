"""The method "redesign": the best network that the search finds, from any start."""

from dataclasses import replace

from optimizer.assess.assessor import Judge, Verdict
from optimizer.case import Case
from optimizer.headways.method import proposal_of, retimed_for_goal
from optimizer.headways.tuning import Tuned
from optimizer.lines.edited.method import locked_warnings
from optimizer.lines.edited.network import draft_of
from optimizer.lines.proposal import Proposal
from optimizer.lines.search.change_kinds import is_retimed
from optimizer.lines.search.change_list import list_changes
from optimizer.lines.search.context import Workshop
from optimizer.lines.search.finishing import Finished, as_settled, finished, on_headways_of
from optimizer.lines.search.lines import Line
from optimizer.lines.search.max_changes import RESHAPING, best_changes
from optimizer.lines.search.naming import named_after_today
from optimizer.lines.search.replacements import kin_of
from optimizer.lines.search.rounds import Search
from optimizer.lines.search.starts import starts_for
from optimizer.problem.objective import BUSES, Aim, aim_of
from optimizer.result import schema
from transit.network import Route

# At an effort of 1, on each of two cores. See `scoring.work_of`.
WORK = 50.0
RACE_SHARE, SETTLING_SHARE = 0.07, 0.25


def propose_redesign(case: Case, with_gains: bool) -> Proposal:
    aim, workshop = aim_of(case), Workshop(case)
    starts = starts_for(workshop, aim)
    retimed = retimed_for_goal(case, aim) if case.today else None
    # Today's routes are no answer for a planner who has locked lines of their own.
    fallback = retimed if all(own in workshop.todays.values() for own in workshop.fixed) else None
    if not starts:
        if fallback:
            return _todays_routes(case, aim, fallback, with_gains)
        return Proposal("infeasible", message="There is no line that the search may change or lay.")

    is_limited = bool(case.scenario.network.max_changes and workshop.todays_lines)
    search = _searched(workshop, aim, starts, is_limited)
    plan = _plan(search, aim, is_limited)
    report = schema.SearchReport(
        start=plan.start,
        tries=search.tries,
        was_stopped=search.was_stopped,
        curve=[list(point) for point in search.curve],
        retimed_saving_percent=_saving_percent(case, retimed.verdict) if retimed else None,
    )
    if fallback and _standing(case, aim, fallback) <= _standing(case, aim, plan.tuned):
        report = report.model_copy(update={"start": "today"})
        return replace(_todays_routes(case, aim, fallback, with_gains), search=report)

    proposal = replace(proposal_of(case, aim, plan.tuned, with_gains), search=report)
    if not proposal.network or not case.today:
        return proposal
    if workshop.edited:
        warnings = proposal.warnings + locked_warnings(case, draft_of(case))
        proposal = replace(proposal, warnings=warnings)

    def changes_in(period: Case, tuned: Tuned) -> list[schema.PlanChange]:
        own = Workshop(period)
        lines = own.lines_of(line.sketch for line in plan.lines)
        return _changes(own, aim_of(period), on_headways_of(plan.start, lines, tuned), is_limited)

    changes = [] if case.aim else _changes(workshop, search.aim, plan, is_limited)
    return replace(proposal, changes=changes, changes_in=changes_in)


def _changes(
    workshop: Workshop, aim: Aim, plan: Finished, is_limited: bool
) -> list[schema.PlanChange]:
    return list_changes(workshop, aim, plan, kin_of(workshop, plan.lines, as_recorded=is_limited))


def _todays_routes(case: Case, aim: Aim, retimed: Tuned, with_gains: bool) -> Proposal:
    proposal = proposal_of(case, aim, retimed, with_gains)
    if proposal.network is None:
        return proposal
    message = "Nothing better than today's network was found within the limits, so this is today's."
    if any(map(is_retimed, case.required_today().network.routes, proposal.network.routes)):
        message = "No better routes were found within the limits, so these are today's, retimed."
    return replace(proposal, message=message)


def _plan(search: Search, aim: Aim, is_limited: bool) -> Finished:
    workshop = search.workshop

    def named(lines: list[Line]) -> list[Route]:
        return named_after_today(workshop, lines, kin_of(workshop, lines, as_recorded=is_limited))

    plan = finished(search, aim, named)
    may_settle = not (is_limited or search.was_stopped or aim.goal == BUSES)
    if may_settle and (small := as_settled(search, aim, named, SETTLING_SHARE * search.all_work)):
        return min(small, plan, key=lambda own: _rank_unseen(workshop.case, aim, own))
    return plan


def _searched(
    workshop: Workshop, aim: Aim, starts: dict[str, list[Line]], is_limited: bool
) -> Search:
    settings = workshop.case.scenario.network
    work = WORK * settings.effort
    spare = {line.form.key: line for lines in reversed(starts.values()) for line in lines}
    search = Search(workshop, aim, list(spare.values()), work)
    draft = search.race(starts, RACE_SHARE * work)
    if not is_limited:
        search.improve(draft, work - search.work)
        return search

    search.improve(draft, 0.4 * work)
    plans = [own.lines for own in search.drafts]
    lines = best_changes(workshop, search.aim, plans, int(settings.max_changes or 0))
    search.begin_again(search.draft_of("today", lines))
    search.improve(search.best, work - search.work, RESHAPING, only_changed=True)
    return search


def _rank_unseen(case: Case, aim: Aim, plan: Finished) -> tuple[float, float]:
    """The reported points tell only whether it keeps the limits, and never which is quicker."""
    verdict = plan.tuned.verdict
    return verdict.excess, Judge(case, case.search_market()).judge(verdict.network, aim).score_hr


def _saving_percent(case: Case, verdict: Verdict) -> float:
    todays_min = case.ride(case.required_today().network).weighted_min
    return 100 * (1 - verdict.ridership.weighted_min / (todays_min or 1))


def _standing(case: Case, aim: Aim, tuned: Tuned) -> tuple[float, ...]:
    """The least is the better plan for the goal."""
    verdict = tuned.verdict
    faults = bool(verdict.over_caps), verdict.excess
    if aim.goal != BUSES:
        return (*faults, verdict.score_hr)
    too_slow_percent = max(-_saving_percent(case, verdict), 0)
    return (*faults, too_slow_percent, verdict.usage.fleet, verdict.ridership.weighted_min)
