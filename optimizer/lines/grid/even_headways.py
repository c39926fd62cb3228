"""Settle an even grid's two headways by riding their neighbours on the menu.

One step moves a whole axis, and so many riders then change lines that the loads before it tell
little about the loads after. Each pair is ridden once, whatever the caps.
"""

import itertools
from dataclasses import replace
from functools import lru_cache

import numpy as np

from optimizer.assess.assessor import Verdict
from optimizer.headways.variables import with_departures
from optimizer.lines.grid.candidates import Candidate, Footing, without_trip_times
from optimizer.problem.objective import TOTAL_COST, Aim

MAX_STEPS = 8

# For each lever, the number of its option.
Choice = tuple[int, ...]


def stepped(footing: Footing, candidate: Candidate, start: Verdict, aim: Aim) -> Verdict:
    """To the best neighbour, for as long as there is a better one."""

    def judged(choice: Choice) -> Verdict:
        verdict = _ridden(footing, candidate, choice)
        score_hr = aim.score_hr(verdict.usage, verdict.ridership.weighted_min)
        return replace(verdict, score_hr=score_hr, over_caps=aim.over(verdict.usage))

    choice, best = _choice_of(candidate, start), start
    for _ in range(MAX_STEPS):
        tried = {own: judged(own) for own in _neighbours(candidate, choice)}
        choice = min(tried, key=lambda own: tried[own].rank, default=choice)
        if not tried or tried[choice].rank >= best.rank:
            break
        best = tried[choice]
    return best


def _choice_of(candidate: Candidate, verdict: Verdict) -> Choice:
    routes = verdict.network.routes
    return tuple(
        int(np.abs(lever.per_hr - 60 / routes[lever.routes[0]].headway_min).argmin())
        for lever in candidate.levers
    )


def _neighbours(candidate: Candidate, choice: Choice) -> list[Choice]:
    near = (
        range(max(option - 1, 0), min(option + 2, len(lever.per_hr)))
        for lever, option in zip(candidate.levers, choice, strict=True)
    )
    return [own for own in itertools.product(*near) if own != choice]


@lru_cache(maxsize=256)
def _ridden(footing: Footing, candidate: Candidate, choice: Choice) -> Verdict:
    levers = candidate.levers
    departures = [lever.departures[option] for lever, option in zip(levers, choice, strict=True)]
    network = with_departures(candidate.verdict.network, levers, departures)
    aim = Aim(TOTAL_COST, {}, footing.uncapped.parameters.value_of_time_per_hr)
    return without_trip_times(footing.reporting().judge(network, aim))
