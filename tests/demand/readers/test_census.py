"""The American Community Survey's tables as they are downloaded, and groups that are sums."""

import io
import json
import zipfile

import pytest

from demand.errors import CityQuestionError, InputError
from demand.people import People
from tests.demand.readers.test_people import BY_ZONE, CROSSWALK, RESIDENCES
from tests.support.files import CORNERS, geojson, square, text

AREAS = ["060014001001", "060014001002", "060014002001"]
SHAPES = geojson(
    [({"GEOID": area}, square(*at)) for area, at in zip(AREAS, CORNERS.values(), strict=True)]
)
RACE = {"B03002_001": [1000, 400, 200], "B03002_003": [300, 350, 200], "B03002_004": [500, 20, 0]}
INCOME = {f"C17002_{line:03}": [50, 10, 1] for line in range(2, 8)} | {
    "C17002_001": [990, 380, 200]
}
GROUPS = {"Minority": 750, "Low income": 122}


def downloaded(table):
    """With its row of labels, its margins of error, and the comma that ends each row."""
    columns = [code + kind for code in table for kind in "EM"]
    rows = [
        ["GEO_ID", "NAME", *columns],
        ["Geography", "Geographic Area Name", *["Estimate!!Total:"] * len(columns)],
    ]
    for number, area in enumerate(AREAS):
        cells = (cell for values in table.values() for cell in (values[number], "*****"))
        rows.append([f"1500000US{area}", "Block Group 1; Alameda County, California", *cells])
    return "\ufeff" + text(rows, cell=lambda cell: f'"{cell}"').replace("\n", ",\r\n")


def zipped(**tables):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, table in tables.items():
            archive.writestr(f"ACSDT5Y2022.{name}-Data.csv", downloaded(table))
            archive.writestr(f"ACSDT5Y2022.{name}-Column-Metadata.csv", "Column Name,Label\nA,B\n")
            archive.writestr(f"ACSDT5Y2022.{name}-Table-Notes.txt", "Notes.")
    return packed.getvalue()


def from_api(table):
    rows = [[*(code + "E" for code in table), "state", "county", "tract", "block group"]]
    for number, area in enumerate(AREAS):
        parts = (area[:2], area[2:5], area[5:11], area[11])
        rows.append([*(str(values[number]) for values in table.values()), *parts])
    return json.dumps(rows)


def summary_file(table):
    rows = [["GEO_ID", *(code.replace("_", "_E") for code in table)]]
    rows += [[f"1500000US{a}", *(v[n] for v in table.values())] for n, a in enumerate(AREAS)]
    return text([*rows, ["0500000US06001", *[9999] * len(table)]], "|")


def with_shapes(table):
    places = enumerate(CORNERS.values())
    return geojson(
        [({c.replace("_", ""): v[n] for c, v in table.items()}, square(*at)) for n, at in places]
    )


def sums(found):
    return found.report["residents"], {g["name"]: g["people"] for g in found.report["groups"]}


@pytest.mark.parametrize(
    "files",
    [
        {"race.csv": downloaded(RACE), "income.csv": downloaded(INCOME)},
        {"income.zip": zipped(C17002=INCOME), "race.zip": zipped(B03002=RACE)},
        {"titled.csv": "Race and income\n\n" + downloaded(RACE | INCOME)[1:]},
        {"both.zip": zipped(B03002=RACE, C17002=INCOME)},
        {"acs5.json": from_api(RACE | INCOME)},
        {"acsdt5y2022.dat": summary_file(RACE | INCOME)},
        {"areas.geojson": with_shapes(RACE | INCOME)},
    ],
    ids=lambda files: " ".join(files),
)
def test_each_form_of_download_gives_the_same_people(read, files):
    assert sums(read({"areas.geojson": SHAPES} | files)) == (1600, GROUPS)


def test_low_income_reaches_as_far_as_the_agency_says(read):
    files = {"both.zip": zipped(B03002=RACE, C17002=INCOME), "areas.geojson": SHAPES}
    assert sums(read(files, people_poverty_percent="200"))[1]["Low income"] == 366


def test_a_missing_estimate_counts_as_none_and_is_named(read):
    income = INCOME | {"C17002_002": [50, -666666666, "null"]}
    found = read({"acs5.json": from_api(RACE | income), "areas.geojson": SHAPES})
    assert sums(found)[1]["Low income"] == 111
    assert '"C17002_002E" is blank in 2' in " ".join(found.remarks)


def test_a_table_as_shown_on_screen_is_sent_back(read):
    with pytest.raises(InputError, match="Download it as a ZIP"):
        read({"view.csv": "Label (Grouping),Tract 1!!Estimate\nTotal:,10\n", "a.geojson": SHAPES})


def test_groups_are_added_and_taken_from_each_other(read):
    groups = ("Either = no car + low_income", "With a car = population - No car", "low_income")
    found = read({"people.csv": BY_ZONE, "zones.geojson": geojson()}, people_groups=groups)
    assert sums(found)[1] == {"Either": 1490, "With a car": 840, "low_income": 730}
    assert "Do its parts overlap?" in " ".join(found.remarks)


@pytest.mark.parametrize(
    ("group", "error", "words"),
    [
        ("Odd = No car - population", InputError, "less than none"),
        ("Odd = No car + carless", CityQuestionError, 'a column "carless"'),
    ],
)
def test_a_sum_that_cannot_be_meant_is_refused(read, group, error, words):
    with pytest.raises(error, match=words):
        read({"people.csv": BY_ZONE, "zones.geojson": geojson()}, people_groups=(group,))


@pytest.mark.parametrize(("name", "counts_jobs"), [("rac_JT00.csv", True), ("rac_JT01.csv", False)])
def test_lodes_has_an_estimated_minority_and_says_what_it_counts(read, name, counts_jobs):
    more = (["CR01", "CT02"], [40, 10], [50, 0])
    rows = [row + extra for row, extra in zip(RESIDENCES, more, strict=True)]
    found = read({name: rows, "xwalk.csv": CROSSWALK})
    assert sums(found)[1]["Minority (estimated)"] == pytest.approx(64)
    assert People.from_bytes(found.people.to_bytes()).counts_jobs == counts_jobs
