"""Conditions on the scenario's form, and actions, phases and parted lines on a run's page."""

from playwright.sync_api import expect

from tests.browser.accessibility import violations
from tests.browser.conftest import example_run, figure, press, settled, unfold


def test_conditions_are_set_on_the_map_and_actions_are_ticked(browse, suite):
    page = browse(suite, "admin", refusals=[400])
    page.goto(f"/scenarios/new/?dataset={example_run(suite)['dataset']}&method=retime")
    settled(page)
    unfold(page, "The week")
    press(page, "Plan the design hours only")
    unfold(page, "Places and closed roads")
    page.locator("#suggested-places button").first.click()
    press(page, "Add a place")
    page.locator("#map").click(position={"x": 400, "y": 300})
    second = page.get_by_role("group", name="Place 2")
    second.get_by_label("Name").fill("<i>Clinic</i>")
    second.get_by_label("A stop within").fill("2000 m")
    expect(page.locator(".condition-label").last).to_have_text("<i>Clinic</i>")

    unfold(page, "Cuts, additions and phases")
    page.get_by_label("Change in service").fill("30")
    expect(page.get_by_label("No more buses than today")).not_to_be_checked()
    page.get_by_label("Only add service").check()
    page.get_by_label("Phases").fill("2")
    press(page, "Save as run")
    page.wait_for_url("**/runs/*/")
    expect(page.locator("#places")).to_contain_text("A stop within 2", timeout=360_000)

    page.locator("[data-phase='1']").click()
    expect(page.locator(".switcher [aria-pressed=true]")).to_have_text("Phase 1")
    page.get_by_label("Show action 1 on the map").click()
    expect(page.locator(".after-line")).to_have_count(1)
    run_ticked = page.get_by_role("button", name="Run the ticked actions")
    expect(run_ticked).to_be_disabled()
    page.locator("#action-list input").first.check()
    expect(page.locator("[data-ticked]")).to_contain_text("1 action: +")
    assert [v for v in violations(page, "#panel") if v["impact"] in ("serious", "critical")] == []

    run_ticked.click()
    expect(page.locator("h1")).to_contain_text("(1 action)")
    expect(figure(page, "timetable_min")).to_be_visible()
    expect(page.locator("#panel")).to_contain_text("for the 1 ticked action")


def test_lines_on_one_road_lie_side_by_side_in_both_their_directions(browse, suite):
    page = browse(suite, "admin")
    page.goto(example_run(suite)["page"])
    expect(page.locator(".bus-line").first).to_be_attached()
    script = page.locator("script[src*='pages/run']").get_attribute("src")
    across_px = page.evaluate(
        """async (script) => {
          const { sideBySide } = await import(script.replace(/pages.*/, "map/side-by-side.js"));
          const map = { project: ([x, y]) => L.point(x, y), unproject: (point) => point };
          const road = [[0, 0], [200, 0]];
          const lines = [[road, road.toReversed()], [road.toReversed()], [[[50, -80], [50, 80]]]];
          const middle = (way) => way[Math.floor(0.75 * way.length)];
          const parted = sideBySide(map, lines, [3, 3, 3], 50);
          return [...parted[0], ...parted[1]].map((way) => middle(way).y).concat(parted[2][0][9].x);
        }""",
        script,
    )
    assert across_px == [-2, -2, 2, 50]
