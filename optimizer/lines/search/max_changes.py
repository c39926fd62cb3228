"""Keep only the best few of a plan's changes to today's routes."""

from dataclasses import replace

from optimizer.assess.assessment import Violation
from optimizer.interruption import check_in
from optimizer.lines.search.context import SearchContext
from optimizer.lines.search.lines import Change, SearchLine
from optimizer.lines.search.replacements import Replacement, replacements_of
from optimizer.lines.search.trial import LEAST_GAIN, Trial
from optimizer.problem.objective import Objective

# These reshape a line without making or ending one, so the count of changes stays.
RESHAPING = ("trim", "extend", "straighten", "reroute", "thin stops", "add stops", "simplify")
SHORTLIST = 12


def best_changes(
    context: SearchContext, objective: Objective, plans: list[list[SearchLine]], most: int
) -> list[SearchLine]:
    """Today's lines, with whichever change of these plans gains most made, time after time."""
    todays = context.todays_open_lines
    replacements = (found for lines in plans for found in replacements_of(context, lines))
    changes = {change.key: change for change in map(_as_change, replacements)}
    trial = Trial(context, objective, todays, draw=0)

    def gain_buses(change: Change) -> float:
        check_in()
        return trial.gain_buses(change)

    gains = {key: gain_buses(change) for key, change in changes.items()}
    diversions = len(context.todays_lines) - sum(bool(line.alignment.today) for line in todays)
    for _ in range(most - diversions):
        # A change's gain seldom rises after another is made, so only the leaders are ridden again.
        gains = {key: gains[key] for key in gains if changes[key].made_in(trial.ride.lines)}
        leaders = sorted(gains, key=lambda key: -gains[key])[:SHORTLIST]
        gains |= {key: gain_buses(changes[key]) for key in leaders}
        best = max(leaders, key=lambda key: gains[key], default=None)
        if best is None or not trial.take(changes[best], LEAST_GAIN):
            break
    return trial.ride.lines


def too_many_changes(context: SearchContext, lines: list[SearchLine]) -> tuple[Violation, ...]:
    """Diversions round closed roads are changes too, and are made whatever their number."""
    if not context.counts_changes:
        return ()
    most = int(context.period.scenario.network.max_changes or 0)
    found = len(replacements_of(context, lines, as_recorded=True))
    values = {"allowed": most, "found": found}
    return (Violation("max_changes", found / most - 1, values),) if found > most else ()


def _as_change(replacement: Replacement) -> Change:
    replaces = tuple(route.alignment.today for route in replacement.routes)
    added = (replace(replacement.line, replaces=replaces),) if replacement.line else ()
    return Change(tuple(route.alignment.key for route in replacement.routes), added)
