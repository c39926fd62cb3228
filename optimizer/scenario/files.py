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
from demand.readers.reading import File, read_demand, read_outline
from optimizer.city import NO_CITY, City
from optimizer.scenario import Document, Scenario, parse_scenario
from optimizer.scenario.sections import CitySettings, as_list
from transit.gtfs.reading import read_feeds
from transit.observed import read_boardings
from transit.streets.reading import read_streets

# Room for the most lines that a scenario may hold.
MAX_BYTES = 4 * limits.MEGABYTE
FILE_SETTINGS = (
    ("demand", "flows"),
    ("demand", "zones"),
    ("city", "feeds"),
    ("city", "boardings"),
    ("city", "streets"),
)
OUTLINE_WORDS = ("auto", "none")


@dataclass(frozen=True)
class Loaded:
    """A scenario with its files read. `flows` is None for a pattern."""

    scenario: Scenario
    flows: Flows | None
    warnings: list[str]
    city: City = NO_CITY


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

    demand, flows, warnings = scenario.demand, None, []
    if demand.flows:
        files, zones = ([*map(beside, as_list(names))] for names in (demand.flows, demand.zones))
        reading = read_demand(files, zones, scenario.reading)
        flows, warnings = reading.flows, reading.report["warnings"]
    elif not demand.pattern:
        problem = 'is missing. Give pattern = "monocentric", or flows = "od.csv".'
        raise SettingsError({"[demand]": problem}, path.name)

    if names_file(scenario.area.outline):
        mapped = scenario.area.centre_lon is not None or (flows is not None and flows.mapped)
        wkt = read_outline(beside(str(scenario.area.outline)), mapped=mapped)
        scenario = scenario.changed("area", outline=wkt)
    city = _read_city(scenario.city, beside)
    if scenario.city.streets:
        found = read_streets(beside(scenario.city.streets), scenario.city, flows, city.feeds)
        city = replace(city, streets=found.streets)
        warnings = [*warnings, *found.remarks]
    return Loaded(scenario, flows, warnings, city)


def _read_city(settings: CitySettings, beside: Callable[[str], File]) -> City:
    feeds = read_feeds([beside(name) for name in settings.feeds or ()], settings.feed_encoding)
    observed = None
    if settings.boardings:
        columns = settings.boardings_route, settings.boardings_count
        observed = read_boardings(beside(settings.boardings), feeds, *columns)
    return City(feeds, observed)


def with_paths_from(folder: Path, scenario: Scenario) -> tuple[Scenario, list[Path]]:
    """With every file named by its whole path, so that it works from anywhere; and those files."""
    paths = []

    def whole(name: str) -> str:
        paths.append((folder / name).resolve())
        return str(paths[-1])

    for section, key in FILE_SETTINGS:
        if named := getattr(getattr(scenario, section), key):
            value = whole(named) if isinstance(named, str) else tuple(map(whole, named))
            scenario = scenario.changed(section, **{key: value})
    return scenario, paths


def names_file(outline: str | None) -> bool:
    return bool(outline and outline.lower() not in OUTLINE_WORDS and not is_polygon_text(outline))
