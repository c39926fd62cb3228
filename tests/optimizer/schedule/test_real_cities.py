"""What a redesign claims, worked out again from its export alone."""

import datetime
from collections import Counter

import gtfs_guru
import numpy as np
import pytest

from demand.readers.reading import File
from reports.exports import export
from tests.optimizer.lines.search.towns import feeds_of
from tests.support.drawing_routes import drawn_through_stops
from tests.support.plans import saving_from_export
from tests.support.solving import solved
from tests.support.street_cities import CITIES, LOGAN
from tests.support.timetables import Feed
from transit.gtfs.reading import read_feeds
from transit.gtfs.service import service_of
from transit.hours import Hours


def test_logans_own_21_buses_are_enough_and_its_pulse_is_found(sample_data):
    result = solved(
        LOGAN.problem(sample_data, network={"method": "retime"}, limits={"max_fleet": 21})
    )
    assert (result.status, result.built.problems) == ("feasible", [])
    assert (
        min(result.against_today.saving_percent, result.against_today.saving_planned_percent) >= 0
    )
    assert [(hub.every_min, hub.at_min) for hub in result.feed.hubs] == [(30, 0)]


@pytest.mark.slow
def test_logans_redesign_runs_on_todays_buses_and_its_saving_holds(sample_data, tmp_path):
    problem = CITIES["Logan"].problem(sample_data, "redesign", effort=0.2, locked_routes=["2"])
    result = solved(problem.turned(), with_prices=False)
    (path := tmp_path / "gtfs.zip").write_bytes(
        data := export("gtfs.zip", result, problem.scenario)
    )
    feed, against = Feed(data), result.against_today
    assert result.built.problems == []
    assert feed.most_buses(7, 9) == result.built.fleet <= 21
    assert result.built.timetable.bus_hr <= result.today.timetable.bus_hr
    assert against.saving_percent > 5
    assert against.sources.quicker_percent <= 10
    assert saving_from_export(problem, feeds_of(data)) == pytest.approx(
        against.saving_percent, abs=0.1
    )

    todays = {trip.id: trip for trip in problem.todays_week.day("weekdays").timetable.trips}
    locked = {t.id: t.start_s for t in todays.values() if t.route.name == "2"}
    assert locked.items() <= {t.row["trip_id"]: t.start_s for t in feed.on()}.items()
    assert feed.impossible_joins(layover_share=0.1, but=todays) == []
    assert [found.code for found in gtfs_guru.validate(str(path)).errors()] == []
    assert max(Counter(stop.name for stop in result.schedule.stops if stop.is_new).values()) <= 4


@pytest.mark.slow
def test_madisons_later_lines_drawn_through_their_stops_have_their_real_length_and_pace(
    sample_data,
):
    feeds = read_feeds([File.at(sample_data / "madison/mmt_gtfs_2023.zip")])
    network = service_of(feeds, datetime.date(2023, 10, 17), Hours.parse("7-9")).network
    lettered = network.with_routes(route for route in network.routes if route.name.isalpha())
    drawn, _ = drawn_through_stops(CITIES["Madison"].problem(sample_data, "edited"), lettered)
    assert len(drawn) >= 10
    assert abs(np.median([line.longer_share for line in drawn])) <= 0.05
    assert np.median([line.quicker_share for line in drawn]) <= 0.04
