"""A feed at its edges: the ends of its calendar and of its day, and other feeds beside it."""

import datetime

import pytest

from demand.errors import InputError
from tests.transit.gtfs.feeds import (
    DAYS,
    TOWN,
    TOWN_OUTLINE,
    WEDNESDAY,
    feeds_of,
    outline_of,
    plus,
    read,
)
from tests.transit.gtfs.test_service import FREQUENCIES, with_shape
from transit.gtfs.service import service_of
from transit.hours import Hours


def in_season(first, last):
    season = f"wk,1,1,1,1,1,0,0,{first},{last}"
    return TOWN | {"calendar": [f"service_id,{DAYS},start_date,end_date", season]}


def read_together(folder, feeds, date=WEDNESDAY):
    return service_of(feeds_of(folder, *feeds), date, Hours.parse("7-9"))


def test_a_service_runs_on_its_first_and_last_days_and_not_beyond(tmp_path):
    tables = in_season(20260310, 20260312)
    for day in (10, 12):
        service = read(tmp_path, tables, date=datetime.date(2026, 3, day))
        assert outline_of(service) == TOWN_OUTLINE
    for day in (9, 13):
        with pytest.raises(InputError, match="has no service on"):
            read(tmp_path, tables, date=datetime.date(2026, 3, day))


def test_a_frequency_may_end_after_midnight_by_the_clock(tmp_path):
    tables = plus(frequencies=[FREQUENCIES, "late,23:00:00,01:00:00,1800"])
    assert outline_of(read(tmp_path, tables, hours="23-25")) == [("1", "MC", [10], 2)]


def test_a_shape_that_is_drawn_the_other_way_is_turned_round(tmp_path):
    calls = [f"t1,7:0{n},7:0{n},{stop},{n}" for n, stop in enumerate("ADC")]
    church_to_mill = [(8.55, 47.31), (8.55, 47.34), (8.51, 47.34), (8.51, 47.31)]
    service = read(tmp_path, with_shape(calls, church_to_mill))
    assert service.warnings == []
    assert service.network.patterns[0].length_km == pytest.approx(2 * 3.335 + 3.02, rel=0.01)


def test_the_ordinary_day_of_several_feeds_is_one_when_all_of_them_run(tmp_path):
    # So small beside the other that a day without it still looks like a full one.
    brief = in_season(20260324, 20260324) | {"trips": TOWN["trips"][:2]}
    brief["stop_times"] = TOWN["stop_times"][:4]
    assert read_together(tmp_path, [TOWN, brief], date=None).date == datetime.date(2026, 3, 24)
