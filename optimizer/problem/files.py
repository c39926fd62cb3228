"""Scenarios as TOML files, and the files that they point to."""

import datetime
import tomllib
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import tomli_w

from demand import limits
from demand.errors import InputError, SettingsError
from demand.flows import Flows
from demand.outline import is_polygon_text
from demand.readers.encodings import marked_encoding
from demand.readers.people.reading import read_people
from demand.readers.reading import File, Reading, read_demand, read_outline
from optimizer.problem.city import NO_CITY, City
from optimizer.problem.fitting import fitted_to_counts, with_scale_after_fit
from optimizer.problem.problem import Problem
from optimizer.scenario import Document, Scenario, parse_scenario
from optimizer.scenario.periods import PeriodSettings, about_period, options_for_times
from optimizer.scenario.sections import CitySettings, as_list
from transit.counts.fitted import FittedDemand
from transit.counts.reading import read_counts
from transit.gtfs.reading import read_feeds
from transit.streets.reading import read_streets

# Room for the most lines that a scenario may hold.
MAX_BYTES = 4 * limits.MEGABYTE
FILE_SETTINGS = (
    ("demand", "flows"),
    ("demand", "zones"),
    ("city", "feeds"),
    ("city", "boardings"),
    ("city", "streets"),
    ("city", "people"),
)
OUTLINE_WORDS = ("auto", "none")


@dataclass(frozen=True)
class Loaded:
    """A scenario with its files read. `flows` is None for a pattern."""

    scenario: Scenario
    flows: Flows | None
    warnings: list[str]
    city: City = NO_CITY
    period_flows: tuple[Flows | None, ...] = ()
    fit: FittedDemand | None = None

    def problem(self) -> Problem:
        return Problem(
            self.scenario, self.flows, self.city, period_flows=self.period_flows, fit=self.fit
        )


def parse_toml(data: bytes, name: str) -> Document:
    limits.check_size(len(data), MAX_BYTES, name)
    try:
        text = data.decode(marked_encoding(data) or "utf-8")
    except UnicodeError:
        raise InputError(f"{name} is not Unicode text. Save it as UTF-8.") from None
    try:
        return _plain(tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n")))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{name} is not valid TOML: {error}. Text needs straight quotes, numbers take a "
            "decimal point and no commas, and paths take forward slashes."
        ) from None


def _plain(value: Any) -> Any:
    """Dates and times, which TOML allows without quotes, as the text that they were."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return value.isoformat() if isinstance(value, datetime.date | datetime.time) else value


def to_toml(document: Document) -> str:
    return tomli_w.dumps({key: value for key, value in document.items() if value != {}})


def load_scenario(path: Path) -> Loaded:
    try:
        with path.open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}. Check the path.") from None
    scenario = parse_scenario(parse_toml(data, path.name), path.name)

    def beside(name: str) -> File:
        return File(path.parent / name, name)

    demand, flows, report = scenario.demand, None, {}
    zones = [*map(beside, as_list(demand.zones))]
    if demand.flows:
        reading = read_demand([*map(beside, as_list(demand.flows))], zones, scenario.reading)
        flows, report = reading.flows, reading.report
    elif not (demand.pattern or demand.from_boardings):
        problem = (
            'is missing. Give pattern = "monocentric", flows = "od.csv", or from_boardings = true.'
        )
        raise SettingsError({"[demand]": problem}, path.name)

    # Counts say how busy each period is, and the start times of the seed do not.
    report = {"warnings": report.get("warnings", ())} if demand.from_boardings else report
    readings = [_read_period(settings, scenario, report, beside) for settings in scenario.periods]
    period_flows = tuple(reading.flows if reading else None for reading in readings)
    # Where every period has trips of its own, what is said of the main demand plays no part.
    reports = [reading.report if reading else report for reading in readings] or [report]
    warnings = [*dict.fromkeys(text for found in reports for text in found.get("warnings", ()))]

    if names_file(scenario.area.outline):
        mapped = scenario.area.centre_lon is not None or (flows is not None and flows.mapped)
        mapped = mapped or bool(demand.from_boardings)
        wkt = read_outline(beside(str(scenario.area.outline)), mapped=mapped)
        scenario = scenario.changed("area", outline=wkt)
    city = _read_city(scenario.city, beside)
    if scenario.city.streets:
        in_miles = scenario.city.distance_unit == "miles"
        found = read_streets(
            beside(scenario.city.streets), scenario.city, flows, city.feeds, in_miles=in_miles
        )
        city = replace(city, streets=found.streets)
        warnings = [*warnings, *found.remarks]
    if scenario.city.people:
        files = [*map(beside, as_list(scenario.city.people))]
        counted = read_people(files, scenario.city, lambda: [zones])
        city = replace(city, people=counted.people)
        warnings = [*warnings, *counted.remarks]
    if not demand.from_boardings:
        return Loaded(scenario, flows, warnings, city, period_flows)
    fit = fitted_to_counts(scenario, city, flows or city.people)
    return Loaded(with_scale_after_fit(scenario), fit.flows, warnings, city, period_flows, fit)


def _read_period(
    period: PeriodSettings, scenario: Scenario, report: Document, beside: Callable[[str], File]
) -> Reading | None:
    """None for a period that is a multiple of the main demand, whose `report` is given."""
    demand, options = scenario.demand, options_for_times(period, scenario.reading, report)
    if period.flows:
        options = period.reading or scenario.reading
    if options is None:
        return None
    flows = [*map(beside, as_list(period.flows or demand.flows))]
    zones = [*map(beside, as_list(period.zones or demand.zones))]
    with about_period(period.name):
        return read_demand(flows, zones, options)


def _read_city(settings: CitySettings, beside: Callable[[str], File]) -> City:
    feeds = read_feeds([beside(name) for name in settings.feeds or ()], settings.feed_encoding)
    observed = None
    if settings.boardings:
        files = [*map(beside, as_list(settings.boardings))]
        observed = read_counts(files, feeds, settings).boardings
    return City(feeds, observed)


def with_paths_from(folder: Path, scenario: Scenario) -> tuple[Scenario, list[Path]]:
    """With every file named by its whole path, so that it works from anywhere; and those files."""
    paths = []

    def whole(name: str) -> str:
        paths.append((folder / name).resolve())
        return str(paths[-1])

    def all_whole(named: Any) -> Any:
        return whole(named) if isinstance(named, str) else named and tuple(map(whole, named))

    for section, key in FILE_SETTINGS:
        named = getattr(getattr(scenario, section), key)
        scenario = scenario.changed(section, **{key: all_whole(named)})
    periods = (
        replace(settings, flows=all_whole(settings.flows), zones=all_whole(settings.zones))
        for settings in scenario.periods
    )
    return replace(scenario, periods=tuple(periods)), paths


def names_file(outline: str | None) -> bool:
    return bool(outline and outline.lower() not in OUTLINE_WORDS and not is_polygon_text(outline))
