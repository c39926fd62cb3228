"""From a search's candidates to one plan: on the menu, in whole buses, and within every limit."""

from collections.abc import Callable, Container, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace

from optimizer.assess.assessment import Assessment
from optimizer.assess.assessor import Assessors
from optimizer.headways.period import tune_period
from optimizer.headways.tuning import Effort
from optimizer.lines.search.context import SearchContext
from optimizer.lines.search.coverage import coverage_lines
from optimizer.lines.search.directions import far_apart_km
from optimizer.lines.search.lines import SearchLine
from optimizer.lines.search.rounds import Search
from optimizer.lines.search.saving import Candidate
from optimizer.lines.search.small_networks import settled
from optimizer.lines.search.tasks import MOVES
from optimizer.lines.search.tidying import with_directions_together
from optimizer.lines.search.trial import FEW_LINES
from optimizer.notices import Notice, note
from optimizer.problem.objective import BUSES
from optimizer.service_plan import PeriodPlan, free_routes
from transit.network import Route

MOST_TRIED, RUNNERS_UP = 4, 2
MOST_TIGHTENINGS, TIGHTER, TIGHTENING_SHARE = 2, 0.9, 0.05
STOPPED_WORK = 2.0
# The candidates' frequencies are near their best already.
EFFORT = Effort(smooth_rounds=2, menu_rounds=3)

Namer = Callable[[list[SearchLine]], list[Route]]


@dataclass(frozen=True, eq=False)
class Finished:
    """The plan's first routes are the lines, in order."""

    start: str
    lines: list[SearchLine]
    plan: PeriodPlan

    @property
    def routes(self) -> dict[SearchLine, Route]:
        return dict(zip(self.lines, self.plan.network.routes, strict=False))

    @property
    def coverage_lines(self) -> list[SearchLine]:
        return [line for line, route in self.routes.items() if route.id in self.plan.for_coverage]

    @property
    def assessment(self) -> Assessment:
        return self.plan.assess(self.plan.period.objective)


def finished(search: Search, named: Namer, moves: Sequence[str] = tuple(MOVES)) -> Finished:
    """Where buses are full, rounding takes more of them, and the search must then leave it room."""
    objective = search.context.period.objective
    tried = [_best_candidate(search, named)]
    for _ in range(MOST_TIGHTENINGS if objective.caps and objective.goal != BUSES else 0):
        assessment = tried[-1].assessment
        # A plan that breaks a cap is no plan at all, so even a stopped search goes on a moment.
        if not (assessment.over_caps if search.is_stopped() else assessment.excess):
            break
        work = STOPPED_WORK if search.is_stopped() else TIGHTENING_SHARE * search.state.all_work
        with search.despite_stop() if search.is_stopped() else nullcontext():
            search.tighten(TIGHTER)
            search.improve(work, moves)
        search.workers.rest()
        tried.append(_best_candidate(search, named))
    return min(tried, key=lambda found: found.assessment.faults)


def _best_candidate(search: Search, named: Namer) -> Finished:
    """The best by the search's points. Another is tried only if that breaks a limit."""
    tried = []
    best = sorted(search.state.candidates, key=lambda candidate: candidate.rank)[:MOST_TRIED]
    for candidate in best + search.state.at_other_caps[::-1][:MOST_TRIED]:
        tried.append(_completed(search, named, candidate))
        if not tried[-1].assessment.excess:
            break
    return min(tried, key=lambda found: found.assessment.faults)


def _completed(search: Search, named: Namer, candidate: Candidate) -> Finished:
    """Lines that only double today's routes give way to more trips on those routes."""
    context = search.context
    lines = with_directions_together(context, search.state.objective, search.lines_of(candidate))
    lines = [line for line in lines if line.alignment.key not in context.doubling_lines]
    return finished_as(context, named, candidate.start, lines)


def with_coverage(context: SearchContext, named: Namer, found: Finished) -> Finished:
    pairs = found.routes.items()
    core = [replace(line, per_hr=60 / route.headway_min) for line, route in pairs]
    added = coverage_lines(context, core)
    return finished_as(context, named, found.start, core + added, added)


def finished_as(
    context: SearchContext,
    named: Namer,
    start: str,
    lines: list[SearchLine],
    for_coverage: Container[SearchLine] = (),
) -> Finished:
    routes = named(lines)
    pairs = zip(lines, routes, strict=True)
    ids = frozenset(route.id for line, route in pairs if line in for_coverage)
    plan = replace(_plan_of(context, routes), for_coverage=ids)
    return Finished(start, lines, tune_period(plan, context.period.objective, EFFORT))


def line_notices(context: SearchContext, found: Finished) -> list[Notice]:
    names = context.roads.sites.stops.names
    ends = [
        {"name": route.name, "stop": names[stop]}
        for line, route in found.routes.items()
        if context.terminals and line.alignment.path and not line.alignment.today
        for stop in context.terminals.lacking_turn(line.alignment.path)
    ]
    parted = [
        {"name": route.name, "apart_km": apart_km}
        for line, route in found.routes.items()
        if (apart_km := far_apart_km(context, line))
    ]
    notices = [note("no_place_to_turn", ends=ends)] if ends else []
    return notices + ([note("directions_apart", lines=parted)] if parted else [])


def runners_up(search: Search, named: Namer, best: Finished) -> list[Finished]:
    """The next best sets of lines, whose cycles may fit the clock and whole buses better."""
    found: list[Finished] = []
    seen = [{line.alignment.key for line in best.lines}]
    for candidate in sorted(search.state.candidates, key=lambda candidate: candidate.rank):
        keys = {line.alignment.key for line in search.lines_of(candidate)}
        if candidate.is_sound and keys not in seen and len(found) < RUNNERS_UP:
            seen.append(keys)
            found.append(_completed(search, named, candidate))
    return found


def as_settled(search: Search, named: Namer, work: float) -> Finished | None:
    """None unless the network is small, and keeps every limit once it is settled."""
    context, best, period = search.context, search.best, search.context.period
    spare, seed = context.lines_of(search.state.spare), int(period.scenario.network.seed)
    if len(best.lines) > FEW_LINES:
        return None
    # The best lines may fit the menu badly, or not at all, so the first start has its turn too.
    candidates = (best, search.state.candidates[0])
    starts = [search.lines_of(found) for found in candidates if len(found.lines) <= FEW_LINES]
    if not (lines := settled(search.rider, period.objective, starts, spare, work, seed)):
        return None
    plan = _plan_of(context, named(lines))
    plan = replace(plan, tuned=plan.assessors.reporting.outcome(plan.network))
    found = Finished(best.start, lines, plan)
    return None if found.assessment.excess else found


def _plan_of(context: SearchContext, routes: list[Route]) -> PeriodPlan:
    """A route that reaches beyond the demand may stay as it is, or gain buses."""
    period = context.period
    network = context.network_of(routes + context.fixed).without_idle_stops()
    groups = free_routes(period, network, context.locked)
    fixed_ids = frozenset(route.id for route in context.fixed)
    return PeriodPlan(period, network, Assessors.by_choice(period), groups, fixed_ids)
