"""The method "edited": a planner's own lines, as they are. Broken limits are told, not mended."""

from dataclasses import replace
from functools import partial

from demand.wording import counted
from optimizer.assess.assessor import Judge, Verdict
from optimizer.assess.warnings import listed
from optimizer.case import Case
from optimizer.headways.fewest_buses import fewest_buses
from optimizer.headways.method import (
    levers_for,
    on_menu_if_no_worse,
    retimed_with,
    sound_outcome,
)
from optimizer.headways.tuning import Effort, Tuned
from optimizer.lines.edited.draft import Draft
from optimizer.lines.edited.network import draft_of
from optimizer.lines.edited.storing import same_departures, same_patterns
from optimizer.lines.proposal import Proposal
from optimizer.problem.objective import BUSES, Aim, aim_of
from optimizer.scenario.lines import METHODS_WITH_LINES
from transit.network import Route
from transit.ridership import Ridership

HEADWAY_SLACK_MIN = 1e-6


def propose_edited(case: Case, with_gains: bool) -> Proposal:
    draft = draft_of(case)
    network = draft.network.without_idle_stops()
    _, problems = judged(case, draft, case.ride(network))
    return Proposal("feasible", network, problems=problems, warnings=warnings_of(case, draft))


def unused_lines(case: Case) -> list[str]:
    """A warning, for a scenario that holds lines beside a method that takes none."""
    count = len(case.scenario.edited.lines)
    if not count or case.scenario.network.method in METHODS_WITH_LINES:
        return []
    return [f"This network does not use the scenario's {counted(count, 'line')} edited by hand."]


def judged(case: Case, draft: Draft, ridden: Ridership | None = None) -> tuple[Verdict, list[str]]:
    """With the limits that it breaks."""
    judge, aim = Judge(case, case.market), aim_of(case)
    verdict = judge.judge(draft.network.without_idle_stops(), aim, ridden)
    return verdict, judge.problems(verdict, aim) + _headway_problems(case, draft)


def is_as_today(route: Route, draft: Draft) -> bool:
    todays = draft.ground.todays_routes.get(route.id)
    return bool(todays and same_patterns(route, todays) and same_departures(route, todays))


def _headway_problems(case: Case, draft: Draft) -> list[str]:
    """A headway that is today's breaks no limit of the plan's."""
    limits, todays = case.scenario.limits, draft.ground.todays_routes
    shortest_min = (limits.min_headway_min or 0) - HEADWAY_SLACK_MIN
    outside = [
        f"{route.name} ({route.headway_min:.3g} min)"
        for route in draft.network.routes
        if route.is_bus
        and not shortest_min <= route.headway_min <= limits.max_headway_min + HEADWAY_SLACK_MIN
        and not (route.id in todays and todays[route.id].headway_min == route.headway_min)
    ]
    if not outside:
        return []
    lines_run = counted(len(outside), "line runs", "lines run")
    return [f"{lines_run} outside the headway limits: {listed(outside)}."]


def locked_warnings(case: Case, draft: Draft) -> list[str]:
    """The editor refuses such edits, but a scenario file can hold them."""
    untouched = {route.id for route in draft.network.routes if is_as_today(route, draft)}
    names = sorted(draft.ground.todays_routes[own].name for own in case.locked - untouched)
    if not names:
        return []
    return [
        "These routes are locked, or are not buses, and yet the edited lines change them or leave "
        f"them out: {listed(names)}. List each by its id alone to run it as today."
    ]


def warnings_of(case: Case, draft: Draft) -> list[str]:
    warnings = locked_warnings(case, draft)
    if straight := [line.route.name for line in draft.lines if line.straight and line.route.is_bus]:
        lines_run = counted(len(straight), "line runs", "lines run")
        warnings.append(f"{lines_run} straight, and not along roads: {listed(straight)}.")
    untouched = {route.id for route in draft.network.routes if is_as_today(route, draft)}
    todays = draft.ground.todays_routes
    if unseen := sorted(todays[own].name for own in case.reaching_beyond - untouched):
        warnings.append(
            "Riders beyond the demand's reach are not counted, so what they lose on these changed "
            f"or deleted routes is unknown: {listed(unseen)}."
        )
    return warnings


def retimed_rest(case: Case, draft: Draft) -> Draft:
    """New headways for all but locked lines and kept headways, if any better ones are found."""
    network = draft.network.without_idle_stops()
    fixed = frozenset(line.route.id for line in draft.lines if line.locked or line.keep_headway)

    def retimed(aim: Aim, *, lenient: bool) -> Tuned:
        levers = levers_for(case, network, lenient=lenient)
        free = [lever for lever in levers if network.routes[lever.routes[0]].id not in fixed]
        return retimed_with(case, network, free, aim, Effort())

    def best_for(aim: Aim) -> Tuned:
        as_it_is = Tuned(Judge(case, case.market).judge(network, aim))
        return on_menu_if_no_worse(as_it_is, partial(retimed, aim))

    aim = aim_of(case)
    tuned = fewest_buses(case, aim, best_for, sound_outcome) if aim.goal == BUSES else best_for(aim)
    lines = []
    for line, route in zip(draft.lines, tuned.verdict.network.routes, strict=True):
        pairs = zip(line.route.patterns, route.patterns, strict=True)
        patterns = (replace(old, departures_per_hr=new.departures_per_hr) for old, new in pairs)
        changed = replace(line, route=replace(line.route, patterns=tuple(patterns)))
        lines.append(line if same_departures(route, line.route) else changed)
    return replace(draft, lines=tuple(lines))
