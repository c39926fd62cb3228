"""What is typed and drawn in a scenario is kept, and means what it seems to."""

import pytest
from playwright.sync_api import expect

from tests.browser.conftest import press, settled, unfold
from tests.support.files import LONG, geojson, put


@pytest.fixture(scope="module")
def town(suite):
    city = {"time_zone": "UTC", "currency": "USD", "distance_unit": "miles"}
    city = suite.admin.post("cities", name="Milestown", **city)["id"]
    files = put(suite.folder, "od.csv", LONG), put(suite.folder, "zones.geojson", geojson())
    return suite.admin.upload(city, *files, name="Mile counts")["dataset"]


@pytest.fixture
def page(browse, suite, town):
    opened = browse(suite, "admin")
    opened.goto(f"/scenarios/new/?dataset={town}")
    settled(opened)
    return opened


def saved_inputs(page, suite):
    press(page, "Save")
    expect(page.get_by_role("button", name="Share")).to_be_visible()
    return suite.admin.get(f"scenarios/{page.url.split('/')[-2]}")["inputs"]


def run_with_cap(page, cap):
    page.get_by_label("Fleet cap buses").fill(cap)
    press(page, "Save as run")
    page.wait_for_url("**/runs/*/")
    return page.url


def draw_corners(page, *corners):
    unfold(page, "Area and outline")
    press(page, "Draw an outline")
    for x, y in corners:
        page.mouse.click(x, y)


def test_a_decimal_comma_is_a_decimal_mark(page, suite):
    unfold(page, "Costs and speeds")
    page.locator("[name='inputs.parameters.layover_min']").fill("4,5")
    assert saved_inputs(page, suite)["parameters"]["layover_min"] == 4.5


def test_a_comma_that_could_part_thousands_is_asked_about(page):
    page.get_by_label("Fleet cap buses").fill("1,500")
    expect(page.locator("#live")).to_contain_text("could be 1500 or 1.500")


def test_miles_are_typed_and_kilometres_stored(page, suite):
    unfold(page, "Costs and speeds")
    page.get_by_label("Cruising speed mph").fill("10")
    parameters = saved_inputs(page, suite)["parameters"]
    assert (parameters["cruise_speed_kmh"], parameters["walk_speed_kmh"]) == (16.09344, 4.5)


def test_back_from_a_run_keeps_the_inputs_and_makes_no_twin(page, suite):
    before = suite.admin.get("scenarios")["count"]
    run_with_cap(page, "31")
    page.go_back()
    expect(page.get_by_label("Fleet cap buses")).to_have_value("31")
    settled(page)
    run_with_cap(page, "32")
    assert suite.admin.get("scenarios")["count"] == before + 1


def test_what_if_on_an_older_run_opens_that_runs_inputs(page):
    older = run_with_cap(page, "31")
    page.get_by_role("link", name="What if").click()
    settled(page)
    run_with_cap(page, "40")
    page.goto(older)
    page.get_by_role("link", name="What if").click()
    expect(page.get_by_label("Fleet cap buses")).to_have_value("31")


def test_clicking_the_first_corner_closes_the_outline(page):
    draw_corners(page, (550, 300), (1150, 300), (1150, 650), (550, 650), (552, 301))
    expect(page.get_by_label("Outline", exact=True)).to_have_value("own")
    expect(page.get_by_role("button", name="Draw an outline")).to_be_visible()


def test_saving_while_drawing_keeps_the_outline(page, suite):
    draw_corners(page, (550, 300), (1150, 300), (1150, 650), (550, 650))
    assert saved_inputs(page, suite)["area"]["outline"].count(",") == 4


def test_another_citys_demand_drops_the_old_centre_and_outline(page, suite):
    draw_corners(page, (550, 300), (1150, 300), (1150, 650), (550, 650), (552, 301))
    settled(page)
    handle = page.get_by_title("Move the area")
    handle.drag_to(page.locator("#map"), target_position={"x": 450, "y": 250})
    expect(page.get_by_label("Centre longitude")).not_to_have_value("")
    settled(page)
    page.locator("#dataset").select_option(str(suite.admin.pattern()))
    area = saved_inputs(page, suite)["area"]
    assert area.keys() & {"outline", "centre_lon", "centre_lat"} == set()
