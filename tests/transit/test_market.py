import numpy as np
import pytest

from tests.optimizer.towns import trips
from tests.support.cities import EXAMPLE_WITH_FEED
from transit.market import MOST_POINTS, market_of
from transit.riding.engine import ride


def scattered_trips(count):
    random = np.random.default_rng(0)
    return trips(*np.column_stack([random.uniform(0, 9, (count, 4)), random.uniform(1, 3, count)]))


@pytest.mark.parametrize(("count", "is_exact"), [(MOST_POINTS, True), (MOST_POINTS + 1, False)])
def test_points_are_grouped_only_past_the_limit_and_no_trip_is_lost(count, is_exact):
    flows = scattered_trips(count)
    market = market_of(flows)
    assert (market.is_exact, market.trips.shape) == (is_exact, (MOST_POINTS, MOST_POINTS))
    assert market.total == pytest.approx(flows.total)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_grouped_places_ride_within_one_percent_of_exact(seed):
    problem = EXAMPLE_WITH_FEED.problem()
    exact, grouped = (
        market_of(problem.flows, most_points=10**6),
        market_of(problem.flows, seed=seed),
    )
    assert (exact.is_exact, grouped.is_exact) == (True, False)
    truth, found = (
        ride(problem.busiest_period.today.network, own, problem.scenario.riding_rules)
        for own in (exact, grouped)
    )
    assert found.weighted_min == pytest.approx(truth.weighted_min, rel=0.01)
    assert sum(map(sum, found.boardings)) == pytest.approx(sum(map(sum, truth.boardings)), rel=0.01)
