"""Set runs side by side, with all their networks ridden alike."""

from collections.abc import Sequence
from typing import Any

from optimizer import __version__
from optimizer.interruption import check_in
from optimizer.result.schema import Result
from optimizer.scenario import parse_scenario
from planner.models import DatasetVersion, Run
from planner.services import drawing, payloads, runs
from planner.services.input_rows import differing_rows
from reports.alike import RiddenAlike, obstacle_to_riding_alike, ride_alike
from reports.board import concept_points
from reports.compare import comparability_warnings, figures_table, has_comparable_years
from reports.figures import FIGURES, trip_cost_parts, values_of
from reports.forecast import compared_forecasts
from reports.notices import worded
from reports.units import NO_UNITS, Units
from reports.week import compared_weeks

LETTERS = "ABCD"
WITHOUT_TODAY: dict[str, Any] = {
    "today": None,
    "against_today": None,
    "periods": [],
    "people": None,
    "actions": None,
    "phases": [],
}


def compare(members: Sequence[Run]) -> dict[str, Any]:
    """Differences are from the first run. Runs that have no lines are named and left out."""
    shown = [run for run in members if run.is_finished and run.result and run.result["built"]]
    results = [worded(drawing.result_of(run), drawing.reader_of(run)) for run in shown]
    inputs = [drawing.inputs_of(run) for run in shown]
    units = Units.of(inputs[0]) if inputs else NO_UNITS
    same_demand = len({(run.dataset_id, run.version_id) for run in shown}) <= 1
    demands = [] if same_demand else [{"label": "Demand", "values": [*map(_demand_name, shown)]}]

    # A feed's market is the land that today's buses reach, where every side can be judged fairly.
    common = next((number for number, result in enumerate(results) if result.today), 0)
    obstacle = _obstacle(shown, results)
    alike = None if obstacle or len(shown) < 2 else _ridden_alike(shown, results, common)
    figures = alike.figures if alike else [result.built for result in results if result.built]
    ridden_as = LETTERS[common] if alike else None
    warnings = comparability_warnings(results, inputs, same_demand, ridden_as)
    if obstacle:
        warnings.append(
            f"The runs cannot be ridden alike, as {obstacle}. Each has its own figures."
        )
    compared = FIGURES
    if not has_comparable_years(results):
        compared = tuple(figure for figure in FIGURES if figure.key != "cost_per_year")
    return {
        "finished": all(run.is_finished for run in members),
        "runs": [
            {
                "name": run.name,
                "drawing": drawing.of_run(run, result.model_copy(update=WITHOUT_TODAY)),
                "cost_per_trip_min": trip_cost_parts(side),
                "problems": result.built.problems if result.built else [],
            }
            for run, result, side in zip(shown, results, figures, strict=True)
        ],
        "left_out": [
            {
                "name": run.name,
                "status": run.status,
                "standing": run.standing,
                "message": run.message,
            }
            for run in members
            if run not in shown
        ],
        "ridden_as": ridden_as,
        "results": figures_table([values_of(side) for side in figures], units, compared)
        + compared_weeks(results, units)
        + compared_forecasts(results, units),
        "concepts": concept_points(dict(zip(LETTERS, results, strict=False))),
        "inputs": demands + differing_rows(inputs),
        "warnings": warnings,
        "time_changes": alike.changes.model_dump() if alike and alike.changes else None,
    }


def _demand_name(run: Run) -> str:
    numbers = DatasetVersion.objects.filter(pk=run.version_id or 0).values_list("number", flat=True)
    version = "".join(f", version {number}" for number in numbers)
    return f"{run.dataset.city}: {run.dataset}{version}"


def _obstacle(shown: list[Run], results: list[Result]) -> str | None:
    if len(shown) < 2:
        return None
    if len({run.dataset.city_id for run in shown}) > 1:
        return "they are of different cities"
    return obstacle_to_riding_alike(results)


def _ridden_alike(shown: list[Run], results: list[Result], common: int) -> RiddenAlike:
    """Runs never change, so each set is ridden once and kept with its first run."""
    name = f"alike {__version__} {' '.join(str(run.pk) for run in shown)}"
    if stored := payloads.get_json(shown[0].pk, name):
        return RiddenAlike.model_validate(stored)
    sides = [
        (result, parse_scenario(run.inputs)) for run, result in zip(shown, results, strict=True)
    ]
    problem = runs.problem_of(shown[common])
    # The rotation that the run found settles its area, and need not be searched for again.
    problem = problem.changed("area", rotation_deg=results[common].area.rotation_deg)
    check_in()
    alike = ride_alike(problem.busiest_period, sides)
    payloads.put_json(shown[0].pk, name, alike.model_dump())
    return alike
