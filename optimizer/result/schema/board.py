"""The parts of a result that answer a board: conditions, coverage, shapes, actions and phases."""

from typing import Any

from optimizer.notices import Notice
from optimizer.result.schema.network import Built
from optimizer.result.schema.schedule import Schedule
from transit.evaluation import Record
from transit.line_shapes import LineShapes


class PlaceService(Record):
    """In one period. The headway is that of the line which calls most often, and null for none."""

    period: str
    is_required: bool
    lines: list[str]
    headway_min: float | None
    todays_headway_min: float | None


class ServedPlace(Record):
    name: str
    lon: float
    lat: float
    within_km: float
    max_headway_min: float | None
    periods: list[PlaceService]


class ClosedRoad(Record):
    name: str
    points: list[list[float]]


class Coverage(Record):
    """Those near a stop are `of` "residents", or of "trips" by where they start."""

    asked_percent: float
    spent_percent: float
    lines: list[str]
    of: str
    near_stop_percent: float
    todays_near_stop_percent: float | None


class Shapes(Record):
    plan: LineShapes | None
    today: LineShapes | None


class Action(Record):
    """One change to today's service, set against today alone. It is ridden on its timetable.

    `line` and `stops` are what it puts among a scenario's edited lines and stops. A trip is helped
    or hurt if it changes by over a weighted minute. `text` is written from `values`.
    """

    kind: str
    text: str = ""
    values: dict[str, Any]
    rests_on_assumed_demand: bool
    hr_per_year: float
    driving_hr_per_year: float
    buses: int
    cost_per_year: float
    saves_min_per_week: float
    trips_helped_per_week: float
    trips_hurt_per_week: float
    points: list[list[float]]
    line: dict[str, Any]
    stops: list[dict[str, Any]]


class Actions(Record):
    """`ranked` has the best for its hours first. `budget_hr_per_year` is negative for a cut.

    They are for the scenario's periods with the `added_periods`, and are made to `todays_lines`.
    """

    budget_hr_per_year: float | None
    ranked: list[Action]
    added_periods: list[dict[str, Any]]
    todays_lines: list[dict[str, Any]]


class Phase(Record):
    """The whole network after one service change. The names are of what changes in it.

    The saving is against today. The last phase is the plan, and has no network of its own here.
    """

    new_lines: list[str]
    changed_routes: list[str]
    withdrawn_routes: list[str]
    new_headways: list[str]
    saving_percent: float
    fleet: int
    bus_hr_per_year: float
    cost_per_year: float
    violations: list[Notice]
    built: Built | None
    schedule: Schedule | None
