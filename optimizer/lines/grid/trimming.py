"""Cut back the ends of lines whose few riders could walk for less than the buses cost."""

from dataclasses import replace

import numpy as np

from demand.arrays import Floats
from optimizer.grid.drawing.build import DrawnGrid
from optimizer.grid.drawing.layout import Layout, served_crossings
from optimizer.scenario import Scenario
from transit.evaluation import pattern_numbers
from transit.network import Network, Pattern, Route
from transit.ridership import Ridership
from transit.running import usage_of

# However dear buses are, a hop stays if it fills more of one than this, both ways together.
QUIET_SHARE = 0.25


def _hop_costs_hr(hop_km: Floats, hop_hr: Floats, headway_hr: float, scenario: Scenario) -> Floats:
    """Of running each hop both ways, in hours of riders' time."""
    p = scenario.parameters
    running = (p.cost_per_vehicle_km * hop_km + p.cost_per_vehicle_hr * hop_hr) / headway_hr
    return 2 * (running + p.cost_per_line_km * hop_km + p.cost_per_stop) / p.value_of_time_per_hr


def _walk_hr_per_km(scenario: Scenario) -> float:
    return scenario.parameters.walk_weight / scenario.parameters.walk_speed_kmh


def _worth_cutting(gain_hr: Floats, riders_per_bus: Floats, scenario: Scenario) -> int:
    """How many hops to cut from the start, given what cutting each would gain."""
    is_quiet = riders_per_bus <= QUIET_SHARE * scenario.parameters.vehicle_capacity
    return int(np.append(0, np.where(is_quiet, gain_hr, -np.inf).cumsum()).argmax())


def trimmed_layout(grid: DrawnGrid, scenario: Scenario) -> Layout | None:
    """A stop is a crossing, and so goes from both its lines. None if none is worth losing."""
    lattice = grid.layout.lattice
    users = np.zeros(lattice.crossings.size)
    for line in grid.lines:
        leaving = np.append(line.loads[0], 0) + np.append(0, line.loads[1])
        reaching = np.append(0, line.loads[0]) + np.append(line.loads[1], 0)
        users[line.nodes] += 2 * line.boardings + reaching - leaving

    crossings = lattice.crossings.copy()
    for line, headway_hr in zip(grid.lines, grid.schedule.headway_hr, strict=True):
        hop_km = np.diff(line.stop_km)
        costs_hr = _hop_costs_hr(hop_km, line.segment_hr, headway_hr, scenario)
        for step in (1, -1):
            nodes = line.nodes[::step]
            walkers = users[nodes[:-1]].cumsum()
            gain_hr = costs_hr[::step] - walkers * hop_km[::step] * _walk_hr_per_km(scenario)
            cut = _worth_cutting(gain_hr, walkers * headway_hr, scenario)
            crossings.flat[nodes[:cut]] = False
    crossings = served_crossings(crossings)
    if not crossings.any() or (crossings == lattice.crossings).all():
        return None
    return replace(grid.layout, lattice=replace(lattice, crossings=crossings))


def trimmed_routes(
    network: Network, count: int, ridership: Ridership, scenario: Scenario
) -> list[Route]:
    """The first `count` routes, which are straight and two-way, less any cut to nothing."""
    walk_hr_per_km = _walk_hr_per_km(scenario) * scenario.riding.walk_detour
    routes = []
    for route, numbers in zip(network.routes[:count], pattern_numbers(network), strict=False):
        out, back = route.patterns
        riders = ridership.loads[numbers[0]] + ridership.loads[numbers[1]][::-1]
        costs_hr = _hop_costs_hr(out.hop_km, out.hop_min / 60, route.headway_min / 60, scenario)
        # Those who ride a hop are taken to walk it, though many would find a better way.
        gain_hr = costs_hr - riders * out.hop_km * walk_hr_per_km
        hops, per_bus = len(gain_hr), riders / out.departures_per_hr
        first = _worth_cutting(gain_hr, per_bus, scenario)
        last = hops - _worth_cutting(gain_hr[::-1], per_bus[::-1], scenario)
        if first >= last:
            continue
        patterns = (_part(out, first, last), _part(back, hops - last, hops - first))
        shorter = replace(route, patterns=patterns)
        walk_hr = float((riders * out.hop_km)[first:last].sum()) * walk_hr_per_km
        if not _is_an_idle_stub(shorter, walk_hr, per_bus[first:last], scenario):
            routes.append(shorter)
    return routes


def _is_an_idle_stub(route: Route, walk_hr: float, per_bus: Floats, scenario: Scenario) -> bool:
    """Each hop of a short line may pay for its part of a bus, but the line takes a whole one."""
    usage, p = usage_of(route, scenario.costing.operations), scenario.parameters
    is_quiet = per_bus.max() <= QUIET_SHARE * p.vehicle_capacity
    return usage.fleet == 1 and is_quiet and usage.cost_per_hr / p.value_of_time_per_hr > walk_hr


def _part(pattern: Pattern, first: int, last: int) -> Pattern:
    calls, hops = slice(first, last + 1), slice(first, last)
    return replace(
        pattern,
        stops=pattern.stops[calls],
        hop_min=pattern.hop_min[hops],
        hop_km=pattern.hop_km[hops],
        can_board=pattern.can_board[calls],
        can_alight=pattern.can_alight[calls],
    )
