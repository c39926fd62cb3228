"""The rectangle that a grid is designed on, and its cells."""

import math
from dataclasses import dataclass

import numpy as np

from demand import limits
from demand.arrays import Floats, Ints
from demand.projection import Projection

# Keeps 0.3 / 0.1 from falling a hair short of three cells.
ROUNDING = 1e-9


@dataclass(frozen=True)
class Area:
    """Positions in an area are kilometres from its south-west corner, along its own sides.

    Cells are numbered row by row, south to north and then west to east.
    """

    columns: int
    rows: int
    cell_km: float
    centre: Projection | None = None
    rotation_deg: float = 0.0

    def __post_init__(self) -> None:
        name = f"An area of {self.columns:,} × {self.rows:,} cells"
        mend = "Raise cell_km, or make the area smaller."
        limits.check_count(self.cells, limits.MAX_CELLS, "cells", name, mend)
        limits.check_count(max(self.shape), limits.MAX_STRIPS_A_SIDE, "cells a side", name, mend)

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def cells(self) -> int:
        return self.rows * self.columns

    @property
    def width_km(self) -> float:
        return round(self.columns * self.cell_km, 9)

    @property
    def height_km(self) -> float:
        return round(self.rows * self.cell_km, 9)

    def cell_centres(self) -> tuple[Floats, Floats]:
        row, column = np.divmod(np.arange(self.cells), self.columns)
        return (column + 0.5) * self.cell_km, (row + 0.5) * self.cell_km

    def cell_at(self, x_km: Floats, y_km: Floats) -> Ints:
        """The cell that holds each point, or -1. The area's own edges count as inside."""
        inside = (x_km >= 0) & (x_km <= self.width_km) & (y_km >= 0) & (y_km <= self.height_km)
        column = np.clip(x_km / self.cell_km + ROUNDING, 0, self.columns - 1).astype(int)
        row = np.clip(y_km / self.cell_km + ROUNDING, 0, self.rows - 1).astype(int)
        return np.where(inside, row * self.columns + column, -1)

    def from_map(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Longitude and latitude as positions. An unmapped area is its own map."""
        if self.centre is None:
            return x, y
        across_km, along_km = rotate(*self.centre.to_km(x, y), self.rotation_deg)
        return across_km + self.width_km / 2, along_km + self.height_km / 2

    def to_map(self, x_km: Floats, y_km: Floats) -> tuple[Floats, Floats]:
        if self.centre is None:
            return x_km, y_km
        across_km, along_km = x_km - self.width_km / 2, y_km - self.height_km / 2
        return self.centre.to_lonlat(*rotate(across_km, along_km, -self.rotation_deg))

    def corners(self) -> tuple[Floats, Floats]:
        """On the map, anticlockwise from the south-west."""
        unit_x, unit_y = np.array([0.0, 1, 1, 0]), np.array([0.0, 0, 1, 1])
        return self.to_map(unit_x * self.width_km, unit_y * self.height_km)


def rotate(east: Floats, north: Floats, rotation_deg: float) -> tuple[Floats, Floats]:
    """The same points on axes that are turned clockwise."""
    sin, cos = math.sin(math.radians(rotation_deg)), math.cos(math.radians(rotation_deg))
    return east * cos - north * sin, east * sin + north * cos


def cells_across(length_km: float, cell_km: float) -> int:
    return max(1, math.ceil(length_km / cell_km - 1e-6))
