"""The method "edited": a planner's lines, as they are. Broken limits are reported, not mended."""

from collections.abc import Iterator
from dataclasses import replace

from optimizer.assess.assessment import Violation
from optimizer.assess.assessor import Assessors
from optimizer.headways.week import set_headways
from optimizer.lines.edited.draft import Draft, same_departures
from optimizer.lines.edited.network import draft_of
from optimizer.lines.edited.notices import edited_notices
from optimizer.lines.edited.periods import network_in, with_headways_of
from optimizer.lines.proposal import Proposal
from optimizer.problem.period import PeriodProblem
from optimizer.problem.problem import Problem
from optimizer.schedule.step import schedule
from optimizer.service_plan import PeriodPlan, ServicePlan, free_routes
from transit.network import Network, Route

HEADWAY_SLACK_MIN = 1e-6


def propose_edited(problem: Problem) -> Iterator[Proposal]:
    draft = draft_of(problem.peak_hour)
    yield Proposal(
        plan_of(problem, draft),
        notices=edited_notices(problem, draft),
        keeps_other_routes=True,
        may_break_caps=True,
    )


def plan_of(problem: Problem, draft: Draft) -> ServicePlan:
    periods = []
    for period in problem.periods:
        network = network_in(problem, period, draft)
        violations = _headway_violations(period, network)
        periods.append(
            PeriodPlan(period, network, Assessors.by_choice(period), violations=violations)
        )
    return ServicePlan(tuple(periods), problem.objective)


def _headway_violations(period: PeriodProblem, network: Network) -> tuple[Violation, ...]:
    """A headway that is today's breaks no limit of the plan's."""
    limits = period.scenario.limits
    shortest_min = (limits.min_headway_min or 0) - HEADWAY_SLACK_MIN
    longest_min = limits.max_headway_min + HEADWAY_SLACK_MIN
    todays = {r.id: r.headway_min for r in period.today.network.routes} if period.today else {}
    outside = [
        {"name": route.name, "headway_min": route.headway_min}
        for route in network.routes
        if route.is_bus
        and not shortest_min <= route.headway_min <= longest_min
        and todays.get(route.id) != route.headway_min
    ]
    share = len(outside) / (len(network.routes) or 1)
    return (Violation("headway_limits", share, {"routes": outside}),) if outside else ()


def with_new_headways(problem: Problem, draft: Draft) -> Draft:
    """For all but locked lines and kept headways, if any better ones are found."""
    held = frozenset(line.route.id for line in draft.lines if line.locked or line.keep_headway)
    periods = tuple(
        replace(
            plan,
            groups=free_routes(plan.period, plan.lines, held),
            can_run_as_is=True,
            violations=(),
        )
        for plan in plan_of(problem, draft).periods
    )
    tuned = set_headways(ServicePlan(periods, problem.objective))
    if problem.city.feeds:
        tuned = schedule(problem, tuned, keeps_other_routes=True, only_to_fit=True)
    number = problem.periods.index(problem.design_period)
    pairs = zip(periods[number].lines.routes, tuned.periods[number].network.routes, strict=True)
    for before, after in pairs:
        if not same_departures(before, after):
            draft = _with_design_departures(draft, after, problem.design_period.name)
    if not problem.scenario.periods:
        return draft
    return with_headways_of(problem, draft, [plan.network for plan in tuned.periods])


def _with_design_departures(draft: Draft, route: Route, period_name: str) -> Draft:
    """Left as it is where the line has other patterns in the design period than in its hours."""
    line = next((line for line in draft.lines if line.route.id == route.id), None)
    if line is None or len(line.route.patterns) != len(route.patterns):
        return draft
    pairs = zip(line.route.patterns, route.patterns, strict=True)
    patterns = tuple(replace(old, departures_per_hr=new.departures_per_hr) for old, new in pairs)
    return draft.with_line(
        line.in_design_period(replace(line.route, patterns=patterns), period_name)
    )
