import os
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from demand.errors import SettingsError
from optimizer.lines.search import workers
from optimizer.lines.search.tasks import climb
from optimizer.lines.search.workers import AllCores, SearchWorkers, searching_with
from optimizer.scenario import parse_scenario
from optimizer.scenario.menu import CLOCK_FACE_MIN
from tests.optimizer.lines.search.towns import scattered_trips, town, wandering_line
from tests.support.solving import solved
from tests.support.tiers import slow_cases
from tests.transit.roads.maps import blocks, today_of
from transit.cycles import comes_back

SIDE_KM = 4.8
STREETS = blocks(12, 12, side_km=0.4)


def random_town(seed, streets=STREETS, lines=6, **sections):
    random = np.random.default_rng(seed)
    today = today_of(*(wandering_line(random, SIDE_KM, 16) for _ in range(lines)), per_hr=4)
    return town(scattered_trips(random, SIDE_KM, SIDE_KM), today, streets, **sections)


def planned(problem):
    return solved(problem, with_prices=False)


@cache
def plan_of(seed):
    return planned(random_town(seed, STREETS if seed % 2 else (), network={"effort": 0.11}))


def saved_by_new_lines_percent(result):
    return result.against_today.saving_percent - result.search.retimed_saving_percent


def hops_of(built):
    return [
        ((built.stops[start].id, built.stops[end].id), minutes)
        for line in built.lines
        for pattern in line.patterns
        for (start, end), minutes in zip(pairwise(pattern.stops), pattern.hop_min, strict=True)
    ]


def layout_of(result):
    return [(line.name, line.headway_min, line.stops) for line in result.built.lines]


@pytest.mark.parametrize("seed", [1, *slow_cases(0, 2, 3)])
class TestAnyTown:
    def test_it_takes_no_more_buses_than_today_on_any_count(self, seed):
        built, today = plan_of(seed).built, plan_of(seed).today
        assert built.fleet <= today.fleet
        assert built.timetable.bus_hr <= today.timetable.bus_hr + 1e-6
        assert built.timetable.driving_hr <= today.timetable.driving_hr + 1e-6
        assert built.vehicle_hr <= today.vehicle_hr + 1e-6

    def test_it_is_no_slower_than_today_or_than_retiming_alone(self, seed):
        result = plan_of(seed)
        # Where new headways win, the two are one figure, added up in two orders.
        assert round(saved_by_new_lines_percent(result), 9) >= 0
        assert result.search.retimed_saving_percent >= 0
        assert result.status == "feasible"

    def test_it_strands_and_overloads_no_more_than_it_may(self, seed):
        assert plan_of(seed).against_today.trips.share_stranded <= 0.01
        assert plan_of(seed).built.problems == []

    def test_its_buses_come_back_on_the_clock(self, seed):
        network = plan_of(seed).built.as_network()
        for route in network.routes:
            assert comes_back(route, network)
            assert route.departures_per_hr(0) == pytest.approx(route.departures_per_hr(1))
            assert route.headway_min in CLOCK_FACE_MIN

    def test_a_hop_of_todays_keeps_its_time(self, seed):
        todays = dict(hops_of(plan_of(seed).today))
        kept = [(own, todays[ends]) for ends, own in hops_of(plan_of(seed).built) if ends in todays]
        assert kept
        assert all(own == pytest.approx(before) for own, before in kept)

    def test_every_route_that_goes_and_line_that_comes_is_in_the_list(self, seed):
        result = plan_of(seed)
        before, after = ({line.id for line in own.lines} for own in (result.today, result.built))
        assert before - after <= {own for change in result.changes for own in change.todays_routes}
        assert after - before <= {change.line for change in result.changes} <= after | {None}


@pytest.mark.parametrize("seed", [1, *slow_cases(3)])
class TestATownWithStreets:
    def test_new_lines_beat_retiming_alone(self, seed):
        assert saved_by_new_lines_percent(plan_of(seed)) > 0

    def test_its_curve_of_progress_ends_lower_than_it_began(self, seed):
        curve = plan_of(seed).search.curve
        assert curve[-1][1] < curve[0][1]


@pytest.mark.slow
def test_new_lines_on_todays_roads_alone_beat_retiming_in_most_towns():
    """They have about 1% to gain there, which one short search can miss.

    Which search misses it differs from one kind of machine to another.
    """
    savings = [saved_by_new_lines_percent(plan_of(seed)) for seed in (0, 2, 4, 6, 8)]
    assert np.median(savings) > 0


@pytest.mark.slow
def test_the_plan_is_the_same_in_one_process_as_in_several(tmp_path, monkeypatch):
    def noting_the_process(*task):
        (tmp_path / str(os.getpid())).touch()
        return climb(*task)

    monkeypatch.setattr(workers, "climb", noting_the_process)
    # A test's process has other threads, such as that which ends a test that hangs.
    monkeypatch.setattr(workers, "_can_fork", lambda: True)
    problem = random_town(1, lines=10, network={"effort": 0.1})
    layouts, processes = [], []
    for kind in (SearchWorkers(), AllCores(3)):
        with searching_with(kind):
            layouts.append(layout_of(planned(problem)))
        processes.append(len(list(tmp_path.iterdir())))
    assert layouts[0] == layouts[1]
    assert processes[0] == 1
    assert processes[1] >= 3


@pytest.mark.slow
def test_a_search_that_is_too_short_says_so_and_a_longer_one_does_not():
    def says_so(effort):
        result = planned(random_town(1, network={"effort": effort}))
        return any(notice.code == "search_too_short" for notice in result.notices)

    assert says_so(0.002)
    assert not says_so(0.3)


@pytest.mark.slow
def test_another_seed_gives_another_plan():
    assert layout_of(planned(random_town(1, network={"effort": 0.11, "seed": 1}))) != layout_of(
        plan_of(1)
    )


@pytest.mark.slow
def test_stopping_early_keeps_a_sound_plan():
    class Impatient(SearchWorkers):
        rounds = 0

        def save(self, period_name, state):
            self.rounds = state.rounds

        def wants_to_stop(self):
            return self.rounds >= 3

    with searching_with(Impatient()):
        result = planned(random_town(1))
    assert result.search.was_stopped
    assert result.search.tries < plan_of(1).search.tries
    assert result.against_today.saving_percent > 0
    assert result.built.problems == []


@pytest.mark.slow
def test_a_locked_route_stays_as_it_is():
    result = planned(random_town(1, network={"locked_routes": ["2"]}))
    before, after = (
        [line for line in own.lines if line.name == "2"] for own in (result.today, result.built)
    )
    assert [own.hop_min for own in after[0].patterns] == [own.hop_min for own in before[0].patterns]
    assert after[0].headway_min == before[0].headway_min


@pytest.mark.slow
def test_a_route_beyond_the_demand_keeps_its_service():
    random = np.random.default_rng(0)
    far = [(2.4, 2.4), (2.4, 4.8), (2.4, 12)]
    today = today_of(far, *(wandering_line(random, SIDE_KM, 16) for _ in range(4)), per_hr=4)
    result = planned(town(scattered_trips(random, SIDE_KM, SIDE_KM), today, STREETS))
    (line,) = (line for line in result.built.lines if line.name == "1")
    assert [result.built.stops[stop].name for stop in line.stops][-1] == "Stop 2.4 12"
    assert line.headway_min <= 15


@pytest.mark.slow
@pytest.mark.parametrize("most", [1, 2])
def test_only_so_many_changes_are_made(most):
    result = planned(random_town(1, network={"max_changes": most}))
    assert 0 < len([change for change in result.changes if change.kind != "retimed"]) <= most
    assert result.against_today.saving_percent > result.search.retimed_saving_percent


def test_a_network_that_nothing_beats_is_returned_as_it_is():
    today = today_of([(0, 0), (6, 0)], per_hr=4)
    result = planned(town([((0, 0), (6, 0), 50), ((6, 0), (0, 0), 50)], today))
    assert result.message.startswith("Nothing better than today's network was found")
    assert result.against_today.saving_percent == 0
    assert result.changes == []


def test_two_routes_that_everyone_changes_between_are_joined():
    today = today_of([(0, 0), (1.4, 0), (2.8, 0)], [(2.8, 0), (4.2, 0), (5.6, 0)], per_hr=4)
    result = planned(town([((0, 0), (5.6, 0), 50), ((5.6, 0), (0, 0), 50)], today))
    (change,) = result.changes
    assert change.kind == "joined"
    assert "join end to end" in change.text
    assert change.saves_hr > 0
    assert change.losing_trips_per_hour == 0
    assert [line.name for line in result.built.lines] in (["1"], ["2"])


@pytest.mark.slow
def test_the_goal_of_fewest_buses_saves_some_at_todays_times():
    result = planned(random_town(1, network={"goal": "buses"}))
    assert result.built.fleet < result.today.fleet
    assert result.built.weighted_min <= result.today.weighted_min


@pytest.mark.slow
def test_the_goal_of_total_cost_lowers_it():
    result = planned(random_town(1, network={"goal": "total-cost"}))
    assert result.built.total_cost_hr < result.today.total_cost_hr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cap", "figure"), [("max_fleet", "fleet"), ("max_cost_per_hr", "cost_per_hr")]
)
def test_a_cap_below_todays_is_kept(cap, figure):
    most = 0.7 * getattr(plan_of(1).today, figure)
    built = planned(random_town(1, limits={cap: most})).built
    assert 0.8 * most < getattr(built, figure) <= most
    assert built.problems == []


@pytest.mark.slow
def test_with_no_feed_it_starts_from_the_grid():
    rows = scattered_trips(np.random.default_rng(0), SIDE_KM, SIDE_KM, trips_each=20)
    result = planned(town(rows, links=STREETS, limits={"max_fleet": 25}))
    assert result.search.start == "grid"
    assert result.today is None
    assert 20 <= result.built.fleet <= 25


def test_with_neither_streets_nor_a_feed_the_method_is_refused():
    with pytest.raises(SettingsError, match="without roads"):
        planned(town([((0, 0), (6, 0), 50)]))


@pytest.mark.slow
def test_the_search_goes_on_from_edited_lines_and_leaves_a_locked_one_alone():
    problem = random_town(1)
    stops = [
        problem.busiest_period.today.network.stops.ids[n]
        for n in problem.busiest_period.today.network.routes[0].patterns[0].stops
    ]
    patterns = [{"stops": stops[:8]}, {"stops": stops[7::-1], "direction": 1}]
    mine = {"id": "mine", "name": "Mine", "headway_min": 14, "locked": True, "patterns": patterns}
    lines = [mine, *({"id": route.id} for route in problem.busiest_period.today.network.routes[1:])]
    edited = parse_scenario(problem.scenario.as_document() | {"lines": lines})

    result = planned(replace(problem, scenario=edited))
    (kept,) = (line for line in result.built.lines if line.name == "Mine")
    assert (kept.headway_min, len(kept.stops)) == (14, 8)
    assert result.search.start == "edited"
    assert result.against_today.saving_percent > 0
