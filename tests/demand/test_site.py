import numpy as np
import pytest
import shapely
from pyproj import Geod

from demand.area import Area
from demand.arrays import matrix
from demand.errors import InputError
from demand.flows import Flows, Spots
from demand.footprint import find_footprint
from demand.patterns import PATTERNS, pattern_flows
from demand.projection import Projection
from demand.site import AreaSettings, fit_area, lay_out
from demand.spread import spread

HELSINKI = Projection(24.94, 60.17)


def flows_between(east_km, north_km):
    """One trip from each point to the next."""
    index = np.arange(len(east_km))
    trips = matrix(np.ones(len(index)), index, np.roll(index, 1), (len(index),) * 2)
    return Flows(trips, Spots.at(*HELSINKI.to_lonlat(east_km, north_km)), mapped=True)


def test_kilometres_are_true_far_from_the_equator():
    lon, lat = Area(20, 20, 0.5, HELSINKI, rotation_deg=30).corners()
    assert Geod(ellps="WGS84").line_lengths(lon, lat) == pytest.approx([10_000] * 3, rel=1e-5)


def test_rotation_is_clockwise_from_north():
    lon, lat = Area(2, 20, 0.5, HELSINKI, rotation_deg=90).to_map(np.array([0.5]), np.array([10.0]))
    assert np.ravel(HELSINKI.to_km(lon, lat)) == pytest.approx([5, 0], abs=1e-6)


def test_edges_belong_to_the_area():
    x_km = np.array([0, 0.3, 0.5, 0.5001, -0.001])
    assert Area(5, 1, 0.1).cell_at(x_km, 0 * x_km).tolist() == [0, 3, 4, -1, -1]


def test_far_outliers_do_not_stretch_the_area():
    east_km, north_km = np.random.default_rng(0).uniform(-4, 4, (2, 2000))
    east_km[:10], north_km[10:15] = 400, -11
    flows = flows_between(east_km, north_km)
    area = fit_area(AreaSettings(), flows)
    assert max(area.width_km, area.height_km) <= 8.5
    assert (lay_out(flows, area).cell < 0).sum() == 15


def test_a_small_area_is_centred_where_the_trips_are():
    random = np.random.default_rng(0)
    east_km = np.concatenate([random.uniform(-1, 1, 1500), random.uniform(1, 12, 500)])
    flows = flows_between(east_km, random.uniform(-1, 1, 2000))
    assert (
        lay_out(flows, fit_area(AreaSettings(width_km=4), flows)).cell[:1500] >= 0
    ).mean() > 0.95


def test_near_empty_country_is_left_out_of_the_footprint():
    random = np.random.default_rng(0)
    points = np.hstack([random.uniform(-3, 3, (2, 20_000)), random.uniform(-10, 10, (2, 200))])
    flows = flows_between(*points)
    assert 36 <= find_footprint(flows).land.area < 60
    assert find_footprint(flows, 0).land.area > 120


def test_too_many_cells_are_refused():
    with pytest.raises(InputError, match=r"limit of 1,000,000 cells.*cell_km"):
        fit_area(AreaSettings(cell_km=0.001), None)


def test_a_polygon_is_spread_evenly_over_its_own_land():
    ell = shapely.box(8.5, 47.3, 8.54, 47.34) - shapely.box(8.52, 47.32, 8.54, 47.34)
    spots = spread(np.array([ell]), np.array([0]))
    assert shapely.contains_xy(ell, spots.x, spots.y).all()
    assert spots.share.sum() == pytest.approx(1)
    assert spots.share[spots.x > 8.52].sum() == pytest.approx(1 / 3, abs=0.02)


@pytest.mark.parametrize("spacing_km", [0.3, 2])
def test_a_point_is_spread_to_suit_its_neighbours(spacing_km):
    east_km, north_km = (side.ravel() * spacing_km for side in np.mgrid[-1:2, -1:2])
    spots = spread(shapely.points(*HELSINKI.to_lonlat(east_km, north_km)), np.array([4]))
    assert 0.45 < np.hypot(*HELSINKI.to_km(spots.x, spots.y)).max() / spacing_km < 0.6


@pytest.mark.parametrize("pattern", PATTERNS)
def test_a_pattern_keeps_its_total_on_any_rectangle(pattern):
    area = Area(13, 7, 0.4)
    origins, _ = lay_out(pattern_flows(pattern, 1234, area), area).demand.ends()
    assert origins.sum() == pytest.approx(1234)


def test_the_chessboards_high_blocks_start_in_the_south_west_and_send_nine_tenths():
    area = Area(20, 20, 0.5)
    origins, _ = lay_out(pattern_flows("chessboard-1", 1, area), area).demand.ends()
    assert origins[:10, :10].sum() + origins[10:, 10:].sum() == pytest.approx(0.9)


def test_flows_survive_storage():
    flows = flows_between(np.array([0.0, 1, 2]), np.array([3.0, 1, 0]))
    again = Flows.from_bytes(flows.to_bytes())
    assert again.mapped
    assert (again.trips != flows.trips).nnz == 0
    assert again.spots.x.tolist() == flows.spots.x.tolist()
