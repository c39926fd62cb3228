"""A week in the suite: its datasets, its pages and its API."""

import tomllib

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.support.agency import town_files, work_off
from tests.support.files import LONG, TOTAL

PEAK = {"name": "Peak", "days": "weekdays", "hours": "7-9"}
QUIET = {"name": "<b>Quiet</b>", "days": "weekends", "hours": "9-17"}
EVERY_TRIP = {"area": {"outline": "none"}}


def upload(agency, **fields):
    started = agency.admin.api("post", "imports", **fields)
    work_off()
    return agency.admin.api("get", f"imports/{started['id']}")["dataset"]


def trips_by_period(run):
    return [own["demand"]["trips_per_hour"] for own in run["result"]["periods"]]


def test_the_page_the_map_and_a_public_link_switch_between_periods(agency):
    run = agency.owner.run(agency.dataset, periods=[PEAK, QUIET | {"scale": 0.1}], **EVERY_TRIP)
    peak, quiet = run["result"]["periods"]
    assert peak["fleet"] > quiet["fleet"]
    assert run["summary"]["cost_per_year"] == run["result"]["week"]["cost_per_year"]

    for query, period in (({}, peak), ({"period": 1}, quiet)):
        drawn = agency.owner.api("get", f"runs/{run['id']}/map", **query)["result"]
        assert (drawn["built"]["fleet"], drawn["periods"]) == (period["fleet"], [])
    assert (
        "from 0 to 1" in agency.owner.api("get", f"runs/{run['id']}/map", 400, period=2)["detail"]
    )

    link = agency.owner.share("run", run["id"], audience="link")["url"].removeprefix(
        "http://testserver"
    )
    for page in (
        agency.owner.page(f"{run['page']}?period=1"),
        agency.visitor.page(f"{link}?period=1"),
    ):
        assert "Weekends, 09:00 to 17:00. Its trips are 0.1 × the demand." in page
        assert "<b>Quiet</b>" not in page
    assert "What the week costs" in agency.owner.page(run["page"] + "report/")


@pytest.mark.slow
def test_a_period_takes_another_dataset_at_the_version_that_the_run_froze(agency):
    other = upload(agency, city=agency.city, name="Weekend", scale=0.25, **town_files())
    run = agency.owner.run(agency.dataset, periods=[PEAK, QUIET | {"dataset": other}], **EVERY_TRIP)
    assert trips_by_period(run) == pytest.approx([TOTAL, TOTAL / 4])
    exported = agency.owner.api("get", f"runs/{run['id']}/exports/scenario.toml")
    period = tomllib.loads(exported.decode())["periods"][1]
    assert (period["flows"], period["flows_scale"]) == ("od.csv", 0.25)

    upload(agency, dataset=other, **town_files(LONG[:2]))
    again = agency.owner.api("post", f"runs/{run['id']}/rerun")
    scenario = agency.owner.api("post", f"runs/{run['id']}/as-scenario")
    newer = agency.owner.api("post", "runs", scenario=scenario["id"])
    work_off()
    again, newer = (agency.owner.api("get", f"runs/{own['id']}") for own in (again, newer))
    assert trips_by_period(again) == trips_by_period(run)
    assert trips_by_period(newer)[1] == pytest.approx(1200.5 / 4)
    assert "3 runs" in agency.admin.api("delete", f"datasets/{other}", 409)["detail"]


def test_start_times_fill_the_periods_and_the_datasets_scale_sets_the_peak(agency):
    rows = ["started_at,start_lon,start_lat,end_lon,end_lat"]
    for day in range(4, 11):
        for trip in range(20):
            started = f"2027-01-{day:02d} {8 if day < 9 else 12:02d}:{trip:02d}:00"
            rows.append(f"{started},8.5{trip % 3}1,47.3{trip % 4}2,8.5{trip % 3 + 6}3,47.364")
    flows = SimpleUploadedFile("trips.csv", "\n".join(rows).encode())
    timed = upload(agency, city=agency.city, flows=flows, scale=2)
    run = agency.owner.run(timed, periods=[PEAK, QUIET], **EVERY_TRIP)
    assert trips_by_period(run) == pytest.approx([280, 280 / 4])
    assert run["result"]["periods"][1]["demand_source"] == "the trips that start in it"


@pytest.mark.parametrize(
    ("period", "field", "words"),
    [
        (PEAK | {"name": "Again"}, "periods[2].hours", "overlaps"),
        (QUIET | {"flows": "other.csv"}, "periods[2].flows", "comes from a dataset"),
        (QUIET | {"dataset": "0"}, "periods[2].dataset", "Town has"),
        (QUIET | {"dataset_version": "1"}, "periods[2].dataset_version", "comes from a dataset"),
    ],
)
def test_a_bad_period_is_refused_by_its_place(agency, period, field, words):
    body = {"name": "A week", "dataset": agency.dataset, "inputs": {"periods": [PEAK, period]}}
    assert words in agency.owner.api("post", "scenarios", 400, **body)["fields"][field]


def test_the_preview_is_of_the_design_hours_and_says_so(agency):
    inputs = {"periods": "ordinary-week", "limits": {"max_revenue_hr_per_year": 1}}
    shown = agency.owner.api("post", "preview", dataset=agency.dataset, inputs=inputs)
    assert "design hours alone" in shown["notes"][0]
    assert shown["result"]["built"]["problems"] == []


def test_two_weeks_are_compared_by_their_own_hours_and_costs(agency):
    runs = [
        agency.owner.run(agency.dataset, periods=[PEAK, QUIET | {"scale": scale}], **EVERY_TRIP)
        for scale in (0.1, 0.5)
    ]
    compared = agency.owner.api("get", "compare", runs=",".join(str(run["id"]) for run in runs))
    rows = {row["key"]: [own["value"] for own in row["cells"]] for row in compared["results"]}
    weeks = [run["result"]["week"] for run in runs]
    assert rows["cost_per_year"] == [own["cost_per_year"] for own in weeks]
    assert rows["week.revenue_hr_per_week"] == [own["revenue_hr_per_week"] for own in weeks]
    assert [row["label"] for row in compared["inputs"]] == ["Periods"]
