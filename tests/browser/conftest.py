import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.needs import need
from tests.support.suite import PASSWORD, prepared

# Pages wait for runs, and a week of the example city takes a minute of one core.
TIMEOUT_MS = 180_000
# Chromium logs every refusal by the API as an error. A test that provokes one lists its status.
REFUSAL = "the server responded with a status of {}"
# The cookies of each suite's users.
SIGN_INS = {}


@pytest.fixture(scope="package")
def chromium():
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    program = need(next(filter(None, map(shutil.which, names)), None), "Chromium")
    expect.set_options(timeout=TIMEOUT_MS)
    # No name resolves, so nothing that the browser does by itself can leave this machine.
    flags = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=flags)


@pytest.fixture(scope="package")
def suite(chromium, tmp_path_factory):
    with prepared(tmp_path_factory.mktemp("browser"), with_example=True) as started:
        started.make_admin()
        yield started


@pytest.fixture
def browse(chromium):
    """Opens pages. The test fails on any console error, policy violation or script fault."""
    contexts, complaints = [], []

    def open_page(suite, username=None, refusals=()):
        context = chromium.new_context(
            base_url=suite.url,
            viewport={"width": 1280, "height": 800},
            ignore_https_errors=bool(suite.authority),
        )
        contexts.append(context)
        page = context.new_page()
        page.set_default_timeout(TIMEOUT_MS)

        def listen(message):
            if message.type == "error" and not any(
                REFUSAL.format(s) in message.text for s in refusals
            ):
                complaints.append(f"{page.url}: {message.text}")

        page.on("console", listen)
        page.on("pageerror", lambda error: complaints.append(f"{page.url}: {error.stack}"))
        page.on("dialog", lambda dialog: dialog.accept())
        if username:
            sign_in(context, suite, username)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert complaints == []


def sign_in(context, suite, username):
    """With no page drawn, and no password hashed while the user's last sign-in still holds."""
    context.add_cookies(SIGN_INS.get((suite, username), []))
    if context.request.get("/api/v1/me/").ok:
        return
    context.request.get("/sign-in/")
    token = next(own["value"] for own in context.cookies() if "csrftoken" in own["name"])
    form = {"username": username, "password": PASSWORD, "csrfmiddlewaretoken": token}
    origin = {"Origin": suite.url}
    assert (
        context.request.post("/sign-in/", form=form, headers=origin, max_redirects=0).status == 302
    )
    SIGN_INS[suite, username] = context.cookies()


def example_run(suite):
    return suite.admin.get("runs", sort="created")["results"][0]


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def unfold(page, name):
    page.locator("summary", has_text=name).click()


def figure(page, key):
    return page.locator(f"[data-figure={key}] b")


def settled(page):
    """The previewed fleet, once the figures are those of what is on the form."""
    expect(figure(page, "fleet")).to_be_visible()
    expect(page.locator("#live")).to_have_attribute("aria-busy", "false")
    return int(figure(page, "fleet").inner_text().replace(",", ""))
