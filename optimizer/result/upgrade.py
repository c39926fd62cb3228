"""Read a result of any release. An older one is upgraded here, and never where it is stored."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from demand.errors import InputError
from demand.wording import amount
from optimizer.grid.drawing.as_network import headsigns
from optimizer.grid.paths import AXES
from optimizer.notices import ALERT, LARGE_LOSS_SHARE, NOTE, VIOLATION, Notice, remark
from optimizer.result.schema import FORMAT_VERSION, Result
from optimizer.scenario import Scenario
from transit.modes import BUS
from transit.ridership import NEAREST_STOP
from transit.running import Pace

# Released functions take a result as the plain data that `make_plan` and `solve --json` give.
AnyResult = Result | Mapping[str, Any]
Part = dict[str, Any]


def read_result(stored: AnyResult, scenario: Scenario | None = None) -> Result:
    """Format 1 kept only a line's whole running time. `scenario` shares that out over its hops."""
    if isinstance(stored, Result):
        return stored
    if stored["format_version"] > FORMAT_VERSION:
        raise InputError("This result was written by a newer Gridwright. Upgrade to open it.")
    if stored["format_version"] == 1:
        pace = (scenario or Scenario()).parameters.pace
        built = stored["built"] and _built(stored, pace)
        alerts = [*_large_losses(stored), *(built["problems"] if built else ())]
        stored = {
            **stored,
            "method": "grid",
            "goal": "total-cost",
            "built": built,
            "alerts": alerts,
        }
    if "notices" not in stored:
        stored = {**stored, **_notices(stored)}
    if stored["format_version"] == 2:
        stored = _with_savings_by_frequencies(stored)
    return Result.model_validate(stored)


def _with_savings_by_frequencies(part: Mapping[str, Any]) -> Part:
    """Format 2 had no other kind of saving."""
    upgraded = dict(part)
    for key in ("against_today", "week"):
        if found := part.get(key):
            upgraded[key] = found | {"saving_by_frequencies_percent": found["saving_percent"]}
    if part.get("periods"):
        upgraded["periods"] = [*map(_with_savings_by_frequencies, part["periods"])]
    return upgraded


def _large_losses(result: Mapping[str, Any]) -> list[str]:
    """The warnings of format 1 that open with a count of trips which is a large share of all."""
    demand = result["demand"]
    counts = (demand["outside_trips_per_hour"], demand["unserved_trips_per_hour"])
    large = [count for count in counts if count >= LARGE_LOSS_SHARE * demand["trips_per_hour"]]
    openings = tuple(f"{amount(count)} trips an hour" for count in large)
    return [text for text in result["warnings"] if text.startswith(openings)]


def _notices(result: Mapping[str, Any]) -> dict[str, list[Notice]]:
    """Formats 1 and 2 kept sentences alone. Each is passed on as it was written."""
    problems = result["built"]["problems"] if result["built"] else []
    severities = (
        dict.fromkeys(result["warnings"], NOTE)
        | dict.fromkeys(result.get("alerts", ()), ALERT)
        | dict.fromkeys(problems, VIOLATION)
    )
    return {
        "notices": [remark(text, severity) for text, severity in severities.items()],
        "reasons": [remark(result["message"])] if result["message"] else [],
    }


def _built(result: Mapping[str, Any], pace: Pace) -> Part:
    built = result["built"]
    stop_km = np.array([[stop["x_km"], stop["y_km"]] for stop in built["stops"]])
    lines = [_line(line, stop_km, pace, result["area"]["rotation_deg"]) for line in built["lines"]]
    return built | {
        "rules": NEAREST_STOP,
        "weighted_min": 60 * sum(built["passengers"].values()) / built["trips_per_hour"],
        "buses_in_service": sum(line["buses_in_service"] for line in lines),
        "line_count": len(lines),
        "walked_trips_per_hour": 0.0,
        "outside_trips_per_hour": result["demand"]["outside_trips_per_hour"],
        "unserved_cost_hr": 0.0,
        "riding_seconds": None,
        "lines": lines,
        "stops": [stop | {"id": str(number)} for number, stop in enumerate(built["stops"])],
    }


def _line(line: Part, stop_km: np.ndarray, pace: Pace, rotation_deg: float) -> Part:
    hop_km = np.linalg.norm(np.diff(stop_km[line["stops"]], axis=0), axis=1)
    hop_min = pace.hop_min(hop_km)
    hop_min *= line["run_min"] / hop_min.sum()
    patterns = [
        {
            "direction": direction,
            "headsign": headsigns(AXES.index(line["axis"]), rotation_deg)[direction],
            "departures_per_hour": 60 / line["headway_min"],
            "stops": line["stops"][::step],
            "hop_min": hop_min[::step].tolist(),
            "hop_km": hop_km[::step].tolist(),
            "no_boarding": [],
            "no_alighting": [],
            "load_per_hour": line["load_per_hour"][direction][::step],
            "boardings_per_hour": None,
            "shape": None,
        }
        for direction, step in enumerate((1, -1))
    ]
    return line | {
        "id": line["name"],
        "long_name": "",
        "mode": "bus",
        "route_type": BUS,
        "agency": "",
        "colour": "",
        "buses_in_service": line["cycle_min"] / line["headway_min"],
        "patterns": patterns,
    }
