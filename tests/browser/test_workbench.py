import re

import pytest
from playwright.sync_api import expect

from tests.browser.conftest import example_run, figure, press, settled, unfold
from tests.support.files import geojson, put, square

MARKUP = '<img src=x onerror="throw 1"></script>=1+1 {{7*7}}'
VIEWS = "() => [leafletmapmap0, leafletmapmap1].map((map) => [map.getZoom(), map.getCenter().lng])"
WATCH_THE_MAP = "() => { window.moved = new Promise((end) => leafletmapmap0.once('moveend', end)) }"


@pytest.fixture(scope="module")
def example(suite):
    return example_run(suite)["dataset"]


def open_scenario(page, path):
    page.goto(path)
    expect(figure(page, "fleet")).to_be_visible()
    return page


def press_and_wait_for_the_map(page, key):
    page.evaluate(WATCH_THE_MAP)
    page.locator("#map0").press(key)
    page.evaluate("async () => { await window.moved }")


def test_a_slider_redraws_and_a_late_reply_never_wins(browse, suite, example):
    page = open_scenario(browse(suite, "admin"), f"/scenarios/new/?dataset={example}")
    stored, lines = suite.admin.get("runs")["count"], page.locator(".bus-line").count()
    held = []

    def hold_the_first_figures(route):
        if held or route.request.post_data_json["stage"] == "lines":
            return route.continue_()
        return held.append(route)

    page.route("**/preview/", hold_the_first_figures)
    slider = page.get_by_label("Fleet cap slider")
    slider.fill("250")
    expect(page.locator(".sketch-line").first).to_be_attached()
    expect(page.locator("#live")).to_have_attribute("aria-busy", "true")
    slider.fill("150")
    expect(figure(page, "fleet")).to_have_text(re.compile(r"^1[345]\d$"))
    with page.expect_response("**/preview/") as late:
        held[0].continue_()
    assert late.value.json()["result"]["built"]["fleet"] > 200
    slider.focus()
    assert settled(page) <= 150
    assert page.locator(".bus-line").count() < lines

    page.keyboard.press("ArrowRight")
    expect(page.get_by_label("Fleet cap buses")).to_have_value("151")
    page.keyboard.press("End")
    expect(page.get_by_label("Fleet cap buses")).to_have_value(slider.get_attribute("max"))
    assert suite.admin.get("runs")["count"] == stored


def test_bad_input_is_shown_at_its_field_and_nothing_typed_is_lost(browse, suite, example):
    page = open_scenario(browse(suite, "admin", [400]), f"/scenarios/new/?dataset={example}")
    page.locator("#name").fill("Kept")
    page.get_by_label("Fleet cap buses").fill("3")
    expect(page.locator("#live")).to_contain_text("needs at least")
    unfold(page, "Costs and speeds")
    page.get_by_label("Cruising speed").fill("0")
    press(page, "Save as run")
    expect(page.locator(".footer")).to_contain_text("Cruising speed: must be from 0.1")
    expect(page.locator("#name")).to_have_value("Kept")


def test_the_area_is_dragged_and_its_outline_drawn_or_uploaded(browse, suite, example, tmp_path):
    page = open_scenario(browse(suite, "admin"), f"/scenarios/new/?dataset={example}")
    page.get_by_label("No more buses than today").uncheck()
    settled(page)
    unfold(page, "Area and outline")
    for title, label, by in (
        ("Turn", "Rotation °", 80),
        ("Resize", "Width", -60),
        ("Move", "Centre longitude", 30),
    ):
        before = page.get_by_label(label).input_value()
        box = page.get_by_title(f"{title} the area").bounding_box()
        page.mouse.move(box["x"] + 13, box["y"] + 13)
        page.mouse.down()
        page.mouse.move(box["x"] + 13 + by, box["y"] + 25, steps=4)
        page.mouse.up()
        expect(page.get_by_label(label)).not_to_have_value(before)
        settled(page)
    press(page, "Fit to the demand")
    press(page, "Find the cheapest rotation")
    expect(page.locator("#toast")).to_contain_text("The cheapest rotation is")
    whole = settled(page)

    press(page, "Draw an outline")
    for x, y in ((700, 300), (1000, 300), (850, 600)):
        page.mouse.click(x, y)
    press(page, "Finish the outline")
    expect(page.get_by_label("Outline", exact=True)).to_have_value("own")
    assert settled(page) < whole / 2

    edge = put(tmp_path, "edge.geojson", geojson([({}, square(-99.6, 38.64, 0.09))]))
    outline = page.locator("[name='inputs.area.outline']")
    drawn = outline.input_value()
    page.get_by_label("Upload an outline").set_input_files(edge)
    # Waiting for a preview's answer will not do: a late one may be for the drawn outline.
    expect(outline).not_to_have_value(drawn)
    assert settled(page) > whole / 2


def test_two_people_share_comment_compare_and_revoke(browse, suite, example):
    ana, _ = suite.add_user("first-planner"), suite.add_user("second-planner")
    ana.call("PATCH", "me", json={"name": MARKUP})
    runs = [ana.run(example, f"{MARKUP} {cap}", limits={"max_fleet": cap}) for cap in (150, 250)]
    owner, other = browse(suite, "first-planner"), browse(suite, "second-planner", [404])

    owner.goto("/runs/")
    for run in runs:
        owner.get_by_label(f"Compare {run['name']}").check()
    press(owner, "Compare ticked runs")
    expect(owner.get_by_label("Inputs that differ").locator("tbody tr")).to_have_count(1)
    expect(owner.locator("figcaption").first).to_contain_text(MARKUP)
    expect(owner.locator("[data-changes-text]")).to_contain_text("min faster")
    for key in ("+", "ArrowLeft"):
        before = owner.evaluate(VIEWS)[0]
        press_and_wait_for_the_map(owner, key)
        first, second = owner.evaluate(VIEWS)
        assert first != before
        assert first == pytest.approx(second, abs=1e-3)

    press(owner, "Save to share")
    owner.locator("#name").fill(MARKUP)
    press(owner, "Save comparison")
    press(owner, "Share")
    owner.get_by_label("Share with").select_option(label="second-planner")
    owner.locator("#share").get_by_role("button", name="Share").click()
    expect(owner.locator("#shares")).to_contain_text("Second-planner (view)")
    press(owner, "Make a link")
    link = owner.get_by_label("Copy this now").input_value()

    other.goto("/shared/")
    other.get_by_role("link", name=MARKUP).click()
    other.get_by_role("link", name=runs[0]["name"]).click()
    other.get_by_label("Add a comment").fill(MARKUP)
    press(other, "Comment")
    expect(other.locator(".rows .lines")).to_have_text(MARKUP)
    expect(other.get_by_label("Add a comment")).to_have_value("")
    assert ana.get(f"runs/{runs[0]['id']}/comments")["results"][0]["text"] == MARKUP
    visitor = browse(suite, refusals=[404])
    visitor.goto(link)
    expect(visitor.locator("h1")).to_contain_text(MARKUP)
    expect(visitor.locator("#map1 .bus-line").first).to_be_attached()

    for left in (1, 0):
        owner.get_by_role("button", name="Revoke").first.click()
        expect(owner.get_by_role("button", name="Revoke")).to_have_count(left)
    assert (other.reload().status, visitor.reload().status) == (404, 404)


def test_editing_at_once_gives_a_conflict_and_not_a_lost_edit(browse, suite, example):
    scenario = suite.admin.post("scenarios", name="Joint", dataset=example)
    suite.add_user("co-editor")
    suite.admin.post(
        "shares", kind="scenario", object_id=scenario["id"], audience="agency", can_edit=True
    )
    first, second = (
        open_scenario(browse(suite, name, [409]), scenario["page"])
        for name in ("admin", "co-editor")
    )
    for page, cap in ((first, "200"), (second, "160")):
        page.get_by_label("Fleet cap buses").fill(cap)
        with page.expect_response("**/scenarios/*/"):
            press(page, "Save")
    expect(second.locator(".footer")).to_contain_text("admin changed this scenario")
    press(second, "Save mine as a copy")
    expect(second.locator("h1")).to_have_text("Copy of Joint")
    expect(second.get_by_label("Fleet cap buses")).to_have_value("160")
    assert suite.admin.get(f"scenarios/{scenario['id']}")["inputs"]["limits"]["max_fleet"] == 200


def test_a_sweep_and_a_study_by_keyboard_alone(browse, suite):
    # With no feed there are no timetables to make, so nine runs are soon done.
    pattern = next(own["id"] for own in suite.admin.get("datasets")["results"] if own["pattern"])
    page = open_scenario(
        browse(suite, "admin"), suite.admin.post("scenarios", name="Keys", dataset=pattern)["page"]
    )

    def tab_to(target):
        for _ in range(80):
            page.keyboard.press("Tab")
            if target.evaluate("(element) => element === document.activeElement"):
                return page.keyboard.press("Enter")
        pytest.fail(f"Tab never reaches {target}")

    tab_to(page.get_by_role("button", name="Sweep an input"))
    tab_to(page.get_by_role("button", name="Start the sweep"))
    expect(page.locator("[data-chart] a")).to_have_count(9)
    expect(page.locator("[data-follow]")).to_have_count(0)
    tab_to(page.locator("[data-chart] a").first)
    page.wait_for_url("**/runs/*/")
    tab_to(page.locator("#lines summary"))
    tab_to(page.get_by_role("button", name="EW2", exact=True))
    expect(page.locator(".leaflet-popup")).to_contain_text("Line EW2")

    page.goto("/studies/")
    page.get_by_label("nlp").press("Space")
    tab_to(page.get_by_role("button", name="Run the study"))
    expect(page.get_by_text("432 designs, 144 of them proven optimal")).to_be_visible()


def test_an_admin_invites_and_a_newcomer_makes_a_token(browse, suite):
    admin, newcomer = browse(suite, "admin"), browse(suite)
    admin.goto("/team/")
    admin.get_by_label("Role", exact=True).select_option("viewer")
    press(admin, "Make an invitation")
    newcomer.goto(admin.get_by_label("Copy this now").input_value())
    newcomer.get_by_label("Username").fill("newcomer")
    for label in ("Password", "Password again"):
        newcomer.get_by_label(label, exact=True).fill("their own password")
    press(newcomer, "Create account")
    newcomer.get_by_title("Your account").click()
    expect(newcomer.get_by_text("with the role of viewer")).to_be_visible()
    newcomer.get_by_label("What it is for").fill("Reports")
    press(newcomer, "Make a token")
    expect(newcomer.get_by_label("Copy this now")).to_have_value(re.compile(r"[\w-]{43}"))
