"""Bad or ambiguous files get a message that names the cause."""

import numpy as np
import pytest

from demand.errors import InputError
from tests.support.files import COORDINATES, LONG, MATRIX, TOTAL, geojson, read, text

HEADER = LONG[0]
KM = ["origin_x_km", "origin_y_km", "destination_x_km", "destination_y_km", "trips"]
WASHINGTON_SWAPPED = [COORDINATES[0], [38.9, -77.0, 38.95, -77.05, 5]]


@pytest.mark.parametrize(
    ("flows", "message"),
    [
        ("", "empty"),
        ([["Morning"], *MATRIX, [], ["Evening"], *MATRIX], "second table from row 8"),
        ([HEADER], "no rows"),
        ([HEADER, ["01", "02", 0]], "no trips"),
        ([["origin", "trips"], ["01", 5]], "missing a column for the destination"),
        ([KM[:3] + KM[4:], [1, 1, 1, 5]], 'missing a column like "destination_y_km"'),
        ([KM[:4], [1, 1, 2, 2]], 'missing a column like "trips"'),
        (
            "Title\n\n" + text([*LONG, [], ["01", "02", -4]]),
            r'negative counts: row 9, column "trips": "-4"',
        ),
        ([*LONG, ["01", "02", "many"]], r'not numbers: row 6, column "trips": "many"'),
        ([*LONG, ["01", "02", "inf"]], "not numbers: row 6"),
        ([*MATRIX[:3], ["03", 1, -2, 0]], r'negative counts: row 4, column "02"'),
        ([*LONG, ["01", "02", 1, 200]], "row 6 has 4 cells"),
        ([HEADER, ["01", '"02', 4], *LONG[1:]], "never closed"),
        ([HEADER, ["x", "y", 4]], "unknown zones"),
        ([HEADER, ["1.1001E+14", "1.1002E+14", 4]], "spreadsheet has rounded"),
        ([["o", "d", "bus", "rail"], ["01", "02", 1, 2]], r"--count.*bus, rail"),
        (text([HEADER, ["01", "02", "1,036"]], ";"), "--decimal"),
        (text([HEADER, ["01", "02", "1.036"]], ";"), "--decimal"),
        ([COORDINATES[0], [683000, 247000, 684000, 248000, 5]], "--crs"),
        (WASHINGTON_SWAPPED, "swapped.*--axes"),
        ([*COORDINATES, ["west", 47, 8, 47, 1]], "coordinates that are not numbers: row 6"),
        ("<html><body>Sign in</body></html>", "web page"),
        (b"PK\3\4 cut off", "damaged"),
        (geojson(), "Give it as the zones file"),
    ],
)
def test_the_message_names_the_file_and_the_cause(tmp_path, flows, message):
    with pytest.raises(InputError, match=message) as refusal:
        read(tmp_path, flows, geojson())
    assert "flows.csv" in str(refusal.value) or "zones.dat" in str(refusal.value)


def test_zone_ids_need_a_zones_file(tmp_path):
    with pytest.raises(InputError, match=r"1,300 trips between 3 zones.*--zones"):
        read(tmp_path, LONG)


@pytest.mark.parametrize(("mark", "trips"), [("point", 1036), ("comma", 1.036)])
def test_the_decimal_mark_can_be_stated(tmp_path, mark, trips):
    flows = text([HEADER, ["01", "02", "1,036"]], ";")
    assert read(tmp_path, flows, geojson(), decimal=mark).report["trips"] == trips


def test_quoted_thousands_in_a_comma_file_are_assumed_aloud(tmp_path):
    report = read(tmp_path, [HEADER, ["01", "02", '"1,036"']], geojson()).report
    assert report["trips"] == 1036
    assert "--decimal" in report["warnings"][0]


def test_a_total_column_among_others_is_assumed_aloud(tmp_path):
    report = read(tmp_path, [["o", "d", "bus", "all"], ["01", "02", 1, 9]], geojson()).report
    assert report["trips"] == 9
    assert "--count" in report["warnings"][0]


def test_swapped_coordinates_can_be_put_right(tmp_path):
    assert read(tmp_path, WASHINGTON_SWAPPED, axes="swapped").report["origin_centre"] == [
        -77.0,
        38.9,
    ]


def test_blank_and_null_island_coordinates_are_counted_and_skipped(tmp_path):
    report = read(tmp_path, [*COORDINATES, ["", "", 8.5, 47.3, 3], [0, 0, 8.5, 47.3, 4]]).report
    assert (report["trips"], [entry["trips"] for entry in report["unplaced"]]) == (TOTAL, [3, 4])


def test_a_blank_count_is_reported(tmp_path):
    assert "row 6" in read(tmp_path, [*LONG, ["01", "02", ""]], geojson()).report["warnings"][0]


def test_travel_times_are_questioned_and_trips_are_not(tmp_path):
    random = np.random.default_rng(1)
    x, y = random.uniform(0, 20, (2, 12))
    minutes = 2 + 3 * np.hypot(x - x[:, None], y - y[:, None])
    zones = [["id", "lon", "lat"], *([i, 8 + x[i] / 100, 47 + y[i] / 100] for i in range(12))]

    def table(values):
        return [["", *range(12)], *([i, *row] for i, row in enumerate(values.round(2)))]

    with pytest.raises(InputError, match=r"travel times.*--values"):
        read(tmp_path, table(minutes), zones)
    assert read(tmp_path, table(minutes), zones, values="trips").report["trips"] > 0
    assert read(tmp_path, table(900 / minutes), zones).report["trips"] > 0
