"""What a method reports of its own work."""

from transit.evaluation import Record


class SearchReport(Record):
    """`curve` pairs the share of the work with the best weighted minutes on the search's points."""

    start: str
    tries: int
    was_stopped: bool
    curve: list[list[float]]
    retimed_saving_percent: float | None


class IdealGrid(Record):
    """The straight grid that was laid, ridden alike. Each line is its two ends on the map.

    `unmended_weighted_min` is for the lines just as they were laid, at any headways.
    `streets_cost_percent` sets the finished plan's weighted minutes against the ideal's.
    """

    lines: list[list[list[float]]]
    weighted_min: float
    fleet: int
    cost_per_hr: float
    unmended_weighted_min: float
    streets_cost_percent: float
    street_rotation_deg: float


class LimitGain(Record):
    limit: str
    step: float
    label: str = ""
    saves_hr: float
    saves_per_hr: float
    saves_passenger_hr: float


class HeadwayProof(Record):
    """The last geometric program for the frequencies. It holds for those riders' choices only."""

    solver: str
    rounds: int
    value_hr: float
    lower_bound_hr: float
    gap: float
