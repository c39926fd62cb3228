"""The rotation at which a grid of lines would follow most of a city's streets."""

import numpy as np
import shapely

from demand.arrays import Floats
from demand.errors import InputError
from transit.streets.model import RoadClass, Streets

# Buses want the larger streets, and never stop on the other classes.
WEIGHTS = {RoadClass.BUSWAY: 3, RoadClass.MAIN: 3, RoadClass.COLLECTOR: 2, RoadClass.LOCAL: 1}
BY_CLASS = np.array([WEIGHTS.get(road_class, 0) for road_class in RoadClass])
STEP_DEG = 0.5
SPREAD_DEG = 3


def grid_rotation_deg(streets: Streets, within: shapely.Geometry | None = None) -> float:
    """Clockwise from north, from -45 up to 45. `within` is in longitude and latitude."""
    weight = (BY_CLASS[streets.road_class][streets.link_of_point] * streets.step_km)[:-1]
    if within is not None:
        middles = (streets.points[:-1] + streets.points[1:]) / 2
        weight = weight * shapely.contains_xy(within, *middles.T)
    if not weight.any():
        raise InputError("No street lies inside the outline, so they suggest no rotation.")
    return commonest_rotation_deg(np.diff(streets.points_km, axis=0), weight)


def commonest_rotation_deg(steps_km: Floats, weight: Floats) -> float:
    """Not the mean: that of two districts' grids would suit neither."""
    east, north = steps_km.T
    steps = round(90 / STEP_DEG)
    step = np.rint(np.degrees(np.arctan2(east, north)) / STEP_DEG).astype(int) % steps
    rotations_deg = (STEP_DEG * np.arange(steps) + 45) % 90 - 45
    apart_deg = (rotations_deg[:, None] - rotations_deg + 45) % 90 - 45
    fit = np.exp(-((apart_deg / SPREAD_DEG) ** 2) / 2) @ np.bincount(step, weight, steps)
    return float(rotations_deg[fit.argmax()])
