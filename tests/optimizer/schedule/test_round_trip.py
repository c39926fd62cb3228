"""Today's export is today's timetable."""

import datetime
import io
import json
from dataclasses import replace

import gtfs_guru
import numpy as np
import pytest

from optimizer.problem.city import City
from reports.exports import export
from tests.optimizer.lines.search.towns import feeds_of
from tests.optimizer.schedule.town import notice, planned, served
from tests.support.cities import MADISON
from tests.support.solving import solved
from tests.support.street_cities import LOGAN
from tests.support.timetables import Feed, seconds
from tests.transit.gtfs.feeds import CALLS, TOWN, WEDNESDAY, files_of, read, zipped
from transit.gtfs.feed import from_bytes, to_bytes
from transit.gtfs.timetables import feed_day

RICH = TOWN | {
    "agency": [
        "agency_id,agency_name,agency_url,agency_timezone,agency_lang,agency_phone",
        "T,Town buses,https://buses.example.org,Europe/Zurich,de,555 0100",
    ],
    "feed_info": [
        "feed_publisher_name,feed_publisher_url,feed_lang",
        "Town,https://example.org,de",
    ],
    "stops": [
        "stop_id,stop_name,stop_lat,stop_lon,stop_code,wheelchair_boarding,location_type,parent_station",
        "A,Mühle,47.31,8.51,101,1,0,S",
        "B,Bridge,47.31,8.52,102,2,,",
        "C,Church,47.31,8.55,,,,",
        "S,Mühle station,47.3101,8.51,,,1,",
    ],
    "trips": [
        "route_id,service_id,trip_id,direction_id,block_id,wheelchair_accessible,trip_headsign",
        "r1,wk,t1,0,b7,1,Church",
        "r1,wk,t3,1,b7,2,Mühle",
    ],
    "stop_times": [
        f"{CALLS},pickup_type,drop_off_type,timepoint,stop_headsign",
        "t1,07:00:00,07:00:00,A,1,0,1,1,",
        "t1,07:03:00,07:05:00,B,2,2,3,0,Church only",
        "t1,07:10:00,07:10:00,C,3,1,0,1,",
        "t3,07:10:30,07:10:30,C,1,0,0,1,",
        "t3,07:22:00,07:22:00,A,2,0,0,1,",
    ],
    "transfers": ["from_stop_id,to_stop_id,transfer_type,min_transfer_time", "A,B,2,240"],
}
RIDERS = [((0.75, -10), (3.8, -10), 20)]


def test_every_field_comes_back():
    data = zipped(files_of(RICH))
    result, feed = planned(served([data], RIDERS, "today"))
    original = Feed(data)
    for table in ("agency", "routes", "stops", "trips", "stop_times", "transfers"):
        assert len(feed.tables[table]) == len(original.tables[table])
        for row, before in zip(feed.tables[table], original.tables[table], strict=True):
            for column, text in before.items():
                if column in ("stop_lat", "stop_lon"):
                    assert float(row[column]) == float(text)
                elif column != "service_id":
                    assert row[column] == text, (table, column)
    assert feed.tables["feed_info"][0]["feed_lang"] == "de"
    assert (result.today.fleet, notice(result, "blocks_made")) == (1, None)


def test_todays_layover_holds_where_it_is_under_a_tenth():
    problem = served([zipped(files_of(RICH))], RIDERS)
    assert problem.block_rules.layover_share == pytest.approx(30 / 600)


def test_the_released_form_is_still_to_be_had():
    _, feed = planned(
        served([zipped(files_of(RICH))], RIDERS, "today", timetable={"export": "frequencies"})
    )
    assert len(feed.tables["frequencies"]) == 2


def with_frequencies(*rows):
    return TOWN | {"frequencies": ["trip_id,start_time,end_time,headway_secs,exact_times", *rows]}


@pytest.mark.parametrize(
    ("row", "departures"),
    [
        ("t3,07:00:00,07:10:00,1800,0", 1),
        ("t3,06:50:00,07:55:00,1800,1", 2),
        ("t3,07:00:00,07:45:00,1800,0", 1.5),
    ],
)
def test_exact_and_short_rows_of_frequencies_count_whole_trips(tmp_path, row, departures):
    assert read(tmp_path, with_frequencies(row)).departures == 2 + departures


def test_a_row_of_frequencies_leaves_at_its_start_and_then_every_headway():
    feeds = feeds_of(zipped(files_of(with_frequencies("t3,07:00:00,08:00:00,1200,0"))))
    trips = feed_day(feeds, WEDNESDAY).timetable.trips
    assert [trip.start_s / 60 for trip in trips if trip.id.startswith("t3")] == [420, 440, 460]


@pytest.mark.parametrize(
    ("block", "why"), [("r1", "overlapping"), ("{}", "one_per_trip"), ("", "none")]
)
def test_blocks_that_cannot_be_buses_are_set_aside(block, why):
    trips = [f"r1,wk,t{n},0,{block.format(n)}" for n in range(12)]
    calls = [
        f"t{n},0{7 + c}:{5 * n:02d}:00,0{7 + c}:{5 * n:02d}:00,{s},{c}"
        for n in range(12)
        for c, s in enumerate("AC")
    ]
    tables = TOWN | {
        "trips": [f"{TOWN['trips'][0]},block_id", *trips],
        "stop_times": [CALLS, *calls],
    }
    day = feed_day(feeds_of(zipped(files_of(tables))), WEDNESDAY)
    assert (list(day.blocks_lacking.values()), day.timetable.blocks) == ([why], {})


def as_first_format(feeds):
    """As an earlier release stored them."""
    arrays = dict(np.load(io.BytesIO(to_bytes(feeds))))
    document = json.loads(arrays["text"].tobytes()) | {"format_version": 1}
    arrays = {k: v for k, v in arrays.items() if ".calls." not in k and "is_exact" not in k}
    arrays["text"] = np.frombuffer(json.dumps(document).encode(), np.uint8)
    np.savez(stored := io.BytesIO(), **arrays)
    return stored.getvalue()


def test_a_feed_of_the_first_stored_format_still_gives_a_timetable_and_says_what_it_lacks():
    problem = served([zipped(files_of(RICH))], RIDERS, "today")
    result, feed = planned(
        replace(problem, city=City(from_bytes(as_first_format(problem.city.feeds))))
    )
    assert [trip.start_s for trip in feed.on()] == [seconds("07:00:00"), seconds("07:10:30")]
    assert "was stored without its blocks" in notice(result, "feed_not_whole")


def timetable_of(feed, day):
    def calls(trip):
        timed = (call for call in trip.calls if call["departure_time"])
        return {(call["stop_id"], seconds(call["departure_time"])) for call in timed}

    return {
        t.row["trip_id"]: (t.row["route_id"], t.row["block_id"], len(t.calls), calls(t))
        for t in feed.on(day)
    }


@pytest.mark.parametrize(
    ("sample", "buses"), [(LOGAN, 21), (MADISON, 130)], ids=["Logan", "Madison"]
)
def test_a_real_feed_comes_back_with_every_trip_and_no_error(sample_data, tmp_path, sample, buses):
    problem = sample.problem(sample_data, network={"method": "today"}, limits={"max_fleet": buses})
    result, path = solved(problem), sample_data / sample.feeds[0]
    assert (result.built.fleet, result.today.timetable.blocks, result.built.problems) == (
        buses,
        buses,
        [],
    )
    data = (
        zipped({f.name: f.read_bytes() for f in path.iterdir()})
        if path.is_dir()
        else path.read_bytes()
    )
    (exported := tmp_path / "gtfs.zip").write_bytes(export("gtfs.zip", result, problem.scenario))
    original, feed = Feed(data), Feed(exported.read_bytes())
    wednesday = datetime.date.fromisoformat(sample.date)
    for days_later, name in ((0, "wednesday"), (3, "saturday"), (4, "sunday")):
        before = timetable_of(original, wednesday + datetime.timedelta(days_later))
        after = timetable_of(feed, name)
        assert after.keys() == before.keys()
        for trip_id, (*same, timed_calls) in before.items():
            assert list(after[trip_id][:3]) == same
            assert timed_calls <= after[trip_id][3]
    assert [found.code for found in gtfs_guru.validate(str(exported)).errors()] == []
