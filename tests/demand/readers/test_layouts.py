"""Matrices, OMX, LODES, trip records and the gravity model."""

import h5py
import numpy as np
import pytest

from demand.errors import InputError
from tests.demand.readers.test_saved_forms import workbook
from tests.support.files import CENTRES, LONG, MATRIX, POINTS, TOTAL, geojson, is_the_town, read

VALUES = np.array([row[1:] for row in MATRIX[1:]])


def omx(folder, lookups, **matrices):
    with h5py.File(folder / "made.omx", "w") as file:
        for group, arrays in (("data", matrices), ("lookup", lookups)):
            for name, values in arrays.items():
                file[f"{group}/{name}"] = values
    return (folder / "made.omx").read_bytes()


@pytest.mark.parametrize("label", ["Total", "04"])
def test_a_matrix_loses_its_totals_however_they_are_labelled(tmp_path, label):
    rows = [[*MATRIX[0], label], *([*row, sum(row[1:])] for row in MATRIX[1:])]
    reading = read(tmp_path, [*rows, [label, *VALUES.sum(axis=0), TOTAL]], geojson())
    assert is_the_town(reading)
    assert sum("holds totals" in warning for warning in reading.report["warnings"]) == 2


def test_a_matrix_may_have_a_column_of_names(tmp_path):
    names = ["name", "Old Town", "Harbour", "Hill"]
    rows = [[row[0], name, *row[1:]] for name, row in zip(names, MATRIX, strict=True)]
    assert is_the_town(read(tmp_path, rows, geojson()))


def test_a_known_zone_that_adds_up_by_chance_is_kept_and_questioned(tmp_path):
    rows = [MATRIX[0], ["01", 10, 10, 20], ["02", 10, 10, 20], ["03", 20, 20, 40]]
    report = read(tmp_path, rows, geojson()).report
    assert (report["trips"], "--sums" in report["warnings"][0]) == (160, True)
    assert read(tmp_path, rows, geojson(), sums="totals").report["trips"] == 40


@pytest.mark.parametrize("header", [["", "X1", "X2", "X3"], ["01", "02", "03"]])
def test_a_matrix_as_r_writes_it(tmp_path, header):
    assert is_the_town(read(tmp_path, [header, *MATRIX[1:]], geojson()))


def test_rows_for_all_modes_are_not_added_to_those_for_each(tmp_path):
    rows = [
        ["o", "d", "mode", "trips"],
        *(["01", "02", *m] for m in (("bus", 1), ("car", 9), ("All", 10))),
    ]
    with pytest.raises(InputError, match=r"--only.*mode=bus"):
        read(tmp_path, rows, geojson())
    assert read(tmp_path, rows, geojson(), only="Mode = bus").report["trips"] == 1
    assert read(tmp_path, rows, geojson(), only="everything").report["trips"] == 20


@pytest.mark.parametrize(("name", "trips"), [("year", 1), ("route", 1), ("bikeid", 1), ("bus", 36)])
def test_a_lone_number_is_the_count_unless_its_name_says_otherwise(tmp_path, name, trips):
    report = read(tmp_path, [["o", "d", name], ["01", "02", 36]], geojson()).report
    assert (report["trips"], "--count" in report["warnings"][0]) == (trips, True)


def test_a_long_table_loses_its_total(tmp_path):
    assert is_the_town(read(tmp_path, [*LONG, ["Total", "", TOTAL]], geojson()))


def test_a_matrix_whose_rows_are_destinations(tmp_path):
    turned = [["", *MATRIX[0][1:]], *(list(column) for column in zip(*MATRIX, strict=True))]
    del turned[1]
    assert is_the_town(read(tmp_path, turned, geojson(), rows="destinations"))
    assumed = read(tmp_path, turned, geojson())
    assert not is_the_town(assumed)
    assert "--rows" in assumed.report["warnings"][0]


def test_a_sheet_is_chosen_by_name(tmp_path):
    book = workbook(Sunday=[MATRIX[0], ["01", 1, 1, 1], ["02", 1, 1, 2]], Weekday=MATRIX)
    assert is_the_town(read(tmp_path, book, geojson(), sheet="weekday"))
    with pytest.raises(InputError, match=r"--sheet.*Sunday, Weekday"):
        read(tmp_path, book, geojson())


def test_omx_is_read_by_its_lookup_and_not_by_position(tmp_path):
    order = [2, 0, 1]
    made = omx(tmp_path, {"taz": [3, 1, 2]}, trips=VALUES[np.ix_(order, order)])
    assert is_the_town(read(tmp_path, made, geojson()))


def test_omx_with_no_lookup_is_refused(tmp_path):
    with pytest.raises(InputError, match="no zone lookup"):
        read(tmp_path, omx(tmp_path, {}, trips=VALUES), geojson())


def test_omx_with_several_matrices_asks_which(tmp_path):
    made = omx(tmp_path, {"taz": [1, 2, 3]}, bus=VALUES, car=VALUES * 4)
    with pytest.raises(InputError, match=r"--count.*bus, car"):
        read(tmp_path, made, geojson())
    assert is_the_town(read(tmp_path, made, geojson(), count="bus"))


def test_lodes_has_the_workplace_first(tmp_path):
    block = "0600140010010{}".format
    flows = [["w_geocode", "h_geocode", "S000", "SA01", "createdate"]]
    flows += [[block(d), block(o), trips, 1, 20240101] for o, d, trips in LONG[1:]]
    crosswalk = [["tabblk2020", "st", "blklatdd", "blklondd"]]
    crosswalk += [[block(zone), "06", lat, lon] for zone, (lon, lat) in CENTRES.items()]
    reading = read(tmp_path, flows, crosswalk)
    assert is_the_town(reading)
    assert reading.report["read_as"]["layout"] == "LODES"


def test_direction(tmp_path):
    swapped = [LONG[0], *([d, o, trips] for o, d, trips in LONG[1:])]
    assert is_the_town(read(tmp_path, swapped, geojson(), direction="reversed"))
    both = read(tmp_path, LONG, geojson(), direction="both").report
    assert both["trips"] == TOTAL
    assert both["origin_centre"] == pytest.approx(both["destination_centre"])


def records(*stamps):
    return [["start_time", "from", "to", "fare"], *([stamp, "01", "02", 2.5] for stamp in stamps)]


# 4 March 2024 is a Monday. Nobody travels on the Wednesday, which still counts as a day.
WEEK = [
    f"2024-03-{day:02d} {clock}"
    for day in (4, 5, 7, 8, 9)
    for clock in ("07:30", "08:59", "09:00", "23:30")
]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, 20),
        ({"days": "weekdays", "hours": "7-9"}, 8 / (5 * 2)),
        ({"days": "sat"}, 4 / 24),
        ({"hours": "23-1"}, 5 / (6 * 2)),
    ],
)
def test_trip_records_give_trips_per_average_hour(tmp_path, options, expected):
    assert read(tmp_path, records(*WEEK), geojson(), **options).report["trips"] == pytest.approx(
        expected
    )


def test_the_date_may_have_a_column_of_its_own(tmp_path):
    flows = [["service_date", "tap_time", "from", "to"], *([*s.split(), "01", "02"] for s in WEEK)]
    assert read(tmp_path, flows, geojson(), days="weekdays", hours="7-9").report[
        "trips"
    ] == pytest.approx(0.8)


def test_a_wrong_clock_does_not_stretch_the_period(tmp_path):
    report = read(tmp_path, records(*WEEK * 10, "2009-01-01 08:00"), geojson(), hours="7-9").report
    assert report["trips"] == pytest.approx(100 / 12)
    assert "dated far from the rest" in report["warnings"][0]


@pytest.mark.parametrize(
    "stamp", ["2024-03-04T07:30:00-05:00", "4 Mar 2024 7:30", "3/14/24 7:30 AM"]
)
def test_the_hour_is_the_clocks_however_it_is_written(tmp_path, stamp):
    reading = read(tmp_path, records(stamp), geojson(), hours="7-8")
    assert reading.report["trips"] == 1


def test_day_and_month_are_asked_when_either_could_be_first(tmp_path):
    flows = records("04/03/2024 7:30", "05/03/2024 7:30")
    with pytest.raises(InputError, match="--date-order"):
        read(tmp_path, flows, geojson(), hours="7-8")
    assert (
        read(tmp_path, flows, geojson(), days="mon", date_order="day-first").report["trips"]
        == 1 / 24
    )


def test_hours_cannot_filter_a_matrix(tmp_path):
    with pytest.raises(InputError, match="no start times"):
        read(tmp_path, MATRIX, geojson(), hours="7-9")


ACTIVITY = [["zone", "residents", "jobs"], ["01", 900, 10], ["02", 100, 70], ["03", 0, 20]]


@pytest.mark.parametrize("in_one_file", [False, True])
def test_residents_and_jobs_give_a_labelled_gravity_model(tmp_path, in_one_file):
    joined = [[*counts, *point[1:]] for counts, point in zip(ACTIVITY, POINTS, strict=True)]
    reading = read(tmp_path, joined) if in_one_file else read(tmp_path, ACTIVITY, geojson())
    assert reading.report["modelled"]
    assert "modelled" in reading.report["warnings"][0]
    assert reading.flows.trips.sum(axis=1) == pytest.approx([900, 100, 0])
    assert reading.flows.trips.sum(axis=0) == pytest.approx([100, 700, 200], rel=1e-4)


@pytest.mark.parametrize(("decay_km", "warnings"), [(0.1, 1), (20, 0)])
def test_a_gravity_model_that_does_not_converge_says_so(tmp_path, decay_km, warnings):
    # Along one road, with more residents at one end and more jobs at the other.
    zones = [[f"z{n}", 140 - n, 100 + n, 8 + n / 100, 47] for n in range(40)]
    rows = [["zone", "population", "jobs", "lon", "lat"], *zones]
    reading = read(tmp_path, rows, decay_km=decay_km)
    assert sum("did not converge" in text for text in reading.report["warnings"]) == warnings


def test_jobs_in_an_unknown_zone_are_counted_in_a_warning(tmp_path):
    report = read(tmp_path, [*ACTIVITY, ["99", 0, 1]], geojson()).report
    assert "1 job draws no trips, for lack of a known zone." in report["warnings"]


def test_residents_of_an_unknown_zone_are_unplaced(tmp_path):
    report = read(tmp_path, [*ACTIVITY, ["99", 50, 0]], geojson()).report
    assert (report["trips"], report["unplaced_trips"]) == pytest.approx((1000, 50))
