"""Where each period's trips come from, and the same trips on the week's one site."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from demand.errors import SettingsError
from demand.flows import Flows
from demand.site import Site, lay_out
from optimizer.grid.preparation import scale_of
from optimizer.problem.city import City
from optimizer.scenario import Scenario
from optimizer.scenario.periods import AS_GIVEN, PeriodSettings
from transit.gtfs.feed import Feed
from transit.streets.model import Streets
from transit.streets.spreading import along_streets
from transit.streets.surroundings import Surroundings


@dataclass(frozen=True)
class PeriodDemand:
    """`flows` is None for a pattern, which has one trip in all and takes the shape of its area."""

    flows: Flows | None
    scale: float
    direction: str = AS_GIVEN

    @property
    def trips_per_hour(self) -> float:
        return self.scale * (self.flows.total if self.flows else 1)


def demands_of(
    scenario: Scenario, city: City, main: Flows | None, period_flows: Sequence[Flows | None]
) -> list[PeriodDemand]:
    """For each of the scenario's periods, or else for its design hours."""
    main_demand = PeriodDemand(main and spread(main, city), scale_of(scenario, main))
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
        demand = PeriodDemand(spread(flows, city), start_times_scale) if flows else main_demand
        scale = (period.flows_scale or scenario.demand.scale) if period.flows else demand.scale
        direction = period.direction or AS_GIVEN
        demands.append(PeriodDemand(demand.flows, scale * (period.scale or 1), direction))
    return demands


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
