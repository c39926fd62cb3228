"""On a town with few enough networks to try them all, the search must find the best.

That is by frequencies, which are the search's own measure.
"""

from itertools import combinations, product

import numpy as np
import pytest

from optimizer.assess.assessor import Assessor
from tests.optimizer.lines.search.towns import town
from tests.support.solving import solved
from tests.transit.roads.maps import today_of
from transit.network import Route
from transit.roads.paths import PathMaker

# Three roads meet at a hub. Walks are so short that no stop is of use but at the hub and the ends.
HUB, ENDS = (0, 0), [(6, 0), (-3, 5.2), (-3, -5.2)]
PLACES = [HUB, *ENDS]
MENU_MIN = [10, 20, 60]


def star_town(seed):
    random = np.random.default_rng(seed)
    rows = [
        (start, end, 1 + 60 * random.random() ** 3)
        for start, end in product(PLACES, PLACES)
        if start != end
    ]
    return town(
        rows,
        today_of(*([HUB, end] for end in ENDS), per_hr=3),
        network={"effort": 0.3, "stop_spacing_km": 3},
        riding={"max_walk_km": 0.1, "max_transfer_km": 0.1},
        timetable={"headways_min": MENU_MIN},
    )


def every_network(problem):
    """Each of the six lines between two places is left out, or has any headway of the menu."""
    maker, stops = (
        PathMaker(problem.busiest_period.roads, 3),
        problem.busiest_period.roads.sites.stops,
    )
    hub, *ends = (stops.names.index(f"Stop {x:g} {y:g}") for x, y in PLACES)
    ways = [[hub, end] for end in ends] + [[a, hub, b] for a, b in combinations(ends, 2)]
    runs = [(maker.run_through(way), maker.run_through(way[::-1])) for way in ways]
    for headways in product([None, *MENU_MIN], repeat=len(ways)):
        routes = [
            Route(str(n), str(n), (out.as_pattern(0, 60 / every), back.as_pattern(1, 60 / every)))
            for n, ((out, back), every) in enumerate(zip(runs, headways, strict=True))
            if every
        ]
        if routes:
            yield problem.busiest_period.today.network.with_routes(routes)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_the_search_finds_the_best_of_all_networks(seed):
    problem = star_town(seed)
    objective, assessor = problem.objective, Assessor(problem.busiest_period)
    affordable = (
        network
        for network in every_network(problem)
        if not objective.over(assessor.period.usage_model.of(network.routes))
    )
    assessments = [assessor.assess(network, objective) for network in affordable]
    best_min = min(own.ridership.mean_weighted_min for own in assessments if not own.excess)

    result = solved(problem, with_prices=False, with_timetable=False)
    assert best_min < result.today.weighted_min
    assert result.built.problems == []
    assert result.built.weighted_min <= best_min * (1 + 1e-4)
