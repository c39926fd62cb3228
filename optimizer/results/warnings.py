"""What a planner should know about the demand and today's network, whatever the method."""

import re

from optimizer.case import Case
from optimizer.grid.preparation import area_warnings, lost_trips
from optimizer.results.schema import Built

NAMES_LISTED = 5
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
    capacity = case.scenario.parameters.vehicle_capacity
    full = [line for line in today.lines if line.mode == "bus" and line.peak_load > capacity]
    if full:
        full.sort(key=lambda line: -line.peak_load)
        warnings.append(
            f"In the model, {len(full)} of today's routes carry more than {capacity:g} riders on a "
            f"bus: {listed([f'{line.name} ({line.peak_load:,.0f})' for line in full])}. If they do "
            "not in life, the demand's scale may be too high."
        )
    return warnings


def is_large_loss(warning: str) -> bool:
    """Whether it tells of so many trips left out that the answer is about a different city."""
    found = re.search(r"trips an hour \((\d+\.\d)%\)", warning)
    return bool(found and float(found[1]) >= LARGE_LOSS_PERCENT)
