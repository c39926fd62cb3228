"""A public link on a phone, by keyboard and by touch; and the ticks of runs to compare."""

import pytest
from playwright.sync_api import expect

from tests.browser.accessibility import violations
from tests.browser.conftest import example_run, press

PHONE = {"width": 390, "height": 844}
SMALLEST_TEXT_PX = """() => Math.min(
    ...[...document.querySelectorAll("main :is(p, td, li)")]
      .filter((element) => element.offsetParent && !element.closest(".map"))
      .map((element) => parseFloat(getComputedStyle(element).fontSize) * element.currentCSSZoom)
)"""


@pytest.fixture
def phone(browse, suite):
    run = example_run(suite)["id"]
    link = suite.admin.post("shares", kind="run", object_id=run, audience="link")["url"]
    page = browse(suite)
    page.set_viewport_size(PHONE)
    page.goto(link)
    return page


def assert_fits_and_passes_axe(page):
    assert violations(page) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert page.evaluate(SMALLEST_TEXT_PX) >= 12


def test_the_plan_and_its_report_can_be_read_on_a_phone(phone):
    expect(phone.locator(".bus-line").first).to_be_attached()
    assert_fits_and_passes_axe(phone)
    phone.get_by_role("link", name="Report").click()
    expect(phone.locator(".bus-line").first).to_be_attached()
    assert_fits_and_passes_axe(phone)


def test_two_taps_give_a_trip_with_an_address_to_send_on(phone, browse, suite):
    phone.get_by_role("link", name="My trip").click()
    expect(phone.locator("#map.fitted")).to_be_visible()
    phone.locator("#map").click(position={"x": 110, "y": 215})
    expect(phone.get_by_role("status")).to_have_text("Now tap where you end.")
    phone.locator("#map").click(position={"x": 250, "y": 215})
    expect(phone.locator("#answer .verdict")).to_contain_text("this trip usually takes")
    expect(phone.locator(".line-label", has_text="Plan:").first).to_be_attached()
    assert_fits_and_passes_axe(phone)

    friend = browse(suite)
    friend.goto(phone.url)
    expect(friend.locator("#answer")).to_have_text(phone.locator("#answer").text_content())


def test_a_route_a_stop_and_a_trip_by_keyboard_alone(phone):
    def follow(name):
        phone.get_by_role("link", name=name).first.focus()
        with phone.expect_navigation():
            phone.keyboard.press("Enter")
        assert_fits_and_passes_axe(phone)

    follow("My route")
    routes = phone.locator(".choices").first.locator("a")
    count = routes.count()
    follow(routes.first.inner_text())
    follow("The whole timetable")
    first, *_, last = phone.locator(".times").first.locator("th").all_inner_texts()

    follow("My trip")
    phone.get_by_label("From").focus()
    for name in (first, last):
        phone.keyboard.type(name)
        phone.keyboard.press("Tab")
    with phone.expect_navigation():
        phone.get_by_label("Leave after").press("Enter")
    expect(phone.locator("#answer, form .choices").first).to_be_visible()

    follow("Equity")
    follow("My route")
    follow("A sheet to print for each route")
    assert phone.pdf().count(b"/Type /Page\n") == count


def test_ticks_outlast_a_search(browse, suite):
    for name in ("Alder", "Birch"):
        suite.admin.run(name=name)
    page = browse(suite, "admin")
    page.goto("/runs/?search=Alder")
    page.get_by_label("Compare Alder").check()
    expect(page.get_by_role("button", name="Compare ticked runs")).to_be_disabled()
    page.get_by_label("Search").fill("Birch")
    press(page, "Filter")
    page.get_by_label("Compare Birch").check()
    expect(page.locator("[data-ticks]")).to_have_text("2 ticked, of which 1 not in this list.")
    press(page, "Compare ticked runs")
    expect(page.locator("header.heading")).to_contain_text("Alder")
