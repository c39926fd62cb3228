"""What is typed in the editor and the workbench is used, or refused in words. It is never lost."""

import pytest
from playwright.sync_api import expect

from tests.browser.accessibility import violations
from tests.browser.conftest import example_run, figure, press, settled, unfold
from tests.browser.test_line_editor import fill, row

HEADWAY = "Minutes between buses"
READ = """async ([text, unit, factor]) => {
    const folder = document.querySelector("script[src*='/js/app']").src;
    const { numberIn } = await import(new URL("numbers.js", folder));
    const input = Object.assign(document.createElement("input"), { value: text });
    Object.assign(input.dataset, { number: unit, factor, currency: "USD" });
    try {
        return numberIn(input);
    } catch (error) {
        return error.message;
    }
}"""


@pytest.fixture(scope="module")
def today(suite):
    inputs = {"network": {"method": "today"}, "parameters": {"preset": "agency"}}
    return suite.admin.run(example_run(suite)["dataset"], name="Typed", **inputs)


@pytest.fixture
def editor(suite, browse, today):
    page = browse(suite, "admin", refusals=[400])
    page.goto(today["page"] + "lines/")
    settled(page)
    press(page, "1")
    return page


@pytest.fixture
def workbench(suite, browse, today):
    page = browse(suite, "admin", refusals=[400])
    page.goto(f"/scenarios/new/?dataset={today['dataset']}")
    settled(page)
    return page


def hold_next(page, pattern):
    """Holds back the next such request. The function that is returned lets it go."""
    held = []
    page.route(pattern, lambda route: held.append(route), times=1)

    def release():
        while not held:
            page.wait_for_timeout(20)
        held[0].continue_()

    return release


def saved_line(suite, page, line_id):
    page.locator(".verdict").wait_for()
    lines = suite.admin.get(f"runs/{page.url.split('/')[-2]}")["inputs"]["lines"]
    return next(line for line in lines if line["id"] == line_id)


@pytest.mark.parametrize(("before", "after"), [("", "12"), ("1", "2"), ("12", "")])
def test_the_reply_to_a_rename_leaves_the_headway_that_is_being_typed(editor, before, after):
    release = hold_next(editor, "**/editing/change/")
    editor.get_by_label("Line name").fill("Crosstown")
    editor.keyboard.press("Tab")
    editor.keyboard.type(before)
    release()
    expect(row(editor, "Crosstown")).to_be_visible()
    editor.keyboard.type(after)
    assert editor.get_by_label(HEADWAY).input_value() == "12"
    editor.keyboard.press("Enter")
    expect(row(editor, "Crosstown").locator("td").nth(1)).to_have_text("12")


def test_the_reply_to_a_headway_leaves_the_name_that_is_being_typed(editor):
    release = hold_next(editor, "**/editing/change/")
    editor.get_by_label(HEADWAY).fill("12")
    editor.keyboard.press("Shift+Tab")
    editor.keyboard.type("Cross")
    release()
    expect(row(editor, "1")).to_contain_text("kept")
    editor.keyboard.type("town")
    assert editor.get_by_label("Line name").input_value() == "Crosstown"


def test_a_headway_typed_with_its_unit_is_the_one_that_runs(suite, editor):
    line_id = row(editor, "1").get_attribute("data-line")
    editor.get_by_label(HEADWAY).fill("17 min")
    press(editor, "Save as run")
    assert saved_line(suite, editor, line_id).get("headway_min") == 17


@pytest.mark.parametrize(
    ("label", "text", "problem"),
    [
        (HEADWAY, "soon", "“soon” is not a number."),
        (HEADWAY, "", "Type a number."),
        (HEADWAY, "0", "Must be from 1 second to 24 hours."),
        ("Line name", "2", 'Another line is called "2"'),
        ("Line name", " ", "Cannot be blank."),
    ],
)
def test_a_bad_value_blocks_saving_until_it_is_taken_back(suite, editor, label, text, problem):
    count, field = suite.admin.get("scenarios")["count"], editor.get_by_label(label)
    at_first = field.input_value()
    field.fill(text)
    press(editor, "Save as run")
    expect(editor.locator("#chosen")).to_contain_text(problem)
    expect(editor.locator("#saving")).to_contain_text("Nothing was saved. Line 1")
    assert violations(editor) == []

    press(editor, "2")
    expect(editor.locator("#chosen")).not_to_contain_text(problem)
    press(editor, "Save")
    expect(editor.locator("#saving")).to_be_enabled()
    expect(editor.locator("#saving")).to_contain_text("Nothing was saved. Line 1")
    assert suite.admin.get("scenarios")["count"] == count

    press(editor, "1")
    expect(field).to_have_value(text)
    field.press("Escape")
    expect(field).to_have_value(at_first)
    press(editor, "Save")
    expect(editor.locator("[data-saved]")).to_have_text("Saved")


def test_undo_shows_the_earlier_headway(editor):
    at_first = editor.get_by_label(HEADWAY).input_value()
    fill(editor, HEADWAY, "1 hour")
    expect(editor.get_by_label(HEADWAY)).to_have_value("60")
    press(editor, "Undo")
    expect(editor.get_by_label(HEADWAY)).to_have_value(at_first)


def test_a_line_that_is_half_drawn_blocks_saving(editor):
    press(editor, "Draw a line")
    editor.mouse.click(800, 450)
    press(editor, "Save")
    expect(editor.locator("#saving")).to_contain_text("Finish or cancel the line")


def test_numbers_are_read_with_the_units_that_people_type(editor):
    per_mile = 1.609344
    for text, unit, factor, value in (
        ("15 min", "min", 1, 15),
        ("15m", "min", 1, 15),
        (" every 7,5 Minutes. ", "min", 1, 7.5),
        ("1.5 h", "min", 1, 90),
        ("2 min", "s", 1, 120),
        ("400 m", "km", 1, 0.4),
        ("2 km", "km", 1 / per_mile, 2),
        ("2", "km", 1 / per_mile, 2 * per_mile),
        ("10 mph", "km/h", 1, 10 * per_mile),
        ("40 buses", "buses", 1, 40),
        ("5%", "%", 1, 5),
        ("$12,000.50/hr", "per hour", 1, 12000.5),
        ("130 USD per hour", "per hour", 1, 130),
        ("1e3", "", 1, 1000),
        ("15 km", "min", 1, "“15 km” is not a number of minutes."),
        ("€5", "per hour", 1, "“€5” is not a number."),
        ("1:30", "min", 1, "“1:30” is not a number."),
        ("10-15 min", "min", 1, "“10-15 min” is not a number."),
        ("1e999", "", 1, "“1e999” is not a number."),
    ):
        assert editor.evaluate(READ, [text, unit, factor]) == pytest.approx(value), text


def test_the_workbench_saves_values_that_were_typed_with_units(suite, workbench):
    workbench.get_by_label("Longest headway min").fill("30 min")
    workbench.get_by_label("Fleet cap buses").fill("200 buses")
    unfold(workbench, "Timetable")
    workbench.get_by_label("Headway menu").fill("5, 10 min, 30 min")
    with workbench.expect_navigation(), workbench.expect_response("**/api/v1/scenarios/"):
        press(workbench, "Save")
    inputs = suite.admin.get(f"scenarios/{workbench.url.split('/')[-2]}")["inputs"]
    assert (inputs["limits"]["max_headway_min"], inputs["limits"]["max_fleet"]) == (30, 200)
    assert inputs["timetable"]["headways_min"] == [5, 10, 30]


def test_a_range_is_given_in_the_citys_units(suite, workbench, today):
    dataset = suite.admin.get(f"datasets/{today['dataset']}")
    city = f"cities/{dataset['city']}"
    at_first = suite.admin.get(city)["distance_unit"]
    suite.admin.call("PATCH", city, json={"distance_unit": "miles"})
    try:
        workbench.reload()
    finally:
        suite.admin.call("PATCH", city, json={"distance_unit": at_first})
    unfold(workbench, "Costs and speeds")
    workbench.get_by_label("Cruising speed").fill("400")
    press(workbench, "Save")
    expect(workbench.locator(".footer")).to_contain_text(
        "Cruising speed: must be from 0.0622 to 310 mph."
    )


def test_a_found_rotation_does_not_replace_one_that_was_typed_meanwhile(workbench):
    unfold(workbench, "Area and outline")
    release = hold_next(workbench, "**/preview/")
    press(workbench, "Find the cheapest rotation")
    workbench.get_by_label("Rotation °").fill("33")
    release()
    expect(workbench.locator("#toast")).to_contain_text("The cheapest rotation is")
    assert workbench.get_by_label("Rotation °").input_value() == "33"


def test_what_is_typed_while_saving_is_not_called_saved(suite, browse, today):
    page = browse(suite, "admin")
    page.goto(f"/scenarios/{today['scenario']}/")
    release = hold_next(page, "**/api/v1/scenarios/*/")
    page.get_by_label("Name", exact=True).fill("First")
    press(page, "Save")
    page.get_by_label("Name", exact=True).fill("Second")
    release()
    expect(page.locator("h1")).to_have_text("First")
    assert page.locator("[data-saved]").inner_text() == "Not saved"


def test_the_fleet_slider_stops_at_its_end_and_no_cap_is_explained(workbench):
    cap, slider = (workbench.get_by_label(f"Fleet cap {word}") for word in ("buses", "slider"))
    note = workbench.get_by_text("With no cap")
    slider.press("End")
    at_the_end = settled(workbench)
    slider.press("ArrowRight")
    assert cap.input_value() == slider.get_attribute("max")
    expect(note).to_be_hidden()

    cap.fill("")
    expect(note).to_be_visible()
    assert settled(workbench) < at_the_end
    workbench.get_by_label("No more buses than today").check()
    expect(note).to_be_hidden()

    cap.fill("900")
    slider.press("ArrowLeft")
    expect(cap).to_have_value("899")


def test_an_edited_network_offers_only_sweeps_that_change_its_figures(suite, browse, today):
    inputs = {"network": {"method": "edited"}}
    saved = suite.admin.post("scenarios", name="Hand", dataset=today["dataset"], inputs=inputs)
    page = browse(suite, "admin")
    page.goto(saved["page"])
    expect(figure(page, "fleet")).to_be_visible()
    press(page, "Sweep an input")
    offered = page.locator("#setting option").evaluate_all("all => all.map((one) => one.value)")
    assert [path for path in offered if path.startswith(("limits.", "city."))] == []
    expect(page.locator("#setting")).to_have_value("demand.scale")
    expect(page.locator("#sweep")).to_contain_text("lines and headways are fixed")

    press(page, "Cancel")
    page.get_by_label("Network", exact=True).select_option("retime")
    press(page, "Sweep an input")
    expect(page.locator("#setting option[value='limits.max_fleet']")).to_have_count(1)
    expect(page.get_by_text("lines and headways are fixed")).to_be_hidden()


def test_a_periods_headway_is_typed_on_the_card_and_shows_in_the_weeks_hours(suite, browse, today):
    inputs = {"network": {"method": "today"}, "periods": "ordinary-week"}
    week = suite.admin.run(today["dataset"], name="Typed week", **inputs)
    page = browse(suite, "admin")
    page.goto(week["page"] + "lines/")
    settled(page)
    hours = page.locator("[data-figure=revenue_hr_per_week]")
    expect(hours).to_contain_text("as today")
    press(page, "1")
    unfold(page, "Other periods")
    sunday = page.get_by_label("Sunday")
    sunday.fill("0")
    sunday.press("Enter")
    expect(hours).to_be_visible()
    expect(hours.locator(".better").last).to_contain_text("−")
    expect(sunday).to_have_attribute("placeholder", "does not run")
    sunday.fill("")
    sunday.press("Enter")
    expect(hours).to_contain_text("as today")
