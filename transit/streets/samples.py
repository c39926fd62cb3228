"""Points at even steps along streets, which stand for them in a search for the nearest."""

from typing import NamedTuple

import numpy as np

from demand.arrays import Floats, Ints, Mask
from transit.streets.model import Streets


class Samples(NamedTuple):
    """Each lies `along_km` from its link's start, in the middle of the `stretch_km` it is for."""

    link: Ints
    along_km: Floats
    stretch_km: Floats
    point_km: Floats


def samples_along(streets: Streets, is_wanted: Mask, step_km: float) -> Samples:
    counts = np.ceil(streets.length_km / step_km).astype(int) * is_wanted
    link = np.repeat(np.arange(len(streets)), counts)
    stretch_km = streets.length_km[link] / counts[link]
    along_km = (np.arange(len(link)) - (counts.cumsum() - counts)[link] + 0.5) * stretch_km
    run_km = streets.step_km.cumsum() - streets.step_km
    at_km = run_km[streets.first_point[link]] + along_km
    point_km = np.column_stack([np.interp(at_km, run_km, axis) for axis in streets.points_km.T])
    return Samples(link, along_km, stretch_km, point_km)
