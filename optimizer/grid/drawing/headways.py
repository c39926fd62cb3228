"""Give each line a headway that a scheduler would use, and the whole buses that it takes."""

from dataclasses import dataclass

import numpy as np

from demand.arrays import Floats, Ints, Mask
from optimizer.grid.drawing.lines import GridLine
from optimizer.scenario import Scenario
from optimizer.scenario.menu import allowed_headways_hr
from transit.running import WHOLE_BUS_SLACK


@dataclass(frozen=True)
class GridHeadways:
    headway_hr: Floats
    buses: Ints


@dataclass(frozen=True, eq=False)
class HeadwayTables:
    """What each line would take and give at each allowed headway: `[line, headway]`."""

    headway_hr: Floats
    buses: Floats
    running_cost: Floats
    cost_per_hr: Floats
    wait_hr: Floats
    has_room: Mask

    def schedule(self, choice: Ints) -> GridHeadways:
        buses = self.buses[np.arange(len(choice)), choice]
        return GridHeadways(self.headway_hr[choice], buses.astype(int))


def _column(values: list[float]) -> Floats:
    return np.array(values, float)[:, None]


def headway_tables(lines: list[GridLine], scenario: Scenario) -> HeadwayTables:
    p, headway_hr = scenario.parameters, allowed_headways_hr(scenario)
    length_km = _column([line.length_km for line in lines])
    cycle_hr = _column([line.cycle_hr for line in lines])
    stops = _column([len(line.nodes) for line in lines])
    boardings_per_hr = _column([line.boardings.sum() for line in lines])
    peak_riders_per_hr = _column([line.peak_per_hr for line in lines])

    buses = np.ceil(cycle_hr / headway_hr - WHOLE_BUS_SLACK)
    running = p.cost_per_vehicle_km * 2 * length_km / headway_hr + p.cost_per_vehicle_hr * buses
    upkeep = 2 * (p.cost_per_line_km * length_km + p.cost_per_stop * stops)
    has_room = peak_riders_per_hr * headway_hr <= p.vehicle_capacity
    has_room[:, 0] = True  # With nothing that fits, the shortest headway is the least bad.
    wait_hr = boardings_per_hr * headway_hr / 2
    return HeadwayTables(headway_hr, buses, running, running + upkeep, wait_hr, has_room)


def schedule(lines: list[GridLine], scenario: Scenario) -> GridHeadways:
    """Start from the design's headways; then make room for the riders, and meet the caps."""
    p, limits, tables = scenario.parameters, scenario.limits, headway_tables(lines, scenario)

    # Weigh waiting so that, were buses divisible, the design's own headway would be the best.
    per_departure = _column(
        [
            p.cost_per_vehicle_km * 2 * x.length_km + p.cost_per_vehicle_hr * x.cycle_hr
            for x in lines
        ]
    )
    design_hr = _column([line.design_headway_hr for line in lines])
    preference = tables.running_cost + per_departure / design_hr**2 * tables.headway_hr
    choice = np.where(tables.has_room, preference, np.inf).argmin(axis=1)

    capped = [(tables.buses, limits.max_fleet), (tables.cost_per_hr, limits.max_cost_per_hr)]
    if shares := [table / limit for table, limit in capped if limit]:
        total_hr = tables.cost_per_hr / p.value_of_time_per_hr + tables.wait_hr
        _meet_caps(choice, np.array(shares), total_hr, tables.has_room)
    return tables.schedule(choice)


def _meet_caps(choice: Ints, shares: Floats, total_hr: Floats, fits: Mask) -> None:
    """Lengthen headways where it hurts least until the caps hold; then spend what is left over.

    `shares[cap, line, headway]` is the part of a cap that a choice uses.
    """
    each = np.arange(len(choice))

    def change(table: Floats) -> Floats:
        return table - table[..., each, choice][..., None]

    def room() -> Floats:
        return 1 + 1e-12 - shares[:, each, choice].sum(axis=1)

    def take_best(score: Floats, allowed: Mask) -> bool:
        if allowed.any():
            line, headway = np.unravel_index(np.where(allowed, score, np.inf).argmin(), score.shape)
            choice[line] = headway
        return bool(allowed.any())

    tight = room() < 0
    while (over := room() < 0).any():
        tight |= over
        saved = -change(shares)[over].sum(axis=0)
        if not take_best(change(total_hr) / np.maximum(saved, 1e-15), fits & (saved > 0)):
            return
    while tight.any():
        used, gain = change(shares), -change(total_hr)
        affordable = (used <= room()[:, None, None]).all(axis=0)
        worth = gain / np.maximum(used[tight].sum(axis=0), 1e-15)
        if not take_best(-worth, fits & affordable & (gain > 1e-9)):
            return
