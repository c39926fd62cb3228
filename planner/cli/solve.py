import sys
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from optimizer import plan
from optimizer.grid.paper_study import parse_solvers
from optimizer.notices import remarks
from optimizer.problem.files import Loaded, load_scenario, with_paths_from
from optimizer.problem.problem import Problem
from optimizer.result.schema import PlanChange, Result, RouteChange
from optimizer.scenario import Scenario
from planner.cli import DONE, NO_DESIGN
from planner.cli.board_summary import board_lines
from planner.cli.counts import rider_lines
from planner.cli.output import print_json, print_lines, warn
from planner.cli.people import people_lines
from reports import equity, saving
from reports import search as search_words
from reports import week as weekly
from reports.exports import ALL_EXPORTS, gtfs
from reports.exports.week import headway_rows
from reports.figures import (
    FIGURES,
    HEADLINES,
    certificate,
    figure_rows,
    rows_against_today,
    verdict_against_today,
)
from reports.notices import Reader, worded
from reports.notices.limits import gain_sentence
from reports.units import Units

COLUMNS = ("built", "today", "change", "model")


def solve(options: Namespace) -> int:
    solvers = parse_solvers([options.solver] if options.solver else [])
    loaded = load_scenario(options.scenario)
    scenario = loaded.scenario.changed("network", solver=solvers[0]) if solvers else loaded.scenario
    result = solved(replace(loaded, scenario=scenario), options.scenario, options.out)
    return printed(result, scenario, options)


def solved(loaded: Loaded, source: Path, folder: Path | None) -> Result:
    """Its warnings are printed, and its files written if there is a folder for them."""
    result = _solved(loaded.problem().turned())
    result = result.with_notices(remarks(loaded.warnings), [])
    result = worded(result, Reader.of_file(loaded.scenario))
    warn(result.warnings)
    if folder:
        _write(folder, result, loaded.scenario, source)
    return result


def printed(result: Result, scenario: Scenario, options: Namespace) -> int:
    if options.json:
        warn(filter(None, [result.message]))
        print_json(result.document())
    else:
        print_lines(_summary(result, scenario))
    return DONE if result.is_answered else NO_DESIGN


def _solved(problem: Problem) -> Result:
    if not problem.scenario.method.works_in_rounds:
        return plan.solve(problem)
    # This loads the compiler and the router, which the other methods need not wait for.
    from planner.cli.searching import attended

    with attended():
        return plan.solve(problem)


def _write(folder: Path, result: Result, scenario: Scenario, source: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    # The copy is to work from where it lies, whatever folder the original's paths start in.
    scenario, inputs = with_paths_from(source.parent, scenario)
    for name, export in ALL_EXPORTS.items():
        path = folder / name
        if path.exists() and any(path.samefile(own) for own in [source, *inputs]):
            warn([f"{name} is skipped: it would overwrite an input of this scenario."])
        elif export.is_empty(result):
            if path.exists():
                warn([f"{name} is from an earlier run: this one has nothing to put in it."])
        elif obstacle := export.obstacle(result):
            # An earlier run's file would pass for this run's.
            stale = " The one already there is from an earlier run." if path.exists() else ""
            warn([f"{name} is skipped: {obstacle}.{stale}"])
        else:
            path.write_bytes(export.write(result, scenario))
            if name == "gtfs.zip" and not gtfs.stated_time_zone(result, scenario):
                zone = gtfs.time_zone(result, scenario)
                warn([f"gtfs.zip assumes the time zone {zone}. Set time_zone in [timetable]."])
    print(f"Wrote to {folder}", file=sys.stderr)


def _summary(result: Result, scenario: Scenario) -> Iterator[str]:
    if not result.is_answered:
        yield f"No design ({result.status}). {result.message}"
        yield from board_lines(result, Units.of(scenario.as_document()))
        return
    yield from result.built.problems if result.built else ()
    notes = [weekly.week_verdict(result), verdict_against_today(result)]
    if sources := saving.source_rows(result):
        parts = ", ".join(f"{row['label'].lower()} {row['points']}" for row in sources)
        notes.append(f"The saving, in points: {parts}.")
    notes += [
        *saving.running_time_notes(result),
        *search_words.search_notes(result),
        certificate(result),
    ]
    yield from filter(None, notes)
    if result.feed:
        yield f"Today is {result.feed.date}, {result.feed.hours}."
    area, demand = result.area, result.demand
    if result.design:
        yield (
            f"{area.width_km:g} x {area.height_km:g} km in {area.cell_km:g} km cells, turned "
            f"{area.rotation_deg:g} degrees; solved by {result.solver} in "
            f"{1000 * result.seconds:,.1f} ms."
        )
    counts = (
        f"{getattr(demand, f'{name}_trips_per_hour'):,.0f} {name}"
        for name in ("riding", "walked", "outside", "unserved")
    )
    yield f"{demand.trips_per_hour:,.0f} trips an hour: {', '.join(counts)}."
    if result.week:
        yield from _week(result, Units.of(scenario.as_document()))
    yield from _table(figure_rows(FIGURES, result, scenario.as_document()))
    if result.against_today and not scenario.rides_by_choice:
        yield from ("", "Both ridden by choice:")
        yield from _table(rows_against_today(HEADLINES, result, Units.of(scenario.as_document())))
    if result.against_today and result.against_today.retimed_routes:
        yield from _retimed_routes(result.against_today.retimed_routes)
    if result.changes:
        yield from _changes(result.changes)
    yield from board_lines(result, Units.of(scenario.as_document()))
    yield from rider_lines(result, Units.of(scenario.as_document()))
    yield from people_lines(result, Units.of(scenario.as_document()))
    if result.equity:
        yield from (*equity.findings(result.equity), equity.NO_FINDING)
    if result.prices:
        yield ""
        yield from (gain_sentence(gain, Units.of(scenario.as_document())) for gain in result.prices)


def _week(result: Result, units: Units) -> Iterator[str]:
    yield from ("", "The week:")
    yield from _table(weekly.week_rows(result, units))
    yield from ("", "Minutes between buses:")
    for name, *cells in (row[: 1 + len(result.periods)] for row in headway_rows(result)):
        texts = (f"{own:g}" if isinstance(own, float) else str(own or "-") for own in cells)
        yield f"{str(name)[:16]:16}" + "".join(f"{text[:13]:>14}" for text in texts)
    if any(period.is_assumed for period in result.periods):
        yield weekly.ASSUMED
    yield from ("", f"{result.period_name}, the busiest period:")


def _changes(changes: list[PlanChange]) -> Iterator[str]:
    yield from ("", f"What changes. {search_words.NO_SUM}")
    for number, change in enumerate(changes, 1):
        yield f"{number:3}. {change.text}"
        yield f"     {search_words.worth(change)} {search_words.losers(change)}"


def _retimed_routes(changes: list[RouteChange]) -> Iterator[str]:
    yield ""
    yield f"{'Route':16}{'minutes between buses':>24}{'buses':>12}{'minutes saved':>16}"
    for change in changes:
        headways = f"{change.headway_min_today:.3g} -> {change.headway_min:.3g}"
        buses = f"{change.buses_today} -> {change.buses}"
        yield f"{change.name[:16]:16}{headways:>24}{buses:>12}{60 * change.saves_hr:>16,.0f}"


def _table(rows: list[dict[str, str]]) -> Iterator[str]:
    columns = [name for name in COLUMNS if any(row.get(name) for row in rows)]
    yield ""
    yield f"{'':36}" + "".join(f"{name:>12}" for name in columns)
    for row in rows:
        cells = "".join(f"{row[name]:>12}" for name in columns)
        yield f"{row['label']:36}{cells}  {row['unit']}".rstrip()
