"""The method "streets": the best straight grid, laid on the roads, mended and retimed."""

from dataclasses import replace

from optimizer.case import Case
from optimizer.grid.drawing.build import CannotBuildError
from optimizer.headways.method import proposal_of
from optimizer.lines.proposal import Proposal
from optimizer.lines.search.context import Workshop
from optimizer.lines.search.finishing import finished
from optimizer.lines.search.laying import LaidGrid, lay_grid
from optimizer.lines.search.naming import named_after_grid
from optimizer.lines.search.rounds import Search
from optimizer.problem.objective import aim_of
from optimizer.result import schema

# Pieces that the roads left useless go, and lines reach out to riders whom the laying left behind.
# Nothing here leads a line off its course in the middle, so the plan stays a grid.
MENDING = ("drop", "trim", "extend", "join", "straighten", "add")
WORK = 4.0
# While too many are stranded, it goes on, and may also keep some of today's routes.
MOST_REPAIRS = 4


def propose_laid(case: Case, with_gains: bool) -> Proposal:
    aim, workshop = aim_of(case), Workshop(case)
    try:
        grid = lay_grid(workshop, aim)
    except CannotBuildError as error:
        return Proposal("infeasible", message=str(error))
    if not grid.lines:
        message = "No line of the grid could be laid. Do the streets cover the demand?"
        return Proposal("infeasible", message=message)

    work = WORK * case.scenario.network.effort
    search = Search(workshop, aim, list(workshop.todays_lines.values()), work)
    search.begin_again(search.draft_of("grid", grid.lines))
    as_laid = search.best
    search.improve(as_laid, work, MENDING)
    for _ in range(MOST_REPAIRS):
        if not search.best.is_sound:
            search.improve(search.drafts[-1], work / 2, (*MENDING, "reroute", "borrow"))

    plan = finished(search, aim, lambda own: named_after_grid(workshop, own, grid), MENDING)
    proposal = proposal_of(case, aim, plan.tuned, with_gains)
    if not proposal.network:
        return proposal
    laid_min = plan.tuned.verdict.ridership.mean_weighted_min
    unmended = workshop.engine_on(case.market).ride(workshop.patterns_of(as_laid.lines))
    return replace(proposal, ideal_grid=_ideal(case, grid, laid_min, unmended.mean_weighted_min))


def _ideal(case: Case, grid: LaidGrid, laid_min: float, unmended_min: float) -> schema.IdealGrid:
    stops, ideal_min = grid.ideal.network.stops, grid.ideal.ridership.mean_weighted_min
    ends = [stops.points[route.patterns[0].stops[[0, -1]]] for route in grid.ideal_lines]
    return schema.IdealGrid(
        lines=[own.round(6).tolist() for own in ends],
        weighted_min=ideal_min,
        fleet=grid.ideal.usage.fleet,
        cost_per_hr=grid.ideal.usage.cost_per_hr,
        unmended_weighted_min=unmended_min,
        streets_cost_percent=100 * (laid_min / (ideal_min or 1) - 1),
        street_rotation_deg=case.roads.rotation_deg(case.site.area),
    )
