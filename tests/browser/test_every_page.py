"""Accessibility, narrow and wide windows, and print."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.accessibility import violations
from tests.browser.conftest import example_run
from tests.browser.maps import hidden_points
from tests.support.files import LONG, geojson, put

SPILLS = """() => [...document.querySelectorAll("html, .panel")]
    .some((element) => element.scrollWidth > element.clientWidth)"""
UNFOLD_ALL = "() => document.querySelectorAll('details:not(.menu)').forEach((d) => d.open = true)"
NEXT_FRAME = "() => new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"


@pytest.fixture(scope="module")
def paths(suite):
    admin = suite.admin
    example = example_run(suite)
    # Unlike the example it has no week to plan, so what is made from it is quick.
    peak = admin.run(example["dataset"], parameters={"preset": "agency"})
    two = admin.post(f"runs/{peak['id']}/pair", kind="grids")
    # The baselines are slow on a whole city, and take no fleet cap.
    four = admin.post(f"runs/{admin.run()['id']}/pair", kind="baselines")
    range_ = {"setting": "limits.max_fleet", "first": 50, "last": 250, "points": 3}
    sweep = admin.post("sweeps", scenario=peak["scenario"], **range_)
    study = admin.post("studies", solvers=["coordinate-descent"])
    for made in (two, four, sweep, study):
        admin.finished(made["page"].strip("/"))
    for made, sides in ((two, 2), (four, 4)):
        assert len(admin.get(f"comparisons/{made['id']}/result")["runs"]) == sides
    files = put(suite.folder, "od.csv", LONG), put(suite.folder, "zones.geojson", geojson())
    draft = admin.upload(example["city"], *files, draft="true")
    failed = admin.run(limits={"max_fleet": 1})
    return [
        *(made["page"] for made in (example, two, four, sweep, study, draft, failed)),
        *(made["page"] + "report/" for made in (example, two)),
        f"/scenarios/{example['scenario']}/",
        f"/runs/{example['id']}/lines/",
        f"/datasets/{example['dataset']}/",
        f"/datasets/{admin.pattern()}/",
        f"/cities/{example['city']}/upload/",
        f"/cities/{example['city']}/upload/feed/",
        admin.get("city-data")["results"][0]["page"],
        admin.post("shares", kind="run", object_id=example["id"], audience="link")["url"],
        admin.post("invitations")["url"],
        *(
            f"/{name}/"
            for name in ("runs", "scenarios", "comparisons", "shared", "cities", "studies")
        ),
        *(f"/{name}/" for name in ("team", "team/audit", "team/links", "account")),
        *(f"/{name}/" for name in ("sign-in", "forgot")),
    ]


def resize(page, width):
    page.set_viewport_size({"width": width, "height": 900})
    page.evaluate(NEXT_FRAME)


def serious_violations(page):
    page.evaluate(UNFOLD_ALL)
    found = violations(page)
    for dialog in page.locator("dialog").all():
        dialog.evaluate("(dialog) => dialog.showModal()")
        found += violations(page, "dialog[open]")
        page.keyboard.press("Escape")
    return [own for own in found if own["impact"] in ("serious", "critical")]


def test_every_page_fits_its_window_and_axe_finds_nothing_serious(browse, suite, paths):
    """One visit serves for all the checks, since loading a page is most of their time."""
    page, faults = browse(suite, "admin"), []
    for path in paths:
        resize(page, 390)
        page.goto(path, wait_until="networkidle")
        if hidden_points(page):
            faults.append((path, "hides a part of a line"))
        for width in (390, 1920, 1280):
            resize(page, width)
            if page.evaluate(SPILLS):
                faults.append((path, f"spills out of {width} px"))
        faults += [(path, violation) for violation in serious_violations(page)]
    assert faults == []


def test_no_legend_hides_a_line_in_a_small_desktop_window(browse, suite):
    page, example = browse(suite, "admin"), example_run(suite)
    page.set_viewport_size({"width": 1000, "height": 800})
    for path in (example["page"], example["page"] + "lines/", f"/scenarios/{example['scenario']}/"):
        page.goto(path)
        expect(page.locator(".bus-line").first).to_be_attached()
        expect(page.locator("[data-figure]").first).to_be_visible()
        assert hidden_points(page) == [], path


def test_a_report_prints_each_sheet_on_one_page(browse, suite, paths):
    page = browse(suite, "admin")
    for path in (path for path in paths if path.endswith("report/")):
        page.goto(path)
        expect(page.locator(".bus-line").first).to_be_attached()
        assert hidden_points(page) == []
        sheets = page.locator(".sheet").count()
        for paper in ("A4", "Letter"):
            assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == sheets, paper


def test_the_api_reference_loads_under_the_policy(browse, suite):
    page = browse(suite)
    page.goto("/api/docs/")
    # The page draws only the routes that are in view, and this one comes first.
    expect(page.get_by_text("/api/v1/audit/").first).to_be_visible()
