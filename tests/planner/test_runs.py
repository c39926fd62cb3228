import pytest

from reports.exports import EXPORTS
from tests.support.agency import work_off


def test_a_run_keeps_its_solver_version_timings_and_exports(agency):
    run = agency.owner.run(agency.dataset, network={"solver": "gp-clarabel"})
    assert (run["status"], run["solver"], run["result"]["solver"]) == ("done", *["gp-clarabel"] * 2)
    assert run["result"]["version"]
    assert run["duration_s"] > run["result"]["seconds"] > 0
    names = [name for name, export in EXPORTS.items() if not export.needs_people]
    files = {name: agency.owner.api("get", f"runs/{run['id']}/exports/{name}") for name in names}
    assert all(files.values())
    assert b'time_zone = "Europe/Zurich"' in files["scenario.toml"]


@pytest.mark.parametrize(
    ("inputs", "outcome", "words"),
    [
        ({"limits": {"max_fleet": 1}}, "infeasible", "needs at least"),
        (
            {
                "area": {
                    "centre_lon": 0,
                    "centre_lat": 0,
                    "width_km": 5,
                    "height_km": 5,
                    "outline": "none",
                }
            },
            "",
            "far from all the trips",
        ),
    ],
)
def test_a_run_with_no_design_says_why(agency, inputs, outcome, words):
    run = agency.owner.run(agency.dataset, **inputs)
    assert (run["status"], run["outcome"]) == ("failed", outcome)
    assert words in agency.owner.page(run["page"])
    agency.owner.page(run["page"] + "report/", 409)


def test_history_is_searched_filtered_sorted_and_paged(agency):
    owner = agency.owner
    small, large = (
        owner.run(agency.pattern, name, limits={"max_fleet": cap})["id"]
        for name, cap in (("Lean winter", 500), ("Rich summer", 800))
    )
    none = owner.run(
        agency.dataset, "Lean hope", limits={"max_fleet": 1}, network={"solver": "nlp"}
    )["id"]
    owner.api("post", f"runs/{large}/star")

    def ids(**query):
        return [run["id"] for run in owner.api("get", "runs", **query)["results"]]

    assert ids(search="lean commute") == [small]
    assert ids(solver="nlp") == ids(status="failed") == [none]
    assert ids(starred=True) == [large]
    assert ids(owner=agency.editor.user.pk) == ids(city=agency.city + 1) == []
    assert ids(sort="-fleet") == [large, small, none]
    assert ids(sort="fleet", page_size=1, page=2) == [large]
    owner.api("get", "runs", 400, sort="colour")


@pytest.mark.parametrize(("kind", "count"), [("grids", 2), ("baselines", 4)])
def test_one_click_makes_the_usual_pairs(agency, kind, count):
    owner, run = agency.owner, agency.owner.run(agency.dataset)
    made = owner.api("post", f"runs/{run['id']}/pair", kind=kind)
    assert not owner.api("get", f"comparisons/{made['id']}/result")["finished"]
    work_off()
    compared = owner.api("get", f"comparisons/{made['id']}/result")
    assert (len(compared["runs"]), compared["warnings"]) == (count, [])
    assert [row["label"] for row in compared["inputs"]] == ["Grid" if kind == "grids" else "Solver"]
    assert bool(compared["time_changes"]) == (count == 2)


def test_runs_on_other_demand_are_compared_with_a_warning(agency):
    a, b = (agency.owner.run(dataset) for dataset in (agency.dataset, agency.pattern))
    compared = agency.owner.api("get", "compare", runs=f"{a['id']},{b['id']}")
    assert "demand differs" in compared["warnings"][0]
    assert compared["time_changes"] is None
    assert (
        compared["results"][0]["cells"][1]["difference"]
        == b["summary"]["fleet"] - a["summary"]["fleet"]
    )
    agency.owner.api("get", "compare", 400, runs=a["id"])


def test_a_sweep_gives_a_run_for_each_point(agency):
    owner, scenario = agency.owner, agency.owner.run(agency.pattern)["scenario"]
    range_ = {"scenario": scenario, "setting": "limits.max_fleet", "last": 900, "points": 3}
    owner.api("post", "sweeps", 400, first=-5, **range_)
    path = f"sweeps/{owner.api('post', 'sweeps', first=100, **range_)['id']}"
    assert owner.api("get", f"{path}/state")["progress"] == 0
    work_off()
    points = owner.api("get", f"{path}/result")["points"]
    assert [(p["value"], p["status"]) for p in points] == [
        (100, "failed"),
        (500, "done"),
        (900, "done"),
    ]
    assert points[1]["summary"]["door_to_door_min"] > points[2]["summary"]["door_to_door_min"]
    assert owner.api("get", f"runs/{points[1]['run']}")["summary"]["fleet"] <= 500


def test_a_study_fans_out_and_can_be_cancelled(agency):
    owner = agency.owner
    kept, dropped = (owner.api("post", "studies", solvers=["gp"]) for _ in range(2))
    assert owner.api("post", f"studies/{dropped['id']}/cancel")["finished"]
    work_off()
    assert len(owner.api("get", f"studies/{kept['id']}/result")["rows"]) == 144
    assert "Only 0 of the 24" in owner.page(dropped["page"])


def test_a_city_with_no_feed_is_told_what_a_redesign_lacks(agency):
    refusal = agency.owner.api("post", "runs/redesign", 400, dataset=agency.dataset)
    assert "has no feed" in refusal["detail"]
    assert "Find a better network" not in agency.owner.page("/cities/")


def test_only_a_search_can_be_stopped(agency):
    run = agency.owner.run(agency.dataset)
    assert "not a search" in agency.owner.api("post", f"runs/{run['id']}/stop", 409)["detail"]
