"""Checking and saving a city's data, and scenarios whose data has been archived or deleted."""

import pytest
from playwright.sync_api import expect

from tests.browser.conftest import press, settled, unfold
from tests.browser.test_people import PEOPLE
from tests.support.files import LONG, geojson, put, text
from tests.transit.gtfs.feeds import TOWN, files_of, zipped
from tests.transit.streets import maps

FEED = "feed.zip", zipped(files_of(TOWN))


@pytest.fixture
def town(suite, tmp_path, request):
    """The import of a new city's demand."""
    city = suite.admin.post("cities", name=request.node.name, time_zone="UTC")["id"]
    files = put(tmp_path, "od.csv", LONG), put(tmp_path, "zones.geojson", geojson())
    return suite.admin.upload(city, *files)


def add(suite, town, kind, file, **fields):
    data = {"city": town["city"], "kind": kind, **fields}
    started = suite.admin.call("POST", "city-imports", data=data, files={"files": file})
    return suite.admin.finished(f"city-imports/{started['id']}")


def archive(suite, path):
    suite.admin.call("PATCH", path, json={"archived": True})


def scenario_of(suite, town, **inputs):
    return suite.admin.post("scenarios", name="Kept", dataset=town["dataset"], inputs=inputs)


def inputs_after_saving(page, suite, scenario):
    press(page, "Save")
    expect(page.locator("[data-saved]")).to_have_text("Saved")
    return suite.admin.get(f"scenarios/{scenario['id']}")["inputs"]


def test_a_stop_that_the_checks_name_is_shown_on_the_map_as_text(browse, suite, town):
    stops = [row.replace("Bridge,47.31,8.52", "<b>Bridge,47.31,85.2") for row in TOWN["stops"]]
    saved = add(suite, town, "feed", ("feed.zip", zipped(files_of(TOWN | {"stops": stops}))))
    page = browse(suite, "admin")
    page.goto(saved["page"])
    expect(page.locator("#checks")).to_contain_text('Stop "<b>Bridge (B)" lies')
    expect(page.locator("path.finding")).to_have_count(1)
    press(page, "Show on the map")
    expect(page.locator(".leaflet-popup-content")).to_have_text("Stop <b>Bridge (B)")


def test_a_scenario_keeps_an_archived_feed_that_it_names(browse, suite, town):
    feed = str(add(suite, town, "feed", FEED, name="Buses")["data"])
    scenario = scenario_of(suite, town, network={"method": "today"}, city={"feeds": [feed]})
    archive(suite, f"city-data/{feed}")
    page = browse(suite, "admin", refusals=(400,))
    page.goto(scenario["page"])
    assert settled(page) == 1
    inputs = inputs_after_saving(page, suite, scenario)
    assert (inputs["network"]["method"], inputs["city"]["feeds"]) == ("today", [feed])
    expect(page.locator("#lacking")).to_contain_text("“Buses” is archived")

    unfold(page, "Today’s service")
    page.get_by_label("Buses (archived)").uncheck()
    expect(page.get_by_label("Network", exact=True)).to_have_value("today")


def test_a_scenario_that_names_the_only_feed_goes_on_naming_it(browse, suite, town):
    feed = str(add(suite, town, "feed", FEED)["data"])
    scenario = scenario_of(suite, town, network={"method": "today"}, city={"feeds": [feed]})
    page = browse(suite, "admin")
    page.goto(scenario["page"])
    settled(page)
    assert inputs_after_saving(page, suite, scenario)["city"].get("feeds") == [feed]


def test_settings_outlast_the_data_that_they_need(browse, suite, town):
    people = "people.csv", text([["zone", "residents"], ["01", 900], ["02", 50]])
    added = add(suite, town, "feed", FEED), add(suite, town, "people", people)
    scenario = scenario_of(
        suite,
        town,
        network={"method": "retime", "locked_routes": ["1"]},
        city={"date": "2026-03-11"},
        timetable={"design_hours": "6-10"},
        limits={"todays_buses": True, "min_residents_near_stop_percent": 20},
    )
    for version in added:
        suite.admin.call("DELETE", f"city-data/{version['data']}")
    page = browse(suite, "admin", refusals=(400,))
    page.goto(scenario["page"])
    inputs = inputs_after_saving(page, suite, scenario)
    for section in ("network", "city", "timetable", "limits"):
        assert scenario["inputs"][section].items() <= inputs[section].items()
    for words in ("no feed in use", "Locked routes", "no people in use"):
        expect(page.locator("#lacking")).to_contain_text(words)


def test_a_scenario_that_names_a_deleted_feed_says_so_and_can_be_mended(browse, suite, town):
    feed = str(add(suite, town, "feed", FEED)["data"])
    scenario = scenario_of(suite, town, network={"method": "today"})
    # Earlier releases deleted a feed even if a scenario named it.
    named = (
        "UPDATE planner_scenario SET inputs = jsonb_set(inputs, '{city,feeds}', %s) WHERE id = %s"
    )
    suite.sql(named, f'["{feed}", "99999"]', scenario["id"])
    page = browse(suite, "admin", refusals=(400,))
    page.goto(scenario["page"])
    expect(page.locator("#lacking")).to_contain_text("has been deleted")
    unfold(page, "Today’s service")
    page.get_by_label("Feed 99999 (deleted)").uncheck()
    expect(page.locator("#lacking")).to_be_hidden()
    assert inputs_after_saving(page, suite, scenario)["network"]["method"] == "today"


def test_a_period_keeps_its_archived_demand(browse, suite, town, tmp_path):
    evening = suite.admin.upload(town["city"], tmp_path / "od.csv", tmp_path / "zones.geojson")
    period = {
        "name": "PM",
        "days": "weekdays",
        "hours": "16-18",
        "dataset": str(evening["dataset"]),
    }
    scenario = scenario_of(suite, town, periods=[period])
    archive(suite, f"datasets/{evening['dataset']}")
    page = browse(suite, "admin")
    page.goto(scenario["page"])
    assert inputs_after_saving(page, suite, scenario)["periods"] == scenario["inputs"]["periods"]


def test_a_change_of_city_says_what_it_resets(browse, suite, town):
    add(suite, town, "feed", FEED)
    scenario = scenario_of(suite, town, network={"method": "retime"}, limits={"max_fleet": 9})
    page = browse(suite, "admin")
    page.goto(scenario["page"])
    page.locator("#dataset").select_option(str(suite.admin.pattern()))
    expect(page.get_by_label("Network", exact=True)).to_have_value("grid")
    for words in ("Network", "Fleet cap"):
        expect(page.locator("#lacking")).to_contain_text(words)


def test_no_answer_about_streets_is_saved_unread_or_lost(browse, suite, town):
    road = [[8.51, 47.31], [8.52, 47.31]], {"sense": "yes"}
    draft = add(suite, town, "streets", ("roads.geojson", maps.geojson([road])), draft="true")
    page = browse(suite, "admin")
    page.goto(draft["page"])
    save, column = page.get_by_role("button", name="Save"), page.get_by_label("One-way column")
    column.select_option("sense")
    expect(save).to_be_disabled()
    column.select_option("")
    expect(save).to_be_enabled()

    column.select_option("sense")
    page.get_by_label("Whom should the maps credit").fill("Surveyors")
    press(page, "Read with these answers")
    expect(page.locator(".pairs div", has_text="Credited to")).to_contain_text("Surveyors")
    press(page, "Save")
    page.wait_for_url("**/city-data/*/")
    options = suite.admin.get(f"city-imports/{draft['id']}")["options"]
    assert options == {"streets_oneway": "sense", "streets_credit": "Surveyors"}


def test_assumptions_are_accepted_before_saving(browse, suite, town):
    road = [[8.51, 47.31], [8.52, 47.31]], {}
    draft = add(suite, town, "streets", ("roads.geojson", maps.geojson([road])), draft="true")
    page = browse(suite, "admin")
    page.goto(draft["page"])
    expect(page.locator("#saving:invalid")).to_have_count(1)
    page.get_by_label("The assumptions below are right").check()
    press(page, "Save")
    page.wait_for_url("**/city-data/*/")


def test_an_answer_about_people_is_not_saved_unread_and_outlasts_a_reading(browse, suite, town):
    # In capitals, which the reader takes, though the menu does not list it so.
    answer = {"people_residents": "POP_2020", "draft": "true"}
    draft = add(suite, town, "people", ("people.csv", text(PEOPLE)), **answer)
    page = browse(suite, "admin")
    page.goto(draft["page"])
    unfold(page, "How it is read")
    page.get_by_label("Jobs", exact=True).select_option("pop_2040")
    expect(page.get_by_role("button", name="Save")).to_be_disabled()
    press(page, "Read again")
    expect(page.locator(".pairs div", has_text="Jobs")).to_contain_text("1,950")
    expect(page.locator(".pairs div", has_text="Residents")).to_contain_text("1,600")


def test_loose_tables_of_a_feed_in_use_become_its_next_version(browse, suite, town, tmp_path):
    feed = add(suite, town, "feed", FEED, name="Buses")
    page = browse(suite, "admin")
    page.goto(f"/cities/{town['city']}/upload/feed/")
    tables = [put(tmp_path, name, data) for name, data in files_of(TOWN).items()]
    page.get_by_label("Feed").set_input_files(tables)
    press(page, "Read the files")
    for _ in ("on the draft's page", "on the saved page"):
        page.locator("[data-date='2026-03-14']").click()
        expect(page.locator("[data-chart=service] small")).to_contain_text("Saturday")
        if page.locator("#saving").count():
            press(page, "Save")
            page.wait_for_url(f"**/city-data/{feed['data']}/")
    assert suite.admin.get(f"city-data/{feed['data']}")["current"]["number"] == 2
