"""One button finds a better network, and its page shows the search and then the changes."""

from playwright.sync_api import expect

from tests.browser.conftest import press
from tests.support.searching import example_dataset, search_inputs

SEARCH_MS = 400_000


def test_one_button_starts_a_search_that_can_be_watched_stopped_and_read(suite, browse):
    page = browse(suite, "admin")
    page.goto(f"/datasets/{example_dataset(suite.admin)}/")
    press(page, "Find a better network")
    expect(page.locator("[data-chart=search] .curve")).to_have_count(2, timeout=SEARCH_MS)
    expect(page.locator(".so-far-line").first).to_be_attached()
    expect(page.locator(".leaflet-streets-pane canvas")).to_be_attached()

    press(page, "Stop and keep the best")
    expect(page.get_by_text("The search was stopped early")).to_be_visible(timeout=SEARCH_MS)
    expect(page.get_by_text("points that the search did not use")).to_be_visible()
    expect(page.locator(".so-far-line")).to_have_count(0)

    changes = suite.admin.get(f"runs/{page.url.split('/')[-2]}")["result"]["changes"]
    expect(page.locator("[data-change]")).to_have_text([own["text"] for own in changes])
    number = next(n for n, own in enumerate(changes) if own["line"] and own["todays_routes"])
    button = page.locator("[data-change]").nth(number)
    button.click()
    expect(page.locator(".before-line")).to_have_count(len(changes[number]["todays_routes"]))
    expect(page.locator(".after-line")).to_have_count(1)
    button.click()
    expect(page.locator(".before-line, .after-line")).to_have_count(0)


def test_a_grid_is_previewed_straight_and_then_laid_over_its_ideal(suite, browse):
    dataset, inputs = example_dataset(suite.admin), search_inputs(max_changes=5)
    # So brief a mending needs buses to spare.
    inputs["limits"] = {"todays_buses": False, "max_fleet": 300}
    scenario = suite.admin.post("scenarios", name="Laid", dataset=dataset, inputs=inputs)
    page = browse(suite, "admin")
    page.goto(scenario["page"])
    expect(page.locator("[data-stand-in]")).to_contain_text("This is today's network")
    expect(page.get_by_label("Most changes")).to_have_value("5")

    page.get_by_label("Network", exact=True).select_option("streets")
    expect(page.locator("[data-stand-in]")).to_contain_text("This is the straight grid")
    expect(page.get_by_label("Most changes")).to_be_hidden()
    press(page, "Lay it on the streets")

    page.wait_for_url("**/runs/*/")
    ended = suite.admin.finished(f"runs/{page.url.split('/')[-2]}", SEARCH_MS / 1000)
    assert ended["status"] == "done", ended["message"]
    expect(page.get_by_text("on the ideal straight grid")).to_be_visible()
    expect(page.locator(".ideal-grid")).to_have_count(1)
    page.get_by_label("Ideal", exact=True).uncheck()
    expect(page.locator(".ideal-grid")).to_have_count(0)
