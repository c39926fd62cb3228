"""However a feed was packed or saved, it reads as the clean one does."""

import pytest

from demand.readers.reading import File
from tests.support.files import zipped_with_deflate64
from tests.transit.gtfs.feeds import (
    TOWN,
    TOWN_OUTLINE,
    WEDNESDAY,
    files_of,
    outline_of,
    read,
    read_zip,
    zipped,
)
from transit.gtfs import feed
from transit.gtfs.reading import read_feeds
from transit.gtfs.service import service_of
from transit.hours import Hours

CLEAN = files_of(TOWN)
PACKED = {
    "in a folder of the zip": files_of(TOWN, "export/gtfs/"),
    "with backslashes": files_of(TOWN, "export\\"),
    "a zip in a zip": {"google_transit.zip": zipped(CLEAN), "readme.txt": b"Hello"},
    "from a Mac": CLEAN | {f"__MACOSX/._{name}": b"\0\5" for name in CLEAN},
    "in capitals": {name.upper(): data for name, data in CLEAN.items()},
    "as .csv": {name.replace(".txt", ".csv"): data for name, data in CLEAN.items()},
    "with a byte-order mark": files_of(TOWN, encoding="utf-8-sig"),
    "in UTF-16": files_of(TOWN, encoding="utf-16"),
    "with empty optional tables": CLEAN | {"shapes.txt": b"", "frequencies.txt": b"\n"},
}
RETYPED = {
    "Windows line ends": lambda rows: [f"{row}\r" for row in rows],
    "stray spaces": lambda rows: [f" {row.replace(',', ' , ')} " for row in rows],
    "all in quotes": lambda rows: ['"' + row.replace(",", '","') + '"' for row in rows],
    "spaces before quotes": lambda rows: ['"' + row.replace(",", '", "') + '"' for row in rows],
    "semicolons": lambda rows: [row.replace(",", ";").replace(".", ",") for row in rows],
    "tabs": lambda rows: [row.replace(",", "\t") for row in rows],
    "blank rows": lambda rows: ["", rows[0], "", *rows[1:], ",,", ""],
    "trailing commas": lambda rows: [rows[0], *(f"{row}," for row in rows[1:])],
    "short rows": lambda rows: [f"{rows[0]},notes", *rows[1:]],
    "headers in capitals": lambda rows: [rows[0].upper(), *rows[1:]],
    "one-digit hours": lambda rows: [row.replace(",0", ",") if ":" in row else row for row in rows],
    "dashed dates": lambda rows: [row.replace("202603", "2026-03-") for row in rows],
}


def assert_is_the_town(service):
    assert outline_of(service) == TOWN_OUTLINE
    assert service.network.stops.names == ["Mühle", "Bridge", "Church"]
    assert service.network.stops.points[2].tolist() == [8.55, 47.31]
    assert service.network.routes[0].long_name == "Riverside"


@pytest.mark.parametrize("how", PACKED)
def test_packed(tmp_path, how):
    service = read_zip(tmp_path, zipped(PACKED[how]))
    assert_is_the_town(service)
    assert service.warnings == []


@pytest.mark.parametrize("how", RETYPED)
def test_retyped(tmp_path, how):
    service = read(tmp_path, {table: RETYPED[how](rows) for table, rows in TOWN.items()})
    assert_is_the_town(service)
    assert service.warnings == []


@pytest.mark.parametrize(
    ("written", "name"),
    [
        ('"Mill "Old Forge", north side"', 'Mill "Old Forge", north side'),
        ('"Mill "Old, Forge" north"', 'Mill "Old, Forge" north'),
        ('"Mill "Old Forge""', 'Mill "Old Forge"'),
        ('""Old Forge", Mill"', '"Old Forge", Mill'),
        ('"Mill, 12" pipe"', 'Mill, 12" pipe'),
        ('"Mill \\"Old Forge\\", north"', 'Mill "Old Forge", north'),
        ('Mill "Old, Forge" north', 'Mill "Old, Forge" north'),
        ('Mill 12" pipe', 'Mill 12" pipe'),
        ('"Mill ""Old Forge"",\nnorth"', 'Mill "Old Forge", north'),
    ],
)
def test_quotation_marks_within_a_name(tmp_path, written, name):
    # The second name is loosely quoted in every case, so that DuckDB reads none of them.
    stops = [row.replace("Mühle", written).replace("Depot", '"A "B" C"') for row in TOWN["stops"]]
    network = read(tmp_path, TOWN | {"stops": stops}).network
    assert network.stops.names == [name, "Bridge", "Church"]
    assert network.stops.points[0].tolist() == [8.51, 47.31]


@pytest.mark.parametrize("nested", [False, True])
def test_packed_with_deflate64(tmp_path, nested):
    data = zipped_with_deflate64({"feed.zip": zipped(CLEAN)} if nested else CLEAN)
    assert_is_the_town(read_zip(tmp_path, data))


def test_a_long_table_keeps_the_order_of_its_rows(tmp_path):
    # DuckDB works on 122,880 rows at a time.
    points = [f"s,47.31,{8.51 + step * 0.04 / 130_000:.8f},{step}" for step in range(130_001)]
    tables = TOWN | {
        "trips": ["route_id,service_id,trip_id,shape_id", "r1,wk,t1,s"],
        "shapes": ["shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence", *points],
    }
    (tmp_path / "feed.zip").write_bytes(zipped(files_of(tables)))
    (read_back,) = read_feeds([File.at(tmp_path / "feed.zip")])
    assert read_back.shapes.of(0).tolist() == [[8.51, 47.31], [8.55, 47.31]]


def test_a_folder_reads_as_its_zip_does_and_survives_storing(tmp_path):
    for name, data in CLEAN.items():
        (tmp_path / name).write_bytes(data)
    stored = feed.from_bytes(feed.to_bytes(read_feeds([File.at(tmp_path)])))
    assert_is_the_town(service_of(stored, WEDNESDAY, Hours.parse("7-9")))


def test_a_code_page_is_assumed_aloud_and_can_be_stated(tmp_path):
    service = read_zip(tmp_path, zipped(files_of(TOWN, encoding="cp1252")))
    assert_is_the_town(service)
    assert "stops.txt is not Unicode" in service.warnings[0]

    service = read_zip(tmp_path, zipped(files_of(TOWN, encoding="cp850")), encoding="cp850")
    assert_is_the_town(service)
    assert service.warnings == []


def test_feeds_whose_ids_collide_stay_apart(tmp_path):
    moved = TOWN | {"stops": [row.replace("47.3", "47.4") for row in TOWN["stops"]]}
    service = read_zip(tmp_path, zipped(files_of(TOWN, "a/") | {"b.zip": zipped(files_of(moved))}))
    network = service.network
    assert outline_of(service) == sorted(2 * TOWN_OUTLINE)
    assert (len({*network.stops.ids}), len({route.id for route in network.routes})) == (6, 2)
    latitudes = [set(network.stops.points[r.patterns[0].stops, 1]) for r in network.routes]
    assert (latitudes, service.warnings) == ([{47.31}, {47.41}], [])


def test_one_feed_given_twice_is_pointed_out(tmp_path):
    service = read_zip(tmp_path, zipped(files_of(TOWN, "a/") | files_of(TOWN, "b/")))
    assert "versions of one feed" in service.warnings[0]


def test_a_feed_with_no_service_that_day_is_left_out_aloud(tmp_path):
    other = TOWN | {"calendar": [row.replace("2026", "2027") for row in TOWN["calendar"]]}
    service = read_zip(tmp_path, zipped(files_of(TOWN, "a/") | files_of(other, "b/")))
    assert outline_of(service) == TOWN_OUTLINE
    assert "feed.zip/b has no service on Wednesday 2026-03-11" in service.warnings[0]


@pytest.mark.parametrize(
    ("table", "old", "new"),
    [
        ("stops", "stop_id,stop_name,stop_lat,stop_lon", "Stop Id,Stop Name,Stop Lat,Stop Lon"),
        ("calendar", "20260302,20260327", "20260302.0,20260327.0"),
        ("calendar", "20260302,20260327", "2.0260302E+07,2.0260327E+07"),
        ("stop_times", ",B,2", ",B,2.00E+00"),
    ],
)
def test_what_a_spreadsheet_makes_of_headers_dates_and_numbers(tmp_path, table, old, new):
    retyped = TOWN | {table: [row.replace(old, new) for row in TOWN[table]]}
    assert retyped != TOWN
    assert outline_of(read(tmp_path, retyped)) == TOWN_OUTLINE
