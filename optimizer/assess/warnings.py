"""What a planner should know about the demand and today's network, whatever the method."""

import math
import re

from optimizer.assess.assessor import whole_riders_over
from optimizer.case import Case
from optimizer.grid.preparation import area_warnings, lost_trips
from optimizer.result.schema import Built
from transit.observed import Fit

NAMES_LISTED = 5
NOTABLE_SHARE, UNDERCOUNT = 0.02, 2
LARGE_LOSS_PERCENT = 10


def listed(names: list[str]) -> str:
    more = f" and {len(names) - NAMES_LISTED} more" if len(names) > NAMES_LISTED else ""
    return ", ".join(names[:NAMES_LISTED]) + more


def demand_warnings(case: Case) -> list[str]:
    if not case.scenario.rides_by_choice:
        return list(case.grid_demand.warnings)
    warnings, market = area_warnings(case.site, case.scenario.area), case.market
    if market.outside_trips:
        by_stops = case.site.boundary is not None and case.site.boundary == case.usual_outline
        where = "beyond a walk of today's stops" if by_stops else "outside the outline"
        why = f"have an end {where}, and are left out of every figure"
        warnings.append(lost_trips(market.outside_trips, market.outside_trips + market.total, why))
    return warnings


def today_warnings(case: Case, today: Built) -> list[str]:
    warnings = list(case.required_today().warnings)
    warnings += case.city.boardings.warnings if case.city.boardings else []
    capacity = case.scenario.parameters.vehicle_capacity
    full = [line for line in today.lines if line.mode == "bus" and line.peak_load > capacity]
    if full:
        full.sort(key=lambda line: -line.peak_load)
        loads = [
            f"{whole_riders_over(line.peak_load, capacity):,} on route {line.name}" for line in full
        ]
        warnings.append(
            f"In the model, buses carry more than {capacity:g} riders on {len(full)} of today's "
            f"routes: {listed(loads)}. If they do not in life, the demand's scale may be too high."
        )
    return warnings


def is_large_loss(warning: str) -> bool:
    """Whether it tells of so many trips left out that the answer is about a different city."""
    found = re.search(r"trips an hour \((\d+\.\d)%\)", warning)
    return bool(found and float(found[1]) >= LARGE_LOSS_PERCENT)


def observed_warnings(fit: Fit | None, built: Built | None, today: Built | None) -> list[str]:
    """Of routes that lose service only because the demand lacks the people who ride them."""
    if not (fit and built and today):
        return []
    planned = {line.name: line.headway_min for line in built.lines}
    thinned = {x.name for x in today.lines if planned.get(x.name, math.inf) > x.headway_min}
    missed = [
        f"{route.name} ({route.observed_share:.0%} of counted boardings, "
        f"{route.modelled_share:.0%} of modelled)"
        for route in fit.routes
        if route.name in thinned
        and route.observed_share > max(NOTABLE_SHARE, UNDERCOUNT * route.modelled_share)
    ]
    if not missed or any(line.axis for line in built.lines):
        return []
    return [
        f"Service is cut on routes that carry far more riders in life than in the model: "
        f"{listed(missed)}. The demand may lack their riders, such as students. Try locking them."
    ]
