"""What the grid model found."""

from transit.evaluation import Record, RiderHours


class ModelAgency(Record):
    """The grid model's. Its `vehicle_hr` includes layover, and so counts buses in service."""

    line_km: float
    stops: float
    vehicle_km: float
    vehicle_hr: float
    cost_per_hr: float


class Strips(Record):
    density_per_km: list[float]
    headway_min: list[float | None]


class Design(Record):
    east_west: Strips
    north_south: Strips


class Start(Record):
    trace_hr: list[float]
    feasible: bool


class Baseline(Record):
    feasible_starts: int
    spread: float
    starts: list[Start]


class Conflict(Record):
    """`cap` is the value of the first of the limits, if that is a cap."""

    limits: list[str]
    nearest: dict[str, int | float]
    cap: float | None = None
    message: str = ""


class ModelAnswer(Record):
    """What the grid model found. All is null where it played no part."""

    solver: str | None = None
    kind: str | None = None
    total_cost_hr: float | None = None
    lower_bound_hr: float | None = None
    gap: float | None = None
    agency: ModelAgency | None = None
    passengers: RiderHours | None = None
    design: Design | None = None
    baseline: Baseline | None = None
