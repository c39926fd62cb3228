"""The whole job in one call: a method makes a network, which is ridden and set beside today's."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from demand.flows import Flows
from optimizer import __version__
from optimizer.assess.against_today import retimed_routes
from optimizer.assess.assessor import cap_problems
from optimizer.assess.networks import change_map, describe
from optimizer.assess.people import people_figures
from optimizer.assess.people_limits import broken_promises
from optimizer.assess.review import practice_alerts
from optimizer.assess.warnings import (
    demand_warnings,
    is_large_loss,
    observed_warnings,
    today_warnings,
)
from optimizer.assess.week import with_periods
from optimizer.case import Case
from optimizer.grid.preparation import GridDemand
from optimizer.headways.method import propose_retimed
from optimizer.lines.edited.method import propose_edited, unused_lines
from optimizer.lines.grid.method import propose_grid
from optimizer.lines.proposal import Proposal
from optimizer.problem.city import NO_CITY, City
from optimizer.problem.objective import aim_of, todays_usage
from optimizer.result import schema
from optimizer.result.schema import FORMAT_VERSION
from optimizer.scenario import Scenario
from optimizer.week.cases import week_of
from optimizer.week.method import propose_week
from transit.evaluation import evaluate
from transit.network import Network
from transit.observed import Fit, fit_to
from transit.people.population import NobodyInsideError

# A result as plain JSON data. `schema.Result` is the same with types.
Result = dict[str, Any]


def _propose_today(case: Case, with_gains: bool) -> Proposal:
    problems = cap_problems(todays_usage(case), aim_of(case))
    return Proposal("feasible", case.required_today().network, problems=problems)


# These two load the compiler and the router, which the other methods need not wait for.
def _propose_laid(case: Case, with_gains: bool) -> Proposal:
    from optimizer.lines.laid import propose_laid

    return propose_laid(case, with_gains)


def _propose_redesign(case: Case, with_gains: bool) -> Proposal:
    from optimizer.lines.search.method import propose_redesign

    return propose_redesign(case, with_gains)


METHODS: dict[str, Callable[[Case, bool], Proposal]] = {
    "grid": propose_grid,
    "today": _propose_today,
    "retime": propose_retimed,
    "streets": _propose_laid,
    "redesign": _propose_redesign,
    "edited": propose_edited,
}


@dataclass(frozen=True)
class Plan:
    """`ground` is the demand as the grid model took it, or None where that played no part."""

    ground: GridDemand | None
    result: Result


def make_plan(
    scenario: Scenario,
    flows: Flows | None = None,
    *,
    with_prices: bool = True,
    city: City = NO_CITY,
    period_flows: tuple[Flows | None, ...] = (),
) -> Plan:
    """As `result_of`, for a script that wants plain data. `flows` is None for a pattern."""
    case = Case(scenario, flows, city, period_flows=period_flows).turned()
    result = result_of(case, with_gains=with_prices)
    return Plan(shown_case(case).grid_demand if result.solver else None, result.document())


def result_of(case: Case, *, with_gains: bool = True) -> schema.Result:
    """Bad input raises InputError. Finding no network is a result too."""
    started, method = time.perf_counter(), METHODS[case.scenario.network.method]
    if not case.scenario.periods:
        return _result(case, method(case, with_gains), time.perf_counter() - started)

    week = week_of(case)
    found = propose_week(week, method, with_gains)
    whole = _result(week.cases[week.busiest], found.whole, time.perf_counter() - started)
    if not found.periods:
        return whole
    parts = []
    for number, (own, part) in enumerate(zip(week.cases, found.periods, strict=True)):
        if number == week.busiest or week.is_uniform:
            parts.append(_as_one_period(whole, part))
        else:
            parts.append(_result(own, part, 0))
    return with_periods(whole, week, parts)


def _as_one_period(whole: schema.Result, part: Proposal) -> schema.Result:
    """The whole has been ridden already. Only its model and its problems are the week's."""
    assert whole.built
    own = {"problems": part.problems, "within_limits": not part.problems}
    return whole.model_copy(
        update={**dict(part.model), "built": whole.built.model_copy(update=own)}
    )


def shown_case(case: Case) -> Case:
    """The hour that a result's own `built` and `today` are for."""
    if not case.scenario.periods:
        return case
    week = week_of(case)
    return week.cases[week.busiest]


def _result(case: Case, proposal: Proposal, seconds: float) -> schema.Result:
    network = proposal.network
    if network:
        said = " ".join(proposal.problems)
        unsaid = [text for text in broken_promises(case, network) if text not in said]
        proposal = replace(proposal, problems=proposal.problems + unsaid)
    built = _built(case, proposal, network) if network else None
    today = _today(case)
    observed = _observed(case, today)
    warnings = demand_warnings(case) + proposal.warnings + unused_lines(case)
    alerts = [text for text in warnings if is_large_loss(text)]
    if built:
        alerts += built.problems + practice_alerts(case, built, today)
        alerts += observed_warnings(observed, built, today)
        warnings += [text for text in alerts if text not in warnings] + proposal.review(built)
    if today:
        warnings += today_warnings(case, today)
    people = None
    if network and case.city.people and case.site.area.centre:
        try:
            people = people_figures(case, network)
        except NobodyInsideError as error:
            warnings.append(str(error))
    return schema.Result(
        **dict(proposal.model),
        format_version=FORMAT_VERSION,
        version=__version__,
        method=case.scenario.network.method,
        status=proposal.status,
        message=proposal.message,
        seconds=proposal.seconds or seconds,
        area=schema.AreaUsed.of(case.site.area),
        demand=proposal.demand or _trip_account(case, built or today),
        built=built,
        buildable=proposal.buildable,
        prices=proposal.gains,
        conflicts=proposal.conflicts,
        feed=_feed_used(case),
        today=today,
        against_today=_against_today(case, proposal),
        observed=observed,
        headway_proof=proposal.headway_proof,
        ideal_grid=proposal.ideal_grid,
        search=proposal.search,
        changes=proposal.changes,
        people=people,
        goal=None if case.scenario.network.method == "today" else aim_of(case).goal,
        alerts=alerts,
        warnings=warnings,
    )


def _built(case: Case, proposal: Proposal, network: Network) -> schema.Built:
    ridership = proposal.ridership or case.ride(network)
    evaluation = evaluate(network, ridership, case.scenario.costing, proposal.problems)
    return describe(network, evaluation, case.site.area, proposal.grid_places)


def _today(case: Case) -> schema.Built | None:
    if case.today is None:
        return None
    network = case.today.network
    evaluation = evaluate(network, case.ride(network), case.scenario.costing)
    return describe(network, evaluation, case.site.area)


def _against_today(case: Case, proposal: Proposal) -> schema.AgainstToday | None:
    if case.today is None or proposal.network is None or case.scenario.network.method == "today":
        return None
    before, after = case.ride(case.today.network), case.ride(proposal.network)
    assert before.trip_times
    assert after.trip_times
    return schema.AgainstToday(
        plan=evaluate(proposal.network, after, case.scenario.costing, proposal.problems).figures,
        saving_percent=100 * (1 - after.weighted_min / (before.weighted_min or 1)),
        trips=change_map(case.market, before.trip_times, after.trip_times, case.site.area),
        retimed_routes=retimed_routes(case, proposal.network, before, after),
    )


def _feed_used(case: Case) -> schema.FeedUsed | None:
    if case.today is None:
        return None
    return schema.FeedUsed(
        names=[feed.name for feed in case.city.feeds],
        date=case.today.date.isoformat(),
        hours=str(case.today.hours),
        time_zone=case.today.time_zone,
    )


def _observed(case: Case, today: schema.Built | None) -> Fit | None:
    if case.today is None or today is None or case.city.boardings is None:
        return None
    modelled = [line.boardings_per_hour for line in today.lines]
    return fit_to(case.city.boardings, case.today.network.routes, modelled)


def _trip_account(case: Case, ridden: schema.Built | None) -> schema.TripAccount:
    """With no network at all, no trip of the market is served."""
    total, outside = case.site.flows.total * case.scale, case.market.outside_trips
    walked = ridden.walked_trips_per_hour if ridden else 0.0
    unserved = ridden.unserved_trips_per_hour if ridden else total - outside
    return schema.TripAccount(
        trips_per_hour=total,
        riding_trips_per_hour=max(total - outside - walked - unserved, 0.0),
        walked_trips_per_hour=walked,
        outside_trips_per_hour=outside,
        unserved_trips_per_hour=unserved,
    )
