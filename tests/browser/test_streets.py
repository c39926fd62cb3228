from playwright.sync_api import expect

from tests.browser.conftest import example_run, press, unfold
from tests.transit.streets.maps import geojson, line


def test_a_public_report_draws_and_credits_the_streets(browse, suite):
    run = example_run(suite)
    share = suite.admin.post("shares", kind="run", object_id=run["id"], audience="link")
    page = browse(suite)
    page.goto(share["url"] + "report/")
    expect(page.locator("[data-streets-credit]")).to_have_text("Streets: synthetic")
    expect(page.locator(".leaflet-streets-pane canvas")).to_have_count(page.locator(".map").count())


def test_the_grid_can_follow_the_streets(browse, suite):
    page = browse(suite, "admin", refusals=(409,))
    page.goto(example_run(suite)["page"])
    page.get_by_role("link", name="What if").click()
    unfold(page, "Area and outline")
    press(page, "Follow the streets")
    expect(page.locator("[name='inputs.area.rotation_deg']")).to_have_value("8")


def test_an_admin_uploads_streets_overrules_an_assumption_and_gives_credit(browse, suite, tmp_path):
    city = suite.admin.post("cities", name="Town", time_zone="Europe/Zurich")
    (tmp_path / "town.geojson").write_text(geojson([line(*"abc", sense="yes")]))
    page = browse(suite, "admin", refusals=(409,))
    page.goto(f"/cities/{city['id']}/upload/streets/")
    page.get_by_label("Streets").set_input_files(tmp_path / "town.geojson")
    press(page, "Read the files")
    page.get_by_label("One-way column").select_option("sense")
    press(page, "Read with these answers")
    expect(page.locator(".pairs div", has_text="One-way")).to_contain_text("0.4 km")

    page.get_by_label("Whom should the maps credit").fill('<b>"Town"</b> surveyors')
    expect(page.get_by_role("button", name="Save")).to_be_disabled()
    press(page, "Add the credit")
    expect(page.locator(".pairs div", has_text="Credited to")).to_contain_text("surveyors")
    expect(page.get_by_label("Whom should the maps credit")).to_have_count(0)
    expect(page.get_by_label("One-way column")).to_have_value("sense")
    press(page, "Save")
    page.wait_for_url("**/city-data/*/")
    expect(page.locator(".legend")).to_contain_text("Local")
    credit = page.locator(".leaflet-control-attribution")
    expect(credit).to_contain_text('Streets: <b>"Town"</b> surveyors')
