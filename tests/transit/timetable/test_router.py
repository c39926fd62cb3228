from dataclasses import replace

import numpy as np
import pytest

from tests.transit.timetable.brute_force import least_minutes
from tests.transit.timetable.made_up import market, trip
from transit.hours import Hours
from transit.riding.rules import RidingRules
from transit.timetable.router import Router
from transit.trips import Timetable

A, B, C = (0, 0), (10, 0), (20, 0)
RULES = RidingRules()
TEN_MINUTES = Hours(420, 430)


def minutes(trips, end=C, rules=RULES):
    """From A, for wishes from 07:00 to 07:10. They set out at 07:05 on average."""
    return Router(Timetable.of(trips), market([A], [end]), rules, TEN_MINUTES).weighted_min()


def test_the_first_wait_counts_by_its_weight():
    trips = [trip([(A, 10), (B, 30)])]
    assert minutes(trips, B) == pytest.approx(5 + 20)
    assert minutes(trips, B, replace(RULES, first_wait_weight=0.5)) == pytest.approx(2.5 + 20)


@pytest.mark.parametrize(("leaves", "expected"), [(31, 5 + 41 + 5), (30.5, 180)])
def test_a_change_takes_at_least_a_minute_and_costs_its_penalty(leaves, expected):
    trips = [trip([(A, 10), (B, 30)]), trip([(B, leaves), (C, leaves + 20)])]
    assert minutes(trips) == pytest.approx(expected)


@pytest.mark.parametrize(("leaves", "penalty_min"), [(30, 0), (40, 0), (41, 5)])
def test_a_rider_stays_aboard_where_the_block_goes_on_within_ten_minutes(leaves, penalty_min):
    trips = [trip([(A, 10), (B, 30)], "bus"), trip([(B, leaves), (C, leaves + 20)], "bus")]
    assert minutes(trips) == pytest.approx(leaves + 20 - 5 + penalty_min)


def test_an_empty_timetable_leaves_everyone_to_walk_or_give_up():
    assert minutes([]) == 180
    assert minutes([], (1, 0)) == pytest.approx(2 * 1.3 * 60 / 4.5)


def test_loads_follow_each_rider_through_a_change():
    first, second = trip([(A, 10), (B, 30)]), trip([(B, 35), (C, 55)])
    loads = Router(Timetable.of([first, second]), market([A], [B, C]), RULES, TEN_MINUTES).loads()
    # Each pair has a sixth of a trip in ten minutes.
    assert 6 * loads.aboard == pytest.approx([2, 1])
    assert 6 * loads.boarding == pytest.approx([2, 1])
    assert (loads.changes.tolist(), 6 * loads.changing) == ([[0, 1]], pytest.approx([1]))


def any_trips(random):
    places = [tuple(place) for place in random.uniform(0, 5, (5, 2)).round(3)]
    places += [(x + 0.15, y) for x, y in places[:3]]
    trips = []
    for bus in range(7):
        stop, minute = int(random.integers(len(places))), random.integers(0, 40)
        for _ in range(random.integers(1, 4)):
            others = random.permutation([n for n in range(len(places)) if n != stop])
            stops = [stop, *others[: random.integers(1, 4)]]
            times = minute + np.cumsum([0, *random.integers(2, 9, len(stops) - 1)])
            barred = {
                name: np.flatnonzero(random.random(len(stops)) < 0.1)
                for name in ("no_pickup", "no_drop_off")
            }
            calls = [(places[number], time) for number, time in zip(stops, times, strict=True)]
            trips.append(trip(calls, f"bus {bus}" * (bus % 3 > 0), dwell_min=bus % 2, **barred))
            stop, minute = stops[-1], times[-1] + random.integers(0, 14)
    return trips, places


def any_case(seed):
    random = np.random.default_rng(seed)
    trips, places = any_trips(random)
    ends = np.array(places) + random.uniform(-0.6, 0.6, (len(places), 2))
    rules = replace(
        RULES,
        first_wait_weight=[1, 0.5][seed % 2],
        min_change_min=[1, 3, 0.5][seed % 3],
        transfer_penalty_min=float(random.integers(0, 8)),
    )
    return trips, market(ends[:4], ends[4:]), rules


@pytest.mark.parametrize("seed", range(12))
def test_the_router_equals_brute_force(seed):
    trips, ends, rules = any_case(seed)
    timetable, wishes = Timetable.of(trips), Hours(420, 450)
    expected = [
        [
            np.mean(least_minutes(timetable, rules, origin, destination, np.arange(420.5, 450)))
            for destination in ends.destination_km
        ]
        for origin in ends.origin_km
    ]
    assert Router(timetable, ends, rules, wishes).trip_min() == pytest.approx(
        np.array(expected), abs=2e-3
    )


@pytest.mark.parametrize("seed", range(6))
def test_more_trips_make_nobody_slower_and_all_who_board_alight(seed):
    trips, ends, rules = any_case(seed)
    fewer = [each for each in trips if each.block]
    before, after = (Router(Timetable.of(t), ends, rules, Hours(420, 450)) for t in (fewer, trips))
    assert (after.trip_min() <= before.trip_min() + 1e-3).all()
    loads = after.loads()
    assert loads.boarding.sum() == pytest.approx(loads.alighting.sum(), rel=1e-5)
    assert loads.boarding.sum() > loads.changing.sum()
    assert loads.weighted_min == pytest.approx(after.weighted_min())
