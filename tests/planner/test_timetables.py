"""Timetables through the API, the pages and the workbook."""

import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from python_calamine import CalamineWorkbook

from planner.models import Payload, Run
from planner.services import city_data, payloads
from tests.optimizer.schedule.test_against_today import FEED, RIDERS, WEEK
from tests.optimizer.schedule.test_round_trip import as_first_format
from tests.optimizer.schedule.town import CENTRE, NORTH, at, feed_of, hub
from tests.support.agency import work_off
from transit.gtfs.feed import from_bytes

MORE_BUSES = {"network": {"method": "retime"}, "limits": {"max_fleet": 12}}


@pytest.fixture
def dataset(agency):
    admin = agency.admin
    agency.served = admin.api("post", "cities", name="Served", time_zone="UTC")["id"]
    rows = [",".join(map(str, [*at(start), *at(end), count])) for start, end, count in RIDERS]
    text = "\n".join(["origin_lon,origin_lat,destination_lon,destination_lat,trips", *rows])
    version = admin.api(
        "post", "imports", city=agency.served, flows=SimpleUploadedFile("od.csv", text.encode())
    )
    work_off()
    agency.feed = admin.add_city_data(SimpleUploadedFile("feed.zip", FEED), city=agency.served)
    return admin.api("get", f"imports/{version['id']}")["dataset"]


def test_a_routes_times_and_the_days_blocks_are_served_to_members_and_links(agency, dataset):
    run = agency.owner.run(dataset, network={"method": "today"})
    shown = agency.owner.api("get", f"runs/{run['id']}/timetable", route="N")
    assert [route["name"] for route in shown["routes"]] == ["E", "N", "Night", "Rail"]
    out, _ = shown["directions"]
    assert (out["stops"], out["trips"][0]["times_s"]) == (["0/0", "0/10"], [331 * 60, 351 * 60])
    assert max(shown["buses_out"][7 * 12 : 9 * 12]) == run["summary"]["fleet"]
    assert shown["buses_out"] == shown["buses_out_today"]
    assert sum(len(block["trips"]) for block in shown["blocks"]) == 37 + 36 + 20 + 2

    token = agency.owner.share("run", run["id"], audience="link")["url"].split("/")[-2]
    assert agency.visitor.api("get", f"links/{token}/timetable", route="N") == shown
    assert agency.visitor.api("get", f"links/{token}")["result"]["schedule"] is None
    assert run["result"]["schedule"]["days"][0]["kind"] == "weekdays"


@pytest.mark.parametrize(
    ("query", "words"),
    [({"day": "sunday"}, "only on: weekdays"), ({"day": "x"}, "day"), ({"route": "x"}, "no route")],
)
def test_a_day_or_a_route_that_the_timetable_lacks_is_refused(agency, dataset, query, words):
    run = agency.owner.run(dataset, network={"method": "today"})
    assert words in agency.owner.api("get", f"runs/{run['id']}/timetable", 400, **query)["detail"]


def test_a_run_with_no_timetable_says_so(agency):
    run = agency.owner.run(agency.dataset)
    assert (
        "has no timetable" in agency.owner.api("get", f"runs/{run['id']}/timetable", 400)["detail"]
    )
    assert "Timetable and blocks" not in agency.owner.page(run["page"])


def test_the_workbook_hands_the_plan_over_to_schedulers(agency, dataset):
    lines = [{"id": "E", "name": "=East"}, {"id": "Rail"}]
    run = agency.owner.run(dataset, network={"method": "edited"}, lines=lines, periods=WEEK)
    data = agency.owner.api("get", f"runs/{run['id']}/exports/lines.xlsx")
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = {
        name: [*map(tuple, book.get_sheet_by_name(name).to_python())] for name in book.sheet_names
    }
    assert sheets["Timetable, Weekdays"][2][:5] == ("=East, to 10/0", "Block", "0/0", "5/0", "10/0")
    assert sheets["Timetable, Weekdays"][3][2:5] == ("05:00", "05:10", "05:20")
    first_trip = sheets["Blocks"][1]
    assert first_trip[2:] == ("=East", "E-0-300", "0/0", "05:00", "10/0", "05:20", "", 5, "")
    assert {(row[1], row[6]) for row in sheets["Layover places"][1:]} >= {("0/0", 1), ("10/0", 1)}
    assert [row[:2] for row in sheets["Stops to add and remove"][1:]] == [("Remove", "0/10")]


def test_a_preview_says_that_it_is_an_estimate_and_a_run_where_its_saving_comes_from(
    agency, dataset
):
    preview = agency.owner.api("post", "preview", dataset=dataset, inputs=MORE_BUSES)
    assert "estimates by frequencies" in preview["caution"]
    assert preview["result"]["built"]["timetable"] is None
    run = agency.owner.run(dataset, **MORE_BUSES)
    assert preview["result"]["today"]["fleet"] == run["result"]["today"]["timetable"]["blocks"]
    page = agency.owner.page(run["page"])
    assert "The saving is on timetables" in page
    assert "Where the saving comes from" in page
    assert "data-caution" not in page


def test_a_comparison_keeps_each_runs_blocks_and_rides_their_timetables(agency, dataset):
    runs = [
        agency.owner.run(dataset, network={"method": "today"}),
        agency.owner.run(dataset, **MORE_BUSES, hubs=[hub()]),
    ]
    compared = agency.owner.api("get", "compare", runs=",".join(str(run["id"]) for run in runs))
    rows = {row["key"]: [cell["value"] for cell in row["cells"]] for row in compared["results"]}
    for key in ("fleet", "cost_per_hr", "bus_hr", "timetable_min"):
        assert rows[key] == pytest.approx([run["summary"][key] for run in runs], rel=1e-4)
    (hubs,) = (row["values"] for row in compared["inputs"] if row["setting"] == "hubs")
    assert hubs == ["none", "Centre (8.5000, 47.4000), pulse every 30 min"]


def test_a_sweep_shows_minutes_on_timetables(agency, dataset):
    scenario = agency.owner.api(
        "post", "scenarios", name="More", dataset=dataset, inputs=MORE_BUSES
    )
    range_ = {"setting": "limits.max_fleet", "first": 6, "last": 12, "points": 2}
    sweep = agency.owner.api("post", "sweeps", scenario=scenario["id"], **range_)
    work_off()
    page = agency.owner.page(sweep["page"])
    for run in Run.objects.filter(sweep=sweep["id"]):
        assert f">{run.summary['timetable_min']:.1f}</td>" in page


def test_a_feed_that_an_earlier_release_stored_is_read_again_from_its_file(agency, dataset):
    version = agency.feed["id"]
    older = as_first_format(from_bytes(payloads.get(version, payloads.CONTENT)))
    payloads.put(version, payloads.CONTENT, older)
    city_data._content.cache_clear()
    run = agency.owner.run(dataset, network={"method": "today"})
    assert "E-0-300" in run["result"]["schedule"]["days"][0]["trip_ids"]
    assert payloads.get(version, payloads.CONTENT) == older
    assert Payload.objects.filter(job=version, name=city_data.WHOLE_FEEDS).exists()


def test_todays_week_has_the_days_and_hours_that_buses_run(agency, dataset):
    mornings = feed_of({"1": ([CENTRE, NORTH], range(330, 660, 30), range(355, 660, 30))})
    agency.admin.add_city_data(
        SimpleUploadedFile("feed.zip", mornings), replaces=agency.feed["data"]
    )
    periods = agency.owner.api("get", f"cities/{agency.served}/service")["periods"]
    hours = [(period["name"], period["hours"]) for period in periods]
    assert hours == [("Early", "5-7"), ("Morning peak", "7-9"), ("Midday", "9-11")]
    assert '"hours": "9-11"' in agency.owner.page(f"/scenarios/new/?dataset={dataset}")
    started = agency.owner.api("post", "runs/redesign", dataset=dataset, todays_week=True)
    assert len(agency.owner.api("get", f"runs/{started['id']}")["inputs"]["periods"]) == 3
