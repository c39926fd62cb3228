import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from planner.models import Job, Scenario
from tests.support.agency import work_off

INPUTS = {
    "demand": {"scale": 2},
    "area": {
        "rotation_deg": 12,
        "outline": "POLYGON ((8.4 47.2, 8.6 47.2, 8.6 47.4, 8.4 47.4, 8.4 47.2))",
    },
    "parameters": {"preset": "agency"},
    "limits": {"max_fleet": 90},
    "timetable": {"headways_min": [5, 10, 30], "time_zone": "Europe/Vaduz"},
}


@pytest.fixture
def scenario(agency):
    return agency.owner.api(
        "post", "scenarios", name="Plan", notes="Why", dataset=agency.dataset, inputs=INPUTS
    )


@pytest.mark.parametrize(
    ("inputs", "field"),
    [
        ({"parameters": {"cruise_speed_kmh": 0}}, "parameters.cruise_speed_kmh"),
        ({"demand": {"flows": "other.csv"}}, "demand.flows"),
        ({"demand": {"trips_per_hour": 5}}, "demand.trips_per_hour"),
        ({"area": {"outline": "other.geojson"}}, "area.outline"),
        ([], "scenario"),
    ],
)
def test_bad_inputs_are_named_and_not_saved(agency, inputs, field):
    refusal = agency.owner.api(
        "post", "scenarios", 400, name="x", dataset=agency.dataset, inputs=inputs
    )
    assert list(refusal["fields"]) == [field]
    assert not Scenario.objects.exists()


def test_a_stale_edit_is_refused_and_loses_nothing(agency, scenario):
    path = f"scenarios/{scenario['id']}"
    agency.owner.share("scenario", scenario["id"], agency.editor, can_edit=True)
    agency.editor.api("patch", path, revision=1, name="Theirs")
    assert (
        "editor changed" in agency.owner.api("patch", path, 409, revision=1, name="Mine")["detail"]
    )
    agency.owner.api("patch", path, 400, name="No revision")
    assert agency.owner.api("get", path)["name"] == "Theirs"


def test_a_duplicate_an_export_and_a_run_keep_every_input(agency, scenario):
    owner, path = agency.owner, f"scenarios/{scenario['id']}"
    toml = SimpleUploadedFile("plan.toml", owner.api("get", f"{path}/toml"))
    run = owner.api("post", "runs", scenario=scenario["id"])
    copies = [
        owner.api("post", f"{path}/duplicate"),
        owner.api("post", "scenarios/import", file=toml, dataset=agency.dataset),
        owner.api("post", f"runs/{run['id']}/as-scenario"),
    ]
    assert [copy["inputs"] for copy in copies] == [scenario["inputs"]] * 3
    assert copies[0]["notes"] == "Why"


def test_a_pattern_file_finds_its_own_dataset(agency):
    file = SimpleUploadedFile("p.toml", b'[demand]\npattern = "commute"\ntrips_per_hour = 900')
    made = agency.owner.api("post", "scenarios/import", file=file)
    assert (made["dataset"], made["inputs"]["demand"]) == (agency.pattern, {"trips_per_hour": 900})


def test_archive_and_restore(agency, scenario):
    for revision, archived in ((1, True), (2, False)):
        agency.owner.api(
            "patch", f"scenarios/{scenario['id']}", revision=revision, archived=archived
        )
        assert (f'href="{scenario["page"]}"' in agency.owner.page("/scenarios/")) != archived
        assert agency.owner.api("get", "scenarios", archived=True)["count"] == archived


def test_a_run_is_frozen_and_says_when_its_scenario_moves_on(agency, scenario):
    owner, path = agency.owner, f"scenarios/{scenario['id']}"
    run = f"runs/{owner.api('post', 'runs', scenario=scenario['id'])['id']}"
    owner.api("patch", path, revision=1, name="Renamed", inputs=scenario["inputs"])
    assert not owner.api("get", run)["scenario_changed"]
    owner.api("patch", path, revision=2, inputs={"limits": {"max_fleet": 1}})
    work_off()
    found = owner.api("get", run)
    assert (found["scenario_changed"], found["outcome"]) == (True, "optimal")
    assert found["inputs"]["limits"]["max_fleet"] == 90
    assert "has changed since" in owner.page(found["page"])


def test_a_preview_is_what_a_run_would_give_and_stores_nothing(agency):
    jobs = Job.objects.count()
    preview = agency.owner.api("post", "preview", dataset=agency.dataset, inputs=INPUTS)
    assert (Job.objects.count(), Scenario.objects.count()) == (jobs, 0)
    run, untimed = agency.owner.run(agency.dataset, **INPUTS), {"riding_seconds": None}
    assert preview["result"]["built"] | untimed == run["result"]["built"] | untimed


def test_a_preview_too_large_for_the_web_server_is_sent_to_the_worker(agency):
    refusal = agency.owner.api(
        "post", "preview", 400, dataset=agency.pattern, inputs={"area": {"cell_km": 0.05}}
    )
    assert "Save it as a run" in refusal["detail"]
