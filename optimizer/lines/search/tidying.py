"""Last looks at every line in turn, which a search by chance may never have got round to."""

import numpy as np

from optimizer.interruption import check_in, is_stopped
from optimizer.lines.search.context import SearchContext
from optimizer.lines.search.directions import far_apart_km, rejoinings, shortenings
from optimizer.lines.search.lines import Change, SearchLine
from optimizer.lines.search.trial import LEAST_GAIN, Trial
from optimizer.problem.objective import Objective

MOST_DOUBTED = 20
# To bring a line's directions together may lose riders as much as this share of all the buses.
MOST_LOST_SHARE = 0.01


def without_weak_lines(
    context: SearchContext, objective: Objective, lines: list[SearchLine], draw: int
) -> list[SearchLine]:
    trial = Trial(context, objective, lines, draw)
    ride = trial.ride
    strength = ride.waiting_hr / (trial.pricing.departure_hr(ride.lines) * ride.per_hr + 1e-12)
    for line in (ride.lines[number] for number in np.argsort(strength, kind="stable")):
        check_in()
        if not (line.alignment.today or line.replaces or is_stopped()):
            trial.try_change(Change((line.alignment.key,), ()), LEAST_GAIN, screens=False)
    trial.confirmed(0 if is_stopped() else MOST_DOUBTED)
    return trial.lines


def with_directions_together(
    context: SearchContext, objective: Objective, lines: list[SearchLine]
) -> list[SearchLine]:
    """Each parted line is mended in the way that costs riders least, unless all cost too much."""
    if not (parted := [line for line in lines if far_apart_km(context, line)]) or is_stopped():
        return lines
    trial = Trial(context, objective, lines, draw=0)
    most_loss_buses = MOST_LOST_SHARE * trial.pricing.buses
    for line in parted:
        check_in()
        changes = [*rejoinings(context, line), *shortenings(context, line)]
        changes += [] if line.replaces else [Change((line.alignment.key,), ())]
        if changes and not is_stopped():
            trial.take(max(changes, key=trial.gain_buses), -most_loss_buses)
    return trial.lines
