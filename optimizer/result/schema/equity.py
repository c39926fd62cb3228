"""The service equity analysis in a result. docs/methods/equity.md describes the method."""

from transit.evaluation import Record
from transit.people.equity import Threshold


class PeopleTrips(Record):
    """In a week. `change_percent` is null for people who have none today."""

    people: float
    today: float
    plan: float
    change_percent: float | None


class GroupTest(Record):
    """`kind` is "minority" or "low_income". `is_over` is null where no test could be made."""

    kind: str
    name: str
    share_percent: float
    members: PeopleTrips
    others: PeopleTrips
    threshold: Threshold | None
    is_over: bool | None


class RouteShare(Record):
    """The group's share of the people-trips that a route loses or gains.

    `net_change_percent` is for the group's members who live along it, with all lines counted.
    """

    share_percent: float | None
    net_change_percent: float | None
    is_over: bool | None


class RouteTest(Record):
    """`change` is "new", "withdrawn" or "changed". `groups` are in the order of the analysis's."""

    id: str
    name: str
    change: str
    todays_hr_per_week: float
    hr_per_week: float
    length_changed_percent: float
    days_changed: list[str]
    is_major: bool
    is_adverse: bool
    groups: list[RouteShare]


class EquitySquare(Record):
    """`members` is by group. The trips are those of its average resident, in a week."""

    lon: float
    lat: float
    residents: float
    members: list[float]
    todays_trips: float
    trips: float


class Equity(Record):
    """`routes` has those that change. With `counts_jobs`, its residents are really jobs."""

    days: list[str]
    counts_jobs: bool
    major_change_hours_percent: float
    major_change_length_percent: float
    groups: list[GroupTest]
    routes: list[RouteTest]
    unchanged_routes: int
    square_km: float
    squares: list[EquitySquare]
