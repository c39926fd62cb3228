"""A result in a planner's words: its headline figures, and what was proved about it."""

from dataclasses import dataclass
from typing import Any

from optimizer.plan import Result


@dataclass(frozen=True)
class Figure:
    """`key` names an entry of a result's `built` part. It is shown times `factor`."""

    key: str
    label: str
    unit: str = ""
    digits: int = 0
    factor: float = 1

    def text(self, value: float) -> str:
        return f"{value * self.factor:,.{self.digits}f}"

    def change(self, difference: float) -> str:
        """Empty for one too small to show."""
        size = self.text(abs(difference))
        return "" if size == self.text(0) else ("+" if difference > 0 else "−") + size


HEADLINES = (
    Figure("fleet", "Buses"),
    Figure("cost_per_hr", "Cost", "per hour"),
    Figure("door_to_door_min", "Door to door", "min", 1),
    Figure("walk_to_stop_m", "Walk to a stop", "m"),
    Figure("peak_load", "Fullest bus", "riders"),
    Figure("line_count", "Lines"),
)
DETAILS = (
    Figure("walk_min", "Walking", "min", 1),
    Figure("wait_min", "Waiting", "min", 1),
    Figure("ride_min", "Riding", "min", 1),
    Figure("trips_per_hour", "Trips served", "per hour"),
    Figure("boardings_per_hour", "Boardings", "per hour"),
    Figure("transfers_per_hour", "Transfers", "per hour"),
    Figure("share_within_400_m", "Trip ends within 400 m", "%", 1, 100),
    Figure("share_within_800_m", "Trip ends within 800 m", "%", 1, 100),
    Figure("cost_per_year", "Yearly cost", "million", 2, 1e-6),
    Figure("total_cost_hr", "Total cost", "hours per hour"),
)
FIGURES = HEADLINES + DETAILS
COST_PARTS = {
    "access_hr": "Walking",
    "wait_hr": "Waiting",
    "ride_hr": "Riding",
    "transfer_hr": "Transfers",
}


def built_values(result: Result) -> dict[str, float]:
    if not (built := result["built"]):
        return {}
    values = built | {"line_count": len(built["lines"])}
    return {figure.key: values[figure.key] for figure in FIGURES}


def model_values(result: Result, inputs: dict[str, Any]) -> dict[str, float]:
    """The figures that the continuous model gives too."""
    if not result["design"]:
        return {}
    parameters, passengers = inputs["parameters"], result["passengers"]
    per_trip = 60 / result["demand"]["riding_trips_per_hour"]
    minutes = {
        "walk_min": per_trip * passengers["access_hr"] / parameters["walk_weight"],
        "wait_min": per_trip * passengers["wait_hr"],
        "ride_min": per_trip * passengers["ride_hr"],
    }
    return minutes | {
        "fleet": result["agency"]["vehicle_hr"],
        "cost_per_hr": result["agency"]["cost_per_hr"],
        "door_to_door_min": sum(minutes.values()),
        "walk_to_stop_m": minutes["walk_min"] / 2 * parameters["walk_speed_kmh"] * 1000 / 60,
        "trips_per_hour": result["demand"]["riding_trips_per_hour"],
        "total_cost_hr": result["total_cost_hr"],
    }


def figure_rows(
    figures: tuple[Figure, ...], result: Result, inputs: dict[str, Any]
) -> list[dict[str, str]]:
    built, model = built_values(result), model_values(result, inputs)
    return [
        {
            "key": figure.key,
            "label": figure.label,
            "unit": figure.unit,
            "built": figure.text(built[figure.key]) if built else "–",
            "model": figure.text(model[figure.key]) if figure.key in model else "",
        }
        for figure in figures
    ]


def cost_per_trip_min(part: dict[str, Any], trips_per_hour: float) -> dict[str, float]:
    """The total cost of a result, or of its `built` part, in weighted minutes per trip."""
    hours = {label: part["passengers"][key] for key, label in COST_PARTS.items()}
    hours["Agency"] = part["total_cost_hr"] - sum(hours.values())
    return {label: 60 * value / trips_per_hour for label, value in hours.items()}


def certificate(result: Result) -> str:
    if not result["design"]:
        return result["message"]
    if result["status"] == "optimal":
        return (
            f"Proven optimal: within the grid model and these limits, no {result['kind']} design "
            "can cost even 0.0001% less."
        )
    above = result["total_cost_hr"] / result["lower_bound_hr"] - 1
    amount = f"{above:.2%}" if above >= 5e-5 else "less than 0.01%"
    return (
        f"This design costs {amount} more than the proven lower bound, a proof that holds for "
        "the grid model and these limits."
    )
