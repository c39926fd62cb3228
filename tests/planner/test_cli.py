import json
import socket

import pytest

from tests.optimizer.towns import CASES
from tests.support.files import LONG, TOTAL, geojson, put
from tests.support.suite import ROOT, environment, gridwright
from tests.transit.gtfs.feeds import TOWN, files_of, zipped

EXAMPLE = ROOT / "examples" / "scenario.toml"
FEED = ROOT / "examples" / "radial-feed.zip"


def test_solve_prints_a_summary_and_touches_no_database(tmp_path):
    done = gridwright("solve", EXAMPLE, env=environment(GRIDWRIGHT_DATA_DIR=str(tmp_path / "data")))
    assert done.returncode == 0
    assert done.stdout.startswith("Proven optimal")
    assert "One more bus" in done.stdout
    assert not (tmp_path / "data").exists()


@pytest.mark.slow
def test_out_writes_every_export_and_a_scenario_that_solves_again(tmp_path):
    result = json.loads(gridwright("solve", EXAMPLE, "--json", "--out", tmp_path).stdout)
    assert json.loads((tmp_path / "result.json").read_text()) == result
    assert {"lines.geojson", "stops.geojson", "lines.csv", "gtfs.zip"} <= {
        p.name for p in tmp_path.iterdir()
    }
    again = gridwright("solve", tmp_path / "scenario.toml", "--json", "--out", tmp_path)
    untimed = {"riding_seconds": None}
    assert json.loads(again.stdout)["built"] | untimed == result["built"] | untimed
    assert "would overwrite an input" in again.stderr


@pytest.mark.slow
def test_an_unmapped_scenario_skips_the_geographic_files_aloud(tmp_path):
    done = gridwright("solve", CASES / "town.toml", "--out", tmp_path)
    assert "gtfs.zip is skipped" in done.stderr
    assert {path.suffix for path in tmp_path.iterdir()} == {".json", ".toml", ".csv", ".xlsx"}


@pytest.mark.slow
def test_no_design_is_exit_1_and_still_json():
    done = gridwright("solve", CASES / "town-impossible.toml", "--json")
    assert (done.returncode, json.loads(done.stdout)["status"]) == (1, "infeasible")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "missing.toml", "--json"], "missing.toml cannot be opened"),
        (["solve", EXAMPLE, "--solver", "clarabel"], 'Did you mean "gp-clarabel"'),
        (["solve", EXAMPLE, "--out", EXAMPLE], "scenario.toml"),
        (["inspect", ROOT], "cannot be opened"),
        (["inspect", EXAMPLE, "--hours", "morning"], "hours: must be a span"),
        (["inspect-feed", "missing.zip"], "missing.zip cannot be opened"),
        (["inspect-feed", FEED, "--date", "soon"], "date: must be a date"),
        (["inspect-feed", FEED, "--date", "2020-01-01"], "It runs from 2026-01-01 to 2026-12-31"),
        (["study", "--solvers", "gp,best"], "must be one of"),
    ],
)
def test_bad_input_is_exit_2_with_no_traceback(arguments, words):
    done = gridwright(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert words in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.slow
def test_inspect_says_how_a_file_is_read(tmp_path):
    files = put(tmp_path, "od.csv", LONG), "--zones", put(tmp_path, "z.geojson", geojson())
    assert json.loads(gridwright("inspect", *files, "--json").stdout)["trips"] == TOTAL
    assert "1,299.75 trips placed" in gridwright("inspect", *files).stdout


@pytest.mark.slow
def test_inspect_feed_says_what_runs_in_the_hours_asked_for(tmp_path):
    feed = put(tmp_path, "feed.zip", zipped(files_of(TOWN)))
    flags = "--date", "2026-03-11", "--hours", "7-8"
    found = json.loads(gridwright("inspect-feed", feed, *flags, "--json").stdout)
    assert (found["date"], found["departures"], found["warnings"]) == ("2026-03-11", 2, [])
    assert (found["routes"], found["stops"]) == (1, 3)
    assert found["vehicle_hr"] == pytest.approx((10 + 12) / 60)
    assert "1 route (1 bus) and 3 stops" in gridwright("inspect-feed", feed, *flags).stdout


@pytest.mark.slow
def test_the_example_with_a_feed_prints_todays_figures():
    done = gridwright("solve", ROOT / "examples" / "today.toml")
    assert (done.returncode, done.stdout[:13]) == (0, "Today is 2026")


@pytest.mark.slow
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


@pytest.mark.slow
def test_a_busy_port_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = gridwright("serve", "--port", port, "--data-dir", tmp_path)
    assert done.returncode == 2
    assert f"Port {port} is already in use" in done.stderr
