"""Small unmapped cities for the optimizer's tests."""

from pathlib import Path

import numpy as np
import shapely

from demand.area import Area
from demand.arrays import matrix
from demand.flows import Flows, Spots
from demand.site import lay_out
from optimizer.grid.profiles import strip_profiles
from optimizer.plan import make_plan
from optimizer.problem.files import load_scenario
from optimizer.scenario import parse_scenario

CASES = Path(__file__).parent / "cases"


def trips(*rows):
    """Each row is origin x, y, destination x, y in km, and a count."""
    table = np.array(rows, float)
    index = np.arange(len(table))
    between = matrix(table[:, 4], index, index + len(table), (2 * len(table),) * 2)
    return Flows(between, Spots.at(table[:, [0, 2]].T.ravel(), table[:, [1, 3]].T.ravel()), False)


def plan(flows=None, **sections):
    return make_plan(parse_scenario(sections), flows).result


def case(name, **changes):
    loaded = load_scenario(CASES / f"{name}.toml")
    scenario = loaded.scenario
    for section, values in changes.items():
        scenario = scenario.changed(section, **values)
    return make_plan(scenario, loaded.flows).result


def random_site(random, *, outlined, mirrored=False):
    """Clustered zones on a random rectangle, perhaps with a ragged outline."""
    area = Area(*map(int, random.integers(2, 10, 2)), float(10 ** random.uniform(-1, 0.4)))
    places, size = int(random.integers(3, 14)), np.array([area.width_km, area.height_km])
    place = np.repeat(np.arange(places), 4)
    points = random.uniform(0, 1, (places, 2))[place] + random.normal(0, 0.12, (len(place), 2))
    x_km, y_km = (np.clip(points, 0.001, 0.999) * size).T
    counts = 10 ** random.uniform(-1, 2.5, (places, places)) * (
        random.random((places, places)) < 0.7
    )
    counts = (counts + np.eye(places, k=1)) * 10 ** random.uniform(-1, 2)
    flows = Flows(
        matrix(counts[counts > 0], *counts.nonzero(), counts.shape),
        Spots(place, area.width_km - x_km if mirrored else x_km, y_km, np.full(len(place), 0.25)),
        mapped=False,
    )
    served = random.random(area.shape) < 0.6
    served.flat[area.cell_at(x_km, y_km)[: 4 * 3]] = True
    x, y = (side[(served[:, ::-1] if mirrored else served).ravel()] for side in area.cell_centres())
    half = 0.49999 * area.cell_km
    outline = shapely.union_all(shapely.box(x - half, y - half, x + half, y + half))
    return lay_out(flows, area, outline if outlined else None)


def random_profiles(seed, **how):
    return strip_profiles(random_site(np.random.default_rng(seed), **how))
