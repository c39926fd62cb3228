"""A board's conditions: places are served, closed roads are not run, and nothing is taken away."""

from functools import cached_property
from typing import Any

import numpy as np

from demand.arrays import Floats
from optimizer.assess.assessment import Outcome, Violation
from optimizer.assess.limits.base import Limit, NetworkLimit
from optimizer.problem.period import PeriodProblem
from optimizer.problem.today import require_map
from optimizer.scenario import Scenario
from optimizer.scenario.conditions import ClosedRoadSettings, PlaceSettings
from optimizer.scenario.menu import allowed_headways_hr
from transit.estimates import same_service, times_as_often
from transit.hubs import HUB_RADIUS_KM
from transit.network import Network, Route
from transit.places import Place
from transit.running import usage_of

# What the search is charged for a place with no stop, as a share of the trips stranded. It rises
# to twice as much at this distance, so that a line which comes nearer is seen to be better.
UNSERVED_SHARE, FAR_KM = 0.03, 3.0


class PlacesServed(NetworkLimit):
    key = PlaceSettings.KEY

    @classmethod
    def value_in(cls, scenario: Scenario) -> list[str]:
        return [place.name for place in scenario.places]

    @classmethod
    def is_set_in(cls, scenario: Scenario) -> bool:
        """A laid grid is steered to today's hubs, though it breaks no limit by missing one."""
        method = scenario.method
        return bool(scenario.places) or (method.follows_grid and method.draws_on_roads)

    def __init__(self, period: PeriodProblem, *, for_search: bool = False) -> None:
        super().__init__(period, for_search=for_search)
        if period.places:
            require_map(period.scenario, period.site.flows, "Places need")

    def check_network(self, network: Network) -> Violation | None:
        places = self.period.places
        if not network.routes:
            named = {s.name for s in self.period.scenario.places if s.periods}
            places = tuple(place for place in places if place.name in named)
        missed = [found for place in places if (found := self._missed(place, network))]
        return self.violation(len(missed) / len(places), places=missed) if missed else None

    def _missed(self, place: Place, network: Network) -> dict[str, Any] | None:
        """How the place is served, and what it would take."""
        if place.is_served_by(network):
            return None
        if not (lines := place.lines_in(network)):
            nearest_km = place.nearest_km(network) if network.routes else None
            return vars(place) | {"nearest_km": nearest_km, "nearest_road_km": self._road_km(place)}
        route = place.cheapest_line(lines)
        buses = usage_of(route, self.period.usage_model.operations).buses_in_service
        return vars(place) | {
            "line": route.name,
            "headway_min": 60 / lines[route],
            "more_buses": buses * (place.least_per_hr / lines[route] - 1),
            "is_locked": route.id in self.period.locked,
            "shortest_min": 60 * float(allowed_headways_hr(self.period.scenario).min()),
        }

    def _road_km(self, place: Place) -> float | None:
        """To the nearest site for a stop, for a method that can draw a line there."""
        if not self.period.scenario.method.draws_on_roads:
            return None
        sites = self.period.roads.sites
        return float(place.away_km(sites.stops)[sites.on_roads].min())

    def shortfall(self, network: Network) -> float:
        """Headways are left out, since the search sets them as the places need."""
        beyond_km = [p.nearest_km(network) - p.within_km for p in self._to_reach]
        return sum(UNSERVED_SHARE * (1 + min(km / FAR_KM, 1)) for km in beyond_km if km > 0)

    def unserved(self, network: Network) -> tuple[Floats, Floats] | None:
        places = [p for p in self._to_reach if p.nearest_km(network) > p.within_km]
        return np.array([(p.lon, p.lat) for p in places]), np.ones(len(places))

    @cached_property
    def _to_reach(self) -> list[Place]:
        """Those that new lines should call at, and that have a road near enough."""
        places, today = list(self.period.places), self.period.today
        if self.period.scenario.method.follows_grid and today:
            places += [Place(hub.name, hub.lon, hub.lat, HUB_RADIUS_KM) for hub in today.hubs]
        return [place for place in places if (self._road_km(place) or 0) <= place.within_km]


class ClosedRoads(Limit):
    key = ClosedRoadSettings.KEY

    @classmethod
    def value_in(cls, scenario: Scenario) -> list[str]:
        return [road.name for road in scenario.closed_roads]

    def check(self, outcome: Outcome) -> Violation | None:
        network = outcome.network
        lines: dict[str, list[str]] = {}
        for route in network.routes:
            for closure in self.period.roads.closures_on(network, route):
                lines[closure.name] = [*lines.get(closure.name, []), route.name]
        if not lines:
            return None
        roads = [{"name": name, "lines": names} for name, names in lines.items()]
        return self.violation(sum(map(len, lines.values())) / len(network.routes), roads=roads)


class OnlyAdds(Limit):
    key = "only_add"

    def check(self, outcome: Outcome) -> Violation | None:
        planned = {route.id: route for route in outcome.network.routes}
        todays = self.period.todays_network.routes
        cut = [route.name for route in todays if not _has_trips_of(planned.get(route.id), route)]
        return self.violation(len(cut) / len(todays), routes=cut) if cut else None


def _has_trips_of(route: Route | None, todays: Route) -> bool:
    return bool(route and (same_service(route, todays) or times_as_often(route, todays)))
