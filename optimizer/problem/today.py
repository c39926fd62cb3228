"""Today's network as a scenario sees it: its service, the land it reaches, and what must stay."""

import datetime
from functools import lru_cache

import numpy as np
import shapely
from scipy.spatial import KDTree

from demand import outline
from demand.arrays import Mask
from demand.counts.names import route_key
from demand.errors import InputError, SettingsError
from demand.flows import Flows
from demand.projection import Projection
from demand.settings import suggestion
from optimizer.problem.city import City
from optimizer.scenario import Scenario
from transit.gtfs.days import ordinary_weekday, why_nothing_runs
from transit.gtfs.feed import Feed
from transit.gtfs.service import Service, service_in, service_of, with_distinct_routes
from transit.hours import WHOLE_DAY, Hours
from transit.network import Network, Route
from transit.periods import Period

# The demand says nothing about a stop that is farther than this from every trip end.
BEYOND_DEMAND_KM = 3.0


def require_map(scenario: Scenario, flows: Flows | None, subject: str) -> None:
    if scenario.area.centre_lon is None and not (flows and flows.mapped):
        raise InputError(
            f"{subject} demand that is on a map. Give zones with positions, or set the "
            "area's centre_lon and centre_lat."
        )


def feeds_of(scenario: Scenario, city: City) -> tuple[Feed, ...]:
    """With ids that mean the same route in every period."""
    return _distinct(city.feeds, _date(scenario), Hours.parse(scenario.timetable.design_hours))


def todays_date(scenario: Scenario, city: City) -> datetime.date:
    return _date(scenario) or _ordinary_weekday(city.feeds)


def todays_service(scenario: Scenario, city: City) -> Service | None:
    """In the design hours."""
    if not city.feeds:
        return None
    return _service(
        feeds_of(scenario, city), _date(scenario), Hours.parse(scenario.timetable.design_hours)
    )


def todays_services(scenario: Scenario, city: City, busiest: int) -> list[Service]:
    """In each period, or else in the design hours. Something must run in the busiest."""
    if not scenario.periods:
        return list(filter(None, [todays_service(scenario, city)]))
    periods = tuple(settings.period for settings in scenario.periods)
    services = _services(feeds_of(scenario, city), _date(scenario), periods)
    if not services[busiest].network.routes:
        why = why_nothing_runs(city.feeds, services[busiest].date, services[busiest].hours)
        raise InputError(f"{periods[busiest].name}, the busiest period: {why}")
    return services


@lru_cache(maxsize=2)
def whole_day(feeds: tuple[Feed, ...], date: datetime.date) -> Network:
    return service_of(feeds, date, WHOLE_DAY).network


def _date(scenario: Scenario) -> datetime.date | None:
    return datetime.date.fromisoformat(scenario.city.date) if scenario.city.date else None


_service = lru_cache(maxsize=4)(service_of)
_distinct = lru_cache(maxsize=4)(with_distinct_routes)
_ordinary_weekday = lru_cache(maxsize=4)(ordinary_weekday)


@lru_cache(maxsize=2)
def _services(
    feeds: tuple[Feed, ...], date: datetime.date | None, periods: tuple[Period, ...]
) -> list[Service]:
    return [service_in(feeds, date, period) for period in periods]


@lru_cache(maxsize=4)
def land_within(network: Network, reach_km: float) -> shapely.Geometry:
    """The land within reach of any stop.

    Its corners lie on the circles, so every trip end in it can reach a stop.
    """
    projection = Projection.around(*network.stops.points.T)
    stops = shapely.points(*projection.to_km(*network.stops.points.T))
    land = shapely.union_all(shapely.buffer(stops, reach_km, quad_segs=12))
    return outline.mend(outline.moved(land, projection.to_lonlat))


@lru_cache(maxsize=4)
def beyond_demand(network: Network, flows: Flows) -> Mask:
    """By stop: whether it is far from every trip end."""
    if not len(network.stops):
        return np.zeros(0, bool)
    projection, spots = Projection.around(*network.stops.points.T), flows.spots
    used = flows.origins + flows.destinations > 0
    ends = KDTree(np.column_stack(projection.to_km(spots.x[used], spots.y[used])))
    distance_km, _ = ends.query(np.column_stack(projection.to_km(*network.stops.points.T)))
    return distance_km > BEYOND_DEMAND_KM


def locked_ids(routes: tuple[Route, ...], names: tuple[str, ...]) -> frozenset[str]:
    """A short name wins over an id, since it is what a planner sees."""
    locked = set()
    for name in names:
        found = [route for route in routes if route.name == name]
        found = found or [route for route in routes if route.id == name]
        found = found or [r for r in routes if route_key(r.name) == route_key(name)]
        if not found:
            hint = suggestion(name, [route.name for route in routes])
            problem = f'names "{name}", but no such route runs on this date in these hours.{hint}'
            raise SettingsError({"network.locked_routes": problem})
        locked |= {route.id for route in found}
    return frozenset(locked)
