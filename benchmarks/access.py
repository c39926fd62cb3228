"""Madison's map of access and a click on it, beside SciPy: python -m benchmarks.access

The peer is Dijkstra's algorithm on the same stops, hops and walks, with half of each pattern's own
headway as the wait. It shares no waits between routes, so it does less, and reaches fewer jobs.
"""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from benchmarks.timing import median_s, print_machine, sample_folder
from demand.people import People
from optimizer.assess.people import people_figures
from reports.reach import Reach
from tests.support.solving import solved
from tests.support.street_cities import CITIES
from transit.people.access import REACH_MIN, jobs_reached
from transit.people.outcomes import outcome_of
from transit.riding.walks import pairs_within

CLICKS = 20
# SciPy takes a link of no length for no link.
INSTANT_MIN = 1e-9


def madison(folder):
    """Its workers and jobs are the sums of its commutes by tract."""
    problem = CITIES["Madison"].problem(folder, "retime")
    trips = problem.flows.trips
    people = People(problem.flows.spots, trips.sum(axis=1), trips.sum(axis=0), {})
    return replace(problem, city=replace(problem.city, people=people))


def scipy_minutes(network, market, rules):
    """Nodes are the stops, the origins, the destinations, and then each pattern's calls."""
    min_per_km = 60 / rules.walk_speed_kmh * rules.walk_detour
    stop_km = market.to_km(network.stops.points)
    stops = KDTree(stop_km)
    origins = len(stop_km) + np.arange(len(market.origin_km))
    destinations = origins[-1] + 1 + np.arange(len(market.destination_km))

    def walks(points_km, longest_km):
        near = pairs_within(points_km, stops, longest_km, rules.walk_detour)
        return near["i"], near["j"], near["v"] * min_per_km

    links = [walks(stop_km, rules.max_transfer_km)]
    point, stop, minutes = walks(market.origin_km, rules.max_walk_km)
    links.append((origins[point], stop, minutes))
    point, stop, minutes = walks(market.destination_km, rules.max_walk_km)
    links.append((stop, destinations[point], minutes))
    nodes = destinations[-1] + 1
    for pattern in network.patterns:
        calls = nodes + np.arange(len(pattern.stops))
        nodes += len(calls)
        on, off = pattern.can_board, pattern.can_alight
        wait_min = np.full(on.sum(), 30 / pattern.departures_per_hr)
        links.append((pattern.stops[on], calls[on], wait_min))
        links.append((calls[:-1], calls[1:], pattern.hop_min))
        links.append((calls[off], pattern.stops[off], np.zeros(off.sum())))

    start, end, minutes = map(np.concatenate, zip(*links, strict=True))
    graph = sparse.csr_array((minutes + INSTANT_MIN, (start, end)), (nodes, nodes))
    by_bus = dijkstra(graph, indices=origins, limit=max(REACH_MIN))[:, destinations]
    return np.minimum(by_bus, min_per_km * cdist(market.origin_km, market.destination_km))


def measure_map(problem, plan):
    population, rules, today = (
        problem.busiest_period.population(),
        problem.scenario.riding_rules,
        problem.busiest_period.today.network,
    )
    commutes = population.commutes
    print(f"{len(commutes.market.origin_km):,} homes, {len(commutes.jobs):,} workplaces")

    def by_scipy():
        minutes = scipy_minutes(today, commutes.market, rules)
        return jobs_reached(minutes, commutes.jobs)[:, commutes.homes.of_point]

    own_s, outcome = median_s(partial(outcome_of, today, population, rules))
    peer_s, peers_jobs = median_s(by_scipy)
    print(f"One network's access: {own_s:.2f} s; SciPy {peer_s:.2f} s, {peer_s / own_s:.1f}× ours")
    for name, jobs in (("ours", outcome.jobs), ("SciPy", peers_jobs)):
        means = np.average(jobs, axis=1, weights=population.counts[0])
        print(f"  jobs within {REACH_MIN} min, {name}: {', '.join(f'{n:,.0f}' for n in means)}")
    period = problem.busiest_period
    whole_s, _ = median_s(partial(people_figures, period, plan, period.ride(plan)))
    print(f"The map of the change, with every figure, for both networks: {whole_s:.2f} s")


def measure_clicks(problem, result):
    ready_s, reach = median_s(partial(Reach.of, result, problem))
    market, stops = reach.squares.market, reach.today.stops.points

    def by_scipy(point):
        one = replace(market, origin_km=market.to_km(point[None]))
        return [scipy_minutes(own, one, reach.rules) for own in (reach.plan, reach.today)]

    points = np.random.default_rng(0).choice(stops, CLICKS)
    own_s = [median_s(partial(reach.from_point, *point), 1e-9)[0] for point in points]
    peer_s = np.median([median_s(partial(by_scipy, point), 1e-9)[0] for point in points])
    print(
        f"A click, to {len(market.destination_km):,} squares on both networks: "
        f"{np.median(own_s):.3f} s, and at most {max(own_s):.3f} s; SciPy {peer_s:.3f} s, "
        f"{peer_s / np.median(own_s):.1f}× ours. The first also lays out squares: {ready_s:.2f} s"
    )


if __name__ == "__main__":
    print_machine()
    if data := sample_folder("Madison"):
        city = madison(data)
        retimed = solved(city, with_prices=False)
        measure_map(city, retimed.built.as_network())
        measure_clicks(city, retimed)
