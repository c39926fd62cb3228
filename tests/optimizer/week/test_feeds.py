"""A week's bus-hours, as a GTFS library that is not ours counts them."""

import datetime

import gtfs_guru
import gtfs_kit
import pytest

from reports.exports import export
from tests.optimizer.week.town import town
from tests.support.cities import MADISON
from tests.support.solving import solved
from transit.periods import DAYS


def driving_hr(path, monday, periods):
    """Of the trips that start in the periods, on each day of the week that begins on `monday`."""
    feed = gtfs_kit.read_feed(path, dist_units="km")
    if feed.frequencies is not None:
        feed = feed.expand_frequencies()
    times = feed.stop_times.dropna(subset="departure_time").sort_values(
        ["trip_id", "stop_sequence"]
    )
    by_trip = times.groupby("trip_id")
    start_s = by_trip.departure_time.first().map(gtfs_kit.timestr_to_seconds)
    duration_s = by_trip.arrival_time.last().map(gtfs_kit.timestr_to_seconds) - start_s

    total_s = 0
    for period in periods:
        first_s, last_s = period.period.hours.in_seconds
        for day in DAYS[period.days]:
            trips = feed.get_trips(f"{monday + datetime.timedelta(day):%Y%m%d}").trip_id
            total_s += duration_s[trips][start_s[trips].between(first_s, last_s, "left")].sum()
    return total_s / 3600


@pytest.mark.parametrize("method", ["retime", pytest.param("redesign", marks=pytest.mark.slow)])
def test_an_exported_week_has_our_bus_hours_and_no_errors(tmp_path, method):
    timetable = {"start_date": "2027-03-01", "headways_min": [5, 6, 10, 12, 15, 20, 30, 60]}
    problem = town(method, timetable=timetable)
    result = solved(problem)
    (path := tmp_path / "gtfs.zip").write_bytes(export("gtfs.zip", result, problem.scenario))
    counted_hr = driving_hr(path, datetime.date(2027, 3, 8), problem.scenario.periods)
    assert counted_hr == pytest.approx(result.week.vehicle_hr_per_week, rel=1e-3)
    assert [notice.code for notice in gtfs_guru.validate(str(path)).errors()] == []


def test_madisons_week_has_the_bus_hours_of_its_own_feed_and_of_its_export(sample_data, tmp_path):
    sections = {"network": {"method": "today"}, "timetable": {"start_date": "2027-03-01"}}
    problem = MADISON.problem(sample_data, periods="ordinary-week", **sections)
    result, periods = solved(problem), problem.scenario.periods
    published_hr = driving_hr(sample_data / MADISON.feeds[0], datetime.date(2014, 10, 13), periods)
    assert result.week.vehicle_hr_per_week == pytest.approx(published_hr, rel=1e-3)

    (path := tmp_path / "gtfs.zip").write_bytes(export("gtfs.zip", result, problem.scenario))
    exported_hr = driving_hr(path, datetime.date(2027, 3, 8), periods)
    assert exported_hr == pytest.approx(result.week.vehicle_hr_per_week, rel=1e-3)
