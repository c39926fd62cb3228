"""Work in the web server is small and short."""

import io
import math
import threading
import time
import zipfile
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from demand.errors import InputError
from optimizer.interruption import check_in, watched_by
from planner import apart
from planner.services import outlines, previews, turns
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


def test_a_newer_preview_from_the_same_page_ends_the_older():
    with previews.limited((1, "page")):
        with previews.limited((1, "another page")):
            pass
        check_in()
        with previews.limited((1, "page")):
            pass
        with pytest.raises(turns.SupersededError):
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


# As text, since the other process has no Django and so cannot import this file.
ENDLESS = """
import os, tempfile, time
draft = started.with_suffix(".draft")
draft.write_text(f"{os.getpid()} {tempfile.mkdtemp()}")
draft.rename(started)
time.sleep(600)
"""


def test_work_apart_is_killed_when_its_watcher_says_so_and_leaves_no_file(tmp_path):
    started = tmp_path / "started"

    def watch():
        if started.exists():
            raise InputError("Enough.")

    with watched_by(watch), pytest.raises(InputError, match="Enough"):
        apart.call(partial(exec, ENDLESS, {"started": started}))
    pid, scratch = started.read_text().split(" ", 1)
    assert not psutil.pid_exists(int(pid))
    assert not Path(scratch).exists()


@pytest.fixture
def hurried(monkeypatch, settings):
    """The time limit passes as soon as a process is started for the work."""
    start = apart.subprocess.Popen

    def start_late(*command, **options):
        late = time.monotonic() + settings.PREVIEW_SECONDS
        monkeypatch.setattr(turns, "time", SimpleNamespace(monotonic=lambda: late))
        return start(*command, **options)

    monkeypatch.setattr(apart.subprocess, "Popen", start_late)


def test_reading_an_outline_ends_at_the_time_limit(agency, hurried):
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


@pytest.mark.parametrize("name", ["lines.xlsx", "gtfs.zip"])
def test_a_large_export_ends_at_the_time_limit(agency, hurried, monkeypatch, name):
    path = f"runs/{agency.owner.run(agency.dataset)['id']}/exports/{name}"
    agency.owner.api("get", path, 200)
    monkeypatch.setattr(turns, "MANY_STOPS", 0)
    assert "too long to export" in agency.owner.api("get", path, 400)["detail"]


@pytest.mark.slow
def test_a_large_export_is_the_same_file(agency, monkeypatch):
    run = agency.owner.run(agency.dataset)["id"]

    def tables():
        content = agency.owner.api("get", f"runs/{run}/exports/gtfs.zip")
        with zipfile.ZipFile(io.BytesIO(content)) as feed:
            return {name: feed.read(name) for name in feed.namelist()}

    written_here = tables()
    monkeypatch.setattr(turns, "MANY_STOPS", 0)
    assert tables() == written_here


def test_with_every_turn_taken_only_light_requests_are_answered(agency, settings, monkeypatch):
    owner = agency.owner
    run, other = (owner.run(agency.dataset)["id"] for _ in range(2))
    agency.admin.add_city_data(feed_file(), city=agency.city)
    link = owner.share("run", run, audience="link")["url"].split("/")[-2]
    showing = [f"/runs/{run}/", f"/runs/{run}/report/", f"/s/{link}/", f"/s/{link}/report/"]
    showing += [f"/api/v1/{path}/" for path in (f"runs/{run}", f"runs/{run}/map", f"links/{link}")]
    working = [
        f"/api/v1/runs/{run}/exports/lines.csv/",
        f"/api/v1/runs/{run}/reach/?lon=8.5&lat=47.3",
        f"/api/v1/compare/?runs={run},{other}",
        f"/api/v1/cities/{agency.city}/service/",
    ]

    def statuses(paths):
        return {path: owner.client.get(path).status_code for path in paths}

    settings.PREVIEW_SECONDS = 0
    monkeypatch.setattr(turns, "_turns", threading.Semaphore(0))
    assert statuses(working) == dict.fromkeys(working, 429)
    assert statuses(showing) == dict.fromkeys(showing, 200)
    monkeypatch.setattr(turns, "MANY_STOPS", 0)
    assert statuses(showing) == dict.fromkeys(showing, 429)


def test_a_large_result_needs_only_one_turn(agency, monkeypatch):
    runs = [str(agency.owner.run(agency.dataset)["id"]) for _ in range(2)]
    monkeypatch.setattr(turns, "_turns", threading.BoundedSemaphore(1))
    monkeypatch.setattr(turns, "MANY_STOPS", 0)
    assert len(agency.owner.api("get", "compare", runs=",".join(runs))["runs"]) == 2
