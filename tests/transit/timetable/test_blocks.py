from itertools import pairwise

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from tests.transit.roads.maps import on_map, street, streets_of
from tests.transit.timetable.made_up import trip
from transit.hours import Hours
from transit.timetable import blocks
from transit.timetable.blocks import BlockRules, with_blocks
from transit.timetable.bus_use import BusDay
from transit.timetable.deadheads import Deadheads
from transit.trips import Timetable

A, B, C = (0, 0), (5, 0), (5, 3)
RULES = BlockRules()


def buses(trips, rules=RULES, today=None):
    return len(with_blocks(trips, rules, today).blocks)


@pytest.mark.parametrize(
    ("leaves", "rules", "expected"),
    [(33, RULES, 1), (32.9, RULES, 2), (33, BlockRules(layover_min=5), 2), (30, BlockRules(0), 1)],
)
def test_a_bus_takes_its_layover(leaves, rules, expected):
    assert buses([trip([(A, 0), (B, 30)]), trip([(B, leaves), (A, 70)])], rules) == expected


@pytest.mark.parametrize(("leaves", "expected"), [(41, 1), (40.5, 2)])
def test_a_deadhead_comes_on_top_of_the_layover(leaves, expected):
    # 1.3 × 3 km at 30 km/h takes 7.8 minutes.
    assert buses([trip([(A, 0), (B, 30)]), trip([(C, leaves), (A, 70)])]) == expected


def test_without_interlining_a_bus_keeps_to_its_route():
    trips = [trip([(A, 0), (B, 30)], route="1"), trip([(B, 40), (A, 70)], route="2")]
    assert (buses(trips), buses(trips, BlockRules(interline=False))) == (1, 2)


def test_todays_joins_hold_however_short_their_layover():
    today = Timetable.of(
        trip(calls, "7") for calls in ([(A, 0), (B, 30)], [(B, 30), (A, 60)], [(A, 60), (B, 90)])
    )
    assert list(with_blocks(today.trips, RULES, today).blocks) == ["7"]
    assert list(with_blocks(today.trips[:2], RULES, today).blocks) == ["1"]


def test_a_deadhead_takes_the_road_where_that_is_longer():
    corners = [(0, 0), (0, 1), (1, 1), (1, 0)]
    deadheads = Deadheads(streets=streets_of(street(*corners)))
    ends = on_map([(0, 0), (1, 0), (0.1, 0)])
    assert deadheads.km_between(ends[:1], ends[1:]) == pytest.approx(np.array([[3, 0]]), abs=0.02)


def test_a_bus_is_not_out_during_a_long_break_and_its_hours_are_split_up():
    runs = ([(A, 0), (B, 30)], [(C, 45), (A, 60)], [(A, 121), (B, 151)])
    day = BusDay(Timetable.of(trip(calls, "7") for calls in runs), Deadheads())
    use = day.use_in(Hours(420, 540))
    assert (use.blocks, use.bus_hr, use.driving_hr) == (1, 0.5, 45 / 120)
    assert (120 * use.deadhead_hr, 2 * use.deadhead_km) == pytest.approx((7.8, 3.9), abs=0.05)
    assert day.use_in(Hours(485, 540)).blocks == 0


@pytest.mark.parametrize("seed", range(4))
def test_blocks_are_the_fewest_and_no_bus_is_in_two_places(seed, monkeypatch):
    random, places = np.random.default_rng(seed), [A, B, C]
    trips = Timetable.of(
        trip([(places[first], start), (places[last], start + random.integers(15, 50))])
        for start in random.integers(0, 600, 120)
        for first, last in [random.permutation(3)[:2]]
    ).trips

    def can_follow(before, after):
        ends = before.course.stops.points[-1:], after.course.stops.points[:1]
        deadhead_s = RULES.deadheads.seconds(RULES.deadheads.km_between(*ends)).item()
        return before.end_s + 0.1 * before.timing.run_s + deadhead_s <= after.start_s + 1e-6

    follows = csr_array([[can_follow(before, after) for after in trips] for before in trips])
    fewest = int((maximum_bipartite_matching(follows) < 0).sum())
    assert buses(trips) == fewest

    monkeypatch.setattr(blocks, "TRIPS_AT_ONCE", 45)
    monkeypatch.setattr(blocks, "TRIPS_MATCHED_AGAIN", 15)
    in_parts = with_blocks(trips, RULES, None).blocks.values()
    assert all(can_follow(*join) for block in in_parts for join in pairwise(block))
    assert len(in_parts) <= fewest + 1
