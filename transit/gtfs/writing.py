"""Any week's networks as a feed: a trip for each pattern and period, repeated at its headway."""

import csv
import datetime
import hashlib
import io
import math
import zipfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from transit.gtfs.calendars import WEEKDAYS
from transit.gtfs.values import clock_text
from transit.hours import Hours
from transit.network import Network, Pattern, Route
from transit.periods import Period

AGENCY, SERVICE = "agency", "service"
HEADERS = {
    "agency": "agency_id agency_name agency_url agency_timezone",
    "calendar": f"service_id {' '.join(WEEKDAYS)} start_date end_date",
    "stops": "stop_id stop_name stop_lat stop_lon",
    "routes": "route_id agency_id route_short_name route_type route_long_name route_color "
    "route_text_color",
    "trips": "route_id service_id trip_id trip_headsign direction_id shape_id",
    "frequencies": "trip_id start_time end_time headway_secs exact_times",
    "stop_times": "trip_id arrival_time departure_time stop_id stop_sequence pickup_type "
    "drop_off_type",
    "shapes": "shape_id shape_pt_lat shape_pt_lon shape_pt_sequence",
}

Tables = dict[str, list[Sequence[object]]]


@dataclass(frozen=True)
class Publication:
    """The feed runs for a year from `first_day`."""

    agency_name: str
    agency_url: str
    time_zone: str
    first_day: datetime.date
    # Whether the planner gave the agency's name, so that it is not just a default.
    is_named: bool = True

    @property
    def name(self) -> str:
        return " ".join(self.agency_name.split()) or AGENCY

    @property
    def dates(self) -> list[str]:
        last_day = self.first_day + datetime.timedelta(days=364)
        return [f"{day:%Y%m%d}" for day in (self.first_day, last_day)]


def write_feed(week: Sequence[tuple[Period, Network]], publication: Publication) -> bytes:
    """Routes with one id are one route, whichever periods they run in."""
    tables: Tables = {table: [header.split()] for table, header in HEADERS.items()}
    stop_ids = _add_stops(tables, [network for _, network in week])

    name, url = publication.name, publication.agency_url
    routes: dict[str, Route] = {}
    for _, network in week:
        routes |= {route.id: route for route in network.routes if route.id not in routes}
    agencies = list(dict.fromkeys(route.agency or name for route in routes.values()))
    agency_ids = {agency: f"{AGENCY}{number or ''}" for number, agency in enumerate(agencies)}
    for agency, agency_id in agency_ids.items():
        tables["agency"].append([agency_id, agency, url, publication.time_zone])
    for route in routes.values():
        names = [route.name, route.route_type, route.long_name]
        colours = [route.colour, text_colour(route.colour)]
        tables["routes"].append([route.id, agency_ids[route.agency or name], *names, *colours])

    shape_ids: dict[bytes, str] = {}
    for number, (period, network) in enumerate(week, start=1):
        if network.routes:
            suffix = f"-p{number}" if len(week) > 1 else ""
            runs_on = [int(day in period.days) for day in range(len(WEEKDAYS))]
            tables["calendar"].append([SERVICE + suffix, *runs_on, *publication.dates])
            own_ids = [stop_ids[key] for key in network.stops.keys]
            _Trips(tables, network, own_ids, shape_ids, period.hours, suffix).add_all()

    return zipped(tables, publication, {})


def zipped(tables: Tables, publication: Publication, feed_info: dict[str, str]) -> bytes:
    """With a table about the feed itself, to which `feed_info` adds."""
    # The version names this feed's content, so that a journey planner can tell when it changes.
    files = {table: _to_csv(rows) for table, rows in tables.items()}
    version = hashlib.sha256(b"".join(files.values())).hexdigest()[:12]
    about = {
        "feed_publisher_name": publication.name,
        "feed_publisher_url": publication.agency_url,
        "feed_lang": "en",
        "feed_start_date": publication.dates[0],
        "feed_end_date": publication.dates[1],
        "feed_version": version,
        "feed_contact_url": publication.agency_url,
    } | feed_info
    files["feed_info"] = _to_csv([list(about), list(about.values())])
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for table, content in files.items():
            archive.writestr(f"{table}.txt", content)
    return output.getvalue()


def _to_csv(rows: list[Sequence[object]]) -> bytes:
    """Text is written as it is: GTFS has no escape, and a journey planner would show one."""
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()


def _add_stops(tables: Tables, networks: list[Network]) -> dict[tuple[str, float, float], str]:
    """Gives each stop's id in the feed. Two periods may use one id for different places."""
    names = {
        key: name
        for network in networks
        for key, name in zip(network.stops.keys, network.stops.names, strict=True)
    }
    ids: dict[tuple[str, float, float], str] = {}
    uses: Counter[str] = Counter()
    for (stop_id, lon, lat), name in names.items():
        uses[stop_id] += 1
        ids[stop_id, lon, lat] = stop_id if uses[stop_id] == 1 else f"{stop_id}~p{uses[stop_id]}"
        tables["stops"].append([ids[stop_id, lon, lat], name, lat, lon])
    return ids


def text_colour(colour: str) -> str:
    if not colour:
        return ""
    red, green, blue = bytes.fromhex(colour)
    return "000000" if 0.3 * red + 0.59 * green + 0.11 * blue > 128 else "FFFFFF"


@dataclass(frozen=True)
class _Trips:
    """Adds one period's trips. `shape_ids` is by a shape's points, for all periods to share."""

    tables: Tables
    network: Network
    stop_ids: list[str]
    shape_ids: dict[bytes, str]
    hours: Hours
    suffix: str

    def add_all(self) -> None:
        for route in self.network.routes:
            so_far: Counter[int] = Counter()
            for pattern in route.patterns:
                trip = f"{route.id}-{pattern.direction}"
                trip += f".{so_far[pattern.direction]}" if so_far[pattern.direction] else ""
                so_far[pattern.direction] += 1
                self._add(route, pattern, trip + self.suffix)

    def _add(self, route: Route, pattern: Pattern, trip: str) -> None:
        tables, (start_s, end_s) = self.tables, self.hours.in_seconds
        shape = self._shape_id(pattern, trip)
        service = SERVICE + self.suffix
        tables["trips"].append(
            [route.id, service, trip, pattern.headsign, pattern.direction, shape]
        )
        # Rounded down, a headway that divides the span would fit one more departure into it.
        # A pattern with just one departure is a plain trip.
        headway_s = max(math.ceil(3600 / pattern.departures_per_hr - 1e-3), 1)
        if headway_s != end_s - start_s:
            span = clock_text(start_s), clock_text(end_s)
            tables["frequencies"].append([trip, *span, headway_s, 0])

        departure_s = start_s + 60 * np.append(0, np.cumsum(pattern.hop_min))
        for call, stop in enumerate(pattern.stops.tolist()):
            time = clock_text(departure_s[call])
            barred = [int(not pattern.can_board[call]), int(not pattern.can_alight[call])]
            tables["stop_times"].append([trip, time, time, self.stop_ids[stop], call + 1, *barred])

    def _shape_id(self, pattern: Pattern, trip: str) -> str:
        points = self.network.path_of(pattern).points
        if self.shape_ids.setdefault(points.tobytes(), trip) == trip:
            for number, (lon, lat) in enumerate(points.tolist(), start=1):
                self.tables["shapes"].append([trip, lat, lon, number])
        return self.shape_ids[points.tobytes()]
