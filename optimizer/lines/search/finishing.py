"""From a search's drafts to one plan: on the menu, in whole buses, and within every limit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from optimizer.assess.assessor import Judge
from optimizer.headways.fewest_buses import fewest_buses
from optimizer.headways.method import levers_for, retimed_with, sound_outcome
from optimizer.headways.tuning import Effort, Tuned
from optimizer.lines.edited.network import locked_lines
from optimizer.lines.search.context import Workshop
from optimizer.lines.search.lines import Line
from optimizer.lines.search.rounds import Search
from optimizer.lines.search.small_networks import MOST_LINES, settled
from optimizer.lines.search.tasks import MOVES
from optimizer.problem.objective import BUSES, Aim
from transit.network import Network, Route

MOST_TRIED = 4
MOST_TIGHTENINGS, TIGHTER, TIGHTENING_WORK = 2, 0.9, 1.5
# The drafts are retimed already.
EFFORT = Effort(smooth_rounds=2, menu_rounds=3)


@dataclass(frozen=True, eq=False)
class Finished:
    """The network's first routes are the lines, in order. It has only the stops that it uses."""

    start: str
    lines: list[Line]
    tuned: Tuned


def finished(
    search: Search,
    aim: Aim,
    named: Callable[[list[Line]], list[Route]],
    moves: Sequence[str] = tuple(MOVES),
) -> Finished:
    """Where buses are full, rounding takes more of them, and the search must then leave it room."""
    found = [_best_draft(search, aim, named)]
    for _ in range(MOST_TIGHTENINGS if aim.caps and aim.goal != BUSES else 0):
        if not found[-1].tuned.verdict.excess or search.was_stopped:
            break
        search.tighten(TIGHTER)
        search.improve(search.best, TIGHTENING_WORK, moves)
        found.append(_best_draft(search, aim, named))
    return min(found, key=_faults)


def _faults(plan: Finished) -> tuple[bool, float]:
    return bool(plan.tuned.verdict.over_caps), plan.tuned.verdict.excess


def _best_draft(search: Search, aim: Aim, named: Callable[[list[Line]], list[Route]]) -> Finished:
    """The best draft by the search's own points. Another is tried only if that breaks a limit."""
    workshop, found = search.workshop, []
    best = sorted(search.drafts, key=lambda own: own.rank)[:MOST_TRIED]
    for draft in best + search.at_other_caps[::-1][:MOST_TRIED]:
        network = _network(workshop, named(draft.lines))
        tuned = _on_the_menu(workshop, aim, network, len(draft.lines))
        found.append(on_headways_of(draft.start, draft.lines, tuned))
        if not tuned.verdict.excess:
            break
    return min(found, key=_faults)


def as_settled(
    search: Search, aim: Aim, named: Callable[[list[Line]], list[Route]], work: float
) -> Finished | None:
    """None unless the network is small, and keeps every limit once it is settled."""
    workshop, best, case = search.workshop, search.best, search.workshop.case
    spare, seed = workshop.lines_of(search.spare), int(case.scenario.network.seed)
    if len(best.lines) > MOST_LINES:
        return None
    # The best lines may fit the menu badly, or not at all, so the first start has its turn too.
    starts = [own.lines for own in (best, search.drafts[0]) if len(own.lines) <= MOST_LINES]
    if not (lines := settled(search.rider, aim, starts, spare, work, seed)):
        return None
    verdict = Judge(case, case.market).judge(_network(workshop, named(lines)), aim)
    return None if verdict.excess else Finished(best.start, lines, Tuned(verdict))


def _network(workshop: Workshop, routes: list[Route]) -> Network:
    return workshop.network_of(routes + workshop.fixed).without_idle_stops()


def _on_the_menu(workshop: Workshop, aim: Aim, network: Network, lines: int) -> Tuned:
    """A route that reaches beyond the demand may stay as it is, or gain buses."""
    case = workshop.case
    locked = locked_lines(case) if workshop.edited else case.locked
    may_gain = {
        n for n, route in enumerate(network.routes) if n >= lines and route.id not in locked
    }
    levers = [own for own in levers_for(case, network) if own.routes[0] < lines]
    levers += [own for own in levers_for(case, network, lenient=True) if own.routes[0] in may_gain]

    def within(capped: Aim) -> Tuned:
        return retimed_with(case, network, levers, capped, EFFORT)

    return fewest_buses(case, aim, within, sound_outcome) if aim.goal == BUSES else within(aim)


def on_headways_of(start: str, lines: list[Line], tuned: Tuned) -> Finished:
    pairs = zip(lines, tuned.verdict.network.routes, strict=False)
    return Finished(start, [replace(own, per_hr=60 / r.headway_min) for own, r in pairs], tuned)
