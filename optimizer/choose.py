"""Choose among a method's proposals, once their headways are set."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from optimizer.headways.variables import lines_for_places
from optimizer.lines.proposal import INFEASIBLE, Proposal
from optimizer.notices import Notice, note
from optimizer.problem.problem import Problem
from optimizer.service_plan import PeriodPlan, ServicePlan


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
    reasons = [note("no_plan_within_caps", needed=needed), *_conditions(problem, _plan(best))]
    return replace(
        best, plan=None, status=INFEASIBLE, reasons=reasons, notices=[], buildable=needed
    )


def _conditions(problem: Problem, leanest: ServicePlan) -> list[Notice]:
    """What keeps the leanest plan from being leaner still, and so cannot hold within the caps."""
    objective, limits, notices = problem.objective, problem.scenario.limits, []
    if limits.service_change:
        planned_hr, todays_hr = (
            objective.mean(usages, "bus_hr") for usages in (leanest.usages, problem.todays_usages)
        )
        notices.append(note("least_service_change", percent=100 * (planned_hr / todays_hr - 1)))
    busiest_first = sorted(leanest.periods, key=lambda period: period.period.is_busiest)
    places = {p["name"]: p for period in busiest_first for p in _buses_for_places(period)}
    if places:
        notices.append(note("places_take_buses", places=list(places.values())))
    if kept := [period.name for period in problem.periods if period.keeps_service]:
        notices.append(note("periods_keep_service", periods=kept))
    return notices + [note("only_add_keeps_service")] * bool(limits.only_add)


def _buses_for_places(plan: PeriodPlan) -> Iterator[dict[str, Any]]:
    """Those beyond what its line would take at the longest headway."""
    period, free = plan.period, {route_id for group in plan.groups for route_id in group}
    longest_min = period.scenario.limits.max_headway_min
    for place, route in lines_for_places(period.places, plan.network, free).items():
        if place.max_headway_min and route.headway_min < longest_min:
            buses = plan.usage_model.of_route(route).buses_in_service
            extra = buses * (1 - route.headway_min / longest_min)
            yield vars(place) | {"line": route.name, "buses": extra}
