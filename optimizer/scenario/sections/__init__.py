"""Every field of a scenario: its name, unit, default, range and help."""

from optimizer.scenario.sections.checks import (
    as_list,
    check_currency,
    check_encoding,
    check_time_zone,
    clock_minutes,
    time_zones,
)
from optimizer.scenario.sections.city import CitySettings
from optimizer.scenario.sections.demand import Demand
from optimizer.scenario.sections.limits import Limits
from optimizer.scenario.sections.network import (
    BASELINES,
    GOALS,
    KINDS,
    METHOD_NAMES,
    METHODS,
    ON_ROADS,
    OPTIMAL_SOLVERS,
    REDESIGN,
    SOLVERS,
    NetworkSettings,
)
from optimizer.scenario.sections.parameters import PRESETS, Parameters
from optimizer.scenario.sections.riding import Riding
from optimizer.scenario.sections.timetable import SERVICE_DAYS, Timetable

__all__ = [
    "BASELINES",
    "GOALS",
    "KINDS",
    "METHODS",
    "METHOD_NAMES",
    "ON_ROADS",
    "OPTIMAL_SOLVERS",
    "PRESETS",
    "REDESIGN",
    "SERVICE_DAYS",
    "SOLVERS",
    "CitySettings",
    "Demand",
    "Limits",
    "NetworkSettings",
    "Parameters",
    "Riding",
    "Timetable",
    "as_list",
    "check_currency",
    "check_encoding",
    "check_time_zone",
    "clock_minutes",
    "time_zones",
]
