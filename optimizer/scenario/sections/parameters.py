"""Costs, speeds and weights, with their presets."""

from dataclasses import dataclass

from demand.settings import number
from transit.running import Pace


@dataclass(frozen=True)
class Parameters:
    value_of_time_per_hr: float = number(
        "Value of time", "What an hour of a rider's time is worth.", 20, "per hour", 0.001, 1e7
    )
    cost_per_line_km: float = number(
        "Line cost", "Upkeep of a km of line, one way, per hour.", 0, "per km", 0, 1e7
    )
    cost_per_stop: float = number(
        "Stop cost", "Upkeep of a stop, one way, per hour.", 0, "per stop", 0, 1e7
    )
    cost_per_vehicle_km: float = number(
        "Distance cost", "Fuel and wear of a bus.", 2, "per km", 0, 1e7
    )
    cost_per_vehicle_hr: float = number(
        "Time cost", "The driver and the bus itself.", 40, "per hour", 0, 1e8
    )
    cruise_speed_kmh: float = number(
        "Cruising speed", "Between stops, in traffic.", 25, "km/h", 0.1, 500
    )
    walk_speed_kmh: float = number(
        "Walking speed", "To, from and between stops.", 2, "km/h", 0.1, 50
    )
    walk_weight: float = number(
        "Walk weight", "How many minutes of riding a minute's walk feels like.", 2, "×", 0.01, 100
    )
    vehicle_capacity: float = number(
        "Bus capacity", "The most riders on a bus, seated and standing.", 80, "riders", 1, 1e6
    )
    stop_delay_s: float = number(
        "Stop delay", "Braking, boarding and pulling away.", 30, "s", 0, 3600
    )
    transfer_penalty_s: float = number(
        "Transfer penalty", "The bother of changing buses, beyond the wait.", 60, "s", 0, 36_000
    )
    layover_min: float = number(
        "Layover",
        "At each end of a line. With a feed, the preset's gives way to a share.",
        0,
        "min",
        0,
        240,
    )

    def is_stated(self, key: str) -> bool:
        """Whether it differs from its preset's. A scenario keeps values, and not their preset."""
        presets = [vars(Parameters(**values)) for values in PRESETS.values()]
        likeliest = max(presets, key=lambda preset: len(preset.items() & vars(self).items()))
        return bool(getattr(self, key) != likeliest[key])

    @property
    def pace(self) -> Pace:
        return Pace(self.cruise_speed_kmh, self.stop_delay_s)


# Starting points to edit, not findings: round figures for a North American agency, in dollars.
PRESETS: dict[str, dict[str, float]] = {
    "paper": {},
    "agency": {
        "value_of_time_per_hr": 18,
        "cost_per_vehicle_km": 1.5,
        "cost_per_vehicle_hr": 130,
        "cruise_speed_kmh": 24,
        "walk_speed_kmh": 4.5,
        "vehicle_capacity": 60,
        "stop_delay_s": 25,
        "transfer_penalty_s": 300,
        "layover_min": 5,
    },
}
