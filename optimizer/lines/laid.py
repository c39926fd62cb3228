"""The method "streets": the best straight grid, laid on the roads, mended and given headways."""

from collections.abc import Iterator

from optimizer.grid.drawing.build import CannotBuildError
from optimizer.interruption import is_stopped
from optimizer.lines.periods import hours_for_lines, plan_for_week
from optimizer.lines.proposal import Proposal, no_lines
from optimizer.lines.search.context import SearchContext
from optimizer.lines.search.effort import work_in
from optimizer.lines.search.finishing import finished, line_notices
from optimizer.lines.search.laying import LaidGrid, lay_grid
from optimizer.lines.search.naming import named_after_grid
from optimizer.lines.search.rounds import Search
from optimizer.notices import note, remark
from optimizer.problem.period import PeriodProblem
from optimizer.problem.problem import Problem
from optimizer.result import schema
from transit.running import whole_buses

# Pieces that the roads left useless go, and lines reach out to riders whom the laying left behind.
# Nothing here leads a line off its course in the middle, so the plan stays a grid.
MENDING = ("drop", "trim", "extend", "join", "straighten", "add")
# While too many are stranded, it goes on, and may also keep some of today's routes.
MOST_REPAIRS = 4


def propose_laid(problem: Problem) -> Iterator[Proposal]:
    for hour in hours_for_lines(problem):
        yield _laid_for(problem, hour)
        if is_stopped():
            break


def _laid_for(problem: Problem, period: PeriodProblem) -> Proposal:
    objective, context = period.objective, SearchContext(period)
    try:
        grid = lay_grid(context, objective)
    except CannotBuildError as error:
        return no_lines(remark(str(error)))
    if not grid.lines:
        return no_lines(note("no_line_laid"))

    search, work = Search(context), work_in(period)

    def set_out(search: Search) -> None:
        search.set_out({"grid": grid.lines}, context.todays_open_lines, work)

    def mend(search: Search) -> None:
        search.improve(moves=MENDING)

    def repair(search: Search) -> None:
        if search.state.stage_rounds or not search.best.is_sound:
            search.improve(work / 2, (*MENDING, "reroute", "borrow"))

    search.run([set_out, mend, *[repair] * MOST_REPAIRS, Search.drop_weak_lines])
    as_laid = search.lines_of(search.state.starts[0])
    found = finished(search, lambda lines: named_after_grid(context, lines, grid), MENDING)
    plan = found.plan
    unmended = context.engine_on(period.market).ride(context.patterns_of(as_laid))
    ideal = _ideal(
        period, grid, plan.outcome.ridership.mean_weighted_min, unmended.mean_weighted_min
    )
    notices = search.notices(judges_effort=False) + line_notices(context, found)
    return Proposal(plan_for_week(problem, plan), notices=notices, ideal_grid=ideal)


def _ideal(
    period: PeriodProblem, grid: LaidGrid, laid_min: float, unmended_min: float
) -> schema.IdealGrid:
    stops, ideal_min = grid.ideal.network.stops, grid.ideal.ridership.mean_weighted_min
    ends = [stops.points[route.patterns[0].stops[[0, -1]]] for route in grid.ideal_lines]
    return schema.IdealGrid(
        lines=[points.round(6).tolist() for points in ends],
        weighted_min=ideal_min,
        fleet=whole_buses(grid.ideal.usage.fleet),
        cost_per_hr=grid.ideal.usage.cost_per_hr,
        unmended_weighted_min=unmended_min,
        streets_cost_percent=100 * (laid_min / (ideal_min or 1) - 1),
        street_rotation_deg=period.roads.rotation_deg(period.site.area),
    )
