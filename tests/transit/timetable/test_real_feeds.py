"""Figures for three real feeds, which were worked out with no code of ours."""

import datetime
import json
from dataclasses import replace

import pytest

from demand.readers.options import ReadOptions
from demand.readers.reading import File, read_demand
from transit.gtfs.reading import read_feeds
from transit.gtfs.timetables import feed_day
from transit.hours import Hours
from transit.market import market_of
from transit.riding.rules import RidingRules
from transit.timetable.blocks import BlockRules, with_blocks
from transit.timetable.bus_use import BusDay
from transit.timetable.deadheads import Deadheads
from transit.timetable.router import Router

PEAK = Hours.parse("7-9")


@pytest.mark.parametrize("name", ["madison", "logan", "madison-2023"])
def test_a_feeds_minutes_and_buses_are_those_of_the_reference(sample_data, name):
    expected = json.loads((sample_data / "expected-timetables.json").read_text())[name]
    feeds = read_feeds([File.at(sample_data / expected["feed"])])
    timetable = feed_day(feeds, datetime.date.fromisoformat(expected["date"])).timetable
    market = market_of(
        read_demand([File.at(sample_data / expected["flows"])], [], ReadOptions()).flows
    )
    router = Router(timetable, market, RidingRules(), Hours.parse("7-8"))
    day = BusDay(timetable, Deadheads())

    def least_buses(layover_min):
        first_s, last_s = PEAK.in_seconds
        under_way = [t for t in timetable.trips if t.start_s < last_s and t.end_s > first_s]
        loose = [replace(trip, block="") for trip in under_way]
        return len(with_blocks(loose, BlockRules(0, layover_min), None).blocks)

    found = {
        "weighted_min": pytest.approx(router.weighted_min() / market.total, rel=1e-4),
        "weighted_min_first_wait_half": pytest.approx(
            router.weighted_min(0.5) / market.total, rel=1e-4
        ),
        "blocks_at_once": day.use_in(PEAK).blocks,
        "rest_percent": round(100 * day.rest_share(PEAK), 1),
        "least_buses_no_layover": least_buses(0),
        "least_buses_5_min": least_buses(5),
        "driving_hr_in_the_day": round((day.end_s - day.start_s).sum() / 3600, 1),
    }
    assert found == {key: expected[key] for key in found}
