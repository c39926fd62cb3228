"""Accessibility, narrow and wide windows, and print."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.files import LONG, geojson, put


@pytest.fixture(scope="module")
def paths(suite):
    admin = suite.admin
    example = admin.get("runs", search="example", sort="created")["results"][0]
    # The baselines take no fleet cap, so only an uncapped run gives every side a network.
    uncapped = admin.run(example["dataset"], parameters={"preset": "agency"})
    two, four = (
        admin.post(f"runs/{uncapped['id']}/pair", kind=kind) for kind in ("grids", "baselines")
    )
    range_ = {"setting": "limits.max_fleet", "first": 50, "last": 250, "points": 3}
    sweep = admin.post("sweeps", scenario=example["scenario"], **range_)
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


def test_axe_finds_nothing_serious(browse, suite, paths):
    page, found = browse(suite, "admin"), []
    for path in paths:
        page.goto(path, wait_until="networkidle")
        page.evaluate(
            "() => document.querySelectorAll('details:not(.menu)').forEach((d) => d.open = true)"
        )
        for dialog in (None, *page.locator("dialog").all()):
            if dialog:
                dialog.evaluate("(dialog) => dialog.showModal()")
            violations = Axe().run(page).response["violations"]
            found += [
                (path, v["id"], v["nodes"][0]["html"])
                for v in violations
                if v["impact"] in ("serious", "critical")
            ]
            page.keyboard.press("Escape")
    assert found == []


@pytest.mark.parametrize("width", [390, 1280, 1920])
def test_nothing_spills_out_of_the_window(browse, suite, paths, width):
    page = browse(suite, "admin")
    page.set_viewport_size({"width": width, "height": 900})
    spills = """() => [...document.querySelectorAll("html, .panel")]
        .some((element) => element.scrollWidth > element.clientWidth)"""
    assert [
        path
        for path in paths
        if page.goto(path, wait_until="networkidle") and page.evaluate(spills)
    ] == []


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_a_report_prints_each_sheet_on_one_page(browse, suite, paths, paper):
    page = browse(suite, "admin")
    for path in (path for path in paths if path.endswith("report/")):
        page.goto(path)
        expect(page.locator(".bus-line").first).to_be_attached()
        sheets = page.locator(".sheet").count()
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == sheets


def test_the_api_reference_loads_under_the_policy(browse, suite):
    page = browse(suite)
    page.goto("/api/docs/")
    # The page draws only the routes that are in view, and this one comes first.
    expect(page.get_by_text("/api/v1/audit/").first).to_be_visible()
