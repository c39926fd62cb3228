"""Editing the example city's lines by hand."""

import csv
import io
import zipfile
from itertools import pairwise

import pytest
from playwright.sync_api import expect

from tests.browser.accessibility import violations
from tests.browser.conftest import example_run, figure, press, settled, unfold

ON_SCREEN = """([lon, lat]) => {
    const box = leafletmapmap.getContainer().getBoundingClientRect();
    const point = leafletmapmap.latLngToContainerPoint([lat, lon]);
    return [box.x + point.x, box.y + point.y];
}"""


@pytest.fixture(scope="module")
def today(suite):
    inputs = {"network": {"method": "today"}, "parameters": {"preset": "agency"}}
    return suite.admin.run(example_run(suite)["dataset"], name="Radial routes", **inputs)


@pytest.fixture
def page(suite, browse, today):
    page = browse(suite, "admin", refusals=[400])
    page.goto(today["page"] + "lines/")
    expect(figure(page, "fleet")).to_have_text(str(today["summary"]["fleet"]))
    return page


def stop_of(run, line_name, share):
    """The longitude and latitude of the stop that is so far along a line."""
    built = run["result"]["built"]
    stops = next(line["stops"] for line in built["lines"] if line["name"] == line_name)
    stop = built["stops"][stops[round(share * (len(stops) - 1))]]
    return [stop["lon"], stop["lat"]]


def row(page, name):
    return page.locator("#lines tr", has=page.get_by_role("button", name=name, exact=True))


def drag(page, start, end):
    page.mouse.move(*page.evaluate(ON_SCREEN, start))
    page.mouse.down()
    page.mouse.move(*page.evaluate(ON_SCREEN, end), steps=4)
    page.mouse.up()


def fill(page, label, text):
    page.get_by_label(label).fill(text)
    page.keyboard.press("Enter")


def test_a_drag_is_undone_and_a_drawn_line_reaches_the_exported_feed(page, today):
    cost = figure(page, "cost_per_hr")
    at_first = cost.inner_text()
    press(page, "1")
    drag(page, stop_of(today, "1", 0.6), stop_of(today, "14", 0.65))
    expect(row(page, "1")).to_contain_text("changed")
    expect(page.locator("[data-figure=cost_per_hr]")).to_contain_text("from the start")

    page.keyboard.press("Control+z")
    expect(cost).to_have_text(at_first)
    expect(row(page, "1")).not_to_contain_text("changed")

    press(page, "Draw a line")
    for place in (stop_of(today, "1", 0.8), stop_of(today, "1", 0), stop_of(today, "4", 0.2)):
        page.mouse.click(*page.evaluate(ON_SCREEN, place))
    press(page, "Finish")
    expect(row(page, "N1")).to_contain_text("new")
    fill(page, "Line name", "<b>Link</b>")
    fill(page, "Minutes between buses", "7,5")
    expect(row(page, "<b>Link</b>")).to_contain_text("7.5")
    expect(page.locator("[data-notes]")).to_contain_text("over the fleet cap")

    press(page, "Save")
    expect(page.locator("[data-saved]")).to_have_text("Saved")
    page.reload()
    expect(row(page, "<b>Link</b>")).to_contain_text("kept")
    press(page, "Save as run")
    page.locator(".verdict").wait_for()
    unfold(page, "Export")
    with page.expect_download() as download:
        page.get_by_role("link", name="GTFS").click()

    with zipfile.ZipFile(download.value.path()) as feed:
        routes, calls = (
            list(csv.DictReader(io.StringIO(feed.read(name).decode())))
            for name in ("routes.txt", "stop_times.txt")
        )
    assert {"route_id": "N1", "route_short_name": "<b>Link</b>"}.items() <= routes[-1].items()
    on_weekdays = [call for call in calls if call["trip_id"].startswith("N1-weekdays")]
    starts = [call for call in on_weekdays if call["stop_sequence"] == "1"]
    leaving_s = sorted(
        sum(
            int(part) * 60**power
            for power, part in enumerate(call["departure_time"].split(":")[::-1])
        )
        for call in starts
        if call["stop_id"] == starts[0]["stop_id"]
    )
    assert {later - earlier for earlier, later in pairwise(leaving_s)} == {450}


def test_an_end_dragged_along_its_line_shortens_it_and_dragged_away_extends_it(page, today):
    press(page, "1")
    drag(page, stop_of(today, "1", 1), stop_of(today, "1", 0.7))
    expect(page.locator("[data-figure=cost_per_hr] .better").first).to_be_visible()
    drag(page, stop_of(today, "1", 0.7), stop_of(today, "1", 1))
    expect(page.locator("#live")).to_have_attribute("aria-busy", "false")
    for direction, said in (
        ("Undo", "Undone: Extend line 1."),
        ("Undo", "Undone: Shorten line 1."),
        ("Redo", "Redone: Shorten line 1."),
    ):
        press(page, direction)
        expect(page.locator("#hint")).to_have_text(said)


def test_a_stop_is_removed_and_put_back_from_the_map(page, today):
    press(page, "1")
    stops, place = page.locator(".line-stop"), stop_of(today, "1", 0.5)
    count = stops.count()
    page.mouse.click(*page.evaluate(ON_SCREEN, place))
    press(page, "Remove this stop, both ways")
    expect(stops).not_to_have_count(count)
    page.mouse.click(*page.evaluate(ON_SCREEN, place))
    press(page, "Add a stop here")
    expect(stops).to_have_count(count)


def test_retiming_spares_a_locked_line(page):
    # So that the others have buses to share out.
    press(page, "1")
    fill(page, "Minutes between buses", "30")
    expect(row(page, "1")).to_contain_text("kept")
    press(page, "9")
    page.get_by_label("Locked").check()
    expect(page.get_by_label("Line name")).to_be_disabled()
    press(page, "New headways")
    expect(page.locator("#hint")).to_contain_text("have new headways")
    expect(row(page, "9")).not_to_contain_text("changed")
    assert violations(page) == []


def test_a_refused_edit_says_why_and_changes_nothing(suite, browse, today):
    page = browse(suite, "admin", refusals=[400])
    page.goto(today["page"])
    page.get_by_role("link", name="Edit by hand").click()
    press(page, "1")
    fill(page, "Line name", "2")
    expect(page.locator("#hint")).to_contain_text('Another line is called "2"')
    expect(row(page, "1")).to_be_visible()
    expect(page.get_by_label("Line name")).to_have_attribute("aria-invalid", "true")
    page.get_by_label("Line name").press("Escape")
    expect(page.get_by_label("Line name")).to_have_value("1")
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()


def test_a_previewed_grid_is_edited_and_its_scenario_page_keeps_the_lines(suite, browse, today):
    page = browse(suite, "admin", refusals=[409])
    page.goto(f"/scenarios/new/?dataset={today['dataset']}")
    settled(page)
    unfold(page, "The week")
    press(page, "Plan the design hours only")
    settled(page)
    lines = int(figure(page, "line_count").text_content())
    press(page, "Edit by hand")
    press(page, "EW2")
    page.keyboard.press("Delete")
    expect(page.locator("#lines tr")).to_have_count(lines - 1)
    press(page, "Save")
    expect(page.locator("[data-saved]")).to_have_text("Saved")

    page.get_by_role("link", name="Untitled scenario").click()
    expect(page.get_by_label("Network", exact=True)).to_have_value("edited")
    page.locator("#name").fill("A thinner grid")
    press(page, "Save as run")
    page.locator(".verdict").wait_for()
    expect(figure(page, "line_count")).to_have_text(str(lines - 1))
