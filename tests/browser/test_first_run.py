import re

from playwright.sync_api import expect

from tests.browser.conftest import figure, press, unfold
from tests.support.cities import EXAMPLE_FILES
from tests.support.files import LONG, geojson, put
from tests.support.suite import PASSWORD, Suite, prepared


def upload(page, city, flows, zones):
    page.goto("/cities/")
    press(page, "Add a city")
    page.locator("#new-city").get_by_label("Name").fill(city)
    page.locator("#new-city").get_by_label("Time zone").fill("America/Chicago")
    press(page, "Save city")
    page.locator("section", has=page.get_by_role("heading", name=city)).get_by_text(
        "Upload demand"
    ).click()
    page.get_by_label("Trips").set_input_files(flows)
    page.get_by_label("Zones").set_input_files(zones)
    press(page, "Read the files")


def test_from_the_first_admin_to_lines_on_the_map(browse, tmp_path):
    with Suite(tmp_path, plans_example=True) as suite:
        page = browse(suite)
        page.goto(suite.setup_url)
        page.get_by_label("Username").fill("admin")
        for label in ("Password", "Password again"):
            page.get_by_label(label, exact=True).fill(PASSWORD)
        press(page, "Create account")
        expect(page.locator(".crumb .tag", has_text="synthetic")).to_be_visible()
        expect(page.locator(".bus-line")).to_have_count(
            int(figure(page, "line_count").inner_text())
        )

        upload(page, "Plainville", *EXAMPLE_FILES)
        page.get_by_label("counts stand for").select_option("commuters")
        page.get_by_label("In the design hour").fill("50")
        expect(page.locator("[data-riders]")).to_have_text(re.compile(r"^5,0\d\d$"))
        press(page, "Save dataset")
        page.get_by_role("link", name="New scenario").click()
        # A button pressed before the page's scripts have loaded does nothing.
        expect(page.locator(".bus-line").first).to_be_attached()
        page.get_by_label("Fleet cap buses").fill("90")
        press(page, "Save as run")

        page.wait_for_url("**/runs/*/")
        unfold(page, "What is proved")
        expect(page.get_by_text("Proven optimal in the grid model")).to_be_visible()
        assert 80 <= int(figure(page, "fleet").inner_text()) <= 90
        expect(page.locator(".bus-line")).to_have_count(
            int(figure(page, "line_count").inner_text())
        )
        expect(page.locator("[data-chart] svg")).to_have_count(3)

        line = page.locator(".bus-line").last.bounding_box()
        page.mouse.click(line["x"] + 0.52 * line["width"], line["y"] + 0.52 * line["height"])
        expect(page.locator(".leaflet-popup")).to_contain_text("Boardings")
        unfold(page, "Export")
        with page.expect_download() as download:
            page.get_by_text("GTFS feed").click()
        assert download.value.path().read_bytes().startswith(b"PK")


def test_the_upload_asks_what_the_file_leaves_open(browse, suite, tmp_path):
    page = browse(suite, "admin")
    flows = put(
        tmp_path, "modes.csv", [["o", "d", "bus", "rail"], ["01", "02", 40, 7], ["09", "02", 5, 1]]
    )
    upload(page, "Askham", flows, put(tmp_path, "z.geojson", geojson()))
    expect(page.locator(".sample")).to_contain_text("rail")
    page.locator(".ask").get_by_label("Trip count").select_option("bus")
    press(page, "Confirm")
    expect(page.locator(".pairs").first).to_contain_text(
        re.compile(r"Placed[^U]*40\s*Unplaced\D*5")
    )
    press(page, "Save dataset")

    page.get_by_role("link", name="Replace").click()
    page.get_by_label("Trips").set_input_files(put(tmp_path, "bad.csv", [*LONG, ["01", "02", -3]]))
    press(page, "Read the files")
    expect(page.locator(".note.bad")).to_contain_text("negative counts: row 6")
    press(page, "Discard the upload")
    page.wait_for_url("**/cities/")


def test_with_no_worker_the_page_says_so_and_fills_in_without_a_reload(browse, tmp_path):
    with prepared(tmp_path, "--no-worker") as suite:
        pk = suite.make_admin().start_run()
        page = browse(suite, "admin")
        page.goto(f"/runs/{pk}/")
        expect(page.get_by_text("No worker is running")).to_be_visible()
        loads = []
        page.on("load", lambda _: loads.append(page.url))
        suite.spawn("worker")
        expect(page.locator(".bus-line").first).to_be_attached()
        assert loads == []
        page.close()
