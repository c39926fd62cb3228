"""Run the study's cases."""

import itertools
from collections.abc import Sequence
from typing import Any

from demand.errors import InputError
from demand.patterns import PATTERNS
from demand.settings import settings_of
from optimizer.grid.preparation import prepare
from optimizer.grid.solve import solve
from optimizer.scenario import Scenario
from optimizer.scenario.sections import BASELINES, KINDS, Demand, NetworkSettings, Parameters

TRIPS_PER_HOUR = (5_000, 10_000, 50_000, 100_000)
VALUES_OF_TIME = (25, 20, 5)
DEFAULT_SOLVERS = ("gp", *BASELINES)
# A part is one pattern at one demand: the unit that is handed to a core or a worker.
PARTS = tuple(itertools.product(PATTERNS, TRIPS_PER_HOUR))

Row = dict[str, Any]


def parse_solvers(names: Sequence[str]) -> list[str]:
    try:
        return list(dict.fromkeys(map(settings_of(NetworkSettings)["solver"].clean, names)))
    except ValueError as error:
        raise InputError(f"A solver {error}") from None


def run_part(pattern: str, trips_per_hour: int, solvers: Sequence[str]) -> list[Row]:
    demand = Demand(pattern=pattern, trips_per_hour=trips_per_hour)
    profiles = prepare(Scenario(demand), None).profiles
    rows = []
    for value_of_time, kind, solver in itertools.product(VALUES_OF_TIME, KINDS, solvers):
        parameters = Parameters(value_of_time_per_hr=value_of_time)
        solution = solve(
            profiles, Scenario(network=NetworkSettings(kind, solver), parameters=parameters)
        )
        cost = solution.cost
        rows.append(
            {
                "pattern": pattern,
                "trips_per_hour": trips_per_hour,
                "value_of_time_per_hr": value_of_time,
                "kind": kind,
                "solver": solver,
                "status": solution.status,
                "total_cost_hr": cost and cost.total_cost_hr,
                "lower_bound_hr": solution.lower_bound_hr,
                "seconds": solution.seconds,
                **(vars(cost.passengers) if cost else {}),
                "message": solution.message,
            }
        )
    return rows
