"""A run's files, written while somebody waits for the download."""

from functools import partial

from optimizer.scenario import parse_scenario
from planner import apart
from planner.models import Run
from planner.services import drawing, turns
from reports.exports import export

TOO_LONG_TO = "export. Download scenario.toml, and give it to `gridwright solve --out`."


def of_run(run: Run, name: str) -> bytes:
    about = {"Run": run.name, "City": run.dataset.city.name, "Demand": run.dataset.name}
    if label := run.demand_label:
        about["Demand"] += f" ({label})"
    scenario = parse_scenario(drawing.inputs_of(run))
    with turns.limited(TOO_LONG_TO):
        write = partial(export, name, drawing.result_of(run), scenario, about)
        # The others take no longer than reading the result did, or than starting a process would.
        is_slow = name in ("lines.xlsx", "gtfs.zip") and turns.is_large([run])
        return apart.call(write) if is_slow else write()
