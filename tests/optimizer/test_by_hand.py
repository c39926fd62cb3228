"""Toy cities whose every figure is worked out in the comments. Cells are 1 km."""

import numpy as np
import pytest

from optimizer.grid.cost import Design, broken_limits, cost_of
from optimizer.grid.preparation import prepare
from optimizer.scenario import parse_scenario
from optimizer.scenario.sections import Limits, Parameters
from tests.optimizer.towns import plan, trips

THREE_TRIPS = trips((0.5, 0.5, 2.5, 1.5, 600), (2.5, 0.5, 0.5, 0.5, 200), (1.5, 1.5, 1.5, 1.5, 50))


def profiles_of(flows, width_km, height_km, outline=None):
    area = {"width_km": width_km, "height_km": height_km, "cell_km": 1, "outline": outline}
    return prepare(parse_scenario({"area": area}), flows).profiles


def test_three_trips_profiles():
    # 600 go from the south-west to the north-east: 300 along row 0 and up column 2, and 300 up
    # column 0 and along row 1. 200 ride west along row 0. 50 stay in one cell.
    found = profiles_of(THREE_TRIPS, 3, 2)
    assert vars(found.trips) == {"riding": 800, "walked": 50, "outside": 0, "unserved": 0}
    # Strips are row 0, row 1, then columns 0, 1 and 2.
    assert found.ends.tolist() == [600 + 2 * 200, 600, 800, 0, 800]
    assert found.boardings.tolist() == [300 + 200, 300, 300, 0, 300]
    # The legs on the columns have only end cells, which they load by half.
    assert found.peak_per_km.tolist() == [300, 300, 150, 0, 150]
    assert found.across_km.tolist() == [300, 300, 800 / 2, 800, 800 / 2]
    assert (found.transfers, found.ride_km) == (600, 600 * 3 + 200 * 2)


def test_three_trips_cost():
    # Two lines per km every 6 minutes, in every strip but the empty column: 4 lines each way,
    # of 3 km and of 2 km, each with 4 stops and 10 buses an hour in each direction.
    design = Design(np.array([2.0, 2, 2, 0, 2]), np.array([0.1, 0.1, 0.1, 0, 0.1]))
    cost = cost_of(design, profiles_of(THREE_TRIPS, 3, 2), Parameters())
    vehicle_hr = 400 / 25 + 2 * 8 * 10 * 4 / 120
    assert vars(cost.agency) == pytest.approx(
        {"line_km": 40, "stops": 64, "vehicle_km": 400, "vehicle_hr": vehicle_hr}
    )
    passengers = {
        "access_hr": 2 / (4 * 2) * 3200 / 2,
        "wait_hr": 1400 * 0.1 / 2,
        "ride_hr": 2200 / 25 + 1400 * 2 / 120,
        "transfer_hr": 600 / 60,
    }
    assert vars(cost.passengers) == pytest.approx(passengers)
    assert cost.total_cost_hr == pytest.approx(
        (800 + 40 * vehicle_hr) / 20 + sum(passengers.values())
    )
    # 300 riders an hour share 2 lines of 10 buses.
    assert cost.peak_load == pytest.approx(15)
    assert broken_limits(design, cost, Parameters(vehicle_capacity=14), Limits(max_fleet=22)) == [
        "vehicle_capacity"
    ]


def test_an_l_shaped_city():
    # The west column and the south row of a 3 × 3 square. From the north tip to the east tip
    # only the way down and then along exists, so all 100 take it. 7 start outside.
    ell = "POLYGON ((0 0, 3 0, 3 1, 1 1, 1 3, 0 3, 0 0))"
    found = profiles_of(trips((0.5, 2.5, 2.5, 0.5, 100), (2.5, 2.5, 0.5, 0.5, 7)), 3, 3, ell)
    assert vars(found.trips) == {"riding": 100, "walked": 0, "outside": 7, "unserved": 0}
    assert found.length_km.tolist() == [3, 1, 1, 3, 1, 1]
    assert found.boardings.tolist() == [100, 0, 0, 100, 0, 0]

    # One line in each strip with trip ends. The long ones cross two lines, the stubs one.
    design = Design(np.array([1.0, 0, 1, 1, 0, 1]), np.array([0.5, 0, 1, 0.5, 0, 1]))
    agency = cost_of(design, found, Parameters(layover_min=6)).agency
    assert (agency.line_km, agency.stops) == (2 * (3 + 1 + 3 + 1), 2 * (2 + 1 + 2 + 1))
    long_hr, stub_hr = 3 / 25 + 2 / 120 + 0.1, 1 / 25 + 1 / 120 + 0.1
    assert agency.vehicle_hr == pytest.approx(2 * (2 * 2 * long_hr + 2 * 1 * stub_hr))


def test_a_z_shaped_city_takes_two_transfers():
    # Two arms joined by the middle column: along row 0, up column 1, along row 2. The second
    # trip gives that column its lines.
    zed = "POLYGON ((0 0, 2 0, 2 2, 3 2, 3 3, 1 3, 1 1, 0 1, 0 0))"
    across, up = (0.5, 0.5, 2.5, 2.5, 100), (1.5, 0.5, 1.5, 1.5, 10)
    found = profiles_of(trips(across, up), 3, 3, zed)
    assert found.boardings.tolist() == [100, 0, 100, 0, 110, 0]
    assert (found.transfers, found.trips.unserved) == (200, 0)


def test_islands_with_no_line_in_common_are_unserved():
    islands = "MULTIPOLYGON (((0 0, 2 0, 2 1, 0 1, 0 0)), ((2 2, 3 2, 3 3, 2 3, 2 2)))"
    found = profiles_of(trips((0.5, 0.5, 1.5, 0.5, 30), (0.5, 0.5, 2.5, 2.5, 5)), 3, 3, islands)
    assert (found.trips.riding, found.trips.unserved) == (30, 5)
    assert found.ends.tolist() == [60, 0, 0, 30, 30, 0]


def test_a_built_line_by_hand():
    # Spacing is pinned to 1 km and headway to 10 minutes, so lines run through the cell centres.
    limits = {
        "min_spacing_km": 1,
        "max_spacing_km": 1,
        "min_headway_min": 10,
        "max_headway_min": 10,
    }
    flows = trips((0.4, 0.5, 2.5, 0.7, 120), (1.5, 0.5, 2.5, 0.5, 60))
    built = plan(flows, area={"width_km": 3, "height_km": 1, "cell_km": 1}, limits=limits)["built"]
    (line,) = built["lines"]
    # 2 km at 25 km/h and two stop delays is 5.8 minutes each way: two buses at 10 minutes.
    assert (line["length_km"], line["cycle_min"], line["buses"]) == pytest.approx((2, 11.6, 2))
    assert line["load_per_hour"] == [[120, 180], [0, 0]]
    assert built["peak_load"] == pytest.approx(30)
    assert built["walk_min"] == pytest.approx(120 * 0.3 / 2 * 60 / 180)
    assert (built["wait_min"], built["ride_min"]) == pytest.approx((5, 300 * 2.9 / 180))
    assert built["cost_per_hr"] == pytest.approx(2 * 24 + 40 * 2)
    assert built["cost_per_year"] == pytest.approx(128 * 16 * 365.25)
