"""Put a round's changes together. Each district made its own without knowing of the others'."""

from collections.abc import Sequence

from optimizer.interruption import check_in, is_stopped
from optimizer.lines.search.context import SearchContext
from optimizer.lines.search.lines import Change, SearchLine
from optimizer.lines.search.scoring import SAMPLES
from optimizer.lines.search.tasks import SearchRound, TaskResult, Yield
from optimizer.lines.search.trial import LEAST_GAIN, Trial

# With more changes than this they are first tried all at once, as other workers wait meanwhile.
# They stand if together they keep this share of what they gained apart.
MANY_STEPS, LEAST_KEPT_SHARE = 40, 0.4
# Tried alone on other points, a change may lose this share of what it had gained, and stand.
BENEFIT_OF_DOUBT = 0.5


def merged(
    context: SearchContext, search_round: SearchRound, results: Sequence[TaskResult]
) -> list[SearchLine]:
    lines = context.lines_of(search_round.lines)
    steps = sorted((s for result in results for s in result.steps), key=lambda s: -s.gain_buses)
    if not steps:
        return lines
    changes = [Change(step.removed, tuple(context.lines_of(step.added))) for step in steps]
    draw = search_round.seed % SAMPLES
    trial = Trial(context, search_round.objective, lines, draw, sets_frequencies=False)

    if len(steps) > MANY_STEPS or is_stopped():
        least_buses = LEAST_KEPT_SHARE * sum(step.gain_buses for step in steps)
        if trial.take(_as_one(changes), 0 if is_stopped() else least_buses) is not None:
            return trial.at_best_frequencies()

    for step, change in zip(steps, changes, strict=True):
        check_in()
        if is_stopped():
            break
        allowed_buses = BENEFIT_OF_DOUBT * abs(step.gain_buses) + search_round.heat_buses
        if not trial.has_room_for(change):
            trial.confirmed()
        trial.try_change(change, -LEAST_GAIN - allowed_buses, screens=False)
    trial.confirmed()
    return trial.at_best_frequencies()


def _as_one(changes: Sequence[Change]) -> Change:
    """Two districts may have added the same line."""
    added = {line.alignment.key: line for change in changes for line in change.added}
    removed = dict.fromkeys(key for change in changes for key in change.removed)
    return Change(tuple(removed), tuple(added.values()))


def mean_yields(results: Sequence[TaskResult]) -> dict[str, Yield]:
    def mean(name: str) -> Yield:
        each = [result.yields[name] for result in results]
        gain_buses, work = sum(y.gain_buses for y in each), sum(y.work for y in each)
        return Yield(gain_buses / len(each), work / len(each))

    return {name: mean(name) for name in results[0].yields}
