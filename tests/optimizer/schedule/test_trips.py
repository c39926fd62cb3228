"""The trips that lines get, read from their export."""

import numpy as np
import pytest

from demand.errors import InputError
from optimizer.problem import timetables
from optimizer.problem.problem import Problem
from optimizer.scenario import parse_scenario
from optimizer.schedule import making
from reports.exports import export
from tests.optimizer.schedule.town import (
    CENTRE,
    EAST,
    NORTH,
    WEST,
    drawn,
    line,
    notice,
    planned,
    stop_id,
)
from tests.support.solving import solved
from tests.support.timetables import Feed

EASTWARDS = [(CENTRE, EAST, 50)]


def test_a_line_runs_clock_face_all_day_with_timepoints_and_the_fewest_buses():
    result, feed = planned(
        drawn([line("A", [CENTRE, (2, 0), (4, 0), (7, 0), EAST], 15)], EASTWARDS)
    )
    for direction in (0, 1):
        starts_min = feed.starts_min("sunday", "A", direction)
        assert set(np.diff(starts_min)) == {15}
        assert len(starts_min) == 4 * 16
        assert starts_min[0] % 1 == 0
    assert [call["timepoint"] for call in feed.on(route="A", direction=0)[0].calls] == list("10101")
    # Each way takes 20 minutes and a layover of 2.
    assert feed.most_buses(6, 22) == result.built.timetable.blocks == 3
    assert feed.impossible_joins(layover_share=0.1) == []
    assert "frequencies" not in feed.tables


def test_variants_take_turns_and_pass_their_trunk_evenly():
    stored, _ = line("A", [WEST, CENTRE, (5, 0), EAST], 10)
    short = {"stops": [*map(stop_id, [CENTRE, (5, 0), EAST])], "hop_min": [10, 10], "share": 1 / 3}
    out, back = stored["patterns"]
    stored["patterns"] = [out | {"share": 2 / 3}, back, short]
    _, feed = planned(drawn([(stored, [WEST, CENTRE, (5, 0), EAST])], EASTWARDS))
    trips = feed.on(route="A", direction=0)
    assert set(np.diff(sorted(trip.at("5/0")[0] for trip in trips))) == {600}
    assert sum(len(trip.calls) == 3 for trip in trips) == len(trips) / 3


def test_two_lines_on_one_road_are_spaced_evenly():
    trunk = [CENTRE, (2, 0), (4, 0), (6, 0)]
    lines = [line("A", [WEST, *trunk], 30), line("B", [(0, 7), *trunk], 30)]
    _, feed = planned(drawn(lines, [(CENTRE, (6, 0), 50)], {"interline": False}))
    assert set(np.diff(sorted(trip.at("2/0")[0] for trip in feed.on(direction=0)))) == {900}


def test_offsets_give_riders_their_change():
    lines = [line("A", [WEST, CENTRE], 60), line("B", [CENTRE, NORTH], 60)]
    result, _ = planned(drawn(lines, [(WEST, NORTH, 50)], {"interline": False}))
    # Half the headway, two rides, the shortest change and its penalty.
    assert result.built.timetable.weighted_min == pytest.approx(30 + 40 + 1 + 5, abs=0.1)
    assert result.built.weighted_min == pytest.approx(30 + 40 + 30 + 5, abs=0.1)


@pytest.mark.parametrize(("interline", "buses"), [(True, 3), (False, 4)])
def test_lines_with_a_common_end_share_buses(interline, buses):
    # Each round trip takes 44 minutes with its layovers, which is two buses alone.
    lines = [line("A", [CENTRE, EAST], 30), line("B", [CENTRE, NORTH], 30)]
    result, feed = planned(drawn(lines, EASTWARDS, {"interline": interline}))
    assert feed.most_buses(6, 22) == result.built.timetable.blocks == buses
    assert feed.impossible_joins(layover_share=0.1) == []


@pytest.mark.parametrize("seed", range(6))
def test_periods_meet_with_neither_a_hole_nor_a_bunch(seed):
    random, edges = np.random.default_rng(seed), [5, 7, 9.5, 15, 18, 23]
    hours = [f"{int(hour)}:{round(hour % 1 * 60):02d}" for hour in edges]
    periods = [
        {"name": f"P{n}", "hours": f"{hours[n]}-{hours[n + 1]}", "scale": 1 if n == 1 else 0.5}
        for n in range(5)
    ]
    headways = {name: random.choice([10, 12, 15, 20, 30, 60], 5).tolist() for name in "AB"}
    lines = [
        line(
            name,
            [CENTRE, end],
            30,
            period_headways_min={f"P{n}": h for n, h in enumerate(headways[name])},
        )
        for name, end in (("A", EAST), ("B", (0, 7 + seed)))
    ]
    _, feed = planned(drawn(lines, [((0, 7 + seed), EAST, 50)], periods=periods))
    for name, direction in ((name, direction) for name in "AB" for direction in (0, 1)):
        starts_min = np.array(feed.starts_min("monday", name, direction))
        headway_min = np.array(headways[name])[np.searchsorted(edges, starts_min / 60, "right") - 1]
        pairs = np.sort([headway_min[:-1], headway_min[1:]], axis=0)
        assert (np.diff(starts_min) >= 0.75 * pairs[0]).all()
        assert (np.diff(starts_min) <= 1.25 * pairs[1]).all()
    assert feed.on("saturday") == []
    assert feed.impossible_joins(layover_share=0.1) == []


def grid(**timetable):
    area = {"width_km": 4, "height_km": 4, "centre_lon": 8.5, "centre_lat": 47.4}
    demand = {"pattern": "commute", "trips_per_hour": 300}
    return Problem(parse_scenario({"demand": demand, "area": area, "timetable": timetable}))


def test_a_grid_with_no_feed_keeps_its_figures_and_gets_trips_when_asked():
    plain = solved(grid())
    assert plain.schedule is None
    assert "frequencies" in Feed(export("gtfs.zip", plain, grid().scenario)).tables
    result, feed = planned(grid(export="trips"))
    assert (result.built.fleet, result.built.cost_per_hr) == (
        plain.built.fleet,
        plain.built.cost_per_hr,
    )
    assert feed.most_buses(7, 9) == result.built.timetable.blocks <= plain.built.fleet
    assert feed.impossible_joins() == []


def test_trips_need_a_map():
    with pytest.raises(InputError, match="A timetable needs demand that is on a map"):
        solved(grid(export="trips").changed("area", centre_lon=None, centre_lat=None))


def test_a_plan_with_too_many_trips_keeps_its_estimates_and_says_so(monkeypatch):
    monkeypatch.setattr(making, "MOST_TRIPS_A_DAY", 100)
    result, feed = planned(drawn([line("A", [CENTRE, EAST], 15)], EASTWARDS))
    assert (result.schedule, result.built.timetable) == (None, None)
    assert (
        f"128 trips, and a timetable is made for at most {timetables.MOST_TRIPS_A_DAY:,}"
        in notice(result, "too_many_trips")
    )
    assert "frequencies" in feed.tables
