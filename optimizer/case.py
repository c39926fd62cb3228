"""A scenario with its demand and its city. Each part that a method needs is made when asked for."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import shapely

from demand.errors import InputError, SettingsError
from demand.flows import Flows
from demand.people import People
from demand.site import Site
from optimizer.grid.preparation import GridDemand, prepare, scale_of, site_of
from optimizer.grid.rotation import cheapest_rotation_deg
from optimizer.problem.city import NO_CITY, City
from optimizer.problem.today import beyond_demand, land_within, locked_ids, todays_service
from optimizer.scenario import Scenario
from optimizer.scenario.sections import ON_ROADS
from transit.gtfs.feed import Feed
from transit.gtfs.service import Service
from transit.market import MOST_POINTS, Market, market_of
from transit.network import Network, Route
from transit.people.population import Population, on_streets, population_of
from transit.ridership import Ridership
from transit.riding.rules import RidingRules
from transit.running import Pace
from transit.streets.model import Streets
from transit.streets.spreading import along_streets
from transit.streets.surroundings import Surroundings

if TYPE_CHECKING:
    from optimizer.problem.objective import Aim
    from transit.roads.roads import Roads

DRAWS_PER_SEED = 1000
SCATTER_PER_REACH = 0.2


@dataclass(frozen=True, eq=False)
class Case:
    """`flows` is None for a pattern. `extra_buses` eases a cap at today's buses, to price it.

    `period_flows` has an entry for each period: its own trips, or None where it has the main ones.
    `aim` is set only for a part of a week, whose caps follow from those of the whole.
    """

    scenario: Scenario
    flows: Flows | None = None
    city: City = NO_CITY
    extra_buses: float = 0
    period_flows: tuple[Flows | None, ...] = ()
    aim: "Aim | None" = None
    part_of_week: str = ""

    def turned(self) -> "Case":
        """With the rotation that `auto_rotate` asks for."""
        method = self.scenario.network.method
        if not self.scenario.area.auto_rotate or method not in ("grid", *ON_ROADS):
            return self
        if method in ON_ROADS:
            rotation_deg = self.roads.rotation_deg(self.site.area)
        else:
            flows = self.spread_flows
            rotation_deg = cheapest_rotation_deg(self.scenario, flows, self.usual_outline)
        return replace(self, scenario=self.scenario.changed("area", rotation_deg=rotation_deg))

    @cached_property
    def today(self) -> Service | None:
        if self.city.feeds:
            self.require_map("A feed needs")
        return todays_service(self.scenario, self.city)

    def require_map(self, subject: str) -> None:
        if self.scenario.area.centre_lon is None and not (self.flows and self.flows.mapped):
            raise InputError(
                f"{subject} demand that is on a map. Give zones with positions, or set the "
                "area's centre_lon and centre_lat."
            )

    @property
    def serving_today(self) -> Network:
        """The network whose trips a plan may not strand."""
        return self.required_today().network

    def required_today(self) -> Service:
        if self.today is None:
            problem = f'cannot be "{self.scenario.network.method}" without today\'s feed. Add one.'
            raise SettingsError({"network.method": problem})
        return self.today

    @cached_property
    def usual_outline(self) -> shapely.Geometry | None:
        """For a scenario that names none."""
        if self.today is None or self.scenario.area.outline:
            return None
        return land_within(self.today.network, self.scenario.riding_rules.reach_km)

    @property
    def spread_flows(self) -> Flows | None:
        """With each zone's trips along its streets, where the city has streets."""
        return self.flows and self.spread(self.flows)

    def spread(self, flows: Flows) -> Flows:
        if self.city.streets is None:
            return flows
        return _along_streets(flows, self.city.streets, tuple(self.city.feeds))

    def population(self) -> Population:
        """Of a city that has people."""
        assert self.city.people
        self.require_map("People need")
        city, walks_on_streets = self.city, self.scenario.riding.walk_on_streets
        return _population(
            city.people, self.site.boundary, city.streets, tuple(city.feeds), walks_on_streets
        )

    @cached_property
    def site(self) -> Site:
        return site_of(self.scenario, self.spread_flows, self.usual_outline)

    @property
    def scale(self) -> float:
        return scale_of(self.scenario, self.flows)

    @cached_property
    def grid_demand(self) -> GridDemand:
        return prepare(self.scenario, self.spread_flows, self.usual_outline)

    @cached_property
    def market(self) -> Market:
        return self._as_ridden(_market(self.site.placed_flows, self.site.boundary))

    def search_market(self, most_points: int = MOST_POINTS, draw: int = 0) -> Market:
        """The same trips from other points than `market`'s, so that no plan is fitted to those."""
        seed = 1 + draw + DRAWS_PER_SEED * int(self.scenario.network.seed)
        scatter_km = SCATTER_PER_REACH * self.scenario.riding_rules.reach_km
        found = _market(self.site.placed_flows, self.site.boundary, most_points, seed, scatter_km)
        return self._as_ridden(found)

    def _as_ridden(self, market: Market) -> Market:
        if not self.scenario.riding.walk_on_streets:
            return _scaled(market, self.scale)
        if self.city.streets is None or market.projection is None:
            problem = "needs the city's streets, and demand that is on a map."
            raise SettingsError({"riding.walk_on_streets": problem})
        return _walking_on(_scaled(market, self.scale), self.city.streets)

    def ride(self, network: Network, market: Market | None = None) -> Ridership:
        """By choice, on the market that figures are reported for unless another is given."""
        timed = self.today is not None and market in (None, self.market)
        return _ridden(network, market or self.market, self.scenario.riding_rules, timed)

    @cached_property
    def roads(self) -> "Roads":
        return self.roads_with(self.today)

    def roads_with(self, today: Service | None) -> "Roads":
        if today is None and self.city.streets is None:
            method = self.scenario.network.method
            problem = f'cannot be "{method}" without roads. Add streets, or today\'s feed.'
            raise SettingsError({"network.method": problem})
        self.require_map("Streets need")
        return _roads(self.city.streets, today and today.network, self.scenario.parameters.pace)

    @cached_property
    def locked(self) -> frozenset[str]:
        """The ids of today's routes that no method may change: other modes, and the planner's."""
        names = self.scenario.network.locked_routes or ()
        if self.today is None:
            if names:
                raise SettingsError({"network.locked_routes": "needs today's feed. Add one."})
            return frozenset()
        network = self.today.network
        return locked_ids(network, names) | {r.id for r in network.routes if not r.is_bus}

    @property
    def known_flows(self) -> Flows:
        """All that is known of where people travel."""
        return self.site.placed_flows

    @cached_property
    def reaching_beyond(self) -> frozenset[str]:
        """The ids of today's routes that call where the demand says nothing."""
        if self.today is None:
            return frozenset()
        is_beyond = beyond_demand(self.today.network, self.known_flows)

        def reaches(route: Route) -> bool:
            return any(is_beyond[pattern.stops].any() for pattern in route.patterns)

        return frozenset(route.id for route in self.today.network.routes if reaches(route))

    @cached_property
    def kept(self) -> Network | None:
        """The part of today's network that runs beside a wholly new one, if there is any."""
        ids = self.locked | self.reaching_beyond
        if self.today is None or not ids:
            return None
        network = self.today.network
        return network.with_routes(r for r in network.routes if r.id in ids).without_idle_stops()


# A week has a few demands, each at several scales.
_market = lru_cache(maxsize=12)(market_of)
_scaled = lru_cache(maxsize=4)(Market.scaled)


@lru_cache(maxsize=4)
def _walking_on(market: Market, streets: Streets) -> Market:
    return replace(market, walked_streets=streets)


@lru_cache(maxsize=4)
def _along_streets(flows: Flows, streets: Streets, feeds: tuple[Feed, ...]) -> Flows:
    return along_streets(flows, streets, Surroundings(feeds=feeds).stops)


@lru_cache(maxsize=2)
def _population(
    people: People,
    boundary: shapely.Geometry | None,
    streets: Streets | None,
    feeds: tuple[Feed, ...],
    walks_on_streets: bool,
) -> Population:
    if streets:
        people = on_streets(people, streets, Surroundings(feeds=feeds).stops)
    walked_streets = streets if walks_on_streets else None
    return replace(population_of(people, boundary), walked_streets=walked_streets)


# Today's network is the same from one preview to the next.
@lru_cache(maxsize=4)
def _ridden(network: Network, market: Market, rules: RidingRules, timed: bool) -> Ridership:
    # Loading the compiler takes half a second, which a grid by nearest stop need not pay.
    from transit.riding.engine import ride

    return ride(network, market, rules, timed=timed)


@lru_cache(maxsize=2)
def _roads(streets: Streets | None, today: Network | None, pace: Pace) -> "Roads":
    from transit.roads.roads import Roads

    return Roads(streets, today, pace)
