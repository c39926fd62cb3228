"""Notices about a grid's built lines."""

from optimizer.notices import Notice, note
from optimizer.result.schema import Built

BRIDGE_WARNING_KM = 1.0
FAR_FROM_MODEL = 0.1


def grid_line_notices(built: Built) -> list[Notice]:
    notices = []
    lines = [line for line in built.lines if line.axis]
    if bridging := [line for line in lines if line.bridge_km > BRIDGE_WARNING_KM]:
        bridging.sort(key=lambda line: -line.bridge_km)
        bridges = [{"name": line.name, "bridge_km": line.bridge_km} for line in bridging]
        notices.append(note("lines_bridge", lines=bridges, over_km=BRIDGE_WARNING_KM))
    if empty := [line for line in lines if not line.boardings_per_hour]:
        notices.append(note("empty_lines", lines=len(empty), buses=sum(x.buses for x in empty)))
    return notices


def model_notices(built: Built, model_cost_hr: float, model_unserved: float) -> list[Notice]:
    """Where lines that are ridden by the model's own rules still part from it."""
    notices = []
    if abs(gap := built.total_cost_hr / model_cost_hr - 1) > FAR_FROM_MODEL:
        notices.append(note("far_from_model", share=gap))
    unserved = built.unserved_trips_per_hour
    if unserved - model_unserved > 0.001 * built.trips_per_hour:
        notices.append(note("no_route_on_lines", trips_per_hour=unserved))
    return notices
