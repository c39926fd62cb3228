"""From a search's drafts to one plan: on the menu, in whole buses, and within every limit."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from optimizer.aim import BUSES, Aim
from optimizer.fewest import fewest_buses
from optimizer.frequencies.method import levers_for, retimed_with, sound_outcome
from optimizer.frequencies.tuning import Effort, Tuned
from optimizer.search.lines import Line
from optimizer.search.rounds import Draft
from optimizer.search.workshop import Workshop
from transit.network import Route

MOST_TRIED = 4
# The drafts are retimed already.
EFFORT = Effort(smooth_rounds=2, menu_rounds=3)


@dataclass(frozen=True, eq=False)
class Finished:
    """The network's first routes are the lines, in order. It has only the stops that it uses."""

    start: str
    lines: list[Line]
    tuned: Tuned


def finished(
    workshop: Workshop, aim: Aim, drafts: list[Draft], named: Callable[[list[Line]], list[Route]]
) -> Finished:
    """The best draft by the search's own points. Another is tried only if that breaks a limit."""
    found = []
    for draft in sorted(drafts, key=lambda own: own.rank)[:MOST_TRIED]:
        found.append(_on_the_menu(workshop, aim, draft, named(draft.lines)))
        if not found[-1].tuned.verdict.excess:
            break
    return min(found, key=lambda own: (bool(own.tuned.verdict.over_caps), own.tuned.verdict.excess))


def _on_the_menu(workshop: Workshop, aim: Aim, draft: Draft, routes: list[Route]) -> Finished:
    case = workshop.case
    network = workshop.network_of(routes + workshop.fixed).without_idle_stops()
    levers = [own for own in levers_for(case, network) if own.routes[0] < len(routes)]

    def within(capped: Aim) -> Tuned:
        return retimed_with(case, network, levers, capped, EFFORT)

    tuned = fewest_buses(case, aim, within, sound_outcome) if aim.goal == BUSES else within(aim)
    lines = [
        replace(line, per_hr=60 / route.headway_min)
        for line, route in zip(draft.lines, tuned.verdict.network.routes, strict=False)
    ]
    return Finished(draft.start, lines, tuned)
