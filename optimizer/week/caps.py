"""What a week's plan is to make least, and its caps: those on every hour, and those on the year."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from demand.arrays import Floats
from optimizer.problem.objective import (
    SLACK,
    TIME,
    TOTAL_COST,
    Aim,
    keeps_to_todays_buses,
    stated_aim,
    yearly_caps,
)
from optimizer.week.cases import Week
from transit.running import Usage

YEARLY_WORDS = {
    "cost_per_hr": "It costs {used:,.0f} a year, over the budget of {cap:,.0f}.",
    "buses_in_service": "It takes {used:,.0f} bus-hours a year, over the {cap:,.0f} allowed.",
    "vehicle_hr": "Its buses drive {used:,.0f} hours a year, over today's {cap:,.0f}.",
}


@dataclass(frozen=True, eq=False)
class WeekAim:
    """`hourly` holds in each period. `mean_caps` hold for their mean, weighted by `shares`."""

    hourly: Aim
    mean_caps: dict[str, float]
    shares: Floats
    hours_per_year: float

    def mean(self, usages: Sequence[Usage], name: str) -> float:
        return float(self.shares @ [getattr(own, name) for own in usages])

    def over(self, usages: Sequence[Usage]) -> dict[str, float]:
        """The yearly caps that are broken, each by what share of it."""
        shares = {
            name: self.mean(usages, name) / max(cap, SLACK) - 1
            for name, cap in self.mean_caps.items()
        }
        return {name: share for name, share in shares.items() if share > SLACK}

    def problems(self, usages: Sequence[Usage]) -> list[str]:
        year = self.hours_per_year
        return [
            YEARLY_WORDS[name].format(
                used=year * self.mean(usages, name), cap=year * self.mean_caps[name]
            )
            for name in self.over(usages)
        ]

    def needed(self, usages: Sequence[Usage]) -> dict[str, int | float]:
        """The caps that this week would keep to, of those that it breaks, by their settings."""
        hourly = {name for own in usages for name in self.hourly.over(own)}
        yearly, year = self.over(usages), self.hours_per_year
        caps: dict[str, int | float] = {}
        if hourly - {"cost_per_hr"}:
            caps["max_fleet"] = max(own.fleet for own in usages)
        if "cost_per_hr" in hourly:
            caps["max_cost_per_hr"] = math.ceil(max(own.cost_per_hr for own in usages))
        if "cost_per_hr" in yearly:
            caps["max_cost_per_year"] = math.ceil(year * self.mean(usages, "cost_per_hr"))
        if yearly.keys() - {"cost_per_hr"}:
            hours = year * self.mean(usages, "buses_in_service")
            caps["max_revenue_hr_per_year"] = math.ceil(hours)
        return caps

    def for_mean_hour(self) -> Aim:
        return self.hourly.capped(**self.mean_caps)

    def for_period(self, number: int, trips_per_hour: Floats) -> Aim:
        """A first guess at its part of the yearly caps: buses go with the root of the riders."""
        roots = np.sqrt(trips_per_hour)
        factor = float(roots[number] / (self.shares @ roots))
        return self.hourly.capped(**{name: factor * cap for name, cap in self.mean_caps.items()})


def aim_of_week(week: Week) -> WeekAim:
    scenario = week.case.scenario
    aim = WeekAim(
        stated_aim(week.case), yearly_caps(scenario), week.shares, scenario.hours_per_year
    )
    if keeps_to_todays_buses(week.case):
        today, stated = week.todays_usages, aim.mean_caps
        at_peak = {
            name: max(getattr(own, name) for own in today) for name in ("fleet", "buses_in_service")
        }
        in_all = {
            name: min(aim.mean(today, name), stated.get(name, math.inf))
            for name in ("buses_in_service", "vehicle_hr")
        }
        aim = replace(aim, hourly=aim.hourly.capped(**at_peak), mean_caps=stated | in_all)
    if aim.hourly.goal == TIME and not (aim.hourly.caps or aim.mean_caps):
        return replace(aim, hourly=replace(aim.hourly, goal=TOTAL_COST))
    return aim
