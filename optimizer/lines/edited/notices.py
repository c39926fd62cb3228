"""What a planner should know about lines that were edited by hand."""

from optimizer.lines.edited.draft import Draft
from optimizer.notices import Notice, note
from optimizer.problem.period import PeriodProblem
from optimizer.problem.problem import Problem


def edited_notices(problem: Problem, draft: Draft) -> list[Notice]:
    period, todays = problem.peak_hour, draft.base_map.todays_routes
    notices = locked_notices(period, draft)
    if straight := [line.route.name for line in draft.lines if line.straight and line.route.is_bus]:
        notices.append(note("lines_straight", routes=straight))
    if unseen := period.reaching_beyond - draft.untouched_ids:
        notices.append(note("riders_unseen", routes=sorted(todays[key].name for key in unseen)))
    return notices + _week_notices(problem, draft)


def locked_notices(period: PeriodProblem, draft: Draft) -> list[Notice]:
    """The editor refuses such edits, but a scenario file can hold them."""
    todays = draft.base_map.todays_routes
    names = sorted(todays[route_id].name for route_id in period.locked - draft.untouched_ids)
    return [note("locked_routes_changed", routes=names)] if names else []


def _week_notices(problem: Problem, draft: Draft) -> list[Notice]:
    names = {settings.name for settings in problem.scenario.periods}
    given = [*(line.period_headways_min for line in draft.lines), *draft.other_routes.values()]
    notices = []
    if unknown := sorted({name for headways in given for name in headways} - names):
        notices.append(note("unknown_periods", periods=unknown))
    if len(problem.periods) == 1:
        return notices

    design, todays = problem.design_period.name, draft.base_map.todays_routes
    assumed = [
        line.route.name
        for line in draft.lines
        if line.route.id not in todays and names - {design} - line.period_headways_min.keys()
    ]
    if assumed:
        notices.append(
            note("headways_assumed", routes=assumed, design_period=design, has_today=bool(todays))
        )
    known = todays.keys() | draft.other_routes.keys() | {line.route.id for line in draft.lines}
    if others := sorted({r.name for r in problem.peak_hour.week_routes if r.id not in known}):
        notices.append(note("other_routes_as_today", routes=others))
    return notices
