"""A result of release 0.1, and its exports, against what the same inputs give now."""

import csv
import io
import json
import zipfile
from pathlib import Path

import pytest
from optimizer.exports import export
from optimizer.scenario_file import load_scenario

from optimizer.plan import make_plan

PINNED = Path(__file__).parent / "format-1"
# These tell of the run and the software, not of the network.
UNPINNED = ("seconds", "version", "format_version", "gap", "feed_version")


def assert_holds(new, old, path=""):
    """All that `old` has is in `new`, which may have more keys."""
    if isinstance(old, dict):
        for key in old.keys() - set(UNPINNED):
            assert_holds(new[key], old[key], f"{path}.{key}")
    elif isinstance(old, list):
        assert len(new) == len(old), path
        for index, (now, then) in enumerate(zip(new, old, strict=True)):
            assert_holds(now, then, f"{path}[{index}]")
    elif isinstance(old, float):
        assert new == pytest.approx(old, rel=1e-6, abs=1e-6), path
    else:
        assert new == old, path


def rows(data):
    return list(csv.DictReader(io.StringIO(data.decode())))


def tables(data):
    with zipfile.ZipFile(io.BytesIO(data)) as feed:
        return {name: rows(feed.read(name)) for name in feed.namelist()}


@pytest.fixture(scope="module")
def loaded():
    return load_scenario(PINNED / "input.toml")


@pytest.fixture(scope="module")
def stored():
    return json.loads((PINNED / "result.json").read_text())


def test_the_result_keeps_every_key_and_value(loaded, stored):
    assert_holds(json.loads(export("result.json", stored, loaded.scenario)), stored)


def test_solved_again_it_has_the_same_optimum_and_lines_that_cost_no_more(loaded, stored):
    """The lines themselves may differ, as idle ends are trimmed and several layouts are tried."""
    result = make_plan(loaded.scenario, loaded.flows).result
    of_the_lines = ("built", "prices", "warnings")
    assert_holds(result, {key: stored[key] for key in stored if key not in of_the_lines})
    new, old = result["built"], stored["built"]
    assert new["total_cost_hr"] <= old["total_cost_hr"]
    assert new.keys() >= old.keys()
    assert all(new[part][0].keys() >= old[part][0].keys() for part in ("lines", "stops"))


@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("lines.csv", rows),
        ("lines.geojson", json.loads),
        ("stops.geojson", json.loads),
        ("gtfs.zip", tables),
    ],
)
def test_an_export_keeps_every_column_and_value(stored, loaded, name, read):
    assert_holds(read(export(name, stored, loaded.scenario)), read((PINNED / name).read_bytes()))


def test_the_exported_scenario_still_means_the_same(loaded):
    assert load_scenario(PINNED / "scenario.toml").scenario == loaded.scenario
