"""How a plan differs from today's network."""

from typing import Any

from transit.changes import TripChanges
from transit.evaluation import Figures, Record

# The kinds of change that bring in a line under a name of its own.
NEW_LINES = ("new", "replaced")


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
    `values` is what `text` is written from. A new line that is worth less than nothing is
    `needed_by` some settings.
    """

    kind: str
    text: str = ""
    values: dict[str, Any] = {}
    line: str | None
    todays_routes: list[str]
    saves_hr: float
    needed_by: list[str] = []
    buses_change: float
    gaining_trips_per_hour: float
    losing_trips_per_hour: float
    mean_loss_min: float
    losers_near: str | None

    @property
    def is_new_line(self) -> bool:
        return self.kind in NEW_LINES


class SavingSources(Record):
    """The first four are percentage points, which add up to the saving on timetables.

    `quicker_percent` is by how much new lines are quicker than today's buses on the same roads.
    """

    headways_percent: float
    routes_percent: float
    running_percent: float
    connections_percent: float
    quicker_percent: float


class IfSlower(Record):
    """The same lines and headways, if new running times turn out `slower_percent` longer."""

    slower_percent: float
    saving_percent: float
    blocks: int
    bus_hr: float


class AgainstToday(Record):
    """`plan` is the run's network ridden as today's is, whatever rules the run itself went by.

    `saving_percent` is on timetables where the plan has one, and otherwise by frequencies.
    `sources` and `if_slower` are given for the busiest period.
    """

    plan: Figures
    saving_percent: float
    saving_planned_percent: float | None = None
    saving_by_frequencies_percent: float | None = None
    sources: SavingSources | None = None
    if_slower: IfSlower | None = None
    trips: ChangeMap
    retimed_routes: list[RouteChange]
