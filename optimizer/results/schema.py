"""The result of a run. docs/command-line.md describes every key."""

from typing import Any

import numpy as np

from demand.area import Area
from demand.projection import Projection
from optimizer.results.people_schema import PeopleFigures
from transit import network as transit
from transit.changes import TripChanges
from transit.evaluation import Figures, Record, RiderHours, RouteFigures
from transit.observed import Fit

FORMAT_VERSION = 2


class Stop(Record):
    """`x_km` and `y_km` are from the area's south-west corner. Unmapped stops have no more."""

    id: str
    name: str
    x_km: float
    y_km: float
    boardings_per_hour: float
    lon: float | None = None
    lat: float | None = None


class Shape(Record):
    points: list[list[float]]
    at_call: list[int]


class Pattern(Record):
    """`no_boarding` and `no_alighting` list calls, counted from 0."""

    direction: int
    headsign: str
    departures_per_hour: float
    stops: list[int]
    hop_min: list[float]
    hop_km: list[float]
    no_boarding: list[int]
    no_alighting: list[int]
    load_per_hour: list[float]
    boardings_per_hour: list[float] | None
    shape: Shape | None

    def as_pattern(self) -> transit.Pattern:
        can_board, can_alight = np.ones((2, len(self.stops)), bool)
        can_board[self.no_boarding] = can_alight[self.no_alighting] = False
        shape = None
        if self.shape:
            shape = transit.Shape(np.array(self.shape.points), np.array(self.shape.at_call))
        return transit.Pattern(
            stops=np.array(self.stops),
            hop_min=np.array(self.hop_min),
            hop_km=np.array(self.hop_km),
            departures_per_hr=self.departures_per_hour,
            can_board=can_board,
            can_alight=can_alight,
            direction=self.direction,
            headsign=self.headsign,
            shape=shape,
        )


class GridPlace(Record):
    """Where a line of a straight grid lies. Other lines have no axis."""

    axis: str | None = None
    offset_km: float | None = None
    bridge_km: float = 0.0


class Line(RouteFigures, GridPlace):
    """A route with its figures. `stops` and `load_per_hour` are those of its main pattern."""

    id: str
    name: str
    long_name: str
    mode: str
    route_type: int
    agency: str
    colour: str
    stops: list[int]
    load_per_hour: list[list[float]]
    patterns: list[Pattern]

    def as_route(self) -> transit.Route:
        patterns = tuple(pattern.as_pattern() for pattern in self.patterns)
        return transit.Route(
            self.id, self.name, patterns, self.route_type, self.long_name, self.agency, self.colour
        )


class Built(Figures):
    """A network with its figures: all that a map, an export or a comparison needs."""

    lines: list[Line]
    stops: list[Stop]

    def as_network(self) -> transit.Network:
        mapped = all(stop.lon is not None for stop in self.stops)
        points = [(stop.lon, stop.lat) if mapped else (stop.x_km, stop.y_km) for stop in self.stops]
        ids, names = [stop.id for stop in self.stops], [stop.name for stop in self.stops]
        routes = tuple(line.as_route() for line in self.lines)
        return transit.Network(
            transit.Stops(ids, names, np.array(points).reshape(-1, 2)), routes, mapped
        )


class ChangeMap(TripChanges):
    """By where trips start, on squares of the area: south to north, then west to east."""

    square_km: float
    change_min: list[list[float | None]]
    served_change: list[list[float | None]]


class RouteChange(Record):
    """One of today's routes with a new headway. `saves_hr` is its part of the riders' saving."""

    id: str
    name: str
    headway_min_today: float
    headway_min: float
    buses_today: int
    buses: int
    saves_hr: float


class PlanChange(Record):
    """One change to today's routes. Its figures set the plan against the plan without it.

    `saves_hr` also counts its buses, at what they save elsewhere. Changes lean on each other, so
    these do not add up to the plan's saving. A loss is in weighted minutes, and over one.
    """

    kind: str
    text: str
    line: str | None
    todays_routes: list[str]
    saves_hr: float
    buses_change: float
    gaining_trips_per_hour: float
    losing_trips_per_hour: float
    mean_loss_min: float
    losers_near: str | None


class SearchReport(Record):
    """`curve` pairs the share of the work with the best weighted minutes on the search's points."""

    start: str
    tries: int
    was_stopped: bool
    curve: list[list[float]]
    retimed_saving_percent: float | None


class IdealGrid(Record):
    """The straight grid that was laid, ridden alike. Each line is its two ends on the map.

    `unmended_weighted_min` is for the lines just as they were laid, retimed to any headway.
    `streets_cost_percent` sets the finished plan's weighted minutes against the ideal's.
    """

    lines: list[list[list[float]]]
    weighted_min: float
    fleet: int
    cost_per_hr: float
    unmended_weighted_min: float
    streets_cost_percent: float
    street_rotation_deg: float


class AgainstToday(Record):
    """`plan` is the run's network ridden as today's is, whatever rules the run itself went by."""

    plan: Figures
    saving_percent: float
    trips: ChangeMap
    retimed_routes: list[RouteChange]


class FeedUsed(Record):
    names: list[str]
    date: str
    hours: str
    time_zone: str


class AreaUsed(Record):
    width_km: float
    height_km: float
    cell_km: float
    centre_lon: float | None
    centre_lat: float | None
    rotation_deg: float

    @classmethod
    def of(cls, area: Area) -> "AreaUsed":
        return cls(
            width_km=area.width_km,
            height_km=area.height_km,
            cell_km=area.cell_km,
            centre_lon=area.centre.lon if area.centre else None,
            centre_lat=area.centre.lat if area.centre else None,
            rotation_deg=area.rotation_deg,
        )

    def as_area(self) -> Area:
        columns, rows = (round(side / self.cell_km) for side in (self.width_km, self.height_km))
        lon, lat = self.centre_lon, self.centre_lat
        centre = None if lon is None or lat is None else Projection(lon, lat)
        return Area(columns, rows, self.cell_km, centre, self.rotation_deg)


class TripAccount(Record):
    trips_per_hour: float
    riding_trips_per_hour: float
    walked_trips_per_hour: float
    outside_trips_per_hour: float
    unserved_trips_per_hour: float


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


class LimitGain(Record):
    limit: str
    step: float
    label: str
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


class Conflict(Record):
    limits: list[str]
    nearest: dict[str, int | float]
    message: str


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


class WeekResult(WeekFigures):
    """`busiest` is the number of the period, from 0, that the result's `built` and `today` are for.

    `plan` is the week ridden as today's is, whatever rules the run itself went by.
    """

    busiest: int
    service_hr_per_week: float
    today: WeekFigures | None
    plan: WeekFigures | None
    saving_percent: float | None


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
