"""Compare two to four runs, and make the usual pairs."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction

from demand.errors import InputError
from demand.patterns import pattern_flows
from optimizer.journeys import Ridden, time_changes
from optimizer.results.compare import comparability_warnings, differing_inputs, results_table
from optimizer.scenario import parse_scenario
from optimizer.scenario.sections import BASELINES, KINDS
from planner import access
from planner.models import Comparison, Run, User
from planner.models.plans import MAX_NAME
from planner.services import drawing, runs
from planner.services.imports import load_flows

PAIR_KINDS = ("grids", "baselines")
MOST_RUNS = 4


def parse_ids(values: Sequence[str]) -> list[int]:
    """From runs=1,2 or runs=1&runs=2."""
    words = ",".join(values).replace(",", " ").split()
    if not all(word.isdecimal() and len(word) <= 18 for word in words):
        raise InputError("Name the runs by their numbers, like runs=3,7.")
    return [int(word) for word in words]


def chosen_runs(user: User, ids: Sequence[int]) -> list[Run]:
    if not 2 <= len({*ids}) == len(ids) <= MOST_RUNS:
        raise InputError(f"Choose two to {MOST_RUNS} different runs to compare.")
    return [access.get(user, Run, pk) for pk in ids]


def visible_runs(user: User, comparison: Comparison) -> list[Run]:
    found = access.allowed(user, Run).in_bulk(comparison.run_ids)
    return [found[pk] for pk in comparison.run_ids if pk in found]


def save(user: User, name: str, ids: Sequence[int]) -> Comparison:
    chosen_runs(user, ids)
    access.require_planner(user)
    return Comparison.objects.create(owner=user, name=name[:MAX_NAME], run_ids=list(ids))


@transaction.atomic
def make_pair(user: User, run: Run, kind: str) -> Comparison:
    """The run beside its other grid, or the optimum beside the baselines."""
    key, values, title = (
        ("kind", KINDS, "heterogeneous against homogeneous")
        if kind == "grids"
        else ("solver", ("gp", *BASELINES), "the optimum against the baselines")
    )
    members = [
        run
        if run.inputs["network"][key] == value
        else runs.variant(run, f" ({value})", **{key: value})
        for value in values
    ]
    runs.start(user, [member for member in members if member is not run])
    return save(user, f"{run}: {title}", [member.pk for member in members])


def _demand_name(run: Run) -> str:
    version = f", version {run.version.number}" if run.version else ""
    return f"{run.dataset.city}: {run.dataset}{version}"


def compare(members: Sequence[Run]) -> dict[str, Any]:
    """Differences are from the first run. Runs that have no lines are named and left out."""
    shown = [run for run in members if run.result and run.result["built"]]
    results: list[Any] = [run.result for run in shown]
    inputs = [run.inputs for run in shown]
    demands = [_demand_name(run) for run in shown]
    same_demand = len({(run.dataset_id, run.version_id) for run in shown}) == 1
    differing = [] if same_demand or not shown else [{"label": "Demand", "values": demands}]
    return {
        "finished": all(run.is_finished for run in members),
        "runs": [{"name": run.name, "drawing": drawing.of_run(run)} for run in shown],
        "left_out": [
            {"name": run.name, "status": run.status, "message": run.message}
            for run in members
            if run not in shown
        ],
        "results": results_table(results),
        "inputs": differing + differing_inputs(inputs),
        "warnings": comparability_warnings(results, inputs, same_demand or not shown),
        "time_changes": _time_changes(shown) if len(shown) == 2 and same_demand else None,
    }


def _time_changes(pair: list[Run]) -> dict[str, Any] | None:
    stored: list[Any] = [
        (run.result, parse_scenario(run.inputs).parameters, run.ground) for run in pair
    ]
    before, after = (Ridden(*parts) for parts in stored)
    flows = load_flows(pair[0].version_id)
    if flows is None:
        # A pattern is stretched to its area, so on another area it is other trips.
        sides = [(area.width_km, area.height_km) for area in (before.area, after.area)]
        if sides[0] != sides[1]:
            return None
        flows = pattern_flows(pair[0].dataset.pattern, 1.0, before.area)
    return time_changes(flows, before, after)
