"""Which of today's routes gain and lose buses in a plan, and what each change is worth."""

import numpy as np

from optimizer.problem.period import PeriodProblem
from optimizer.result.schema import RouteChange
from transit.evaluation import pattern_numbers
from transit.network import Network
from transit.ridership import Ridership
from transit.running import whole_buses


def retimed_routes(
    period: PeriodProblem, plan: Network, before: Ridership, after: Ridership
) -> list[RouteChange]:
    """Empty unless the plan has just today's patterns. The parts add up to the whole saving.

    A change is worth the mean of its slopes before and after, times its size. What that leaves
    over, as changes help or hinder each other, is shared out in proportion.
    """
    today = period.todays_network
    if not period.scenario.method.only_sets_headways or len(plan.routes) != len(today.routes):
        return []
    if before.gain_min is None or after.gain_min is None or not today.routes:
        return []
    growth = np.log([p.departures_per_hr for p in plan.patterns]) - np.log(
        [p.departures_per_hr for p in today.patterns]
    )
    by_pattern_hr = (before.gain_min + after.gain_min) / 2 * growth / 60
    saves_hr = np.array([by_pattern_hr[patterns].sum() for patterns in pattern_numbers(today)])
    left_over_hr = (before.weighted_min - after.weighted_min) / 60 - saves_hr.sum()
    saves_hr += left_over_hr * np.abs(saves_hr) / (np.abs(saves_hr).sum() or 1)

    usage_of = period.usage_model.of_route
    changes = [
        RouteChange(
            id=old.id,
            name=old.name,
            headway_min_today=old.headway_min,
            headway_min=new.headway_min,
            buses_today=whole_buses(usage_of(old).fleet),
            buses=whole_buses(usage_of(new).fleet),
            saves_hr=saved_hr,
        )
        for old, new, saved_hr, patterns in zip(
            today.routes, plan.routes, saves_hr, pattern_numbers(today), strict=True
        )
        if np.abs(growth[patterns]).max() > 1e-6
    ]
    return sorted(changes, key=lambda change: -change.saves_hr)
