"""The caps and service standards that a plan must keep."""

from dataclasses import dataclass, replace

from demand.settings import number, text
from transit.hours import DAY_MIN


@dataclass(frozen=True)
class Limits:
    min_headway_min: float | None = number(
        "Shortest headway", "No line runs more often than this.", None, "min", 0, DAY_MIN
    )
    max_headway_min: float = number(
        "Longest headway", "No line runs less often than this.", 60, "min", 0.1, DAY_MIN
    )
    min_spacing_km: float | None = number(
        "Closest spacing", "Parallel lines stay at least this far apart.", None, "km", 0, 100
    )
    max_spacing_km: float | None = number(
        "Widest spacing", "Parallel lines stay at most this far apart.", None, "km", 0.01, 1000
    )
    max_fleet: float | None = number(
        "Fleet cap", "The most buses in service at once.", None, "buses", 0.001, 1e7
    )
    max_cost_per_hr: float | None = number(
        "Budget", "The most that the agency spends in an hour.", None, "per hour", 0.001, 1e14
    )
    max_cost_per_year: float | None = number(
        "Yearly budget", "The most that the agency spends in a year.", None, "a year", 1, 1e18
    )
    max_revenue_hr_per_year: float | None = number(
        "Yearly bus-hours", "In service, layover included.", None, "hours", 1, 1e11
    )
    todays_buses: bool | None = text(
        "No more buses than today",
        "Left out: true where a method starts from today's feed and has no cap.",
        kind="flag",
    )
    max_stranded_percent: float = number(
        "Most trips stranded", "Those that are served today, and would not be.", 1, "%", 0, 100
    )
    no_group_loses_access: bool | None = text(
        "No group loses access",
        "On average, each group of people reaches as many jobs as today in 30, 45 and 60 minutes.",
        kind="flag",
    )
    min_residents_near_stop_percent: float | None = number(
        "Residents near a stop", "The least share within a walk of 400 m.", None, "%", 0, 100
    )
    within_equity_policy: bool | None = text(
        "Within the equity policy",
        "The week's people-trips pass neither of the city's thresholds for equity.",
        kind="flag",
    )
    max_riders_left_percent: float | None = number(
        "Most riders left behind",
        "Of counted boardings, over 400 m from a stop. Left out: 2 for demand fitted to counts.",
        None,
        "%",
        0,
        100,
    )
    todays_hours: bool | None = text(
        "No more bus-hours than today",
        "Over the week. It holds beside a fleet cap of your own, and today's buses imply it.",
        kind="flag",
    )
    service_change_percent: float | None = number(
        "Change in service",
        "Bus-hours against today's, like -10 or 10. Buses may rise by as much, unless capped.",
        None,
        "%",
        -90,
        500,
    )
    service_change_hr_per_year: float | None = number(
        "Change in yearly hours",
        "The same in bus-hours a year, like -5000 or 10000.",
        None,
        "hours",
        -1e9,
        1e9,
    )
    only_add: bool | None = text(
        "Only add service",
        "Today's trips all stay, and so do the joins that riders stay aboard through.",
        kind="flag",
    )
    may_cut_assumed_periods: bool | None = text(
        "May cut periods with assumed demand",
        "Lets lines rest in such periods, and lets their bus-hours go to others.",
        kind="flag",
    )

    @property
    def service_change(self) -> float | None:
        """In whichever unit it is given."""
        return self.service_change_percent or self.service_change_hr_per_year

    @property
    def is_capped(self) -> bool:
        yearly = self.max_cost_per_year or self.max_revenue_hr_per_year
        return bool(self.max_fleet or self.max_cost_per_hr or yearly)

    def uncapped(self) -> "Limits":
        unchanged = replace(self, service_change_percent=None, service_change_hr_per_year=None)
        hourly = replace(unchanged, max_fleet=None, max_cost_per_hr=None, todays_buses=None)
        return replace(
            hourly, max_cost_per_year=None, max_revenue_hr_per_year=None, todays_hours=None
        )
