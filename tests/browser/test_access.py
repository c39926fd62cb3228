"""A sign-in that ends while a page is open, and an admin seeing a leaver out."""

import pytest
from playwright.sync_api import expect

from tests.browser.conftest import press
from tests.support.suite import PASSWORD, Client


@pytest.fixture(scope="module")
def planner(suite):
    return suite.add_user("returning")


@pytest.fixture
def scenario(planner):
    return planner.post("scenarios", name="Before", dataset=planner.pattern())


@pytest.fixture
def lapsed(browse, suite, scenario):
    """The scenario's page, with an edit that is not saved and a sign-in that has expired."""
    page = browse(suite, "returning", refusals=[401, 403])
    page.goto(scenario["page"], wait_until="networkidle")
    page.locator("#scenario [name=name]").fill("After")
    expire_sign_ins(suite)
    return page


def expire_sign_ins(suite):
    suite.sql("UPDATE django_session SET expire_date = now() - interval '1 second'")


def give_password(page, password=PASSWORD):
    page.get_by_label("Password for returning").fill(password)
    press(page, "Sign in")


def sign_in_on_another_tab(page, username):
    tab = page.context.new_page()
    tab.goto("/sign-in/")
    tab.get_by_label("Username").fill(username)
    tab.get_by_label("Password").fill(PASSWORD)
    press(tab, "Sign in")
    tab.wait_for_url("**/runs/**")
    tab.close()


def stored_name(planner, scenario):
    return planner.get(f"scenarios/{scenario['id']}")["name"]


def test_the_password_is_asked_for_over_the_page_and_the_save_goes_on(lapsed, planner, scenario):
    lapsed.context.clear_cookies()
    press(lapsed, "Save")
    give_password(lapsed, "wrong")
    expect(lapsed.get_by_text("That password is wrong")).to_be_visible()
    give_password(lapsed)
    expect(lapsed.locator("[data-saved]")).to_have_text("Saved")
    assert stored_name(planner, scenario) == "After"


def test_after_signing_in_on_another_tab_the_save_just_works(lapsed, planner, scenario):
    press(lapsed, "Save")
    press(lapsed, "Not now")
    expect(lapsed.get_by_text("You are signed out")).to_be_visible()
    sign_in_on_another_tab(lapsed, "returning")
    press(lapsed, "Save")
    expect(lapsed.locator("[data-saved]")).to_have_text("Saved")
    assert stored_name(planner, scenario) == "After"


def test_edits_are_not_saved_as_somebody_else_who_has_signed_in(lapsed, planner, scenario):
    planner.post(
        "shares", kind="scenario", object_id=scenario["id"], audience="agency", can_edit=True
    )
    sign_in_on_another_tab(lapsed, "admin")
    for _ in range(2):
        press(lapsed, "Save")
        press(lapsed, "Not now")
    assert stored_name(planner, scenario) == "Before"


def test_signing_out_works_after_a_sign_in_on_another_tab(lapsed):
    sign_in_on_another_tab(lapsed, "returning")
    press(lapsed, "Sign out")
    expect(lapsed.get_by_role("heading", name="Sign in", exact=True)).to_be_visible()


def test_signing_out_when_already_out_leads_to_the_plain_sign_in_page(lapsed, suite):
    press(lapsed, "Sign out")
    expect(lapsed).to_have_url(f"{suite.url}/sign-in/")


def test_a_page_that_follows_a_job_waits_for_the_sign_in_and_carries_on(browse, suite, planner):
    run = planner.run()
    suite.sql(
        "UPDATE planner_job SET status = 'running', heartbeat_at = NULL WHERE id = %s", run["id"]
    )
    page = browse(suite, "returning", refusals=[401])
    page.goto(run["page"])
    page.evaluate("window.neverReloaded = true")
    expire_sign_ins(suite)
    expect(page.get_by_role("heading", name="Sign in again")).to_be_visible()
    suite.sql("UPDATE planner_job SET status = 'done' WHERE id = %s", run["id"])
    give_password(page)
    expect(page.locator("[data-follow]")).to_have_count(0)
    assert page.evaluate("window.neverReloaded")


def test_an_admin_revokes_a_link_and_hands_a_leavers_work_over(browse, suite):
    leaver, heir = suite.add_user("leaver"), suite.add_user("heir")
    run = leaver.run(name="<b>Board</b> option")
    link = leaver.post("shares", kind="run", object_id=run["id"], audience="link")
    page = browse(suite, "admin")

    page.goto("/team/")
    page.get_by_role("link", name="Public links").click()
    page.get_by_role("row", name="<b>Board</b> option").get_by_role("button").click()
    expect(page.get_by_text("The link is revoked")).to_be_visible()
    assert Client(suite.url).session.get(link["url"]).status_code == 404

    page.goto("/team/")
    page.get_by_role("row", name="leaver").get_by_role("button", name="Deactivate").click()
    page.get_by_label("New owner").select_option(label="heir")
    press(page, "Hand over")
    expect(page.get_by_text("The work is handed over")).to_be_visible()
    expect(page.get_by_text("Work left by")).to_have_count(0)
    assert heir.get(f"runs/{run['id']}")["owner_name"] == "heir"
