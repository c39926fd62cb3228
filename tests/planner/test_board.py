"""Actions, concepts and phases, by the API and on the command line."""

import io
import json
import zipfile

import pytest
from python_calamine import CalamineWorkbook

from planner.cli import BAD_INPUT, DONE, main
from tests.support.agency import feed_file, work_off
from tests.support.files import LONG, geojson, put, text
from tests.transit.gtfs.feeds import TOWN, files_of, zipped

MORE = {"network": {"method": "retime", "phases": 2}, "limits": {"service_change_percent": 100}}
MARKUP = "<b>=1+1</b>"


@pytest.fixture
def served(agency):
    agency.admin.add_city_data(feed_file(), city=agency.city)
    return agency


def place(**settings):
    _, _, lat, lon = TOWN["stops"][1].split(",")[:4]
    return {"name": MARKUP, "lon": float(lon), "lat": float(lat), **settings}


def test_a_run_shows_its_places_actions_and_phases_and_exports_them(served):
    run = served.owner.run(served.dataset, **MORE, places=[place(max_headway_min=30)])
    for page in (served.owner.page(run["page"]), served.owner.page(run["page"] + "report/")):
        assert MARKUP not in page
        for words in ("Places that must be served", "Actions to choose from", "Phase 1"):
            assert words in page

    def exported(name, status=None):
        return served.owner.api("get", f"runs/{run['id']}/exports/{name}", status)

    sheets = CalamineWorkbook.from_filelike(io.BytesIO(exported("lines.xlsx"))).sheet_names
    assert {"Places", "Actions", "Phases"} <= set(sheets)
    assert run["result"]["actions"]["ranked"][0]["text"] in exported("actions.csv").decode()
    assert "trips.txt" in zipfile.ZipFile(io.BytesIO(exported("gtfs-phase-1.zip"))).namelist()
    assert "no phase 4" in exported("gtfs-phase-4.zip", 400)["detail"]


def test_ticked_actions_make_a_run_and_a_scenario_that_runs_alike(served):
    listed = served.owner.run(served.dataset, **MORE)
    started = served.owner.api("post", f"runs/{listed['id']}/tick", 202, numbers=[1])
    again = served.owner.api("post", "runs", scenario=started["scenario"])
    work_off()
    ticked, again = (served.owner.api("get", f"runs/{run['id']}") for run in (started, again))
    assert (ticked["name"], ticked["scenario_changed"]) == ("A plan (1 action)", False)
    assert ticked["summary"] == again["summary"]
    assert "for the 1 ticked action, and this run takes" in served.owner.page(ticked["page"])
    served.owner.api("post", f"runs/{ticked['id']}/tick", 409, numbers=[1])


def test_a_preview_suggests_places_and_holds_no_condition_against_todays_network(served):
    inputs = {"network": {"method": "redesign"}, "places": [place(max_headway_min=2)]}
    preview = served.owner.api("post", "preview", dataset=served.dataset, inputs=inputs)
    assert preview["broken_limits"] == 0
    suggested = preview["suggested_places"]
    assert suggested
    run = served.owner.run(served.dataset, network={"method": "today"}, places=suggested)
    assert run["problems"] == []


@pytest.mark.slow
def test_one_press_makes_three_concepts_beside_today(served):
    run = served.owner.run(served.dataset, network={"method": "today", "effort": 0.01})
    made = served.owner.api("post", f"runs/{run['id']}/pair", 202, kind="concepts")
    work_off()
    compared = served.owner.api("get", f"comparisons/{made['id']}/result")
    names = [side["name"] for side in compared["runs"]]
    assert names == ["Today", "Ridership concept", "Balanced concept", "Coverage concept"]
    assert [point["name"] for point in compared["concepts"]["points"]] == ["B", "C", "D"]
    assert "against coverage" in served.owner.page(made["page"])


def test_concepts_need_a_feed(agency):
    run = agency.owner.run(agency.dataset)
    refusal = agency.owner.api("post", f"runs/{run['id']}/pair", 400, kind="concepts")
    assert "needs a feed" in refusal["detail"]


@pytest.fixture
def scenario(tmp_path):
    put(tmp_path, "feed.zip", zipped(files_of(TOWN)))
    put(tmp_path, "od.csv", text(LONG))
    put(tmp_path, "zones.geojson", geojson())
    files = '[demand]\nflows = "od.csv"\nzones = "zones.geojson"\n[city]\nfeeds = ["feed.zip"]\n'
    more = '[network]\nmethod = "retime"\neffort = 0.01\n[limits]\nservice_change_percent = 100\n'
    return put(tmp_path, "more.toml", files + more)


def test_the_command_line_lists_actions_and_ticks_them(scenario, tmp_path, capsys):
    plan = str(tmp_path / "plan")
    assert main(["solve", str(scenario), "--out", plan]) == DONE
    assert "  1. Run route 1" in capsys.readouterr().out
    assert main(["tick", plan, "1", "--out", str(tmp_path / "ticked"), "--json"]) == DONE
    codes = [notice["code"] for notice in json.loads(capsys.readouterr().out)["notices"]]
    assert "ticked_hours" in codes
    assert main(["solve", str(tmp_path / "ticked/scenario.toml")]) == DONE
    assert main(["tick", plan, "1", "--out", plan]) == BAD_INPUT
    assert main(["tick", str(tmp_path / "ticked"), "1"]) == BAD_INPUT


@pytest.mark.slow
def test_the_command_line_writes_a_folder_for_each_concept(scenario, tmp_path, capsys):
    assert main(["concepts", str(scenario), "--out", str(tmp_path / "out")]) == DONE
    assert "Coverage: " in capsys.readouterr().out
    assert (tmp_path / "out/balanced/gtfs.zip").exists()
