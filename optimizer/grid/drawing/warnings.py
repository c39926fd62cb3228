"""What a planner should know about a grid's built lines."""

from optimizer.grid.drawing.build import DrawnGrid
from optimizer.results.schema import Built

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


def problems_of(grid: DrawnGrid) -> list[str]:
    return [
        f"The built network cannot be made to meet {name}: "
        f"{BROKEN_WORDS[name].format(grid.used[name])}."
        for name in grid.broken
    ]


def line_warnings(built: Built) -> list[str]:
    warnings = []
    lines = [line for line in built.lines if line.axis]
    if bridging := [line for line in lines if line.bridge_km > BRIDGE_WARNING_KM]:
        bridging.sort(key=lambda line: -line.bridge_km)
        named = ", ".join(f"{x.name} ({x.bridge_km:.1f} km)" for x in bridging[:NAMES_LISTED])
        warnings.append(
            f"{len(bridging)} line(s) bridge more than {BRIDGE_WARNING_KM:g} km outside the "
            f"outline: {named}{' and others' if len(bridging) > NAMES_LISTED else ''}."
        )
    if bunched := sum(line.headway_min < BUNCHING_MIN for line in lines):
        warnings.append(
            f"{bunched} line(s) run more often than every {BUNCHING_MIN:g} minutes, which buses "
            "cannot keep up. Check that the demand is scaled to one hour, or set min_headway_min."
        )
    if empty := [line for line in lines if not line.boardings_per_hour]:
        warnings.append(
            f"{len(empty)} line(s), with {sum(line.buses for line in empty)} buses, carry "
            "nobody. The model runs them because its stops are crossings; you need not."
        )
    return warnings


def model_warnings(built: Built, model_cost_hr: float, model_unserved: float) -> list[str]:
    """Where lines that are ridden by the model's own rules still part from it."""
    warnings = []
    if abs(gap := built.total_cost_hr / model_cost_hr - 1) > FAR_FROM_MODEL:
        warnings.append(
            f"The built network's total cost is {gap:+.0%} from the model's. With so few lines, "
            "headways or trip ends, the model is a poor guide, and its proof says little here."
        )
    unserved = built.unserved_trips_per_hour
    if unserved - model_unserved > 0.001 * built.trips_per_hour:
        warnings.append(f"On the built lines, {unserved:,.0f} trips an hour have no route.")
    return warnings
