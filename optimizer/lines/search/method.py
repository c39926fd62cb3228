"""The method "redesign": the best network that the search finds, from any start."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from demand.wording import in_natural_order
from optimizer.lines.edited.notices import locked_notices
from optimizer.lines.edited.periods import network_in
from optimizer.lines.periods import NONE_HELD, HeldLines, hours_for_lines, plan_for_week
from optimizer.lines.proposal import Proposal, no_lines
from optimizer.lines.search.change_list import ChangeList
from optimizer.lines.search.context import SearchContext
from optimizer.lines.search.coverage import coverage_share
from optimizer.lines.search.effort import work_in
from optimizer.lines.search.finishing import (
    Finished,
    as_settled,
    finished,
    finished_as,
    line_notices,
    runners_up,
    with_coverage,
)
from optimizer.lines.search.lines import SearchLine
from optimizer.lines.search.max_changes import best_changes, too_many_changes
from optimizer.lines.search.naming import named_after_today
from optimizer.lines.search.replacements import replacements_of
from optimizer.lines.search.rounds import Search, Stage
from optimizer.lines.search.starts import starts_for
from optimizer.lines.today import todays_routes
from optimizer.notices import Notice, note
from optimizer.problem.objective import BUSES
from optimizer.problem.problem import Problem
from optimizer.result import schema
from optimizer.schedule.fitting import MANY_TRIPS
from optimizer.service_plan import ServicePlan
from transit.network import Route

# Of the work: for the race between the starts, for finding the changes that the best few are
# chosen from, and for searching a small network again.
RACE_SHARE, CHOOSING_SHARE, SETTLING_SHARE = 0.18, 0.4, 0.25


def propose_redesign(problem: Problem) -> Iterator[Proposal]:
    todays = None
    for number, hour in enumerate(hours_for_lines(problem)):
        context, share = SearchContext(hour), coverage_share(hour)
        # The search comes first, so that one which was cut off goes on at once.
        search = _searched(context)
        if number == 0 and _may_end_with_todays_routes(context):
            todays = Proposal(
                todays_routes(problem),
                is_todays=True,
                keeps_other_routes=True,
                is_enough=False,
                notices=search.notices(),
            )
            if not share:
                yield todays
        if not search.state.candidates:
            yield no_lines(note("nothing_to_search"))
            continue
        *others, best = _finalists(problem, search)
        for found in others:
            if search.is_stopped():
                break
            yield replace(_proposal(problem, search, found), is_enough=False)
        yield _proposal(problem, search, best)
        if search.is_stopped():
            break
    # Coverage costs riders time, so today's routes may win only if no new lines keep the limits.
    if todays and share:
        yield todays


def _may_end_with_todays_routes(context: SearchContext) -> bool:
    """They are no answer for a planner whose changes to a line have to stay."""
    if context.period.today is None:
        return False
    changed = context.draft.changed_ids if context.draft else frozenset()
    return not any(route.id in changed for route in context.fixed)


def _searched(context: SearchContext) -> Search:
    stages: list[Stage] = [_set_out, _race, Search.improve, Search.drop_weak_lines]
    if context.counts_changes:
        stages = [_set_out, _race, _find_changes, _keep_best_changes, Search.improve]
    search = Search(context)
    search.run(stages)
    return search


def _set_out(search: Search) -> None:
    context = search.context
    starts = starts_for(context, context.period.objective)
    spare = {line.alignment.key: line for lines in reversed(starts.values()) for line in lines}
    spare |= context.doubling_lines
    search.set_out(starts, list(spare.values()), work_in(context.period))


def _race(search: Search) -> None:
    search.race(RACE_SHARE * search.state.all_work)


def _find_changes(search: Search) -> None:
    search.improve(CHOOSING_SHARE * search.state.all_work)


def _keep_best_changes(search: Search) -> None:
    context, state = search.context, search.state
    plans = [search.lines_of(candidate) for candidate in state.candidates]
    most = int(context.period.scenario.network.max_changes or 0)
    lines = best_changes(context, state.objective, plans, most)
    search.begin_again(search.candidate_of("today", lines))
    state.keeps_count = True


def _named(context: SearchContext, lines: list[SearchLine]) -> list[Route]:
    replacements = replacements_of(context, lines, as_recorded=context.counts_changes)
    return named_after_today(context, lines, replacements)


def _finalists(problem: Problem, search: Search) -> list[Finished]:
    """Several where their timetables are to decide: for one hour, or for the equity policy."""
    context, scenario = search.context, problem.scenario
    objective, named = context.period.objective, partial(_named, context)

    def rank(found: Finished) -> tuple[float, ...]:
        return ServicePlan((found.plan,), objective).assessment_for_choosing().rank

    found = [finished(search, named)]
    may_settle = (
        scenario.replaces_all_routes and objective.goal != BUSES and not search.is_stopped()
    )
    if may_settle and (small := as_settled(search, named, SETTLING_SHARE * search.state.all_work)):
        found.insert(0, small)
    has_coverage = scenario.network.coverage_percent
    needs_timing = problem.is_one_hour or scenario.limits.within_equity_policy
    is_quick_to_time = 0 < problem.todays_trips_a_day <= MANY_TRIPS
    if has_coverage or search.is_stopped() or not (needs_timing and is_quick_to_time):
        best = min(found, key=rank) if len(found) > 1 else found[0]
        return [with_coverage(context, named, best) if has_coverage else best]
    return runners_up(search, named, found[-1]) + found


def _proposal(problem: Problem, search: Search, found: Finished) -> Proposal:
    context = search.context
    is_partial = context.counts_changes or bool(problem.scenario.limits.only_add)
    plan = plan_for_week(
        problem,
        replace(found.plan, violations=too_many_changes(context, found.lines)),
        is_partial=is_partial,
        held=_held_lines(problem, context),
    )
    report = schema.SearchReport(
        start=found.start,
        tries=search.state.tries,
        was_stopped=search.state.was_stopped,
        curve=[list(point) for point in search.state.curve],
        retimed_saving_percent=None,
    )
    notices = search.notices() + line_notices(context, found)
    proposal = Proposal(plan, notices=notices, search=report)
    if found.coverage_lines:
        fewer = partial(_with_less_coverage, problem, search, found)
        proposal = replace(proposal, with_fewer_lines=fewer)
    if context.period.today is None:
        return proposal
    if context.draft:
        notices += locked_notices(context.period, context.draft)
    notices += [] if is_partial else _unlisted_withdrawals(context, plan)
    return replace(
        proposal,
        keeps_other_routes=is_partial,
        notices=notices,
        list_changes=lambda chosen: ChangeList(problem, search, found, chosen).changes(),
        without_waste=partial(_without_waste, problem, search, found),
    )


def _with_less_coverage(problem: Problem, search: Search, found: Finished) -> Proposal:
    """Without the last third of its coverage lines, which reach the fewest people."""
    dropped = found.coverage_lines[2 * len(found.coverage_lines) // 3 :]
    return _with_lines(problem, search, found, [x for x in found.lines if x not in dropped])


def _with_lines(
    problem: Problem, search: Search, found: Finished, lines: list[SearchLine]
) -> Proposal:
    context = search.context
    named = partial(_named, context)
    return _proposal(
        problem, search, finished_as(context, named, found.start, lines, found.coverage_lines)
    )


def _without_waste(
    problem: Problem, search: Search, found: Finished, plan: ServicePlan
) -> Proposal | None:
    if not (wasteful := ChangeList(problem, search, found, plan).wasteful()):
        return None
    context = search.context
    keys = {replacement.line.alignment.key for replacement in wasteful if replacement.line}
    lines = [line for line in found.lines if line.alignment.key not in keys]
    back = (route.alignment.today for replacement in wasteful for route in replacement.routes)
    lines += [context.todays_lines[route_id] for route_id in back]
    return _with_lines(problem, search, found, lines)


def _held_lines(problem: Problem, context: SearchContext) -> HeldLines:
    if context.draft is None or problem.is_one_hour:
        return NONE_HELD
    ids, networks = context.draft.locked_ids, {}
    for period in problem.periods:
        network = network_in(problem, period, context.draft)
        networks[period.name] = network.with_routes(r for r in network.routes if r.id in ids)
    return HeldLines(ids, networks)


def _unlisted_withdrawals(context: SearchContext, plan: ServicePlan) -> list[Notice]:
    """The list of changes is for the busiest period, and cannot name routes that run in others."""
    names = set()
    for period in plan.periods:
        known = context.todays.keys() | {route.id for route in period.lines.routes}
        names |= {r.name for r in period.period.todays_network.routes if r.id not in known}
    if not names:
        return []
    return [note("off_peak_routes_withdrawn", routes=sorted(names, key=in_natural_order))]
