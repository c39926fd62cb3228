"""The parts of a search: its trials, districts, overlap and effort."""

import numpy as np
import pytest

from optimizer.lines.search import effort
from optimizer.lines.search.context import SearchContext
from optimizer.lines.search.districts import districts_of
from optimizer.lines.search.lines import Change
from optimizer.lines.search.merging import merged
from optimizer.lines.search.tasks import MOVES, SearchRound, Yield, climb
from optimizer.lines.search.trial import Trial
from optimizer.scenario import parse_scenario
from tests.optimizer.lines.search.test_redesign import STREETS, random_town
from tests.optimizer.lines.search.towns import town
from tests.transit.roads.maps import today_of


@pytest.fixture(scope="module")
def context():
    return SearchContext(random_town(1, lines=10).peak_hour)


def round_of(context, districts):
    lines = tuple(line.data for line in context.todays_open_lines)
    yields = dict.fromkeys(MOVES, Yield())
    return SearchRound("", lines, (), districts, context.period.objective, yields, 0.15, seed=0)


def test_a_task_changes_only_its_own_lines_and_each_in_one_step(context):
    lines = context.todays_open_lines
    result = climb(context, round_of(context, ((0, 1, 2, 3), (4, 5, 6, 7, 8, 9))), 0)
    removed = [key for step in result.steps for key in step.removed]
    assert removed
    assert len(set(removed)) == len(removed)
    assert set(removed) <= {line.alignment.key for line in lines[:4]}


def test_a_round_ends_with_better_lines_than_it_began(context):
    search_round, objective = (
        round_of(context, ((0, 1, 2, 3, 4), (5, 6, 7, 8, 9))),
        context.period.objective,
    )
    results = [climb(context, search_round, district) for district in (0, 1)]
    before = Trial(context, objective, context.todays_open_lines, draw=5)
    after = before.rider.ride(merged(context, search_round, results))
    assert before.pricing.score_hr(after) < before.score_hr


def test_what_a_task_remembers_does_not_change_its_answer(context):
    search_round = round_of(context, (tuple(range(10)),))
    fresh = SearchContext(context.period)
    assert (
        climb(context, search_round, 0)
        == climb(context, search_round, 0)
        == climb(fresh, search_round, 0)
    )


def test_a_change_that_overfills_a_bus_is_not_kept_for_the_time_that_it_saves():
    """A ride from the last answer sees only that the second line costs buses."""
    today = today_of([(0, 0), (2, 0), (4, 0)], [(0, 0.4), (2, 0.4), (4, 0.4)], per_hr=12)
    trips = [((0, 0.2), (4, 0.2), 1200), ((4, 0.2), (0, 0.2), 1200)]
    problem = town(trips, today, STREETS, limits={"min_headway_min": 5})
    context = SearchContext(problem.peak_hour)
    trial = Trial(context, context.period.objective, context.todays_open_lines, draw=0)
    assert not trial.try_change(Change((trial.lines[0].alignment.key,), ()), 0, screens=False)
    assert trial.confirmed() == []
    assert len(trial.lines) == 2


def test_districts_hold_every_line_once_and_keep_neighbours_together():
    rows = [[(x, y), (x + 1.2, y)] for x in (0, 30) for y in (0, 0.4, 0.8, 1.2)]
    trips = [(row[0], row[1], 10) for row in rows]
    context = SearchContext(town(trips, today_of(*rows)).peak_hour)
    lines = context.todays_open_lines
    found = [districts_of(context, lines, 2, np.random.default_rng(seed)) for seed in range(20)]
    assert all(sorted(sum(districts, ())) == list(range(8)) for districts in found)
    assert sum(set(districts) == {(0, 1, 2, 3), (4, 5, 6, 7)} for districts in found) >= 17


def test_lines_are_charged_for_overlap_only_beyond_what_is_usual():
    rows = [[(0, y), (2, y), (4, y)] for y in (0, 0.8, 1.6)]
    context = SearchContext(town([((0, 0), (4, 0), 10)], today_of(*rows)).peak_hour)
    first, *others = context.todays_open_lines
    assert context.overlap_km([first, *others]) == 0
    assert context.overlap_km([first, first, *others]) == 0
    # Two thirds of 24 km are repeated, and 28% may be.
    assert context.overlap_km([first] * 3) == pytest.approx(9.2, abs=0.5)


def test_a_larger_city_gets_more_work_in_more_districts():
    scenario = parse_scenario({"network": {"method": "redesign"}})
    works = [effort.work_for(scenario, stops) for stops in (1000, 2000, 8000)]
    assert works[2] > 4 * works[1] > 8 * works[0]
    small, large = (
        effort.district_count(lines, work / effort.round_count(work))
        for lines, work in ((20, works[1]), (200, works[2]))
    )
    assert 2 <= small < 8 <= large


def test_more_cores_shorten_the_expected_time_only_as_far_as_there_are_districts():
    scenario = parse_scenario({"network": {"method": "redesign"}})
    one, two, many, more = (effort.expected_s(scenario, 8000, n) for n in (1, 2, 32, 500))
    assert one > two > many == more
