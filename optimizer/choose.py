"""Choose among a method's proposals, once their headways are set."""

from dataclasses import replace

from optimizer.lines.proposal import INFEASIBLE, Proposal
from optimizer.notices import note
from optimizer.problem.problem import Problem
from optimizer.service_plan import ServicePlan


def choose(problem: Problem, proposals: list[Proposal]) -> Proposal:
    """The best one. It has no plan if there is none, or if the best breaks a cap and may not."""
    todays = [proposal for proposal in proposals if proposal.plan and proposal.is_todays]
    new = [proposal for proposal in proposals if proposal.plan and not proposal.is_todays]
    if not todays and not new:
        return proposals[-1]
    if len(new) > 1:
        # Only one set of new lines is scored on the reported points, so none is picked for luck.
        new = [min(new, key=lambda proposal: _plan(proposal).assessment_for_choosing().rank)]
    best = min(todays + new, key=lambda proposal: _plan(proposal).assessment.rank)

    if todays and new and (search := new[0].search):
        saving_percent = _plan(todays[0]).assessment.saving_percent
        start = "today" if best.is_todays else search.start
        update = {"retimed_saving_percent": saving_percent, "start": start}
        best = replace(best, search=search.model_copy(update=update))
    if best.is_todays:
        best = _with_reason_for_todays(problem, best)
    return _within_caps(problem, best)


def _plan(proposal: Proposal) -> ServicePlan:
    assert proposal.plan
    return proposal.plan


def _with_reason_for_todays(problem: Problem, best: Proposal) -> Proposal:
    """Says why a method that looked for something better ends with what runs today."""
    is_unchanged = all(period.runs_as_today for period in _plan(best).periods)
    if problem.scenario.method.searches:
        return replace(
            best, reasons=[note("no_better_network" if is_unchanged else "no_better_routes")]
        )
    return replace(best, reasons=[note("no_better_headways")]) if is_unchanged else best


def _within_caps(problem: Problem, best: Proposal) -> Proposal:
    assessment = _plan(best).assessment
    if _plan(best).is_counted and (assessment.over_caps or not assessment.excess):
        # The method could only estimate what its blocks have now shown.
        best = replace(best, buildable=None)
    needed = best.buildable or problem.objective.needed_caps(assessment.usages)
    if not needed:
        return best
    if best.may_break_caps:
        return replace(best, buildable=needed)
    reason = note("no_plan_within_caps", needed=needed)
    return replace(
        best, plan=None, status=INFEASIBLE, reasons=[reason], notices=[], buildable=needed
    )
