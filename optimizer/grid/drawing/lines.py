"""The lines that run, with their stops and riders, before any headway is chosen."""

from dataclasses import dataclass, replace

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
class GridLine:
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


def empty_lines(layout: Layout, parameters: Parameters) -> list[GridLine]:
    """Each runs from its first stop to its last, and loses the stop delay once per segment."""
    lattice, lines = layout.lattice, []
    nodes = np.arange(lattice.crossings.size).reshape(lattice.crossings.shape)
    for axis, prefix in enumerate(PREFIXES):
        has_stop, node = (a if axis == EAST_WEST else a.T for a in (lattice.crossings, nodes))
        for number, index in enumerate(np.flatnonzero(has_stop.sum(axis=1) > 1), start=1):
            stops = np.flatnonzero(has_stop[index])
            stop_km = lattice.along(axis)[stops]
            segment_hr = parameters.pace.hop_min(np.diff(stop_km)) / 60
            lines.append(
                GridLine(
                    name=f"{prefix}{number}",
                    axis=axis,
                    index=int(index),
                    nodes=node[index, stops],
                    stop_km=stop_km,
                    segment_hr=segment_hr,
                    cycle_hr=2 * (float(segment_hr.sum()) + parameters.layover_min / 60),
                    loads=np.zeros((2, len(segment_hr))),
                    boardings=np.zeros(len(stops)),
                    design_headway_hr=float(layout.axes[axis].headway_hr[index]),
                )
            )
    return lines


def running_lines(
    layout: Layout, ridership: NearestStopRiders, scale: float, parameters: Parameters
) -> list[GridLine]:
    """The lines with their riders."""

    def per_hour(riders: Floats) -> Floats:
        return np.where(riders > DUST * ridership.trips, riders * scale, 0)

    loads = [per_hour(loading.segment_loads()) for loading in ridership.routing.axes]
    boardings = [per_hour(loading.on) for loading in ridership.routing.axes]
    lines = []
    for line in empty_lines(layout, parameters):
        row, column = np.divmod(line.nodes, len(layout.lattice.column_km))
        stops = column if line.axis == EAST_WEST else row
        by_direction = boardings[line.axis][:, line.index, stops]
        lines.append(
            replace(
                line,
                loads=loads[line.axis][:, line.index, stops[:-1]],
                boardings=by_direction.sum(axis=0),
                boardings_by_direction=by_direction,
            )
        )
    return lines
