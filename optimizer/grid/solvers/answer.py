"""What an engine hands back."""

from dataclasses import dataclass

from optimizer.grid.program import Point


class SolverError(Exception):
    """An engine has no design to offer. The message says why, in a planner's words."""


class NoAnswerError(SolverError):
    """An engine ran, but ended without a design, as MOSEK does with the status "unknown"."""


@dataclass(frozen=True)
class Answer:
    """A point, and each cap's price there in hours of total cost per unit."""

    point: Point
    prices: tuple[float, ...]
