"""The rules by which trips are ridden."""

from dataclasses import dataclass

from demand.settings import number, text
from transit.ridership import CHOICE, NEAREST_STOP


@dataclass(frozen=True)
class Riding:
    rules: str | None = text(
        "Riding rules",
        "By choice, riders pick their best stops and lines. Left out: nearest-stop for the grid, "
        "and choice otherwise.",
        choices=(CHOICE, NEAREST_STOP),
        choice_labels=("Riders choose their best way", "Everyone uses the nearest stop"),
    )
    walk_detour: float = number(
        "Walk detour", "How much longer a walk is than the straight line.", 1.3, "×", 1, 5
    )
    max_walk_km: float = number(
        "Longest walk", "To the first stop, and from the last.", 1.5, "km", 0.01, 20
    )
    max_transfer_km: float = number(
        "Longest transfer walk", "From one stop to another, to change.", 0.4, "km", 0, 5
    )
    give_up_min: float = number(
        "Giving up",
        "A trip that would take this many weighted minutes is unserved, and costs that much.",
        180,
        "min",
        1,
        10_000,
    )
    walk_on_streets: bool = text(
        "Walk along the streets",
        "In place of straight lines, so that a river parts two stops. For riding by choice.",
        False,
        kind="flag",
    )
    min_change_min: float = number(
        "Shortest change",
        "On a timetable, a change takes its walk, and at least this.",
        1,
        "min",
        0,
        30,
    )
    first_wait_weight: float = number(
        "Weight of the first wait",
        "On a timetable: 1 for riders who just turn up, and 0.5 for those who read it first.",
        1,
        "×",
        0.1,
        1,
    )
