"""Every field of a scenario: its name, unit, default, range and help."""

import codecs
import datetime
import re
import zoneinfo
from dataclasses import dataclass, replace
from functools import cache

from demand.patterns import PATTERNS
from demand.readers.people.settings import PeopleSettings
from demand.settings import number, suggestion, text
from transit.hours import DAY_MIN, Hours
from transit.periods import WEEKS_PER_YEAR
from transit.ridership import CHOICE, NEAREST_STOP
from transit.running import Pace
from transit.streets.settings import StreetSettings

OPTIMAL_SOLVERS = ("gp", "gp-clarabel", "gp-mosek")
BASELINES = ("coordinate-descent", "coordinate-descent-paper", "nlp")
SOLVERS = (*OPTIMAL_SOLVERS, *BASELINES)
KINDS = ("heterogeneous", "homogeneous")
METHODS = {
    "grid": "A grid of straight lines",
    "today": "Today's network, as it is",
    "retime": "Today's routes, with new headways",
    "streets": "The grid, laid on streets",
    "redesign": "A better network, found by search",
    "edited": "Lines edited by hand",
}
METHOD_NAMES = {
    "grid": "Grid",
    "today": "Today",
    "retime": "Retimed",
    "streets": "Grid on streets",
    "redesign": "Redesign",
    "edited": "Edited",
}
REDESIGN = "redesign"
# These draw new lines, and so need roads.
ON_ROADS = ("streets", "redesign")
GOALS = {
    "time": "Riders' least time, within the caps",
    "total-cost": "The least spending and riders' time together",
    "buses": "The fewest buses, at today's times",
}
SERVICE_DAYS = {"daily": 7, "monday-saturday": 6, "weekdays": 5}


def as_list(names: str | tuple[str, ...] | None) -> list[str]:
    return [names] if isinstance(names, str) else list(names or ())


@dataclass(frozen=True)
class Demand:
    pattern: str | None = text(
        "Pattern", "One of the paper's synthetic patterns, in place of files.", choices=PATTERNS
    )
    trips_per_hour: float | None = number(
        "Trips", "The pattern's total. Left out, it is 50,000.", None, "an hour", 0.001, 1e8
    )
    flows: str | tuple[str, ...] | None = text(
        "Flows file",
        "The trips: one file, or a list. A path is relative to the scenario file.",
        kind="texts",
        bare_if_single=True,
    )
    zones: str | tuple[str, ...] | None = text(
        "Zones file",
        "Where the zones of the flows lie: one file, or a list.",
        kind="texts",
        bare_if_single=True,
    )
    scale: float = number(
        "Demand scale",
        "The counts times this are transit trips in the design hour.",
        1, "×", 1e-9, 1e6,
    )  # fmt: skip
    scale_fits_peak: bool | None = text(
        "Scaled to the peak",
        "For periods filled from start times: all the counts times the scale are the busiest "
        "period's trips an hour. Left out, the scale multiplies each period's own.",
        kind="flag",
    )


def _check_date(value: str) -> None:
    try:
        year = datetime.date.fromisoformat(value).year
    except ValueError:
        year = 0
    if not 1970 <= year <= 2200:
        raise ValueError('must be a date, like "2027-01-31".')


def check_currency(value: str) -> None:
    if not re.fullmatch("[A-Za-z]{3}", value):
        raise ValueError('must be a currency\'s three letters, like "USD" or "EUR".')


def check_encoding(value: str) -> None:
    try:
        codecs.lookup(value)
        "a".encode(value)
    except (LookupError, ValueError):
        raise ValueError('must be a text encoding, like "cp1250" or "shift-jis".') from None


@dataclass(frozen=True)
class CitySettings(PeopleSettings, StreetSettings):
    feeds: tuple[str, ...] | None = text(
        "Feeds",
        "Today's GTFS: zips or folders. In the suite, the ids of the city's feeds, or all of them.",
        kind="texts",
    )
    date: str | None = text(
        "Service date",
        "The day of the feed that stands for today. Left out: an ordinary weekday.",
        check=_check_date,
    )
    feed_encoding: str | None = text(
        "Feed encoding", "For a feed whose tables are not Unicode.", check=check_encoding
    )
    boardings: str | None = text(
        "Observed boardings", "A table of counts by route, to judge the model by."
    )
    boardings_route: str | None = text(
        "Route column", "Of the boardings. Left out: the one that names the feed's routes."
    )
    boardings_count: str | None = text(
        "Count column", "Of the boardings. Needed only where several could be."
    )
    currency: str | None = text(
        "Currency", "Its three letters, to label money with.", check=check_currency
    )
    distance_unit: str | None = text(
        "Distances",
        "What pages and reports show. Keys and results stay in km.",
        choices=("km", "miles"),
    )
    flag_gap_percent: float | None = number(
        "Threshold for flags",
        "A group is flagged where it fares this much worse than everyone else. Left out: 5.",
        None,
        "points",
        0,
        100,
    )


@dataclass(frozen=True)
class NetworkSettings:
    kind: str = text(
        "Grid",
        "Whether spacing and headway vary across the city (heterogeneous) or not (homogeneous).",
        KINDS[0],
        choices=KINDS,
        choice_labels=("Varying across the city", "Even"),
    )
    solver: str = text(
        "Solver",
        "The built-in one (gp) is fastest. The others are cross-checks and baselines.",
        "gp",
        choices=SOLVERS,
        choice_labels=(
            "Built in",
            "Clarabel, as a cross-check",
            "MOSEK, as a cross-check",
            "Baseline: coordinate descent",
            "Baseline: coordinate descent as the paper prints it",
            "Baseline: a general solver",
        ),
    )
    method: str = text(
        "Network",
        "How the network is made. Today's routes need a feed, and new lines a feed or streets.",
        "grid",
        choices=tuple(METHODS),
        choice_labels=tuple(METHODS.values()),
    )
    goal: str | None = text(
        "Goal",
        "Left out: time with a feed, and total-cost without. Time with no cap is total-cost too.",
        choices=tuple(GOALS),
        choice_labels=tuple(GOALS.values()),
    )
    seed: float = number(
        "Seed", "Settles a search's chances: the same seed gives the same plan.", 0, "", 0, 1e6
    )
    locked_routes: tuple[str, ...] | None = text(
        "Locked routes", "Today's routes that stay as they are, by id or short name.", kind="texts"
    )
    stop_spacing_km: float = number(
        "Stop spacing", "About how far apart the stops of a new line are.", 0.4, "km", 0.1, 3
    )
    effort: float = number(
        "Search effort",
        "How long to search. At 1, a minute or two on two cores.",
        1,
        "×",
        0.001,
        20,
    )
    max_changes: float | None = number(
        "Most changes",
        "A redesign keeps only this many changes to routes. Headways may still change on all.",
        None, "", 1, 1000,
    )  # fmt: skip


@dataclass(frozen=True)
class Riding:
    rules: str | None = text(
        "Riding rules",
        "By choice, riders pick their best stops and lines. Left out: nearest-stop for the grid, "
        "and choice otherwise.",
        choices=(CHOICE, NEAREST_STOP),
        choice_labels=("Riders choose their best way", "Everyone uses the nearest stop"),
    )
    walk_detour: float = number(
        "Walk detour", "How much longer a walk is than the straight line.", 1.3, "×", 1, 5
    )
    max_walk_km: float = number(
        "Longest walk", "To the first stop, and from the last.", 1.5, "km", 0.01, 20
    )
    max_transfer_km: float = number(
        "Longest transfer walk", "From one stop to another, to change.", 0.4, "km", 0, 5
    )
    give_up_min: float = number(
        "Giving up",
        "A trip that would take this many weighted minutes is unserved, and costs that much.",
        180,
        "min",
        1,
        10_000,
    )
    walk_on_streets: bool = text(
        "Walk along the streets",
        "In place of straight lines, so that a river parts two stops. For riding by choice.",
        False,
        kind="flag",
    )


@dataclass(frozen=True)
class Parameters:
    # fmt: off
    value_of_time_per_hr: float = number(
        "Value of time", "What an hour of a rider's time is worth.", 20, "per hour", 0.001, 1e7)
    cost_per_line_km: float = number(
        "Line cost", "Upkeep of a km of line, one way, per hour.", 0, "per km", 0, 1e7)
    cost_per_stop: float = number(
        "Stop cost", "Upkeep of a stop, one way, per hour.", 0, "per stop", 0, 1e7)
    cost_per_vehicle_km: float = number(
        "Distance cost", "Fuel and wear of a bus.", 2, "per km", 0, 1e7)
    cost_per_vehicle_hr: float = number(
        "Time cost", "The driver and the bus itself.", 40, "per hour", 0, 1e8)
    cruise_speed_kmh: float = number(
        "Cruising speed", "Between stops, in traffic.", 25, "km/h", 0.1, 500)
    walk_speed_kmh: float = number(
        "Walking speed", "To, from and between stops.", 2, "km/h", 0.1, 50)
    walk_weight: float = number(
        "Walk weight", "How many minutes of riding a minute's walk feels like.", 2, "×", 0.01, 100)
    vehicle_capacity: float = number(
        "Bus capacity", "The most riders on a bus, seated and standing.", 80, "riders", 1, 1e6)
    stop_delay_s: float = number(
        "Stop delay", "Braking, boarding and pulling away.", 30, "s", 0, 3600)
    transfer_penalty_s: float = number(
        "Transfer penalty", "The bother of changing buses, beyond the wait.", 60, "s", 0, 36_000)
    layover_min: float = number(
        "Layover", "Rest and recovery at each end of a line.", 0, "min", 0, 240)
    # fmt: on

    @property
    def pace(self) -> Pace:
        return Pace(self.cruise_speed_kmh, self.stop_delay_s)


# Starting points to edit, not findings: round figures for a North American agency, in dollars.
PRESETS: dict[str, dict[str, float]] = {
    "paper": {},
    "agency": {
        "value_of_time_per_hr": 18,
        "cost_per_vehicle_km": 1.5,
        "cost_per_vehicle_hr": 130,
        "cruise_speed_kmh": 24,
        "walk_speed_kmh": 4.5,
        "vehicle_capacity": 60,
        "stop_delay_s": 25,
        "transfer_penalty_s": 300,
        "layover_min": 5,
    },
}


@dataclass(frozen=True)
class Limits:
    # fmt: off
    min_headway_min: float | None = number(
        "Shortest headway", "No line runs more often than this.", None, "min", 0, DAY_MIN)
    max_headway_min: float = number(
        "Longest headway", "No line runs less often than this.", 60, "min", 0.1, DAY_MIN)
    min_spacing_km: float | None = number(
        "Closest spacing", "Parallel lines stay at least this far apart.", None, "km", 0, 100)
    max_spacing_km: float | None = number(
        "Widest spacing", "Parallel lines stay at most this far apart.", None, "km", 0.01, 1000)
    max_fleet: float | None = number(
        "Fleet cap", "The most buses in service at once.", None, "buses", 0.001, 1e7)
    max_cost_per_hr: float | None = number(
        "Budget", "The most that the agency spends in an hour.", None, "per hour", 0.001, 1e14)
    max_cost_per_year: float | None = number(
        "Yearly budget", "The most that the agency spends in a year.", None, "a year", 1, 1e18)
    max_revenue_hr_per_year: float | None = number(
        "Yearly bus-hours", "In service, layover included.", None, "hours", 1, 1e11)
    # fmt: on
    todays_buses: bool | None = text(
        "No more buses than today",
        "Left out: true where a method starts from today's feed and has no cap.",
        kind="flag",
    )
    max_stranded_percent: float = number(
        "Most trips stranded", "Those that are served today, and would not be.", 1, "%", 0, 100
    )
    no_group_loses_access: bool | None = text(
        "No group loses access",
        "On average, each group of people reaches as many jobs as today in 30, 45 and 60 minutes.",
        kind="flag",
    )
    min_residents_near_stop_percent: float | None = number(
        "Residents near a stop", "The least share within a walk of 400 m.", None, "%", 0, 100
    )

    @property
    def is_capped(self) -> bool:
        yearly = self.max_cost_per_year or self.max_revenue_hr_per_year
        return bool(self.max_fleet or self.max_cost_per_hr or yearly)

    def uncapped(self) -> "Limits":
        hourly = replace(self, max_fleet=None, max_cost_per_hr=None, todays_buses=None)
        return replace(hourly, max_cost_per_year=None, max_revenue_hr_per_year=None)


def clock_minutes(value: str) -> int:
    found = re.fullmatch(r"([0-3]?[0-9]):([0-5][0-9])(:00)?", value)
    if not found:
        raise ValueError('must be a time of day, like "06:00" or "25:30".')
    return int(found[1]) * 60 + int(found[2])


@cache
def time_zones() -> frozenset[str]:
    return frozenset(zoneinfo.available_timezones() - {"localtime", "Factory"})


def check_time_zone(value: str) -> None:
    if value not in time_zones():
        hint = suggestion(value, sorted(time_zones()))
        raise ValueError(f'must be a time zone, like "America/New_York".{hint}')


def _check_url(value: str) -> None:
    if not re.fullmatch(r"https?://[\w-]+(\.[\w-]+)+(:\d+)?(/\S*)?", value):
        raise ValueError('must be a web address, like "https://example.org".')


@dataclass(frozen=True)
class Timetable:
    headways_min: tuple[float, ...] | None = text(
        "Headway menu",
        "The headways to use, like 5, 7.5, 10, 15, 30. Left out: steps of a minute or less, to 30.",
        kind="numbers", unit="min", low=0.1, high=DAY_MIN,
    )  # fmt: skip
    service_start: str = text("First bus", "When service starts.", "06:00", check=clock_minutes)
    service_end: str = text(
        "End of service", "May pass midnight: 01:30 or 25:30.", "22:00", check=clock_minutes
    )
    service_days: str = text(
        "Service days",
        "With the hours above, these give the yearly cost of a scenario without periods.",
        "daily",
        choices=tuple(SERVICE_DAYS),
    )
    start_date: str | None = text(
        "Feed start", "The GTFS feed runs a year from this date, or today.", check=_check_date
    )
    time_zone: str | None = text(
        "Time zone", "For the GTFS feed. In the suite it is the city's.", check=check_time_zone
    )
    agency_name: str = text("Agency name", "Shown in the GTFS feed.", "Gridwright plan")
    agency_url: str = text(
        "Agency web address", "GTFS requires one.", "https://example.org", check=_check_url
    )
    design_hours: str = text(
        "Design hours",
        "The hours of today's feed that the demand stands for.",
        "7-9",
        check=Hours.parse,
    )

    @property
    def span_min(self) -> tuple[int, int]:
        """Minutes from the service day's midnight, so the end may exceed 24 hours."""
        start, end = clock_minutes(self.service_start), clock_minutes(self.service_end)
        return start, end if end > start else end + DAY_MIN

    @property
    def hours_per_year(self) -> float:
        start, end = self.span_min
        return (end - start) / 60 * SERVICE_DAYS[self.service_days] * WEEKS_PER_YEAR
