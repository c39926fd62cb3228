"""The search for a way, and the choice of stops along it."""

import numpy as np

from tests.transit.roads.maps import Town, blocks, street
from transit.roads.router import Ends
from transit.roads.stopping import chosen_stops


def test_a_line_goes_a_little_further_to_turn_less():
    """The stairs are 2 km with nine turns, and the way round is 2.2 km with two."""
    stairs = [(round(0.2 * ((n + 1) // 2), 1), round(0.2 * (n // 2), 1)) for n in range(11)]
    way_round = street((0, 0), (0, 1.1), (1, 1.1), (1, 1))
    ends = street((-0.5, 0), (0, 0)) + street((1, 1), (1.5, 1))
    town = Town(street(*stairs) + way_round + ends)
    path_km = town.path_km(town.track((-0.5, 0), (1.5, 1)).out)
    assert path_km[:, 1].max() > 1.09


def test_no_way_is_given_that_costs_more_than_was_allowed():
    roads = Town(blocks(15, 2)).roads
    east_km = roads.segments.end_km[:, 0]
    is_eastbound = roads.segments.heading[:, 0] > 0.9
    eastbound = np.flatnonzero(is_eastbound)
    start, finish = (
        Ends(eastbound[[pick(east_km[eastbound])]], np.zeros(1)) for pick in (np.argmin, np.argmax)
    )
    way = roads.router.way(start, finish)
    cost_min = roads.router.cost_min[way[1:]].sum()
    assert roads.router.way(start, finish, 2 * cost_min).tolist() == way.tolist()
    assert len(roads.router.way(start, finish, 0.9 * cost_min)) == 0


def test_a_stop_moves_off_the_even_spacing_to_a_site_that_appeals():
    along_km = np.array([0, 0.35, 0.4, 0.8])
    assert chosen_stops(along_km, np.zeros(4), 0.4).tolist() == [0, 2, 3]
    assert chosen_stops(along_km, np.array([0, 0.5, 0, 0]), 0.4).tolist() == [0, 1, 3]
