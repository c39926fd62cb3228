"""A scenario with periods, as one case for each period. All lie on the same land."""

import datetime
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np
import shapely

from demand.arrays import Floats
from demand.errors import InputError, SettingsError
from demand.flows import Flows, mixed
from demand.site import Site, lay_out
from optimizer.case import Case
from optimizer.grid.preparation import GridDemand, prepared_on, site_of
from optimizer.grid.profiles import Profiles, strip_profiles
from optimizer.problem.today import land_within, locked_ids
from optimizer.scenario.lines import METHODS_WITH_LINES
from optimizer.scenario.periods import AS_GIVEN, PeriodSettings
from transit.gtfs.days import why_nothing_runs
from transit.gtfs.service import Service, service_in
from transit.network import Network
from transit.running import Usage, total_usage

if TYPE_CHECKING:
    from transit.roads.roads import Roads

# No period can have this name, since theirs are stripped of spaces.
MEAN_HOUR = " the mean hour "
SAME = 1e-9


@dataclass(frozen=True, eq=False)
class PeriodCase(Case):
    """One hour of a period. Its `flows` are spread already, and never None."""

    week: "Week" = field(kw_only=True)
    service: Service | None = field(kw_only=True)
    flows_scale: float = field(kw_only=True)

    @cached_property
    def today(self) -> Service | None:
        return self.service

    @property
    def serving_today(self) -> Network:
        """The mean hour's lines must also serve all whom today's serve at the peak."""
        if self.part_of_week == MEAN_HOUR and self.week.reference:
            return self.week.reference.network
        return self.required_today().network

    @cached_property
    def usual_outline(self) -> shapely.Geometry | None:
        return self.week.usual_outline

    @property
    def spread_flows(self) -> Flows:
        assert self.flows
        return self.flows

    @cached_property
    def site(self) -> Site:
        return self.week.site_for(self.spread_flows)

    @property
    def scale(self) -> float:
        return self.flows_scale

    @property
    def trips_per_hour(self) -> float:
        return self.spread_flows.total * self.scale

    @cached_property
    def grid_demand(self) -> GridDemand:
        profiles = self.week.profiles_for(self.spread_flows)
        return prepared_on(self.site, profiles, self.scenario.area, self.scale)

    @cached_property
    def roads(self) -> "Roads":
        return self.roads_with(self.week.reference)

    @property
    def known_flows(self) -> Flows:
        return self.week.site.placed_flows

    @cached_property
    def locked(self) -> frozenset[str]:
        if self.today is None:
            return self.week.locked
        routes = self.today.network.routes
        return frozenset(own.id for own in routes if own.id in self.week.locked or not own.is_bus)


class Week:
    """Its lists are in the order of the scenario's periods."""

    def __init__(self, case: Case) -> None:
        self.case, self.settings = case, case.scenario.periods
        self.periods = [own.period for own in self.settings]
        self.hours = np.array([own.hr_per_week for own in self.periods])
        self.shares: Floats = self.hours / self.hours.sum()
        self._directed: dict[tuple[Flows, str], Flows] = {}
        self._sites: dict[Flows, Site] = {}
        self._profiles: dict[Flows, Profiles] = {}

    @cached_property
    def cases(self) -> list[PeriodCase]:
        cases = []
        for number, (flows, scale) in enumerate(self._demands):
            own = self._case(self.periods[number].name, flows, scale, self.services[number])
            if number != self.busiest:
                # Or no line could ever rest. It is held where the most lines run.
                scenario = own.scenario.changed("limits", min_residents_near_stop_percent=None)
                own = replace(own, scenario=scenario)
            cases.append(own)
        return cases

    @cached_property
    def mean_hour(self) -> PeriodCase:
        """Every period's trips by its hours, beside today's routes thinned to the week's mean."""
        service = self.reference
        if service:
            operations = self.case.scenario.costing.operations
            own_buses = total_usage(service.network.routes, operations).buses_in_service
            mean_buses = float(self.shares @ [own.buses_in_service for own in self.todays_usages])
            thinning = own_buses / mean_buses if own_buses and mean_buses else 1
            routes = (
                route.every(thinning * route.headway_min) if route.is_bus else route
                for route in service.network.routes
            )
            service = replace(service, network=service.network.with_routes(routes))
        return self._case(MEAN_HOUR, *self._mean_demand, service)

    @cached_property
    def busiest(self) -> int:
        """The first of those with the most trips an hour."""
        return int(np.argmax(self.trips_per_hour >= (1 - SAME) * self.trips_per_hour.max()))

    @cached_property
    def trips_per_hour(self) -> Floats:
        return np.array([flows.total * scale for flows, scale in self._demands])

    @property
    def is_uniform(self) -> bool:
        """Whether one hour stands for all."""
        is_alike = len(set(self._demands)) == 1 and not self.case.city.feeds
        return is_alike or len(self.periods) == 1

    def _case(self, name: str, flows: Flows, scale: float, service: Service | None) -> PeriodCase:
        return PeriodCase(
            self.case.scenario,
            flows,
            self.case.city,
            part_of_week=name,
            week=self,
            service=service,
            flows_scale=scale,
        )

    @cached_property
    def _demands(self) -> list[tuple[Flows, float]]:
        """Each period's flows, and what turns them into trips an hour."""
        case = self.case
        given = case.period_flows or (None,) * len(self.settings)
        from_times = [
            flows.total
            for own, flows in zip(self.settings, given, strict=True)
            if flows and not own.flows
        ]
        times_scale = case.scale
        if from_times and case.flows and case.scenario.demand.scale_fits_peak:
            times_scale *= case.flows.total / max(from_times)

        demands = []
        for number, (own, flows) in enumerate(zip(self.settings, given, strict=True), start=1):
            self._check_own(number, own, flows)
            scale = times_scale if flows else case.scale
            if own.flows:
                scale = own.flows_scale or case.scenario.demand.scale
            flows = case.spread(flows) if flows else self._main_flows
            direction = own.direction or AS_GIVEN
            if (flows, direction) not in self._directed:
                self._directed[flows, direction] = flows.directed(direction)
            demands.append((self._directed[flows, direction], scale * (own.scale or 1)))
        return demands

    def _check_own(self, number: int, own: PeriodSettings, flows: Flows | None) -> None:
        if flows is None and (own.flows or own.dataset):
            key = "flows" if own.flows else "dataset"
            problem = "was not read. In a file, name its flows, and pass on all that was loaded."
            raise SettingsError({f"periods[{number}].{key}": problem})
        if flows and flows.mapped != self._main_flows.mapped:
            problem = "and the main demand must both be on a map, or both be in kilometres."
            raise SettingsError({f"periods[{number}].flows": problem})

    @cached_property
    def _main_flows(self) -> Flows:
        """A pattern stretches to its area, so it has flows only once it is laid out."""
        return self.case.spread_flows or site_of(self.case.scenario, None, None).flows

    @cached_property
    def _mean_demand(self) -> tuple[Flows, float]:
        weights = self.shares * [scale for _, scale in self._demands]
        all_flows = [flows for flows, _ in self._demands]
        if len(set(all_flows)) == 1:
            return all_flows[0], float(weights.sum())
        return mixed(list(zip(all_flows, weights.tolist(), strict=True))), 1.0

    @cached_property
    def services(self) -> list[Service | None]:
        feeds, date = self.case.city.feeds, self.case.scenario.city.date
        if not feeds:
            return [None] * len(self.periods)
        self.case.require_map("A feed needs")
        day = datetime.date.fromisoformat(date) if date else None
        services = [service_in(feeds, day, period) for period in self.periods]
        if not (busiest := services[self.busiest]).network.routes:
            name, why = self.periods[self.busiest].name, (busiest.date, busiest.hours)
            raise InputError(f"{name}, the busiest period: {why_nothing_runs(feeds, *why)}")
        return list(services)

    @cached_property
    def todays_usages(self) -> list[Usage]:
        operations = self.case.scenario.costing.operations
        return [total_usage(own.network.routes, operations) for own in self.services if own]

    @cached_property
    def has_edited_lines(self) -> bool:
        scenario = self.case.scenario
        return bool(scenario.edited.lines) and scenario.network.method in METHODS_WITH_LINES

    @cached_property
    def reference(self) -> Service | None:
        """The service that lines are drawn beside. Edited ones were drawn in the design hours."""
        return self.case.today if self.has_edited_lines else self.services[self.busiest]

    @cached_property
    def usual_outline(self) -> shapely.Geometry | None:
        if self.reference is None or self.case.scenario.area.outline:
            return None
        return land_within(self.reference.network, self.case.scenario.riding_rules.reach_km)

    @cached_property
    def site(self) -> Site:
        flows = self._mean_demand[0] if self.case.flows else None
        return site_of(self.case.scenario, flows, self.usual_outline)

    def site_for(self, flows: Flows) -> Site:
        if flows not in self._sites:
            whole = self.site
            if flows.spots is whole.flows.spots:
                own = whole if flows is whole.flows else replace(whole, flows=flows)
            else:
                own = replace(lay_out(flows, whole.area, whole.boundary), served=whole.served)
            self._sites[flows] = own
        return self._sites[flows]

    def profiles_for(self, flows: Flows) -> Profiles:
        if flows not in self._profiles:
            self._profiles[flows] = strip_profiles(self.site_for(flows))
        return self._profiles[flows]

    @cached_property
    def locked(self) -> frozenset[str]:
        """A route that the planner names need run in only one of the periods."""
        if self.reference is None:
            return self.case.locked
        routes = {own.id: own for one in self.services if one for own in one.network.routes}
        every_route = Network(self.reference.network.stops, tuple(routes.values()))
        return locked_ids(every_route, self.case.scenario.network.locked_routes or ())


@lru_cache(maxsize=2)
def week_of(case: Case) -> Week:
    return Week(case)
