"""What each limit that binds a built network costs: the gain from building again with it eased."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from optimizer.assess.assessor import Verdict
from optimizer.case import Case
from optimizer.problem.objective import BUSES, TIME, aim_of, keeps_to_todays_buses
from optimizer.result.schema import LimitGain
from transit.evaluation import peak_loads
from transit.network import Network
from transit.ridership import Ridership
from transit.running import Usage

# In the model, a limit binds when it is met to this share.
BINDING = 1e-4
# The step that eases each limit, and its name in a planner's words.
STEPS = {
    "max_fleet": (1.0, "One more bus"),
    "max_cost_per_hr": (100.0, "100 more per hour"),
    "min_headway_min": (-0.5, "A shortest headway half a minute shorter"),
    "max_headway_min": (1.0, "A longest headway one minute longer"),
    "min_spacing_km": (-0.05, "Lines allowed 50 m closer"),
    "max_spacing_km": (0.05, "Lines allowed 50 m farther apart"),
    "vehicle_capacity": (1.0, "Room for one more rider on a bus"),
}
# Whole buses and round headways seldom use a limit to the last unit.
NEARLY = 0.95
TOO_SMALL_HR = 0.005


@dataclass(frozen=True)
class Outcome:
    network: Network
    ridership: Ridership
    usage: Usage

    @classmethod
    def of(cls, verdict: Verdict) -> "Outcome":
        return cls(verdict.network, verdict.ridership, verdict.usage)


def gains_from_easing(
    case: Case,
    built: Outcome,
    outcome_of: Callable[[Case], Outcome | None],
    also: tuple[str, ...] = (),
) -> list[LimitGain]:
    """`outcome_of` gives None where a limit breaks. `also` names more limits to try."""
    aim = aim_of(case)
    if aim.goal == BUSES:
        return []
    value_of_time = case.scenario.parameters.value_of_time_per_hr
    gains = []
    for name in (*_binding(case, built), *also):
        step, label = STEPS[name]
        if (eased := outcome_of(_eased(case, name, step))) is None:
            continue
        riders_hr = (built.ridership.weighted_min - eased.ridership.weighted_min) / 60
        saves_hr = riders_hr + (built.usage.cost_per_hr - eased.usage.cost_per_hr) / value_of_time
        if (riders_hr if aim.goal == TIME else saves_hr) > TOO_SMALL_HR:
            gains.append(
                LimitGain(
                    limit=name,
                    step=step,
                    label=label,
                    saves_hr=saves_hr,
                    saves_per_hr=saves_hr * value_of_time,
                    saves_passenger_hr=riders_hr,
                )
            )
    return sorted(gains, key=lambda gain: -gain.saves_hr)


def _binding(case: Case, built: Outcome) -> Iterator[str]:
    limits, caps = case.scenario.limits, aim_of(case).caps
    near = {name for name, cap in caps.items() if getattr(built.usage, name) >= NEARLY * cap - 1}
    if near - {"cost_per_hr"}:
        yield "max_fleet"
    if "cost_per_hr" in near:
        yield "max_cost_per_hr"

    routes, peaks = built.network.routes, peak_loads(built.network, built.ridership)
    free = [n for n, route in enumerate(routes) if route.is_bus and route.id not in case.locked]
    if peaks[free].max(initial=0) >= NEARLY * case.scenario.parameters.vehicle_capacity:
        yield "vehicle_capacity"
    # With a menu, half a minute either way seldom reaches another entry.
    if not case.scenario.timetable.headways_min:
        for name in ("min_headway_min", "max_headway_min"):
            if any(routes[number].headway_min == getattr(limits, name) for number in free):
                yield name


def _eased(case: Case, name: str, step: float) -> Case:
    scenario = case.scenario
    if name == "max_fleet" and keeps_to_todays_buses(case):
        case = replace(case, extra_buses=case.extra_buses + step)
    section = "parameters" if name == "vehicle_capacity" else "limits"
    if (value := getattr(getattr(scenario, section), name)) is None:
        return case
    return replace(case, scenario=scenario.changed(section, **{name: max(value + step, 0)}))
