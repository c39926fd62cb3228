import json
import socket

import pytest

from tests.optimizer.towns import CASES
from tests.support.files import LONG, TOTAL, geojson, put
from tests.support.suite import ROOT, environment, gridwright

EXAMPLE = ROOT / "examples" / "scenario.toml"


def test_solve_prints_a_summary_and_touches_no_database(tmp_path):
    done = gridwright("solve", EXAMPLE, env=environment(GRIDWRIGHT_DATA_DIR=str(tmp_path / "data")))
    assert done.returncode == 0
    assert done.stdout.startswith("Proven optimal")
    assert "One more bus" in done.stdout
    assert not (tmp_path / "data").exists()


def test_out_writes_every_export_and_a_scenario_that_solves_again(tmp_path):
    result = json.loads(gridwright("solve", EXAMPLE, "--json", "--out", tmp_path).stdout)
    assert json.loads((tmp_path / "result.json").read_text()) == result
    assert {"lines.geojson", "stops.geojson", "lines.csv", "gtfs.zip"} <= {
        p.name for p in tmp_path.iterdir()
    }
    again = gridwright("solve", tmp_path / "scenario.toml", "--json", "--out", tmp_path)
    assert json.loads(again.stdout)["built"] == result["built"]
    assert "would overwrite an input" in again.stderr


def test_an_unmapped_scenario_skips_the_geographic_files_aloud(tmp_path):
    done = gridwright("solve", CASES / "town.toml", "--out", tmp_path)
    assert "gtfs.zip is skipped" in done.stderr
    assert {path.suffix for path in tmp_path.iterdir()} == {".json", ".toml", ".csv", ".xlsx"}


def test_no_design_is_exit_1_and_still_json():
    done = gridwright("solve", CASES / "town-impossible.toml", "--json")
    assert (done.returncode, json.loads(done.stdout)["status"]) == (1, "infeasible")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "missing.toml", "--json"], "missing.toml cannot be opened"),
        (["solve", EXAMPLE, "--solver", "clarabel"], 'Did you mean "gp-clarabel"'),
        (["solve", EXAMPLE, "--out", EXAMPLE], "scenario.toml"),
        (["inspect", ROOT], "cannot be opened"),
        (["inspect", EXAMPLE, "--hours", "morning"], "hours: must be a span"),
        (["study", "--solvers", "gp,best"], "must be one of"),
    ],
)
def test_bad_input_is_exit_2_with_no_traceback(arguments, words):
    done = gridwright(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert words in done.stderr
    assert "Traceback" not in done.stderr


def test_inspect_says_how_a_file_is_read(tmp_path):
    files = put(tmp_path, "od.csv", LONG), "--zones", put(tmp_path, "z.geojson", geojson())
    assert json.loads(gridwright("inspect", *files, "--json").stdout)["trips"] == TOTAL
    assert "1,299.75 trips placed" in gridwright("inspect", *files).stdout


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DATABASE_URL", "sqlite:///plans.db"),
        ("DATABASE_URL", "postgresql://me:pass/word@127.0.0.1/plans"),
        ("GRIDWRIGHT_TIME_ZONE", "Mars"),
        ("GRIDWRIGHT_WORKER_SLOTS", "0"),
        ("GRIDWRIGHT_PUBLIC_URL", "https://plans.example.org"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, name, value):
    done = gridwright("doctor", "--data-dir", tmp_path, env=environment(**{name: value}))
    assert (done.returncode, name in done.stderr, "Traceback" in done.stderr) == (2, True, False)


def test_a_busy_port_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = gridwright("serve", "--port", port, "--data-dir", tmp_path)
    assert done.returncode == 2
    assert f"Port {port} is already in use" in done.stderr
