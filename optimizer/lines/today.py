"""The methods that keep today's routes: as they run, or with new headways."""

from collections.abc import Iterator

from optimizer.assess.assessor import Assessors
from optimizer.lines.periods import may_rest_in, with_places_served
from optimizer.lines.proposal import Proposal
from optimizer.problem.problem import Problem
from optimizer.service_plan import PeriodPlan, ServicePlan, free_routes


def propose_today(problem: Problem) -> Iterator[Proposal]:
    periods = tuple(
        PeriodPlan(period, period.todays_network, Assessors.by_choice(period))
        for period in problem.periods
    )
    yield Proposal(
        ServicePlan(periods, problem.objective), keeps_other_routes=True, may_break_caps=True
    )


def propose_new_headways(problem: Problem) -> Iterator[Proposal]:
    yield Proposal(todays_routes(problem), is_todays=True, keeps_other_routes=True)


def todays_routes(problem: Problem) -> ServicePlan:
    """With the headway of every bus route that is not locked left free."""
    periods, busiest = [], problem.busiest_period
    for period in problem.periods:
        network = with_places_served(period.todays_network, period, busiest.todays_network, busiest)
        groups = free_routes(period, network)
        plan = PeriodPlan(
            period,
            network,
            Assessors.by_choice(period),
            groups,
            may_rest=may_rest_in(problem, period, network, groups),
            can_run_as_is=True,
        )
        periods.append(plan)
    return ServicePlan(tuple(periods), problem.objective)
