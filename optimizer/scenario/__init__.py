"""A scenario: all that decides a design, checked as a whole."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache
from typing import Any

from demand.errors import SettingsError
from demand.readers.options import ReadOptions
from demand.settings import Setting, as_dict, clean_section, settings_of, suggestion
from demand.site import AreaSettings
from optimizer.scenario import lines, periods
from optimizer.scenario.conditions import ClosedRoadSettings, PlaceSettings
from optimizer.scenario.hubs import HubSettings
from optimizer.scenario.located import Located, parse_located
from optimizer.scenario.methods import METHODS, Method
from optimizer.scenario.periods import PeriodSettings, parse_periods
from optimizer.scenario.sections import (
    PRESETS,
    CitySettings,
    Demand,
    ForecastSettings,
    Limits,
    NetworkSettings,
    Parameters,
    Riding,
    TimetableSettings,
)
from transit.evaluation import Costing
from transit.hours import DAY_MIN
from transit.periods import WEEKS_PER_YEAR
from transit.ridership import CHOICE, NEAREST_STOP
from transit.riding.rules import RidingRules
from transit.running import Operations

# Later releases have only added keys, so every scenario is still of the first format.
FORMAT_VERSION = 1
SECTIONS: dict[str, type] = {
    "demand": Demand,
    "city": CitySettings,
    "area": AreaSettings,
    "network": NetworkSettings,
    "riding": Riding,
    "parameters": Parameters,
    "limits": Limits,
    "timetable": TimetableSettings,
    "forecast": ForecastSettings,
}
LOCATED: tuple[type[Located], ...] = (HubSettings, PlaceSettings, ClosedRoadSettings)
PRESET = Setting("Preset", "Fills in the parameters that are left out.", choices=tuple(PRESETS))

Document = dict[str, Any]


@dataclass(frozen=True)
class Scenario:
    demand: Demand = field(default_factory=Demand)
    area: AreaSettings = field(default_factory=AreaSettings)
    network: NetworkSettings = field(default_factory=NetworkSettings)
    parameters: Parameters = field(default_factory=Parameters)
    limits: Limits = field(default_factory=Limits)
    timetable: TimetableSettings = field(default_factory=TimetableSettings)
    # In a file, these keys stand in [demand].
    reading: ReadOptions = field(default_factory=ReadOptions)
    city: CitySettings = field(default_factory=CitySettings)
    riding: Riding = field(default_factory=Riding)
    # In a file, these are the tables [[lines]] and [[stops]].
    edited: lines.Edited = field(default_factory=lines.Edited)
    periods: tuple[PeriodSettings, ...] = ()
    hubs: tuple[HubSettings, ...] = ()
    forecast: ForecastSettings = field(default_factory=ForecastSettings)
    places: tuple[PlaceSettings, ...] = ()
    closed_roads: tuple[ClosedRoadSettings, ...] = ()

    @property
    def hours_per_year(self) -> float:
        if not self.periods:
            return self.timetable.hours_per_year
        return WEEKS_PER_YEAR * sum(settings.period.hr_per_week for settings in self.periods)

    @property
    def method(self) -> Method:
        return METHODS[self.network.method]

    @property
    def replaces_all_routes(self) -> bool:
        """Whether today's routes go, also those that run in none of the plan's periods."""
        is_partial = self.network.max_changes or self.limits.only_add
        return self.method.follows_grid or (self.method.searches and not is_partial)

    @property
    def rides_by_choice(self) -> bool:
        usual = NEAREST_STOP if self.method.is_straight_grid else CHOICE
        return (self.riding.rules or usual) == CHOICE

    @property
    def riding_rules(self) -> RidingRules:
        return RidingRules(
            walk_speed_kmh=self.parameters.walk_speed_kmh,
            walk_weight=self.parameters.walk_weight,
            transfer_penalty_min=self.parameters.transfer_penalty_s / 60,
            walk_detour=self.riding.walk_detour,
            max_walk_km=self.riding.max_walk_km,
            max_transfer_km=self.riding.max_transfer_km,
            give_up_min=self.riding.give_up_min,
            min_change_min=self.riding.min_change_min,
            first_wait_weight=self.riding.first_wait_weight,
        )

    @property
    def costing(self) -> Costing:
        return self.costing_for(has_feed=bool(self.city.feeds))

    def for_design_hours(self) -> "Scenario":
        """Without its periods, and without the caps on a year that is made of them."""
        if not self.periods:
            return self
        no_caps = {"max_cost_per_year": None, "max_revenue_hr_per_year": None}
        places = tuple(replace(place, periods=None) for place in self.places)
        return replace(self, periods=(), places=places).changed("limits", **no_caps)

    def costing_for(self, *, has_feed: bool) -> Costing:
        """An agency with a feed pays by the hour. A grid with none pays for whole buses."""
        parameters = self.parameters
        names = {field.name for field in fields(Operations)} & vars(parameters).keys()
        rates = {name: getattr(parameters, name) for name in names}
        operations = Operations(**rates, pays_whole_buses=not has_feed)
        return Costing(
            operations,
            self.riding_rules,
            parameters.value_of_time_per_hr,
            self.hours_per_year,
        )

    def changed(self, section: str, **values: Any) -> "Scenario":
        return replace(self, **{section: replace(getattr(self, section), **values)})

    def as_document(self) -> Document:
        """With the defaults written out, so that it means the same should they ever change."""
        document: Document = {"format_version": FORMAT_VERSION}
        document |= {name: as_dict(getattr(self, name)) for name in SECTIONS}
        if self.demand.flows:
            document["demand"] |= as_dict(self.reading)
        if self.periods:
            document[periods.KEY] = [settings.as_document() for settings in self.periods]
        for kind in LOCATED:
            if entries := getattr(self, kind.KEY):
                document[kind.KEY] = [as_dict(settings) for settings in entries]
        return document | self.edited.as_document()


def all_settings() -> dict[str, Setting]:
    """Keyed like "limits.max_fleet"."""
    return {
        f"{name}.{key}": setting
        for name, section in SECTIONS.items()
        for key, setting in settings_of(section).items()
    }


@cache
def section_of(key: str) -> str:
    return next(path for path in all_settings() if path.endswith(f".{key}")).partition(".")[0]


def limit_setting(key: str) -> Setting:
    """Bus capacity and the area's sides are named by their keys alone too, like any limit."""
    return all_settings()[f"{section_of(key)}.{key}"]


def parse_scenario(document: object, source: str = "") -> Scenario:
    """Raises SettingsError with every problem at once."""
    if not isinstance(document, Mapping):
        raise SettingsError({"scenario": "must be a table of sections."}, source)
    problems = dict(_top_level_problems(document))
    sections: dict[str, Any] = {}
    for name, section in SECTIONS.items():
        given = document.get(name, {})
        if not isinstance(given, Mapping):
            problems[name] = f"must be a section, written [{name}]."
            given = {}
        if name == "demand":
            reading, _ = clean_section(ReadOptions, given)
            sections["reading"] = ReadOptions(**reading)
        values, found = _clean(name, dict(given))
        problems |= {f"{name}.{key}": problem for key, problem in found.items()}
        sections[name] = section(**values)
    edited, of_lines = lines.parse_edited(document)
    week, of_periods = parse_periods(document.get(periods.KEY))
    for kind in LOCATED:
        sections[kind.KEY], found = parse_located(kind, document)
        problems |= found
    scenario = Scenario(**sections, edited=edited, periods=week)
    conflicts = dict(_conflicts(scenario)) | dict(_board_conflicts(scenario))
    if not of_periods:
        conflicts |= dict(_unknown_periods(scenario))
    problems = conflicts | problems | of_lines | of_periods
    if problems:
        raise SettingsError(problems, source)
    return scenario


def _clean(name: str, given: dict[str, Any]) -> tuple[dict[str, Any], dict[str, str]]:
    known = [*settings_of(SECTIONS[name])]
    problems: dict[str, str] = {}
    if name == "demand":
        known += settings_of(ReadOptions)
        reading = {key: given.pop(key) for key in settings_of(ReadOptions) if key in given}
        _, problems = clean_section(ReadOptions, reading)
    if name == "parameters":
        known.append("preset")
        try:
            given = PRESETS[PRESET.clean(given.pop("preset", "paper"))] | given
        except ValueError as error:
            problems["preset"] = str(error)
    for key in [key for key in given if key not in known]:
        problems[key] = _unknown(key, known)
        del given[key]
    values, invalid = clean_section(SECTIONS[name], given)
    return values, problems | invalid


def _unknown(key: str, known: list[str]) -> str:
    for path in all_settings():
        section, name = path.split(".")
        if name == key:
            return f"is not a known key here. It belongs under [{section}]."
    hint = suggestion(key, known) or f" The known keys are {', '.join(known)}."
    return f"is not a known key.{hint}"


def _top_level_problems(document: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    if document.get("format_version", FORMAT_VERSION) not in range(1, FORMAT_VERSION + 1):
        yield (
            "format_version",
            f"must be {FORMAT_VERSION}. A later one needs a newer Gridwright.",
        )
    known = [*SECTIONS, *lines.KEYS, periods.KEY, *(kind.KEY for kind in LOCATED)]
    for key in document:
        if key not in (*known, "format_version"):
            yield key, _unknown(key, known)


def _conflicts(scenario: Scenario) -> Iterator[tuple[str, str]]:
    demand, area, limits = scenario.demand, scenario.area, scenario.limits
    if demand.pattern and (demand.flows or demand.zones):
        yield "demand.pattern", "cannot be used together with files. Keep one or the other."
    if demand.pattern and demand.from_boardings:
        yield "demand.from_boardings", "cannot start from a pattern. Leave the pattern out."
    responses = scenario.forecast.responses_percent
    if list(responses) != sorted(responses):
        yield "forecast.response_percent", "must lie between the weak and the strong response."
    if demand.flows and demand.trips_per_hour:
        yield "demand.trips_per_hour", "is for patterns only. For files, set scale."
    if demand.pattern:
        for key, setting in settings_of(ReadOptions).items():
            if getattr(scenario.reading, key) != setting.default:
                yield f"demand.{key}", "is for reading files, and a pattern has none."
    if (area.centre_lon is None) != (area.centre_lat is None):
        missing = "centre_lon" if area.centre_lon is None else "centre_lat"
        yield f"area.{missing}", "is missing: a centre needs both longitude and latitude."
    if not scenario.parameters.cost_per_vehicle_km + scenario.parameters.cost_per_vehicle_hr:
        problem = "and the distance cost cannot both be zero: free buses have no best headway."
        yield "parameters.cost_per_vehicle_hr", problem

    if scenario.riding.rules == NEAREST_STOP and not scenario.method.is_straight_grid:
        yield (
            "riding.rules",
            "can be the nearest stop only for the grid. Other networks ride by choice.",
        )

    if scenario.network.goal == "buses" and not scenario.rides_by_choice:
        yield "network.goal", "can be the fewest buses only where riders go by choice."
    shortest, longest = limits.min_headway_min or 0, limits.max_headway_min
    if shortest > longest:
        yield "limits.min_headway_min", f"is above the longest, {longest:g} min. Lower it."
    if limits.max_spacing_km and (limits.min_spacing_km or 0) > limits.max_spacing_km:
        problem = "is above the widest spacing. Lower it."
        yield "limits.min_spacing_km", problem
    menu = scenario.timetable.headways_min
    if menu and not any(shortest <= headway <= longest for headway in menu):
        problem = f"has no headway within the limits, {shortest:g} to {longest:g} minutes."
        yield "timetable.headways_min", problem
    start_min, end_min = scenario.timetable.span_min
    if not 0 < end_min - start_min <= DAY_MIN:
        yield "timetable.service_end", "must come within 24 hours after the first bus."


def _board_conflicts(scenario: Scenario) -> Iterator[tuple[str, str]]:
    limits, network, method = scenario.limits, scenario.network, scenario.method
    if limits.service_change_percent and limits.service_change_hr_per_year:
        problem = "cannot be set together with a change in percent. Keep one or the other."
        yield "limits.service_change_hr_per_year", problem
    if limits.only_add and (limits.service_change or 0) < 0:
        yield "limits.only_add", "takes nothing away, so it cannot go with a cut in service."
    if limits.only_add and method.follows_grid:
        yield "limits.only_add", "keeps today's routes, and a grid replaces them. Try a redesign."
    if limits.only_add and method.searches and network.max_changes:
        yield "network.max_changes", "counts changes to today's routes, and adding makes none."
    if network.goal == "buses" and (limits.only_add or limits.service_change):
        yield "network.goal", "cannot be the fewest buses where the change in service is given."
    if network.coverage_percent and method.searches:
        if network.goal == "buses":
            yield "network.coverage_percent", "divides a budget, and the fewest buses have none."
        if network.max_changes:
            problem = "adds as many lines as its hours pay for, so the changes cannot be limited."
            yield "network.coverage_percent", problem
    yield from ((f"city.{key}", text) for key, text in scenario.city.policy_problems().items())
    if (network.phases or 1) % 1:
        yield "network.phases", "must be a whole number."


def _unknown_periods(scenario: Scenario) -> Iterator[tuple[str, str]]:
    names = [settings.name for settings in scenario.periods]
    for count, place in enumerate(scenario.places, start=1):
        for name in place.periods or ():
            if name not in names:
                known = f"Its periods are {', '.join(names)}." if names else "It has no periods."
                problem = f'names "{name}", which the scenario lacks. {known}'
                yield f"{PlaceSettings.KEY}[{count}].periods", problem
