"""How each kind of city data is read in the worker, and what is kept of it."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from demand import limits
from demand.errors import InputError
from demand.flows import Flows
from demand.overview import people_overview
from demand.readers.people.reading import read_people
from demand.readers.people.settings import PEOPLE_OPTIONS
from demand.readers.reading import File
from demand.wording import counted
from optimizer.scenario.sections import CitySettings, Timetable
from planner.models import City, CityData
from planner.services import uploads
from planner.services.city_data import chart_of, chosen_versions, load
from planner.services.imports import by_role, load_flows
from transit.gtfs import feed
from transit.gtfs.reading import Progress, read_feeds
from transit.gtfs.report import feed_report
from transit.gtfs.service import Service, service_of
from transit.hours import Hours
from transit.modes import mode_name
from transit.network import Network
from transit.observed import read_boardings, route_key, route_keys
from transit.streets.drawing import coded_paths, drawing_of
from transit.streets.reading import read_streets
from transit.streets.settings import STREET_OPTIONS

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


@dataclass(frozen=True)
class Reading:
    content: bytes
    report: dict[str, Any]
    overview: dict[str, Any]
    background: dict[str, Any] | None = None


@dataclass(frozen=True)
class Held:
    """What the city has already, loaded only for a reader that asks. Files go in `folder`."""

    city: City
    folder: Path

    def feeds(self) -> tuple[feed.Feed, ...]:
        versions = chosen_versions(self.city)
        return load([own.pk for own in versions if own.kind == CityData.Kind.FEED]).feeds

    def demands(self) -> list[Flows]:
        in_use = self.city.datasets.filter(archived=False).values_list("current", flat=True)
        return [flows for version_id in in_use if (flows := load_flows(version_id))]

    def zones_files(self) -> list[list[File]]:
        """Those that came with each dataset in use, newest first, as they were uploaded."""
        found = []
        in_use = self.city.datasets.filter(archived=False).select_related("current")
        for dataset in in_use.order_by("-id"):
            if dataset.current and (stored := by_role(dataset.current)["zones"]):
                folder = self.folder / f"dataset{dataset.pk}"
                folder.mkdir(exist_ok=True)
                found.append([uploads.write_out(upload, folder) for upload in stored])
        return found


@dataclass(frozen=True)
class Reader:
    """`options` are the keys of a scenario's [city] that say how this kind is read."""

    read: Callable[[list[File], CitySettings, Held, Progress], Reading]
    options: tuple[str, ...]
    most_files: int = 1


def _read_feed(
    files: list[File], settings: CitySettings, held: Held, progress: Progress
) -> Reading:
    feeds = read_feeds(files, settings.feed_encoding, progress)
    progress(0.9, "Drawing the map")
    service = _ordinary_service(feeds)
    overview = {"routes": _route_paths(service.network), "chart": chart_of(feeds)}
    return Reading(feed.to_bytes(feeds), feed_report(feeds, service), overview)


def _ordinary_service(feeds: tuple[feed.Feed, ...]) -> Service:
    try:
        return service_of(feeds, None, Hours.parse(Timetable().design_hours))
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


def _read_boardings(
    files: list[File], settings: CitySettings, held: Held, progress: Progress
) -> Reading:
    feeds = held.feeds()
    counts = read_boardings(files[0], feeds, settings.boardings_route, settings.boardings_count)
    known = route_keys(route for own in feeds for route in own.routes)
    unknown = {name: n for name, n in counts.by_route.items() if route_key(name) not in known}
    warnings = list(counts.warnings)
    if unknown:
        warnings.append(
            f"{sum(unknown.values()):,.0f} boardings are on {counted(len(unknown), 'route')} that "
            f"the feed does not have, and are left out: {', '.join(list(unknown)[:20])}."
        )
    busiest = sorted(counts.by_route.items(), key=lambda item: -item[1])
    report = {
        "boardings": sum(counts.by_route.values()),
        "routes": len(counts.by_route),
        "route_column": counts.route_column,
        "count_column": counts.count_column,
        "warnings": warnings,
    }
    overview = {"counts": busiest[:500], "routes": _route_paths(_ordinary_service(feeds).network)}
    return Reading(counts.to_bytes(), report, overview)


def _read_streets(
    files: list[File], settings: CitySettings, held: Held, progress: Progress
) -> Reading:
    found = read_streets(files[0], settings, held.demands(), held.feeds(), progress)
    progress(0.9, "Drawing the map")
    streets, km = found.streets, found.report["km_by_class"]
    lost = [shapely.LineString(own) for own in found.disconnected[:MOST_DISCONNECTED_DRAWN]]
    overview = {
        "corners": [streets.points.min(axis=0).tolist(), streets.points.max(axis=0).tolist()],
        "classes": [[label, km[own]] for own, label in CLASS_LABELS.items() if km[own]],
        "disconnected": coded_paths(np.array(lost, object)),
    }
    return Reading(streets.to_bytes(), found.report, overview, drawing_of(streets))


def _read_people(
    files: list[File], settings: CitySettings, held: Held, progress: Progress
) -> Reading:
    found = read_people(files, settings, held.zones_files, progress)
    progress(0.9, "Drawing the map")
    return Reading(found.people.to_bytes(), found.report, {"people": people_overview(found.people)})


READERS: dict[str, Reader] = {
    CityData.Kind.FEED: Reader(_read_feed, ("feed_encoding",), most_files=20),
    CityData.Kind.BOARDINGS: Reader(_read_boardings, ("boardings_route", "boardings_count")),
    CityData.Kind.STREETS: Reader(_read_streets, STREET_OPTIONS),
    CityData.Kind.PEOPLE: Reader(_read_people, PEOPLE_OPTIONS, most_files=limits.MAX_FILES),
}
