"""Whole weeks, by every method."""

import io
import json

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from optimizer.problem.problem import Problem
from optimizer.scenario import parse_scenario
from reports.exports import export
from tests.optimizer.week.town import WEEK, town, with_people
from tests.support.solving import solved
from tests.support.tiers import slow_cases
from transit.periods import WEEKS_PER_YEAR

PATTERN = {"pattern": "commute", "trips_per_hour": 20_000}
ACCESS = [f"jobs_{limit}_mean" for limit in (30, 45, 60)]


def grid(periods, **sections):
    document = {"demand": PATTERN, "area": {"cell_km": 1}, "periods": periods, **sections}
    return solved(Problem(parse_scenario(document)))


@pytest.mark.parametrize("solver", ["gp", *slow_cases("coordinate-descent")])
@pytest.mark.parametrize("periods", [WEEK[:1], [own | {"scale": 1} for own in WEEK[::2]]])
def test_one_period_or_several_equal_ones_give_the_released_answer(periods, solver):
    settings = {
        "network": {"solver": solver},
        "limits": {"max_fleet": 600 * (solver == "gp") or None},
    }
    one, week = grid([], **settings), grid(periods, **settings)
    assert (week.status, week.total_cost_hr) == (one.status, pytest.approx(one.total_cost_hr))
    assert week.design == one.design
    assert [own.headway_min for own in week.built.lines] == [x.headway_min for x in one.built.lines]
    assert {own.fleet for own in week.periods} == {one.built.fleet}


def test_the_year_follows_from_the_periods():
    result = grid(WEEK)
    hours = np.array([15, 35, 20])
    assert [own.hr_per_week for own in result.periods] == hours.tolist()
    cost = hours @ [own.cost_per_hr for own in result.periods] * WEEKS_PER_YEAR
    assert result.built.cost_per_year == result.week.cost_per_year == pytest.approx(cost)
    assert sum(own.cost_per_year for own in result.periods) == pytest.approx(cost)
    assert result.total_cost_hr == pytest.approx(
        np.average([own.model.total_cost_hr for own in result.periods], weights=hours)
    )
    peak, midday, weekend = result.periods
    assert result.week.peak_fleet == peak.fleet > midday.fleet > weekend.fleet
    assert midday.stops[3].x_km == peak.stops[3].x_km
    assert midday.headways_min.keys() == peak.headways_min.keys()


def test_a_grids_own_waits_are_half_its_headways_in_every_period():
    for period in grid(WEEK).periods:
        waited_min = sum(own.boardings_per_hour * own.headway_min / 2 for own in period.lines)
        assert period.wait_min * period.trips_per_hour == pytest.approx(waited_min, rel=1e-6)


@pytest.mark.parametrize("rules", ["nearest-stop", pytest.param("choice", marks=pytest.mark.slow)])
def test_a_grid_keeps_a_peak_fleet_and_a_yearly_budget(rules):
    riding = {"riding": {"rules": rules}, "parameters": {"preset": "agency"}}
    free = grid(WEEK, **riding).week
    limits = {"max_fleet": 0.85 * free.peak_fleet, "max_cost_per_year": 0.8 * free.cost_per_year}
    capped = grid(WEEK, limits=limits, **riding)
    assert (capped.status, capped.built.problems) == ("optimal", [])
    assert capped.week.peak_fleet <= limits["max_fleet"]
    assert 0.8 < capped.week.cost_per_year / limits["max_cost_per_year"] <= 1
    assert max(own.peak_load for own in capped.periods) <= 60.001


@pytest.mark.slow
def test_a_year_that_is_too_short_quotes_one_that_was_built():
    refused = grid(WEEK, limits={"max_revenue_hr_per_year": 50_000})
    assert (refused.status, refused.built, refused.periods) == ("infeasible", None, [])
    assert "bus-hours a year" in refused.message
    hours = refused.buildable["max_revenue_hr_per_year"]
    assert grid(WEEK, limits={"max_revenue_hr_per_year": hours}).week.revenue_hr_per_year <= hours


def test_a_yearly_cap_holds_without_periods_too():
    hours = 0.7 * grid([]).built.buses_in_service * 16 * 365.25
    built = grid([], limits={"max_revenue_hr_per_year": hours}).built
    assert 0.9 * hours < built.buses_in_service * built.service_hr_per_year <= hours


def test_todays_feed_is_read_for_each_period():
    result = solved(town("today"))
    assert [own.headways_min for own in result.periods] == [
        {"main": 10, "twin": 30, "lone": 30},
        {"main": 20, "twin": 60, "lone": 60},
        # Every 30 minutes on Saturday, and never on Sunday.
        {"main": 60, "twin": None, "lone": None},
    ]


@pytest.mark.parametrize("method", ["retime", "streets", *slow_cases("redesign")])
def test_todays_buses_are_todays_peak_fleet_and_weekly_hours(method):
    result = solved(town(method))
    week = result.week
    assert (result.status, result.built.problems) == ("feasible", [])
    assert week.peak_fleet <= week.today.peak_fleet
    assert week.revenue_hr_per_week <= week.today.revenue_hr_per_week + 1e-6
    assert week.vehicle_hr_per_week <= week.today.vehicle_hr_per_week + 1e-6
    assert max(own.against_today.trips.share_stranded for own in result.periods) <= 0.01
    assert method == "streets" or week.saving_percent > 1


def test_a_line_rests_only_within_the_limit_on_stranded_trips():
    strict = solved(town("retime")).periods[1]
    assert strict.headways_min["twin"] is None
    assert strict.headways_min["lone"] is not None
    lax = solved(town("retime", limits={"max_stranded_percent": 20})).periods[1]
    assert lax.headways_min["lone"] is None
    assert lax.against_today.trips.share_stranded > 0.01


def test_a_locked_route_runs_as_today_in_every_period():
    result = solved(town("retime", network={"locked_routes": ["twin"]}))
    assert [own.headways_min["twin"] for own in result.periods] == [30, 60, None]


def test_the_fewest_buses_leave_no_period_slower():
    result = solved(town("retime", network={"goal": "buses"}))
    assert result.week.peak_fleet < result.week.today.peak_fleet
    assert min(own.against_today.saving_percent for own in result.periods) > -1e-4


def test_an_edit_sets_the_peaks_headway_and_leaves_other_routes_as_today():
    lines = [{"id": "main", "headway_min": 12}, {"id": "lone"}]
    result = solved(town("edited", lines=lines))
    assert result.periods[0].headways_min == {"main": 12, "lone": 30}
    assert [own.headways_min["lone"] for own in result.periods] == [30, 60, None]
    assert result.built.problems == []


@pytest.mark.slow
def test_a_new_lines_hops_take_as_long_as_todays_do_in_each_period():
    peak, midday, _ = solved(town("streets")).periods
    in_both = next(own for own in midday.lines if own.id in {line.id for line in peak.lines})
    at_peak = next(own for own in peak.lines if own.id == in_both.id)
    assert in_both.run_min == pytest.approx(0.8 * at_peak.run_min, rel=0.02)


def test_the_workbook_and_the_lines_carry_each_periods_headways():
    problem = town("retime")
    result = solved(problem)
    book = CalamineWorkbook.from_filelike(
        io.BytesIO(export("lines.xlsx", result, problem.scenario))
    )
    header, *rows = book.get_sheet_by_name("Headways by period").to_python()
    assert header[:4] == ["Line", "peak", "midday", "weekend"]
    twin = next(row for row in rows if row[0] == "twin")
    assert twin[1:3] == [result.periods[0].headways_min["twin"], ""]
    features = json.loads(export("lines.geojson", result, problem.scenario))["features"]
    drawn = {own["properties"]["id"]: own["properties"]["headway_min midday"] for own in features}
    assert drawn == result.periods[1].headways_min


@pytest.mark.parametrize("method", ["retime", *slow_cases("redesign")])
def test_no_group_loses_access_in_any_period_when_held_to_it(method):
    def least_change(result):
        cohorts = [own.people.groups[0].members for own in result.periods]
        return min(own.plan[key] - own.today[key] for own in cohorts for key in ACCESS)

    assert least_change(solved(with_people(town(method)))) < 0
    problem = with_people(town(method, limits={"no_group_loses_access": True}))
    held = solved(problem)
    assert (held.built.problems, least_change(held) >= 0) == ([], True)

    book = CalamineWorkbook.from_filelike(io.BytesIO(export("lines.xlsx", held, problem.scenario)))
    rows = book.get_sheet_by_name("People by period").to_python()
    assert {"peak", "midday", "weekend"} <= {cell for row in rows for cell in row}


def test_an_assumed_week_whose_timetables_need_too_many_buses_names_the_least_fleet():
    problem = town(
        "retime",
        periods="ordinary-week",
        limits={"todays_hours": True, "max_fleet": 5},
        timetable={"layover_percent": 40},
    )
    result = solved(problem)
    assert result.built is None
    assert result.buildable["max_fleet"] > 5
