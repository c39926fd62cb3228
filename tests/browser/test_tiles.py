"""A suite with a tile server: what the server learns, its credit, and tiles that fail."""

import http.server
import re
import threading

import pytest
from playwright.sync_api import expect

from tests.browser.conftest import example_run
from tests.support.suite import prepared, wait_for

COPYRIGHT = "https://www.openstreetmap.org/copyright"
INKED = """canvas => canvas.getContext("2d")
  .getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean)"""


class BlankTiles(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.referrers.add(self.headers["Referer"])
        self.send_response(200)
        self.send_header("Content-Type", "image/svg+xml")
        self.end_headers()
        self.wfile.write(b'<svg xmlns="http://www.w3.org/2000/svg"/>')


@pytest.fixture(scope="module")
def tiles():
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), BlankTiles) as server:
        server.referrers = set()
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="module")
def tiled(tiles, tmp_path_factory):
    url = tiles.url + "/{z}/{x}/{y}"
    with prepared(
        tmp_path_factory.mktemp("tiled"), with_example=True, GRIDWRIGHT_TILE_URL=url
    ) as suite:
        suite.make_admin()
        suite.example = example_run(suite)
        yield suite


def test_tiles_are_credited_and_their_server_learns_only_our_origin(browse, tiled, tiles):
    page = browse(tiled, "admin")
    page.goto(tiled.example["page"])
    credit = page.get_by_role("link", name="© OpenStreetMap contributors (ODbL)")
    expect(credit).to_have_attribute("href", COPYRIGHT)
    expect(page.locator(".leaflet-tile-loaded").first).to_be_attached()
    assert tiles.referrers == {f"{tiled.url}/"}


def test_streets_stand_in_for_tiles_that_fail(browse, tiled, tiles):
    page = browse(tiled, "admin")
    # An answer that is no picture fails a tile without a line in the console.
    page.route(f"{tiles.url}/**", lambda route: route.fulfill(content_type="image/png", body="no"))
    page.goto(tiled.example["page"])
    expect(page.locator(".leaflet-control-attribution")).to_contain_text("Streets: synthetic")
    canvas = page.locator(".leaflet-streets-pane canvas")
    wait_for(lambda: canvas.evaluate(INKED))


def test_reports_print_the_licences_address_and_keep_to_their_sheets(browse, tiled):
    page, admin = browse(tiled, "admin"), tiled.admin
    today = admin.run(tiled.example["dataset"], network={"method": "today"})
    both = admin.post("comparisons", name="Both", run_ids=[tiled.example["id"], today["id"]])
    page.emulate_media(media="print")
    for work in (tiled.example, both):
        page.goto(work["page"] + "report/")
        expect(page.get_by_text(COPYRIGHT)).to_be_visible()
        for drawn in page.locator(".leaflet-container").all():
            expect(drawn.locator(".leaflet-tile-loaded").first).to_be_visible()
        sheets = page.locator(".sheet").count()
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format="Letter"))) == sheets


def test_a_report_with_no_background_map_credits_none(browse, tiled):
    page = browse(tiled, "admin")
    page.goto(tiled.admin.run()["page"] + "report/")
    expect(page.locator(".bus-line").first).to_be_attached()
    expect(page.get_by_text(COPYRIGHT)).to_be_hidden()
