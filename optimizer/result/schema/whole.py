"""The whole result of a run."""

from collections.abc import Callable
from typing import Any

from optimizer.notices import VIOLATION, Notice
from optimizer.result.schema.board import Actions, ClosedRoad, Coverage, Phase, ServedPlace, Shapes
from optimizer.result.schema.equity import Equity
from optimizer.result.schema.inputs import AreaUsed, FeedUsed, TripAccount
from optimizer.result.schema.methods import HeadwayProof, IdealGrid, LimitGain, SearchReport
from optimizer.result.schema.model import (
    Conflict,
    ModelAnswer,
)
from optimizer.result.schema.network import Built
from optimizer.result.schema.people import PeopleFigures
from optimizer.result.schema.riders import Forecast, RidersLeft
from optimizer.result.schema.schedule import Schedule
from optimizer.result.schema.today import AgainstToday, PlanChange
from optimizer.result.schema.week import PeriodResult, WeekResult
from optimizer.scenario.methods import METHODS, Method
from transit.counts.observed import Fit
from transit.counts.quality import FitQuality

FORMAT_VERSION = 3


class Result(ModelAnswer):
    """`format_version` and `version` tell what wrote it, also after it is upgraded.

    With periods, `period_name` is the one that `built`, `today` and their like are for.
    `reports.notices` writes `message` from `reasons`, and `warnings` and `alerts` from `notices`.
    """

    format_version: int
    version: str
    method: str
    status: str
    message: str = ""
    reasons: list[Notice] = []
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
    demand_fit: FitQuality | None = None
    riders_left: RidersLeft | None = None
    forecast: Forecast | None = None
    headway_proof: HeadwayProof | None = None
    ideal_grid: IdealGrid | None = None
    search: SearchReport | None = None
    changes: list[PlanChange] = []
    periods: list[PeriodResult] = []
    week: WeekResult | None = None
    period_name: str | None = None
    people: PeopleFigures | None = None
    equity: Equity | None = None
    schedule: Schedule | None = None
    places: list[ServedPlace] = []
    closed_roads: list[ClosedRoad] = []
    coverage: Coverage | None = None
    shapes: Shapes | None = None
    actions: Actions | None = None
    phases: list[Phase] = []
    goal: str | None = None
    alerts: list[str] = []
    warnings: list[str] = []
    notices: list[Notice] = []

    @property
    def made_by(self) -> Method:
        return METHODS[self.method]

    @property
    def is_answered(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def is_estimate(self) -> bool:
        """Whether it is set against today by frequencies alone, as a preview or an older run is."""
        return self.today is not None and self.today.timetable is None

    @property
    def is_mapped(self) -> bool:
        return self.area.centre_lon is not None

    def in_period(self, number: int) -> "Result":
        """With that period's figures in place of the busiest's, and no other period's network."""
        period = self.periods[number]
        shown = {name: getattr(period, name) for name in ("demand", "feed", "today", "people")}
        built = period.as_built()
        if self.built:
            yearly = ("cost_per_year", "service_hr_per_year", "problems", "within_limits")
            built = built.model_copy(update={name: getattr(self.built, name) for name in yearly})
        if period.today and self.today:
            shown["today"] = period.today.model_copy(
                update={"cost_per_year": self.today.cost_per_year}
            )
        shown |= {"built": built, "against_today": period.against_today, "periods": []}
        shown["period_name"] = period.name
        if period.name != self.period_name:
            shown["changes"] = []
        return self.model_copy(update=shown)

    def with_notices(self, first: list[Notice], last: list[Notice]) -> "Result":
        return self.model_copy(update={"notices": first + self.notices + last})

    def with_problems(self, text_of: Callable[[Notice], str]) -> "Result":
        """With the violations among its notices listed as the `problems` of its networks."""
        violations = [notice for notice in self.notices if notice.severity == VIOLATION]
        periods = []
        for period in self.periods:
            in_it = [v for v in violations if v.values.get("period", period.name) == period.name]
            texts = [text_of(violation) for violation in in_it]
            against = _breaking(period.against_today, texts)
            periods.append(period.breaking(texts).model_copy(update={"against_today": against}))
        texts = [text_of(violation) for violation in violations]
        update = {
            "built": self.built and self.built.breaking(texts),
            "against_today": _breaking(self.against_today, texts),
            "periods": periods,
        }
        return self.model_copy(update=update)

    def document(self) -> dict[str, Any]:
        """Plain JSON data: what is printed, stored and exported."""
        stops = {"stops": {"__all__": {"lon", "lat"}}}
        no_position: dict[str, Any] = {"built": stops, "periods": {"__all__": stops}}
        return self.model_dump(exclude=None if self.is_mapped else no_position)


def _breaking(against: AgainstToday | None, problems: list[str]) -> AgainstToday | None:
    return against and against.model_copy(update={"plan": against.plan.breaking(problems)})
