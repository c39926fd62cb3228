"""Where each period's trips come from, and the same trips on the week's one site."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from demand.errors import SettingsError
from demand.flows import Flows
from demand.site import Site, lay_out
from optimizer.grid.preparation import scale_of
from optimizer.problem.city import City
from optimizer.scenario import Scenario
from optimizer.scenario.periods import AS_GIVEN, PeriodSettings
from transit.counts.fitted import FittedDemand
from transit.gtfs.feed import Feed
from transit.hours import Hours
from transit.periods import Period
from transit.streets.model import Streets
from transit.streets.spreading import along_streets
from transit.streets.surroundings import Surroundings


@dataclass(frozen=True)
class PeriodDemand:
    """`flows` is None for a pattern, which has one trip in all and takes the shape of its area."""

    flows: Flows | None
    scale: float
    direction: str = AS_GIVEN
    is_counted: bool = False
    is_assumed: bool = field(default=False, compare=False)

    @property
    def trips_per_hour(self) -> float:
        return self.scale * (self.flows.total if self.flows else 1)


def demands_of(
    scenario: Scenario,
    city: City,
    main: Flows | None,
    period_flows: Sequence[Flows | None],
    fit: FittedDemand | None = None,
) -> list[PeriodDemand]:
    """For each of the scenario's periods, or else for its design hours."""
    # Fitted trips lie along the streets already.
    main_flows = _in_design_hours(scenario, fit) if fit else main and spread(main, city)
    main_demand = PeriodDemand(main_flows, scale_of(scenario, main))
    if not scenario.periods:
        return [main_demand]
    given = list(zip(scenario.periods, period_flows or [None] * len(scenario.periods), strict=True))
    from_start_times = [flows.total for period, flows in given if flows and not period.flows]
    start_times_scale = main_demand.scale
    if from_start_times and main and scenario.demand.scale_fits_peak:
        start_times_scale *= main.total / max(from_start_times)

    demands = []
    for number, (period, flows) in enumerate(given, start=1):
        _check_flows(number, period, flows, is_mapped=bool(main and main.mapped))
        if fit and not flows and (counted := fit.flows_in(period.period)):
            demands.append(_counted(period, counted, main_demand.scale))
            continue
        demand = PeriodDemand(spread(flows, city), start_times_scale) if flows else main_demand
        scale = (period.flows_scale or scenario.demand.scale) if period.flows else demand.scale
        direction = period.direction or AS_GIVEN
        scale *= period.scale or 1
        is_assumed = period.assumed and not flows
        demands.append(PeriodDemand(demand.flows, scale, direction, is_assumed=is_assumed))
    return demands


def _in_design_hours(scenario: Scenario, fit: FittedDemand) -> Flows:
    date = scenario.city.date
    day = datetime.date.fromisoformat(date).weekday() if date else 0
    design = Period("", (day,), Hours.parse(scenario.timetable.design_hours))
    return fit.flows_in(design) or fit.flows


def _counted(period: PeriodSettings, flows: Flows, scale: float) -> PeriodDemand:
    """Counts take the place of a share and a direction that were only assumed."""
    if period.assumed:
        return PeriodDemand(flows, scale, is_counted=True)
    return PeriodDemand(flows, scale * (period.scale or 1), period.direction or AS_GIVEN, True)


def _check_flows(
    number: int, period: PeriodSettings, flows: Flows | None, *, is_mapped: bool
) -> None:
    if flows is None and (period.flows or period.dataset):
        key = "flows" if period.flows else "dataset"
        problem = "was not read. In a file, name its flows, and pass on all that was loaded."
        raise SettingsError({f"periods[{number}].{key}": problem})
    if flows and flows.mapped != is_mapped:
        problem = "and the main demand must both be on a map, or both be in kilometres."
        raise SettingsError({f"periods[{number}].flows": problem})


def spread(flows: Flows, city: City) -> Flows:
    """With each zone's trips along its streets, where the city has streets."""
    return _along_streets(flows, city.streets, tuple(city.feeds)) if city.streets else flows


@lru_cache(maxsize=4)
def _along_streets(flows: Flows, streets: Streets, feeds: tuple[Feed, ...]) -> Flows:
    return along_streets(flows, streets, Surroundings(feeds=feeds).stops)


def on_same_land(site: Site, flows: Flows) -> Site:
    """The site with other trips on it."""
    if flows.spots is site.flows.spots:
        return site if flows is site.flows else replace(site, flows=flows)
    return replace(lay_out(flows, site.area, site.boundary), served=site.served)
