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
from optimizer.scenario.sections.forecast import ForecastSettings
from optimizer.scenario.sections.limits import Limits
from optimizer.scenario.sections.network import (
    BASELINES,
    GOALS,
    KINDS,
    OPTIMAL_SOLVERS,
    SOLVERS,
    NetworkSettings,
)
from optimizer.scenario.sections.parameters import PRESETS, Parameters
from optimizer.scenario.sections.riding import Riding
from optimizer.scenario.sections.timetable import SERVICE_DAYS, TimetableSettings

__all__ = [
    "BASELINES",
    "GOALS",
    "KINDS",
    "OPTIMAL_SOLVERS",
    "PRESETS",
    "SERVICE_DAYS",
    "SOLVERS",
    "CitySettings",
    "Demand",
    "ForecastSettings",
    "Limits",
    "NetworkSettings",
    "Parameters",
    "Riding",
    "TimetableSettings",
    "as_list",
    "check_currency",
    "check_encoding",
    "check_time_zone",
    "clock_minutes",
    "time_zones",
]
