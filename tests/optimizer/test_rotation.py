import numpy as np
import pytest

from demand.area import rotate
from demand.arrays import matrix
from demand.errors import InputError
from demand.flows import Flows, Spots
from demand.projection import Projection
from tests.optimizer.towns import plan


def test_the_cheapest_rotation_follows_a_long_thin_city():
    random = np.random.default_rng(0)
    across_km, along_km = random.uniform(-1, 1, 4000), random.uniform(-8, 8, 4000)
    spots = Spots.at(*Projection(5, 50).to_lonlat(*rotate(across_km, along_km, -27)))
    index = np.arange(2000)
    flows = Flows(matrix(np.full(2000, 5.0), index, index + 2000, (4000, 4000)), spots, True)
    assert plan(flows, area={"auto_rotate": True})["area"]["rotation_deg"] == pytest.approx(
        27, abs=3
    )


def test_a_pattern_has_no_cheapest_rotation():
    with pytest.raises(InputError, match="on a map"):
        plan(demand={"pattern": "commute"}, area={"auto_rotate": True})
