"""The step that gives a proposal its timetable, where it is to have one."""

from dataclasses import replace

from optimizer.notices import alert
from optimizer.problem.problem import Problem
from optimizer.problem.timetables import MOST_TRIPS_A_DAY
from optimizer.schedule.fitting import MANY_TRIPS, fitted
from optimizer.schedule.making import Scheduler, TooManyTripsError
from optimizer.service_plan import Schedule, ServicePlan


def schedule(
    problem: Problem, plan: ServicePlan, *, keeps_other_routes: bool, only_to_fit: bool = False
) -> ServicePlan:
    """A plan that is too large for a timetable keeps its estimates, and says so."""
    if not problem.wants_timetable:
        return plan
    try:
        if (trips := problem.todays_trips_a_day) > MOST_TRIPS_A_DAY:
            raise TooManyTripsError(trips)
        return fitted(Scheduler(problem, keeps_other_routes), plan, only_to_fit=only_to_fit)
    except TooManyTripsError as error:
        notice = alert("too_many_trips", trips=error.trips, most=MOST_TRIPS_A_DAY)
        return replace(plan, schedule=Schedule(lambda: ({}, [notice])))


def with_closer_connections(
    problem: Problem, plan: ServicePlan, *, keeps_other_routes: bool
) -> ServicePlan:
    """The same headways after a longer search of their offsets, unless that does no better."""
    if not plan.is_counted or problem.todays_trips_a_day > MANY_TRIPS:
        return plan
    again = Scheduler(problem, keeps_other_routes, is_thorough=True).with_timetable(plan)
    return min(plan, again, key=lambda found: found.rank_beside(plan))
