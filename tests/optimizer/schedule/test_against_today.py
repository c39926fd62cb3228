"""Plans in a town that has a feed: what they keep of it, and what they may claim."""

import numpy as np
import pytest

from optimizer.plan import solve
from reports.saving import estimate_caution, running_time_notes, source_rows
from tests.optimizer.schedule.town import (
    CENTRE,
    EAST,
    NORTH,
    SOUTH,
    WEST,
    at,
    feed_of,
    notice,
    planned,
    served,
)
from tests.optimizer.week.test_properties import edited
from tests.support.timetables import Feed

UNEVEN = [331, 365, 423, 447, 489, 520, 577, 700, 905, 1390]
ROUTES = {
    "E": ([CENTRE, (5, 0), EAST], range(300, 1400, 30), range(325, 1400, 30)),
    "N": ([CENTRE, NORTH], UNEVEN, [minute + 26 for minute in UNEVEN]),
    "Rail": ([WEST, CENTRE], UNEVEN, UNEVEN),
    "Night": ([CENTRE, SOUTH], [1410], [1440]),
}
FEED = feed_of(ROUTES, {"Rail": 2})
RIDERS = [(CENTRE, EAST, 100), (NORTH, CENTRE, 5), (WEST, EAST, 10)]
WEEK = [
    {"name": "Peak", "hours": "7-9"},
    {"name": "Day", "hours": "9-19", "scale": 0.5},
]


def times_of(feed, route):
    return {trip.row["trip_id"]: (trip.start_s, trip.end_s) for trip in feed.on(route=route)}


@pytest.mark.parametrize("periods", [[], WEEK], ids=["one hour", "a week"])
@pytest.mark.parametrize("method", ["retime", "grid"])
def test_locked_routes_and_other_modes_keep_their_own_trips(method, periods):
    sections = {
        "network": {"locked_routes": ["N"]},
        "limits": {"max_fleet": 12},
        "periods": periods,
    }
    result, feed = planned(served([FEED], RIDERS, method, riding={"rules": "choice"}, **sections))
    for route in ("N", "Rail"):
        assert times_of(feed, route) == times_of(Feed(FEED), route)
    assert bool(feed.on(route="Night")) == (method == "retime")
    assert {trip.row["block_id"] for trip in feed.on(route="Rail")} == {""}
    assert feed.most_buses(7, 9) == result.built.fleet <= 12
    assert feed.impossible_joins(layover_share=0.1) == []


def test_a_headway_for_one_period_leaves_the_routes_other_trips_and_meets_them():
    edit = {"action": "set", "line": "E", "headway_min": 15, "name": "East"}
    _, feed = planned(edited(served([FEED], RIDERS, "edited", periods=WEEK), edit))
    starts_min = feed.starts_min(route="E", direction=0)
    assert [m for m in starts_min if not 420 <= m < 540] == [
        m for m in ROUTES["E"][1] if not 420 <= m < 540
    ]
    assert len([m for m in starts_min if 420 <= m < 540]) == 8
    assert 13 <= min(np.diff(starts_min)) <= max(np.diff(starts_min)) <= 32
    assert {row["route_short_name"] for row in feed.tables["routes"]} == {
        "East",
        "N",
        "Rail",
        "Night",
    }


def test_trips_that_the_plan_drops_outside_its_periods_are_counted():
    result, feed = planned(
        edited(served([FEED], RIDERS, "edited", periods=WEEK), {"action": "delete", "line": "N"})
    )
    assert feed.on(route="N") == []
    assert notice(result, "trips_outside_periods").startswith("30 of today's trips a week")
    assert [stop.name for stop in result.schedule.stops_removed] == ["0/10"]


def test_with_no_periods_today_keeps_its_own_hours_and_a_changed_line_says_that_it_does_not():
    today, feed = planned(served([FEED], RIDERS, "today"))
    assert (len(feed.on()), feed.on("sunday")) == (len(Feed(FEED).on()), [])
    assert notice(today, "same_service_all_day") is None
    assert "gives no block" in notice(today, "blocks_made")
    changed, _ = planned(served([FEED], RIDERS, limits={"max_fleet": 12}))
    assert "from 06:00 to 22:00, every day" in notice(changed, "same_service_all_day")


def test_a_route_keeps_its_id_in_a_period_where_the_other_feed_has_no_service():
    morning = feed_of({"1": ([CENTRE, NORTH], range(420, 540, 30), range(445, 540, 30))})
    all_day = feed_of({"1": ROUTES["E"]})
    result, feed = planned(served([morning, all_day], RIDERS[:2], "today", periods=WEEK))
    assert [period.headways_min for period in result.periods] == [
        {"1": 30, "1~2": 30},
        {"1": None, "1~2": 30},
    ]
    assert len(feed.on(route="1~2")) == len(Feed(all_day).on())
    assert len({trip.row["trip_id"] for trip in feed.trips}) == len(feed.trips)


def timed_change(**sections):
    """Everyone changes from one hourly bus to another, which leaves a minute later."""
    routes = {
        "A": ([WEST, CENTRE], range(300, 720, 60), range(325, 720, 60)),
        "B": ([CENTRE, NORTH], range(321, 720, 60), range(346, 720, 60)),
    }
    problem = served([feed_of(routes)], [(WEST, NORTH, 30)], **sections)
    return problem.changed("timetable", design_hours="6-12")


def test_a_plan_that_is_slower_on_timetables_is_not_offered():
    # By frequencies a bus every 47 minutes is better, and yet it loses the timed change.
    problem = timed_change(
        timetable={"headways_min": [47]}, limits={"max_fleet": 3}, network={"locked_routes": ["A"]}
    )
    estimate = solve(problem, with_timetable=False)
    assert estimate.against_today.saving_percent > 0
    assert "estimates by frequencies" in estimate_caution(estimate)
    result, _ = planned(problem)
    assert [line.headway_min for line in result.built.lines] == [60, 60]
    assert result.message.startswith("No better headways were found")


def test_an_edit_that_is_slower_on_timetables_is_shown_with_an_alert():
    result, _ = planned(
        edited(timed_change(method="edited"), {"action": "set", "line": "B", "headway_min": 47})
    )
    against = result.against_today
    assert against.saving_percent < 0 < against.saving_by_frequencies_percent
    assert notice(result, "slower_than_today") in result.alerts
    assert against.sources.connections_percent < -against.sources.headways_percent < 0


def test_the_sources_of_a_saving_add_up_and_quick_running_is_pointed_out():
    problem = served(
        [FEED], RIDERS, "edited", parameters={"preset": "agency", "cruise_speed_kmh": 60}
    )
    result, _ = planned(
        edited(problem, {"action": "draw", "points": [at(CENTRE), at(EAST)], "straight": True})
    )
    against, sources = result.against_today, result.against_today.sources
    assert sum(dict(sources).values()) - sources.quicker_percent == pytest.approx(
        against.saving_percent
    )
    assert [row["label"] for row in source_rows(result)][-1] == "In all"
    assert sources.quicker_percent == pytest.approx(-2, abs=3)
    assert notice(result, "quick_running") is None
    assert against.if_slower.saving_percent < against.saving_percent
    assert "If new running times are 10% longer" in running_time_notes(result)[-1]

    quick = problem.changed("parameters", stop_delay_s=0)
    result, _ = planned(
        edited(quick, {"action": "draw", "points": [at(CENTRE), at(EAST)], "straight": True})
    )
    assert "new lines are 50% quicker" in notice(result, "quick_running")
    assert result.against_today.sources.running_percent > 5


@pytest.mark.parametrize(
    ("sections", "percent", "minutes"),
    [
        ({}, 10, 0),
        ({"timetable": {"layover_percent": 25}}, 25, 0),
        ({"parameters": {"preset": "agency", "layover_min": 7}}, 10, 7),
        ({"parameters": {"layover_min": 5}}, 10, 5),
    ],
)
def test_a_stated_layover_holds_and_a_presets_gives_way(sections, percent, minutes):
    rules = served([FEED], RIDERS, **sections).block_rules
    assert (100 * rules.layover_share, rules.layover_min) == (percent, minutes)
