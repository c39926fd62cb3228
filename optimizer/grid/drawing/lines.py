"""The lines that run, with their stops and riders, before any headway is chosen."""

from dataclasses import dataclass

import numpy as np

from demand.arrays import Floats, Ints
from optimizer.grid.drawing.layout import Layout
from optimizer.grid.drawing.nearest_stop import NearestStopRiders
from optimizer.grid.paths import EAST_WEST
from optimizer.scenario.sections import Parameters

PREFIXES = ("EW", "NS")
# Subtracting the walked trips leaves this much noise, relative to all trips, on an empty line.
DUST = 1e-10


@dataclass(frozen=True, eq=False)
class Line:
    """`loads[direction, segment]` and `boardings` (by stop) are riders per hour."""

    name: str
    axis: int
    index: int
    nodes: Ints
    stop_km: Floats
    segment_hr: Floats
    cycle_hr: float
    loads: Floats
    boardings: Floats
    design_headway_hr: float
    boardings_by_direction: Floats | None = None

    @property
    def length_km(self) -> float:
        return float(self.stop_km[-1] - self.stop_km[0])

    @property
    def peak_per_hr(self) -> float:
        return float(self.loads.max())


def running_lines(
    layout: Layout, ridership: NearestStopRiders, scale: float, parameters: Parameters
) -> list[Line]:
    """Each runs from its first stop to its last, and loses the stop delay once per segment."""
    lattice, lines = layout.lattice, []
    nodes = np.arange(lattice.crossings.size).reshape(lattice.crossings.shape)

    def per_hour(riders: Floats) -> Floats:
        return np.where(riders > DUST * ridership.trips, riders * scale, 0)

    for axis, loading in enumerate(ridership.routing.axes):
        has_stop, node = (a if axis == EAST_WEST else a.T for a in (lattice.crossings, nodes))
        loads, boardings = per_hour(loading.segment_loads()), per_hour(loading.on)
        for number, index in enumerate(np.flatnonzero(has_stop.sum(axis=1) > 1), start=1):
            stops = np.flatnonzero(has_stop[index])
            stop_km = lattice.along(axis)[stops]
            segment_hr = parameters.pace.hop_min(np.diff(stop_km)) / 60
            lines.append(
                Line(
                    name=f"{PREFIXES[axis]}{number}",
                    axis=axis,
                    index=int(index),
                    nodes=node[index, stops],
                    stop_km=stop_km,
                    segment_hr=segment_hr,
                    cycle_hr=2 * (float(segment_hr.sum()) + parameters.layover_min / 60),
                    loads=loads[:, index, stops[:-1]],
                    boardings=boardings[:, index, stops].sum(axis=0),
                    design_headway_hr=float(layout.axes[axis].headway_hr[index]),
                    boardings_by_direction=boardings[:, index, stops],
                )
            )
    return lines
