from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from demand.readers.reading import File
from demand.wording import length
from optimizer.scenario import parse_scenario
from planner.cli import DONE
from planner.cli.output import finding_lines, print_report
from transit.gtfs.reading import read_feeds
from transit.streets.reading import read_streets
from transit.streets.settings import PREFIX, STREET_OPTIONS


def inspect_streets(options: Namespace) -> int:
    given = {name: getattr(options, name.removeprefix(PREFIX)) for name in STREET_OPTIONS}
    settings = parse_scenario({"city": given}).city
    feeds = read_feeds([File(path, path.resolve().name) for path in options.feed or ()])
    report = read_streets(File.at(options.streets), settings, feeds=feeds).report
    print_report(report, _summary(report), as_json=options.json)
    return DONE


def _summary(report: dict[str, Any]) -> Iterator[str]:
    roads, oneway = length(report["road_km"]), length(report["oneway_km"])
    yield f"{roads} of road for buses, of which {oneway} is one-way, from {report['format']}."
    yield from (f"  {name}: {length(km)}" for name, km in report["km_by_class"].items() if km)
    for assumption in report["assumptions"]:
        flag = assumption["option"].removeprefix(PREFIX).replace("_", "-")
        yield f"Assumed: {assumption['text']} Give --{flag} if that is wrong."
    yield from finding_lines(report["findings"])
