"""A synthetic feed of radial routes, which wander a little on their way out from downtown."""

import csv
import io
import itertools
import zipfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import dijkstra

from demand.arrays import matrix
from demand.example import CENTRE, TIME_ZONE
from transit.example.streets import Corner, Town, avenue_name, example_town, street_name
from transit.gtfs.calendars import WEEKDAYS
from transit.gtfs.values import clock_text
from transit.running import Pace

FEED_NAME = "radial-feed.zip"
HUB = (0, 0)
PACE = Pace(cruise_speed_kmh=24, stop_delay_s=25)
SIDE_STREET_COST = 1.5
# Each is a route's long name, its peak headway in minutes, and the corners that it runs by way of.
ROUTES: tuple[tuple[str, float, tuple[Corner, ...]], ...] = (
    ("Northgate", 3, ((0, 6), (3, 9), (0, 13))),
    ("Hillside", 5, ((6, 3), (9, 9), (12, 12))),
    ("Lakeview", 5, ((3, 0), (12, 6), (17, 9))),
    ("Eastfield", 6, ((9, 0), (15, 0), (15, -3))),
    ("Airport", 5, ((6, -3), (6, -6), (15, -6))),
    ("South Bank", 6, ((0, -9), (6, -9), (6, -12))),
    ("Millbrook", 4, ((0, -6), (-3, -12), (0, -16))),
    ("Old Orchard", 6, ((0, -9), (-6, -9), (-6, -13))),
    ("University", 2.5, ((-3, -3), (-9, -3), (-9, -9))),
    ("Westfield", 5, ((-6, 0), (-12, 0), (-15, 3))),
    ("Highlands", 4, ((-3, 3), (-12, 3), (-15, 9))),
    ("Fairview", 4, ((-3, 6), (-9, 6), (-12, 10))),
    ("Cedar Park", 6, ((0, 3), (-6, 9), (-3, 12))),
    ("Technology Park", 5, ((3, 3), (6, 6), (6, 12))),
)
# For each service: its days, and its spans of hours with their headways as multiples of the peak's.
SERVICES = {
    "weekday": ("1111100", ((5, 7, 2), (7, 9, 1), (9, 16, 2), (16, 18, 1), (18, 23, 4))),
    "saturday": ("0000010", ((7, 19, 2), (19, 23, 4))),
    "sunday": ("0000001", ((8, 21, 4),)),
}
YEAR = 2026
HOLIDAYS = ("0101", "0525", "0907", "1126", "1225")

Tables = dict[str, list[Sequence[object]]]


def write_example_feed(folder: Path) -> Path:
    with zipfile.ZipFile(folder / FEED_NAME, "w") as archive:
        for table, rows in _tables().items():
            text = io.StringIO()
            csv.writer(text).writerows(rows)
            # A bare entry has a fixed date, so the file is the same each time.
            archive.writestr(zipfile.ZipInfo(f"{table}.txt"), text.getvalue(), zipfile.ZIP_DEFLATED)
    return folder / FEED_NAME


def _tables() -> Tables:
    headers = {
        "agency": "agency_name agency_url agency_timezone",
        "calendar": f"service_id {' '.join(WEEKDAYS)} start_date end_date",
        "calendar_dates": "service_id date exception_type",
        "stops": "stop_id stop_name stop_lon stop_lat",
        "routes": "route_id route_short_name route_long_name route_type",
        "trips": "route_id service_id trip_id direction_id trip_headsign shape_id",
        "stop_times": "trip_id arrival_time departure_time stop_id stop_sequence",
        "frequencies": "trip_id start_time end_time headway_secs",
        "shapes": "shape_id shape_pt_lon shape_pt_lat shape_pt_sequence",
    }
    tables: Tables = {table: [header.split()] for table, header in headers.items()}
    tables["agency"].append(["Example Transit (synthetic)", "https://example.org", TIME_ZONE])
    for service, (days, _) in SERVICES.items():
        tables["calendar"].append([service, *days, f"{YEAR}0101", f"{YEAR}1231"])
    for holiday in HOLIDAYS:
        tables["calendar_dates"].append(["weekday", f"{YEAR}{holiday}", 2])
        tables["calendar_dates"].append(["sunday", f"{YEAR}{holiday}", 1])

    town, stops = example_town(), set()
    for number, (name, headway_min, by_way_of) in enumerate(ROUTES, start=1):
        tables["routes"].append([number, number, name, 3])
        corners = _way(town, (HUB, *by_way_of))
        stops |= set(corners)
        for direction, headsign in enumerate((name, "Downtown")):
            in_order = corners[::-1] if direction else corners
            _add_trips(tables, town, (number, direction, headsign), in_order, headway_min)
    for corner in sorted(stops):
        name = f"{street_name(corner[1])} & {avenue_name(corner[0])}"
        tables["stops"].append([_stop_id(corner), name, *_position(town, corner)])
    return tables


def _add_trips(
    tables: Tables, town: Town, run: tuple[int, int, str], corners: list[Corner], headway_min: float
) -> None:
    route, direction, headsign = run
    shape = f"{route}-{direction}"
    for number, corner in enumerate(corners):
        tables["shapes"].append([shape, *_position(town, corner), number])
    hop_km = np.linalg.norm(np.diff([town.corner_km[corner] for corner in corners], axis=0), axis=1)
    elapsed_s = 60 * np.append(0, PACE.hop_min(hop_km).cumsum())
    for service, (_, spans) in SERVICES.items():
        trip = f"{shape}-{service}"
        tables["trips"].append([route, service, trip, direction, headsign, shape])
        for number, corner in enumerate(corners):
            time = clock_text(elapsed_s[number])
            tables["stop_times"].append([trip, time, time, _stop_id(corner), number])
        for start_hr, end_hr, factor in spans:
            hours = [clock_text(3600 * start_hr), clock_text(3600 * end_hr)]
            tables["frequencies"].append([trip, *hours, round(60 * headway_min * factor)])


def _stop_id(corner: Corner) -> str:
    return f"{corner[0] + 50}{corner[1] + 50}"


def _position(town: Town, corner: Corner) -> list[float]:
    return np.round(CENTRE.to_lonlat(*town.corner_km[corner]), 6).tolist()


def _way(town: Town, by_way_of: tuple[Corner, ...]) -> list[Corner]:
    """Along main roads where it can. A corner that the town lacks stands for the nearest it has."""
    corners = list(town.corner_km)
    number = {corner: index for index, corner in enumerate(corners)}
    starts, ends = np.array([[number[b.start], number[b.end]] for b in town.blocks]).T
    costs = np.array([1 if block.is_main else SIDE_STREET_COST for block in town.blocks])
    # A hair's difference settles ties the same way everywhere, and keeps a route from zigzagging.
    costs = costs + 1e-5 * np.array([abs(block.start[1]) for block in town.blocks])
    graph = matrix(costs, starts, ends, (len(corners), len(corners)))

    nearest = [int(np.abs(np.array(corners) - corner).sum(axis=1).argmin()) for corner in by_way_of]
    way = nearest[:1]
    for start, end in itertools.pairwise(nearest):
        _, towards_end = dijkstra(graph, directed=False, indices=end, return_predecessors=True)
        while start != end:
            start = int(towards_end[start])
            # A step straight back would make a spur.
            way = way[:-1] if len(way) > 1 and way[-2] == start else [*way, start]
    return [corners[index] for index in way]
