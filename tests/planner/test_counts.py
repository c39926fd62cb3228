"""From a feed and counts to a fitted dataset and its runs, by the API and on the command line."""

import io
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from python_calamine import CalamineWorkbook

from planner.cli import main
from planner.models import DemandTrial, Job
from tests.support.agency import feed_file, town_files, work_off
from tests.support.files import put
from tests.transit.gtfs.feeds import TOWN, files_of, zipped

COUNTS = "route,stop_id,ons,offs\n1,A,60,20\n1,B,10,5\n1,C,20,65\n"
TODAY = {"network": {"method": "today"}}
OFTENER = {"network": {"method": "edited"}, "lines": [{"id": "r1", "headway_min": 15}]}


def add_counts(agency, text=COUNTS, **fields):
    file = SimpleUploadedFile("counts.csv", text.encode())
    return agency.admin.add_city_data(file, kind="boardings", **fields or {"city": agency.city})


@pytest.fixture
def counts(agency):
    agency.admin.add_city_data(feed_file(), city=agency.city)
    return add_counts(agency)


def fit(agency, **fields):
    started = agency.admin.api("post", "fits", 202, city=agency.city, **fields)
    assert "being fitted" in agency.admin.page(started["page"])
    work_off()
    return agency.admin.api("get", f"imports/{started['id']}")


def test_a_fit_needs_counts(agency):
    assert "Upload them first" in agency.admin.api("post", "fits", 400, city=agency.city)["detail"]


def test_a_fit_is_a_dataset_whose_runs_say_so_and_forecast_from_it(agency, counts):
    version = fit(agency)
    assert (version["number"], version["report"]["fit"]["seed"]) == (1, "service")
    assert "The fit is untested" in agency.owner.page(version["page"])

    run = agency.owner.run(version["dataset"], **OFTENER, forecast={"fare": 2})
    forecast, page = run["result"]["forecast"], agency.owner.page(run["page"])
    assert run["inputs"]["demand"]["from_boardings"]
    assert run["result"]["riders_left"]["percent"] == 0
    assert forecast["today"]["trips_per_year"] == pytest.approx(90 * 5 * 365.25 / 7, rel=0.02)
    assert forecast["revenue_per_year"]["low"] > 2 * forecast["today"]["trips_per_year"]
    assert "more trips" in page
    assert "How well the demand fits" in agency.owner.page(run["page"] + "report/")
    workbook = agency.owner.api("get", f"runs/{run['id']}/exports/lines.xlsx")
    sheets = CalamineWorkbook.from_filelike(io.BytesIO(workbook)).sheet_names
    assert {"Forecast", "Forecast by line", "Fit to the counts"} <= set(sheets)


def test_new_counts_outdate_a_fit_and_fitting_again_leaves_old_runs_alone(agency, counts):
    first = fit(agency, seed=agency.dataset)
    run = agency.owner.run(first["dataset"], **TODAY)
    add_counts(
        agency,
        "route,stop_id,ons,offs\n1,A,120,40\n1,B,20,10\n1,C,40,130\n",
        replaces=counts["data"],
    )
    assert "Fit it again" in agency.owner.page(first["page"])

    second = fit(agency, seed=agency.dataset, replaces=first["dataset"])
    assert (second["number"], second["report"]["trips"]) == (
        2,
        pytest.approx(2 * first["report"]["trips"], rel=1e-3),
    )
    again = agency.owner.api("post", f"runs/{run['id']}/rerun")
    work_off()
    assert (
        agency.owner.api("get", f"runs/{again['id']}")["result"]["demand"]
        == run["result"]["demand"]
    )


def test_a_scenario_can_have_its_own_dataset_fitted_whatever_its_scale(agency, counts):
    run = agency.owner.run(agency.dataset, **TODAY, demand={"from_boardings": True, "scale": 0.01})
    stored = fit(agency, seed=agency.dataset)["report"]["trips"]
    assert run["result"]["demand"]["trips_per_hour"] == pytest.approx(stored, rel=0.25)


def test_forecasts_are_compared_and_swept(agency, counts):
    runs = [agency.owner.run(agency.dataset, **inputs) for inputs in (TODAY, OFTENER)]
    compared = agency.owner.client.get(
        f"/api/v1/compare/?runs={runs[0]['id']},{runs[1]['id']}"
    ).json()
    (row,) = (row for row in compared["results"] if row["key"] == "forecast.trips_change_percent")
    assert (row["cells"][0]["range"], row["cells"][1]["verdict"]) == ("0.0", "better")

    fares = {"setting": "forecast.fare", "first": 1, "last": 2, "points": 2}
    sweep = agency.owner.api("post", "sweeps", scenario=runs[1]["scenario"], **fares)
    work_off()
    low, high = (
        p["summary"] for p in agency.owner.api("get", f"sweeps/{sweep['id']}/result")["points"]
    )
    assert high["revenue_per_year"] == pytest.approx(2 * low["revenue_per_year"])
    assert "Forecast change in trips" in agency.owner.page(sweep["page"])


def test_a_plan_is_tried_once_on_each_other_dataset(agency, counts):
    run = agency.owner.run(agency.dataset, **OFTENER)
    path = f"runs/{run['id']}/other-demand"
    assert "no other demand" in agency.owner.api("post", path, 400)["detail"]
    agency.admin.api("post", "imports", city=agency.city, name="The same", **town_files())
    work_off()
    for _ in range(2):
        agency.owner.api("post", path, 202)
        work_off()
    (trial,) = agency.owner.api("get", path)
    own = run["result"]["against_today"]["saving_percent"]
    assert trial["figures"]["saving_percent"] == pytest.approx(own, abs=1e-3)
    assert "keeps at least half" in agency.owner.page(run["page"])
    link = agency.owner.share("run", run["id"], audience="link")["url"]
    assert "The same" not in agency.visitor.page("/s/" + link.split("/s/")[1])

    agency.owner.api("delete", f"runs/{run['id']}")
    assert not DemandTrial.objects.exists()
    assert not Job.objects.filter(task="demandtrial").exists()


def test_the_command_line_plans_from_a_feed_and_counts_alone(tmp_path, capsys):
    feed, counts = put(tmp_path, "feed.zip", zipped(files_of(TOWN))), put(tmp_path, "c.csv", COUNTS)
    city = '[city]\nfeeds = ["feed.zip"]\nboardings = ["c.csv"]\n[network]\nmethod = "retime"\n'
    scenario = put(tmp_path, "s.toml", "[demand]\nfrom_boardings = true\n" + city)

    def output(*words):
        assert main([*map(str, words)]) == 0
        return capsys.readouterr().out

    assert json.loads(output("inspect-counts", counts, "--feed", feed, "--json"))["stops"] == 3
    assert "Cost of a boarding" in output("solve", scenario, "--out", tmp_path / "plan")
    result = json.loads((tmp_path / "plan/result.json").read_text())
    tried = output(
        "try-plan", tmp_path / "plan/result.json", tmp_path / "plan/scenario.toml", "--json"
    )
    saving = result["against_today"]["saving_percent"]
    assert json.loads(tried)[0]["saving_percent"] == pytest.approx(saving, abs=1e-3)
    assert main(["try-plan", str(counts), str(scenario)]) == 2
