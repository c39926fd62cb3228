"""What is skipped and counted, and what stops the reading with its cause."""

import datetime
import random

import pytest

from demand.errors import InputError
from tests.transit.gtfs.feeds import (
    CALLS,
    TOWN,
    TOWN_OUTLINE,
    files_of,
    outline_of,
    plus,
    read,
    read_zip,
    zipped,
)
from transit.gtfs import limits

SKIPPED = {
    "have no stop times": [],
    "have no time at one end": ["x,,,A,1", "x,,,C,2"],
    'unknown or has no position ("Z")': ["x,8:00,8:00,A,1", "x,8:05,8:05,Z,2"],
    "only one stop": ["x,8:00,8:00,A,1"],
    "one stop_sequence": ["x,8:00,8:00,A,1", "x,8:05,8:05,B,1"],
}


def church_as(row):
    return TOWN | {"stops": [*TOWN["stops"][:3], row]}


REFUSED = {
    "has no stop_id column": TOWN | {"stop_times": ["trip_id,stop_sequence", "t1,1"]},
    "no trip that can be boarded": TOWN
    | {"stop_times": [f"{CALLS},pickup_type", *(f"{row},1" for row in TOWN["stop_times"][1:])]},
    "frequencies.txt is over the limit of 3,000,000 departures": plus(
        frequencies=["trip_id,start_time,end_time,headway_secs", "t1,0:00,999:00,1"]
    ),
    'stops.txt repeats stop_id "A" with a different stop_lat': plus(stops=["A,Mühle,47.5,8.51"]),
    'trips.txt repeats trip_id "t1"': plus(trips=["r1,wk,t1,1"]),
    'routes.txt repeats route_id "r1"': plus(routes=["r1,2,Hill,3"]),
    "stop_times.txt is empty": TOWN | {"stop_times": TOWN["stop_times"][:1]},
    "stops.txt is empty": TOWN | {"stops": []},
    "has no routes.txt": TOWN | {"routes": None},
    "both absent or empty": TOWN | {"calendar": None},
    "has no stop_lat column": TOWN | {"stops": ["stop_id,stop_lon", "A,8"]},
    'line 13: arrival_time is "soon"': plus(stop_times=["", "late,soon,,D,3"]),
    'stop_lat is "4731000", not within': church_as("C,Church,4731000,8.5"),
    'stop_lon is "east", not a number': church_as("C,Church,47,east"),
    'date is "03/04/2026"': plus(
        calendar_dates=["service_id,date,exception_type", "wk,03/04/2026,1"]
    ),
    "line 4 has 5 cells": church_as("C,Church, far away,47,8"),
    "no trip that can be used. Its trips have a service": TOWN
    | {"calendar": [row.replace("wk", "other") for row in TOWN["calendar"]]},
}


UNUSED = {
    "a stop off the globe": plus(stops=["E,Not surveyed,-90,360"]),
    "a stop with words for a position": plus(stops=["E,Far,tbd,tbd"]),
    "a stop with a comma in its name": plus(stops=["E,Far, far away,47,8"]),
    "a stop that is listed in two places": plus(stops=["D,Depot,47.5,8.5"]),
    "a route of no type": plus(routes=["r9,9,Hill,bus"]),
    "a route with two names": plus(routes=["r9,9,Hill,3", "r9,9,Dale,3"]),
    "a service with no dates": plus(calendar=["old,1,1,1,1,1,0,0,,"]),
    "an exception with no date": plus(
        calendar_dates=["service_id,date,exception_type", "old,never,1"]
    ),
    "a call of no trip": plus(stop_times=["gone,soon,soon,A,first"]),
    "a headway of no trip": plus(
        frequencies=["trip_id,start_time,end_time,headway_secs", "gone,dawn,dusk,often"]
    ),
    "a trip with no calls, listed twice": plus(trips=["r1,wk,x,0", "r1,wk,x,1"]),
    "a shape off the globe": TOWN
    | {
        "trips": [f"{TOWN['trips'][0]},shape_id", *(f"{row},s" for row in TOWN["trips"][1:])],
        "shapes": ["shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence", "old,999,x,1"],
    },
}


@pytest.mark.parametrize("row", UNUSED)
def test_what_no_trip_uses_is_pointed_out_and_refuses_nothing(tmp_path, row):
    service = read(tmp_path, UNUSED[row])
    assert outline_of(service) == TOWN_OUTLINE
    assert any("No trip uses that row" in warning for warning in service.warnings)


@pytest.mark.parametrize("table", ["shapes", "agency"])
def test_a_table_that_no_trip_needs_may_be_unreadable(tmp_path, table):
    assert outline_of(read(tmp_path, TOWN | {table: ["no,such", "columns,here"]})) == TOWN_OUTLINE


@pytest.mark.parametrize("reason", SKIPPED)
def test_a_faulty_trip_is_skipped_and_counted(tmp_path, reason):
    service = read(tmp_path, plus(trips=["r1,wk,x,0"], stop_times=SKIPPED[reason]))
    assert outline_of(service) == TOWN_OUTLINE
    (warning,) = service.warnings
    assert 'were skipped: 1 in all, such as "x"' in warning
    assert reason in warning


@pytest.mark.parametrize("position", ["47.3,", ",8.5", "47.3,0", "0,8.5", "47.3,NULL", "N/A,8.5"])
def test_a_stop_with_half_a_position_costs_only_the_trips_that_call_there(tmp_path, position):
    calls = ["x,8:00,8:00,A,1", "x,8:05,8:05,E,2"]
    tables = plus(stops=[f"E,Half,{position}"], trips=["r1,wk,x,0"], stop_times=calls)
    service = read(tmp_path, tables)
    assert outline_of(service) == TOWN_OUTLINE
    assert 'has no position ("E") were skipped: 1 in all' in service.warnings[0]


def test_a_stop_on_the_prime_meridian_is_kept_in_a_town_that_lies_there(tmp_path):
    stops = [TOWN["stops"][0], "A,Mühle,51.48,-0.01", "B,Bridge,51.48,0", "C,Church,51.48,0.03"]
    assert outline_of(read(tmp_path, TOWN | {"stops": stops})) == TOWN_OUTLINE


def test_a_row_that_is_only_repeated_is_read_once_and_said(tmp_path):
    service = read(tmp_path, plus(trips=[TOWN["trips"][1]]))
    assert outline_of(service) == TOWN_OUTLINE
    assert 'repeated row, such as trip_id "t1"' in service.warnings[0]


@pytest.mark.parametrize("cause", REFUSED)
def test_the_cause_is_named(tmp_path, cause):
    with pytest.raises(InputError) as refusal:
        read(tmp_path, REFUSED[cause])
    assert cause in str(refusal.value)


def test_a_date_with_no_service_gets_the_dates_that_work(tmp_path):
    words = "no service on Sunday 2026-03-08. It runs from 2026-03-02 to 2026-03-27; an ordinary"
    with pytest.raises(InputError, match=words):
        read(tmp_path, date=datetime.date(2026, 3, 8))


def test_hours_with_no_service_get_the_hours_that_work(tmp_path):
    with pytest.raises(InputError, match="Trips leave 07:00 to 10:00"):
        read(tmp_path, hours="2-4")


@pytest.mark.parametrize(
    ("data", "cause"),
    [(b"stop_id\n", "is not a zip"), (zipped({"od.csv": b"1"}), "holds no GTFS feed")],
)
def test_something_else_is_called_what_it_is(tmp_path, data, cause):
    with pytest.raises(InputError, match=cause):
        read_zip(tmp_path, data)


@pytest.mark.slow
def test_a_damaged_zip_gives_our_own_error_or_the_right_answer(tmp_path):
    whole, refusals = zipped(files_of(TOWN)), 0
    for position in random.Random(0).sample(range(len(whole)), 40):
        data = bytearray(whole)
        data[position] ^= 0x55
        try:
            assert outline_of(read_zip(tmp_path, data)) == TOWN_OUTLINE
        except InputError:
            refusals += 1
    assert refusals > 10


@pytest.mark.parametrize(
    ("limit", "value", "words"),
    [
        ("MAX_UNPACKED_BYTES", 100, "once unpacked"),
        ("MAX_ROWS", {"stop_times": 5}, "stop_times.txt is over the limit of 5 rows"),
        ("MAX_FEEDS", 0, "limit of 0 feeds"),
    ],
)
def test_a_feed_past_a_limit_is_refused(tmp_path, monkeypatch, limit, value, words):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=words):
        read(tmp_path)
