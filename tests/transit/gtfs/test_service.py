"""What a feed's tables mean."""

import datetime

import numpy as np
import pytest

from tests.transit.gtfs.feeds import CALLS, DAYS, TOWN, TOWN_OUTLINE, outline_of, plus, read

EXCEPTIONS = "service_id,date,exception_type"
FREQUENCIES = "trip_id,start_time,end_time,headway_secs"


def one_trip(*calls, header=CALLS):
    return TOWN | {"trips": TOWN["trips"][:2], "stop_times": [header, *calls]}


def test_patterns_hops_and_frequencies_by_hand(tmp_path):
    service = read(tmp_path)
    assert outline_of(service) == TOWN_OUTLINE
    assert (service.departures, service.vehicle_hr) == (3, pytest.approx(36 / 60 / 2))
    assert (service.warnings, service.time_zone) == ([], "Europe/Zurich")
    assert service.network.stops.ids == ["A", "B", "C"]
    assert service.network.routes[0].headway_min == 60


def test_calendar_dates_alone_will_do(tmp_path):
    tables = TOWN | {"calendar": None, "calendar_dates": [EXCEPTIONS, "wk,20260311,1"]}
    assert outline_of(read(tmp_path, tables)) == TOWN_OUTLINE


def test_an_exception_swaps_one_service_for_another(tmp_path):
    tables = plus(
        calendar_dates=[EXCEPTIONS, "wk,20260311,2", "fair,20260311,1"],
        trips=["r1,fair,extra,0"],
        stop_times=["extra,08:00:00,08:00:00,A,1", "extra,08:09:00,08:09:00,D,2"],
    )
    assert outline_of(read(tmp_path, tables)) == [("1", "MD", [9], 0.5)]


def test_an_exception_under_another_spelling_of_its_service_is_pointed_out(tmp_path):
    service = read(tmp_path, plus(calendar_dates=[EXCEPTIONS, "WK,20260311,2"]))
    assert outline_of(service) == TOWN_OUTLINE
    assert 'service "WK", which no trip has' in service.warnings[0]


def test_with_no_date_an_ordinary_weekday_is_found(tmp_path):
    fair = [f"fair,202603{day},1" for day in (10, 11, 12, 17)]
    tables = plus(
        calendar_dates=[EXCEPTIONS, "wk,20260318,2", *fair],
        trips=["r1,fair,extra,0"],
        stop_times=["extra,08:00:00,08:00:00,A,1", "extra,08:09:00,08:09:00,D,2"],
    )
    service = read(tmp_path, tables, date=None)
    assert outline_of(service) == TOWN_OUTLINE
    assert service.date.weekday() in (1, 2, 3)


def test_a_feed_that_runs_only_on_sundays_gets_a_sunday(tmp_path):
    sundays = [f"service_id,{DAYS},start_date,end_date", "wk,0,0,0,0,0,0,1,19000101,99991231"]
    assert read(tmp_path, TOWN | {"calendar": sundays}, date=None).date.weekday() == 6


def test_a_frequency_counts_by_its_overlap_and_is_not_rounded(tmp_path):
    rows = [FREQUENCIES, "late,06:00:00,07:25:00,600", "late,08:30:00,12:00:00,1200"]
    assert ("1", "MC", [10], 2) in outline_of(read(tmp_path, plus(frequencies=rows)))


def test_blank_times_are_shared_out_by_distance(tmp_path):
    tables = one_trip("t1,7:00:00,7:00:00,A,1", "t1,,,B,2", "t1,7:12:00,,C,3")
    assert outline_of(read(tmp_path, tables)) == [("1", "MBC", [3, 9], 0.5)]


@pytest.mark.parametrize("arrival", ["24:10:00", "00:10:00"])
def test_a_trip_runs_on_past_midnight(tmp_path, arrival):
    tables = one_trip("t1,23:50:00,23:50:00,A,1", f"t1,{arrival},{arrival},C,2")
    assert outline_of(read(tmp_path, tables, hours="23-1")) == [("1", "MC", [20], 0.5)]


def test_a_time_that_runs_backwards_is_held_and_said(tmp_path):
    service = read(tmp_path, one_trip("t1,7:05,7:05,A,1", "t1,7:04,7:04,B,2", "t1,7:15,7:15,C,3"))
    assert outline_of(service) == [("1", "MBC", [0, 10], 0.5)]
    assert "runs backwards" in service.warnings[0]


@pytest.mark.parametrize("sequence", [2, 3])
def test_a_doubled_last_stop_is_one_call(tmp_path, sequence):
    tables = one_trip("t1,7:00,7:00,A,1", "t1,7:10,7:10,C,2", f"t1,7:10,7:16,C,{sequence}")
    assert outline_of(read(tmp_path, tables)) == [("1", "MC", [10], 0.5)]


def test_rows_in_any_order_follow_their_sequence_numbers(tmp_path):
    tables = one_trip("t1,7:09,7:09,C,100", "t1,7:00,7:00,A,9", "t1,7:04,7:04,B,10")
    assert outline_of(read(tmp_path, tables)) == [("1", "MBC", [4, 5], 0.5)]


def test_pickup_and_drop_off_rules_make_patterns_of_their_own(tmp_path):
    calls = [
        f"{trip},7:0{call},7:0{call},{stop},{call},{rules if stop == 'B' else ','}"
        for trip, rules in (("t1", "1,0"), ("t2", "2,1"))
        for call, stop in enumerate("ABC")
    ]
    header = f"{CALLS},pickup_type,drop_off_type"
    tables = TOWN | {"trips": TOWN["trips"][:3], "stop_times": [header, *calls]}
    patterns = read(tmp_path, tables).network.patterns
    assert {(p.can_board[1], p.can_alight[1]) for p in patterns} == {(False, True), (True, False)}


def test_stations_and_entrances_are_no_stops_but_lend_a_position(tmp_path):
    stops = [
        "stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station",
        "S,Mühle,47.31,8.51,1,",
        "E,Entrance,47.3101,8.51,2,S",
        "N,,,,3,S",
        "A,,,,0,S",
        "B,Bridge,47.31,8.52,,",
        "C,Church,47.31,8.55,0,",
    ]
    service = read(tmp_path, TOWN | {"stops": stops})
    assert outline_of(service) == TOWN_OUTLINE
    assert service.network.stops.points[0].tolist() == [8.51, 47.31]


@pytest.mark.parametrize(
    ("route_type", "vehicle_hr"), [(11, 0.3), (204, 0.3), (715, 0.3), (0, 0), (109, 0), (717, 0)]
)
def test_only_buses_count_in_the_vehicle_hours(tmp_path, route_type, vehicle_hr):
    service = read(tmp_path, TOWN | {"routes": [TOWN["routes"][0], f"r1,1,,{route_type}"]})
    assert (service.departures, service.vehicle_hr) == (3, pytest.approx(vehicle_hr))


def test_directions_are_found_where_the_feed_gives_none(tmp_path):
    trips = [row.rsplit(",", 1)[0] for row in TOWN["trips"]]
    (route,) = read(tmp_path, TOWN | {"trips": trips}).network.routes
    assert [route.departures_per_hr(direction) for direction in (0, 1)] == [1, 0.5]


def test_each_route_keeps_its_own_agency(tmp_path):
    tables = plus(agency=["U,Valley coaches,https://example.org,Europe/Zurich"]) | {
        "routes": ["route_id,agency_id,route_long_name,route_type", "r1,U,Riverside,3"]
    }
    (route,) = read(tmp_path, tables).network.routes
    assert (route.name, route.agency) == ("Riverside", "Valley coaches")


def with_shape(calls, points):
    shapes = [f"s,{lat},{lon},{number}" for number, (lon, lat) in enumerate(points)]
    return one_trip(*calls) | {
        "trips": ["route_id,service_id,trip_id,shape_id", "r1,wk,t1,s"],
        "shapes": ["shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence", *reversed(shapes)],
    }


def test_a_loop_is_fitted_to_the_pass_of_its_shape_that_it_is_on(tmp_path):
    calls = [f"t1,7:0{n},7:0{n},{stop},{n}" for n, stop in enumerate("ABCBA")]
    out_and_back = [(8.505, 47.31), (8.55, 47.31), (8.51, 47.3101)]
    (pattern,) = read(tmp_path, with_shape(calls, out_and_back)).network.patterns
    assert pattern.hop_km == pytest.approx(0.7562 * np.array([1, 3, 3, 1]), rel=2e-3)


def test_a_shape_that_misses_the_stops_is_set_aside_and_said(tmp_path):
    calls = ["t1,7:00,7:00,A,1", "t1,7:09,7:09,B,2"]
    service = read(tmp_path, with_shape(calls, [(9, 47), (9.1, 47)]))
    assert service.network.patterns[0].length_km == pytest.approx(0.7562, rel=1e-3)
    assert "shape misses the stops" in service.warnings[0]


@pytest.mark.parametrize(("apart_min", "is_timed"), [(0, True), (15, False)])
def test_buses_that_meet_at_a_hub_are_pointed_out(tmp_path, apart_min, is_timed):
    calls = [
        f"t{n},{hour}:{apart_min * n:02d},,{stop},{hour}"
        for n in range(3)
        for hour, stop in ((7, "A"), (8, "BCD"[n]))
    ]
    tables = TOWN | {
        "routes": ["route_id,route_type", *(f"r{n},3" for n in range(3))],
        "trips": ["route_id,service_id,trip_id", *(f"r{n},wk,t{n}" for n in range(3))],
        "stop_times": [CALLS, *calls],
    }
    warnings = read(tmp_path, tables, date=datetime.date(2026, 3, 2)).warnings
    assert any("overstates the waits" in text for text in warnings) == is_timed
