"""The array routing against a plain loop over every pair of cells."""

import itertools

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from demand.lattice import LatticeDemand
from demand.site import lay_out
from optimizer.grid.paths import Lattice
from optimizer.grid.profiles import strip_profiles
from optimizer.grid.routing import route
from tests.optimizer.towns import random_site

seeds = st.integers(0, 2**32)


def ways(start, end, crossings):
    """Each as its corners: the L-shaped ones, or else all with three legs."""
    (r1, c1), (r2, c2) = start, end
    for options in (
        [[(r1, c2)], [(r2, c1)]],
        [[(r1, c), (r2, c)] for c in range(crossings.shape[1])]
        + [[(r, c1), (r, c2)] for r in range(crossings.shape[0])],
    ):
        if found := [[start, *at, end] for at in options if all(crossings[c] for c in at)]:
            return found
    return []


def length(way):
    return np.abs(np.diff(way, axis=0)).sum()


@settings(max_examples=40)
@given(seed=seeds, outlined=st.booleans())
def test_every_trip_takes_a_shortest_way_that_exists(seed, outlined):
    site = random_site(np.random.default_rng(seed), outlined=outlined)
    demand, shape = site.demand, site.area.shape
    between = (demand.share.T @ demand.trips @ demand.share).toarray().reshape(*shape, *shape)
    ridden = unserved = boardings = 0
    loads = np.zeros((shape[0], shape[1] - 1))
    for r1, c1, r2, c2 in np.argwhere(between):
        count, found = between[r1, c1, r2, c2], ways((r1, c1), (r2, c2), site.served)
        unserved += count * (not found)
        if found:
            ridden += count * min(map(length, found))
            boardings += count * sum(a != b for a, b in itertools.pairwise(found[0]))
        for way in found:
            for (row, a), (_, b) in itertools.pairwise(way):
                loads[row, a:b] += count / len(found)

    lattice = Lattice(site.served, *(np.arange(side, dtype=float) for side in shape))
    nodes = np.eye(site.area.cells)
    flat = type(demand.trips)(between.reshape(nodes.shape))
    for form in (demand, LatticeDemand(shape, type(flat)(nodes), flat, is_compact=True)):
        routing = route(form, lattice)
        assert sum(axis.segment_loads().sum() for axis in routing.axes) == pytest.approx(ridden)
        assert sum(axis.on.sum() for axis in routing.axes) == pytest.approx(boardings)
        assert routing.unserved_ends.sum() / 2 == pytest.approx(unserved)
        if not outlined:
            assert routing.axes[0].segment_loads()[0] == pytest.approx(loads, abs=1e-6)


@settings(max_examples=20)
@given(seed=seeds)
def test_a_full_outline_equals_no_outline(seed):
    bare = random_site(np.random.default_rng(seed), outlined=False)
    full = lay_out(
        bare.flows, bare.area, shapely.box(0, 0, bare.area.width_km, bare.area.height_km)
    )
    np.testing.assert_equal(vars(strip_profiles(full)), vars(strip_profiles(bare)))


@settings(max_examples=60)
@given(seed=seeds)
def test_trips_add_up_and_ride_only_where_lines_run(seed):
    site = random_site(np.random.default_rng(seed), outlined=True)
    profiles = strip_profiles(site)
    assert profiles.trips.total == pytest.approx(site.flows.total)
    assert not profiles.boardings[profiles.ends == 0].any()
