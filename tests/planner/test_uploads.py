"""What holds for an upload of any kind."""

import html
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from planner.models import AuditEntry, CityDataVersion, Job, Run
from tests.planner.test_people import PEOPLE
from tests.planner.test_streets import grid_file
from tests.support.agency import feed_file, town_files, work_off
from tests.support.files import COORDINATES, LONG, text
from tests.transit.gtfs.feeds import TOWN, files_of

KINDS = ("demand", "feed", "streets", "people", "boardings")
ONE_IN_USE = ("streets", "people", "boardings")
COUNTS = [["route", "boardings"], ["1", 900]]


def table(rows, name="table.csv"):
    return SimpleUploadedFile(name, text(rows).encode())


def loose_tables(tables=TOWN):
    return [SimpleUploadedFile(name, data) for name, data in files_of(tables).items()]


def good_files(agency, kind):
    if kind == "demand":
        return town_files()
    if kind == "streets":
        return {"files": grid_file(agency)}
    files = {"feed": feed_file(), "people": table(PEOPLE), "boardings": table(COUNTS)}
    return {"files": files[kind]}


def send(agency, kind, files=None, replaces=None, **fields):
    """The import once it is read. `path` and `saved` are its API path and that of its data."""
    is_demand = kind == "demand"
    route, key = ("imports", "dataset") if is_demand else ("city-imports", "data")
    if not isinstance(files, dict):
        files = {"flows" if is_demand else "files": files} if files else good_files(agency, kind)
    body = files | fields | ({} if is_demand else {"kind": kind})
    if replaces:
        body["dataset" if is_demand else "replaces"] = replaces[key]
    else:
        body.setdefault("city", agency.city)
    started = agency.admin.client.post(f"/api/v1/{route}/", body)
    assert started.status_code == 202, started.content
    work_off()
    path = f"{route}/{started.json()['id']}"
    version = agency.admin.api("get", path)
    saved = f"{'datasets' if is_demand else 'city-data'}/{version[key]}"
    return version | {"path": path, "saved": saved}


def words_on(agency, path):
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", agency.admin.page(path))).split())


def is_archived(agency, version):
    return agency.admin.api("get", version["saved"])["archived"]


@pytest.fixture
def feed(agency):
    return send(agency, "feed", name="Buses")


@pytest.mark.parametrize("kind", KINDS)
def test_a_failed_replacement_links_to_replacing_again(agency, feed, kind):
    first = send(agency, kind)
    failed = send(agency, kind, SimpleUploadedFile("x.zip", b"PK\3\4"), first, draft=True)
    page = agency.admin.page(failed["page"])
    assert f'href="{first["page"]}replace/"' in page
    assert f'href="/cities/{agency.city}/upload/' not in page


@pytest.mark.parametrize("kind", KINDS)
def test_a_replacement_restores_what_was_archived_and_says_so(agency, feed, kind):
    first = send(agency, kind, name="Old")
    agency.admin.api("patch", first["saved"], archived=True)
    draft = send(agency, kind, replaces=first, draft=True)
    assert is_archived(agency, first)
    assert 'Saving restores "Old"' in words_on(agency, draft["page"])
    saved = agency.admin.api("post", f"{draft['path']}/save")
    assert (saved["number"], is_archived(agency, first)) == (2, False)
    assert saved["effects"] == ['Saving restores "Old", which is archived.']


@pytest.mark.parametrize("kind", KINDS)
def test_a_crashed_reading_shows_its_message_and_can_be_read_again(agency, feed, kind):
    draft = send(agency, kind, draft=True)
    agency.admin.api("post", f"{draft['path']}/read", options={})
    Job.objects.filter(pk=draft["id"]).update(status="crashed", message="The worker stopped.")
    words = words_on(agency, draft["page"])
    assert ("The worker stopped." in words, "Read again" in words) == (True, True)
    agency.admin.api("post", f"{draft['path']}/save", 409)


@pytest.mark.parametrize("kind", ["demand", "feed", "people"])
def test_one_file_given_twice_is_refused(agency, kind):
    twice = {name: [file] for name, file in good_files(agency, kind).items()}
    first = next(iter(twice))
    twice[first].append(good_files(agency, kind)[first])
    assert "are the same file" in send(agency, kind, twice)["message"]


@pytest.mark.parametrize("kind", KINDS)
def test_any_saved_upload_can_be_labelled_synthetic(agency, feed, kind):
    assert "Label as synthetic" in words_on(agency, send(agency, kind)["page"])


@pytest.mark.parametrize("kind", ONE_IN_USE)
def test_a_second_set_says_that_it_takes_the_place_of_the_first(agency, feed, kind):
    first = send(agency, kind, name="First")
    draft = send(agency, kind, name="Second", draft=True)
    assert 'Saving archives "First"' in words_on(agency, draft["page"])
    assert not is_archived(agency, first)
    saved = agency.admin.api("post", f"{draft['path']}/save")
    assert saved["effects"][0].startswith('Saving archives "First"')
    assert AuditEntry.objects.get(action="archived").subject.endswith('"First"')

    words = words_on(agency, first["page"])
    assert "New runs use “Second”" in words
    assert "run in this city" not in words
    run = Run.objects.get(pk=agency.owner.run(agency.dataset)["id"])
    assert run.city_data_versions == [feed["id"], draft["id"]]


@pytest.mark.parametrize("kind", ONE_IN_USE)
def test_restoring_a_set_puts_it_in_use_in_place_of_a_newer_one(agency, feed, kind):
    first, second = send(agency, kind), send(agency, kind)
    agency.admin.api("patch", first["saved"], archived=False)
    assert [is_archived(agency, version) for version in (first, second, feed)] == [
        False,
        True,
        False,
    ]


def test_a_replacement_of_demand_is_read_as_the_last_version_was(agency):
    first = send(agency, "demand", direction="reversed")
    second = send(agency, "demand", replaces=first)
    assert second["report"]["origin_centre"] == first["report"]["origin_centre"]
    assert (second["options"], second["kept_options"]) == ({"direction": "reversed"}, ["direction"])
    assert "It is read as version 1 was. Direction: reversed." in second["report"]["warnings"]
    assert "Direction reversed" in words_on(agency, first["page"] + "replace/")


@pytest.mark.parametrize("fields", [{"afresh": True}, {"direction": "as-given"}])
def test_a_replacement_can_be_read_otherwise(agency, fields):
    first = send(agency, "demand", direction="reversed")
    second = send(agency, "demand", replaces=first, **fields)
    assert (second["options"], second["kept_options"]) == ({}, [])
    assert second["report"]["origin_centre"] == first["report"]["destination_centre"]


def test_replaced_streets_keep_their_credit(agency):
    first = send(agency, "streets", streets_credit="Town surveyor")
    assert send(agency, "streets", replaces=first)["report"]["credit"] == "Town surveyor"


def test_a_kept_column_that_the_new_file_lacks_is_given_up_aloud(agency):
    first = send(agency, "demand", count="trips", direction="both")
    renamed = [["origin", "destination", "riders"], *LONG[1:]]
    second = send(agency, "demand", town_files(renamed), first)
    assert (second["number"], second["options"]) == (2, {"direction": "both"})
    assert any('od.csv has no "trips"' in warning for warning in second["report"]["warnings"])
    stated = send(agency, "demand", town_files(renamed), first, count="trips")
    assert stated["status"] == "failed"


def test_a_reading_that_fails_on_kept_options_names_them(agency):
    taps = [["time", "o", "d"], ["2024-03-04 07:10", "01", "02"]]
    first = send(agency, "demand", town_files(taps), hours="7-8")
    message = send(agency, "demand", replaces=first)["message"]
    assert ("no column like a start date" in message, "Hours: 7-8" in message) == (True, True)


def moved_north(rows):
    return [[str(cell).replace("47.3", "48.3") for cell in row] for row in rows]


@pytest.mark.parametrize("kind", ["demand", "feed", "people"])
def test_data_of_another_city_gets_a_remark(agency, kind):
    stops = [row.replace("47.3", "48.3") for row in TOWN["stops"]]
    far = {
        "demand": table(moved_north(COORDINATES)),
        "feed": feed_file(TOWN | {"stops": stops}),
        "people": table([["lon", "lat", "residents"], [8.52, 48.31, 900], [8.53, 48.32, 50]]),
    }
    draft = send(agency, kind, far[kind], draft=True)
    remark = re.compile(r'lies about 11\d km from "Counts"')
    assert remark.search(" ".join(draft["report"]["warnings"]))
    assert remark.search(words_on(agency, draft["page"]))
    assert "km from" not in words_on(agency, send(agency, kind, draft=True)["page"])


def test_a_feed_like_one_in_use_can_be_saved_as_its_next_version(agency, feed):
    draft = send(agency, "feed", draft=True)
    assert any('another version of "Buses"' in text for text in draft["report"]["warnings"])
    saved = agency.admin.api("post", f"{draft['path']}/save", replaces=feed["data"])
    assert (saved["data"], saved["number"]) == (feed["data"], 2)
    run = agency.owner.run(agency.dataset, network={"method": "today"})
    assert len(run["result"]["today"]["lines"]) == 1


def test_rail_at_the_stops_of_the_buses_is_no_version_of_them(agency, feed):
    rail = feed_file(TOWN | {"routes": [TOWN["routes"][0], "r1,S,Suburban,2"]})
    assert send(agency, "feed", rail)["notes"]["remarks"] == []


def test_a_draft_replaces_only_data_of_its_kind_and_city(agency, feed):
    elsewhere = agency.admin.api("post", "cities", name="Elsewhere", time_zone="UTC")["id"]
    drafts = send(agency, "people", draft=True), send(agency, "feed", city=elsewhere, draft=True)
    for draft in drafts:
        agency.admin.api("post", f"{draft['path']}/save", 400, replaces=feed["data"])
    assert CityDataVersion.objects.exclude(number=None).count() == 1


def test_the_loose_tables_of_a_feed_are_read_as_its_zip_is(agency, feed):
    extras = [SimpleUploadedFile(f"extra{number}.txt", b"a,b\n") for number in range(20)]
    loose = send(agency, "feed", [*loose_tables(), *extras], feed)
    figures = [
        [version["report"][key] for key in ("departures", "stops")] for version in (feed, loose)
    ]
    assert figures == [[3, 3], [3, 3]]


def test_an_empty_table_among_loose_ones_is_taken_as_in_a_zip(agency):
    empty = SimpleUploadedFile("transfers.txt", b"")
    assert send(agency, "feed", [*loose_tables(), empty])["status"] == "done"


OSM = b'<?xml version="1.0"?>\n<osm version="0.6"></osm>'


@pytest.mark.parametrize(
    ("given_as", "make_files", "really"),
    [
        ("demand", feed_file, "feed"),
        ("demand", loose_tables, "feed"),
        ("people", feed_file, "feed"),
        ("streets", feed_file, "feed"),
        ("boardings", feed_file, "feed"),
        ("demand", lambda: SimpleUploadedFile("town.osm", OSM), "streets"),
        ("feed", lambda: table(LONG), "demand"),
        ("people", lambda: table(LONG), "demand"),
    ],
)
def test_files_of_another_kind_are_sent_to_its_page(agency, feed, given_as, make_files, really):
    failed = send(agency, given_as, make_files(), draft=True)
    assert f'href="/cities/{agency.city}/upload/{really}/"' in agency.admin.page(failed["page"])
    assert failed["notes"]["looks_like"] == really
    assert "Upload" in agency.admin.page(f"/cities/{agency.city}/upload/{really}/")


@pytest.mark.parametrize("label", ["Total", "Grand Total", "All routes", "", "99"])
def test_the_headline_counts_only_boardings_on_the_feeds_routes(agency, feed, label):
    report = send(agency, "boardings", table([*COUNTS, [label, 900]]))["report"]
    assert (report["boardings"], report["routes"]) == (900, 1)
    assert report["warnings"][0].startswith("900 boardings")


def test_a_question_about_boardings_shows_the_first_rows(agency, feed):
    asked = send(agency, "boardings", table([["route", "am", "pm"], ["1", 7123, 8]]))
    assert asked["question"]["choices"] == ["am", "pm"]
    assert "7123" in words_on(agency, asked["page"])


def test_a_feed_that_a_scenario_names_is_not_deleted(agency, feed):
    inputs = {"city": {"feeds": [str(feed["data"])]}}
    agency.owner.api("post", "scenarios", name="Named", dataset=agency.dataset, inputs=inputs)
    assert "used by 1 scenario," in agency.admin.api("delete", feed["saved"], 409)["detail"]


def test_a_draft_feed_gives_the_hours_of_any_day(agency):
    path = send(agency, "feed", draft=True)["path"]
    days = [agency.admin.api("get", f"{path}/service", date=f"2026-03-{day}") for day in (13, 14)]
    assert [sum(day["by_hour"]) for day in days] == [4, 0]
    agency.admin.api("get", f"{send(agency, 'people', draft=True)['path']}/service", 409)
