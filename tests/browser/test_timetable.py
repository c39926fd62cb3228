"""A run's timetable on its page, and hubs and today's week on the scenario's form."""

from playwright.sync_api import expect

from tests.browser.accessibility import violations
from tests.browser.conftest import example_run, figure, press, settled, unfold


def test_a_links_holder_reads_a_routes_times_its_chart_and_the_blocks(browse, suite):
    example = example_run(suite)
    link = suite.admin.post("shares", kind="run", object_id=example["id"], audience="link")
    page = browse(suite)
    page.goto(link["url"])
    unfold(page, "Timetable and blocks")
    expect(page.locator(".route-times")).to_have_count(2)
    expect(page.locator("[data-chart=traces] polyline").first).to_be_attached()
    expect(page.locator("[data-chart=buses-out] .legend")).to_have_text("TodayPlan")
    on_weekdays = page.locator(".route-times tbody tr").count()
    own_blocks = page.locator("[data-block]").count()

    page.get_by_label("Show every line’s blocks").check()
    assert page.locator("[data-block]").count() >= example["summary"]["fleet"] > own_blocks > 0
    page.get_by_label("Day", exact=True).select_option("sunday")
    expect(page.locator(".route-times tbody tr")).not_to_have_count(on_weekdays)

    press(page, "Fill the window")
    assert page.locator("[data-chart=blocks] svg").bounding_box()["width"] > 1000
    assert [
        v for v in violations(page, "#timetable") if v["impact"] in ("serious", "critical")
    ] == []
    page.keyboard.press("Escape")
    expect(page.get_by_role("button", name="Fill the window")).to_be_visible()


def test_a_new_scenario_has_todays_week_and_keeps_a_hub_that_is_placed_on_the_map(browse, suite):
    page = browse(suite, "admin", refusals=[400])
    page.goto(f"/scenarios/new/?dataset={example_run(suite)['dataset']}&method=retime")
    settled(page)
    expect(page.locator("[data-notes]")).to_contain_text("estimates by frequencies")
    unfold(page, "The week")
    expect(page.get_by_role("group", name="Period 2").get_by_label("Hours")).to_have_value("7-9")
    press(page, "Plan the design hours only")
    expect(page.locator(".period")).to_have_count(0)

    unfold(page, "Hubs and blocks")
    press(page, "Add a hub")
    hub = page.get_by_role("group", name="Hub 1")
    expect(hub.locator(".problem").first).to_contain_text("Is missing")
    hub.get_by_label("Name").fill("Out of town")
    page.locator("#map").click(position={"x": 120, "y": 60})
    expect(hub.locator(".problem")).to_have_count(0)
    page.get_by_label("Layover share").fill("15")
    press(page, "Save as run")
    page.wait_for_url("**/runs/*/")
    expect(figure(page, "timetable_min")).to_be_visible()
    expect(page.locator("#panel")).to_contain_text("of the hub Out of town, so nothing meets there")

    page.get_by_role("link", name="What if").click()
    unfold(page, "Hubs and blocks")
    expect(hub.get_by_label("Name")).to_have_value("Out of town")
    expect(page.locator("[data-saved]")).to_be_empty()
    unfold(page, "The week")
    press(page, "Use today’s week")
    expect(page.locator(".period")).to_have_count(7)
