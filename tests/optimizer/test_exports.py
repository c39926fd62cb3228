import csv
import io
import zipfile

import gtfs_guru
import gtfs_kit
import pyogrio
import pytest
from python_calamine import CalamineWorkbook

from demand.errors import InputError
from optimizer.plan import make_plan
from optimizer.problem.files import load_scenario, parse_toml
from optimizer.scenario import parse_scenario
from reports.exports import export
from tests.support.suite import ROOT
from tests.transit.gtfs.feeds import rows_of

FORMULA = '=HYPERLINK("x","<b>Buses</b>")'


@pytest.fixture(scope="module")
def example():
    loaded = load_scenario(ROOT / "examples" / "scenario.toml")
    scenario = loaded.scenario.changed("area", rotation_deg=20.0).changed(
        "timetable", service_start="05:30", service_end="01:30", agency_name=FORMULA
    )
    return make_plan(scenario, loaded.flows).result, scenario


def saved(folder, name, example):
    (folder / name).write_bytes(export(name, *example))
    return folder / name


def test_the_validator_finds_no_errors_in_the_feed(tmp_path, example):
    report = gtfs_guru.validate(str(saved(tmp_path, "gtfs.zip", example)))
    assert [notice.code for notice in report.errors()] == []


def test_another_library_finds_our_vehicle_hours_in_the_feed(tmp_path, example):
    feed = gtfs_kit.read_feed(saved(tmp_path, "gtfs.zip", example), dist_units="km")
    assert feed.agency.agency_timezone[0] == "America/Chicago"
    assert set(feed.frequencies.end_time) == {"25:30:00"}
    assert set(feed.trips.direction_id) == {0, 1}
    trips = gtfs_kit.compute_trip_stats(feed, compute_dist_from_shapes=True).merge(
        feed.frequencies, on="trip_id"
    )
    per_hour = 3600 / trips.headway_secs
    built = example[0]["built"]
    assert (trips.duration * per_hour).sum() == pytest.approx(built["vehicle_hr"], rel=1e-3)
    assert (trips.distance * per_hour).sum() == pytest.approx(built["vehicle_km"], rel=5e-3)


def test_the_return_trip_calls_at_the_same_stops_backwards(tmp_path, example):
    feed = gtfs_kit.read_feed(saved(tmp_path, "gtfs.zip", example), dist_units="km")
    calls = feed.stop_times.sort_values("stop_sequence").groupby("trip_id").stop_id.apply(list)
    for _, trips in feed.trips.sort_values("direction_id").groupby("route_id"):
        outbound, inbound = (calls[trip] for trip in trips.trip_id)
        assert inbound == outbound[::-1] != outbound


@pytest.mark.parametrize(
    ("days", "flags"),
    [("daily", "1111111"), ("monday-saturday", "1111110"), ("weekdays", "1111100")],
)
def test_the_feed_runs_on_the_scenarios_days(example, days, flags):
    result, scenario = example
    data = export("gtfs.zip", result, scenario.changed("timetable", service_days=days))
    with zipfile.ZipFile(io.BytesIO(data)) as feed:
        (calendar,) = csv.DictReader(io.StringIO(feed.read("calendar.txt").decode()))
    assert "".join(value for day, value in calendar.items() if day.endswith("day")) == flags


@pytest.mark.parametrize(("name", "kind"), [("lines", "LineString"), ("stops", "Point")])
def test_gdal_which_qgis_reads_with_opens_the_geojson(tmp_path, example, name, kind):
    info = pyogrio.read_info(saved(tmp_path, f"{name}.geojson", example))
    assert (info["geometry_type"], info["crs"]) == (kind, "EPSG:4326")
    assert info["features"] == len(example[0]["built"][name])
    assert info["total_bounds"][0] == pytest.approx(-99.6, abs=0.05)


def test_the_tables_add_up_to_the_fleet(tmp_path, example):
    rows = list(csv.DictReader(io.StringIO(export("lines.csv", *example).decode())))
    book = CalamineWorkbook.from_path(saved(tmp_path, "lines.xlsx", example))
    header, *lines = book.get_sheet_by_name("Lines").to_python()
    fleet = example[0]["built"]["fleet"]
    assert sum(int(row["buses"]) for row in rows) == fleet
    assert sum(line[header.index("Buses")] for line in lines) == fleet


def test_a_formula_in_a_name_stays_text(tmp_path, example):
    path = saved(tmp_path, "lines.xlsx", example)
    assumptions = CalamineWorkbook.from_path(path).get_sheet_by_name("Assumptions").to_python()
    assert ["Agency name", FORMULA] in assumptions
    with zipfile.ZipFile(path) as book:
        assert not any(b"<f>" in book.read(name) for name in book.namelist())
    with zipfile.ZipFile(saved(tmp_path, "gtfs.zip", example)) as feed:
        (agency,) = csv.DictReader(io.StringIO(feed.read("agency.txt").decode()))
    # GTFS has no escape: an apostrophe would be shown to riders.
    assert agency["agency_name"] == FORMULA


def test_a_turned_grid_heads_by_the_compass(example):
    scenario = example[1].changed("area", rotation_deg=90.0)
    flows = load_scenario(ROOT / "examples" / "scenario.toml").flows
    data = export("gtfs.zip", make_plan(scenario, flows).result, scenario)
    latitude = {stop["stop_id"]: float(stop["stop_lat"]) for stop in rows_of(data, "stops")}
    (trip,) = (trip for trip in rows_of(data, "trips") if trip["trip_id"] == "EW3-0")
    calls = [call["stop_id"] for call in rows_of(data, "stop_times") if call["trip_id"] == "EW3-0"]
    assert latitude[calls[-1]] < latitude[calls[0]] - 0.01
    assert trip["trip_headsign"] == "Southbound"


def test_the_feeds_version_follows_its_content(example):
    result, scenario = example
    first, again, other = (
        rows_of(export("gtfs.zip", result, own), "feed_info")[0]["feed_version"]
        for own in (scenario, scenario, scenario.changed("timetable", service_end="20:00"))
    )
    assert first == again != other


def test_the_toml_gives_back_the_scenario(example):
    assert parse_scenario(parse_toml(export("scenario.toml", *example), "s")) == example[1]


def test_an_unmapped_scenario_skips_the_geographic_exports():
    scenario = parse_scenario({"demand": {"pattern": "commute"}})
    with pytest.raises(InputError, match=r"gtfs\.zip is skipped.*not on a map"):
        export("gtfs.zip", make_plan(scenario).result, scenario)
