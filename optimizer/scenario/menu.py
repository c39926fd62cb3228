"""The headways that a line may be given."""

import math

import numpy as np

from demand.arrays import Floats
from optimizer.scenario import Scenario

# Steps widen with the headway. Those under a minute arise only when demand was left unscaled.
ROUND_HEADWAYS_S = (
    *(1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 45),
    *range(60, 180, 15),
    *range(180, 600, 30),
    *range(600, 1800, 60),
    *range(1800, 3600, 300),
    *range(3600, 7200, 900),
    *range(7200, 86_401, 3600),
)
# These divide the hour, so a bus comes at the same minutes past every hour.
CLOCK_FACE_MIN = (2, 2.5, 3, 4, 5, 6, 7.5, 10, 12, 15, 20, 30, 60)
COVERAGE_HEADWAY_MIN = 30


def allowed_headways_hr(scenario: Scenario) -> Floats:
    limits, menu = scenario.limits, scenario.timetable.headways_min
    shortest_s, longest_s = 60 * (limits.min_headway_min or 0), 60 * limits.max_headway_min
    if not menu and (scenario.method.draws_on_roads or scenario.method.uses_edited_lines):
        menu = _clock_face_min(limits.min_headway_min or 0, limits.max_headway_min)
    # The limits themselves count as round, in the whole seconds that a feed can state.
    ends_s = (math.ceil(shortest_s - 1e-6), math.floor(longest_s + 1e-6))
    offered_s = [60 * minutes for minutes in menu] if menu else [*ROUND_HEADWAYS_S, *ends_s]
    allowed_s = {s for s in offered_s if s and shortest_s - 1e-6 <= s <= longest_s + 1e-6}
    return np.array(sorted(allowed_s or {longest_s})) / 3600


def nearest_allowed_min(scenario: Scenario, headway_min: float) -> float:
    menu_min = 60 * allowed_headways_hr(scenario)
    return float(menu_min[np.abs(np.log(menu_min / headway_min)).argmin()])


def is_on_menu(menu_min: Floats, headway_min: float) -> bool:
    return bool(np.isclose(menu_min, headway_min).any())


def _clock_face_min(shortest_min: float, longest_min: float) -> tuple[float, ...]:
    quicker = [seconds / 60 for seconds in ROUND_HEADWAYS_S if seconds < 120 and not 3600 % seconds]
    offered = (*quicker, *CLOCK_FACE_MIN, 120)
    return tuple(minutes for minutes in offered if shortest_min <= minutes <= longest_min)


def coverage_headway_min(scenario: Scenario) -> float:
    """A line that runs for coverage comes at least this often, or it would serve few in earnest."""
    return nearest_allowed_min(scenario, COVERAGE_HEADWAY_MIN)
