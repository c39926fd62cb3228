"""What a plan is to make least, and the caps that it must keep to."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from demand.arrays import Floats
from demand.errors import SettingsError
from optimizer.scenario import Scenario
from transit.running import Usage

TIME, TOTAL_COST, BUSES = "time", "total-cost", "buses"
# When only time counts, money still settles ties, so that no bus runs for nobody.
TIE_BREAK = 1e-3
SLACK = 1e-9
# The figures of `Usage` that count buses. The first three include layover.
BUS_COUNTS = ("fleet", "bus_hr", "buses_in_service", "vehicle_hr", "driving_hr")


def cap_setting(figure: str, *, yearly: bool = False) -> str:
    """The setting that a planner would raise to allow more of a figure of `Usage`."""
    if figure == "cost_per_hr":
        return "max_cost_per_year" if yearly else "max_cost_per_hr"
    return "max_revenue_hr_per_year" if yearly else "max_fleet"


@dataclass(frozen=True)
class Objective:
    """`caps` hold in every hour, and `mean_caps` for the mean hour of the year's service.

    Both are keyed by figures of `Usage`. `shares` is each period's part of the hours of service.
    `kept` is by period: the multiple of the mean caps that no other period may take from it.
    """

    goal: str
    caps: dict[str, float]
    value_of_time_per_hr: float
    mean_caps: dict[str, float] = field(default_factory=dict)
    shares: tuple[float, ...] = (1.0,)
    hours_per_year: float = 0
    kept: tuple[float, ...] = ()

    @property
    def hr_per_money(self) -> float:
        return (1 if self.goal == TOTAL_COST else TIE_BREAK) / self.value_of_time_per_hr

    @property
    def buses(self) -> float | None:
        """The tightest hourly cap on buses, for the grid model, which counts fractions of them."""
        caps = [self.caps[name] for name in BUS_COUNTS[:3] if name in self.caps]
        return max(min(caps), 1e-3) if caps else None

    @property
    def hourly(self) -> "Objective":
        """For one period alone, without the caps on the year."""
        return replace(self, mean_caps={}, shares=(1.0,), kept=())

    def for_hour(self, times_mean: float = 1) -> "Objective":
        """For one hour that may use so many times the mean hour's part of each yearly cap."""
        caps = {name: times_mean * cap for name, cap in self.mean_caps.items()}
        return self.hourly.capped(**caps)

    def capped(self, **caps: float) -> "Objective":
        tightest = {name: min(cap, self.caps.get(name, cap)) for name, cap in caps.items()}
        return replace(self, caps=self.caps | tightest)

    def less(self, usage: Usage) -> "Objective":
        """With the hourly caps that are left for other routes."""
        return replace(self, caps={n: cap - getattr(usage, n) for n, cap in self.caps.items()})

    def allotted(self, wanted: Sequence[float]) -> Floats:
        """By period, as multiples of the mean caps: as is wanted, but no less than is kept."""
        shares, kept = np.array(self.shares), np.array(self.kept)
        is_held = np.zeros(len(kept), bool)
        while shares @ (free := np.where(is_held, 0, wanted)):
            left = 1 - shares @ (kept * is_held)
            allotted = np.where(is_held, kept, free * left / (shares @ free))
            if not (is_short := allotted < kept - SLACK).any():
                return allotted
            is_held |= is_short
        return kept / (shares @ kept)

    def score_hr(self, usage: Usage, weighted_min: float) -> float:
        """An hour's riders' time and spending, in hours of riders' time."""
        return weighted_min / 60 + self.hr_per_money * usage.cost_per_hr

    def mean(self, usages: Sequence[Usage], figure: str) -> float:
        return float(np.dot(self.shares, [getattr(usage, figure) for usage in usages]))

    def over(self, usage: Usage) -> dict[str, float]:
        """The hourly caps that are broken, each by what share of it."""
        return _shares_over(self.caps, vars(usage))

    def over_year(self, usages: Sequence[Usage]) -> dict[str, float]:
        """The yearly caps that are broken, each by what share of it."""
        return _shares_over(self.mean_caps, {n: self.mean(usages, n) for n in self.mean_caps})

    def over_caps(self, usages: Sequence[Usage]) -> float:
        """The shares by which the hourly and the yearly caps are exceeded, added up."""
        hourly = sum(sum(self.over(usage).values()) for usage in usages)
        return hourly + sum(self.over_year(usages).values())

    def needed_caps(self, usages: Sequence[Usage]) -> dict[str, int | float]:
        """For each cap that these periods break, the value of its setting that they would keep."""
        needed: dict[str, int | float] = {}
        for figure in dict.fromkeys(name for usage in usages for name in self.over(usage)):
            counted = figure if figure == "cost_per_hr" else "fleet"
            needed[cap_setting(figure)] = math.ceil(max(getattr(u, counted) for u in usages) - 1e-6)
        for figure in self.over_year(usages):
            counted = figure if figure == "cost_per_hr" else "buses_in_service"
            per_year = self.hours_per_year * self.mean(usages, counted)
            needed[cap_setting(figure, yearly=True)] = math.ceil(per_year)
        return needed


def _shares_over(caps: dict[str, float], used: dict[str, float]) -> dict[str, float]:
    shares = {name: used[name] / max(cap, SLACK) - 1 for name, cap in caps.items()}
    return {name: share for name, share in shares.items() if share > SLACK}


def keeps_to_todays_buses(scenario: Scenario, *, has_feed: bool) -> bool:
    if scenario.limits.todays_buses is not None:
        return scenario.limits.todays_buses
    starts_from_today = not (scenario.method.is_straight_grid or scenario.method.is_today)
    return has_feed and starts_from_today and not scenario.limits.is_capped


def objective_of(
    scenario: Scenario,
    shares: tuple[float, ...],
    todays: Sequence[Usage],
    extra_buses: float,
    keeping_service: Sequence[bool],
) -> Objective:
    """`todays` is what today's network takes in each period, and empty with no feed.

    The periods that are `keeping_service` keep their share of today's hours.
    """
    limits, hours_per_year = scenario.limits, scenario.hours_per_year
    goal = scenario.network.goal or (TIME if todays else TOTAL_COST)
    if not todays:
        _refuse_measures_of_today(scenario)
    hourly = {"fleet": limits.max_fleet, "cost_per_hr": limits.max_cost_per_hr}
    yearly = {
        "cost_per_hr": limits.max_cost_per_year,
        "buses_in_service": limits.max_revenue_hr_per_year,
    }
    objective = Objective(
        goal=goal,
        caps={name: cap for name, cap in hourly.items() if cap},
        value_of_time_per_hr=scenario.parameters.value_of_time_per_hr,
        mean_caps={name: cap / hours_per_year for name, cap in yearly.items() if cap},
        shares=shares,
        hours_per_year=hours_per_year,
    )
    keeps_buses = keeps_to_todays_buses(scenario, has_feed=bool(todays))
    change = _service_change_share(scenario, objective, todays)
    if keeps_buses or (change and not limits.max_fleet):
        growth = 0 if limits.todays_buses else max(change, 0)
        fleet = max(usage.fleet for usage in todays)
        objective = objective.capped(fleet=fleet + int(growth * fleet + SLACK) + extra_buses)
    if keeps_buses or limits.todays_hours or change:
        objective = _within_todays_hours(objective, todays, 1 + change, extra_buses)
    if objective.mean_caps and any(keeping_service):
        objective = replace(objective, kept=_kept(objective, todays, keeping_service))
    if goal == TIME and not (objective.caps or objective.mean_caps):
        # With nothing to cap them, more buses always save time, so their cost has to count.
        return replace(objective, goal=TOTAL_COST)
    return objective


def _refuse_measures_of_today(scenario: Scenario) -> None:
    is_set = {
        "network.goal": scenario.network.goal == BUSES,
        "limits.todays_buses": scenario.limits.todays_buses,
        "limits.todays_hours": scenario.limits.todays_hours,
        "limits.service_change_percent": scenario.limits.service_change_percent,
        "limits.service_change_hr_per_year": scenario.limits.service_change_hr_per_year,
        "limits.only_add": scenario.limits.only_add,
        "network.phases": (scenario.network.phases or 1) > 1,
    }
    problem = "is measured against today, and so needs today's feed."
    if any(is_set.values()):
        raise SettingsError({setting: problem for setting in is_set if is_set[setting]})


def _service_change_share(
    scenario: Scenario, objective: Objective, todays: Sequence[Usage]
) -> float:
    limits = scenario.limits
    if scenario.method.is_today or not limits.service_change:
        return 0.0
    if limits.service_change_percent:
        return limits.service_change_percent / 100
    todays_hr = objective.hours_per_year * objective.mean(todays, "bus_hr")
    if limits.service_change <= -todays_hr or not todays_hr:
        problem = f"must leave some of today's {todays_hr:,.0f} bus-hours a year."
        raise SettingsError({"limits.service_change_hr_per_year": problem})
    return limits.service_change / todays_hr


def _kept(
    objective: Objective, todays: Sequence[Usage], keeping_service: Sequence[bool]
) -> tuple[float, ...]:
    """Today's hours; or under a cut, the same share of them as the whole week has left."""
    times_today = min(
        cap / (objective.mean(todays, name) or 1) for name, cap in objective.mean_caps.items()
    )
    mean_hr = (objective.mean(todays, "bus_hr") or 1) * max(times_today, 1)
    pairs = zip(todays, keeping_service, strict=True)
    return tuple(keeps * usage.bus_hr / mean_hr for usage, keeps in pairs)


def _within_todays_hours(
    objective: Objective, todays: Sequence[Usage], times: float, extra_buses: float
) -> Objective:
    """Both with layover and without, so that shorter rests cannot pay for more driving."""
    hours = {name: times * objective.mean(todays, name) + extra_buses for name in BUS_COUNTS[1:]}
    if len(todays) == 1:
        return objective.capped(**hours)
    tightest = {name: min(cap, objective.mean_caps.get(name, cap)) for name, cap in hours.items()}
    return replace(objective, mean_caps=objective.mean_caps | tightest)
