"""From a scenario and its flows to demand as the grid model takes it: a site and its profiles."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import shapely

from demand import outline
from demand.area import Area
from demand.errors import InputError
from demand.flows import Flows
from demand.footprint import find_footprint
from demand.patterns import pattern_flows
from demand.site import AreaSettings, Site, fit_area, lay_out
from optimizer.grid.profiles import Profiles, strip_profiles
from optimizer.scenario import Scenario

PATTERN_TRIPS_PER_HOUR = 50_000
# An outline found from the demand is loosened until it strands no more than this.
MAX_UNSERVED_SHARE = 0.005


@dataclass(frozen=True, eq=False)
class GridDemand:
    """`profiles` is in trips per hour; the site's flows times `scale` are too.

    Only the released `prepare` fills in `warnings`.
    """

    site: Site
    profiles: Profiles
    scale: float
    warnings: Sequence[str] = ()


def scale_of(scenario: Scenario, flows: Flows | None) -> float:
    """What turns the flows, or a pattern's single trip, into trips per hour."""
    demand = scenario.demand
    return demand.scale * (1 if flows else demand.trips_per_hour or PATTERN_TRIPS_PER_HOUR)


def prepare(
    scenario: Scenario, flows: Flows | None, usual_outline: shapely.Geometry | None = None
) -> GridDemand:
    """`usual_outline` stands where the scenario names none. Without it, one is found."""
    return prepared_on(site_of(scenario, flows, usual_outline), scale_of(scenario, flows))


# Costs, limits and scale leave the profiles unchanged, so a slider does not find them again.
_profiles = lru_cache(maxsize=8)(strip_profiles)


# The very same object is given again, so that the networks built for it are found again too.
@lru_cache(maxsize=8)
def prepared_on(site: Site, scale: float) -> GridDemand:
    profiles = _profiles(site).scaled(scale)
    trips = profiles.trips
    if not trips.riding:
        raise InputError(
            f"No trips are left to ride: of {trips.total:,.6g} an hour, {trips.outside:,.6g} have "
            f"an end outside the area, {trips.walked:,.6g} stay within one cell and "
            f"{trips.unserved:,.6g} have no route. Check the area, its outline and its cell size."
        )
    return GridDemand(site, profiles, scale)


def site_of(
    scenario: Scenario, flows: Flows | None, usual_outline: shapely.Geometry | None
) -> Site:
    """The demand on its area and outline. Trips are routed only if the outline depends on that."""
    demand = flows or str(scenario.demand.pattern)
    first, *looser = _outlines(demand, scenario.area, usual_outline)
    if looser:
        return _routable_site(demand, scenario.area, usual_outline)
    return _site(demand, scenario.area, first, first)


def area_of(
    scenario: Scenario, flows: Flows | None, usual_outline: shapely.Geometry | None
) -> Area:
    """The site's, before anything is laid on it."""
    first, *looser = _outlines(flows or str(scenario.demand.pattern), scenario.area, usual_outline)
    return fit_area(scenario.area, flows, None if looser else first)


@lru_cache(maxsize=4)
def _routable_site(
    demand: Flows | str, settings: AreaSettings, usual_outline: shapely.Geometry | None
) -> Site:
    """On the closest outline that leaves few trips without a route."""
    for boundary in _outlines(demand, settings, usual_outline):
        site = _site(demand, settings, None, boundary)
        if _profiles(site).trips.unserved <= MAX_UNSERVED_SHARE * site.flows.total:
            break
    return site


@lru_cache(maxsize=4)
def _site(
    demand: Flows | str,
    settings: AreaSettings,
    drawn: shapely.Geometry | None,
    boundary: shapely.Geometry | None,
) -> Site:
    given = demand if isinstance(demand, Flows) else None
    area = fit_area(settings, given, drawn)
    return lay_out(given or pattern_flows(str(demand), 1.0, area), area, boundary)


@lru_cache(maxsize=4)
def _outlines(
    demand: Flows | str, settings: AreaSettings, usual_outline: shapely.Geometry | None
) -> list[shapely.Geometry | None]:
    """Those to try. There are several only where the outline is to be found from the demand."""
    word = (settings.outline or "auto").lower()
    if usual_outline is not None and not settings.outline and settings.trim_percent is None:
        return [usual_outline]
    if word == "auto" and isinstance(demand, Flows) and demand.mapped:
        return _found_outlines(demand, settings)
    return [None if word in ("auto", "none") else outline.parse_polygon(word)]


def _found_outlines(flows: Flows, settings: AreaSettings) -> list[shapely.Geometry | None]:
    """From the closest fit to none at all: a branching city can need more than two transfers."""
    footprint = find_footprint(flows, settings.trim_percent)
    land = footprint.land
    hulls = [shapely.concave_hull(land, ratio).union(land) for ratio in (0.3, 0.6)]
    shapes = [land, *hulls, land.convex_hull]
    return [*(outline.moved(shape, footprint.projection.to_lonlat) for shape in shapes), None]
