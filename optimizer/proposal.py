"""What a method hands back: a network, or the reason that there is none."""

from collections.abc import Callable
from dataclasses import dataclass, field

from optimizer.results.schema import Built, Conflict, GridPlace, LimitGain, ModelAnswer, TripAccount
from transit.network import Network
from transit.ridership import Ridership


@dataclass(frozen=True, eq=False)
class Proposal:
    """`ridership` and `demand` are given only by a method that has rules of its own for them."""

    status: str
    network: Network | None = None
    message: str = ""
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    conflicts: list[Conflict] = field(default_factory=list)
    buildable: dict[str, float] | None = None
    gains: list[LimitGain] = field(default_factory=list)
    model: ModelAnswer = field(default_factory=ModelAnswer)
    seconds: float | None = None
    ridership: Ridership | None = None
    demand: TripAccount | None = None
    grid_places: dict[str, GridPlace] = field(default_factory=dict)
    # Further warnings, which can be told only once the network has its figures.
    review: Callable[[Built], list[str]] = lambda built: []
