import gzip
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from planner.models import Run
from planner.services import demand_data, runs
from tests.support.agency import work_off
from tests.transit.streets.maps import geojson


def grid_file(agency, columns=12, **properties):
    """Straight streets over the town's demand."""
    spots = demand_data.load_flows(agency.version).spots
    west, east, south, north = spots.x.min(), spots.x.max(), spots.y.min(), spots.y.max()
    lines = []
    for step in range(columns + 1):
        x, y = west + (east - west) * step / columns, south + (north - south) * step / columns
        lines += [([[x, south], [x, north]], properties), ([[west, y], [east, y]], properties)]
    return SimpleUploadedFile("streets.geojson", geojson(lines).encode())


def upload(agency, file, **fields):
    target = {} if "replaces" in fields else {"city": agency.city}
    made = agency.admin.api("post", "city-imports", kind="streets", files=file, **target | fields)
    work_off()
    return agency.admin.api("get", f"city-imports/{made['id']}")


@pytest.fixture
def streets(agency):
    return upload(agency, grid_file(agency), streets_credit="Town surveyor")


def test_a_run_keeps_the_streets_that_it_was_made_with(agency, streets):
    run = agency.owner.run(agency.dataset)
    newer = upload(agency, grid_file(agency, columns=4), replaces=streets["data"])
    assert newer["number"] == 2
    assert agency.owner.api("get", f"runs/{run['id']}/map")["ground"]["streets"] == streets["id"]
    kept = runs.problem_of(Run.objects.get(pk=run["id"])).city.streets
    assert len(kept) == streets["report"]["links"] != newer["report"]["links"]
    agency.admin.api("delete", f"city-data/{streets['data']}", 409)


def test_a_preview_only_names_its_streets(agency, streets):
    preview = agency.owner.api("post", "preview", dataset=agency.dataset, inputs={})
    assert preview["ground"]["streets"] == streets["id"]


def test_the_background_is_sent_compressed_with_its_credit(agency, streets):
    path = f"/api/v1/streets/{streets['id']}/"
    response = agency.viewer.client.get(path, HTTP_ACCEPT_ENCODING="gzip")
    assert json.loads(gzip.decompress(response.content))["credit"] == "Town surveyor"
    agency.visitor.api("get", f"streets/{streets['id']}", 401)


def test_unsaved_streets_are_for_admins_alone(agency):
    draft = upload(agency, grid_file(agency), draft=True)
    assert agency.admin.api("get", f"streets/{draft['id']}")["layers"]
    agency.owner.api("get", f"streets/{draft['id']}", 404)


def test_a_link_opens_the_streets_of_its_run_and_no_others(agency, streets):
    share = agency.owner.share("run", agency.owner.run(agency.dataset)["id"], audience="link")
    token = share["url"].split("/")[-2]
    newer = upload(agency, grid_file(agency, columns=4), replaces=streets["data"])
    assert agency.visitor.api("get", f"links/{token}/streets/{streets['id']}")["layers"]
    agency.visitor.api("get", f"links/{token}/streets/{newer['id']}", 404)
    agency.owner.api("delete", f"shares/{share['id']}")
    agency.visitor.api("get", f"links/{token}/streets/{streets['id']}", 404)


def test_a_file_in_metres_asks_for_its_system(agency):
    table = b'name,wkt\nHigh St,"LINESTRING (2683000 1247000, 2683500 1247000)"\n'
    draft = upload(agency, SimpleUploadedFile("links.csv", table), draft=True)
    assert draft["question"]["option"] == "streets_crs"
    assert "The file leaves this open" in agency.admin.page(draft["page"])


def test_an_assumption_can_be_overruled(agency):
    draft = upload(agency, grid_file(agency, sense="yes"), draft=True)
    assert "so all are two-way" in agency.admin.page(draft["page"])
    options = {"streets_oneway": "sense"}
    agency.admin.api("post", f"city-imports/{draft['id']}/read", options=options)
    work_off()
    report = agency.admin.api("get", f"city-imports/{draft['id']}")["report"]
    assert report["oneway_km"] == report["road_km"]


def test_the_rotation_needs_streets(agency):
    body = {"dataset": agency.dataset, "inputs": {}}
    agency.owner.api("post", "preview/street-rotation", 400, **body)
    upload(agency, grid_file(agency))
    assert agency.owner.api("post", "preview/street-rotation", **body) == {"rotation_deg": 0}
