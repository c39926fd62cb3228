"""Random feeds whose figures are known: sound, with one slip of the hand, or damaged."""

import json
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from demand.errors import InputError
from demand.readers.reading import File
from tests.support.damage import damaged, pick, saved, with_odd_cells, within_memory_cap
from tests.support.files import put, zipped_with_deflate64
from tests.support.tiers import examples
from tests.transit.gtfs.feeds import CALLS, TOWN, WEDNESDAY, files_of, zipped
from transit.geometry import steps_km
from transit.gtfs.feed import from_bytes, to_bytes
from transit.gtfs.reading import read_feeds
from transit.gtfs.report import feed_report
from transit.gtfs.service import service_of
from transit.gtfs.timetables import feed_day
from transit.gtfs.values import clock_text
from transit.hours import Hours

seeds = given(seed=st.integers(0, 2**32))
MOST_RUNS = 4
ALL_HOURS = Hours.parse("4-28")
TOWNS = [
    (8.5, 47.3, "Europe/Zurich"),
    (-89.4, 43.1, "America/Chicago"),
    (151.2, -33.9, "Etc/GMT-10"),
]


@dataclass
class Known:
    tables: dict
    departures: int = 0
    bus_hr: float = 0
    bus_km: float = 0


def random_feed(random):
    lon, lat, zone = pick(TOWNS, random)
    feed = Known(
        {
            "agency": [["agency_name", "agency_timezone"], ["Buses", zone]],
            "calendar": [row.split(",") for row in TOWN["calendar"]],
            "routes": [["route_id", "route_type"]],
            "stops": [["stop_id", "stop_name", "stop_lon", "stop_lat"]],
            "trips": [["route_id", "service_id", "trip_id", "shape_id"]],
            "stop_times": [CALLS.split(",")],
            "shapes": [["shape_id", "shape_pt_sequence", "shape_pt_lon", "shape_pt_lat"]],
            "frequencies": [["trip_id", "start_time", "end_time", "headway_secs"]],
        }
    )
    for route in range(random.integers(1, 4)):
        steps = random.uniform([0.003, -0.004], [0.01, 0.004], (random.integers(4, 12), 2))
        add_route(feed, f"r{route}", (steps.cumsum(axis=0) + np.array([lon, lat])).round(5), random)
    return feed


def add_route(feed, route, points, random):
    tables, stops = feed.tables, [f"{route}-{stop}" for stop in range(len(points))]
    tables["routes"].append([route, 3])
    tables["stops"] += ([s, f'Mühle "{s}", north', *p] for s, p in zip(stops, points, strict=True))
    shape = pick(["", route], random)
    tables["shapes"] += ([route, number, *point] for number, point in enumerate(points))
    starts_s = 60 * random.choice(np.arange(5 * 60, 25 * 60), random.integers(2, 6), replace=False)
    for number, start_s in enumerate(starts_s):
        trip, way = f"{route}/{number}", pick([1, -1], random)
        hop_km = steps_km(points[::way])
        elapsed_s = 60 * np.append(0, hop_km.cumsum() * 60 / random.uniform(12, 35)).round()
        tables["trips"].append([route, "wk", trip, shape])
        for call, stop in enumerate(stops[::way]):
            time = clock_text(start_s + elapsed_s[call])
            tables["stop_times"].append([trip, time, time, stop, 10 * call])
        runs = pick([1, 1, MOST_RUNS], random)
        if runs > 1:
            span = clock_text(start_s), clock_text(start_s + 900 * runs)
            tables["frequencies"].append([trip, *span, 900])
        feed.departures += runs
        feed.bus_hr += runs * elapsed_s[-1] / 3600
        feed.bus_km += runs * hop_km.sum()


def files_saved(tables, random):
    return {f"{name}.txt": saved(rows, random) for name, rows in tables.items()}


def read_whole(folder, data):
    """The report and the day's figures, by every step that an upload and a run take."""
    feeds = from_bytes(to_bytes(read_feeds([File.at(put(folder, "feed.zip", data))])))
    report = feed_report(feeds, service_of(feeds, WEDNESDAY, ALL_HOURS))
    trips = feed_day(feeds, WEDNESDAY).timetable.trips
    bus_hr = sum(trip.timing.run_s for trip in trips) / 3600
    return report, (len(trips), bus_hr, sum(trip.course.length_km for trip in trips))


@examples(24)
@seeds
def test_a_sound_feed_gives_its_figures_however_it_is_saved(tmp_path_factory, seed):
    random = np.random.default_rng(seed)
    feed, blank = random_feed(random), pick(["", "00:00:00", "NULL"], random)
    rows = feed.tables["stop_times"]
    for before, row, after in zip(rows, rows[1:], rows[2:], strict=False):
        if before[0] == after[0] and random.random() < 0.3:
            row[1:3] = blank, blank
    feed.tables["stops"].append(["unused", "Not surveyed", *pick([(360, -90), ("?", "?")], random)])
    data = pick([zipped, zipped_with_deflate64], random)(files_saved(feed.tables, random))

    report, figures = read_whole(tmp_path_factory.mktemp("sound"), data)
    assert figures == pytest.approx((feed.departures, feed.bus_hr, feed.bus_km), rel=1e-3)
    assert report["vehicle_hr"] * ALL_HOURS.length_hr == pytest.approx(feed.bus_hr)
    assert {finding["code"] for finding in report["findings"]} <= {"zero_times", "turned_shapes"}


def mistyped(text, random):
    """With one digit changed, or without its sign or its decimal point."""
    at = pick([at for at, letter in enumerate(text[:6]) if letter != ":"], random)
    typed = str(random.integers(10)) if text[at].isdigit() else ""
    return text[:at] + typed + text[at + 1 :]


@pytest.mark.slow
@examples(48)
@seeds
def test_one_slip_changes_little_or_is_named(tmp_path_factory, seed):
    random = np.random.default_rng(seed)
    feed = random_feed(random)
    table, columns = pick(
        [("stops", [2]), ("stops", [3]), ("shapes", [3]), ("stop_times", [1, 2])], random
    )
    row = pick(feed.tables[table][1:], random)
    typed = mistyped(str(row[columns[0]]), random)
    for column in columns:
        row[column] = typed
    data = zipped(files_saved(feed.tables, random))
    try:
        report, (departures, bus_hr, bus_km) = read_whole(tmp_path_factory.mktemp("slip"), data)
    except InputError as error:
        report, refusal = None, str(error)
    if report is None:
        assert f"{table}.txt, line" in refusal
        return
    is_named = any(found["places"] and not found["is_harmless"] for found in report["findings"])
    if not is_named and not report["feeds"][0]["skipped_trips"]:
        # A hop of an hour on each run of a trip, or 10 km to a stop and back, can be true.
        assert abs(bus_hr - feed.bus_hr) <= MOST_RUNS
        assert abs(bus_km - feed.bus_km) <= 20 * departures


@pytest.mark.slow
@examples(100)
@seeds
def test_a_damaged_feed_reads_or_gives_our_own_error(tmp_path_factory, seed):
    random = np.random.default_rng(seed)
    tables = random_feed(random).tables
    table, harm = pick([*tables], random), pick(["cells", "cells", "bytes", "zip"], random)
    if harm == "cells":
        tables[table] = with_odd_cells(tables[table], random)
    files = files_saved(tables, random)
    if harm == "bytes":
        files[f"{table}.txt"] = damaged(files[f"{table}.txt"], random)
    data = pick([zipped, zipped_with_deflate64], random)(files)
    data = damaged(data, random) if harm == "zip" else data
    try:
        answer = read_whole(tmp_path_factory.mktemp("damaged"), data)
    except InputError as error:
        answer = str(error)
    written = json.dumps(answer, allow_nan=False)
    assert "feed.zip" in written
    assert "gridwright-" not in written


def understated(data, size_bytes):
    """The zip, saying that its member of this size has 100 bytes."""
    return data.replace(size_bytes.to_bytes(4, "little"), (100).to_bytes(4, "little"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("row", "count", "is_understated", "cause"),
    [
        (b"1\n", 21_000_000, False, "over the limit of 20,000,000 rows"),
        (b'"a",', 2_000_000, False, "in one line"),
        (b"1\n", 1_000_000, True, "larger than the zip states"),
    ],
    ids=range(3),
)
def test_past_a_limit(tmp_path, row, count, is_understated, cause):
    rows = row * count
    data = zipped_with_deflate64(files_of(TOWN) | {"stop_times.txt": rows})
    path = put(tmp_path, "feed.zip", understated(data, len(rows)) if is_understated else data)
    done = within_memory_cap("inspect-feed", path)
    assert (done.returncode, cause in done.stderr) == (2, True)
