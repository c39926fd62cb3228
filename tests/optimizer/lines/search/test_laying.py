from functools import cache

import gtfs_guru
import numpy as np
import pytest
import shapely

from optimizer.lines.search.corridor import ways_along
from reports.exports import export
from tests.optimizer.lines.search.towns import scattered_trips, town
from tests.support.plans import read_back, share_off_streets
from tests.support.solving import solved
from tests.transit.roads.maps import Town, blocks, in_km, street, streets_of, today_of

SIDE_KM = 6
LAKE = shapely.box(2.1, 1.1, 3.9, 4.9)
ROUND_THE_LAKE = blocks(30, 30, without=lambda *ends: shapely.LineString(ends).intersects(LAKE))


def pieces_km(links, start_km, end_km):
    lakeside = Town(links)
    ways = ways_along(lakeside.roads, lakeside.at(start_km, end_km), half_width_km=0.4)
    to_lonlat = lakeside.roads.projection.to_lonlat
    return [in_km(np.column_stack(to_lonlat(*lakeside.roads.segments.end_km[w].T))) for w in ways]


def test_an_ideal_line_takes_the_nearest_street_all_the_way():
    (piece,) = pieces_km(ROUND_THE_LAKE, (0, 0.45), (6, 0.45))
    assert np.median(piece[:, 1]) == pytest.approx(0.4, abs=0.01)
    assert np.ptp(piece[:, 0]) > 5.5


def test_a_line_that_meets_a_lake_is_split_and_not_wrapped_round_it():
    west, east = pieces_km(ROUND_THE_LAKE, (0, 3), (6, 3))
    assert west[:, 0].max() < 2.1 < 3.9 < east[:, 0].min()
    assert np.abs(np.concatenate([west, east])[:, 1] - 3).max() <= 0.6


def test_a_line_with_no_street_near_it_is_dropped():
    assert pieces_km(ROUND_THE_LAKE, (3, 1.4), (3, 4.6)) == []


@cache
def lakeside_town():
    rows = scattered_trips(np.random.default_rng(0), SIDE_KM, SIDE_KM, 900, 4)
    on_land = [row for row in rows if not shapely.contains_xy(LAKE, *np.array(row[:2]).T).any()]
    problem = town(on_land, links=ROUND_THE_LAKE, method="streets", network={"effort": 0.3})
    return problem, solved(problem, with_prices=False)


def test_the_laid_grid_is_on_the_streets_and_serves_the_town():
    problem, result = lakeside_town()
    assert share_off_streets(result.built.as_network(), problem.city.streets) == 0
    assert result.built.unserved_trips_per_hour < 0.01 * problem.busiest_period.market.total
    assert result.built.problems == []
    assert {line.name[:2] for line in result.built.lines} == {"EW", "NS"}


def test_it_is_set_against_the_ideal_grid():
    _, result = lakeside_town()
    ideal = result.ideal_grid
    assert any(shapely.LineString(in_km(line)).intersects(LAKE) for line in ideal.lines)
    assert result.built.weighted_min == pytest.approx(
        ideal.weighted_min * (1 + ideal.streets_cost_percent / 100)
    )


def test_the_validator_finds_no_errors_in_its_feed(tmp_path):
    problem, result = lakeside_town()
    (tmp_path / "gtfs.zip").write_bytes(export("gtfs.zip", result, problem.scenario))
    assert [own.code for own in gtfs_guru.validate(str(tmp_path / "gtfs.zip")).errors()] == []


def test_its_feed_read_back_gives_its_figures():
    problem, result = lakeside_town()
    network = read_back(result, problem.scenario)
    assert problem.busiest_period.ride(network).mean_weighted_min == pytest.approx(
        result.built.weighted_min, rel=1e-4
    )


def test_streets_far_from_the_demand_give_a_reason():
    rows = scattered_trips(np.random.default_rng(0), SIDE_KM, SIDE_KM, 200, 20)
    result = solved(town(rows, links=street((20, 20), (23, 20)), method="streets"))
    assert result.status == "infeasible"
    assert "Do the streets cover the demand?" in result.message


@pytest.mark.parametrize(
    ("links", "share"),
    [
        (street((0, 0), (2, 0)), 0),
        (street((0, 0), (2, 0), one_way=True), 0.5),
        (street((0, 0), (1, 0)), 0.5),
        (street((0, 0.1), (2, 0.1)), 1),
    ],
)
def test_the_check_sees_lines_off_the_streets_or_against_a_one_way(links, share):
    found = share_off_streets(today_of([(0, 0), (2, 0)]), streets_of(links))
    assert found == pytest.approx(share, abs=0.02)
