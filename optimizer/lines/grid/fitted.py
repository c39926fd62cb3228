"""The grid that a search settled on."""

from dataclasses import dataclass

from optimizer.grid.drawing.layout import Layout
from optimizer.headways.gains import Outcome
from optimizer.headways.tuning import Tuned
from transit.running import Usage


@dataclass(frozen=True, eq=False)
class Fitted:
    """The grid's own routes are the first `lines` of the network's.

    Where no network keeps to all the limits, this is the one that comes nearest. `leanest` is then
    what the leanest network takes that keeps to all but the caps, if there is one.
    """

    outcome: Outcome
    lines: int
    problems: list[str]
    leanest: Usage | None = None
    lines_left_out: int = 0
    tuned: Tuned | None = None
    # Only by the nearest-stop rules, which ride a layout and not a network.
    layout: Layout | None = None
