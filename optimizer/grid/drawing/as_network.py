"""A drawn grid as a network like any other, with what the nearest-stop rules put on it."""

import numpy as np

from demand.area import Area
from demand.arrays import Floats, Ints
from optimizer.grid.drawing.build import DrawnGrid
from optimizer.grid.drawing.layout import Layout
from optimizer.grid.drawing.lines import PREFIXES, GridLine
from optimizer.grid.paths import EAST_WEST
from optimizer.grid.preparation import GridDemand
from optimizer.scenario.sections import Parameters
from transit.geometry import heading
from transit.network import Network, Pattern, Route, Stops
from transit.ridership import NEAREST_STOP, Ridership


def headsigns(axis: int, rotation_deg: float) -> tuple[str, str]:
    """By the compass, however the grid is turned."""
    bearing_deg = rotation_deg + (90 if axis == EAST_WEST else 0)
    return heading(bearing_deg), heading(bearing_deg + 180)


def as_network(layout: Layout, lines: list[GridLine], headways_hr: Floats, area: Area) -> Network:
    lattice = layout.lattice
    nodes = np.flatnonzero(lattice.crossings)
    row, column = np.divmod(nodes, len(lattice.column_km))
    points = np.column_stack(area.to_map(lattice.column_km[column], lattice.row_km[row]))
    routes = tuple(
        _route(line, np.searchsorted(nodes, line.nodes), headway_hr, area.rotation_deg)
        for line, headway_hr in zip(lines, headways_hr.tolist(), strict=True)
    )
    ids = [str(number) for number in range(len(nodes))]
    return Network(Stops(ids, stop_names(routes, len(nodes)), points), routes, bool(area.centre))


def _route(line: GridLine, stops: Ints, headway_hr: float, rotation_deg: float) -> Route:
    everywhere = np.ones(len(stops), bool)
    patterns = (
        Pattern(
            stops=stops[::step],
            hop_min=60 * line.segment_hr[::step],
            hop_km=np.diff(line.stop_km)[::step],
            departures_per_hr=1 / headway_hr,
            can_board=everywhere,
            can_alight=everywhere,
            direction=direction,
            headsign=headsigns(line.axis, rotation_deg)[direction],
        )
        for direction, step in enumerate((1, -1))
    )
    return Route(line.name, line.name, tuple(patterns))


def stop_names(routes: tuple[Route, ...], stops: int) -> list[str]:
    """After the lines that cross there."""
    served_by: list[list[str]] = [[] for _ in range(stops)]
    for route in routes:
        for stop in route.patterns[0].stops.tolist():
            served_by[stop].append(route.name)
    return [
        " & ".join(names) if len(names) > 1 else f"{names[0]} stop {number}"
        for number, names in enumerate(served_by, start=1)
    ]


def nearest_stop_ridership(
    grid: DrawnGrid, network: Network, demand: GridDemand, parameters: Parameters
) -> Ridership:
    """The network is the grid's, perhaps with other routes after its own. Those carry nobody."""
    boardings: list[Floats] = []
    loads: list[Floats] = []
    for line in grid.lines:
        assert line.boardings_by_direction is not None
        boardings += [line.boardings_by_direction[0], line.boardings_by_direction[1][::-1]]
        loads += [line.loads[0], line.loads[1][::-1]]
    for pattern in network.patterns[len(loads) :]:
        boardings.append(np.zeros(len(pattern.stops)))
        loads.append(np.zeros(len(pattern.hop_min)))

    riders, hours = grid.ridership, grid.cost.passengers
    return Ridership(
        rules=NEAREST_STOP,
        boardings=boardings,
        loads=loads,
        served_trips=riders.trips * demand.scale,
        walked_trips=0.0,
        unserved_trips=riders.unserved * demand.scale,
        outside_trips=demand.profiles.trips.outside,
        transfers=riders.transfers * demand.scale,
        walk_min=60 * hours.access_hr / parameters.walk_weight,
        wait_min=60 * hours.wait_hr,
        ride_min=60 * hours.ride_hr,
        weighted_min=60 * sum(vars(hours).values()),
        unserved_min=0.0,
        walk_to_stop_km=riders.walk_km / (2 * riders.trips),
        near_shares=riders.near_shares,
        seconds=riders.seconds,
    )


def axis_of(route: Route) -> int:
    return PREFIXES.index(route.id[:2])
