"""How an edit to one line shows in each period of the town's week."""

from dataclasses import replace

import pytest

from demand.errors import InputError
from optimizer.lines.edited.method import with_new_headways
from optimizer.lines.edited.network import draft_of
from optimizer.lines.edited.storing import stored
from tests.optimizer.week.test_properties import at, edited
from tests.optimizer.week.town import WEEK, town
from tests.support.solving import solved

SATURDAY_TOO = [*WEEK[:2], WEEK[2] | {"days": "saturday"}]


def week_after(*edits):
    problem = town("edited", periods=SATURDAY_TOO)
    for edit in edits:
        problem = edited(problem, edit)
    return problem


def headways(problem, line):
    return [period.headways_min.get(line) for period in solved(problem).periods]


def test_a_deleted_route_saves_just_its_own_hours():
    result = solved(week_after({"action": "delete", "line": "twin"}))
    # Its trips leave both ends at once, so it takes two buses from 07:00 until its last trips end.
    bus_hr = 5 * 2 * (9 + 19.2 / 60)
    saved_hr = result.week.today.revenue_hr_per_week - result.week.revenue_hr_per_week
    assert saved_hr == pytest.approx(bus_hr, 1e-3)


def test_a_headway_holds_in_the_design_period_alone_even_when_it_is_locked():
    problem = week_after({"action": "set", "line": "main", "headway_min": 12, "locked": True})
    assert headways(problem, "main") == [12, 20, 30]


def test_a_period_takes_a_headway_of_its_own_or_none_and_gives_it_back():
    given = {"action": "set", "line": "twin", "period_headways_min": {"midday": 0, "weekend": 45}}
    assert headways(week_after(given), "twin") == [30, None, 45]
    taken_back = given | {"period_headways_min": {"midday": None}}
    assert headways(week_after(given, taken_back), "twin") == [30, 60, 45]


def test_a_headway_for_a_period_that_is_not_there_is_refused():
    with pytest.raises(InputError, match=r'no period called "miday".*midday'):
        week_after({"action": "set", "line": "twin", "period_headways_min": {"miday": 20}})


def test_a_headway_whose_period_has_gone_is_reported():
    problem = week_after({"action": "set", "line": "twin", "period_headways_min": {"weekend": 45}})
    shorter = replace(problem.scenario, periods=problem.scenario.periods[:2])
    notices = {n.code: n.values for n in solved(replace(problem, scenario=shorter)).notices}
    assert notices["unknown_periods"] == {"periods": ["weekend"]}


def test_a_reshaped_route_keeps_todays_headways_and_each_periods_pace():
    result = solved(
        week_after({"action": "shorten", "line": "main", "at": at(8, 0), "to": at(6, 0)})
    )
    routes = [period.as_network().routes[0] for period in result.periods]
    assert [route.headway_min for route in routes] == [10, 20, 30]
    assert [route.patterns[0].run_min for route in routes] == pytest.approx([18, 14.4, 14.4], 1e-2)


def test_a_new_line_is_thinned_as_todays_buses_are_and_says_so():
    problem = week_after({"action": "draw", "points": [at(0, 0), at(3, 0)]})
    peak, midday, saturday = headways(problem, "N1")
    assert peak == 20 < midday <= saturday
    assert "headways_assumed" in [notice.code for notice in solved(problem).notices]


def test_new_headways_for_the_rest_keep_to_the_weeks_hours_and_leave_a_set_line_alone():
    problem = week_after(
        {"action": "delete", "line": "twin"}, {"action": "set", "line": "lone", "headway_min": 40}
    )
    draft = with_new_headways(problem, draft_of(problem.peak_hour))
    after = replace(problem, scenario=replace(problem.scenario, edited=stored(draft)))
    assert headways(after, "lone") == [40, 60, None]
    week = solved(after).week
    assert week.weighted_min < solved(problem).week.weighted_min
    assert week.revenue_hr_per_week <= week.today.revenue_hr_per_week


def test_a_search_keeps_a_locked_lines_headway_in_every_period():
    given = {"headway_min": 12, "period_headways_min": {"midday": 15}, "locked": True}
    problem = week_after({"action": "set", "line": "main", **given})
    assert headways(problem.changed("network", method="redesign"), "main") == [12, 15, 30]
