"""Which of several finished weeks is the answer."""

from dataclasses import replace

import pytest
from optimizer.week.caps import aim_of_week
from optimizer.week.cases import week_of
from optimizer.week.method import _best_of, _todays_routes
from optimizer.week.telling import Tried

from optimizer.lines.proposal import Proposal
from tests.optimizer.week.town import town


@pytest.fixture(scope="module")
def quicker_and_slower():
    week = week_of(town("retime"))
    retimed, unchanged = _todays_routes(week, aim_of_week(week), "retime")
    return retimed, unchanged


def as_reported(tried, **figures):
    tuned = [replace(own, verdict=replace(own.verdict, **figures)) for own in tried.timetable.tuned]
    return Tried(replace(tried.timetable, tuned=tuned), Proposal("feasible"))


def test_new_lines_do_not_win_by_luck_on_the_reported_points(quicker_and_slower):
    quicker, slower = quicker_and_slower
    assert _best_of([], [as_reported(slower, score_hr=0), quicker]) is quicker


def test_new_lines_lose_by_a_limit_that_breaks_on_the_reported_points(quicker_and_slower):
    quicker, slower = quicker_and_slower
    assert _best_of([], [as_reported(quicker, over_stranded=0.1), slower]) is slower


def test_a_plan_is_never_reported_as_slower_than_todays_routes(quicker_and_slower):
    quicker, slower = quicker_and_slower
    assert _best_of([slower], [as_reported(quicker, score_hr=1e9)]) is slower
