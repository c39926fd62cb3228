"""Work in the web server is small and short."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from optimizer.watching import check_in
from planner.services import previews
from tests.support.agency import work_off
from tests.support.files import COORDINATES, text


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


def test_a_newer_preview_from_the_same_page_ends_the_older():
    with previews.limited((1, "page")):
        with previews.limited((1, "another page")):
            pass
        check_in()
        with previews.limited((1, "page")):
            pass
        with pytest.raises(previews.SupersededError):
            check_in()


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
