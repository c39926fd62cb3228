"""The result of a run. docs/reference/result.md has an outline."""

from optimizer.result.schema.board import (
    Action,
    Actions,
    ClosedRoad,
    Coverage,
    Phase,
    PlaceService,
    ServedPlace,
    Shapes,
)
from optimizer.result.schema.equity import Equity
from optimizer.result.schema.inputs import AreaUsed, FeedUsed, HubFound, TripAccount
from optimizer.result.schema.methods import HeadwayProof, IdealGrid, LimitGain, SearchReport
from optimizer.result.schema.model import (
    Baseline,
    Conflict,
    Design,
    ModelAgency,
    ModelAnswer,
    Start,
    Strips,
)
from optimizer.result.schema.network import Built, GridPlace, Line, Pattern, Shape, Stop
from optimizer.result.schema.riders import (
    Forecast,
    LeftStop,
    OtherDemand,
    Range,
    RidersLeft,
    RouteForecast,
    TodaysRiders,
)
from optimizer.result.schema.schedule import Schedule
from optimizer.result.schema.today import (
    AgainstToday,
    ChangeMap,
    IfSlower,
    PlanChange,
    RouteChange,
    SavingSources,
)
from optimizer.result.schema.week import PeriodResult, WeekFigures, WeekResult
from optimizer.result.schema.whole import FORMAT_VERSION, Result

__all__ = [
    "FORMAT_VERSION",
    "Action",
    "Actions",
    "AgainstToday",
    "AreaUsed",
    "Baseline",
    "Built",
    "ChangeMap",
    "ClosedRoad",
    "Conflict",
    "Coverage",
    "Design",
    "Equity",
    "FeedUsed",
    "Forecast",
    "GridPlace",
    "HeadwayProof",
    "HubFound",
    "IdealGrid",
    "IfSlower",
    "LeftStop",
    "LimitGain",
    "Line",
    "ModelAgency",
    "ModelAnswer",
    "OtherDemand",
    "Pattern",
    "PeriodResult",
    "Phase",
    "PlaceService",
    "PlanChange",
    "Range",
    "Result",
    "RidersLeft",
    "RouteChange",
    "RouteForecast",
    "SavingSources",
    "Schedule",
    "SearchReport",
    "ServedPlace",
    "Shape",
    "Shapes",
    "Start",
    "Stop",
    "Strips",
    "TodaysRiders",
    "TripAccount",
    "WeekFigures",
    "WeekResult",
]
