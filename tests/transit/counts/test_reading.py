"""Counts as agencies keep them. Every layout here holds the same riders."""

import io
import json
from collections import defaultdict

import pytest
import xlsxwriter

from demand.counts.model import DAY_KINDS, Boardings
from demand.counts.settings import CountSettings
from demand.counts.times import clock_span
from demand.errors import CityQuestionError, InputError
from demand.readers.reading import File
from tests.optimizer.lines.search.towns import feeds_of
from tests.support.files import put, text
from tests.transit.gtfs.feeds import TOWN, files_of, plus, zipped
from transit.counts.matching import matched_routes, matched_stops
from transit.counts.reading import read_counts

STOPS = [
    "stop_id,stop_code,stop_name,stop_lat,stop_lon",
    "A,101,Mühle,47.31,8.51",
    "B,102,Total Wine,47.31,8.52",
    "C,103,Church,47.31,8.55",
    "D,104,Depot,47.34,8.53",
]
FEEDS = feeds_of(zipped(files_of(TOWN | {"stops": STOPS})))
RIDERS = {("weekdays", "A"): 30, ("weekdays", "B"): 20}
WITH_SATURDAY = RIDERS | {("saturday", "A"): 3, ("saturday", "B"): 2}
PLAIN = [["route", "stop_id", "ons"], [1, "A", 30], [1, "B", 20]]


@pytest.fixture
def read(tmp_path):
    def read_files(files, feeds=FEEDS, **settings):
        files = files if isinstance(files, dict) else {"counts.csv": files}
        given = [File.at(put(tmp_path, name, content)) for name, content in files.items()]
        return read_counts(given, feeds, CountSettings(**settings))

    return read_files


def riders(found, feeds=FEEDS):
    counts, totals = found.boardings, defaultdict(float)
    matches = matched_stops(counts, feeds)
    for day, stop, ons in zip(counts.rows.day, counts.rows.stop, counts.rows.ons, strict=True):
        stops = matches.stops[stop] if stop >= 0 else []
        totals[DAY_KINDS[day], matches.feed_stops.ids[stops[0]] if stops else None] += ons
    return {key: round(ons, 6) for key, ons in totals.items() if ons}


def workbook(**sheets):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return output.getvalue()


LAYOUTS = {
    "plain": PLAIN,
    "codes": [["Stop #", "Avg Daily Boardings"], [101, 30], ["0102", 20]],
    "names": [["Stop Name", "Boardings"], ["MÜHLE", 30], ["Total Wine", 20]],
    "positions": [["Latitude", "Longitude", "Ons"], [47.3101, 8.51, 30], [47.31, 8.5203, 20]],
    "swapped positions": [["lon", "lat", "ons"], [47.31, 8.51, 30], [47.31, 8.52, 20]],
    "wkt": [["geometry", "ons"], ["POINT (8.51 47.31)", 30], ["POINT (8.52 47.31)", 20]],
    "ids of other stops": [
        ["stop_id", "lat", "lon", "ons"],
        ["C", 47.31, 8.51, 30],
        ["B", 47.31, 8.52, 20],
    ],
    "positions in feet": [["stop_id", "x", "y", "ons"], ["A", 8e5, 4e5, 30], ["B", 8e5, 5e5, 20]],
    "directions": [
        ["Route", "Direction", "Stop ID", "On", "Off"],
        [1, "East", "A", 25, 0],
        [1, "West", "A", 5, 9],
        [1, "East", "B", 20, 4],
        [1, "Both", "", 50, 13],
    ],
    "subtotals": [*PLAIN, ["1 Total", "", 50], ["Grand Total", "", 50]],
    "unnamed totals": [*PLAIN, [1, "", 50], ["", "", 50]],
    "a stop called total": [
        ["route", "stop_id", "stop_name", "ons"],
        [1, "A", "Mühle", 20],
        [1, "B", "Total Wine", 20],
        [1, "A", "Mühle", 10],
    ],
    "weekday names": [
        ["stop_id", "day", "ons"],
        *(
            [stop, day, ons + more]
            for stop, ons in (("A", 30), ("B", 20))
            for day, more in (("Mon", 2), ("Tue", -2))
        ),
    ],
    "weekday columns": [["stop_id", "Mon", "Tue", "Total"], ["A", 32, 28, 60], ["B", 20, 20, 40]],
    "dates": [
        ["stop_id", "service_date", "boardings"],
        ["A", "2026-03-02", 40],
        ["A", "2026-03-03", 20],
        ["B", "2026-03-03", 40],
    ],
    "a spreadsheet's numbers for dates": [
        ["stop_id", "date", "boardings"],
        ["A", 46083, 40],
        ["A", 46084, 20],
        ["B", 46084, 40],
    ],
    "one kind of day in two spellings": [
        ["stop_id", "day", "ons"],
        ["A", "Weekday.", 30],
        ["B", "WKDY", 20],
    ],
    "a title and bicycles": [
        ["Ridership by stop"],
        [],
        ["STOP_ID", "BIKE_BOARDINGS", "BOARD_ALL", "LOAD_ALL"],
        ["A", 1, 30, 30],
        ["B", 0, 20, 44],
    ],
    "gtfs-ride's totals": [
        [
            "total_boardings",
            "ridership_start_date",
            "ridership_end_date",
            "monday",
            "sunday",
            "stop_id",
        ],
        [9000, 20250101, 20251231, 1, 1, "A"],
        [6000, 20250101, 20251231, 1, 1, "B"],
        [15000, 20250101, 20251231, 1, 1, ""],
    ],
    "a year's": [["stop_id", "Annual boardings"], ["A", 9000], ["B", 6000]],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_riders(read, layout):
    assert riders(read(LAYOUTS[layout])) == RIDERS


SATURDAY = [["route", "stop_id", "ons"], [1, "A", 3], [1, "B", 2]]
DAYS = {
    "rows": {
        "c.csv": [
            ["stop_id", "Day Type", "ons"],
            *(["A", day, ons] for day, ons in (("WKDY", 30), ("Sat", 3), ("Total", 33))),
            *(["B", day, ons] for day, ons in (("WKDY", 20), ("Sat", 2), ("Total", 22))),
        ]
    },
    "columns": {
        "c.csv": [
            ["stop_id", "WeekdayOns", "WeekdayOffs", "SatOns", "SatOffs", "TotalOns"],
            ["A", 30, 1, 3, 1, 33],
            ["B", 20, 1, 2, 1, 22],
        ]
    },
    "files": {"apc_weekday.csv": PLAIN, "apc-Saturday.csv": SATURDAY},
    "sheets": {"c.xlsx": workbook(Notes=[["By stop"]], Weekday=PLAIN, Saturday=SATURDAY)},
    "files with a summary": {
        "stops.csv": PLAIN,
        "routes.csv": [["route", "boardings"], [1, 50]],
        "sat.csv": SATURDAY,
    },
}


@pytest.mark.parametrize("layout", DAYS)
def test_kinds_of_day_are_kept_apart(read, layout):
    found = read(DAYS[layout])
    assert riders(found) == WITH_SATURDAY
    assert found.boardings.warnings[-1].endswith("50 on weekdays, 5 on Saturdays.")


@pytest.mark.parametrize(
    ("column", "cells"), [("Month", ("May", "June")), ("Day Type", ("F", "G"))]
)
def test_rows_for_several_months_or_unknown_days_are_added_aloud(read, column, cells):
    rows = [["stop_id", column, "ons"], ["A", cells[0], 30], ["B", cells[1], 20]]
    assert read(rows).report["warnings"] == []
    (warning,) = read([*rows, ["A", cells[1], 28]]).report["warnings"]
    assert f'again for each "{column}", and those rows are added up' in warning


def test_two_files_of_the_same_riders_are_not_added(read):
    files = {"march.csv": PLAIN, "april.csv": SATURDAY}
    with pytest.raises(CityQuestionError, match="count riders twice"):
        read(files)
    assert riders(read(files, boardings_days=("weekdays", "saturday"))) == WITH_SATURDAY


@pytest.mark.parametrize(
    "rows",
    [
        [
            ["stop_id", "hour", "ons"],
            ["A", 7, 10],
            ["A", 8, 5],
            ["A", "All day", 35],
            ["A", 16, 20],
        ],
        [["stop_id", "Time", "ons"], ["A", "7:15 AM", 10], ["A", "08:59", 5], ["A", "4 PM", 20]],
        [["stop_id", "7:00", "8:00", "16:00", "Total"], ["A", 10, 5, 20, 35]],
    ],
)
def test_hours_are_kept(read, rows):
    found = read(rows).boardings.rows
    assert dict(zip(found.start_min, found.ons, strict=True)) == {420: 10, 480: 5, 960: 20}


@pytest.mark.parametrize(
    ("written", "span"),
    [
        ("7-9", (420, 540)),
        ("3-6:30 PM", (900, 1110)),
        ("9 to 3 pm", (540, 900)),
        ("07:00-07:59", (420, 480)),
        ("Night (22:00-02:00)", (1320, 1560)),
        ("0730", (420, 480)),
        ("2026-03-02 17:45:10", (1020, 1080)),
        ("25:10:00", (1500, 1560)),
        ("Peak", None),
    ],
)
def test_times_as_people_write_them(written, span):
    assert clock_span(written) == span


def test_named_periods_get_their_usual_hours_aloud_unless_those_are_stated(read):
    rows = [["stop_id", "period", "ons"], ["A", "AM Peak", 10], ["A", "Midday", 5]]
    assert "AM Peak = 6-9, Midday = 9-15" in read(rows).boardings.warnings[0]
    stated = read(rows, boardings_periods=("am peak = 7-9:30", "Midday=9:30-15")).boardings
    assert (stated.rows.end_min.tolist(), stated.warnings) == ([570, 900], [])
    with pytest.raises(CityQuestionError, match='time of day "School"'):
        read([*rows, ["B", "School", 1]])


def test_gtfs_ride_gives_each_trips_mean_with_its_route_and_hour(read):
    rows = [
        ["trip_id", "stop_id", "stop_sequence", "record_use", "boardings", "service_date"],
        ["t1", "A", 1, 0, 20, 20260302],
        ["t1", "A", 1, 0, 40, 20260303],
        ["t2", "B", 2, 0, 20, 20260303],
        ["t2", "C", 3, 1, "", 20260303],
    ]
    found = read({"ride.zip": zipped(files_of(TOWN) | {"board_alight.txt": text(rows)})})
    assert (riders(found), found.boardings.by_route) == (RIDERS, {"r1": 50})
    assert (found.boardings.rows.start_min.tolist(), found.boardings.year) == ([420, 480], 2026)
    assert "counts 2 of the 4 trips" in found.boardings.warnings[0]


def test_a_map_file_is_matched_by_its_points(read):
    features = [
        {
            "type": "Feature",
            "properties": {"ONS": ons},
            "geometry": {"type": "Point", "coordinates": at},
        }
        for ons, at in ((30, [8.51, 47.31]), (20, [8.52, 47.31]))
    ]
    found = read({"c.geojson": json.dumps({"type": "FeatureCollection", "features": features})})
    assert (riders(found), found.report["stops_matched_by"]) == (RIDERS, {"position": 2})


def test_a_column_of_codes_is_not_taken_for_the_ids_that_some_of_them_equal(read):
    stops = [STOPS[0], "1,2,M,47.31,8.51", "2,3,B,47.31,8.52", "3,9,C,47.31,8.55"]
    calls = [
        row.replace(",A,", ",1,").replace(",B,", ",2,").replace(",C,", ",3,")
        for row in TOWN["stop_times"]
    ]
    feeds = feeds_of(zipped(files_of(TOWN | {"stops": stops, "stop_times": calls})))
    found = read([["stop", "ons"], [2, 30], [3, 20], [9, 1]], feeds)
    assert riders(found, feeds) == {
        ("weekdays", "1"): 30,
        ("weekdays", "2"): 20,
        ("weekdays", "3"): 1,
    }


def test_what_is_not_matched_is_listed(read):
    found = read([*PLAIN, [7, "A", 4], [1, "Z", 6]])
    assert (found.report["unmatched_routes"], found.report["unmatched_stops"]) == (
        [("7", 4)],
        [("Z", 6)],
    )
    assert "6 boardings are at 1 stop that the feed does not have: Z." in found.boardings.warnings


@pytest.mark.parametrize(
    ("column", "cell", "name"),
    [
        ("route_id", "r1", "1"),
        ("route_id", "1", "9"),
        ("Route", "1", "1"),
        ("Line", "9 - Hill", "9"),
    ],
)
def test_a_route_is_known_by_its_id_or_its_name_as_its_column_says(read, column, cell, name):
    feeds = feeds_of(
        zipped(
            files_of(
                plus(
                    routes=["1,9,Hill,3"],
                    trips=["1,wk,x,0"],
                    stop_times=["x,07:00:00,07:00:00,A,1", "x,07:09:00,07:09:00,D,2"],
                )
            )
        )
    )
    counts = read([[column, "boardings"], [cell, 5]], feeds).boardings
    assert [found[1] for found in matched_routes(counts, feeds[0].routes)[0]] == [name]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([*PLAIN, [1, "C", -4]], "negative counts: row 4"),
        ([*PLAIN, [1, "C", "many"]], "not numbers: row 4"),
        ([["stop_id", "ons"], ["A", 0]], "counts no boardings"),
        ([["lat", "lon", "ons"], [40.7, -74.0, 5]], "no boardings are on a route or at a stop"),
        ([["stop_id", "date", "ons"], ["A", "03/04/2026", 5]], "day or the month first"),
    ],
)
def test_bad_counts_are_refused_with_the_cause(read, rows, cause):
    with pytest.raises(InputError, match=cause):
        read(rows)


def test_counts_are_stored_whole_and_those_of_the_first_format_open(read):
    found = read(DAYS["columns"])
    again = Boardings.from_bytes(found.boardings.to_bytes())
    assert (again.stops, again.rows.offs.tolist()) == (found.boardings.stops, [1] * 4)
    first = {"by_route": {"1": 9}, "route_column": "r", "count_column": "n", "warnings": ["Old."]}
    opened = Boardings.from_bytes(json.dumps(first).encode())
    assert (opened.by_route, opened.warnings) == ({"1": 9}, ["Old."])
