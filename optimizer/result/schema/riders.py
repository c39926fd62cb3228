"""Today's riders that a plan leaves behind, and how many will ride it."""

from transit.evaluation import Record


class LeftStop(Record):
    """`nearest_m` is the straight distance to the plan's nearest stop."""

    name: str
    boardings: float
    nearest_m: float
    lon: float
    lat: float


class RidersLeft(Record):
    """Of the boardings that were counted at today's stops. `stops` are the busiest left."""

    counted_boardings: float
    boardings: float
    percent: float
    stop_count: int
    stops: list[LeftStop]


class Range(Record):
    low: float
    middle: float
    high: float


class RouteForecast(Record):
    """A trip's fare is shared among its boardings, and the plan's cost among its lines."""

    id: str
    name: str
    boardings_per_year: Range
    boardings_per_year_today: float | None
    revenue_per_year: Range
    cost_per_year: float
    net_cost_per_year: Range
    cost_per_boarding: Range | None


class TodaysRiders(Record):
    trips_per_year: float
    boardings_per_year: float
    revenue_per_year: float
    net_cost_per_year: float
    cost_per_boarding: float | None


class Forecast(Record):
    """`year_from` is what a year is made of: `periods`, `counted_days` or the `design_hour`."""

    trips_change_percent: Range
    trips_per_year: Range
    boardings_per_year: Range
    revenue_per_year: Range
    net_cost_per_year: Range
    cost_per_boarding: Range | None
    today: TodaysRiders
    routes: list[RouteForecast]
    fare: float
    response_percent: Range
    most_growth_percent: float
    year_from: str
    is_from_counts: bool


class OtherDemand(Record):
    """A plan's timetable against today's, for other trips than it was made for."""

    saving_percent: float
    saving_planned_percent: float
    trips_per_hour: float
    share_faster: float
    share_slower: float
