"""Pages say the same thing of a run wherever it shows, and in a planner's words."""

import io
import json
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils.html import strip_tags
from python_calamine import CalamineWorkbook

from optimizer.scenario import all_settings
from tests.support.agency import work_off
from tests.support.files import CENTRES, text

OUTLINE = "POLYGON ((8.49 47.29, 8.57 47.29, 8.57 47.36, 8.49 47.36, 8.49 47.29))"


def words_of(page):
    return " ".join(strip_tags(re.sub(r"(?s)<script.*?</script>", "", page)).split())


def sweep_of(person, run, setting, first, last):
    range_ = {"setting": setting, "first": first, "last": last, "points": 2}
    sweep = person.api("post", "sweeps", scenario=run["scenario"], **range_)
    work_off()
    return sweep


@pytest.mark.slow
def test_a_broken_limit_shows_wherever_the_run_does(agency):
    owner = agency.owner
    one_door = [["start_lon", "start_lat", "end_lon", "end_lat", "trips"]]
    one_door += [[*CENTRES["01"], *CENTRES["02"], 900], [*CENTRES["03"], *CENTRES["02"], 9]]
    flows = SimpleUploadedFile("door.csv", text(one_door).encode())
    started = agency.admin.api("post", "imports", city=agency.city, flows=flows)
    work_off()
    dataset = agency.admin.api("get", f"imports/{started['id']}")["dataset"]
    broken, sound = owner.run(dataset, limits={"min_headway_min": 10}), owner.run(dataset)
    sweep = sweep_of(owner, broken, "demand.scale", 1, 1.1)

    both = f"?runs={broken['id']},{sound['id']}"
    lists = ("/runs/", f"/scenarios/{broken['scenario']}/", sweep["page"])
    for path in (*lists, f"/compare/{both}", f"/compare/report/{both}"):
        assert "breaks a limit" in words_of(owner.page(path))
    for path in (broken["page"], broken["page"] + "report/"):
        assert "the fullest bus carries 150 riders" in words_of(owner.page(path))


def test_a_run_with_no_plan_is_called_the_same_in_the_history_and_its_sweep(agency):
    sweep = sweep_of(agency.owner, agency.owner.run(agency.dataset), "limits.max_fleet", 1, 40)
    for path in (sweep["page"], "/runs/?with_sweeps=on"):
        assert ">no plan</span>" in agency.owner.page(path)


def test_a_sweeps_points_stay_out_of_the_history(agency):
    sweep_of(agency.owner, agency.owner.run(agency.dataset), "limits.max_fleet", 30, 40)
    assert agency.owner.page("/runs/").count('name="runs"') == 1


def test_a_scenarios_later_run_is_named_for_what_changed(agency):
    owner = agency.owner
    first = owner.run(agency.dataset, "Winter", limits={"max_fleet": 30})
    path = f"scenarios/{first['scenario']}"
    owner.api("patch", path, revision=1, inputs={"limits": {"max_fleet": 40}})
    names = [owner.api("post", "runs", scenario=first["scenario"])["name"] for _ in range(2)]
    assert names == ["Winter (fleet cap 40 buses)", "Winter (run 3)"]


def test_pages_name_no_setting_by_its_key(agency):
    owner = agency.owner
    capped, refused, outlined = (
        owner.run(agency.dataset, **inputs)
        for inputs in (
            {"limits": {"max_fleet": 30}},
            {"limits": {"max_fleet": 1, "max_spacing_km": 0.5}},
            {"area": {"outline": OUTLINE}},
        )
    )
    paths = [capped["page"], capped["page"] + "report/", refused["page"], "/runs/"]
    paths.append(f"/compare/?runs={capped['id']},{outlined['id']}")
    keys = [path.split(".")[1] for path in all_settings() if "_" in path]
    for path in paths:
        words = words_of(owner.page(path))
        jargon = (*keys, " gp", "POLYGON", "hours per hour", "in money")
        assert [word for word in jargon if word in words] == []


def test_money_and_distances_are_in_the_citys_units(agency):
    run = agency.owner.run(agency.dataset)
    agency.admin.api("patch", f"cities/{agency.city}", currency="chf", distance_unit="miles")
    words = words_of(agency.owner.page(run["page"]))
    feet = run["summary"]["walk_to_stop_m"] / 0.3048
    assert f"{run['summary']['cost_per_hr']:,.0f} CHF per hour" in words
    assert f"Walk to a stop {feet:,.0f} ft" in words
    assert " km" not in words


def test_a_warning_about_streets_is_in_the_citys_units(agency):
    city = agency.admin.api("post", "cities", name="Miles", time_zone="UTC", distance_unit="miles")
    roads = [[[8.5, 47.3], [8.6, 47.3]], [[8.5, 47.31], [8.501, 47.31]]]
    lines = [{"type": "LineString", "coordinates": road} for road in roads]
    features = [{"type": "Feature", "properties": {}, "geometry": line} for line in lines]
    content = json.dumps({"type": "FeatureCollection", "features": features})
    files = SimpleUploadedFile("roads.geojson", content.encode())
    upload = {"city": city["id"], "kind": "streets", "draft": "true", "files": files}
    started = agency.admin.api("post", "city-imports", **upload)
    work_off()
    assert "248 ft of road in 1 piece" in words_of(agency.admin.page(started["page"]))


def test_replacing_a_dataset_does_not_relabel_an_old_runs_report(agency):
    old = agency.owner.run(agency.dataset)
    rows = [["lon", "lat", "residents", "jobs"], *([*at, 900, 400] for at in CENTRES.values())]
    people = SimpleUploadedFile("people.csv", text(rows).encode())
    agency.admin.api("post", "imports", dataset=agency.dataset, flows=people)
    work_off()
    new = agency.owner.run(agency.dataset)
    reports = [words_of(agency.owner.page(run["page"] + "report/")) for run in (old, new)]
    assert ["(modelled demand)" in words for words in reports] == [False, True]


@pytest.fixture
def workbook(agency):
    run = agency.owner.run(agency.dataset, "Winter", area={"outline": OUTLINE})
    content = agency.owner.api("get", f"runs/{run['id']}/exports/lines.xlsx")
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def test_the_workbook_names_its_run_and_its_city(workbook):
    about = {row[0]: row[1] for row in workbook["Summary"]}
    assert (about["Run"], about["City"]) == ("Winter", "Town")


def test_the_workbook_has_no_code_names_and_describes_the_outline(workbook):
    assumptions = dict(workbook["Assumptions"])
    labels = [*assumptions, *(cell for rows in workbook.values() for cell in rows[0])]
    assert [label for label in labels if "_" in label] == []
    assert assumptions["Outline"] == "own outline with 4 corners, around 8.530, 47.325"
