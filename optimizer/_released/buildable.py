"""The model's least cap counts fractions of buses. Find one that actual lines can keep to."""

import math

from optimizer.grid.conflicts import Conflict
from optimizer.grid.drawing.build import CAPS, CannotBuildError, build
from optimizer.grid.preparation import GridDemand
from optimizer.grid.solve import solve
from optimizer.scenario import Scenario

MAX_ROUNDS = 4


def buildable_caps(
    conflicts: list[Conflict], ground: GridDemand, scenario: Scenario
) -> dict[str, float]:
    """Caps that were tried and work. Empty if the nearest ones do already, or none was found."""
    nearest = {name: c.nearest[name] for c in conflicts for name in CAPS if name in c.nearest}
    caps, scenario = nearest, scenario.changed("network", solver="gp")
    for _ in range(MAX_ROUNDS if nearest else 0):
        eased = scenario.changed("limits", **caps)
        solution = solve(ground.profiles, eased)
        if solution.design is None or solution.cost is None:
            break
        try:
            network = build(solution.design, solution.cost, ground, eased)
        except CannotBuildError:
            caps = {name: math.ceil(1.1 * value) for name, value in caps.items()}
            continue
        if not (over := network.broken.keys() & {*CAPS}):
            return {} if caps == nearest else caps
        caps = caps | {name: math.ceil(network.used[name]) for name in over}
    return {}
