"""The equity analysis of a town that is small enough to work by hand. Buses run on weekdays.

route  trips a day      residents  minority  low income
       today  plan      beside it
A      20     16        100        80        50
B      20     22        300        20        50
"""

import io
from dataclasses import replace

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from demand.errors import SettingsError
from demand.flows import Spots
from demand.people import People
from optimizer.assess.equity import EquityAnalysis
from optimizer.scenario import parse_scenario
from reports import equity as words
from reports.exports import export
from tests.optimizer.board.town import TODAY, board_town, notice, planned
from tests.optimizer.people.town import people_at, with_people
from tests.optimizer.schedule.town import at, feed_of, served
from transit.people.cohorts import Cohort, _falls_far_more_on
from transit.people.equity import Threshold

# Each home is near two of its route's stops, and is still counted once.
A, B = [(0, 0), (0.5, 0), (6, 0)], [(0, 10), (0.5, 10), (6, 10)]
HOMES = [(0.25, 0.1), (0.25, 10.1)]
GROUPS = {"Minority": [80, 20], "Low income": [50, 50]}


def hourly(count):
    return [range(360, 360 + 60 * count, 60)] * 2


def town(routes, groups=GROUPS, homes=HOMES, route_types=None, **policy):
    feed = feed_of(routes, route_types)
    problem = served([feed], [((0, 0), (6, 0), 10), ((0, 10), (6, 10), 10)], city=policy)
    counts = {name: np.array(members, float) for name, members in groups.items()}
    spots = Spots.at(*np.array([at(home) for home in homes]).T)
    return with_people(problem, People(spots, np.array([100.0, 300.0]), np.zeros(2), counts))


def analysed(plan=None, **given):
    plan = plan or {"A": (A, *hourly(8)), "B": (B, *hourly(11))}
    today = town({"A": (A, *hourly(10)), "B": (B, *hourly(10))}, **given)
    week = {"weekdays": town(plan, **given).todays_week.day("weekdays").timetable}
    return EquityAnalysis(today.busiest_period, week).in_full()


def test_people_trips_are_residents_times_the_trips_near_them():
    minority, low_income = analysed().groups
    sides = (minority.members, minority.others, low_income.members, low_income.others)
    assert [(side.people, side.today, side.plan) for side in sides] == [
        (100, 10_000, 8_600),
        (300, 30_000, 32_400),
        (100, 10_000, 9_500),
        (300, 30_000, 31_500),
    ]
    assert [side.change_percent for side in sides] == pytest.approx([-14, 8, -5, 5])
    assert (minority.share_percent, minority.is_over) == (25, None)


@pytest.mark.parametrize(
    ("impact", "burden", "are_over"),
    [(22, 10, [False, False]), (21.9, 10, [True, False]), (22, 9.9, [False, True])],
)
def test_each_group_has_its_own_threshold_in_points(impact, burden, are_over):
    equity = analysed(disparate_impact_points=impact, disproportionate_burden_points=burden)
    assert [group.is_over for group in equity.groups] == are_over


@pytest.mark.parametrize("ratio", [0.8, 1.25])
@pytest.mark.parametrize(
    ("members", "others", "is_over"),
    [(8, 10, False), (7.9, 10, True), (-12.5, -10, False), (-12.6, -10, True), (-1, 1, True)],
)
def test_a_ratio_holds_gains_and_losses_to_four_fifths(ratio, members, others, is_over):
    assert (Threshold(points=None, ratio=ratio).points_over(members, others) > 0) == is_over


@pytest.mark.parametrize(("percent", "are_major"), [(10, [1, 1]), (20, [1, 0]), (20.1, [0, 0])])
def test_a_change_in_hours_is_major_from_its_threshold_on(percent, are_major):
    routes = analysed(major_change_hours_percent=percent, disparate_impact_points=5).routes
    assert [route.is_major for route in routes] == are_major
    assert [route.groups[0].is_over is not None for route in routes] == are_major


@pytest.mark.parametrize(("percent", "is_major"), [(9, True), (11, False)])
def test_so_is_a_change_in_length(percent, is_major):
    plan = {"A": ([*A, (6.6, 0)], *hourly(10)), "B": (B, *hourly(10))}
    equity = analysed(plan, major_change_length_percent=percent)
    assert ([route.is_major for route in equity.routes], equity.unchanged_routes) == ([is_major], 1)


@pytest.mark.parametrize(
    ("policy", "are_over"),
    [
        # A's loss falls 80% on the group, and B's gain 6.7%. The area has 25%.
        ({"disparate_impact_points": 55}, [False, False]),
        ({"disparate_impact_points": 54}, [True, False]),
        ({"disparate_impact_points": 18}, [True, True]),
        ({"disparate_impact_ratio": 0.26}, [False, False]),
        ({"disparate_impact_ratio": 0.31}, [False, True]),
        ({"disparate_impact_ratio": 0.32}, [True, True]),
    ],
)
def test_a_route_is_tested_by_the_groups_share_of_its_loss_or_gain(policy, are_over):
    equity = analysed(major_change_hours_percent=10, **policy)
    assert [route.groups[0].is_over for route in equity.routes] == are_over
    assert words.routes_to_keep(equity) == ["A"] * are_over[0]


def test_a_route_that_is_replaced_shows_what_its_neighbours_are_left_with():
    plan = {"C": (A, *hourly(12)), "B": (B, *hourly(10))}
    equity = analysed(plan, disparate_impact_points=10)
    assert [(route.change, route.is_major) for route in equity.routes] == [
        ("withdrawn", True),
        ("new", True),
    ]
    share = equity.routes[0].groups[0]
    assert (share.is_over, share.net_change_percent) == (True, pytest.approx(20))
    assert not words.calls_for_a_search(equity)


@pytest.mark.parametrize(("route_type", "people_trips"), [(3, 2_000), (2, 10_000)])
def test_people_walk_farther_to_rail(route_type, people_trips):
    equity = analysed(homes=[(0, 0.7), HOMES[1]], route_types={"A": route_type})
    assert equity.groups[0].members.today == people_trips


def test_the_policy_may_name_its_groups_and_a_wrong_name_is_refused():
    groups = {"Of colour": [80, 20]}
    assert analysed(groups=groups).groups == []
    assert analysed(groups=groups, minority_group="of colour").groups[0].name == "Of colour"
    with pytest.raises(SettingsError, match="the groups here are: Of colour"):
        analysed(groups=groups, minority_group="Minority")
    with pytest.raises(SettingsError, match="one of the two"):
        analysed(disparate_impact_points=5, disparate_impact_ratio=0.8)


@pytest.mark.parametrize(
    ("share", "others", "is_flagged"), [(0.05, 0.005, 1), (0.01, 0, 0), (0.05, 0.03, 0)]
)
def test_a_loss_is_flagged_by_its_ratio_too(share, others, is_flagged):
    cohorts = (
        Cohort(name="", count=1, plan={"share_slower": s}, today=None) for s in (share, others)
    )
    assert _falls_far_more_on(*cohorts, "share_slower") == is_flagged


def divided_town(**limits):
    """The minority lives in the north, where nobody rides."""
    homes = [(x, y) for x in np.arange(0.2, 5.6, 0.4) for y in np.arange(0.2, 3.8, 0.4)]
    people = people_at(
        homes, [10] * len(homes), {}, {"Minority": [10 * (y > 2.8) for _, y in homes]}
    )
    problem = board_town(height_km=2.0, city={"disparate_impact_points": 10}, limits=limits)
    # Counting people-trips takes its share of a search's work.
    return with_people(problem.changed("network", effort=0.11), people)


@pytest.mark.slow
def test_a_search_within_the_policy_keeps_it_and_still_gains():
    free, held = planned(divided_town()), planned(divided_town(within_equity_policy=True))
    assert (free.equity.groups[0].is_over, held.equity.groups[0].is_over) == (True, False)
    assert 0 < held.against_today.saving_percent < free.against_today.saving_percent
    assert held.built.problems == []

    book = CalamineWorkbook.from_filelike(
        io.BytesIO(export("equity.xlsx", free, divided_town().scenario))
    )
    assert book.get_sheet_by_name("People-trips").to_python()[1][-1] == "Over the threshold"
    assert "no finding of compliance" in book.get_sheet_by_name("Findings").to_python()[-1][0]


def test_lines_that_are_given_and_pass_the_policy_break_its_limit():
    problem = divided_town(within_equity_policy=True).changed("network", method="edited")
    edited = {"lines": [{"id": TODAY.routes[0].id}]}
    scenario = parse_scenario(problem.scenario.as_document() | edited)
    result = planned(replace(problem, scenario=scenario))
    assert "threshold for: Minority" in notice(result, "within_equity_policy")
    assert not result.built.within_limits


def test_the_limit_needs_a_threshold():
    problem = divided_town(within_equity_policy=True).changed("city", disparate_impact_points=None)
    with pytest.raises(SettingsError, match="threshold for that group"):
        planned(problem)
