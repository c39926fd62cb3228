"""People through the API: uploading, freezing, showing, and where one can get to."""

import io
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from python_calamine import CalamineWorkbook

from tests.support.agency import feed_file, work_off
from tests.support.files import CENTRES, geojson, text
from tests.support.rows import made_once
from tests.support.tiers import slow_cases

MARKUP = "=<img src=x onerror=alert(1)>"
PEOPLE = [
    ["zone", "population", "jobs", MARKUP, "students"],
    ["01", 1000, 50, 100, 600],
    ["02", 400, 900, 40, 100],
    ["03", 200, 0, 190, 30],
]
TODAY = {"method": "today"}
START = dict(zip(("lon", "lat"), CENTRES["01"], strict=True))


def upload(rows=PEOPLE, name="people.csv"):
    return SimpleUploadedFile(name, text(rows).encode())


def add_people(agency, rows=PEOPLE, **fields):
    target = {} if "replaces" in fields else {"city": agency.city}
    return agency.admin.add_city_data(upload(rows), kind="people", **target, **fields)


def residents(run):
    return run["result"]["people"]["residents"]["count"]


def whole_town(agency, **inputs):
    return agency.owner.run(agency.dataset, area={"outline": "none"}, **inputs)


def link_to(agency, kind, pk):
    return agency.owner.share(kind, pk, audience="link")["url"].split("/")[-2]


@pytest.fixture
@made_once
def run(agency):
    agency.admin.add_city_data(feed_file(), city=agency.city)
    add_people(agency)
    return whole_town(agency)


def test_a_table_alone_takes_the_zones_of_the_citys_demand(agency):
    version = add_people(agency)
    assert (version["report"]["residents"], version["report"]["jobs"]) == (1600, 950)
    preview = agency.viewer.api("get", f"city-data/{version['data']}/map")["people"]
    assert preview["names"] == ["Residents", "Jobs", MARKUP, "students"]
    assert sum(square[2] for square in preview["squares"]) == pytest.approx(1600, abs=5)


def test_with_no_zones_anywhere_the_reading_fails_and_says_what_to_give(agency):
    empty = agency.admin.api("post", "cities", name="Empty", time_zone="UTC")["id"]
    version = agency.admin.add_city_data(upload(), city=empty, kind="people")
    assert (version["status"], "Give a zones file" in version["message"]) == ("failed", True)


def test_a_run_names_every_file_and_option_of_its_people(agency):
    files = [upload(), SimpleUploadedFile("own.geojson", geojson().encode())]
    body = {"city": agency.city, "kind": "people", "files": files}
    body["people_groups"] = ["students", "jobs"]
    assert agency.admin.client.post("/api/v1/city-imports/", body).status_code == 202
    work_off()
    frozen = whole_town(agency)["inputs"]["city"]
    assert frozen["people"] == ["people.csv", "own.geojson"]
    assert frozen["people_groups"] == ["students", "jobs"]


def test_a_question_is_shown_on_the_page_and_answered_through_the_api(agency):
    rows = [["zone", "pop_2020", "pop_2040"], ["01", 10, 15], ["02", 20, 30], ["03", 5, 9]]
    asked = add_people(agency, rows)
    assert asked["question"]["choices"] == ["pop_2020", "pop_2040"]
    assert '<option value="pop_2040"' in agency.admin.page(asked["page"])
    answer = {"people_residents": "pop_2040"}
    agency.admin.api("post", f"city-imports/{asked['id']}/read", options=answer)
    work_off()
    run = whole_town(agency)
    assert residents(run) == pytest.approx(54)
    assert "Who is served" in agency.owner.page(run["page"] + "report/")


def test_a_run_keeps_the_people_and_the_threshold_that_it_started_with(agency):
    first = add_people(agency)
    old = whole_town(agency)
    add_people(agency, PEOPLE[:3], replaces=first["data"])
    agency.admin.api("patch", f"cities/{agency.city}", flag_gap_percent=12.5)
    again = agency.owner.api("post", f"runs/{old['id']}/rerun")
    new = agency.owner.api("post", "runs", scenario=old["scenario"])
    work_off()
    runs = [agency.owner.api("get", f"runs/{run['id']}") for run in (again, new)]
    assert [residents(run) for run in runs] == pytest.approx([1600, 1400])
    assert [run["result"]["people"]["flag_gap_percent"] for run in runs] == [5, 12.5]


@pytest.mark.parametrize("threshold", [-1, 101, "nan", "much"])
def test_a_threshold_is_from_0_to_100(agency, threshold):
    refused = agency.admin.api("patch", f"cities/{agency.city}", 400, flag_gap_percent=threshold)
    assert "flag_gap_percent" in refused["fields"]


def test_the_threshold_is_the_agencys_and_no_scenarios(agency):
    inputs = {"city": {"flag_gap_percent": 50}}
    body = {"name": "Lenient", "dataset": agency.dataset, "inputs": inputs}
    assert "flag_gap_percent" in str(agency.owner.api("post", "scenarios", 400, **body)["fields"])


def test_a_groups_name_stays_text_on_every_page_and_in_the_workbook(agency, run):
    data = agency.admin.api("get", "city-data", kind="people")["results"][0]
    for path in (run["page"], run["page"] + "report/", data["page"]):
        page = agency.owner.page(path)
        assert "&lt;img src=x" in page
        assert "<img src=x" not in page
    content = agency.owner.api("get", f"runs/{run['id']}/exports/lines.xlsx")
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name("Groups")
    assert sheet.to_python()[1][0] == MARKUP


def test_the_page_and_the_export_carry_the_results_figures(agency, run):
    figures = run["result"]["people"]["residents"]
    page = agency.owner.page(run["page"])
    assert f"reaches {figures['plan']['jobs_45_mean']:,.0f} jobs within 45 minutes" in page
    assert "no finding of compliance" in page
    layer = json.loads(agency.owner.api("get", f"runs/{run['id']}/exports/people.geojson"))
    assert layer["figures"]["residents"] == figures


def test_a_point_gets_its_minutes_to_each_square_today_and_in_the_plan(agency, run):
    answer = agency.owner.api("get", f"runs/{run['id']}/reach", **START)
    for side in (answer["plan"], answer["today"]):
        assert len(side["minutes"]) == len(answer["squares"])
        assert min(filter(None, side["minutes"])) < 5
        assert 0 < side["jobs"][0] <= side["jobs"][2] <= 950


@pytest.mark.parametrize("point", [(0, 0), *slow_cases((-171.49, -47.31), (180, 90))])
def test_a_point_far_away_reaches_nothing(agency, run, point):
    lon, lat = point
    plan = agency.owner.api("get", f"runs/{run['id']}/reach", lon=lon, lat=lat)["plan"]
    assert (set(plan["minutes"]), plan["jobs"]) == ({None}, [0, 0, 0])


def test_a_city_without_people_gets_the_land_that_is_reached(agency):
    plan = agency.owner.api("get", f"runs/{whole_town(agency)['id']}/reach", **START)["plan"]
    assert plan["jobs"] is None
    assert plan["area_km2"][0] > 0


def test_each_period_is_ridden_at_its_own_headways(agency):
    periods = [
        {"name": "Peak", "days": "weekdays", "hours": "07:00-09:00"},
        {"name": "Night", "days": "weekdays", "hours": "21:00-23:00", "scale": 0.05},
    ]
    path = f"runs/{whole_town(agency, periods=periods)['id']}/reach"
    usual, peak, night = (
        agency.owner.api("get", path, **START, **which)["plan"]["area_km2"]
        for which in ({}, {"period": 0}, {"period": 1})
    )
    assert usual == peak
    assert night[0] < peak[0]


def test_a_bad_start_or_period_is_refused_by_name(agency, run):
    for name, value in [("lon", 181), ("lat", "nan"), ("lat", ""), ("period", 0), ("period", -1)]:
        refused = agency.owner.api("get", f"runs/{run['id']}/reach", 400, **START | {name: value})
        assert list(refused["fields"]) == [name]


def test_a_run_off_the_map_or_not_finished_has_no_reach(agency):
    unmapped = agency.owner.run(agency.pattern)
    waiting = agency.owner.api("post", "runs", scenario=unmapped["scenario"])
    refused = agency.owner.api("get", f"runs/{unmapped['id']}/reach", 400, **START)
    assert "not on a map" in refused["detail"]
    agency.owner.api("get", f"runs/{waiting['id']}/reach", 409, **START)


def test_a_link_gets_the_owners_answer_until_it_is_revoked(agency, run):
    share = agency.owner.share("run", run["id"], audience="link")
    path = f"links/{share['url'].split('/')[-2]}/reach"
    owners = agency.owner.api("get", f"runs/{run['id']}/reach", **START)
    assert agency.visitor.api("get", path, **START) == owners
    agency.owner.api("delete", f"shares/{share['id']}")
    agency.visitor.api("get", path, 404, **START)


def test_a_link_to_a_comparison_has_no_reach(agency, run):
    ids = [run["id"], whole_town(agency, network=TODAY)["id"]]
    comparison = agency.owner.api("post", "comparisons", name="Two", run_ids=ids)
    token = link_to(agency, "comparison", comparison["id"])
    assert "comparison" in agency.visitor.api("get", f"links/{token}/reach", 400, **START)["detail"]


def test_clicks_count_against_the_limits_on_requests(agency, run, settings):
    token = link_to(agency, "run", run["id"])
    settings.RATES_PER_MINUTE = settings.RATES_PER_MINUTE | {"preview": 0, "link": 0}
    agency.owner.api("get", f"runs/{run['id']}/reach", 429, **START)
    agency.visitor.api("get", f"links/{token}/reach", 429, **START)


def test_a_link_shows_no_uploaded_record(agency):
    homes = [
        ["household", "lon", "lat", "residents", "jobs"],
        ["Brunner-Keller", 8.512345, 47.313579, 3, 0],
        ["Okonkwo", 8.551234, 47.312468, 2, 9],
    ]
    add_people(agency, homes)
    token = link_to(agency, "run", whole_town(agency)["id"])
    shown = [
        agency.visitor.page(f"/s/{token}/"),
        agency.visitor.page(f"/s/{token}/report/"),
        json.dumps(agency.visitor.api("get", f"links/{token}")),
        json.dumps(agency.visitor.api("get", f"links/{token}/reach", **START)),
    ]
    assert "Who is served" in shown[0]
    for secret in (str(cell) for home in homes[1:] for cell in home[:3]):
        assert secret not in "".join(shown)
