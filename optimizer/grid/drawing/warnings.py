"""The built network as the `built` part of a result."""

from typing import Any

import numpy as np
import shapely

from optimizer.grid.drawing.build import DrawnGrid
from optimizer.grid.drawing.lines import Line
from optimizer.grid.paths import AXES, EAST_WEST
from optimizer.grid.preparation import GridDemand
from optimizer.scenario import Scenario

BRIDGE_WARNING_KM = 1.0
BUNCHING_MIN = 2.0
FAR_FROM_MODEL = 0.1
NAMES_LISTED = 5
BROKEN_WORDS = {
    "vehicle_capacity": "its fullest bus carries {:,.0f} riders",
    "max_fleet": "it takes {:,.0f} whole buses",
    "max_cost_per_hr": "with whole buses it costs {:,.0f} per hour",
    "min_spacing_km": "two lines are {:.2f} km apart",
    "max_spacing_km": "two lines are {:.2f} km apart",
}


def describe(network: DrawnGrid, demand: GridDemand, scenario: Scenario) -> dict[str, Any]:
    cost, ridership, parameters = network.cost, network.ridership, scenario.parameters
    trips = ridership.trips * demand.scale
    minutes = {
        "walk_min": 60 * cost.passengers.access_hr / parameters.walk_weight / trips,
        "wait_min": 60 * cost.passengers.wait_hr / trips,
        "ride_min": 60 * cost.passengers.ride_hr / trips,
    }
    nodes = np.flatnonzero(network.layout.lattice.crossings)
    lines = _lines(network, demand, nodes)
    return {
        "total_cost_hr": cost.total_cost_hr,
        "fleet": int(cost.agency.vehicle_hr),
        "cost_per_hr": cost.cost_per_hr,
        "cost_per_year": cost.cost_per_hr * scenario.timetable.hours_per_year,
        "service_hr_per_year": scenario.timetable.hours_per_year,
        "peak_load": cost.peak_load,
        "within_limits": not network.broken,
        "problems": [
            f"The built network cannot be made to meet {name}: "
            f"{BROKEN_WORDS[name].format(network.used[name])}."
            for name in network.broken
        ],
        "trips_per_hour": trips,
        "unserved_trips_per_hour": ridership.unserved * demand.scale,
        "boardings_per_hour": sum(line["boardings_per_hour"] for line in lines),
        "transfers_per_hour": ridership.transfers * demand.scale,
        **minutes,
        "door_to_door_min": sum(minutes.values()),
        "walk_to_stop_m": 1000 * ridership.walk_km / (2 * ridership.trips),
        "share_within_400_m": ridership.near_shares[0],
        "share_within_800_m": ridership.near_shares[1],
        "line_km": cost.agency.line_km,
        "vehicle_km": cost.agency.vehicle_km,
        "vehicle_hr": sum(2 * line["run_min"] / line["headway_min"] for line in lines),
        "passengers": vars(cost.passengers),
        "lines": lines,
        "stops": _stops(network, demand, nodes),
    }


def _lines(network: DrawnGrid, demand: GridDemand, nodes: np.ndarray) -> list[dict[str, Any]]:
    schedule = network.schedule
    offsets_km = [network.layout.axes[line.axis].position_km[line.index] for line in network.lines]
    bridges_km = _bridges_km(network.lines, offsets_km, demand.site.outline_km)
    return [
        {
            "name": line.name,
            "axis": AXES[line.axis],
            "offset_km": float(offsets_km[index]),
            "headway_min": round(60 * float(schedule.headway_hr[index]), 9),
            "length_km": line.length_km,
            "buses": int(schedule.buses[index]),
            "run_min": 60 * float(line.segment_hr.sum()),
            "cycle_min": 60 * line.cycle_hr,
            "boardings_per_hour": float(line.boardings.sum()),
            "peak_load": line.peak_per_hr * float(schedule.headway_hr[index]),
            "bridge_km": bridges_km[index],
            "stops": np.searchsorted(nodes, line.nodes).tolist(),
            "load_per_hour": line.loads.round(2).tolist(),
        }
        for index, line in enumerate(network.lines)
    ]


def _bridges_km(
    lines: list[Line], offsets_km: list[float], outline_km: shapely.Geometry | None
) -> list[float]:
    """The longest stretch that each line runs outside the outline."""
    longest = np.zeros(len(lines))
    if outline_km is not None:
        paths = shapely.linestrings(
            [
                [
                    (km, offset) if line.axis == EAST_WEST else (offset, km)
                    for km in line.stop_km[[0, -1]]
                ]
                for line, offset in zip(lines, offsets_km, strict=True)
            ]
        )
        leaving = np.flatnonzero(~shapely.covers(outline_km, paths))
        parts, owner = shapely.get_parts(
            shapely.difference(paths[leaving], outline_km), return_index=True
        )
        np.maximum.at(longest, leaving[owner], shapely.length(parts))
    return longest.round(3).tolist()


def _stops(network: DrawnGrid, demand: GridDemand, nodes: np.ndarray) -> list[dict[str, Any]]:
    lattice, area = network.layout.lattice, demand.site.area
    served_by: dict[int, list[str]] = {node: [] for node in nodes.tolist()}
    boardings = np.zeros(lattice.crossings.size)
    for line in network.lines:
        boardings[line.nodes] += line.boardings
        for node in line.nodes.tolist():
            served_by[node].append(line.name)
    row, column = np.divmod(nodes, len(lattice.column_km))
    x_km, y_km = lattice.column_km[column], lattice.row_km[row]
    columns = {
        "name": [
            " & ".join(names) if len(names) > 1 else f"{names[0]} stop {number}"
            for number, names in enumerate(served_by.values(), start=1)
        ],
        "x_km": x_km.round(6).tolist(),
        "y_km": y_km.round(6).tolist(),
        "boardings_per_hour": boardings[nodes].round(2).tolist(),
    }
    if area.centre:
        lon, lat = area.to_map(x_km, y_km)
        columns |= {"lon": lon.round(6).tolist(), "lat": lat.round(6).tolist()}
    return [dict(zip(columns, stop, strict=True)) for stop in zip(*columns.values(), strict=True)]


def built_warnings(built: dict[str, Any], model_cost_hr: float, model_unserved: float) -> list[str]:
    warnings = list(built["problems"])
    lines = built["lines"]
    if bridging := [line for line in lines if line["bridge_km"] > BRIDGE_WARNING_KM]:
        bridging.sort(key=lambda line: -line["bridge_km"])
        named = ", ".join(f"{x['name']} ({x['bridge_km']:.1f} km)" for x in bridging[:NAMES_LISTED])
        warnings.append(
            f"{len(bridging)} line(s) bridge more than {BRIDGE_WARNING_KM:g} km outside the "
            f"outline: {named}{' and others' if len(bridging) > NAMES_LISTED else ''}."
        )
    if bunched := sum(line["headway_min"] < BUNCHING_MIN for line in lines):
        warnings.append(
            f"{bunched} line(s) run more often than every {BUNCHING_MIN:g} minutes, which buses "
            "cannot keep up. Check that the demand is scaled to one hour, or set min_headway_min."
        )
    if empty := [line for line in lines if not line["boardings_per_hour"]]:
        warnings.append(
            f"{len(empty)} line(s), with {sum(line['buses'] for line in empty)} buses, carry "
            "nobody. The model runs them because its stops are crossings; you need not."
        )
    if abs(gap := built["total_cost_hr"] / model_cost_hr - 1) > FAR_FROM_MODEL:
        warnings.append(
            f"The built network's total cost is {gap:+.0%} from the model's. With so few lines, "
            "headways or trip ends, the model is a poor guide, and its proof says little here."
        )
    unserved = built["unserved_trips_per_hour"]
    if unserved - model_unserved > 0.001 * built["trips_per_hour"]:
        warnings.append(f"On the built lines, {unserved:,.0f} trips an hour have no route.")
    return warnings
