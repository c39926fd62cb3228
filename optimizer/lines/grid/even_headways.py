"""Settle an even grid's two headways by riding their neighbours on the menu.

One step moves a whole axis, and so many riders then change lines that the loads before it tell
little about the loads after. Each pair is ridden once, whatever the caps.
"""

import itertools
from functools import lru_cache

import numpy as np

from optimizer.assess.assessment import Assessment, Outcome
from optimizer.headways.variables import with_departures
from optimizer.lines.grid.candidates import Candidate, GridInputs
from optimizer.problem.objective import Objective

MAX_STEPS = 8

# For each variable, the number of its option.
Choice = tuple[int, ...]


def stepped(
    inputs: GridInputs, candidate: Candidate, start: Assessment, objective: Objective
) -> Assessment:
    """To the best neighbour, for as long as there is a better one."""
    choice, best = _choice_of(candidate, start), start
    for _ in range(MAX_STEPS):
        tried = {
            near: Assessment.of(_ridden(inputs, candidate, near), objective)
            for near in _neighbours(candidate, choice)
        }
        choice = min(tried, key=lambda near: tried[near].rank, default=choice)
        if not tried or tried[choice].rank >= best.rank:
            break
        best = tried[choice]
    return best


def _choice_of(candidate: Candidate, assessment: Assessment) -> Choice:
    routes = assessment.network.routes
    return tuple(
        int(np.abs(variable.per_hr - 60 / routes[variable.routes[0]].headway_min).argmin())
        for variable in candidate.variables
    )


def _neighbours(candidate: Candidate, choice: Choice) -> list[Choice]:
    near = (
        range(max(option - 1, 0), min(option + 2, len(variable.per_hr)))
        for variable, option in zip(candidate.variables, choice, strict=True)
    )
    return [other for other in itertools.product(*near) if other != choice]


@lru_cache(maxsize=256)
def _ridden(inputs: GridInputs, candidate: Candidate, choice: Choice) -> Outcome:
    variables = candidate.variables
    departures = [
        variable.departures[option] for variable, option in zip(variables, choice, strict=True)
    ]
    network = with_departures(candidate.assessment.network, variables, departures)
    return inputs.reporting().outcome(network).without_trip_times()
