"""One button finds a better network, and its page shows the search and then the changes."""

from playwright.sync_api import expect

from tests.browser.conftest import press
from tests.support.searching import example_dataset, search_inputs
from tests.support.suite import wait_for

SEARCH_S = 400


def opened_run(page):
    """The API's path to the run that the page goes on to."""
    page.wait_for_url("**/runs/*/")
    return f"runs/{page.url.split('/')[-2]}"


def done(suite, run):
    ended = suite.admin.finished(run, SEARCH_S)
    assert ended["status"] == "done", ended["message"]
    return ended


def test_one_button_starts_a_search_that_can_be_watched_stopped_and_read(suite, browse):
    page = browse(suite, "admin")
    page.goto(f"/datasets/{example_dataset(suite.admin)}/")
    press(page, "Find a better network")
    run = opened_run(page)
    # Unlike a wait on the page, this fails at once if the search does.
    wait_for(lambda: suite.admin.get(f"{run}/search")["curve"], SEARCH_S)
    expect(page.locator("[data-chart=search] .curve")).to_have_count(2)
    expect(page.locator(".so-far-line").first).to_be_attached()
    expect(page.locator(".leaflet-streets-pane canvas")).to_be_attached()

    # By then it has changes worth keeping.
    wait_for(lambda: len(suite.admin.get(f"{run}/search")["curve"]) > 8, SEARCH_S)
    press(page, "Stop and keep the best")
    changes = done(suite, run)["result"]["changes"]
    expect(page.get_by_text("The run was stopped early")).to_be_visible()
    expect(page.get_by_text("points that the search did not use")).to_be_visible()
    expect(page.locator(".so-far-line")).to_have_count(0)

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

    done(suite, opened_run(page))
    expect(page.get_by_text("on the ideal straight grid")).to_be_visible()
    expect(page.locator(".ideal-grid")).to_have_count(1)
    page.get_by_label("Ideal", exact=True).uncheck()
    expect(page.locator(".ideal-grid")).to_have_count(0)
