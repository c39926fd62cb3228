"""Draw one feed's routes through their stops on another's roads. A benchmark uses it too."""

from dataclasses import dataclass

import numpy as np

from demand.errors import InputError
from optimizer.lines.edited.edits import MOST_POINTS, applied, parse_edit
from optimizer.lines.edited.network import draft_of
from transit.network import Pattern


@dataclass(frozen=True)
class Drawn:
    name: str
    real: Pattern
    drawn: Pattern

    @property
    def longer_share(self):
        return self.drawn.length_km / self.real.length_km - 1

    @property
    def quicker_share(self):
        paces = [pattern.run_min / pattern.length_km for pattern in (self.drawn, self.real)]
        return 1 - paces[0] / paces[1]


def drawn_through_stops(problem, network):
    """Each route's main pattern, and why any could not be drawn."""
    draft, found, refused = draft_of(problem.peak_hour), [], []
    for route in network.routes:
        real = route.main_pattern
        calls = np.unique(np.linspace(0, len(real.stops) - 1, MOST_POINTS).round().astype(int))
        points = network.stops.points[real.stops[calls]].tolist()
        try:
            changed = applied(parse_edit({"action": "draw", "points": points}), draft, problem)
        except InputError as error:
            refused.append(f"{route.name}: {error}")
        else:
            found.append(Drawn(route.name, real, changed.lines[-1].route.patterns[0]))
    return found, refused
