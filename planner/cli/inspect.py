from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from demand.readers.options import ReadOptions, parse_options
from demand.readers.reading import File, read_demand
from demand.settings import settings_of
from planner.cli import DONE
from planner.cli.output import print_report


def inspect(options: Namespace) -> int:
    given = parse_options({name: getattr(options, name) for name in settings_of(ReadOptions)})
    flows, zones = ([*map(File.at, paths or ())] for paths in (options.flows, options.zones))
    report = read_demand(flows, zones, given).report
    print_report(report, _summary(report), as_json=options.json)
    return DONE


def _summary(report: dict[str, Any]) -> Iterator[str]:
    yield f"{report['trips']:,.2f} trips placed, between {report['places']:,} places."
    yield f"{report['unplaced_trips']:,.2f} trips unplaced."
    for entry in report["unplaced"]:
        yield f"  {entry['trips']:,.2f}: {entry['reason']}"
    for entry in report["unknown_ids"]:
        yield f'  unknown id "{entry["id"]}": {entry["trips"]:,.2f}'
    unit = "longitude, latitude" if report["mapped"] else "km"
    for end in ("origin", "destination"):
        x, y = report[f"{end}_centre"]
        yield f"Centre of {end}s: {x:.4f}, {y:.4f} ({unit})"
    yield "Read as:"
    for option, value in report["read_as"].items():
        yield f"  {option:15}{value}"
