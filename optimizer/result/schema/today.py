"""How a plan differs from today's network."""

from typing import Any

from transit.changes import TripChanges
from transit.evaluation import Figures, Record


class ChangeMap(TripChanges):
    """By where trips start, on squares of the area: south to north, then west to east."""

    square_km: float
    change_min: list[list[float | None]]
    served_change: list[list[float | None]]


class RouteChange(Record):
    """One of today's routes with a new headway. `saves_hr` is its part of the riders' saving."""

    id: str
    name: str
    headway_min_today: float
    headway_min: float
    buses_today: int
    buses: int
    saves_hr: float


class PlanChange(Record):
    """One change to today's routes. Its figures set the plan against the plan without it.

    `saves_hr` also counts its buses, at what they save elsewhere. Changes lean on each other, so
    these do not add up to the plan's saving. A loss is in weighted minutes, and over one.
    `values` is what `text` is written from.
    """

    kind: str
    text: str = ""
    values: dict[str, Any] = {}
    line: str | None
    todays_routes: list[str]
    saves_hr: float
    buses_change: float
    gaining_trips_per_hour: float
    losing_trips_per_hour: float
    mean_loss_min: float
    losers_near: str | None


class AgainstToday(Record):
    """`plan` is the run's network ridden as today's is, whatever rules the run itself went by."""

    plan: Figures
    saving_percent: float
    trips: ChangeMap
    retimed_routes: list[RouteChange]
