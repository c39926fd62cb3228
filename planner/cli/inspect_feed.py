from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from demand.readers.reading import File
from demand.wording import counted
from optimizer.problem.city import City
from optimizer.problem.today import todays_service
from optimizer.scenario import parse_scenario
from planner.cli import DONE
from planner.cli.output import finding_lines, print_report
from transit.gtfs.reading import read_feeds
from transit.gtfs.report import feed_report


def inspect_feed(options: Namespace) -> int:
    # The flags are a scenario's settings, and are checked in the same words.
    city = {"date": options.date, "feed_encoding": options.encoding}
    scenario = parse_scenario({"city": city, "timetable": {"design_hours": options.hours}})
    files = [File(path, path.resolve().name) for path in options.feeds]
    feeds = read_feeds(files, scenario.city.feed_encoding)
    service = todays_service(scenario, City(feeds))
    assert service
    report = feed_report(feeds, service)
    print_report(report, _summary(report), as_json=options.json)
    return DONE


def _summary(report: dict[str, Any]) -> Iterator[str]:
    for feed in report["feeds"]:
        skipped = sum(feed["skipped_trips"].values())
        yield f"{feed['name']}: {counted(feed['trips'], 'trip')} read, {skipped:,} skipped."
    yield f"Service from {report['first_date']} to {report['last_date']}."
    yield f"On {report['date']}, {report['hours']}:"
    modes = ", ".join(f"{count:,} {mode}" for mode, count in report["routes_by_mode"].items())
    yield f"  {counted(report['routes'], 'route')} ({modes}) and {report['stops']:,} stops"
    yield f"  {report['departures']:,.6g} departures"
    yield f"  {report['vehicle_hr']:,.1f} buses on the road on average, without layover"
    yield from finding_lines(report["findings"])
