"""One period's part of a problem: its trips, today's service in it, and what must stay as it is."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

import shapely

from demand.counts.model import DAY_KINDS
from demand.errors import SettingsError
from demand.people import People
from demand.site import Site
from optimizer.grid.preparation import GridDemand, prepared_on
from optimizer.problem.city import City
from optimizer.problem.objective import Objective
from optimizer.problem.timetables import TodaysWeek
from optimizer.problem.today import beyond_demand, locked_ids, require_map, whole_day
from optimizer.scenario import Scenario
from transit.counts.riders_left import CountedPlaces, counted_places
from transit.estimates import UsageModel
from transit.evaluation import Costing
from transit.gtfs.feed import Feed
from transit.gtfs.service import Service
from transit.market import MOST_POINTS, Market, market_of
from transit.network import Network, Route
from transit.people.coverage import Homes
from transit.people.population import Population, on_streets, population_of
from transit.periods import kinds_among
from transit.places import Place
from transit.ridership import Ridership
from transit.riding.rules import RidingRules
from transit.running import Pace, Usage, total_usage
from transit.streets.model import Streets
from transit.streets.surroundings import Surroundings
from transit.timetable.periods import PeriodTimetables

if TYPE_CHECKING:
    from transit.roads.closures import Closed
    from transit.roads.roads import Roads

DRAWS_PER_SEED = 1000
# Close enough together to tell which streets a stop serves.
HOME_POINTS = 3000
SCATTER_PER_REACH = 0.2


@dataclass(frozen=True, eq=False)
class PeriodProblem:
    """The mean hour of a period. The flows of `site` times `scale` are its trips an hour.

    `reference` is the service whose stops and roads new lines are drawn on. `thinning` is how many
    times longer the headways of `today` are than those of the reference, where it stands for that.
    `week_site` and `week_routes` hold the trips and today's routes of all periods. A period that
    `keeps_service` has only assumed demand, and so may not lose what runs in it today.
    """

    name: str
    scenario: Scenario
    city: City
    objective: Objective
    site: Site
    scale: float
    today: Service | None
    reference: Service | None
    week_site: Site
    week_routes: tuple[Route, ...]
    is_busiest: bool
    keeps_service: bool
    places: tuple[Place, ...]
    usage_model: UsageModel
    todays_timetables: PeriodTimetables | None
    todays_week: TodaysWeek | None
    thinning: float = 1

    @property
    def trips_per_hour(self) -> float:
        return self.site.flows.total * self.scale

    @cached_property
    def costing(self) -> Costing:
        return self.scenario.costing_for(has_feed=bool(self.city.feeds))

    @property
    def todays_network(self) -> Network:
        if self.today is None:
            raise self.lack_of_feed()
        return self.today.network

    def lack_of_feed(self) -> SettingsError:
        problem = f'cannot be "{self.scenario.network.method}" without today\'s feed. Add one.'
        return SettingsError({"network.method": problem})

    @property
    def todays_usage(self) -> Usage:
        return self.usage_model.of(self.todays_network.routes)

    @property
    def todays_buses_by_frequencies(self) -> float:
        return total_usage(self.todays_network.routes, self.costing.operations).buses_in_service

    def with_today(self, today: Service | None, **changes: Any) -> "PeriodProblem":
        """With other service standing for today's, to draw lines beside."""
        model = self.usage_model.with_todays_routes(today.network.routes if today else ())
        return replace(self, today=today, usage_model=model, **changes)

    @property
    def serving_today(self) -> Network:
        """The network whose trips a plan may not strand. Thinning must not excuse any."""
        if self.reference and self.thinning != 1:
            return self.reference.network
        return self.todays_network

    @cached_property
    def todays_ridership(self) -> Ridership:
        return _ridden(self.todays_network, self.market, self.scenario.riding_rules, True)

    @property
    def counted_places(self) -> CountedPlaces | None:
        """Those of this period's kind of day. None with no counts by stop."""
        if self.city.boardings is None or self.today is None:
            return None
        (kind,) = kinds_among((self.today.date.weekday(),))
        return counted_places(self.city.boardings, tuple(self.city.feeds), DAY_KINDS.index(kind))

    @property
    def todays_whole_day(self) -> Network:
        assert self.today
        return whole_day(tuple(self.city.feeds), self.today.date)

    def population(self) -> Population:
        """The people inside the outline, for a city that has any."""
        city, walks_on_streets = self.city, self.scenario.riding.walk_on_streets
        assert city.people
        require_map(self.scenario, self.site.flows, "People need")
        return _population(
            city.people, self.site.boundary, city.streets, tuple(city.feeds), walks_on_streets
        )

    @cached_property
    def homes(self) -> Homes:
        """The residents inside the outline; or in a city with no people, where trips start."""
        walk_detour = self.scenario.riding.walk_detour
        if self.city.people:
            population = self.population()
            return Homes(
                population.projection, population.home_km, population.counts[0], walk_detour
            )
        require_map(self.scenario, self.site.flows, "Coverage needs")
        market = _market(self.week_site.placed_flows, self.week_site.boundary, HOME_POINTS)
        assert market.projection
        return Homes(market.projection, market.origin_km, market.origin_trips, walk_detour)

    @cached_property
    def grid_demand(self) -> GridDemand:
        return prepared_on(self.site, self.scale)

    @cached_property
    def market(self) -> Market:
        """The trips, on the points that figures are reported for."""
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
        is_set_against_today = self.today is not None and market in (None, self.market)
        if is_set_against_today and network is self.todays_network:
            return self.todays_ridership
        rules = self.scenario.riding_rules
        return _ridden(network, market or self.market, rules, is_set_against_today)

    @cached_property
    def roads(self) -> "Roads":
        if self.reference is None and self.city.streets is None:
            method = self.scenario.network.method
            problem = f'cannot be "{method}" without roads. Add streets, or today\'s feed.'
            raise SettingsError({"network.method": problem})
        require_map(self.scenario, self.site.flows, "Streets need")
        network = self.reference.network if self.reference else None
        parameters = self.scenario.parameters
        is_stated = parameters.is_stated("stop_delay_s")
        closed = tuple((road.name, road.ends) for road in self.scenario.closed_roads)
        return _roads(self.city.streets, network, parameters.pace, is_stated, closed)

    @cached_property
    def locked(self) -> frozenset[str]:
        """The ids of today's routes that no method may change: other modes, and the planner's."""
        names = self.scenario.network.locked_routes or ()
        if self.today is None:
            if names:
                raise SettingsError({"network.locked_routes": "needs today's feed. Add one."})
            return frozenset()
        named = locked_ids(self.week_routes, names)
        routes = self.today.network.routes
        return frozenset(route.id for route in routes if route.id in named or not route.is_bus)

    @cached_property
    def reaching_beyond(self) -> frozenset[str]:
        """The ids of today's routes that call where the demand says nothing."""
        if self.today is None:
            return frozenset()
        is_beyond = beyond_demand(self.today.network, self.week_site.placed_flows)

        def reaches(route: Route) -> bool:
            return any(is_beyond[pattern.stops].any() for pattern in route.patterns)

        return frozenset(route.id for route in self.today.network.routes if reaches(route))

    @cached_property
    def kept(self) -> Network | None:
        """The part of today's network that runs beside a wholly new one, if there is any."""
        ids = self.locked | self.reaching_beyond
        if not ids:
            return None
        network = self.todays_network
        return network.with_routes(r for r in network.routes if r.id in ids).without_idle_stops()


# A week has a few demands, each at several scales.
_market = lru_cache(maxsize=12)(market_of)
_scaled = lru_cache(maxsize=4)(Market.scaled)


@lru_cache(maxsize=4)
def _walking_on(market: Market, streets: Streets) -> Market:
    return replace(market, walked_streets=streets)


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
def _roads(
    streets: Streets | None, today: Network | None, pace: Pace, is_stated: bool, closed: "Closed"
) -> "Roads":
    from transit.roads.roads import Roads

    return Roads(streets, today, pace, stop_delay_is_stated=is_stated, closed=closed)
