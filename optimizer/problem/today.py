"""Today's network as a scenario sees it: its service, the land it reaches, and what must stay."""

import datetime
from functools import lru_cache

import numpy as np
import shapely
from scipy.spatial import KDTree

from demand import outline
from demand.arrays import Mask
from demand.errors import SettingsError
from demand.flows import Flows
from demand.projection import Projection
from demand.settings import suggestion
from optimizer.problem.city import City
from optimizer.scenario import Scenario
from transit.gtfs.feed import Feed
from transit.gtfs.service import Service, service_of
from transit.hours import Hours
from transit.network import Network
from transit.observed import route_key

# The demand says nothing about a stop that is farther than this from every trip end.
BEYOND_DEMAND_KM = 3.0


def todays_service(scenario: Scenario, city: City) -> Service | None:
    if not city.feeds:
        return None
    return _service(city.feeds, scenario.city.date, scenario.timetable.design_hours)


@lru_cache(maxsize=4)
def _service(feeds: tuple[Feed, ...], date: str | None, hours: str) -> Service:
    return service_of(
        feeds, datetime.date.fromisoformat(date) if date else None, Hours.parse(hours)
    )


@lru_cache(maxsize=4)
def land_within(network: Network, reach_km: float) -> shapely.Geometry:
    """Of any stop. Its corners lie on the circles, so every trip end in it can reach a stop."""
    projection = Projection.around(*network.stops.points.T)
    stops = shapely.points(*projection.to_km(*network.stops.points.T))
    land = shapely.union_all(shapely.buffer(stops, reach_km, quad_segs=12))
    return outline.mend(outline.moved(land, projection.to_lonlat))


@lru_cache(maxsize=4)
def beyond_demand(network: Network, flows: Flows) -> Mask:
    """By stop."""
    if not len(network.stops):
        return np.zeros(0, bool)
    projection, spots = Projection.around(*network.stops.points.T), flows.spots
    used = flows.origins + flows.destinations > 0
    ends = KDTree(np.column_stack(projection.to_km(spots.x[used], spots.y[used])))
    distance_km, _ = ends.query(np.column_stack(projection.to_km(*network.stops.points.T)))
    return distance_km > BEYOND_DEMAND_KM


def locked_ids(network: Network, names: tuple[str, ...]) -> frozenset[str]:
    """A short name wins over an id, since it is what a planner sees."""
    locked = set()
    for name in names:
        found = [route for route in network.routes if route.name == name]
        found = found or [route for route in network.routes if route.id == name]
        found = found or [r for r in network.routes if route_key(r.name) == route_key(name)]
        if not found:
            hint = suggestion(name, [route.name for route in network.routes])
            problem = f'names "{name}", but no such route runs on this date in these hours.{hint}'
            raise SettingsError({"network.locked_routes": problem})
        locked |= {route.id for route in found}
    return frozenset(locked)
