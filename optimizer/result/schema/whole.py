"""The whole result of a run."""

from typing import Any

from optimizer.result.schema.inputs import AreaUsed, FeedUsed, TripAccount
from optimizer.result.schema.methods import HeadwayProof, IdealGrid, LimitGain, SearchReport
from optimizer.result.schema.model import (
    Conflict,
    ModelAnswer,
)
from optimizer.result.schema.network import Built
from optimizer.result.schema.people import PeopleFigures
from optimizer.result.schema.today import AgainstToday, PlanChange
from optimizer.result.schema.week import PeriodResult, WeekResult
from transit.observed import Fit

FORMAT_VERSION = 2


class Result(ModelAnswer):
    """`format_version` and `version` tell what wrote it, also after it is upgraded.

    With periods, `period_name` is the one that `built`, `today` and their like are for.
    """

    format_version: int
    version: str
    method: str
    status: str
    message: str
    seconds: float
    area: AreaUsed
    demand: TripAccount
    built: Built | None
    buildable: dict[str, int | float] | None = None
    prices: list[LimitGain] = []
    conflicts: list[Conflict] = []
    feed: FeedUsed | None = None
    today: Built | None = None
    against_today: AgainstToday | None = None
    observed: Fit | None = None
    headway_proof: HeadwayProof | None = None
    ideal_grid: IdealGrid | None = None
    search: SearchReport | None = None
    changes: list[PlanChange] = []
    periods: list[PeriodResult] = []
    week: WeekResult | None = None
    period_name: str | None = None
    people: PeopleFigures | None = None
    goal: str | None = None
    alerts: list[str] = []
    warnings: list[str]

    @property
    def is_answered(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def is_mapped(self) -> bool:
        return self.area.centre_lon is not None

    def in_period(self, number: int) -> "Result":
        """With that period's figures in place of the busiest's, and no other period's network."""
        period = self.periods[number]
        own = {name: getattr(period, name) for name in ("demand", "feed", "today", "people")}
        built = period.as_built()
        if self.built:
            yearly = ("cost_per_year", "service_hr_per_year", "problems", "within_limits")
            built = built.model_copy(update={name: getattr(self.built, name) for name in yearly})
        if period.today and self.today:
            own["today"] = period.today.model_copy(
                update={"cost_per_year": self.today.cost_per_year}
            )
        own |= {"built": built, "against_today": period.against_today, "periods": []}
        own["period_name"] = period.name
        if period.name != self.period_name:
            own["changes"] = []
        return self.model_copy(update=own)

    def document(self) -> dict[str, Any]:
        """Plain JSON data: what is printed, stored and exported."""
        stops = {"stops": {"__all__": {"lon", "lat"}}}
        no_position: dict[str, Any] = {"built": stops, "periods": {"__all__": stops}}
        return self.model_dump(exclude=None if self.is_mapped else no_position)
