"""Line ends, and whole lines, that few ride."""

from dataclasses import replace

import numpy as np
import pytest

from optimizer.lines.grid.trimming import trimmed_routes
from optimizer.scenario import parse_scenario
from tests.transit.networks import market, network, pattern
from transit.network import Route
from transit.riding.engine import ride

SCENARIO = parse_scenario({"parameters": {"preset": "agency"}})


def trimmed(*riders_to_each_stop):
    """An hourly line with stops a kilometre apart, and riders who all start at its first."""
    stops = np.arange(len(riders_to_each_stop) + 1)
    points_km = np.column_stack([stops, 0 * stops])
    ways = tuple(
        pattern(way, np.full(len(stops) - 1, 2), 60, direction=direction)
        for direction, way in enumerate((stops, stops[::-1]))
    )
    line = network(points_km).with_routes([Route("EW1", "EW1", ways)])
    trips = market(points_km[:1], points_km[1:], [riders_to_each_stop])
    ridership = ride(line, trips, replace(SCENARIO.riding_rules, walk_weight=4))
    routes = trimmed_routes(line, 1, ridership, SCENARIO)
    return [route.patterns[0].stops.tolist() for route in routes]


def test_an_end_that_hardly_anyone_rides_is_cut():
    assert trimmed(0, 40, 0, 0.1) == [[0, 1, 2]]


@pytest.mark.parametrize(("riders", "kept"), [(3, []), (10, [[0, 1, 2]])])
def test_a_short_line_stays_only_if_its_riders_pay_for_a_whole_bus(riders, kept):
    assert trimmed(0, riders) == kept
