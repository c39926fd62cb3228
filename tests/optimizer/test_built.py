import itertools
import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from demand.patterns import PATTERNS
from optimizer.grid.drawing.build import CannotBuildError, build
from optimizer.grid.paper_study import TRIPS_PER_HOUR, VALUES_OF_TIME
from optimizer.grid.preparation import GridDemand
from optimizer.grid.profiles import strip_profiles
from optimizer.grid.solve import solve
from optimizer.scenario import Scenario
from optimizer.scenario.sections import KINDS
from tests.optimizer.towns import case, plan, random_site, trips
from tests.support.tiers import examples, slow_cases

MENU = (5, 6, 7.5, 10, 12, 15, 20, 30, 60)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("pattern", PATTERNS)
def test_the_papers_cases_cost_within_two_percent_when_built(pattern, kind):
    # benchmarks/accuracy.py has the cases between these.
    corners = itertools.product(*((min(own), max(own)) for own in (TRIPS_PER_HOUR, VALUES_OF_TIME)))
    for count, value in corners:
        result = plan(
            demand={"pattern": pattern, "trips_per_hour": count},
            parameters={"value_of_time_per_hr": value},
            network={"kind": kind},
        )
        assert result["built"]["total_cost_hr"] == pytest.approx(result["total_cost_hr"], rel=0.02)
        assert result["built"]["peak_load"] <= 80


@pytest.mark.parametrize(
    "limits",
    [
        {"max_fleet": 300, "max_cost_per_hr": 24_000, "max_headway_min": 30},
        *slow_cases(
            {"max_fleet": 220},
            {"max_cost_per_hr": 22_000},
            {"min_spacing_km": 0.3, "max_spacing_km": 0.35, "min_headway_min": 6},
        ),
    ],
)
def test_every_limit_holds_with_whole_buses_and_menu_headways(limits):
    result = case(
        "town-fleet",
        limits={"max_fleet": None} | limits,
        parameters={"layover_min": 3},
        timetable={"headways_min": MENU},
    )
    built, lines = result["built"], result["built"]["lines"]
    assert built["problems"] == []
    assert (
        built["fleet"] == sum(line["buses"] for line in lines) <= limits.get("max_fleet", math.inf)
    )
    assert built["cost_per_hr"] <= limits.get("max_cost_per_hr", math.inf)
    for line in lines:
        assert line["headway_min"] in MENU
        assert (
            limits.get("min_headway_min", 0)
            <= line["headway_min"]
            <= limits.get("max_headway_min", 60)
        )
        assert line["cycle_min"] == pytest.approx(2 * (line["run_min"] + 3))
        assert line["buses"] == math.ceil(line["cycle_min"] / line["headway_min"] - 1e-9)
        assert np.max(line["load_per_hour"]) * line["headway_min"] / 60 <= 80.01
    gaps_km = np.diff([line["offset_km"] for line in lines if line["axis"] == "north_south"])
    assert gaps_km.min() >= limits.get("min_spacing_km", 0) - 1e-6
    assert gaps_km.max() <= limits.get("max_spacing_km", math.inf) + 1e-6


def test_the_walk_to_a_stop_and_who_is_near_one_follow_from_the_stops():
    random = np.random.default_rng(3)
    origins, destinations = random.uniform(0, 3.9, (50, 2)), random.uniform(4.1, 8, (50, 2))
    flows = trips(*np.column_stack([origins, destinations, np.ones(50)]))
    built = plan(flows, area={"width_km": 8, "height_km": 8}, limits={"min_spacing_km": 1})["built"]

    stops = np.array([[stop["x_km"], stop["y_km"]] for stop in built["stops"]])
    ends = np.vstack([origins, destinations])
    walk_m = 1000 * np.abs(ends[:, None] - stops).sum(axis=2).min(axis=1)
    assert built["walk_to_stop_m"] == pytest.approx(walk_m.mean(), rel=1e-4)
    assert built["share_within_400_m"] == pytest.approx((walk_m <= 400).mean())
    assert built["share_within_800_m"] == pytest.approx((walk_m <= 800).mean())
    assert 0 < built["share_within_400_m"] < built["share_within_800_m"] < 1


@pytest.mark.slow
def test_what_cannot_be_repaired_is_said():
    # All leave one door, so they use one stop however many lines pass near it.
    flows = trips((0.5, 0.5, 4.5, 0.5, 3000), (0.5, 1.5, 4.5, 1.5, 10))
    result = plan(flows, area={"width_km": 5, "height_km": 2}, limits={"min_headway_min": 10})
    assert result["status"] == "optimal"
    assert not result["built"]["within_limits"]
    assert "500 riders" in result["built"]["problems"][0]
    assert result["built"]["problems"][0] in result["warnings"]


def along_one_street(**limits):
    area = {"width_km": 5, "height_km": 0.5}
    return plan(trips((0.5, 0.25, 4.5, 0.25, 300)), area=area, limits=limits)


def test_lines_that_would_carry_nobody_are_left_out_aloud():
    result = along_one_street()
    assert [line["name"] for line in result["built"]["lines"]] == ["EW1"]
    assert any("hardly anyone would ride" in warning for warning in result["warnings"])


def test_empty_lines_that_a_spacing_keeps_are_pointed_out():
    result = along_one_street(max_spacing_km=0.2)
    assert any("nobody, with" in warning for warning in result["warnings"])


def test_a_line_that_bridges_a_gap_in_the_outline_is_named():
    shores = "MULTIPOLYGON (((0 0, 2 0, 2 2, 0 2, 0 0)), ((4 0, 6 0, 6 2, 4 2, 4 0)))"
    area = {"width_km": 6, "height_km": 2, "outline": shores}
    result = plan(demand={"pattern": "monocentric"}, area=area)
    assert any(
        "bridge more than 1 km" in text and "EW1 (2 km)" in text for text in result["warnings"]
    )


@examples(30)
@given(seed=st.integers(0, 2**32))
def test_ridership_matches_a_loop_over_every_trip(seed):
    site = random_site(np.random.default_rng(seed), outlined=False)
    profiles = strip_profiles(site)
    assume(profiles.trips.riding)
    solution = solve(profiles, Scenario())
    network = build(solution.design, solution.cost, GridDemand(site, profiles, 1, []), Scenario())

    lattice, spots = network.layout.lattice, site.flows.spots
    row = np.abs(site.y_km[:, None] - lattice.row_km).argmin(axis=1)
    column = np.abs(site.x_km[:, None] - lattice.column_km).argmin(axis=1)
    walk_km = np.abs(site.y_km - lattice.row_km[row]) + np.abs(
        site.x_km - lattice.column_km[column]
    )
    between = site.flows.trips.toarray()
    walked_km = legs = transfers = 0
    for a, b in itertools.product(range(len(row)), repeat=2):
        if site.cell[a] != site.cell[b]:
            count = between[spots.place[a], spots.place[b]] * spots.share[a] * spots.share[b]
            walked_km += count * (walk_km[a] + walk_km[b])
            legs += count * (int(row[a] != row[b]) + int(column[a] != column[b]))
            transfers += count * (row[a] != row[b] and column[a] != column[b])
    near = {"rel": 1e-6, "abs": 1e-6}
    assert network.ridership.walk_km == pytest.approx(walked_km, **near)
    assert network.ridership.transfers == pytest.approx(transfers, **near)
    assert sum(line.boardings.sum() for line in network.lines) == pytest.approx(legs, **near)


@examples(60)
@given(seed=st.integers(0, 2**32))
def test_a_ragged_city_is_built_without_overloads_or_says_why_not(seed):
    site = random_site(np.random.default_rng(seed), outlined=True)
    profiles = strip_profiles(site)
    assume(profiles.trips.riding)
    solution = solve(profiles, Scenario())
    try:
        network = build(
            solution.design, solution.cost, GridDemand(site, profiles, 1, []), Scenario()
        )
    except CannotBuildError:
        assume(False)
    assert network.cost.peak_load <= 80 * (1 + 1e-6)
    ridership = network.ridership
    total = profiles.trips.riding + profiles.trips.unserved
    assert ridership.trips + ridership.unserved == pytest.approx(total)
    on_lines = sum(line.boardings.sum() for line in network.lines)
    assert on_lines == pytest.approx(
        sum(axis.on.sum() for axis in ridership.routing.axes), abs=1e-4
    )
