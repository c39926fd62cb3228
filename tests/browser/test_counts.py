"""From a feed and a file of counts to a redesign, with no other data."""

from playwright.sync_api import expect

from tests.browser.accessibility import violations
from tests.browser.conftest import figure, press, settled, unfold
from tests.support.files import put
from tests.transit.gtfs.feeds import TOWN, files_of, zipped

COUNTS = "route,stop_id,ons,offs\n1,A,60,20\n1,B,10,5\n1,C,20,65\n1,Gone,4,4\n"


def upload(page, label, path):
    page.get_by_label(label).set_input_files(path)
    press(page, "Read the files")
    expect(page.locator("#saving")).to_be_visible()
    for box in page.locator("#saving input[type=checkbox][required]").all():
        box.check()


def test_a_feed_and_counts_are_all_that_a_redesign_needs(browse, suite, tmp_path):
    city = suite.admin.post("cities", name="Counted", time_zone="UTC")["id"]
    page = browse(suite, "admin")
    page.goto(f"/cities/{city}/upload/feed/")
    upload(page, "Feed", put(tmp_path, "feed.zip", zipped(files_of(TOWN))))
    press(page, "Save")
    page.get_by_role("link", name="Upload boardings").click()
    upload(page, "Boardings", put(tmp_path, "counts.csv", COUNTS))
    expect(page.locator("#panel")).to_contain_text("Gone")
    press(page, "Save")

    press(page, "Fit demand to these counts")
    expect(page.get_by_role("heading", name="How good the fit is")).to_be_visible()
    expect(page.locator("[data-chart=fit] svg").first).to_be_visible()
    assert [v for v in violations(page, "#panel") if v["impact"] in ("serious", "critical")] == []

    press(page, "Find a better network")
    expect(figure(page, "timetable_min")).to_be_visible()
    revenue = page.locator("[data-forecast=revenue_per_year] b")
    at_one = revenue.inner_text()

    page.get_by_role("link", name="What if").click()
    settled(page)
    unfold(page, "Riders and fares")
    page.get_by_label("Mean fare").fill("3")
    press(page, "Save as run")
    page.wait_for_url("**/runs/*/")
    expect(revenue).not_to_have_text(at_one)
