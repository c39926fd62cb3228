"""What a plan is to make least, and the caps that it must keep to."""

from dataclasses import dataclass, replace

from demand.errors import SettingsError
from optimizer.case import Case
from optimizer.scenario import Scenario
from transit.running import Usage, total_usage

TIME, TOTAL_COST, BUSES = "time", "total-cost", "buses"
# When only time counts, money still settles ties, so that no bus runs for nobody.
TIE_BREAK = 1e-3
SLACK = 1e-9


@dataclass(frozen=True)
class Aim:
    """`caps` is by the name of a figure of `Usage`. The score is in hours of riders' time."""

    goal: str
    caps: dict[str, float]
    value_of_time_per_hr: float

    @property
    def hr_per_money(self) -> float:
        return (1 if self.goal == TOTAL_COST else TIE_BREAK) / self.value_of_time_per_hr

    @property
    def buses(self) -> float | None:
        """The tightest cap on buses, for the model, which counts fractions of them."""
        caps = [self.caps[name] for name in ("fleet", "buses_in_service") if name in self.caps]
        return max(min(caps), 1e-3) if caps else None

    def score_hr(self, usage: Usage, weighted_min: float) -> float:
        return weighted_min / 60 + self.hr_per_money * usage.cost_per_hr

    def over(self, usage: Usage) -> dict[str, float]:
        """The caps that are broken, each by what share of it."""
        shares = {
            name: getattr(usage, name) / max(cap, SLACK) - 1 for name, cap in self.caps.items()
        }
        return {name: share for name, share in shares.items() if share > SLACK}

    def capped(self, **caps: float) -> "Aim":
        tightest = {name: min(cap, self.caps.get(name, cap)) for name, cap in caps.items()}
        return replace(self, caps=self.caps | tightest)

    def less(self, usage: Usage) -> "Aim":
        """What is left for other routes."""
        return replace(self, caps={n: cap - getattr(usage, n) for n, cap in self.caps.items()})


def keeps_to_todays_buses(case: Case) -> bool:
    limits = case.scenario.limits
    if limits.todays_buses is not None:
        return limits.todays_buses
    starts_from_today = case.city.feeds and case.scenario.network.method not in ("grid", "today")
    return bool(starts_from_today) and not limits.is_capped


def todays_usage(case: Case) -> Usage:
    return total_usage(case.required_today().network.routes, case.scenario.costing.operations)


def stated_aim(case: Case) -> Aim:
    """With the caps that the scenario sets on every hour, and before a goal of time is weighed."""
    scenario, limits = case.scenario, case.scenario.limits
    goal = scenario.network.goal or (TIME if case.city.feeds else TOTAL_COST)
    if not case.city.feeds and (goal == BUSES or limits.todays_buses):
        setting = "network.goal" if goal == BUSES else "limits.todays_buses"
        raise SettingsError({setting: "is measured against today, and so needs today's feed."})
    stated = {"fleet": limits.max_fleet, "cost_per_hr": limits.max_cost_per_hr}
    caps = {name: cap for name, cap in stated.items() if cap}
    return Aim(goal, caps, scenario.parameters.value_of_time_per_hr)


def yearly_caps(scenario: Scenario) -> dict[str, float]:
    """As caps on the mean hour of service."""
    limits = scenario.limits
    stated = {
        "cost_per_hr": limits.max_cost_per_year,
        "buses_in_service": limits.max_revenue_hr_per_year,
    }
    return {name: cap / scenario.hours_per_year for name, cap in stated.items() if cap}


def aim_of(case: Case) -> Aim:
    if case.aim:
        return case.aim
    aim = stated_aim(case).capped(**yearly_caps(case.scenario))
    if keeps_to_todays_buses(case):
        today = todays_usage(case)
        counts = ("fleet", "buses_in_service", "vehicle_hr")
        aim = aim.capped(**{name: getattr(today, name) + case.extra_buses for name in counts})
    # With nothing to cap them, more buses always save time, so their cost has to count.
    return replace(aim, goal=TOTAL_COST) if aim.goal == TIME and not aim.caps else aim
