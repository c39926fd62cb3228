"""The rules that riders go by."""

from dataclasses import dataclass

# The weight of the first wait for a rider who reads the timetable before setting out.
PLANNED_WEIGHT = 0.5


@dataclass(frozen=True)
class RidingRules:
    """A walk is the straight distance times `walk_detour`, and the limits apply to that length."""

    walk_speed_kmh: float = 4.5
    walk_weight: float = 2
    transfer_penalty_min: float = 5
    walk_detour: float = 1.3
    max_walk_km: float = 1.5
    max_transfer_km: float = 0.4
    give_up_min: float = 180
    # These two apply only on a timetable.
    min_change_min: float = 1
    first_wait_weight: float = 1

    @property
    def weighted_min_per_km(self) -> float:
        """Of walking."""
        return 60 * self.walk_weight / self.walk_speed_kmh

    @property
    def reach_km(self) -> float:
        """How far from a stop, in a straight line, a trip may start or end."""
        return self.max_walk_km / self.walk_detour
