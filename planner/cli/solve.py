import sys
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from optimizer.exports import EXPORTS, gtfs
from optimizer.grid.study.cases import parse_solvers
from optimizer.plan import Result, make_plan
from optimizer.results.figures import FIGURES, certificate, figure_rows
from optimizer.scenario import Scenario
from optimizer.scenario.files import load_scenario
from planner.cli import DONE, NO_DESIGN
from planner.cli.output import print_json, print_lines, warn


def solve(options: Namespace) -> int:
    solvers = parse_solvers([options.solver] if options.solver else [])
    loaded = load_scenario(options.scenario)
    scenario = loaded.scenario.changed("network", solver=solvers[0]) if solvers else loaded.scenario
    result = make_plan(scenario, loaded.flows).result
    result["warnings"] = loaded.warnings + result["warnings"]
    warn(result["warnings"])
    if options.out:
        _write(options.out, result, scenario, options.scenario)
    if options.json:
        warn(filter(None, [result["message"]]))
        print_json(result)
    else:
        print_lines(_summary(result, scenario))
    return DONE if result["design"] else NO_DESIGN


def _write(folder: Path, result: Result, scenario: Scenario, source: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    # The copy is to work from where it lies, whatever folder the original's paths start in.
    files = {key: name for key in ("flows", "zones") if (name := getattr(scenario.demand, key))}
    paths = {key: str((source.parent / name).resolve()) for key, name in files.items()}
    scenario = scenario.changed("demand", **paths)
    for name, export in EXPORTS.items():
        path = folder / name
        if path.exists() and any(path.samefile(own) for own in [str(source), *paths.values()]):
            warn([f"{name} is skipped: it would overwrite an input of this scenario."])
        elif obstacle := export.obstacle(result):
            # An earlier run's file would pass for this run's.
            stale = " The one already there is from an earlier run." if path.exists() else ""
            warn([f"{name} is skipped: {obstacle}.{stale}"])
        else:
            path.write_bytes(export.write(result, scenario))
            if name == "gtfs.zip" and not scenario.timetable.time_zone:
                zone = gtfs.time_zone(result, scenario)
                warn([f"gtfs.zip assumes the time zone {zone}. Set time_zone in [timetable]."])
    print(f"Wrote to {folder}", file=sys.stderr)


def _summary(result: Result, scenario: Scenario) -> Iterator[str]:
    if not result["design"]:
        yield f"No design ({result['status']}). {result['message']}"
        return
    area, demand = result["area"], result["demand"]
    yield from result["built"]["problems"] if result["built"] else ()
    yield certificate(result)
    yield (
        f"{area['width_km']:g} x {area['height_km']:g} km in {area['cell_km']:g} km cells, turned "
        f"{area['rotation_deg']:g} degrees; solved by {result['solver']} in "
        f"{1000 * result['seconds']:,.1f} ms."
    )
    counts = (
        f"{demand[f'{name}_trips_per_hour']:,.0f} {name}"
        for name in ("riding", "walked", "outside", "unserved")
    )
    yield f"{demand['trips_per_hour']:,.0f} trips an hour: {', '.join(counts)}."
    yield ""
    yield f"{'':26}{'built':>12}{'model':>12}"
    for row in figure_rows(FIGURES, result, scenario.as_document()):
        yield f"{row['label']:26}{row['built']:>12}{row['model']:>12}  {row['unit']}".rstrip()
    if result["prices"]:
        yield ""
    for price in result["prices"]:
        yield (
            f"{price['label']} would save {price['saves_hr']:,.2f} hours of total cost per hour "
            f"({price['limit']} binds)."
        )
