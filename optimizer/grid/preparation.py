"""From a scenario and its flows to demand as the grid model takes it: a site and its profiles."""

from dataclasses import dataclass
from functools import lru_cache

import shapely

from demand import outline
from demand.errors import InputError
from demand.flows import Flows
from demand.footprint import find_footprint
from demand.patterns import pattern_flows
from demand.site import AreaSettings, Site, fit_area, lay_out
from demand.wording import amount
from optimizer.grid.profiles import Profiles, strip_profiles
from optimizer.scenario import Scenario

PATTERN_TRIPS_PER_HOUR = 50_000
# An outline found from the demand is loosened until it strands no more than this.
MAX_UNSERVED_SHARE = 0.005


@dataclass(frozen=True, eq=False)
class GridDemand:
    """`profiles` is in trips per hour; the site's flows times `scale` are too."""

    site: Site
    profiles: Profiles
    scale: float
    warnings: list[str]


def prepare(scenario: Scenario, flows: Flows | None) -> GridDemand:
    demand = scenario.demand
    scale = demand.scale
    if flows is None:
        scale *= demand.trips_per_hour or PATTERN_TRIPS_PER_HOUR
    site, profiles = _lay_out(flows or str(demand.pattern), scenario.area)
    profiles = profiles.scaled(scale)
    trips = profiles.trips
    if not trips.riding:
        raise InputError(
            f"No trips are left to ride: of {trips.total:,.6g} an hour, {trips.outside:,.6g} have "
            f"an end outside the area, {trips.walked:,.6g} stay within one cell and "
            f"{trips.unserved:,.6g} have no route. Check the area, its outline and cell_km."
        )
    return GridDemand(site, profiles, scale, _warnings(site, profiles, scenario.area))


# Costs, limits and scale leave this stage unchanged, so a slider does not repeat it.
@lru_cache(maxsize=4)
def _lay_out(demand: Flows | str, settings: AreaSettings) -> tuple[Site, Profiles]:
    given = demand if isinstance(demand, Flows) else None
    mapped = given is not None and given.mapped
    word = (settings.outline or "auto").lower()
    drawn = None if word in ("auto", "none") else outline.parse_polygon(word)
    area = fit_area(settings, given, drawn)
    flows = given or pattern_flows(str(demand), 1.0, area)

    for boundary in _found_outlines(flows, settings) if word == "auto" and mapped else [drawn]:
        site = lay_out(flows, area, boundary)
        profiles = strip_profiles(site)
        if profiles.trips.unserved <= MAX_UNSERVED_SHARE * flows.total:
            break
    return site, profiles


def _found_outlines(flows: Flows, settings: AreaSettings) -> list[shapely.Geometry | None]:
    """From the closest fit to none at all: a branching city can need more than two transfers."""
    footprint = find_footprint(flows, settings.trim_percent)
    land = footprint.land
    hulls = [shapely.concave_hull(land, ratio).union(land) for ratio in (0.3, 0.6)]
    shapes = [land, *hulls, land.convex_hull]
    return [*(outline.moved(shape, footprint.projection.to_lonlat) for shape in shapes), None]


def _warnings(site: Site, profiles: Profiles, settings: AreaSettings) -> list[str]:
    area, trips = site.area, profiles.trips
    warnings = [
        f"{name} = {asked:g} is not a whole number of {area.cell_km:g} km cells, so it is {used:g}."
        for name, asked, used in (
            ("width_km", settings.width_km, area.width_km),
            ("height_km", settings.height_km, area.height_km),
        )
        if asked and abs(asked - used) > 1e-5 * area.cell_km
    ]
    if not site.flows.mapped and (str(settings.outline).lower() == "auto" or settings.trim_percent):
        warnings.append("No outline is used: one can be found only for demand on a map.")
    if settings.rotation_deg and area.centre is None:
        warnings.append("rotation_deg has no effect, because this area is not on a map.")
    for count, why in (
        (trips.outside, "have an end outside the area or its outline"),
        (trips.unserved, "are unserved: inside this outline they would need over two transfers"),
    ):
        if count:
            share = f"{count / trips.total:.1%}" if count > trips.total / 1000 else "under 0.1%"
            warnings.append(f"{amount(count)} trips an hour ({share}) {why}.")
    return warnings
