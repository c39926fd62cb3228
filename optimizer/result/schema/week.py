"""Each period's part of a result, and the week's totals."""

from optimizer.result.schema.inputs import FeedUsed, TripAccount
from optimizer.result.schema.model import ModelAnswer
from optimizer.result.schema.network import Built
from optimizer.result.schema.people import PeopleFigures
from optimizer.result.schema.today import AgainstToday
from transit.evaluation import Record


class PeriodResult(Built):
    """A period's network and figures. Its yearly cost and hours are its own part of the year.

    `headways_min` has every line of the week by its id, with null where that does not run.
    """

    name: str
    days: str
    hours: str
    hr_per_week: float
    demand_source: str
    is_assumed: bool
    headways_min: dict[str, float | None]
    demand: TripAccount
    model: ModelAnswer | None
    feed: FeedUsed | None
    today: Built | None
    against_today: AgainstToday | None
    people: PeopleFigures | None

    def as_built(self) -> Built:
        return Built.model_construct(**{name: getattr(self, name) for name in Built.model_fields})


class WeekFigures(Record):
    """`vehicle_hr` is driving alone, and `revenue_hr` includes layover. Minutes are per trip."""

    peak_fleet: int
    vehicle_hr_per_week: float
    revenue_hr_per_week: float
    revenue_hr_per_year: float
    vehicle_km_per_week: float
    cost_per_year: float
    trips_per_week: float
    weighted_min: float
    door_to_door_min: float
    share_served: float
    # These three are from timetables.
    bus_hr_per_week: float | None = None
    timetable_min: float | None = None
    timetable_min_planned: float | None = None


class WeekResult(WeekFigures):
    """`busiest` is the number of the period, from 0, that the result's `built` and `today` are for.

    `plan` is the week ridden as today's is, whatever rules the run itself went by.
    """

    busiest: int
    service_hr_per_week: float
    today: WeekFigures | None
    plan: WeekFigures | None
    saving_percent: float | None
    saving_planned_percent: float | None = None
    saving_by_frequencies_percent: float | None = None
