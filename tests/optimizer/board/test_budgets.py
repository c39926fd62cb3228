"""Cuts and additions, and the actions that are listed beside them."""

from dataclasses import replace
from functools import cache

import pytest

from demand.errors import InputError, SettingsError
from optimizer.actions.ticking import ticked_document
from optimizer.scenario import parse_scenario
from tests.optimizer.board.town import board_town, notice, planned
from tests.optimizer.week import town as week
from tests.support.exported import Exported
from tests.support.solving import solved
from tests.transit.roads.maps import blocks


def yearly_hr(problem, figures):
    return figures.timetable.bus_hr * problem.scenario.hours_per_year


@pytest.mark.parametrize("percent", [-30, 40])
def test_a_change_in_service_moves_the_hours_and_lets_the_buses_rise(percent):
    problem = board_town("retime", limits={"service_change_percent": percent})
    result = planned(problem)
    buses, hours = Exported(problem, result).buses()
    driving = result.built.timetable.driving_hr / result.today.timetable.driving_hr
    # Both are capped, and the plan goes on until it meets one of them.
    shares = (hours / yearly_hr(problem, result.today), driving)
    assert percent - 10 < 100 * (max(shares) - 1) <= percent + 1e-6
    assert (buses > result.today.fleet) == (percent > 0)
    assert (result.against_today.saving_percent > 0) == (percent > 0)


def test_yearly_hours_are_the_same_change_in_another_unit():
    in_percent = board_town("retime", limits={"service_change_percent": 40})
    hours = 0.4 * yearly_hr(in_percent, planned(in_percent).today)
    in_hours = board_town("retime", limits={"service_change_hr_per_year": hours})
    assert in_hours.objective.caps == pytest.approx(in_percent.objective.caps)


def test_todays_buses_still_cap_the_fleet_if_that_is_asked():
    limits = {"service_change_percent": 40, "todays_buses": True}
    result = planned(board_town("retime", limits=limits))
    assert result.built.fleet <= result.today.fleet


@pytest.mark.parametrize(
    ("sections", "key"),
    [
        ({"limits": {"only_add": True, "service_change_percent": -5}}, "limits.only_add"),
        (
            {"limits": {"service_change_percent": 5, "service_change_hr_per_year": 5}},
            "limits.service_change_hr_per_year",
        ),
        ({"limits": {"service_change_hr_per_year": -1e8}}, "limits.service_change_hr_per_year"),
        ({"network": {"phases": 2.5}}, "network.phases"),
    ],
)
def test_settings_that_cannot_be_meant_are_refused(sections, key):
    with pytest.raises(SettingsError) as refusal:
        planned(board_town("retime", **sections))
    assert list(refusal.value.problems) == [key]


@pytest.mark.parametrize("method", ["retime", "redesign"])
def test_only_adding_keeps_every_trip_and_leaves_nobody_worse_off(method):
    # The midday is in no period, and its trips must stay too.
    limits, periods = {"service_change_percent": 50, "only_add": True}, week.WEEK[::2]
    problem = week.town(method, limits=limits, periods=periods)
    result = planned(problem)
    exported = Exported(problem, result)
    for kind, day in exported.days.items():
        todays = problem.todays_week.day(kind).timetable.trips
        assert {(t.start_s, t.end_s, t.route.id) for t in todays} <= {
            (t.start_s, t.end_s, t.route.id) for t in day.trips
        }
    assert exported.worst_loss_min() < 0.01
    assert result.week.saving_percent > 1
    assert result.built.problems == []


def test_only_adding_spends_nearly_all_that_it_is_given():
    problem = week.town("retime", limits={"service_change_percent": 60, "only_add": True})
    result = planned(problem)
    assert 1.5 < result.week.bus_hr_per_week / result.week.today.bus_hr_per_week <= 1.6


def test_an_edit_that_takes_service_away_breaks_the_promise_to_add():
    lines = [{"id": "main", "headway_min": 30}, {"id": "twin"}, {"id": "lone"}]
    result = planned(week.town("edited", limits={"only_add": True}, lines=lines))
    assert "lose trips: main" in notice(result, "only_add")


@cache
def with_actions(percent, only_add=False):
    problem = week.town("retime", limits={"service_change_percent": percent, "only_add": only_add})
    return problem, solved(problem)


def ticked(percent, *numbers, only_add=False):
    problem, result = with_actions(percent, only_add)
    document = ticked_document(problem.scenario.as_document(), result.actions, numbers)
    return replace(problem, scenario=parse_scenario(document))


def number_of(percent, kind, name, only_add=False):
    ranked = with_actions(percent, only_add)[1].actions.ranked
    return next(n for n, a in enumerate(ranked, 1) if (a.kind, a.values["name"]) == (kind, name))


class TestActions:
    def test_additions_cover_the_week_and_are_ranked_by_their_minutes_for_an_hour(self):
        ranked = with_actions(20)[1].actions.ranked
        assert {"more_often", "new_day"} <= {action.kind for action in ranked}
        yields = [action.saves_min_per_week / action.hr_per_year for action in ranked]
        assert yields == sorted(yields, reverse=True)
        assert min(yields) > 0

    def test_cuts_save_hours_and_say_whom_they_hurt(self):
        ranked = with_actions(-20)[1].actions.ranked
        assert all(action.hr_per_year < 0 and action.cost_per_year < 0 for action in ranked)
        twin, lone = (ranked[number_of(-20, "withdraw", name) - 1] for name in ("twin", "lone"))
        assert twin.text == "Withdraw route twin."
        assert lone.saves_min_per_week < twin.saves_min_per_week <= 0
        assert lone.trips_hurt_per_week > lone.trips_helped_per_week == 0

    def test_no_cut_is_listed_that_takes_a_places_service(self):
        lon, lat = week.CENTRE.to_lonlat(4, -12)
        places = [{"lon": float(lon), "lat": float(lat), "max_headway_min": 60}]
        result = solved(week.town("retime", limits={"service_change_percent": -20}, places=places))
        kinds = {action.kind for action in result.actions.ranked if action.values["name"] == "lone"}
        assert not kinds & {"withdraw", "earlier_end"}

    @pytest.mark.parametrize("percent", [20, -20])
    def test_one_that_is_ticked_alone_takes_just_its_hours(self, percent):
        action, week = with_actions(percent)[1].actions.ranked[0], planned(ticked(percent, 1)).week
        change_hr = (week.bus_hr_per_week - week.today.bus_hr_per_week) * 365.25 / 7
        assert change_hr == pytest.approx(action.hr_per_year)

    def test_several_say_how_their_hours_add_up(self):
        numbers = [number_of(-20, "withdraw", name) for name in ("twin", "lone")]
        result = planned(ticked(-20, *numbers))
        (values,) = (n.values for n in result.notices if n.code == "ticked_hours")
        assert values["adds_up"] == (abs(values["found_hr"] / values["listed_hr"] - 1) <= 0.02)
        assert ("Each was counted alone" in notice(result, "ticked_hours")) != values["adds_up"]
        assert [line.id for line in result.built.lines] == ["main"]

    def test_those_ticked_where_service_is_only_added_leave_nobody_worse_off(self):
        problem = ticked(20, number_of(20, "more_often", "main", True), only_add=True)
        result = planned(problem)
        assert Exported(problem, result).worst_loss_min() < 0.01
        assert notice(result, "only_add") is None

    def test_two_on_the_same_trips_are_refused(self):
        numbers = [number_of(-20, kind, "twin") for kind in ("withdraw", "earlier_end")]
        with pytest.raises(InputError, match='both change route twin in the period "midday"'):
            ticked(-20, *numbers)

    @pytest.mark.parametrize(("numbers", "words"), [((), "at least one"), ((99,), "not 99")])
    def test_numbers_that_are_not_listed_are_refused(self, numbers, words):
        with pytest.raises(InputError, match=words):
            ticked(20, *numbers)

    @pytest.mark.slow
    @pytest.mark.parametrize(
        ("percent", "kinds"), [(20, {"new_line", "extend"}), (-20, {"shorten"})]
    )
    def test_actions_on_the_roads_can_be_ticked_together(self, percent, kinds):
        # A bus can turn round blocks of this size.
        streets = blocks(28, 28, side_km=0.2)
        problem = board_town("retime", 4.8, streets, limits={"service_change_percent": percent})
        actions = solved(problem).actions
        numbers = [n for n, action in enumerate(actions.ranked, 1) if action.kind in kinds]
        assert {actions.ranked[number - 1].kind for number in numbers} == kinds
        document = ticked_document(problem.scenario.as_document(), actions, numbers)
        result = planned(replace(problem, scenario=parse_scenario(document)))
        assert (result.built.line_km > result.today.line_km) == (percent > 0)
