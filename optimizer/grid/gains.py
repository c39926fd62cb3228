"""What each binding limit costs: the gain from easing it by one natural step."""

from dataclasses import dataclass

from optimizer.grid.cost import Cost, Design, excess, usage
from optimizer.grid.profiles import Profiles
from optimizer.grid.solve import solve
from optimizer.scenario import Scenario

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


@dataclass(frozen=True)
class Gain:
    """Savings are per hour of service: in total cost, as money, and in riders' time alone."""

    limit: str
    step: float
    label: str
    saves_hr: float
    saves_per_hr: float
    saves_passenger_hr: float


def limit_gains(design: Design, cost: Cost, profiles: Profiles, scenario: Scenario) -> list[Gain]:
    """Solving again gives the gain of the whole step, of which a multiplier is only the slope."""
    scenario = scenario.changed("network", solver="gp")
    gains = []
    for name, over in excess(usage(design, cost), scenario.parameters, scenario.limits).items():
        if over < -BINDING:
            continue
        section = "parameters" if name == "vehicle_capacity" else "limits"
        step, label = STEPS[name]
        value = max(getattr(getattr(scenario, section), name) + step, 0)
        if eased := solve(profiles, scenario.changed(section, **{name: value})).cost:
            saves_hr = max(cost.total_cost_hr - eased.total_cost_hr, 0)
            before, after = (sum(vars(found.passengers).values()) for found in (cost, eased))
            money = saves_hr * scenario.parameters.value_of_time_per_hr
            gains.append(Gain(name, step, label, saves_hr, money, before - after))
    return sorted(gains, key=lambda gain: -gain.saves_hr)
