"""A week, from the scenario's form to its periods on the run's page."""

from playwright.sync_api import expect

from tests.browser.conftest import figure, press, settled, unfold


def test_a_planner_sets_up_a_week_and_reads_each_period(browse, suite):
    page = browse(suite, "admin", refusals=[400])
    page.goto(f"/scenarios/new/?dataset={suite.admin.pattern('commute')}")
    page.get_by_label("Trips an hour", exact=True).fill("3000")
    unfold(page, "The week")
    press(page, "Use an ordinary week")
    expect(page.locator(".period .tag")).to_have_count(7)
    page.get_by_role("button", name="Remove").first.click()
    for _ in range(4):
        page.get_by_role("button", name="Remove").last.click()

    midday = page.get_by_role("group", name="Period 2")
    midday.get_by_label("Hours").fill("8-15")
    expect(midday.locator(".problem")).to_contain_text("both hold Monday at 08:00")
    midday.get_by_label("Hours").fill("9-15")
    midday.get_by_label("Scale").fill("0,2")
    expect(page.locator(".period .tag")).to_have_count(1)
    settled(page)
    expect(page.locator("[data-notes]")).to_contain_text("design hours alone")

    press(page, "Save as run")
    page.wait_for_url("**/runs/*/")
    peak_buses = page.locator("[data-figure='week.peak_fleet'] b").inner_text()
    expect(figure(page, "fleet")).to_have_text(peak_buses)
    unfold(page, "Headways by line and period")
    expect(page.locator(".headways th")).to_have_text(["Line", "Morning peak", "Midday"])
    page.get_by_role("link", name="Midday").click()
    expect(page.locator("#panel")).to_contain_text("0.2 × the demand, half each way.")
    assert int(figure(page, "fleet").inner_text()) < int(peak_buses)

    page.get_by_role("link", name="What if").click()
    unfold(page, "The week")
    expect(page.get_by_role("group", name="Period 2").get_by_label("Scale")).to_have_value("0.2")
    expect(page.locator("[data-saved]")).to_be_empty()
