"""A scenario's hubs: the places where lines are to meet."""

from dataclasses import dataclass

from demand.settings import number
from optimizer.scenario.located import Located
from transit.hubs import Hub


@dataclass(frozen=True)
class HubSettings(Located):
    KEY, NOUN, MOST = "hubs", "Hub", 30

    every_min: float = number("Pulse every", "The time between two meetings.", 30, "min", 6, 240)
    at_min: float | None = number(
        "Pulse at",
        "A minute past the hour at which buses leave. Left out: today's, or else on the hour.",
        None,
        "min",
        0,
        59,
    )

    @property
    def hub(self) -> Hub:
        return Hub(self.name, *self.point, self.every_min, self.at_min)

    def problems(self) -> dict[str, str]:
        return {"every_min": "must be a whole number of minutes."} if self.every_min % 1 else {}
