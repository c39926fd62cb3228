"""The method "grid": solve the model, and find the straight lines that make the most of it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from optimizer.assess.assessment import Assessment
from optimizer.grid.cost import excess, usage
from optimizer.grid.drawing.build import CannotBuildError
from optimizer.grid.solve import Solution
from optimizer.headways.period import for_goal
from optimizer.headways.prices import binding_limits, gains_from_easing
from optimizer.lines.grid.by_choice import fit_by_choice
from optimizer.lines.grid.by_nearest_stop import fit_by_nearest_stop
from optimizer.lines.grid.fitted import Fitted
from optimizer.lines.grid.model import BINDING, GridModel, solve_hour
from optimizer.lines.grid.places import grid_places
from optimizer.lines.periods import hours_for_lines, plan_for_week
from optimizer.lines.proposal import FEASIBLE, Proposal
from optimizer.notices import Notice, note, remark, remarks
from optimizer.problem.objective import BUSES, TOTAL_COST
from optimizer.problem.period import PeriodProblem
from optimizer.problem.problem import Problem
from optimizer.result.schema import LimitGain
from optimizer.service_plan import ServicePlan


def propose_grid(problem: Problem) -> Iterator[Proposal]:
    model = GridModel(problem)
    solution = model.solution
    reasons = remarks(filter(None, [solution.message]))
    without_lines = Proposal(None, solution.status, reasons, model=model.report())
    if solution.status == "failed":
        yield without_lines
        return
    for hour, is_enough in _hours_to_try(problem, model):
        try:
            fitted = _fit(hour, solution if problem.is_one_hour else None)
        except CannotBuildError as error:
            yield replace(without_lines, notices=[remark(str(error))])
            continue
        is_one_hour_in_vain = problem.is_one_hour and fitted.outcome.excess and not fitted.leanest
        if solution.design is None and is_one_hour_in_vain:
            yield without_lines
            continue
        yield replace(_proposal(problem, model, fitted), is_enough=is_enough)


def _hours_to_try(problem: Problem, model: GridModel) -> Iterator[tuple[PeriodProblem, bool]]:
    """Each with whether its lines will do, if they keep every limit all week."""
    *mean_hours, peak = hours_for_lines(problem)
    objective = problem.objective
    for hour in mean_hours:
        # A cap that binds at the peak thins the lines all week, and the model says by how much.
        uses = model.mean_use_of_binding_caps()
        caps = uses if objective.goal == TOTAL_COST else {}
        yield replace(hour, objective=hour.objective.capped(**caps)), not uses
    # The peak's part of a yearly cap is only a guess, and a grid is quick to make again.
    has_both_caps = bool(not problem.is_one_hour and objective.mean_caps and objective.caps)
    yield peak, not has_both_caps
    if problem.is_one_hour:
        return
    if has_both_caps:
        yield replace(peak, objective=objective.hourly), True
    # No grid keeps this cap, so it gives the leanest one.
    yield replace(peak, objective=objective.hourly.capped(fleet=1)), True


def _fit(hour: PeriodProblem, solution: Solution | None = None) -> Fitted:
    if hour.scenario.rides_by_choice:
        return for_goal(hour, hour.objective, partial(fit_by_choice, hour))
    return fit_by_nearest_stop(hour, hour.objective, solution or solve_hour(hour))


def _proposal(problem: Problem, model: GridModel, fitted: Fitted) -> Proposal:
    """The status is the model's, unless it has no design and lines were found all the same."""
    solution = model.solution
    proposal = Proposal(
        plan=plan_for_week(problem, fitted.plan, nearest_stop_layout=fitted.layout),
        status=solution.status if solution.design else FEASIBLE,
        notices=_notices(fitted),
        may_break_caps=solution.design is not None,
        model=model.report(),
        grid_places=grid_places(fitted.grid_routes, fitted.plan.network.stops, problem.site),
    )
    if not problem.is_one_hour:
        return proposal
    if fitted.leanest:
        proposal = replace(proposal, buildable=problem.objective.needed_caps([fitted.leanest]))
    if solution.starts or (fitted.layout and not problem.city.feeds):
        proposal = replace(proposal, price_limits=partial(_price_by_new_grids, solution))
    return proposal


def _notices(fitted: Fitted) -> list[Notice]:
    notices = []
    if fitted.lines_left_out:
        notices.append(note("lines_left_out", lines=fitted.lines_left_out))
    if fitted.layout and (kept := fitted.plan.period.kept):
        notices.append(note("kept_routes_empty", routes=len(kept.routes)))
    return notices


def _price_by_new_grids(solution: Solution, problem: Problem, plan: ServicePlan) -> list[LimitGain]:
    """By nearest stop a whole grid is quick to make again. A baseline's limits have no prices."""
    if solution.starts or problem.objective.goal == BUSES:
        return []
    limits = binding_limits(problem, plan)
    if solution.design and solution.cost:
        scenario = problem.scenario
        over = excess(usage(solution.design, solution.cost), scenario.parameters, scenario.limits)
        limits += [name for name, share in over.items() if "spacing" in name and share > -BINDING]
    return gains_from_easing(problem, plan.assessment, limits, _new_grid)


def _new_grid(eased: Problem) -> Assessment | None:
    try:
        assessment = _fit(eased.busiest_period).plan.assess(eased.objective)
    except CannotBuildError:
        return None
    return None if assessment.excess else assessment
