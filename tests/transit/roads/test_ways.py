import numpy as np
import pytest
import shapely

from demand.area import Area
from demand.errors import InputError
from tests.transit.roads.maps import HERE, PACE, Town, blocks, street, today_of
from transit.roads.knots import knot_km
from transit.roads.roads import Roads
from transit.streets.model import RoadClass

ROW = [(round(0.2 * n, 1), 0) for n in range(16)]


def passes(path_km, point_km):
    return shapely.LineString(path_km).distance(shapely.Point(point_km)) < 0.02


def test_a_line_on_a_straight_street_goes_and_returns_along_it():
    town = Town(blocks(15, 2))
    track = town.track((0.2, 0.2), (2.8, 0.2))
    for run in (track.out, track.back):
        assert town.path_km(run)[:, 1] == pytest.approx(0.2, abs=0.002)
        assert sum(run.hop_km) == pytest.approx(2.6, abs=0.01)


def test_a_one_way_street_sends_the_way_back_along_the_next():
    middle = [(x, 0.2) for x, _ in ROW]
    links = blocks(15, 2, without=lambda start, end: start[1] == end[1] == 0.2)
    town = Town(links + street(*middle, one_way=True))
    track = town.track((0.2, 0.2), (2.8, 0.2))
    assert passes(town.path_km(track.out), (1.5, 0.2))
    assert not passes(town.path_km(track.back), (1.5, 0.2))


def test_a_banned_turn_is_not_taken():
    short = street((0, 0), (1, 0), (1, 0.5), (1, 1), (1, 2))
    long = street((1, 0), (2, 0), (2, 1), (1, 1))
    free, banned = (Town(short + long, banned=own) for own in ([], [((0, 0), (1, 0), (1, 0.5))]))
    assert passes(free.path_km(free.track((0, 0), (1, 2)).out), (1, 0.5))
    assert not passes(banned.path_km(banned.track((0, 0), (1, 2)).out), (1, 0.5))


def test_a_main_road_is_worth_a_small_detour():
    ends = street((-0.5, 0), (0, 0)) + street((2, 0), (2.5, 0))
    direct = street((0, 0), (2, 0), kind=RoadClass.LOCAL)
    town = Town(ends + direct + street((0, 0), (1, 0.4), (2, 0), kind=RoadClass.MAIN))
    assert passes(town.path_km(town.track((-0.5, 0), (2.5, 0)).out), (1, 0.4))


def test_a_motorway_has_no_stops():
    motorway = street((1, 0), (4, 0), kind=RoadClass.MOTORWAY)
    town = Town(street((0, 0), (1, 0)) + motorway + street((4, 0), (5, 0)))
    x_km = town.stops_km(town.track((0, 0), (5, 0)).out)[:, 0]
    assert x_km.min() < 1 < 4 < x_km.max()
    assert not ((x_km > 1.01) & (x_km < 3.99)).any()


def test_no_line_crosses_a_river_without_a_bridge():
    town = Town(blocks(15, 2, without=lambda start, end: start[0] == 1.4 and end[0] == 1.6))
    assert town.track((0.2, 0.2), (2.8, 0.2)) is None


@pytest.mark.parametrize("spacing_km", [0.2, 0.4, 0.8])
def test_stops_stand_at_the_spacing(spacing_km):
    town = Town(blocks(20, 2), spacing_km=spacing_km)
    hop_km = town.track((0.4, 0.2), (3.6, 0.2)).out.hop_km
    assert np.mean(hop_km) == pytest.approx(spacing_km, rel=0.25)


def test_a_new_stop_is_named_after_its_corner():
    town = Town(blocks(15, 2))
    last = town.track((0.2, 0.2), (2.8, 0.2)).out.stops[-1]
    assert town.roads.sites.stops.names[last] == "Street 1 & Avenue 14"


def test_with_no_feed_a_hop_takes_the_scenarios_pace():
    out = Town(blocks(15, 2)).track((0.2, 0.2), (2.8, 0.2)).out
    assert out.hop_min == pytest.approx(PACE.hop_min(np.array(out.hop_km)), abs=0.01)


def test_a_line_reuses_todays_stops_and_their_times():
    today = today_of([(round(0.4 * n, 1), 0.2) for n in range(8)], min_per_km=4.2)
    out = Town(blocks(15, 2), today).track((0.4, 0.2), (2.4, 0.2)).out
    assert out.stops == (1, 2, 3, 4, 5, 6)
    assert out.hop_min == pytest.approx([0.4 * 4.2] * 5)


@pytest.mark.parametrize("min_per_km", [2.5, 6])
def test_a_new_street_takes_the_pace_of_the_buses_nearby(min_per_km):
    today = today_of([(round(0.4 * n, 1), 0) for n in range(8)], min_per_km=min_per_km)
    out = Town(blocks(15, 6), today).track((0.2, 1), (2.6, 1)).out
    assert sum(out.hop_min) / sum(out.hop_km) == pytest.approx(min_per_km, rel=0.1)


def test_a_feed_alone_gives_roads_that_meet_where_routes_cross():
    across = [(0.5 * n, 0) for n in range(7)]
    town = Town(today=today_of(across, [(1.25, 0.5 * n - 1.25) for n in range(7)]))
    path_km = town.path_km(town.track((0, 0), (1.25, 1.75)).out)
    assert passes(path_km, (1, 0))
    assert passes(path_km, (1.25, 0.5))


def test_a_road_that_buses_use_counts_though_the_streets_lack_it():
    links = blocks(15, 2, without=lambda start, end: start[0] == 1.4 and end[0] == 1.6)
    town = Town(links, today_of([(0.6, 0.2), (1.2, 0.2), (1.8, 0.2), (2.4, 0.2)]))
    assert passes(town.path_km(town.track((0.2, 0.4), (2.8, 0)).out), (1.5, 0.2))


def test_passing_a_stop_by_saves_a_stated_delay_and_no_more():
    today = today_of([(round(0.4 * n, 1), 0) for n in range(8)])
    town = Town(today=today, stop_delay_is_stated=True)
    out = town.maker.path_of(today.routes[0]).out
    saved_min = sum(out.hop_min) - sum(town.maker.skipping(out, {2, 5}).hop_min)
    assert saved_min == pytest.approx(2 * town.roads.paces.stop_min, abs=0.02)


def test_a_bus_that_passes_every_stop_is_only_a_tenth_quicker_than_todays():
    today = today_of([(round(0.4 * n, 1), 0) for n in range(8)])
    town = Town(today=today)
    out = town.maker.path_of(today.routes[0]).out
    express = town.maker.skipping(out, set(range(1, 7)))
    assert len(express.stops) == 2
    assert sum(express.hop_min) == pytest.approx(sum(out.hop_min) / 1.1, rel=0.02)


def test_a_spur_is_a_knot_and_a_corner_is_not():
    corner, spur = [(0, 0), (1, 0), (1, 1)], [(0, 3), (1, 3), (1, 4), (1.1, 3), (2, 3)]
    town = Town(today=(today := today_of(corner, spur)))
    knots = [knot_km(town.maker.path_of(own), town.maker.point_km) for own in today.routes]
    assert knots[0] == 0
    assert knots[1] > 1


@pytest.mark.parametrize("turn_deg", [-30, 0, 17])
def test_the_rotation_follows_the_streets(turn_deg):
    area = Area(20, 20, 0.5, HERE, turn_deg)

    def turned(corner):
        return tuple(np.round(HERE.to_km(*area.to_map(*np.array(corner) + 4)), 6).tolist())

    town = Town([(turned(start), turned(end), *rest) for start, end, *rest in blocks(8, 8)])
    assert town.roads.rotation_deg(area) == pytest.approx(turn_deg, abs=1)


def test_with_neither_streets_nor_a_feed_there_is_our_own_error():
    with pytest.raises(InputError, match="need roads"):
        Roads(None, None, PACE)
