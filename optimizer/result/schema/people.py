"""The part of a result that is about people. docs/methods/equity.md describes the method."""

from transit.evaluation import Record
from transit.people.cohorts import Cohort, Group


class Square(Record):
    """Counted from the area's south-west corner. Jobs are the mean resident's, at each limit."""

    row: int
    column: int
    residents: float
    jobs: list[float] | None
    jobs_today: list[float] | None
    change_min: float | None
    losing_stop: float


class Band(Record):
    """The people whose trips change by over `from_min` and up to `to_min`. Less is quicker."""

    from_min: float | None
    to_min: float | None
    people: float


class LostStop(Record):
    """Residents who lose their stop, around the one that most of them use today."""

    near: str
    people: float


class PeopleFigures(Record):
    """Of those inside the outline. `unknown_change` live far from every trip of the demand."""

    residents: Cohort
    jobs: Cohort | None
    groups: list[Group]
    flag_gap_percent: float
    residents_outside: float
    jobs_outside: float
    bands: list[Band]
    unknown_change: float
    lost_stops: list[LostStop]
    square_km: float
    squares: list[Square]
    # The residents and groups are then jobs, counted where their holders live.
    counts_jobs: bool = False
