"""Write the chosen proposal as a result: each period's figures, the week's, and the notices."""

from dataclasses import replace

from demand.counts.model import DAY_KINDS
from optimizer import __version__
from optimizer.assess import board
from optimizer.assess.equity import EquityAnalysis
from optimizer.assess.forecast import forecast_of
from optimizer.assess.notices.board import (
    hub_notices,
    result_notices,
    setting_notices,
    ticked_notices,
)
from optimizer.assess.notices.counts import fit_notices
from optimizer.assess.notices.grid import grid_line_notices, model_notices
from optimizer.assess.notices.inputs import input_notices, today_notices
from optimizer.assess.notices.periods import merged
from optimizer.assess.notices.practice import practice_notices, undercounted_routes
from optimizer.assess.notices.timetables import (
    quick_running,
    slower_than_today,
    todays_block_notices,
)
from optimizer.assess.period_figures import PeriodFigures, PeriodService, figures_of, trip_account
from optimizer.assess.riders_left import riders_left
from optimizer.assess.week import period_result, with_periods
from optimizer.lines.grid.model import model_trip_account
from optimizer.lines.proposal import Proposal
from optimizer.notices import Notice, note
from optimizer.problem.objective import TIME
from optimizer.problem.period import PeriodProblem
from optimizer.problem.problem import Problem
from optimizer.result import schema
from optimizer.scenario.menu import allowed_headways_hr, is_on_menu
from optimizer.schedule.describing import describe_schedule
from optimizer.schedule.making import Scheduler
from optimizer.schedule.saving import explained
from optimizer.service_plan import PeriodPlan, ServicePlan
from transit.counts.observed import Fit, fit_to


def assemble(
    problem: Problem,
    proposal: Proposal,
    prices: list[schema.LimitGain],
    seconds: float,
    *,
    with_timetable: bool,
) -> schema.Result:
    plan, model, method = proposal.plan, proposal.model, problem.scenario.method
    # By the period's number. With no plan, the busiest alone is shown.
    figures = {
        number: _figures(problem, proposal, number, with_timetable)
        for number in range(len(problem.periods))
        if plan or number == problem.busiest
    }
    shown = figures[problem.busiest]
    busiest = plan.periods[problem.busiest] if plan else None
    days = plan.schedule.days if plan and plan.schedule else {}
    observed = _observed(problem, shown.today)

    result = schema.Result(
        **dict(model.answer if model else {}),
        format_version=schema.FORMAT_VERSION,
        version=__version__,
        method=method.name,
        status=proposal.status,
        reasons=proposal.reasons,
        seconds=model.seconds if model else seconds,
        area=schema.AreaUsed.of(problem.site.area),
        demand=_demand(problem.busiest_period, proposal, shown),
        built=shown.built,
        buildable=proposal.buildable,
        prices=prices,
        conflicts=model.conflicts if model and not plan else [],
        feed=shown.feed,
        today=shown.today,
        against_today=shown.against_today,
        observed=observed,
        demand_fit=problem.fit.quality if problem.fit else None,
        riders_left=_riders_left(problem, plan) if plan else None,
        headway_proof=busiest.proof if busiest else None,
        ideal_grid=proposal.ideal_grid if plan else None,
        search=proposal.search,
        changes=proposal.list_changes(plan) if plan and proposal.list_changes else [],
        people=shown.people,
        equity=_equity(problem, plan) if plan and shown.people else None,
        schedule=describe_schedule(problem, days) if days else None,
        goal=None if method.is_today else problem.objective.goal,
        notices=_notices(problem, proposal, figures, observed),
    )
    if plan:
        result = _with_board_figures(result, problem, plan)
    if plan and problem.scenario.periods:
        result = with_periods(result, _periods(problem, proposal, figures), problem.busiest)
    if plan and result.built and result.today and with_timetable:
        services = [_service(period) for period in plan.periods]
        costs = result.built.cost_per_year, result.today.cost_per_year
        result = result.model_copy(update={"forecast": forecast_of(problem, services, *costs)})
    return result.with_problems(lambda violation: violation.code)


def _with_board_figures(
    result: schema.Result, problem: Problem, plan: ServicePlan
) -> schema.Result:
    networks = [period.network for period in plan.periods]
    figures = {
        "places": board.served_places(problem, networks),
        "closed_roads": board.closed_roads(problem),
        "coverage": board.coverage_of(problem, networks, plan.periods[0].for_coverage),
        # A preview follows each move of a slider, and these take a large share of its time.
        "shapes": board.shapes_of(problem, networks) if plan.schedule or not result.feed else None,
    }
    result = result.model_copy(update=figures)
    notices = result_notices(result) + hub_notices(problem, networks[problem.busiest])
    return result.with_notices(
        ticked_notices(problem, plan.usages) if plan.is_counted else [], notices
    )


def _figures(
    problem: Problem, proposal: Proposal, number: int, with_timetable: bool
) -> PeriodFigures:
    period, plan, today = problem.periods[number], proposal.plan, None
    if period.today:
        # Today is ridden on its timetable only beside a plan that is, or where there is no plan.
        is_timed = plan.is_counted if plan else with_timetable
        timetables = period.todays_timetables if is_timed else None
        today = PeriodService(period.today.network, problem.todays_usages[number], timetables)
    if plan is None:
        return figures_of(period, today, None, {})
    part = plan.periods[number]
    figures = figures_of(
        period, today, (_service(part), part.outcome.ridership), proposal.grid_places
    )
    if not (figures.against_today and figures.today and plan.is_counted and period.is_busiest):
        return figures
    scheduler = Scheduler(problem, proposal.keeps_other_routes, is_thorough=True)
    return replace(
        figures, against_today=explained(scheduler, plan, figures.against_today, figures.today)
    )


def _service(plan: PeriodPlan) -> PeriodService:
    return PeriodService(plan.network, plan.outcome.usage, plan.timetables)


def _riders_left(problem: Problem, plan: ServicePlan) -> schema.RidersLeft | None:
    """Without a timetable, its stops are those of its periods, and of any routes that stay."""
    period, kind = problem.busiest_period, problem.spans[problem.busiest].kinds[0]
    if plan.schedule and kind in plan.schedule.days:
        return riders_left(period, [plan.schedule.days[kind].timetable.stop_index.stops.points])
    networks = [part.network for part in plan.periods]
    if period.today and not problem.scenario.replaces_all_routes:
        planned = {route.id for route in period.week_routes}
        day = period.todays_whole_day
        networks.append(day.with_routes(route for route in day.routes if route.id not in planned))
    return riders_left(period, [network.stops.points[network.served_stops] for network in networks])


def _equity(problem: Problem, plan: ServicePlan) -> schema.Equity | None:
    if not (plan.schedule and plan.is_counted) or problem.scenario.method.is_today:
        return None
    analysis = EquityAnalysis(problem.busiest_period, plan.schedule.week)
    return analysis.in_full() if analysis.groups else None


def _observed(problem: Problem, today: schema.Built | None) -> Fit | None:
    counts, period = problem.city.boardings, problem.busiest_period
    if today is None or counts is None or not counts.routes:
        return None
    modelled = [line.boardings_per_hour for line in today.lines]
    listed = [route for feed in problem.city.feeds for route in feed.routes]
    day = DAY_KINDS.index(problem.spans[problem.busiest].kinds[0])
    return fit_to(counts, period.todays_network.routes, modelled, listed, day)


def _demand(
    period: PeriodProblem, proposal: Proposal, figures: PeriodFigures
) -> schema.TripAccount:
    if proposal.model:
        return model_trip_account(period)
    return trip_account(period, figures.built or figures.today)


def _periods(
    problem: Problem, proposal: Proposal, figures: dict[int, PeriodFigures]
) -> list[schema.PeriodResult]:
    busiest_first = [figures[problem.busiest], *figures.values()]
    line_ids = [line.id for part in busiest_first if part.built for line in part.built.lines]
    answers = proposal.model.period_answers if proposal.model else []
    periods = []
    for place, settings in enumerate(problem.scenario.periods):
        # Where the periods are all alike, one was planned for them all.
        number = place if place in figures else 0
        period = period_result(
            settings,
            figures[number],
            line_ids=line_ids,
            is_counted=problem.is_counted(number),
            has_own_flows=bool(problem.period_flows and problem.period_flows[place]),
            demand=_demand(problem.periods[number], proposal, figures[number]),
            model=answers[number] if answers else None,
        )
        periods.append(period)
    return periods


def _notices(
    problem: Problem, proposal: Proposal, figures: dict[int, PeriodFigures], observed: Fit | None
) -> list[Notice]:
    by_period = {}
    for number in sorted(figures, key=lambda number: number != problem.busiest):
        name = problem.periods[number].name
        by_period[name] = _period_notices(problem, proposal, number, figures[number])
    notices = merged(by_period) + proposal.notices + setting_notices(problem.scenario)
    shown = figures[problem.busiest]
    if observed and shown.built and shown.today:
        notices += undercounted_routes(observed, shown.built, shown.today)
    notices += fit_notices(problem.fit.quality) if problem.fit else []
    notices += todays_block_notices(problem)
    notices += quick_running(shown.against_today.sources if shown.against_today else None)
    if proposal.plan:
        yearly = [violation.as_notice() for violation in proposal.plan.assessment.yearly_violations]
        notices = yearly + slower_than_today(proposal.plan.assessment) + notices
        notices += _week_notices(proposal.plan)
    return notices


def _period_notices(
    problem: Problem, proposal: Proposal, number: int, figures: PeriodFigures
) -> list[Notice]:
    period, plan, built = problem.periods[number], proposal.plan, figures.built
    notices = input_notices(problem, period)
    if plan and built:
        notices += _off_menu(plan.periods[number])
        notices += [violation.as_notice() for violation in plan.assessment.violations_in(number)]
        notices += practice_notices(period, built, figures.today)
        notices += grid_line_notices(built)
        if proposal.model and not problem.scenario.rides_by_choice:
            answers = proposal.model.period_answers
            model_hr = (answers and answers[number].total_cost_hr) or built.total_cost_hr
            notices += model_notices(built, model_hr, period.grid_demand.profiles.trips.unserved)
    if figures.today:
        notices += today_notices(period, figures.today)
    return notices + figures.notices


def _off_menu(plan: PeriodPlan) -> list[Notice]:
    """Routes that were free to change, and yet keep a headway that the scenario does not allow."""
    menu_min = 60 * allowed_headways_hr(plan.period.scenario)
    free = {route_id for group in plan.groups for route_id in group}
    routes = [
        {"name": route.name, "headway_min": route.headway_min}
        for route in plan.network.routes
        if route.id in free and not is_on_menu(menu_min, route.headway_min)
    ]
    return [note("headways_off_menu", routes=routes)] if routes else []


def _week_notices(plan: ServicePlan) -> list[Notice]:
    notices = list(plan.schedule.notices) if plan.schedule else []
    resting = [{"name": p.period.name, "lines": len(p.resting)} for p in plan.periods if p.resting]
    if resting:
        notices.append(note("lines_rest", periods=resting))
    has_free_periods = len(plan.periods) > 1 and any(period.groups for period in plan.periods)
    if has_free_periods and plan.objective.goal == TIME and not plan.objective.mean_caps:
        notices.append(note("no_yearly_cap"))
    return notices
