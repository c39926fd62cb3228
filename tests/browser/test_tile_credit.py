import http.server
import re
import threading

import pytest
from playwright.sync_api import expect

from tests.support.suite import prepared

COPYRIGHT = "https://www.openstreetmap.org/copyright"


class BlankTiles(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "image/svg+xml")
        self.end_headers()
        self.wfile.write(b'<svg xmlns="http://www.w3.org/2000/svg"/>')


@pytest.fixture(scope="module")
def tiled(tmp_path_factory):
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), BlankTiles) as tiles:
        threading.Thread(target=tiles.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{tiles.server_port}/{{z}}/{{x}}/{{y}}"
        with prepared(tmp_path_factory.mktemp("tiled"), GRIDWRIGHT_TILE_URL=url) as suite:
            admin = suite.make_admin()
            suite.example = admin.get("runs")["results"][0]
            yield suite
        tiles.shutdown()


def test_the_map_links_to_the_licence_of_its_tiles(browse, tiled):
    page = browse(tiled, "admin")
    page.goto(tiled.example["page"])
    credit = page.get_by_role("link", name="© OpenStreetMap contributors (ODbL)")
    expect(credit).to_have_attribute("href", COPYRIGHT)


def test_reports_print_the_licences_address_and_keep_to_their_sheets(browse, tiled):
    page, admin = browse(tiled, "admin"), tiled.admin
    again = admin.post(f"runs/{tiled.example['id']}/rerun")
    admin.finished(f"runs/{again['id']}")
    both = admin.post("comparisons", name="Both", run_ids=[tiled.example["id"], again["id"]])
    page.emulate_media(media="print")
    for work in (tiled.example, both):
        page.goto(work["page"] + "report/")
        expect(page.get_by_text(COPYRIGHT)).to_be_visible()
        sheets = page.locator(".sheet").count()
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format="Letter"))) == sheets


def test_a_report_with_no_background_map_credits_none(browse, tiled):
    page = browse(tiled, "admin")
    page.goto(tiled.admin.run()["page"] + "report/")
    expect(page.locator(".bus-line").first).to_be_attached()
    expect(page.get_by_text(COPYRIGHT)).to_be_hidden()
