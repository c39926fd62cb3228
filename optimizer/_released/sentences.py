"""Released functions that gave sentences with their answers, and the constants for those."""

from dataclasses import replace

import shapely

from demand.flows import Flows
from optimizer.assess.notices.inputs import area_notices, grid_demand_notices
from optimizer.grid import conflicts, preparation
from optimizer.grid import solve as solving
from optimizer.grid.conflicts import Conflict
from optimizer.grid.profiles import Profiles
from optimizer.grid.program import Program
from optimizer.headways import prices
from optimizer.result import schema
from optimizer.scenario import Scenario
from reports.notices import Reader, text_of
from reports.notices.limits import conflict_text, gain_label

READER = Reader(knows_keys=True)
STEPS = {limit: (step, gain_label(limit, step, READER)) for limit, step in prices.STEPS.items()}
CAP_WORDS = {
    "max_fleet": ("The fleet cap", "{:,.0f} buses"),
    "max_cost_per_hr": ("The budget", "{:,.0f} per hour"),
}
BROKEN_WORDS = {
    "vehicle_capacity": "the fullest bus carries {:,.0f} riders",
    "max_fleet": "the lines take {:,.0f} whole buses",
    "max_cost_per_hr": "whole buses cost {:,.0f} per hour",
    "min_spacing_km": "two lines are {:.2f} km apart",
    "max_spacing_km": "two lines are {:.2f} km apart",
}


def _with_message(conflict: Conflict) -> Conflict:
    typed = schema.Conflict(limits=conflict.limits, nearest=conflict.nearest, cap=conflict.cap)
    return replace(conflict, message=conflict_text(typed, READER))


def find_conflicts(program: Program, vehicle_capacity: float) -> list[Conflict]:
    return [*map(_with_message, conflicts.find_conflicts(program, vehicle_capacity))]


def solve(profiles: Profiles, scenario: Scenario) -> solving.Solution:
    solution = solving.solve(profiles, scenario)
    found = [*map(_with_message, solution.conflicts)]
    message = solution.message or " ".join(conflict.message for conflict in found)
    return replace(solution, conflicts=found, message=message)


def with_warnings(demand: preparation.GridDemand, scenario: Scenario) -> preparation.GridDemand:
    notices = area_notices(demand.site, scenario.area) + grid_demand_notices(demand.profiles)
    return replace(demand, warnings=[text_of(notice, READER) for notice in notices])


def prepare(
    scenario: Scenario, flows: Flows | None, usual_outline: shapely.Geometry | None = None
) -> preparation.GridDemand:
    return with_warnings(preparation.prepare(scenario, flows, usual_outline), scenario)
