"""What a file's counts look like, and the scale that is suggested for them."""

import pytest

from demand.readers.reading import File, read_demand
from demand.scaling import suggestion
from tests.support.files import geojson, read

RECORDS = [["time", "o", "d"], *([f"2024-03-0{day} 07:31", "01", "02"] for day in (4, 5, 6, 7))]


@pytest.mark.parametrize(
    ("flows", "options", "counts", "scale"),
    [
        ([["o", "d", "n"], ["01", "02", 90]], {}, "commuters", 0.035),
        ([["o", "d", "bus"], ["01", "02", 90]], {}, "transit-commuters", 0.35),
        ([["o", "d", "n"], ["01", "02", 90], ["02", "01", 88]], {}, "day-all-modes", 0.005),
        (RECORDS, {}, "day-transit", 0.1 / 4),
        (RECORDS, {"hours": "7-9"}, "hour-transit", 1),
        ("$O\n6.30 9.00\n1\n1 2 90\n", {}, "hour-transit", 1 / 2.5),
    ],
)
def test_the_suggestion_follows_what_the_file_shows(tmp_path, flows, options, counts, scale):
    suggested = suggestion(read(tmp_path, flows, geojson(), **options).report)
    assert (suggested["counts"], suggested["scale"]) == (counts, pytest.approx(scale))


def test_a_report_from_before_suggestions_gets_one():
    assert suggestion({"trips": 1000, "read_as": {"layout": "matrix"}})["trips_per_hour"] == 5


@pytest.mark.parametrize(
    "files",
    [
        ("dc-lodes/dc_od_main_JT00_2023.csv.gz", "dc-lodes/dc_xwalk.csv.gz"),
        ("bristol-census/od.csv", "bristol-census/zones.geojson"),
        ("madison/commutes.csv", "madison/tracts.zip"),
    ],
)
def test_a_census_of_commutes_is_known_for_one(sample_data, files):
    report = read_demand(*(File.at(sample_data / name) for name in files)).report
    assert suggestion(report)["counts"] == "commuters"
