"""The reader of each kind of data: from an upload's files to what is stored of them."""

import zipfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from demand.counts.settings import COUNT_OPTIONS, NONE
from demand.errors import InputError
from demand.overview import overview, people_overview
from demand.readers.context import Notes
from demand.readers.people.reading import read_people
from demand.readers.reading import File, distinct_files, read_demand
from optimizer.scenario.sections import TimetableSettings
from planner.services import fits
from planner.services.city_data import chart_of
from planner.services.imports import remarks
from planner.services.imports.held import Held
from planner.services.payloads import OVERVIEW
from planner.services.streets import BACKGROUND
from planner.services.uploads import FILES
from transit.counts.fitted import FittedDemand
from transit.counts.reading import read_counts
from transit.gtfs.feed import Feed, to_bytes
from transit.gtfs.reading import Progress, read_feeds
from transit.gtfs.report import feed_report
from transit.gtfs.service import Service, service_of
from transit.hours import Hours
from transit.modes import mode_name
from transit.network import Network
from transit.streets.drawing import coded_paths, drawing_of
from transit.streets.reading import read_streets

WHOLE_DAY = Hours.parse("0-24")
# About ten metres, which is plenty to check a feed by eye.
PREVIEW_DETAIL_DEG = 1e-4
MOST_DISCONNECTED_DRAWN = 5000
CLASS_LABELS = {
    "motorway": "Motorways and ramps",
    "busway": "Busways",
    "main": "Main roads",
    "collector": "Collectors",
    "local": "Local streets",
    "service": "Alleys and drives, as a last resort",
}


@dataclass
class UploadNotes(Notes):
    # What to weigh before saving. The report's warnings begin with them too.
    remarks: list[str] = field(default_factory=list)
    # The ids of the data in use of which this seems to be another version.
    same_as: list[int] = field(default_factory=list)
    # The kind that files which could not be read seem to be, if it is another.
    looks_like: str | None = None


@dataclass(frozen=True)
class Request:
    """`options` is an instance of the kind's section. The reader adds to `notes`."""

    files: dict[str, list[File]]
    options: Any
    held: Held
    notes: UploadNotes
    progress: Progress


@dataclass(frozen=True)
class Reading:
    """`content` is what runs load. `drawings` are for maps. They and `extras` are by name."""

    content: bytes
    report: dict[str, Any]
    drawings: dict[str, dict[str, Any]]
    extras: dict[str, bytes] = field(default_factory=dict)


def demand(request: Request) -> Reading:
    files, notes = request.files, request.notes
    found = read_demand(
        files["flows"], files.get("zones"), request.options, notes, request.progress
    )
    request.progress(0.9, "Drawing the map")
    notes.remarks += remarks.elsewhere(remarks.extent_of_flows(found.flows), request.held)
    drawn = overview(found.flows, found.shapes)
    return Reading(found.flows.to_bytes(), found.report, {OVERVIEW: drawn})


def feed(request: Request) -> Reading:
    files, notes = request.files[FILES], request.notes
    distinct_files([file for file in files if zipfile.is_zipfile(file.path)], "feeds")
    feeds = read_feeds(files, request.options.feed_encoding, request.progress)
    request.progress(0.9, "Drawing the map")
    notes.remarks += remarks.elsewhere(remarks.extent_of_feeds(feeds), request.held)
    for data in remarks.same_feeds(feeds, request.held):
        notes.same_as.append(data.pk)
        notes.remarks.append(
            f'This looks like another version of "{data}". While both are in use, a run counts '
            "the buses of both."
        )
    service = _ordinary_service(feeds)
    of_clocks = remarks.other_clocks(feeds, service.date, request.held)
    notes.remarks += [remark for remark in of_clocks if remark not in service.warnings]
    drawn = {"routes": _route_paths(service.network), "chart": chart_of(feeds)}
    return Reading(to_bytes(feeds), feed_report(feeds, service), {OVERVIEW: drawn})


def streets(request: Request) -> Reading:
    (file,), held = request.files[FILES], request.held
    demands = list(held.demands.values())
    found = read_streets(
        file, request.options, demands, held.feeds, request.progress, in_miles=held.in_miles
    )
    request.progress(0.9, "Drawing the map")
    points, km = found.streets.points, found.report["km_by_class"]
    lost = [shapely.LineString(line) for line in found.disconnected[:MOST_DISCONNECTED_DRAWN]]
    drawn = {
        "corners": [points.min(axis=0).tolist(), points.max(axis=0).tolist()],
        "classes": [[label, km[name]] for name, label in CLASS_LABELS.items() if km[name]],
        "disconnected": coded_paths(np.array(lost, object)),
    }
    drawings = {OVERVIEW: drawn, BACKGROUND: drawing_of(found.streets)}
    return Reading(found.streets.to_bytes(), found.report, drawings)


def people(request: Request) -> Reading:
    held = request.held
    found = read_people(request.files[FILES], request.options, held.zones_files, request.progress)
    request.progress(0.9, "Drawing the map")
    request.notes.remarks += remarks.elsewhere(remarks.extent_of_people(found.people), held)
    drawn = {"people": people_overview(found.people)}
    return Reading(found.people.to_bytes(), found.report, {OVERVIEW: drawn})


def boardings(request: Request) -> Reading:
    feeds = request.held.feeds
    found = read_counts(
        request.files[FILES], feeds, request.options, request.notes, request.progress
    )
    request.progress(0.9, "Drawing the map")
    menus = {
        option: [*columns, NONE]
        for option, columns in request.notes.menus.items()
        if option in COUNT_OPTIONS
    }
    report = found.report | {"menus": menus}
    drawn = {"counted_stops": found.stops, "routes": _route_paths(_ordinary_service(feeds).network)}
    return Reading(found.boardings.to_bytes(), report, {OVERVIEW: drawn})


def fitted_demand(fit: FittedDemand) -> Reading:
    drawings = {OVERVIEW: overview(fit.flows, None)}
    return Reading(fit.flows.to_bytes(), fits.report_of(fit), drawings, {fits.FIT: fit.to_bytes()})


def _ordinary_service(feeds: Sequence[Feed]) -> Service:
    try:
        return service_of(feeds, None, Hours.parse(TimetableSettings().design_hours))
    except InputError:
        # A night or evening network is a feed like any other.
        return service_of(feeds, None, WHOLE_DAY)


def _route_paths(network: Network) -> list[dict[str, Any]]:
    def path(points: Any) -> list[list[float]]:
        plain = shapely.linestrings(points).simplify(PREVIEW_DETAIL_DEG, preserve_topology=False)
        return shapely.get_coordinates(plain).round(5).tolist()

    return [
        {
            "name": route.name,
            "long_name": route.long_name,
            "mode": mode_name(route.route_type),
            "headway_min": route.headway_min,
            "paths": [path(network.path_of(pattern).points) for pattern in route.patterns],
        }
        for route in network.routes
    ]
