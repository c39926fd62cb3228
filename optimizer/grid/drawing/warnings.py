"""What a planner should know about a grid's built lines."""

from demand.wording import counted
from optimizer.grid.drawing.build import DrawnGrid
from optimizer.result.schema import Built

BRIDGE_WARNING_KM = 1.0
FAR_FROM_MODEL = 0.1
NAMES_LISTED = 5
BROKEN_WORDS = {
    "vehicle_capacity": "the fullest bus carries {:,.0f} riders",
    "max_fleet": "the lines take {:,.0f} whole buses",
    "max_cost_per_hr": "whole buses cost {:,.0f} per hour",
    "min_spacing_km": "two lines are {:.2f} km apart",
    "max_spacing_km": "two lines are {:.2f} km apart",
}


def problems_of(grid: DrawnGrid) -> list[str]:
    return [problem_with(name, grid.used[name]) for name in grid.broken]


def problem_with(limit: str, used: float) -> str:
    return (
        f"No network was found that meets {limit}: in this one, {BROKEN_WORDS[limit].format(used)}."
    )


def line_warnings(built: Built) -> list[str]:
    warnings = []
    lines = [line for line in built.lines if line.axis]
    if bridging := [line for line in lines if line.bridge_km > BRIDGE_WARNING_KM]:
        bridging.sort(key=lambda line: -line.bridge_km)
        named = ", ".join(f"{x.name} ({x.bridge_km:.1f} km)" for x in bridging[:NAMES_LISTED])
        lines_bridge = counted(len(bridging), "line bridges", "lines bridge")
        warnings.append(
            f"{lines_bridge} more than {BRIDGE_WARNING_KM:g} km outside the "
            f"outline: {named}{' and others' if len(bridging) > NAMES_LISTED else ''}."
        )
    if empty := [line for line in lines if not line.boardings_per_hour]:
        buses = counted(sum(line.buses for line in empty), "bus", "buses")
        warnings.append(
            f"{counted(len(empty), 'line carries', 'lines carry')} nobody, with {buses}. Such "
            "lines are kept for the widest spacing, or so that other lines have stops."
        )
    return warnings


def model_warnings(built: Built, model_cost_hr: float, model_unserved: float) -> list[str]:
    """Where lines that are ridden by the model's own rules still part from it."""
    warnings = []
    if abs(gap := built.total_cost_hr / model_cost_hr - 1) > FAR_FROM_MODEL:
        warnings.append(
            f"The built network's total cost is {gap:+.0%} from the model's. With so few lines or "
            "so tight a cap, the model is a poor guide, and its proof says little here."
        )
    unserved = built.unserved_trips_per_hour
    if unserved - model_unserved > 0.001 * built.trips_per_hour:
        warnings.append(f"On the built lines, {unserved:,.0f} trips an hour have no route.")
    return warnings
