"""The result of a run. docs/command-line.md describes every key."""

from optimizer.results.schema.inputs import AreaUsed, FeedUsed, TripAccount
from optimizer.results.schema.methods import HeadwayProof, IdealGrid, LimitGain, SearchReport
from optimizer.results.schema.model import (
    Baseline,
    Conflict,
    Design,
    ModelAgency,
    ModelAnswer,
    Start,
    Strips,
)
from optimizer.results.schema.network import Built, GridPlace, Line, Pattern, Shape, Stop
from optimizer.results.schema.today import AgainstToday, ChangeMap, PlanChange, RouteChange
from optimizer.results.schema.week import PeriodResult, WeekFigures, WeekResult
from optimizer.results.schema.whole import FORMAT_VERSION, Result

__all__ = [
    "FORMAT_VERSION",
    "AgainstToday",
    "AreaUsed",
    "Baseline",
    "Built",
    "ChangeMap",
    "Conflict",
    "Design",
    "FeedUsed",
    "GridPlace",
    "HeadwayProof",
    "IdealGrid",
    "LimitGain",
    "Line",
    "ModelAgency",
    "ModelAnswer",
    "Pattern",
    "PeriodResult",
    "PlanChange",
    "Result",
    "RouteChange",
    "SearchReport",
    "Shape",
    "Start",
    "Stop",
    "Strips",
    "TripAccount",
    "WeekFigures",
    "WeekResult",
]
