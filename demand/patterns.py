"""The paper's six synthetic demand patterns, stretched to any area."""

import math

import numpy as np
from scipy import sparse

from demand.area import Area
from demand.arrays import Floats
from demand.flows import Flows, Spots

# The floor, the height of the peak, and where it stands for origins and for destinations.
PEAKS = {
    "monocentric": (0.0016, 0.065, (2.5, 2.5), (2.5, 2.5)),
    "commute": (0.00044, 0.70, (1.0, 4.0), (4.0, 1.0)),
}
BLOCKS_A_SIDE = {"chessboard-1": 2, "chessboard-2": 4, "chessboard-3": 5, "chessboard-4": 10}
PATTERNS = (*PEAKS, *BLOCKS_A_SIDE)

PAPER_SIDE_KM = 10.0
CHESSBOARD_RATIO = 0.9
# Enough spots that the walk to a stop is measured from all over a cell, not from its centre.
SPOTS_A_SIDE = 160


def pattern_flows(pattern: str, trips_per_hour: float, area: Area) -> Flows:
    """Every pattern is two overlaid places, so no cells × cells array is ever formed."""
    x_km, y_km = area.cell_centres()
    x, y = x_km / area.width_km, y_km / area.height_km
    weights, trips = _peaks(pattern, x, y) if pattern in PEAKS else _chessboard(pattern, x, y)

    present = weights.sum(axis=1) > 0
    trips = trips * np.outer(present, present)
    place, cell = np.nonzero(weights)
    share = weights[place, cell] / weights.sum(axis=1)[place]

    split = math.ceil(SPOTS_A_SIDE / math.sqrt(area.cells))
    steps_km = ((np.arange(split) + 0.5) / split - 0.5) * area.cell_km
    east_km, north_km = (offsets.ravel() for offsets in np.meshgrid(steps_km, steps_km))
    spots = Spots(
        place=place.repeat(split**2),
        x=(x_km[cell, None] + east_km).ravel(),
        y=(y_km[cell, None] + north_km).ravel(),
        share=share.repeat(split**2) / split**2,
    )
    return Flows(sparse.csr_array(trips / trips.sum() * trips_per_hour), spots, mapped=False)


def _peaks(pattern: str, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    floor, height, *peaks = PEAKS[pattern]
    half_x, half_y = x * PAPER_SIDE_KM / 2, y * PAPER_SIDE_KM / 2
    # The 1 is the paper's second peak, whose parameters are all zero.
    weights = [
        floor + height * (1 + np.exp(-((half_x - b) ** 2) - (half_y - c) ** 2)) for b, c in peaks
    ]
    return np.array(weights), np.array([[0.0, 1.0], [0.0, 0.0]])


def _chessboard(pattern: str, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    blocks = BLOCKS_A_SIDE[pattern]
    high = (np.floor(x * blocks) + np.floor(y * blocks)) % 2 == 0
    ratio = CHESSBOARD_RATIO
    mixed = ratio * (1 - ratio)
    trips = np.array([[ratio, mixed], [mixed, 2 - 4 * ratio + 2 * ratio**2]])
    return np.array([high, ~high], dtype=float), trips
