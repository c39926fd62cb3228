"""A feed that makes no physical sense is repaired where it has one reading, and else named."""

import datetime

import pytest

from tests.support.tiers import slow_cases
from tests.transit.gtfs.feeds import CALLS, DAYS, TOWN, WEDNESDAY, feeds_of
from transit.gtfs.feed import from_bytes, to_bytes
from transit.gtfs.report import feed_report
from transit.gtfs.service import service_of
from transit.gtfs.timetables import feed_day
from transit.hours import WHOLE_DAY

# Six stops in a row, 756 m and two minutes apart.
POSITIONS = [f"47.31,8.5{stop}" for stop in range(6)]
TIMES = ["17:00", "17:02", "17:04", "17:06", "17:08", "17:10"]
LINE_KM = 5 * 0.7562
FREQUENCIES = "trip_id,start_time,end_time,headway_secs"


def line(times=TIMES, moved=None, shape=None):
    positions = dict(enumerate(POSITIONS)) | (moved or {})
    points = [f"s,{point},{number}" for number, point in enumerate(shape or ())]
    return TOWN | {
        "stops": [TOWN["stops"][0], *(f"s{n},Mill {n},{at}" for n, at in positions.items())],
        "trips": ["route_id,service_id,trip_id,shape_id,block_id", "r1,wk,t1,s,"],
        "stop_times": [CALLS, *calls("t1", times)],
        "shapes": ["shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence", *points],
    }


def calls(trip, times=TIMES):
    return [f"{trip},{time},{time},s{stop},{stop}" for stop, time in enumerate(times)]


def more(tables, **rows):
    return tables | {table: [*tables.get(table, []), *added] for table, added in rows.items()}


def read(folder, tables):
    """The findings by their codes, and the service, of the feed as it is stored."""
    feeds = from_bytes(to_bytes(feeds_of(folder, tables)))
    findings = {finding.code: finding for finding in feeds[0].findings}
    return findings, service_of(feeds, WEDNESDAY, WHOLE_DAY)


def test_a_sound_feed_has_no_finding(tmp_path):
    findings, service = read(tmp_path, line(shape=POSITIONS))
    assert (findings, service.warnings) == ({}, [])


@pytest.mark.parametrize(
    ("moved", "hops"),
    [
        ({2: "47.31,85.2"}, 5),
        ({2: "48.31,8.52"}, 5),
        ({2: "47.61,8.52"}, 5),
        ({1: "7.31,8.51"}, 5),
        ({2: "47.31,18.52", 3: "47.31,18.53"}, 5),
        ({1: "47.31,18.51", 3: "57.31,8.53"}, 5),
        ({0: "47.31,-8.5"}, 5),
        ({5: "8.55,47.31"}, 5),
        ({0: "47.31,9.5"}, 4),
        ({5: "4.731,8.55"}, 4),
    ],
)
@pytest.mark.parametrize("times", [TIMES, *slow_cases(["17:00", "", "", "", "", "17:10"])])
def test_a_mistyped_stop_is_named_and_put_back(tmp_path, moved, hops, times):
    findings, service = read(tmp_path, line(times, moved))
    (pattern,) = service.network.patterns
    assert pattern.length_km == pytest.approx(LINE_KM * hops / 5, rel=1e-3)
    assert pattern.hop_min.max() < 2.6
    (finding,) = findings.values()
    assert (finding.code, finding.is_repaired) == ("stray_stops", True)
    assert {place.label for place in finding.places} == {f"Stop Mill {n} (s{n})" for n in moved}
    assert all(f"Mill {stop}" in service.warnings[0] for stop in moved)


@pytest.mark.parametrize(
    ("tables", "code"),
    [
        (line(moved={2: "47.36,8.52"}), "far_stops"),
        (line(["17:00", "", "", "", "", "18:00"], moved={2: "47.41,8.52"}), "far_stops"),
        (line(moved={2: "47.32,8.52"}, shape=POSITIONS), "stops_off_shape"),
    ],
)
def test_a_stop_that_may_be_wrong_is_named_and_left(tmp_path, tables, code):
    findings, service = read(tmp_path, tables)
    assert list(findings) == [code]
    assert '"Mill 2 (s2)"' in service.warnings[0]
    assert findings[code].places[0].points == [service.network.stops.points[2].tolist()]
    assert service.network.stops.points[2, 1] > 47.31


@pytest.mark.parametrize(
    "tables",
    [
        line(["17:00", "17:02", "17:20", "17:38", "17:40", "17:42"], {2: "47.41,8.52"}),
        line([*TIMES[:5], "20:00"], {5: "47.31,11"}),
        line(["17:00", "17:00", "17:01", "17:01", "17:02", "17:03"]),
    ],
    ids=["a village off the road", "a coach to another city", "times to the minute"],
)
def test_what_a_bus_can_drive_is_no_finding(tmp_path, tables):
    assert read(tmp_path, tables)[0] == {}


@pytest.mark.parametrize(
    ("times", "code", "words"),
    [
        (["17:00"] * 6, "no_time", '3.78 km from "Mill 0" to "Mill 5" in no time'),
        (["17:00", *["17:02"] * 5], "no_time", 'from "Mill 1" to "Mill 5" in no time'),
        ([f"17:00:0{second}" for second in range(6)], "too_fast", "km/h"),
        ([*TIMES[:5], "19:10"], "too_slow", 'from "Mill 4" to "Mill 5" in 122 min'),
        (["07:00", *TIMES[1:]], "too_slow", 'from "Mill 0" to "Mill 1"'),
    ],
)
def test_impossible_speeds_name_the_route_and_the_stops(tmp_path, times, code, words):
    findings, service = read(tmp_path, line(times))
    assert list(findings) == [code]
    assert 'Trip "t1" of route "1"' in service.warnings[0]
    assert words in service.warnings[0]
    assert len(findings[code].places[0].points) > 1


def test_a_far_stop_that_another_route_serves_is_not_moved(tmp_path):
    tables = more(
        line(moved={2: "47.81,8.52"}),
        stops=["v,Village,47.81,8.53"],
        routes=["r2,2,Village,3"],
        trips=["r2,wk,t2,,"],
        stop_times=["t2,8:00,8:00,s2,1", "t2,8:03,8:03,v,2"],
    )
    findings, service = read(tmp_path, tables)
    assert list(findings) == ["too_fast", "far_stops"]
    assert service.network.routes[1].patterns[0].length_km == pytest.approx(0.749, rel=1e-2)


def test_a_train_may_be_faster_than_a_bus(tmp_path):
    tables = line([*TIMES[:5], "17:12"], {5: "47.31,8.75"})
    assert list(read(tmp_path, tables)[0]) == ["too_fast"]
    assert read(tmp_path, tables | {"routes": [TOWN["routes"][0], "r1,1,,2"]})[0] == {}


@pytest.mark.parametrize(
    ("times", "codes"),
    [
        (["17:00", "00:00:00", "17:04", "0:00:00", "00:00", "17:10"], ["zero_times"]),
        (["07:00", "00:00:00", "00:00:00", "00:00:00", "00:00:00", "07:10"], ["zero_times"]),
        (["23:56", "00:00:00", "00:00:00", "24:02", "00:00:00", "24:06"], ["zero_times"]),
        (["17:00", "17:02", "19:04", "17:06", "17:08", "17:10"], ["mistyped_times"]),
        (["17:00", "17:02", "01:04", "17:06", "17:08", "17:10"], ["mistyped_times"]),
        (["17:00", "NULL", "--:--:--", "N/A", "", "17:10"], []),
        (["23:56", "23:58", "00:00", "00:02", "00:04", "00:06"], []),
        (["00:00", "00:02", "00:04", "00:06", "00:08", "00:10"], []),
        (["23:50", "23:52", "23:54", "23:56", "23:58", "00:00"], []),
    ],
)
def test_a_time_that_cannot_be_true_is_estimated(tmp_path, times, codes):
    findings, service = read(tmp_path, line(times))
    assert service.network.patterns[0].hop_min == pytest.approx([2] * 5, abs=0.01)
    assert (list(findings), len(service.warnings)) == (codes, len(codes))


def test_a_zero_in_one_column_takes_the_other_columns_time(tmp_path):
    rows = [f"t1,00:00:00,{time},s{stop},{stop}" for stop, time in enumerate(TIMES[:5])]
    tables = line() | {"stop_times": [CALLS, *rows, "t1,17:10,00:00:00,s5,5"]}
    assert read(tmp_path, tables)[1].network.patterns[0].hop_min.tolist() == [2] * 5


@pytest.mark.parametrize("times", [["00:00", *TIMES[1:]], [*TIMES[:5], "00:00"], ["00:00"] * 6])
def test_a_trip_with_a_zero_for_the_time_at_its_end_is_skipped(tmp_path, times):
    tables = more(line(), trips=["r1,wk,t2,,"], stop_times=calls("t2", times))
    _, service = read(tmp_path, tables)
    assert service.departures == 1
    assert "no time at one end, or none were skipped: 1 in all" in service.warnings[0]


@pytest.mark.parametrize("shape", [POSITIONS[::-1], [POSITIONS[5], POSITIONS[0]]])
@pytest.mark.parametrize("stops", [2, *slow_cases(3, 6)])
def test_a_shape_that_is_drawn_backwards_gives_the_same_length(tmp_path, shape, stops):
    tables = line(TIMES[:stops], shape=shape)
    findings, service = read(tmp_path, tables)
    (trip,) = feed_day(feeds_of(tmp_path, tables), WEDNESDAY).timetable.trips
    lengths_km = [service.network.patterns[0].length_km, trip.course.length_km]
    assert lengths_km == pytest.approx([LINE_KM * (stops - 1) / 5] * 2, rel=1e-3)
    assert (list(findings), service.warnings) == (["turned_shapes"], [])


def test_a_shape_that_runs_back_along_itself_keeps_its_length(tmp_path):
    shape = [POSITIONS[0], POSITIONS[5], POSITIONS[4], POSITIONS[5]]
    tables = line(shape=shape)
    rows = zip(["07:00:00", "07:10:00", "07:13:00", "07:16:00"], [0, 5, 4, 5], strict=True)
    tables["stop_times"] = [CALLS, *(f"t1,{t},{t},s{stop},{n}" for n, (t, stop) in enumerate(rows))]
    _, service = read(tmp_path, tables)
    assert service.network.patterns[0].length_km == pytest.approx(1.4 * LINE_KM, rel=1e-3)


def test_a_shape_with_a_mistyped_point_is_set_aside(tmp_path):
    shape = [*POSITIONS[:3], "47.31,85.25", *POSITIONS[3:]]
    findings, service = read(tmp_path, line(shape=shape))
    assert service.network.patterns[0].length_km == pytest.approx(LINE_KM, rel=1e-3)
    assert list(findings) == ["tangled_shapes"]
    assert 'Shape "s"' in service.warnings[0]


def twice(trip, **rows):
    tables = line() | {"trips": [*line()["trips"][:1], "r1,wk,t1,,b1", trip]}
    return more(tables, stop_times=calls("t2"), **rows)


SPRING = "spring,1,1,1,1,1,0,0,20260309,20260529"


@pytest.mark.parametrize(
    "tables",
    [
        twice("r1,spring,t2,,b2", calendar=[SPRING]),
        twice("r2,spring,t2,,", calendar=[SPRING], routes=["r2,1,Riverside,3"]),
        twice("r1,x,t2,,", calendar_dates=["service_id,date,exception_type", "x,20260311,1"]),
        twice("r1,wk,t2,,b1"),
        twice("r1,wk,t2,,", frequencies=[FREQUENCIES, "t1,7:00,9:00,600", "t2,7:00,9:00,600"]),
        more(line(), frequencies=[FREQUENCIES, "t1,7:00,9:00,600", "t1,8:00,10:00,600"]),
    ],
)
def test_doubled_trips_are_named(tmp_path, tables):
    findings, service = read(tmp_path, tables)
    assert service.warnings == [findings["doubled_trips"].text]
    assert 'of route "1"' in service.warnings[0]


def test_trips_that_are_doubled_on_other_days_are_reported_but_are_no_warning(tmp_path):
    late = SPRING.replace("20260309", "20260323")
    findings, service = read(tmp_path, twice("r1,spring,t2,,", calendar=[late]))
    assert "on 5 days from 2026-03-23 to 2026-03-27" in findings["doubled_trips"].text
    assert service.warnings == []


@pytest.mark.parametrize(
    "tables",
    [
        twice("r1,wk,t2,,b2"),
        twice("r1,sat,t2,,", calendar=["sat,0,0,0,0,0,1,0,20260302,20260327"]),
        twice("r2,wk,t2,,", routes=["r2,2,Hill,3"]),
    ],
    ids=["a second bus", "on Saturdays", "on another route"],
)
def test_like_trips_that_are_meant_are_no_finding(tmp_path, tables):
    assert read(tmp_path, tables)[0] == {}


def test_a_headway_in_minutes_is_named(tmp_path):
    findings, _ = read(tmp_path, more(line(), frequencies=[FREQUENCIES, "t1,7:00,9:00,15"]))
    assert "down to 15 s" in findings["short_headways"].text


def with_rules(tables, *rows):
    listed = [f"{row},0,0" for row in tables["stop_times"][1:]]
    return tables | {"stop_times": [f"{CALLS},pickup_type,drop_off_type", *listed, *rows]}


@pytest.mark.parametrize("rules", ["1,1", "1,0"])
def test_a_deadhead_takes_a_bus_but_is_no_departure(tmp_path, rules):
    tables = more(line(), stops=["g,Garage,47.3,8.5"], trips=["r1,wk,out,,"])
    tables = with_rules(tables, f"out,16:50,16:50,g,1,{rules}", f"out,16:55,16:55,s0,2,{rules}")
    findings, service = read(tmp_path, tables)
    assert (service.departures, len(service.network.stops)) == (1, 6)
    assert (list(findings), service.warnings) == (["deadheads"], [])
    trips = feed_day(feeds_of(tmp_path, tables), WEDNESDAY).timetable.trips
    assert [trip.course.is_deadhead for trip in trips] == [True, False]


def test_a_depot_at_the_end_of_a_trip_is_not_counted_as_a_stop(tmp_path):
    tables = with_rules(more(line(), stops=["g,Garage,47.3,8.55"]), "t1,17:15,17:15,g,9,1,1")
    feeds = feeds_of(tmp_path, tables)
    report = feed_report(feeds, service_of(feeds, WEDNESDAY, WHOLE_DAY))
    assert (report["departures"], report["stops"]) == (1, 6)


@pytest.mark.parametrize(
    ("columns", "stop", "cells"),
    [
        ("location_id,start_pickup_drop_off_window", "", "zone,8:00:00"),
        ("location_group_id,start_pickup_drop_off_window", "", "group,8:00:00"),
        ("location_id,start_pickup_drop_off_window", "s1", ",8:00:00"),
        ("start_pickup_dropoff_window,end_pickup_dropoff_window", "zone", "8:00:00,9:00:00"),
    ],
)
def test_service_on_demand_is_called_that_and_its_fixed_calls_are_kept(
    tmp_path, columns, stop, cells
):
    flexible = [f"{trip},,,{stop},{n},{cells}" for trip, n in (("dial", 1), ("dial", 2), ("t1", 9))]
    tables = more(line(), trips=["r1,wk,dial,,"])
    tables["stop_times"] = [f"{CALLS},{columns}", *calls("t1"), *flexible]
    findings, service = read(tmp_path, tables)
    assert service.network.patterns[0].hop_min.tolist() == [2] * 5
    assert "run on demand (GTFS-Flex) and have no timetable were skipped: 1" in service.warnings[0]
    assert list(findings) == ["on_demand_calls"]


def in_zone(zone, tables=None, *others):
    agencies = [f"T{n},Buses {n},https://example.org,{z}" for n, z in enumerate([zone, *others])]
    return (tables or line()) | {"agency": [TOWN["agency"][0], *agencies]}


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (in_zone("America/Chicago"), '6 hours from its time zone, "America/Chicago"'),
        (in_zone("Central Time"), "no time zone like"),
        (in_zone("Europe/Zurich", None, "Europe/London"), "where GTFS allows one"),
        (
            in_zone("UTC")
            | {
                "stops": [
                    f"{TOWN['stops'][0]},stop_timezone",
                    *(f"{row},Europe/Zurich" for row in line()["stops"][1:]),
                ]
            },
            'most of its stops are in "Europe/Zurich"',
        ),
    ],
)
def test_a_time_zone_that_is_not_the_stops_is_named(tmp_path, tables, words):
    (warning,) = read(tmp_path, tables)[1].warnings
    assert words in warning


@pytest.mark.parametrize(
    ("zone", "hour", "date", "start_hr"),
    [
        ("UTC", 17, WEDNESDAY, 18),
        ("UTC", 17, datetime.date(2026, 4, 8), 19),
        ("Europe/Berlin", 17, WEDNESDAY, 17),
        ("Europe/Helsinki", 17, WEDNESDAY, 16),
        # Thursday's first trip leaves on Wednesday night, and Tuesday's last on Wednesday morning.
        ("Europe/Helsinki", 0, WEDNESDAY, 23),
        ("UTC", 29, WEDNESDAY, 6),
    ],
)
def test_a_feed_in_another_time_zone_is_put_on_the_local_clock(
    tmp_path, zone, hour, date, start_hr
):
    def season(days):
        return {
            "calendar": [f"service_id,{DAYS},start_date,end_date", f"wk,{days},20260101,20270101"]
        }

    days = {0: "0,0,0,1,0,0,0", 29: "0,1,0,0,0,0,0"}.get(hour, "0,0,1,0,0,0,0")
    coach = in_zone(zone, line([f"{hour}{time[2:]}" for time in TIMES])) | season(days)
    coach["routes"] = [TOWN["routes"][0], "r1,Coach,,3"]
    feeds = feeds_of(tmp_path, coach, TOWN | season("1,1,1,1,1,0,0"))
    service = service_of(feeds, date, WHOLE_DAY)
    assert (service.departures, service.time_zone) == (5, "Europe/Zurich")
    assert any("time zone" in text for text in service.warnings) == (start_hr != hour)
    trips = feed_day(feeds, date).timetable.trips
    assert [trip.start_s / 3600 for trip in trips if trip.route.name == "Coach"] == [start_hr]
