"""What streets do for the model: trips along them, walks along them, and their bearing."""

import itertools

import numpy as np
import pytest
import shapely
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from demand.area import rotate
from demand.errors import InputError, SettingsError
from demand.flows import Flows, Spots
from demand.spread import spread
from optimizer.problem.city import City
from optimizer.problem.problem import Problem
from optimizer.scenario import parse_scenario
from tests.transit.networks import pattern
from tests.transit.streets.maps import HERE, blocks, line, lonlat, read_lines
from transit.market import Market
from transit.network import Stops
from transit.riding.engine import Engine
from transit.riding.rules import RidingRules
from transit.streets.bearings import grid_rotation_deg
from transit.streets.spreading import along_streets
from transit.streets.walking import Footways

NO_STOPS = np.empty((0, 2))


@pytest.fixture
def town(tmp_path):
    """Streets from 0 to 2 km east, and to 1 km north."""
    return read_lines(tmp_path, *(line(*ends) for ends in blocks(11, 6))).streets


def zones(*spans_m):
    shapes = np.array(
        [shapely.box(*lonlat(west, 0), *lonlat(east, 1000)) for west, east in spans_m]
    )
    trips = sparse.csr_array(np.full((len(shapes),) * 2, 100.0))
    return Flows(trips, spread(shapes, np.arange(len(shapes))), mapped=True)


def metres_of(flows, place):
    own = flows.spots.place == place
    return 1000 * np.column_stack(HERE.to_km(flows.spots.x[own], flows.spots.y[own]))


def test_a_lakeside_zones_trips_start_on_its_streets(town):
    flows = along_streets(zones((0, 1000), (1000, 4000)), town, NO_STOPS)
    lakeside = metres_of(flows, 1)
    assert lakeside[:, 0].max() < 2001
    assert np.abs((lakeside + 100) % 200 - 100).min(axis=1).max() < 1
    assert np.bincount(flows.spots.place, flows.spots.share) == pytest.approx([1, 1])


def test_a_suburb_that_the_streets_barely_touch_stays_as_it_was(town):
    before = zones((0, 1000), (1000, 1950), (1950, 5000))
    after = along_streets(before, town, NO_STOPS)
    assert np.array_equal(metres_of(after, 2), metres_of(before, 2))


def test_stops_far_from_any_street_show_that_a_zone_is_not_covered(town):
    before = zones((0, 1000), (1000, 4000))
    stops = np.array([lonlat(east_m, 500) for east_m in (2600, 3000, 3400)])
    assert np.array_equal(metres_of(along_streets(before, town, stops), 1), metres_of(before, 1))


def test_exact_points_stay_put(town):
    x, y = np.array([lonlat(50, 50), lonlat(1500, 90)]).T
    flows = Flows(sparse.csr_array(np.ones((2, 2))), Spots.at(x, y), mapped=True)
    assert np.array_equal(along_streets(flows, town, NO_STOPS).spots.x, x)


def test_the_grid_and_the_market_both_take_the_spread_trips(town):
    scenario = parse_scenario({"area": {"outline": "none"}})
    problem = Problem(scenario, zones((0, 1000), (1000, 4000)), City(streets=town))
    shore_lon = lonlat(2010, 1000)[0]
    assert (
        problem.busiest_period.market.to_map(problem.busiest_period.market.origin_km)[:, 0].max()
        < shore_lon
    )
    assert problem.busiest_period.grid_demand.site.flows.spots.x.max() < shore_lon


@pytest.fixture
def river(tmp_path):
    """Two banks 200 m apart, with a bridge at the west end."""
    banks = [line((0, north), (3000, north)) for north in (0, 200)]
    return read_lines(tmp_path, *banks, line((0, 0), (0, 200))).streets


def engine(streets, stops_m, origin_m=(1000, 0), destination_m=(1000, 200)):
    ends_km = np.array([origin_m, destination_m]) / 1000
    trips = np.ones((1, 1), np.float32)
    market = Market(ends_km[:1], ends_km[1:], trips, HERE, walked_streets=streets)
    names = list(map(str, stops_m))
    stops = Stops(names, names, np.array([lonlat(*own) for own in stops_m]))
    return Engine(stops, market, RidingRules(walk_speed_kmh=6, walk_weight=1))


def test_a_river_parts_two_stops(river):
    stops = [(1000, 0), (1000, 200), (1300, 0)]
    walks = engine(river, stops).walks
    assert walks.transfers.stop[: walks.transfers.first[1]].tolist() == [0, 2]
    assert (walks.access.stop.tolist(), walks.egress.stop.tolist()) == ([0, 2], [1])
    assert walks.access.walk_min == pytest.approx([0, 3], abs=0.2)
    assert engine(None, stops).walks.transfers.first[1] == 3


def test_walking_all_the_way_goes_round_by_the_bridge(river):
    useless = pattern([0, 1], [1], 10)
    ridden = engine(river, [(2900, 0), (2950, 0)]).ride([useless], timed=True)
    assert ridden.weighted_min == pytest.approx(22, abs=0.3)
    assert ridden.near_shares[0] == 0


def test_beyond_the_streets_a_walk_is_straight_with_its_detour(river):
    walks = engine(river, [(1000, 2000)], origin_m=(1000, 1000)).walks
    assert walks.access.walk_min == pytest.approx([13], abs=0.01)


def test_walks_agree_with_scipys_shortest_paths(tmp_path):
    chance = np.random.default_rng(4)
    kept = [line(*ends) for ends in blocks(8, 8) if chance.random() < 0.75]
    streets = read_lines(tmp_path, *kept).streets
    size, points_km = len(streets.junctions), streets.to_km(streets.junctions)
    graph = sparse.csr_array((streets.length_km, (streets.start, streets.end)), (size, size))
    source, target = np.array(list(itertools.product(range(size), repeat=2))).T
    found_km = Footways(streets).walks_km(points_km, points_km, (source, target), 99, 1.3)
    assert found_km == pytest.approx(dijkstra(graph, directed=False).ravel(), abs=0.041)


def test_walking_on_streets_needs_streets():
    problem = Problem(
        parse_scenario({"riding": {"walk_on_streets": True}}), zones((0, 999), (999, 2000))
    )
    with pytest.raises(SettingsError, match="needs the city's streets"):
        _ = problem.busiest_period.market


def turned(degrees, corners, east_m=0):
    def place(x, y):
        x, y = rotate(x, y, -degrees)
        return float(x) + east_m, float(y)

    return [line(place(*start), place(*end)) for start, end in blocks(corners, corners)]


@pytest.mark.parametrize(("degrees", "expected"), [(0, 0), (20, 20), (70, -20), (44, 44)])
def test_the_rotation_is_that_of_the_streets(tmp_path, degrees, expected):
    assert grid_rotation_deg(read_lines(tmp_path, *turned(degrees, 4)).streets) == expected


def test_of_two_grids_the_larger_within_the_outline_wins(tmp_path):
    streets = read_lines(tmp_path, *turned(10, 5), *turned(30, 4, east_m=3000)).streets
    assert grid_rotation_deg(streets) == 10
    assert grid_rotation_deg(streets, shapely.box(*lonlat(2000, -999), *lonlat(5000, 999))) == 30
    with pytest.raises(InputError, match="No street lies inside"):
        grid_rotation_deg(streets, shapely.box(0, 0, 1, 1))
