"""The commands and the summary's lines that are about riders."""

import json
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from demand.counts.model import PER_HOUR
from demand.counts.settings import COUNT_OPTIONS, PREFIX
from demand.errors import InputError
from demand.readers.reading import File
from demand.wording import counted
from optimizer.assess.other_demand import on_other_demand
from optimizer.problem.files import load_scenario
from optimizer.result.schema import Result
from optimizer.result.upgrade import read_result
from optimizer.scenario import parse_scenario
from planner.cli import DONE
from planner.cli.output import print_json, print_lines, print_report, warn
from reports import counts, forecast
from reports.units import Units
from transit.counts.reading import read_counts
from transit.gtfs.reading import read_feeds

STOPS_LISTED = 5


def inspect_counts(options: Namespace) -> int:
    # The flags are a scenario's settings, and are checked in the same words.
    given = {name: getattr(options, name.removeprefix(PREFIX)) for name in COUNT_OPTIONS}
    settings = parse_scenario({"city": given}).city
    feeds = read_feeds([File(path, path.resolve().name) for path in options.feed])
    files = [File(path, path.resolve().name) for path in options.counts]
    report = read_counts(files, feeds, settings).report
    print_report(report, _matched(report), as_json=options.json)
    return DONE


def _matched(report: dict[str, Any]) -> Iterator[str]:
    per = "an hour" if report["per"] == PER_HOUR else "a day"
    for day, boardings in report["by_day"]:
        yield f"{day.capitalize()}: {boardings:,.0f} boardings in {per}."
    matched = f"{counted(report['routes'], 'route')} and {counted(report['stops'], 'stop')}"
    ways = "".join(f", {count:,} by {by}" for by, count in report["stops_matched_by"].items())
    yield f"Matched: {matched}{ways}."
    yield from (f"  {option} = {value}" for option, value in report["read_as"].items())


def try_plan(options: Namespace) -> int:
    result = result_in(options.result)
    found = []
    for path in options.scenarios:
        loaded = load_scenario(path)
        warn(loaded.warnings)
        found.append(on_other_demand(loaded.problem(), result))
    pairs = list(zip(options.scenarios, found, strict=True))
    if options.json:
        print_json([{"scenario": str(path), **dict(figures)} for path, figures in pairs])
    else:
        lines = [f"{path}: {counts.other_demand_text(figures)}" for path, figures in pairs]
        print_lines(filter(None, [*lines, counts.fragility_text(result, found)]))
    return DONE


def result_in(path: Path) -> Result:
    try:
        return read_result(json.loads(path.read_bytes()))
    except (ValueError, ValidationError, KeyError, TypeError, AttributeError):
        raise InputError(f"{path} is not a result. Give a plan's result.json.") from None


def rider_lines(result: Result, units: Units) -> Iterator[str]:
    if quality := result.demand_fit:
        yield from (
            "",
            counts.fit_verdict(quality),
            f"{'Error, %':20}{'fitted':>12}{'held out':>12}{'before':>12}",
        )
        for row in counts.fit_error_rows(quality):
            errors = (row[f"{name}_percent"] for name in ("fitted", "held_out", "seed"))
            yield f"{row['label']:20}" + "".join(
                f"{'-' if e is None else format(e, '.0f'):>12}" for e in errors
            )
    if result.riders_left and (text := counts.riders_left_text(result, units)):
        yield from ("", text)
        for stop in result.riders_left.stops[:STOPS_LISTED]:
            yield f"  {stop.name}: {stop.boardings:,.0f}"
    if result.forecast:
        columns = ("today", "low", "middle", "high")
        yield from ("", forecast.forecast_verdict(result.forecast))
        yield f"{'':24}" + "".join(f"{name:>12}" for name in columns)
        for cells in forecast.forecast_rows(result.forecast, units):
            values = "".join(f"{cells[name]:>12}" for name in columns)
            yield f"{cells['label']:24}{values}  {cells['unit']}".rstrip()
        yield from forecast.forecast_assumptions(result.forecast, units)
