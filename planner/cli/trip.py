"""`gridwright trip`: the best journey between two points on any feed."""

import datetime
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from demand.errors import InputError
from demand.readers.reading import File
from optimizer.problem.timetables import block_rules, timetable_on
from optimizer.scenario import parse_scenario
from planner.cli import DONE, NO_DESIGN
from planner.cli.output import print_report
from reports.public.journeys import answer_view, parse_point, parse_time_s
from reports.units import NO_UNITS
from transit.gtfs.days import dates_that_work, long_date, ordinary_weekday
from transit.gtfs.reading import read_feeds
from transit.journeys.finder import JourneyFinder, with_nights
from transit.journeys.model import Point
from transit.journeys.names import Gazetteer, named_stops


def trip(options: Namespace) -> int:
    city = {"date": options.date, "feed_encoding": options.encoding}
    scenario = parse_scenario({"city": city, "parameters": {"preset": "agency"}})
    wish_s, rules = parse_time_s(options.at), scenario.riding_rules
    files = [File(path, path.resolve().name) for path in options.feeds]
    feeds = read_feeds(files, scenario.city.feed_encoding)
    stated = scenario.city.date
    date = datetime.date.fromisoformat(stated) if stated else ordinary_weekday(feeds)

    blocks = block_rules(scenario, None, has_feed=True)
    days = [timetable_on(feeds, date + datetime.timedelta(step), blocks) for step in (-1, 0, 1)]
    names = Gazetteer(named_stops(feed.stops for feed in feeds))
    start, end = _point(options.start, names), _point(options.end, names)
    answer = JourneyFinder(with_nights(*days), rules).answer(start, end, wish_s)
    report = {"date": date.isoformat(), **answer_view(answer, rules, NO_UNITS)}
    if not days[1].trips and not (answer.journey and answer.journey.boardings):
        report["message"] = f"No bus runs on {long_date(date)}. {dates_that_work(feeds)}"
    print_report(report | {"warnings": []}, _summary(report), as_json=options.json)
    return DONE if answer.journey else NO_DESIGN


def _point(text: str, names: Gazetteer) -> Point:
    if point := parse_point(text):
        return point
    found = names.matches(text, most=8)
    if len(found) != 1:
        choices = "; ".join(place.name for place in found)
        problem = f"may be: {choices}." if found else "is neither LON,LAT nor a stop's name."
        raise InputError(f'"{text}" {problem}')
    return found[0].point


def _summary(report: dict[str, Any]) -> Iterator[str]:
    yield from filter(None, (report["message"], report.get("text")))
    for leg in report["legs"]:
        yield f"  {leg['clock']}  {leg['text']}"
    if report["usual"]["text"]:
        yield report["usual"]["text"]
