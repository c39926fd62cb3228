"""A frequency-based GTFS feed: one trip each way per line, repeated at its headway."""

import datetime
import io
import zipfile
from typing import Any

import numpy as np

from demand.readers.options import WEEKDAYS
from optimizer.exports.tables import Row, to_csv
from optimizer.plan import Result
from optimizer.scenario import Scenario
from optimizer.scenario.sections import SERVICE_DAYS

BUS = 3
AGENCY, SERVICE = "agency", "service"
HEADINGS = {"east_west": ("Eastbound", "Westbound"), "north_south": ("Northbound", "Southbound")}
HEADERS = {
    "agency": "agency_id agency_name agency_url agency_timezone",
    "feed_info": "feed_publisher_name feed_publisher_url feed_lang feed_start_date feed_end_date "
    "feed_version feed_contact_url",
    "calendar": f"service_id {' '.join(WEEKDAYS)} start_date end_date",
    "stops": "stop_id stop_name stop_lat stop_lon",
    "routes": "route_id agency_id route_short_name route_type",
    "trips": "route_id service_id trip_id trip_headsign direction_id shape_id",
    "frequencies": "trip_id start_time end_time headway_secs exact_times",
    "stop_times": "trip_id arrival_time departure_time stop_id stop_sequence",
    "shapes": "shape_id shape_pt_lat shape_pt_lon shape_pt_sequence",
}


def time_zone(result: Result, scenario: Scenario) -> str:
    """With none stated, the whole-hour zone of the longitude. Its sign is POSIX's: west is plus."""
    return scenario.timetable.time_zone or f"Etc/GMT{-round(result['area']['centre_lon'] / 15):+d}"


def feed(result: Result, scenario: Scenario) -> bytes:
    timetable, built = scenario.timetable, result["built"]
    today = datetime.date.today()
    first = datetime.date.fromisoformat(timetable.start_date or today.isoformat())
    dates = [f"{day:%Y%m%d}" for day in (first, first + datetime.timedelta(days=364))]
    runs_on = [int(day < SERVICE_DAYS[timetable.service_days]) for day in range(7)]
    name, url = " ".join(timetable.agency_name.split()) or AGENCY, timetable.agency_url

    tables: dict[str, list[Row]] = {table: [header.split()] for table, header in HEADERS.items()}
    tables["agency"].append([AGENCY, name, url, time_zone(result, scenario)])
    tables["feed_info"].append([name, url, "en", *dates, result["version"], url])
    tables["calendar"].append([SERVICE, *runs_on, *dates])
    tables["stops"] += [
        [number, stop["name"], stop["lat"], stop["lon"]]
        for number, stop in enumerate(built["stops"])
    ]
    for line in built["lines"]:
        tables["routes"].append([line["name"], AGENCY, line["name"], BUS])
        for direction in (0, 1):
            _add_trip(tables, line, direction, built["stops"], scenario)

    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for table, rows in tables.items():
            archive.writestr(f"{table}.txt", to_csv(rows))
    return output.getvalue()


def _add_trip(
    tables: dict[str, list[Row]],
    line: dict[str, Any],
    direction: int,
    stops: list[dict[str, Any]],
    scenario: Scenario,
) -> None:
    start_s, end_s = (60 * minutes for minutes in scenario.timetable.span_min)
    trip, heading = f"{line['name']}-{direction}", HEADINGS[line["axis"]][direction]
    order = line["stops"][:: -1 if direction else 1]
    along_km = np.array([stops[stop]["x_km"] + stops[stop]["y_km"] for stop in order])
    elapsed_s = np.abs(along_km - along_km[0]) / scenario.parameters.cruise_speed_kmh * 3600
    elapsed_s += np.arange(len(order)) * scenario.parameters.stop_delay_s

    tables["trips"].append([line["name"], SERVICE, trip, heading, direction, trip])
    headway_s = round(60 * line["headway_min"])
    tables["frequencies"].append([trip, _clock(start_s), _clock(end_s), headway_s, 0])
    for sequence, (stop, seconds) in enumerate(zip(order, elapsed_s, strict=True), start=1):
        time = _clock(start_s + round(seconds))
        tables["stop_times"].append([trip, time, time, stop, sequence])
        tables["shapes"].append([trip, stops[stop]["lat"], stops[stop]["lon"], sequence])


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02d}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"
