"""Residents, jobs and groups, from the files that agencies have."""

import numpy as np
import pytest

from demand.errors import CityQuestionError, InputError
from demand.example_people import write_example_people
from demand.people import People
from demand.readers.people.reading import read_people
from demand.readers.people.settings import PeopleSettings
from demand.readers.reading import File
from tests.support.cities import EXAMPLES
from tests.support.files import CENTRES, CORNERS, LONG, POINTS, geojson, square

BY_ZONE = [
    ["zone", "population", "jobs", "No car", "low_income"],
    ["01", 1000, 50, 700, 600],
    ["02", 400, 900, 40, 100],
    ["03", 200, 0, 20, 30],
]
BLOCKS = ["110010001011000", "110010001011001", "110010001012000"]
CROSSWALK = [
    ["tabblk2020", "st", "trct", "blklatdd", "blklondd"],
    *([block, 11, block[:11], 38.9 + n / 100, -77.05] for n, block in enumerate(BLOCKS)),
]
RESIDENCES = [
    ["h_geocode", "C000", "CA01", "CA02", "CE01", "CR02", "createdate"],
    [BLOCKS[0], 100, 30, 70, 10, 60, 20231016],
    [BLOCKS[1], 50, 5, 45, 20, 0, 20231016],
]
WORKPLACES = [
    ["w_geocode", "C000", "CA01", "CA02", "CE01", "CR02", "createdate"],
    [BLOCKS[2], 400, 100, 300, 50, 80, 20231016],
]


def with_zones(rows):
    return {"people.csv": rows, "zones.geojson": geojson()}


def with_column(name, *values):
    return [[*row[:3], value] for row, value in zip(BY_ZONE, (name, *values), strict=True)]


def totals(found):
    people = found.people
    groups = {name: pytest.approx(members.sum()) for name, members in people.groups.items()}
    return people.residents.sum(), people.jobs.sum(), groups


def mean_lon(people, counts):
    return np.average(people.spots.x, weights=counts[people.spots.place] * people.spots.share)


def test_groups_may_overlap_and_together_outnumber_a_zones_residents(read):
    found = read(with_zones(BY_ZONE))
    assert totals(found) == (1600, 950, {"No car": 760, "low_income": 730})
    assert found.report["warnings"] == []


def test_each_count_lies_in_its_own_zone(read):
    people = read(with_zones(BY_ZONE)).people
    assert mean_lon(people, people.jobs) == pytest.approx((50 * 8.51 + 900 * 8.55) / 950, abs=1e-3)


def test_points_stay_where_they_are(read):
    rows = [["lon", "lat", "residents", "jobs"], [8.51, 47.31, 10, 1], [8.55, 47.32, 30, 2]]
    people = read({"points.csv": rows}).people
    assert (people.spots.x.tolist(), people.residents.tolist()) == ([8.51, 8.55], [10, 30])


def test_a_layer_may_hold_its_own_counts(read):
    features = [({"TOTPOP": 100, "EMP": 7, "over65": 9}, square(*at)) for at in CORNERS.values()]
    assert totals(read({"tracts.geojson": geojson(features)})) == (300, 21, {"over65": 27})


def test_lodes_residences_and_workplaces_go_in_as_they_are(read):
    found = read({"rac.csv.gz": RESIDENCES, "wac.csv.gz": WORKPLACES, "xwalk.csv.gz": CROSSWALK})
    groups = {
        "Earning $1,250 a month or less": 30,
        "Aged 29 or under": 35,
        "Black or African American": 60,
    }
    assert totals(found) == (150, 400, groups)
    at_work = found.people.jobs[found.people.spots.place] > 0
    assert found.people.spots.y[at_work] == pytest.approx([38.92])
    assert "counts jobs where their holders live" in found.report["warnings"][0]


def test_lodes_without_its_crosswalk_asks_for_it(read):
    with pytest.raises(InputError, match="crosswalk"):
        read({"rac.csv": RESIDENCES, "wac.csv": WORKPLACES})


def test_the_zones_are_those_of_whichever_demand_has_the_ids(read):
    others = geojson([({"zone": "X1"}, square(9, 47))])
    people = read({"people.csv": BY_ZONE}, demand_zones=[others, geojson()]).people
    assert people.spots.x.max() < 8.6
    assert people.residents.sum() == 1600


def test_a_group_may_be_counted_on_other_zones(read):
    wards = [({"ward": "West"}, square(8.50, 47.30)), ({"ward": "East"}, square(8.54, 47.30))]
    files = with_zones([row[:3] for row in BY_ZONE]) | {
        "students.csv": [["ward", "students"], ["West", 0], ["East", 90]],
        "wards.geojson": geojson(wards),
    }
    found = read(files)
    assert totals(found) == (1600, 950, {"students": 90})
    assert mean_lon(found.people, found.people.groups["students"]) == pytest.approx(8.55, abs=1e-3)


def test_residents_that_two_files_count_are_counted_once(read):
    district = [({"population": 1650, "pct_minority": 20}, square(8.50, 47.30, 0.05))]
    files = with_zones([row[:3] for row in BY_ZONE]) | {"district.geojson": geojson(district)}
    found = read(files)
    assert totals(found) == (1600, 950, {"pct_minority": 330})
    assert "The 1,650 of district.geojson are left out" in found.report["warnings"][0]


def test_files_of_different_land_add_up(read):
    next_county = [({"population": 500}, square(8.70, 47.30))]
    assert totals(read(with_zones(BY_ZONE) | {"next.geojson": geojson(next_county)}))[0] == 2100


@pytest.mark.parametrize(
    "column",
    [
        ("pct_no_car", 50, 10, 5),
        ("% no car", 50, 10, 5),
        ("no car share", 0.5, 0.1, 0.05),
        ("no car", "50%", "10%", "5%"),
        ("no car, %", "50.0 %", "10 %", "5 %"),
    ],
)
def test_a_percentage_is_of_the_zones_residents(read, column):
    rows = [[f'"{cell}"' for cell in row] for row in with_column(*column)]
    assert totals(read(with_zones(rows)))[2] == {column[0]: 550}


def test_two_columns_of_fractions_are_not_taken_for_a_position(read):
    rows = [["zone", "population", "share_poor", "share_old"]]
    rows += [[zone, 100, 0.1234 + n / 10, 0.2345 + n / 10] for n, zone in enumerate(CENTRES)]
    assert read(with_zones(rows)).people.spots.x.min() > 8


@pytest.mark.parametrize("name", ["No car", "medicaid", "age_65_plus", "below poverty line"])
def test_a_groups_name_may_sound_like_something_else(read, name):
    assert totals(read(with_zones(with_column(name, 70, 20, 10))))[2] == {name: 100}


@pytest.mark.parametrize(
    "column",
    [
        ("households", 400, 150, 90),
        ("schools", 2, 1, 0),
        ("area_km2", 3.4, 3.3, 3.5),
        ("income", 41000, 52000, 38000),
        ("deprivation", 0.31, 0.5, 0.12),
    ],
)
def test_a_column_that_counts_no_residents_is_no_group_and_is_named(read, column):
    found = read(with_zones(with_column(*column)))
    assert found.people.groups == {}
    assert column[0] in found.report["warnings"][0]


@pytest.mark.parametrize("name", ["POPDEN", "pop_per_km2"])
def test_a_density_is_neither_the_residents_nor_a_group(read, name):
    assert totals(read(with_zones(with_column(name, 90, 7000, 15)))) == (1600, 950, {})
    alone = [["zone", name, "jobs"], *(row[:3] for row in BY_ZONE[1:])]
    with pytest.raises(CityQuestionError, match="No column of residents"):
        read(with_zones(alone))


def test_the_groups_can_be_named_or_left_out(read):
    assert [*read(with_zones(BY_ZONE), people_groups=("no car",)).people.groups] == ["No car"]
    assert read(with_zones(BY_ZONE), people_groups=("none",)).people.groups == {}


def test_two_years_of_residents_are_a_question_and_the_answer_settles_it(read):
    rows = [["zone", "pop_2020", "pop_2040"], ["01", 10, 15], ["02", 20, 30], ["03", 5, 5]]
    with pytest.raises(CityQuestionError) as asked:
        read(with_zones(rows))
    question = asked.value.question
    assert (question.option, question.choices) == ("people_residents", ("pop_2020", "pop_2040"))
    assert totals(read(with_zones(rows), people_residents="pop_2020")) == (35, 0, {})
    assert totals(read(with_zones(rows), people_residents="pop_2040")) == (50, 0, {})


def test_residents_under_an_unknown_name_are_a_question(read):
    with pytest.raises(CityQuestionError) as asked:
        read(with_zones([["zone", "B01001"], ["01", 10], ["02", 20], ["03", 7]]))
    assert asked.value.question.choices == ("B01001",)


def test_a_totals_row_and_an_unknown_zone_are_left_out_with_a_word(read):
    found = read(with_zones([*BY_ZONE, ["09", 16, 0, 0, 0], ["Total", 1616, 950, 760, 730]]))
    assert totals(found)[0] == 1600
    said = " ".join(found.report["warnings"])
    assert "totals row" in said
    assert "16 residents (1.0%)" in said


@pytest.mark.parametrize(
    ("files", "settings", "words"),
    [
        ({"people.csv": ""}, {}, "empty"),
        ({"people.csv": BY_ZONE}, {}, "does not say where its rows lie"),
        (with_zones(LONG), {}, "table of trips"),
        (with_zones([BY_ZONE[0], ["A", 5, 5, 1, 1], ["B", 5, 5, 1, 1]]), {}, "no zone matches"),
        (with_zones([*BY_ZONE[:3], ["03", -5, 0, 0, 0]]), {}, "negative"),
        (with_zones(BY_ZONE), {"people_jobs": "job"}, 'Did you mean "jobs"'),
        ({"zones.csv": POINTS}, {}, "No column of residents"),
        (with_zones(with_column("pct_old", 150, 1, 1)), {"people_groups": ("pct_old",)}, "100"),
    ],
)
def test_bad_input_is_refused_with_its_cause(read, files, settings, words):
    with pytest.raises(InputError, match=words):
        read(files, **settings)


def test_people_are_stored_and_come_back_the_same(read):
    people = read(with_zones(with_column("Âgés <65>", 70, 20, 10))).people
    stored = People.from_bytes(people.to_bytes())
    assert stored.groups["Âgés <65>"].tolist() == [70, 20, 10]
    assert stored.spots.x.tolist() == people.spots.x.tolist()


def test_the_people_in_examples_are_those_that_a_new_installation_gets(tmp_path):
    made = write_example_people(tmp_path)
    assert made.read_text() == (EXAMPLES / made.name).read_text()
    files = [File.at(made), File.at(EXAMPLES / "synthetic-zones.geojson")]
    found = read_people(files, PeopleSettings())
    assert [*found.people.groups] == ["No car", "Low income", "Aged 65 or over"]
    assert found.remarks == []
