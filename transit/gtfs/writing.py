"""Any network as a frequency-based feed: one trip for each pattern, repeated at its headway."""

import csv
import datetime
import hashlib
import io
import zipfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from transit.gtfs.calendars import WEEKDAYS
from transit.gtfs.values import clock_text
from transit.hours import Hours
from transit.network import Network, Pattern, Route

AGENCY, SERVICE = "agency", "service"
HEADERS = {
    "agency": "agency_id agency_name agency_url agency_timezone",
    "feed_info": "feed_publisher_name feed_publisher_url feed_lang feed_start_date feed_end_date "
    "feed_version feed_contact_url",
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
    """The feed runs for a year from `first_day`, on the first `days_a_week` days of each week."""

    agency_name: str
    agency_url: str
    time_zone: str
    first_day: datetime.date
    days_a_week: int
    hours: Hours


def write_feed(network: Network, publication: Publication) -> bytes:
    tables: Tables = {table: [header.split()] for table, header in HEADERS.items()}
    first_day = publication.first_day
    dates = [f"{day:%Y%m%d}" for day in (first_day, first_day + datetime.timedelta(days=364))]
    runs_on = [int(day < publication.days_a_week) for day in range(len(WEEKDAYS))]
    tables["calendar"].append([SERVICE, *runs_on, *dates])

    stops = network.stops
    for stop_id, name, (lon, lat) in zip(
        stops.ids, stops.names, stops.points.tolist(), strict=True
    ):
        tables["stops"].append([stop_id, name, lat, lon])

    name, url = " ".join(publication.agency_name.split()) or AGENCY, publication.agency_url
    agencies = list(dict.fromkeys(route.agency or name for route in network.routes))
    agency_ids = {own: f"{AGENCY}{number or ''}" for number, own in enumerate(agencies)}
    for own, agency_id in agency_ids.items():
        tables["agency"].append([agency_id, own, url, publication.time_zone])
    for route in network.routes:
        _add_route(tables, network, route, agency_ids[route.agency or name], publication.hours)

    # The version names this feed's content, so that a journey planner can tell when it changes.
    version = hashlib.sha256(b"".join(map(_to_csv, tables.values()))).hexdigest()[:12]
    tables["feed_info"].append([name, url, "en", *dates, version, url])
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for table, rows in tables.items():
            archive.writestr(f"{table}.txt", _to_csv(rows))
    return output.getvalue()


def _to_csv(rows: list[Sequence[object]]) -> bytes:
    """Text is written as it is: GTFS has no escape, and a journey planner would show one."""
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()


def _add_route(tables: Tables, network: Network, route: Route, agency: str, hours: Hours) -> None:
    names = [route.name, route.route_type, route.long_name]
    tables["routes"].append([route.id, agency, *names, route.colour, _text_colour(route.colour)])
    so_far: Counter[int] = Counter()
    for pattern in route.patterns:
        trip = f"{route.id}-{pattern.direction}"
        trip += f".{so_far[pattern.direction]}" if so_far[pattern.direction] else ""
        so_far[pattern.direction] += 1
        tables["trips"].append([route.id, SERVICE, trip, pattern.headsign, pattern.direction, trip])
        _add_trip(tables, network, pattern, trip, hours)


def _text_colour(colour: str) -> str:
    if not colour:
        return ""
    red, green, blue = bytes.fromhex(colour)
    return "000000" if 0.3 * red + 0.59 * green + 0.11 * blue > 128 else "FFFFFF"


def _add_trip(tables: Tables, network: Network, pattern: Pattern, trip: str, hours: Hours) -> None:
    start_s, end_s = hours.in_seconds
    headway_s = max(round(3600 / pattern.departures_per_hr), 1)
    tables["frequencies"].append([trip, clock_text(start_s), clock_text(end_s), headway_s, 0])

    departure_s = start_s + 60 * np.append(0, np.cumsum(pattern.hop_min))
    for call, stop in enumerate(pattern.stops.tolist()):
        time = clock_text(departure_s[call])
        barred = [int(not pattern.can_board[call]), int(not pattern.can_alight[call])]
        tables["stop_times"].append([trip, time, time, network.stops.ids[stop], call + 1, *barred])
    for number, (lon, lat) in enumerate(network.path_of(pattern).points.tolist(), start=1):
        tables["shapes"].append([trip, lat, lon, number])
