"""Feeds and observed boardings through the API: versions, freezing and deleting."""

import io
import json

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from planner.models import CityData, Payload, Upload
from planner.services import city_data, payloads
from tests.support.agency import feed_file, work_off
from tests.transit.gtfs.feeds import TOWN, plus
from transit.gtfs.feed import from_bytes

TODAY = {"method": "today"}
MORE_SERVICE = plus(
    trips=["r1,wk,extra,0"],
    stop_times=["extra,08:00:00,08:00:00,A,1", "extra,08:30:00,08:30:00,C,2"],
)
RAIL = TOWN | {"routes": [TOWN["routes"][0], "r1,S,Suburban,2"]}


@pytest.fixture
def feed(agency):
    return agency.admin.add_city_data(feed_file(), city=agency.city, name="Buses")


def departures_per_hr(run):
    lines = run["result"]["today"]["lines"]
    return sum(pattern["departures_per_hour"] for line in lines for pattern in line["patterns"])


def test_a_feed_is_read_in_the_worker_and_reports_what_it_skipped(agency):
    faulty = feed_file(plus(trips=["r1,wk,timeless,0"]))
    started = agency.admin.api("post", "city-imports", 202, city=agency.city, files=faulty)
    assert started["status"] == "queued"
    work_off()
    report = agency.admin.api("get", f"city-imports/{started['id']}")["report"]
    assert (report["routes"], report["departures"]) == (1, 3)
    assert report["feeds"][0]["skipped_trips"] == {"have no stop times": 1}


def test_what_the_checks_find_is_in_the_report_and_once_on_the_page(agency):
    stops = [row.replace("47.31,8.52", "47.31,85.2") for row in TOWN["stops"]]
    saved = agency.admin.add_city_data(feed_file(TOWN | {"stops": stops}), city=agency.city)
    (finding,) = saved["report"]["findings"]
    assert finding["places"] == [{"label": "Stop Bridge (B)", "points": [[8.53, 47.31]]}]
    assert finding["text"] in saved["report"]["warnings"]
    assert agency.owner.page(saved["page"]).count("Stop &quot;Bridge (B)&quot; lies") == 1
    assert finding["text"] in agency.owner.run(agency.dataset, network=TODAY)["result"]["warnings"]


def test_a_second_feed_in_another_time_zone_is_pointed_out_before_it_is_saved(agency, feed):
    in_utc = RAIL | {"agency": [row.replace("Europe/Zurich", "UTC") for row in TOWN["agency"]]}
    draft = agency.admin.add_city_data(feed_file(in_utc), city=agency.city, draft=True)
    assert any("Its times are moved 1 h later" in text for text in draft["report"]["warnings"])


def test_a_feed_that_was_stored_unchecked_is_read_again(agency, feed):
    arrays = dict(np.load(io.BytesIO(payloads.get(feed["id"], payloads.CONTENT))))
    document = json.loads(arrays["text"].tobytes()) | {"format_version": 2}
    del document["feeds"][0]["findings"], document["feeds"][0]["is_checked"]
    arrays["text"] = np.frombuffer(json.dumps(document).encode(), np.uint8)
    np.savez(older := io.BytesIO(), **arrays)
    (stored,) = from_bytes(older.getvalue())
    assert (stored.is_whole, stored.is_checked, stored.findings) == (True, False, ())

    payloads.put(feed["id"], payloads.CONTENT, older.getvalue())
    city_data._content.cache_clear()
    (loaded,) = city_data.load([feed["id"]]).feeds
    assert (loaded.is_checked, loaded.trip_ids) == (True, stored.trip_ids)


def test_a_draft_is_in_no_run_until_it_is_saved(agency):
    draft = agency.admin.add_city_data(feed_file(), city=agency.city, draft=True)
    assert agency.owner.run(agency.dataset)["result"]["today"] is None
    agency.admin.api("post", f"city-imports/{draft['id']}/save")
    assert agency.owner.run(agency.dataset)["result"]["against_today"]


def test_a_run_keeps_the_version_of_the_feed_that_it_started_with(agency, feed):
    owner = agency.owner
    old = owner.run(agency.dataset, network=TODAY)
    assert agency.admin.add_city_data(feed_file(MORE_SERVICE), replaces=feed["data"])["number"] == 2
    again = owner.api("post", f"runs/{old['id']}/rerun")
    new = owner.api("post", "runs", scenario=old["scenario"])
    work_off()
    runs = [owner.api("get", f"runs/{run['id']}") for run in (old, again, new)]
    assert [departures_per_hr(run) for run in runs] == [1.5, 1.5, 2]
    assert "Buses, version 1" in owner.page(old["page"])


def test_a_failed_replacement_names_its_cause_and_leaves_the_current_version(agency, feed):
    failed = agency.admin.add_city_data(feed_file(TOWN | {"stops": None}), replaces=feed["data"])
    assert (failed["status"], "stops.txt" in failed["message"]) == ("failed", True)
    assert agency.owner.api("get", f"city-data/{feed['data']}")["current"]["id"] == feed["id"]


def test_a_saved_version_cannot_be_read_again_or_discarded(agency, feed):
    agency.admin.api("post", f"city-imports/{feed['id']}/read", 409, options={})
    agency.admin.api("delete", f"city-imports/{feed['id']}", 409)


def test_a_scenario_uses_every_feed_unless_it_names_some(agency, feed):
    agency.admin.add_city_data(feed_file(RAIL, "rail.zip"), city=agency.city)
    modes = [
        [line["mode"] for line in run["result"]["built"]["lines"]]
        for city in ({}, {"feeds": [str(feed["data"])]})
        for run in [agency.owner.run(agency.dataset, network=TODAY, city=city)]
    ]
    assert modes == [["bus", "rail"], ["bus"]]


def test_a_feed_in_a_run_is_archived_but_not_deleted(agency, feed):
    run, path = agency.owner.run(agency.dataset, network=TODAY), f"city-data/{feed['data']}"
    assert "used by 1 run," in agency.admin.api("delete", path, 409)["detail"]
    agency.admin.api("patch", path, archived=True)
    assert agency.owner.run(agency.dataset)["result"]["today"] is None
    assert agency.owner.api("get", f"runs/{run['id']}")["result"] == run["result"]


def test_deleting_an_unused_feed_leaves_nothing_of_it(agency, feed):
    agency.admin.api("delete", f"city-data/{feed['data']}", 204)
    assert not CityData.objects.exists()
    assert not Payload.objects.filter(job=feed["id"]).exists()
    assert not Upload.objects.filter(name="feed.zip").exists()


def test_the_service_chart_gives_the_days_and_the_hours_of_one(agency, feed):
    chart = agency.owner.api("get", f"cities/{agency.city}/service", date="2026-03-11")
    assert (chart["first_date"], chart["by_day"][:7]) == ("2026-03-02", [4, 4, 4, 4, 4, 0, 0])
    assert chart["by_hour"][6:11] == [0, 2, 1, 1, 0]


def test_a_date_with_no_service_fails_the_run_with_the_dates_that_work(agency, feed):
    run = agency.owner.run(agency.dataset, network=TODAY, city={"date": "2026-03-14"})
    assert (run["status"], "2026-03-02 to 2026-03-27" in run["message"]) == ("failed", True)


def test_boardings_ask_for_their_column_and_then_stand_beside_the_models(agency, feed):
    file = SimpleUploadedFile("counts.csv", b"route,spring,autumn\n1,900,200\n")
    asked = agency.admin.add_city_data(file, city=agency.city, kind="boardings")
    assert asked["question"]["option"] == "boardings_count"
    answer = {"boardings_count": "spring"}
    agency.admin.api("post", f"city-imports/{asked['id']}/read", options=answer)
    work_off()
    run = agency.owner.run(agency.dataset, network=TODAY)
    assert run["result"]["observed"]["routes"][0]["observed"] == 900
    assert "against observed boardings" in agency.owner.page(run["page"])
