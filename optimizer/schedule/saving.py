"""Where the busiest period's saving comes from, and how far it rests on new running times."""

from dataclasses import replace

from optimizer.interruption import unless_stopped
from optimizer.problem.period import PeriodProblem
from optimizer.result import schema
from optimizer.schedule.making import Scheduler
from optimizer.service_plan import ServicePlan
from transit.network import Network, Route

SLOWER = 0.1


def explained(
    scheduler: Scheduler, plan: ServicePlan, against: schema.AgainstToday, today: schema.Built
) -> schema.AgainstToday:
    """For a plan whose buses are counted from its blocks."""
    problem, networks = scheduler.problem, [period.network for period in plan.periods]
    kept = scheduler.week_of(networks).kept
    new_ways = [kept.new_ways(number) for number in range(len(networks))]
    network, routes = networks[problem.busiest], new_ways[problem.busiest]
    sources, if_slower = _sources(problem.busiest_period, network, routes, against, today), None
    with unless_stopped():
        if_slower = _if_slower(scheduler, plan, new_ways) if routes else None
    return against.model_copy(update={"sources": sources, "if_slower": if_slower})


def _sources(
    period: PeriodProblem,
    network: Network,
    new_ways: list[Route],
    against: schema.AgainstToday,
    today: schema.Built,
) -> schema.SavingSources:
    """By frequencies, today becomes the plan at today's pace, and then at its own.

    The change in waiting is put down to headways. What timetables add to all that is connections.
    """
    from transit.roads.same_roads import on_todays_roads

    assert today.timetable
    same_roads = on_todays_roads(network, new_ways, period.todays_network)
    before, after = period.todays_ridership, period.ride(same_roads.network)
    points_per_min = 100 / (today.timetable.weighted_min * period.market.total or 1)
    at_todays_pace = points_per_min * (before.weighted_min - after.weighted_min)
    by_frequencies = (
        points_per_min * before.weighted_min * (against.saving_by_frequencies_percent or 0) / 100
    )
    headways = at_todays_pace
    if not period.scenario.method.only_sets_headways:
        headways = points_per_min * (before.wait_min - after.wait_min)
    return schema.SavingSources(
        headways_percent=headways,
        routes_percent=at_todays_pace - headways,
        running_percent=by_frequencies - at_todays_pace if new_ways else 0,
        connections_percent=against.saving_percent
        - (by_frequencies if new_ways else at_todays_pace),
        quicker_percent=100 * same_roads.quicker_share,
    )


def _if_slower(
    scheduler: Scheduler, plan: ServicePlan, new_ways: list[list[Route]]
) -> schema.IfSlower:
    problem = scheduler.problem
    period, span = problem.busiest_period, problem.spans[problem.busiest]
    assert period.todays_timetables
    slowed = [_slowed(p.network, routes) for p, routes in zip(plan.periods, new_ways, strict=True)]
    week = scheduler.week_of(slowed)
    timetables = span.timetables(week.day)
    after, before = (
        found.minutes(period.market, problem.scenario.riding_rules).weighted_min
        for found in (timetables, period.todays_timetables)
    )
    return schema.IfSlower(
        slower_percent=100 * SLOWER,
        saving_percent=100 * (1 - after / (before or 1)),
        blocks=timetables.use.blocks,
        bus_hr=timetables.use.bus_hr,
    )


def _slowed(network: Network, routes: list[Route]) -> Network:
    def slowed(route: Route) -> Route:
        patterns = (replace(p, hop_min=(1 + SLOWER) * p.hop_min) for p in route.patterns)
        return replace(route, patterns=tuple(patterns))

    return network.with_routes(slowed(r) if r in routes else r for r in network.routes)
