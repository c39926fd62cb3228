"""Minutes to the 1,000 jobs at Middle, the 200 at East, and the 50 south of West:

        today          plan
west    35  53   7     26  44   7
east    38   5  61     29   5  52
north   35  68  73     62 on foot, and nothing nearer
"""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from optimizer.assess.limits import NetworkLimit, limits_of
from reports.notices import Reader, text_of
from reports.reach import Reach
from tests.optimizer.people.town import (
    EAST,
    HOMES,
    JOBS,
    MIDDLE,
    NORTH,
    PLAN,
    RESIDENTS,
    TODAY,
    WEST,
    people_at,
    plan_figures,
    tiny_town,
    with_people,
)
from tests.support.solving import solved
from tests.transit.roads.maps import in_km, on_map, today_of
from transit.people.access import frequent_stops
from transit.people.reach import squares_around


@cache
def figures():
    return plan_figures(tiny_town())


def jobs(values, which):
    return [values[f"jobs_{limit}_{which}"] for limit in (30, 45, 60)]


def near(values):
    return [values[f"share_{kind}_{m}_m"] for kind in ("near", "frequent") for m in (400, 800)]


def test_each_home_reaches_the_jobs_that_its_minutes_allow():
    by_home = sorted(figures().squares, key=lambda square: square.column)
    west, north, east = ((own.jobs_today, own.jobs) for own in by_home)
    assert west == ([50, 1050, 1250], [1050, 1250, 1250])
    assert east == ([200, 1200, 1200], [1200, 1200, 1250])
    assert north == ([0, 1000, 1000], [0, 0, 0])


def test_the_average_resident_weighs_each_home_by_its_people():
    residents = figures().residents
    assert jobs(residents.today, "mean") == pytest.approx([130, 1130, 1170])
    assert jobs(residents.plan, "mean") == pytest.approx([930, 970, 1000])


def test_the_median_resident_lives_in_the_east():
    residents = figures().residents
    assert jobs(residents.today, "median") == [200, 1200, 1200]
    assert jobs(residents.plan, "median") == [1200, 1200, 1250]


def test_residents_and_jobs_near_any_and_near_frequent_service():
    residents, workplaces = figures().residents, figures().jobs
    assert near(residents.today) == pytest.approx([0.4, 1, 0, 0])
    assert near(residents.plan) == pytest.approx([0.2, 0.8, 0.2, 0.8])
    assert near(workplaces.today) == pytest.approx([0.96, 1, 0, 0])
    assert near(workplaces.plan) == pytest.approx([0.96, 1, 0.96, 1])


def test_four_hundred_gain_nine_minutes_and_one_hundred_lose_twenty_seven():
    assert [band.people for band in figures().bands] == [0, 400, 0, 0, 0, 0, 100]
    plan = figures().residents.plan
    assert plan["mean_change_min"] == pytest.approx((-9 * 400 + 27 * 100) / 500, abs=0.02)
    assert (plan["share_faster"], plan["share_slower"]) == pytest.approx((0.8, 0.2))


def test_those_who_lose_their_stop_live_around_north():
    assert [(own.near, own.people) for own in figures().lost_stops] == [("Stop 6 6", 100)]
    assert figures().residents.plan["share_losing_stop"] == pytest.approx(0.2)


def test_a_group_and_everyone_else_are_each_counted_where_they_live():
    """No car: 20 in the west and 80 in the north. The others: 80, 300 in the east, and 20."""
    members, others = figures().groups[0].members, figures().groups[0].others
    assert (members.count, others.count) == (100, 400)
    assert jobs(members.today, "mean") + jobs(members.plan, "mean") == pytest.approx(
        [10, 1010, 1050, 210, 250, 250]
    )
    assert jobs(others.today, "mean") + jobs(others.plan, "mean") == pytest.approx(
        [160, 1160, 1200, 1110, 1150, 1187.5]
    )
    assert jobs(members.today, "median") + jobs(members.plan, "median") == [0, 1000, 1000, 0, 0, 0]
    assert near(members.today) + near(members.plan) == pytest.approx(
        [1, 1, 0, 0, 0.2, 0.2, 0.2, 0.2]
    )
    assert near(others.today) + near(others.plan) == pytest.approx(
        [0.25, 1, 0, 0, 0.2, 0.95, 0.2, 0.95]
    )
    assert members.plan["mean_change_min"] == pytest.approx(-9 * 0.2 + 27 * 0.8, abs=0.05)


def test_a_gap_is_the_groups_change_less_that_of_everyone_else():
    assert figures().groups[0].gaps_percent == pytest.approx(
        {
            "jobs_30_mean": 100 * (210 / 10 - 1110 / 160),
            "jobs_30_median": 0 - 100 * (1200 / 200 - 1),
            "jobs_45_mean": 100 * (250 / 1010 - 1150 / 1160),
            "jobs_45_median": -100,
            "jobs_60_mean": 100 * (250 / 1050 - 1187.5 / 1200),
            "jobs_60_median": -100 * 1250 / 1200,
            "share_near_400_m": -80 + 5,
            "share_near_800_m": -80 + 5,
            "share_frequent_400_m": 20 - 20,
            "share_frequent_800_m": 20 - 95,
            "share_faster": 20 - 95,
            "share_slower": -(80 - 5),
            "share_losing_stop": -(80 - 5),
        }
    )


@pytest.mark.parametrize(("threshold", "is_flagged"), [(None, True), (8, True), (9, False)])
def test_a_group_is_flagged_at_the_agencys_threshold(threshold, is_flagged):
    """A quarter of the older lose their stop, and a sixth of the others: 8.3 points apart."""
    older = plan_figures(tiny_town(city={"flag_gap_percent": threshold})).groups[1]
    assert older.gaps_percent["share_losing_stop"] == pytest.approx(-100 * (1 / 4 - 1 / 6))
    assert ("share_losing_stop" in older.flags) is is_flagged


def test_todays_network_alone_sets_levels_against_each_other():
    people = solved(tiny_town("today")).people
    assert (people.residents.today, people.bands) == (None, [])
    assert people.groups[0].gaps_percent["jobs_45_mean"] == pytest.approx(100 * (1010 / 1160 - 1))


def test_a_group_that_is_everyone_is_set_against_nobody():
    everyone = plan_figures(tiny_town(groups={"All": RESIDENTS})).groups[0]
    assert (everyone.gaps_percent, everyone.flags) == ({}, [])


def test_without_jobs_there_is_nearness_and_no_access():
    people = plan_figures(tiny_town(jobs={}))
    assert people.jobs is None
    assert "jobs_30_mean" not in people.residents.plan
    assert near(people.residents.plan) == pytest.approx([0.2, 0.8, 0.2, 0.8])


def test_people_of_another_city_give_a_warning_and_no_figures():
    elsewhere = people_at([(90, 90)], [10], {(91, 90): 5}, {})
    result = solved(with_people(tiny_town("today", area={"outline": None}), elsewhere))
    assert result.people is None
    assert any("Nobody in the files of people" in text for text in result.warnings)


def test_two_routes_make_frequent_service_only_where_they_go_on_together():
    network = today_of([WEST, MIDDLE, EAST], [WEST, MIDDLE, NORTH], per_hr=2)
    assert [network.stops.names[n] for n in frequent_stops(network)] == ["Stop 0 0", "Stop 6 0"]


def broken_limits(problem, network):
    limits = [
        limit for limit in limits_of(problem.busiest_period) if isinstance(limit, NetworkLimit)
    ]
    violations = filter(None, (limit.check_network(network) for limit in limits))
    return [text_of(violation.as_notice(), Reader()) for violation in violations]


def test_the_plan_breaks_both_limits_and_today_breaks_neither():
    problem = tiny_town(
        limits={"no_group_loses_access": True, "min_residents_near_stop_percent": 40}
    )
    too_few, loses = broken_limits(problem, PLAN)
    assert too_few.startswith("20.0% of residents")
    assert '"No car" loses access: its people reach 76.2% fewer jobs within 60 minutes' in loses
    assert broken_limits(problem, TODAY) == []


@pytest.mark.parametrize(("network", "to_middle_min"), [(TODAY, 35), (PLAN, 26)])
def test_from_a_point_each_square_is_a_ride_and_a_walk_away(network, to_middle_min):
    rules = tiny_town().scenario.riding_rules
    squares = squares_around([TODAY], rules)
    minutes = squares.minutes_from(*on_map([HOMES[0]])[0], network, rules)
    middle_km = in_km(np.mean(squares.corners, axis=1))
    walk_km, all_the_way_km = (
        np.linalg.norm(middle_km - own, axis=1) for own in (MIDDLE, HOMES[0])
    )
    expected_min = np.minimum(to_middle_min + 10 * walk_km, 10 * all_the_way_km)
    is_near = walk_km < 1.4
    assert is_near.sum() > 100
    assert minutes[is_near] == pytest.approx(expected_min[is_near], abs=0.05)


def test_a_point_reaches_the_jobs_that_its_residents_do():
    problem = tiny_town("today")
    reach = replace(Reach.of(solved(problem), problem), plan=PLAN, today=TODAY)
    answer = reach.from_point(*on_map([HOMES[2]])[0])
    assert answer["today"]["jobs"] == [0, JOBS[MIDDLE], JOBS[MIDDLE]]
    assert answer["plan"]["jobs"] == [0, 0, 0]
