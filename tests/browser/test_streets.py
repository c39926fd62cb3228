import http.server
import threading

import pytest
from playwright.sync_api import expect

from tests.browser.conftest import press, unfold
from tests.support.suite import Suite, wait_for
from tests.transit.streets.maps import geojson, line

INKED = """canvas => canvas.getContext("2d")
  .getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean)"""


def example_run(suite):
    return next(
        run for run in suite.admin.get("runs")["results"] if run["name"].startswith("Example")
    )


class NoTiles(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        """An answer that is no picture fails a tile without a line in the console."""
        self.send_response(200)
        self.send_header("Content-Type", "image/png")
        self.end_headers()
        self.wfile.write(b"no")


@pytest.fixture(scope="module")
def tileless(tmp_path_factory):
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), NoTiles) as tiles:
        threading.Thread(target=tiles.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{tiles.server_port}/{{z}}/{{x}}/{{y}}"
        with Suite(tmp_path_factory.mktemp("tileless"), GRIDWRIGHT_TILE_URL=url) as suite:
            suite.make_admin()
            yield suite
        tiles.shutdown()


def test_streets_stand_in_for_tiles_that_fail(browse, tileless):
    page = browse(tileless, "admin", refusals=(409,))
    page.goto(example_run(tileless)["page"])
    expect(page.locator(".leaflet-control-attribution")).to_contain_text("Streets: synthetic")
    canvas = page.locator(".leaflet-streets-pane canvas")
    wait_for(lambda: canvas.evaluate(INKED))


def test_a_public_report_draws_and_credits_the_streets(browse, tileless):
    run = example_run(tileless)
    own = tileless.admin.post(f"runs/{run['id']}/rerun")
    tileless.admin.finished(f"runs/{own['id']}")
    share = tileless.admin.post("shares", kind="run", object_id=own["id"], audience="link")
    page = browse(tileless)
    page.goto(share["url"] + "report/")
    expect(page.locator("[data-streets-credit]")).to_have_text("Streets: synthetic")
    expect(page.locator(".leaflet-streets-pane canvas")).to_have_count(page.locator(".map").count())


def test_the_grid_can_follow_the_streets(browse, tileless):
    page = browse(tileless, "admin", refusals=(409,))
    page.goto(example_run(tileless)["page"])
    page.get_by_role("link", name="What if").click()
    unfold(page, "Area and outline")
    press(page, "Follow the streets")
    expect(page.locator("[name='inputs.area.rotation_deg']")).to_have_value("8")


def test_an_admin_uploads_streets_overrules_an_assumption_and_gives_credit(browse, tileless, tmp_path):
    city = tileless.admin.post("cities", name="Town", time_zone="Europe/Zurich")
    (tmp_path / "town.geojson").write_text(geojson([line(*"abc", sense="yes")]))
    page = browse(tileless, "admin", refusals=(409,))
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
