import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from demand import limits
from planner.models import AuditEntry, Dataset, DatasetVersion
from planner.services import demand_data, uploads
from tests.support.agency import town_files, work_off
from tests.support.files import LONG, TOTAL, geojson, text

MODES = [["o", "d", "bus", "rail"], ["01", "02", 100, 7], ["02", "03", 50, 1]]


def imported(agency, files=None, **fields):
    started = agency.admin.api("post", "imports", 202, **files or town_files(), **fields)
    work_off()
    return agency.admin.api("get", f"imports/{started['id']}")


def test_a_draft_asks_is_answered_and_is_saved_with_a_planners_scale(agency):
    admin = agency.admin
    draft = imported(agency, town_files(MODES), city=agency.city, draft=True)
    path = f"imports/{draft['id']}"
    assert draft["notes"]["questions"][0]["choices"] == ["bus", "rail", "none"]
    assert draft["notes"]["preview"]["rows"][0] == ["01", "02", "100", "7"]
    admin.api("post", f"{path}/save", 409)

    admin.api("post", f"{path}/read", options={"count": "bus"})
    work_off()
    assert admin.api("get", f"{path}/map")["flows"]
    saved = admin.api(
        "post", f"{path}/save", transit_share_percent=20, design_hour_share_percent=50
    )
    assert (saved["number"], saved["scale"], saved["report"]["trips"]) == (1, 0.1, 150)
    assert agency.owner.run(saved["dataset"])["result"]["demand"][
        "trips_per_hour"
    ] == pytest.approx(15)
    admin.api("post", f"{path}/read", 409, options={})


def test_an_assumption_must_be_confirmed_before_a_draft_is_saved(agency):
    files = town_files([["o", "d", "all", "rail"], *MODES[1:]])
    draft = imported(agency, files, city=agency.city, draft=True)
    assert draft["status"] == "done"
    assert (
        "several columns" in agency.admin.api("post", f"imports/{draft['id']}/save", 409)["detail"]
    )


@pytest.mark.parametrize(
    ("flows", "cause"),
    [
        ([["origin", "trips"], ["01", 4]], "missing a column"),
        ([*LONG, ["01", "02", -1]], "negative"),
        ([LONG[0], ["7", "8", 1]], "unknown zones"),
        ([LONG[0], ["01", "02", 0]], "no trips"),
    ],
)
def test_a_bad_file_names_its_cause_and_makes_no_dataset(agency, flows, cause):
    before = Dataset.objects.count()
    failed = imported(agency, town_files(flows), city=agency.city)
    assert (failed["status"], Dataset.objects.count()) == ("failed", before)
    assert cause in failed["message"]
    assert cause in agency.admin.page(failed["page"])


def test_a_refused_request_stores_nothing(agency, monkeypatch):
    post = agency.admin.api
    assert (
        "count"
        in post("post", "imports", 400, city=agency.city, cuont="x", **town_files())["detail"]
    )
    assert (
        "crs" in post("post", "imports", 400, city=agency.city, crs="?", **town_files())["fields"]
    )
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100)
    assert "limit" in post("post", "imports", 400, city=agency.city, **town_files())["detail"]
    assert DatasetVersion.objects.count() == 1


def test_replacing_makes_a_version_and_old_runs_keep_theirs(agency):
    owner = agency.owner
    old = owner.run(agency.dataset)
    assert (
        imported(agency, town_files([LONG[0], ["01", "02", 80]]), dataset=agency.dataset)["number"]
        == 2
    )
    again = owner.api("post", f"runs/{old['id']}/rerun")["id"]
    new = owner.api("post", "runs", scenario=old["scenario"])["id"]
    work_off()
    runs = [owner.api("get", f"runs/{pk}") for pk in (old["id"], again, new)]
    assert [run["result"]["demand"]["trips_per_hour"] for run in runs] == [TOTAL, TOTAL, 80]
    assert [run["demand_replaced"] for run in runs] == [True, True, False]


def test_a_failed_replacement_leaves_the_current_version(agency):
    imported(agency, town_files([LONG[0]]), dataset=agency.dataset)
    assert agency.owner.api("get", f"datasets/{agency.dataset}")["current"]["id"] == agency.version


def test_the_original_comes_back_byte_for_byte_under_its_name(agency, monkeypatch):
    monkeypatch.setattr(uploads, "CHUNK_BYTES", 16)
    content = text(LONG).encode("utf-16")
    made = imported(
        agency,
        town_files() | {"flows": SimpleUploadedFile("Zürich; 1.csv", content)},
        city=agency.city,
    )
    response = agency.admin.client.get(f"/api/v1/imports/{made['id']}/files/flows/")
    assert b"".join(response.streaming_content) == content
    assert response["Content-Disposition"] == "attachment; filename*=utf-8''Z%C3%BCrich%3B%201.csv"


def test_deleting_never_takes_runs_with_it(agency):
    admin, run = agency.admin, agency.owner.run(agency.dataset)
    assert "1 run," in admin.api("delete", f"datasets/{agency.dataset}", 409)["detail"]
    admin.api("delete", f"cities/{agency.city}", 409)
    agency.owner.api("delete", f"scenarios/{run['scenario']}")
    assert agency.owner.api("get", f"runs/{run['id']}")["result"] == run["result"]

    agency.owner.api("delete", f"runs/{run['id']}")
    for path in (
        f"datasets/{agency.dataset}",
        f"datasets/{agency.pattern}",
        f"cities/{agency.city}",
    ):
        admin.api("delete", path, 204)
    assert not DatasetVersion.objects.exists()


def test_an_uploaded_outline_can_go_into_a_scenario(agency):
    file = SimpleUploadedFile("edge.geojson", geojson().encode())
    area = agency.owner.api("post", "outlines", file=file)
    assert (
        agency.owner.run(agency.dataset, area=area)["inputs"]["area"]["outline"] == area["outline"]
    )


def test_several_files_make_one_dataset_and_each_comes_back(agency):
    parts = [SimpleUploadedFile(f"{n}.csv", text([LONG[0], LONG[n]]).encode()) for n in range(1, 5)]
    made = imported(agency, town_files() | {"flows": parts}, city=agency.city)
    assert made["report"]["trips"] == TOTAL
    third = agency.admin.api("get", f"imports/{made['id']}/files/flows3")
    assert third.decode() == text([LONG[0], LONG[3]])
    assert demand_data.file_names(DatasetVersion.objects.get(pk=made["id"])) == {
        "flows": ["1.csv", "2.csv", "3.csv", "4.csv"],
        "zones": "zones.geojson",
    }


def test_questions_about_stacked_rows_are_answered_in_turn(agency):
    rows = (["01", "02", year, mode, 10] for year in (2016, 2021) for mode in ("bus", "tram"))
    files = town_files([["o", "d", "year", "mode", "trips"], *rows])
    draft = imported(agency, files, city=agency.city, draft=True)
    for answer in ("mode=*", "mode=*; year=2021"):
        assert answer in draft["notes"]["questions"][0]["choices"]
        agency.admin.api("post", f"imports/{draft['id']}/read", options={"only": answer})
        work_off()
        draft = agency.admin.api("get", f"imports/{draft['id']}")
    assert (draft["report"]["trips"], draft["notes"]["questions"]) == (20, [])


@pytest.mark.parametrize(
    ("given", "scale"),
    [
        ({}, 1),
        ({"counts": "commuters"}, 0.035),
        ({"counts": "commuters", "transit_share_percent": 20, "scale": 2}, 0.14),
        ({"daily_ridership": 5 * TOTAL}, 0.5),
    ],
)
def test_a_scale_is_suggested_but_applies_only_when_asked_for(agency, given, scale):
    draft = imported(agency, city=agency.city, draft=True)
    assert draft["suggestion"]["counts"] == "hour-transit"
    assert agency.admin.api("post", f"imports/{draft['id']}/save", **given)["scale"] == scale


def test_an_admin_changes_the_scale_and_old_runs_keep_theirs(agency):
    owner, path = agency.owner, f"datasets/{agency.dataset}"
    old = owner.run(agency.dataset)
    owner.api("patch", path, 403, scale=0.5)
    current = agency.admin.api("patch", path, scale=0.5)["current"]
    assert (current["id"], current["scale"]) == (agency.version, 0.5)
    assert agency.admin.api("patch", path, name="Other")["current"]["scale"] == 0.5

    again = owner.api("post", f"runs/{old['id']}/rerun")["id"]
    new = owner.api("post", "runs", scenario=old["scenario"])["id"]
    work_off()
    runs = [owner.api("get", f"runs/{pk}") for pk in (old["id"], again, new)]
    assert [run["result"]["demand"]["trips_per_hour"] for run in runs] == [TOTAL, TOTAL, TOTAL / 2]
    assert AuditEntry.objects.get(action="changed scale").subject.endswith("1 to 0.5")


def test_a_scale_that_cannot_apply_is_refused(agency):
    patch = agency.admin.api
    patch("patch", f"datasets/{agency.pattern}", 409, scale=2)
    patch("patch", f"datasets/{agency.dataset}", 400, daily_ridership=900, counts="commuters")
