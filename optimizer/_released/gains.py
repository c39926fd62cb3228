"""What each binding limit costs in the grid model. Results now tell that of built networks."""

from dataclasses import dataclass

from optimizer._released.sentences import STEPS
from optimizer.grid.cost import Cost, Design, excess, usage
from optimizer.grid.profiles import Profiles
from optimizer.grid.solve import solve
from optimizer.lines.grid.model import BINDING
from optimizer.scenario import Scenario


@dataclass(frozen=True)
class Price:
    """Savings are per hour of service: in total cost, as money, and in riders' time alone."""

    limit: str
    step: float
    label: str
    saves_hr: float
    saves_per_hr: float
    saves_passenger_hr: float


def limit_prices(design: Design, cost: Cost, profiles: Profiles, scenario: Scenario) -> list[Price]:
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
            gains.append(Price(name, step, label, saves_hr, money, before - after))
    return sorted(gains, key=lambda gain: -gain.saves_hr)
