from playwright.sync_api import expect

from tests.browser.conftest import example_run, press, unfold
from tests.support.files import LONG, geojson, put

MARKUP = "<img src=x onerror=alert(1)>"
PEOPLE = [
    ["zone", "pop_2020", "pop_2040", "jobs", MARKUP],
    ["01", 1000, 1200, 50, 100],
    ["02", 400, 450, 900, 40],
    ["03", 200, 300, 0, 190],
]


def test_from_a_file_of_people_to_a_click_on_a_public_map(browse, suite, tmp_path):
    admin = suite.admin
    city = admin.post("cities", name="Peopled", time_zone="UTC")["id"]
    files = put(tmp_path, "od.csv", LONG), put(tmp_path, "zones.geojson", geojson())
    dataset = admin.upload(city, *files)["dataset"]

    page = browse(suite, "admin")
    page.goto(f"/cities/{city}/upload/people/")
    page.locator("#files").set_input_files(put(tmp_path, "people.csv", PEOPLE))
    press(page, "Read the files")
    page.get_by_label("Residents", exact=True).select_option("pop_2020")
    press(page, "Confirm")
    expect(page.locator("#panel")).to_contain_text("1,600")
    page.get_by_label("What the map counts").select_option(MARKUP)
    press(page, "Save")
    page.wait_for_url("**/city-data/**")

    run = admin.run(dataset)
    link = admin.post("shares", kind="run", object_id=run["id"], audience="link")
    visitor = browse(suite)
    visitor.goto(link["url"])
    unfold(visitor, "Each group against everyone else")
    expect(visitor.locator("#group-1 summary")).to_contain_text(MARKUP)
    unfold(visitor, "Jobs within reach")
    press(visitor, "Show it on the map")
    expect(visitor.locator(".leaflet-bottom .legend")).to_contain_text("Jobs within 30 min")

    visitor.get_by_label("What the map shades").select_option("reach")
    figures = visitor.locator(".reach-figures")
    expect(figures).to_contain_text("Jobs within")
    with visitor.expect_response("**/reach/?*") as answered:
        visitor.locator("#map").click(position={"x": 300, "y": 500})
    expect(figures).to_have_attribute("aria-busy", "false")
    jobs = answered.value.json()["plan"]["jobs"]
    expect(figures.locator("td.num")).to_have_text([f"{count:,}" for count in jobs])


def test_switching_to_today_keeps_the_start_where_it_is(browse, suite):
    page = browse(suite, "admin")
    page.goto(example_run(suite)["page"])
    page.get_by_label("What the map shades").select_option("reach")
    expect(page.locator(".reach-figures")).to_contain_text("Today")
    start = page.locator(".handle").bounding_box()
    page.locator(".leaflet-control.switcher").get_by_role("button", name="Today").click()
    assert page.locator(".handle").bounding_box() == start
