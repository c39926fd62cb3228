"""Today's network beside a plan: from its feed to a comparison."""

import itertools
import math
import re

import pytest
from playwright.sync_api import expect

from tests.browser.conftest import example_run, figure, press, settled, unfold
from tests.browser.maps import KINDS_OF_SIGHT, as_seen
from tests.browser.test_first_run import upload
from tests.browser.test_workbench import MARKUP
from tests.support.cities import EXAMPLE_FILES, EXAMPLES
from tests.support.files import LONG, geojson, put
from tests.transit.gtfs.feeds import TOWN, files_of, zipped

BANDS_OF = """async (headways) => {
    const { bandOf } = await import("/static/gridwright/js/map/headways.js");
    return headways.map((headway_min) => bandOf({ headway_min }));
}"""


@pytest.fixture(scope="module")
def example(suite):
    return example_run(suite)


def upload_feed(page, city, feed):
    page.goto("/cities/")
    section = page.locator("section", has=page.get_by_role("heading", name=city))
    section.get_by_role("link", name="Upload a feed").click()
    page.get_by_label("Feed").set_input_files(feed)
    press(page, "Read the files")
    press(page, "Save")
    page.wait_for_url("**/city-data/*/")


def save_as_run(page, name):
    page.locator("#name").fill(name)
    press(page, "Save as run")
    page.wait_for_url("**/runs/*/")
    expect(figure(page, "fleet")).to_be_visible()
    return page.locator("h1").inner_text()


def test_from_demand_and_a_feed_to_today_against_a_grid(browse, suite):
    page = browse(suite, "admin")
    upload(page, "Radialton", *EXAMPLE_FILES)
    page.get_by_label("daily ridership").fill("100000")
    press(page, "Save dataset")
    page.wait_for_url("**/datasets/*/")
    upload_feed(page, "Radialton", EXAMPLES / "radial-feed.zip")

    page.get_by_role("link", name="Ride today").click()
    settled(page)
    unfold(page, "The week")
    press(page, "Plan the design hours only")
    todays_fleet = settled(page)
    names = [save_as_run(page, "As it runs")]
    expect(page.locator(".bus-line")).to_have_count(14)
    page.get_by_role("link", name="What if").click()
    page.get_by_label("Network", exact=True).select_option("grid")
    assert settled(page) <= todays_fleet
    names.append(save_as_run(page, "As a grid"))
    expect(page.locator(".verdict")).to_contain_text("less time than today")

    page.goto("/runs/")
    for name in names:
        page.get_by_label(f"Compare {name}").check()
    press(page, "Compare ticked runs")
    expect(page.locator("#map0 .bus-line")).to_have_count(14)
    expect(page.locator("[data-changes-text]")).to_contain_text("min faster")


def test_the_map_switches_between_the_plan_today_and_the_change(browse, suite, example):
    page = browse(suite, "admin")
    page.goto(example["page"])
    expect(page.locator(".bus-line")).to_have_count(example["summary"]["line_count"])
    press(page, "Today")
    expect(page.locator(".bus-line")).to_have_count(14)
    press(page, "Change")
    expect(page.locator("#map")).to_contain_text(re.compile("faster", re.IGNORECASE))
    press(page, "Plan")
    expect(page.locator("#map")).to_contain_text("Minutes between buses")


def test_round_headways_differ_with_colour_blindness_and_in_grey_print(browse, suite, example):
    page = browse(suite, "admin")
    page.goto(example["page"])
    expect(page.locator(".legend i").first).to_be_visible()
    bands = page.evaluate(BANDS_OF, [3, 6, 10, 15, 20, 30, 60])
    colours = [list(bytes.fromhex(band["colour"][1:])) for band in bands]

    for sight in KINDS_OF_SIGHT:
        seen = [as_seen(colour, sight) for colour in colours]
        assert min(math.dist(*pair) for pair in itertools.combinations(seen, 2)) > 25, sight
    greys = [as_seen(colour, "usual")[0] for colour in colours]
    assert min(abs(one - other) for one, other in itertools.pairwise(greys)) > 20
    expect(page.locator(".legend span")).to_contain_text([band["label"] for band in bands])


def test_the_day_and_the_hours_are_picked_from_the_service_chart(browse, suite, example):
    page = browse(suite, "admin")
    page.goto(f"/scenarios/new/?dataset={example['dataset']}&method=today")
    peak_fleet = settled(page)
    unfold(page, "Today’s service")
    page.locator("[data-date='2026-06-14']").click()
    expect(page.locator("[data-chart=service]")).to_contain_text("Sunday")
    page.locator("[data-hour='10']").hover()
    page.mouse.down()
    # A late answer from the server redraws the chart just as this does.
    page.locator("#today-section").dispatch_event("toggle")
    page.locator("[data-hour='12']").hover()
    page.mouse.up()
    expect(page.get_by_label("Service date")).to_have_value("2026-06-14")
    expect(page.get_by_label("Design hours")).to_have_value("10-13")
    assert settled(page) < peak_fleet / 3


def test_a_new_scenario_starts_from_present_day_values_and_todays_buses(browse, suite, example):
    page = browse(suite, "admin")
    page.goto(f"/scenarios/new/?dataset={example['dataset']}")
    today = suite.admin.get(f"runs/{example['id']}")["result"]["today"]
    assert settled(page) <= today["fleet"]
    # Today's hours run out before its buses do.
    cost_per_hr = float(figure(page, "cost_per_hr").inner_text().replace(",", ""))
    assert cost_per_hr == pytest.approx(today["cost_per_hr"], rel=0.05)
    expect(page.get_by_label("No more buses than today")).to_be_checked()
    expect(page.get_by_label("Walking speed")).to_have_value("4.5")
    expect(page.get_by_label("Headway menu")).to_have_value(re.compile(r"12, 15, 20, 30, 60$"))


def test_markup_in_a_feeds_names_stays_text(browse, suite, tmp_path):
    cell = '"' + MARKUP.replace('"', '""') + '"'
    names = re.compile(r"Town buses|Mühle|Bridge|Church|Riverside|(?<=^r1,)1")
    tables = {table: [names.sub(lambda _: cell, row) for row in TOWN[table]] for table in TOWN}
    city = suite.admin.post("cities", name="Markham", time_zone="UTC")["id"]
    suite.admin.upload(city, put(tmp_path, "od.csv", LONG), put(tmp_path, "z.geojson", geojson()))

    page = browse(suite, "admin")
    upload_feed(page, "Markham", put(tmp_path, "feed.zip", zipped(files_of(tables))))
    expect(page.locator("#panel")).to_contain_text(MARKUP)
    page.get_by_role("link", name="Ride today").click()
    settled(page)
    save_as_run(page, "Odd names")
    page.locator("#lines summary").click()
    page.locator("#lines [data-line]").click()
    expect(page.locator(".leaflet-popup")).to_contain_text(f"Line {MARKUP}")
    page.goto(page.url + "report/")
    expect(page.locator(".bus-line")).to_be_attached()
    assert page.locator("img[src=x]").count() == 0
