"""Start times in the forms that fare systems and surveys write them."""

import datetime
import json

import duckdb
import pytest

from demand.errors import AmbiguousInputError, InputError
from demand.readers.clocks import NAMED_DATES
from demand.readers.times import CLOCKS
from tests.support.files import geojson, put, read
from tests.support.suite import environment, gridwright


def records(header, *cells):
    return [[*header.split(","), "from", "to"], *([cell, "01", "02"] for cell in cells)]


# In each, two trips start from 07:00 to 09:00 on one day, and the third does not.
FORMS = {
    "clock alone": ("lähtö", "7:05", "08:59:59", "19:00"),
    "twelve hours": ("t", "2024/05/14 7:05 am", "2024/05/14 8:30 a.m.", "2024/05/14 7:05 PM"),
    "French": ("heure", "7h05", "08h30", "19h00"),
    "hour": ("HOUR", 7, 8, 9),
    "band": ("slot", "07:00-07:59", "08:00-08:59", "09:00-09:59"),
    "serial": ("aika", 45426.291666667, 45426.36, 45426.375),
    "date apart": ("päivä,klo", "14.05.2024,07:05", "14.05.2024,08:05", "14.05.2024,17:05"),
    "compact date": ("fecha,hora", "20240514,07", "20240514,08", "20240514,17"),
    "named month": ("t", "14-MAY-24 07:05", "14-MAY-24 08:05", "14-MAY-24 09:05"),
    "fractions of a second": ("t", *(f"2024-05-14T{h}:05:00.123456" for h in ("07", "08", "09"))),
    "booking first": ("created_at,departure", "06:00,07:05", "06:10,08:05", "07:10,17:05"),
    "end first": ("stoptime,starttime", "09:10,07:05", "09:40,08:05", "07:10,06:50"),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_hour_is_found(tmp_path, form):
    assert read(tmp_path, records(*FORMS[form]), geojson(), hours="7-9").report["trips"] == 1


@pytest.mark.parametrize("cells", [(705, 830, 1900), (0.3, 0.35, 0.8), ("07-08", "08-09", "09-10")])
def test_a_stated_column_may_hold_the_time_in_short(tmp_path, cells):
    assert (
        read(tmp_path, records("t", *cells), geojson(), time="t", hours="7-9").report["trips"] == 1
    )


def test_minutes_after_midnight_are_not_taken_for_a_clock(tmp_path):
    with pytest.raises(InputError, match="after midnight"):
        read(tmp_path, records("t", 425, 470, 1199), geojson(), time="t", hours="7-9")


def test_two_times_with_no_hint_are_asked(tmp_path):
    with pytest.raises(AmbiguousInputError, match=r"--time.*varattu, nouto"):
        read(tmp_path, records("varattu,nouto", "06:00,07:05"), geojson(), hours="7-9")


def test_days_need_dates(tmp_path):
    with pytest.raises(InputError, match="no dates"):
        read(tmp_path, records(*FORMS["clock alone"]), geojson(), days="weekdays")


def test_trips_with_no_time_are_unplaced_in_proportion(tmp_path):
    flows = records(
        "t", "2024-05-14 07:05", "2024-05-14 07:06", "2024-05-14 19:00", "2024-05-14 19:01", "soon"
    )
    report = read(tmp_path, flows, geojson(), hours="7-8").report
    assert report["unplaced"] == [{"reason": "the start time cannot be read", "trips": 0.5}]


def test_seconds_since_1970_need_a_time_zone(tmp_path):
    flows = records("timestamp", 1715689800, 1715671800)  # 12:30 and 07:30 UTC
    with pytest.raises(AmbiguousInputError, match="--time-zone"):
        read(tmp_path, flows, geojson(), hours="7-9")
    reading = read(tmp_path, flows, geojson(), hours="2-8", time_zone="America/Chicago")
    assert reading.report["trips"] == pytest.approx(2 / 6)


def test_written_utc_is_kept_aloud_or_moved_with_summer_time(tmp_path):
    flows = records("t", "2024-03-30T06:30:00Z", "2024-03-31T05:30:00Z", "2024-03-31T07:30:00Z")
    report = read(tmp_path, flows, geojson(), hours="7-8").report
    assert (report["trips"], "--time-zone" in report["warnings"][0]) == (0.5, True)
    assert (
        read(tmp_path, flows, geojson(), hours="7-8", time_zone="Europe/Zurich").report["trips"]
        == 1
    )


@pytest.mark.slow
@pytest.mark.parametrize("machine", ["UTC", "Asia/Tokyo"])
def test_the_machines_time_zone_plays_no_part(tmp_path, machine):
    query = "SELECT '01' AS o, '02' AS d, TIMESTAMPTZ '2024-03-04 13:10:00+00' AS started"
    duckdb.sql(query).write_parquet(str(tmp_path / "trips.parquet"))
    files = [tmp_path / "trips.parquet", "--zones", put(tmp_path, "zones.json", geojson())]
    options = ["--hours=7-8", "--time-zone=America/Chicago", "--json"]
    done = gridwright("inspect", *files, *options, env=environment(TZ=machine))
    assert json.loads(done.stdout)["trips"] == 1


@pytest.mark.slow
@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("date", NAMED_DATES)
def test_every_usual_date_goes_with_every_usual_clock(tmp_path, date, clock):
    stamp = datetime.datetime(2024, 3, 5, 19, 30).strftime(f'"{date} {clock}"')
    reading = read(tmp_path, records("t", stamp), geojson(), days="tue", hours="19-20")
    assert reading.report["trips"] == 1
