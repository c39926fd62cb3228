"""Work that a planner waits for is small and short."""

import math
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db.models import F

from demand.errors import InputError
from optimizer.lines.edited import opening
from optimizer.lines.edited.base_map import BaseMap
from planner.models import DatasetVersion
from planner.services import outlines, previews
from tests.support.agency import feed_file, work_off
from tests.support.files import COORDINATES, geojson, text


def test_the_size_guard_counts_the_cells_of_a_drawn_outline(agency):
    # The outline that is found leaves out the village, and so gives a far smaller area.
    town = [[8.5 + step / 200, 47.3, 8.53, 47.3 + step / 200, 100] for step in range(12)]
    village = [[8.62, 47.42, 8.53, 47.33, 8]]
    flows = SimpleUploadedFile("od.csv", text([COORDINATES[0], *town, *village]).encode())
    started = agency.admin.api("post", "imports", city=agency.city, flows=flows)
    work_off()
    ask = {"dataset": agency.admin.api("get", f"imports/{started['id']}")["dataset"]}
    agency.owner.api("post", "preview", 200, inputs={"area": {"cell_km": 0.1}}, **ask)

    outline = "POLYGON ((8.3 47.1, 8.8 47.1, 8.8 47.5, 8.3 47.5, 8.3 47.1))"
    inputs = {"area": {"cell_km": 0.1, "outline": outline}}
    refusal = agency.owner.api("post", "preview", 400, inputs=inputs, **ask)
    assert "the live preview stops at 10,000" in refusal["detail"]


def test_a_preview_past_its_time_limit_is_sent_to_the_worker(agency, settings):
    settings.PREVIEW_SECONDS = 0
    inputs = {"riding": {"rules": "choice"}, "demand": {"trips_per_hour": 31_415}}
    refusal = agency.owner.api("post", "preview", 400, dataset=agency.pattern, inputs=inputs)
    assert "too long to preview. Save it as a run" in refusal["detail"]


def test_the_first_stage_gives_lines_and_no_figures(agency):
    sketch = agency.owner.api("post", "preview", dataset=agency.dataset, stage="lines")
    assert sketch.keys() == {"lines", "mapped"}
    assert {len(line["path"]) for line in sketch["lines"]} == {2}


def test_every_cap_of_the_offered_sweep_has_a_plan_of_its_own(agency):
    owner, scenario = agency.owner, agency.owner.run(agency.dataset)["scenario"]
    offered = owner.api("post", "preview/fleet-range", dataset=agency.dataset)
    range_ = offered | {"setting": "limits.max_fleet", "points": 4}
    sweep = owner.api("post", "sweeps", scenario=scenario, **range_)
    work_off()
    points = owner.api("get", f"sweeps/{sweep['id']}/result")["points"]
    assert {point["standing"] for point in points} == {"done"}
    assert len({point["summary"]["fleet"] for point in points}) == 4


def test_reading_an_outline_ends_at_the_time_limit(agency, settings):
    settings.PREVIEW_SECONDS = 0
    file = SimpleUploadedFile("edge.geojson", geojson().encode())
    refusal = agency.owner.api("post", "outlines", 400, file=file)
    assert "too long to read an outline" in refusal["detail"]


def test_an_outline_file_is_refused_in_its_readers_words(agency):
    file = SimpleUploadedFile("od.csv", text(COORDINATES).encode())
    assert "od.csv is not GeoJSON" in agency.owner.api("post", "outlines", 400, file=file)["detail"]


def around_a_circle(corners, step=1):
    """With a step of 1 it is a circle, and with more a star whose edges cross."""
    angles = [2 * math.pi * step * (number % corners) / corners for number in range(corners + 1)]
    points = (f"{5 + 4 * math.cos(own):.4f} {5 + 4 * math.sin(own):.4f}" for own in angles)
    return f"POLYGON (({', '.join(points)}))"


def test_a_tangled_outline_is_refused_at_every_door(agency):
    outline = around_a_circle(101, step=50)
    ask = {"dataset": agency.pattern, "inputs": {"area": {"outline": outline}}}
    toml = SimpleUploadedFile("plan.toml", f'[area]\noutline = "{outline}"'.encode())
    for path, body in (
        ("scenarios", ask | {"name": "Star"}),
        ("preview", ask),
        ("editing/open", ask),
        ("scenarios/import", {"file": toml}),
    ):
        refusal = agency.owner.api("post", path, 400, **body)
        assert "too tangled" in refusal["fields"]["area.outline"]


@pytest.mark.parametrize(("corners", "step"), [(20_000, 1), (21, 10)])
def test_a_long_outline_or_a_few_crossings_are_taken(agency, corners, step):
    inputs = {"area": {"outline": around_a_circle(corners, step)}}
    agency.owner.api("post", "scenarios", 201, name="Land", dataset=agency.pattern, inputs=inputs)


@pytest.mark.slow
def test_an_outline_of_long_spikes_is_refused_though_none_cross():
    teeth = ", ".join(f"{x / 1000} 0, {5 + x / 1000} 5" for x in range(1000))
    with pytest.raises(InputError, match="too tangled"):
        outlines.refuse_tangled({"area": {"outline": f"POLYGON (({teeth}, 9 5, 9 -1, 0 -1, 0 0))"}})


def test_an_export_ends_at_the_time_limit_and_a_runs_page_has_none(agency, settings):
    run = agency.owner.run(agency.dataset)
    settings.PREVIEW_SECONDS = 0
    refusal = agency.owner.api("get", f"runs/{run['id']}/exports/lines.xlsx", 400)
    assert "too long to export" in refusal["detail"]
    assert run["name"] in agency.owner.page(run["page"])


@pytest.fixture
def solves(monkeypatch):
    """Grows by one for each preview that is worked out."""
    made, solve = [], previews.solve
    monkeypatch.setattr(previews, "solve", lambda *a, **k: made.append(1) or solve(*a, **k))
    return made


def test_colleagues_share_a_finished_preview_and_a_viewer_still_gets_none(agency, solves):
    first = agency.owner.api("post", "preview", dataset=agency.dataset, page="mine")
    assert agency.editor.api("post", "preview", dataset=agency.dataset, page="theirs") == first
    agency.viewer.api("post", "preview", 403, dataset=agency.dataset)
    assert len(solves) == 1


def test_a_preview_is_worked_out_afresh_after_any_change_to_its_city(agency, solves):
    admin = agency.admin

    def preview():
        return agency.owner.api("post", "preview", dataset=agency.dataset)

    before = preview()
    admin.api("patch", f"cities/{agency.city}", currency="CHF")
    assert preview()["units"]["currency"] == "CHF"
    DatasetVersion.objects.filter(pk=agency.version).update(scale=F("scale") * 2)
    assert preview()["result"]["built"] != before["result"]["built"]
    feed = admin.add_city_data(feed_file(), city=agency.city)
    assert preview()["result"]["today"]
    admin.api("patch", f"city-data/{feed['data']}", archived=True)
    assert not preview()["result"].get("today")


@pytest.mark.parametrize("path", ["preview", "preview/fleet-range", "editing/open"])
def test_a_grid_of_40_000_stops_is_refused_before_it_is_built(agency, solves, path):
    area = {"width_km": 200, "height_km": 200, "cell_km": 4}
    inputs = {"area": area, "demand": {"trips_per_hour": 10**7}}
    refusal = agency.owner.api("post", path, 400, dataset=agency.pattern, inputs=inputs)
    stops = re.search(r"about ([\d,]+) stops, and the live preview stops at", refusal["detail"])
    assert int(stops[1].replace(",", "")) > 40_000
    assert solves == []


def test_a_run_with_too_many_stops_to_edit_is_refused_before_any_is_placed(agency, monkeypatch):
    run = agency.owner.run(agency.dataset)
    monkeypatch.setattr(opening, "MOST_NEW_STOPS", len(run["result"]["built"]["stops"]) - 1)
    monkeypatch.delattr(BaseMap, "add_stop")
    assert "new stops" in agency.owner.api("post", "editing/open", 400, run=run["id"])["detail"]
