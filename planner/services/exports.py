"""A run's files, written while somebody waits for the download."""

from optimizer.scenario import parse_scenario
from planner.models import Run
from planner.services import drawing
from reports.exports import export


def of_run(run: Run, name: str) -> bytes:
    about = {"Run": run.name, "City": run.dataset.city.name, "Demand": run.dataset.name}
    if label := run.demand_label:
        about["Demand"] += f" ({label})"
    return export(name, drawing.result_of(run), parse_scenario(drawing.inputs_of(run)), about)
