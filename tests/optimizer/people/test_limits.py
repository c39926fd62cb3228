"""A redesign that is held to the limits about people, beside one that is not."""

from functools import cache

import numpy as np
import pytest

from demand.errors import SettingsError
from tests.optimizer.lines.search.towns import town
from tests.optimizer.people.town import people_at, tiny_town, with_people
from tests.support.solving import solved
from tests.support.tiers import slow_cases
from tests.transit.roads.maps import blocks, today_of

MAIN = [(round(0.4 * n, 1), 0.0) for n in range(13)]
BRANCH = [(2.4, round(0.4 * n, 1)) for n in range(11)]
HELD = {
    "access": {"no_group_loses_access": True},
    "nearness": {"min_residents_near_stop_percent": 95},
    "both": {"no_group_loses_access": True, "min_residents_near_stop_percent": 95},
}


@cache
def plan_under(held=None):
    """Those up the branch make few of the demand's trips, so riders gain if its buses move."""
    random = np.random.default_rng(0)
    ends = random.random((40, 2, 2)) * [4.8, 0.2]
    limits = {"todays_buses": True} | HELD.get(held, {})
    problem = town(
        [(start, end, 10.0) for start, end in ends] + [(own, MAIN[6], 0.2) for own in BRANCH[3:]],
        today_of(MAIN, BRANCH, per_hr=4),
        blocks(12, 10, side_km=0.4),
        limits=limits,
        # Riding for access takes its share of a search's work.
        network={"effort": 0.11},
    )
    homes = [MAIN[1], MAIN[11], BRANCH[7], BRANCH[10]]
    jobs = {(2.4, 0.1): 500, (0.8, 0.1): 200}
    people = people_at(homes, [400, 400, 100, 100], jobs, {"No car": [0, 0, 80, 80]})
    result = solved(with_people(problem, people), with_prices=False)
    assert result.built.problems == []
    return result


def people_under(held=None):
    return plan_under(held).people


def least_change_in_access(people):
    cohorts = [people.residents, *(group.members for group in people.groups)]
    keys = [f"jobs_{limit}_mean" for limit in (30, 45, 60)]
    return min(own.plan[key] - own.today[key] for own in cohorts for key in keys)


@pytest.mark.slow
def test_left_free_the_search_takes_the_branch_away():
    assert least_change_in_access(people_under()) < -100
    assert people_under().residents.plan["share_near_400_m"] < 0.95


@pytest.mark.slow
@pytest.mark.parametrize("held", ["access", "both"])
def test_held_to_it_no_group_loses_access(held):
    assert least_change_in_access(people_under(held)) >= 0


@pytest.mark.parametrize("held", ["nearness", *slow_cases("both")])
def test_held_to_it_enough_residents_stay_near_a_stop(held):
    assert people_under(held).residents.plan["share_near_400_m"] >= 0.95


@pytest.mark.slow
def test_keeping_both_costs_riders_some_of_their_saving_and_not_all():
    free, held = (plan_under(own).against_today.saving_percent for own in (None, "both"))
    assert 0 < held < free


def test_a_limit_about_people_needs_people():
    with pytest.raises(SettingsError, match="needs the city's people"):
        solved(with_people(tiny_town("today", limits=HELD["nearness"]), None))


def test_holding_access_needs_jobs():
    with pytest.raises(SettingsError, match="jobs among the people"):
        solved(tiny_town("today", jobs={}, limits=HELD["access"]))
