"""Fit a scenario's demand to its city's counts."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from demand.errors import SettingsError
from demand.flows import Flows
from demand.people import People
from optimizer.problem.city import City
from optimizer.problem.today import feeds_of, todays_date
from optimizer.scenario import Scenario
from transit.hours import Hours

if TYPE_CHECKING:
    from transit.counts.fitted import FittedDemand


def fitted_to_counts(
    scenario: Scenario,
    city: City,
    start: Flows | People | None,
    progress: Callable[[float, str], None] = lambda share, step: None,
) -> "FittedDemand":
    # This loads the compiler, which other scenarios need not wait for.
    from transit.counts.fitting import FitInputs, fit_demand

    if city.boardings is None or not city.feeds:
        problem = "needs today's feed and its counted boardings. Add them."
        raise SettingsError({"demand.from_boardings": problem})
    inputs = FitInputs(
        counts=city.boardings,
        feeds=feeds_of(scenario, city),
        date=todays_date(scenario, city),
        design_hours=Hours.parse(scenario.timetable.design_hours),
        rules=scenario.riding_rules,
        given=start,
        streets=city.streets,
    )
    return fit_demand(inputs, progress)


def with_scale_after_fit(scenario: Scenario) -> Scenario:
    """Unless it says otherwise, its scale is that of its flows, which the fit has replaced."""
    if scenario.demand.scale_after_fit:
        return scenario
    scale = scenario.demand.scale
    periods = (
        replace(p, flows_scale=p.flows_scale or scale) if p.flows else p for p in scenario.periods
    )
    return replace(scenario, periods=tuple(periods)).changed("demand", scale=1.0)
