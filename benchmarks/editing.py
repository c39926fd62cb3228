"""From an edit to its figures, against one plain ride: python -m benchmarks.editing"""

import os
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.timing import median_s, print_machine
from demand.errors import InputError
from optimizer.lines.edited.edits import applied, parse_edit
from optimizer.lines.edited.network import draft_of
from optimizer.lines.edited.storing import stored
from optimizer.problem.files import load_scenario, to_toml
from optimizer.problem.problem import Problem
from optimizer.scenario import parse_scenario
from reports import editor as view
from reports.units import NO_UNITS
from transit.riding.engine import ride

EXAMPLE = Path(__file__).parents[1] / "examples" / "today.toml"
LINES_TRIED = 8
ASIDE_DEG = np.array([0.003, 0.003])


def madison(folder, scratch):
    files = Path(folder) / "madison"
    document = {
        "demand": {
            "flows": str(files / "commutes.csv"),
            "zones": str(files / "tracts.zip"),
            "scale": 0.04,
        },
        "city": {
            "feeds": [str(files / "mmt_gtfs.zip")],
            "streets": str(files / "Street_Centerlines_and_Pavement_Data-shp.zip"),
            "date": "2014-10-15",
        },
        "parameters": {"preset": "agency"},
    }
    path = Path(scratch) / "madison.toml"
    path.write_text(to_toml(document))
    return path


def edits_of(route, stops):
    points = stops.points[route.main_pattern.stops]
    middle = points[len(points) // 2]
    line = {"line": route.id}
    return {
        "drag": line | {"at": middle.tolist(), "to": (middle + ASIDE_DEG).tolist()},
        "extend": line | {"at": points[-1].tolist(), "to": (points[-1] + ASIDE_DEG).tolist()},
        "remove-stop": line | {"at": middle.tolist()},
        "draw": {"points": [points[0].tolist(), middle.tolist(), points[-1].tolist()]},
    }


def to_figures(problem, edit):
    """All that the server does for one edit, but HTTP and the database."""
    draft = applied(parse_edit(edit), draft_of(problem.peak_hour), problem)
    document = replace(problem.scenario, edited=stored(draft)).as_document()
    edited = replace(problem, scenario=parse_scenario(document))
    return view.figures_view(edited, draft_of(edited.peak_hour), {}, NO_UNITS)


def measure(name, path):
    loaded = load_scenario(path)
    problem = Problem(
        loaded.scenario.changed("network", method="edited"), loaded.flows, loaded.city
    )
    today, rules = problem.busiest_period.today.network, problem.scenario.riding_rules
    view.figures_view(problem, draft_of(problem.peak_hour), {}, NO_UNITS)
    ride_s, _ = median_s(lambda: ride(today, problem.busiest_period.market, rules))
    print(f"{name}: one plain ride takes {ride_s:.3f} s")

    seconds = {}
    for route in today.routes[:LINES_TRIED]:
        for action, edit in edits_of(route, today.stops).items():
            try:
                # Once each, since the roads remember the hops that they have found.
                taken_s, _ = median_s(partial(to_figures, problem, edit | {"action": action}), 1e-9)
            except InputError:
                continue
            seconds.setdefault(action, []).append(taken_s)
    for action, own in seconds.items():
        usual_s = np.median(own)
        print(
            f"  {action:12}{usual_s:6.2f} s, {usual_s / ride_s:4.1f}× the ride; "
            f"the slowest of {len(own)} takes {max(own):.2f} s"
        )


if __name__ == "__main__":
    print_machine()
    measure("The example city (synthetic)", EXAMPLE)
    if data := os.environ.get("GRIDWRIGHT_SAMPLE_DATA"):
        with tempfile.TemporaryDirectory() as place:
            measure("Madison", madison(data, place))
    else:
        print("Madison is skipped: set GRIDWRIGHT_SAMPLE_DATA.")
