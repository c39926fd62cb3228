"""Real cities with their streets, as cases to plan. Benchmarks use it too."""

from dataclasses import dataclass, replace
from functools import cache

from demand.readers.reading import File
from tests.support.cities import MADISON, WASHINGTON, Sample
from transit.streets.reading import read_streets
from transit.streets.settings import StreetSettings


@dataclass(frozen=True)
class StreetCity:
    """With no buses today, `max_fleet` says how many there are to plan with."""

    sample: Sample
    streets: str
    crs: str | None = None
    max_fleet: int | None = None

    def problem(self, folder, method, **network):
        limits = {"max_fleet": self.max_fleet}
        problem = self.sample.problem(folder, network={"method": method, **network}, limits=limits)
        return replace(problem, city=replace(problem.city, streets=_streets(self, folder)))


@cache
def _streets(city, folder):
    problem, settings = city.sample.problem(folder), StreetSettings(streets_crs=city.crs)
    return read_streets(
        File.at(folder / city.streets), settings, problem.flows, problem.city.feeds
    ).streets


LOGAN = Sample(
    "logan/commutes.csv", "logan/tracts.zip", 0.025, feeds=("logan/gtfs",), date="2022-03-16"
)
PORTO_ALEGRE = Sample(
    "porto-alegre/poa_hexgrid.csv",
    None,
    0.04,
    feeds=("porto-alegre/poa.zip", "porto-alegre/poa_trensurb.zip"),
    date="2019-05-15",
)
CITIES = {
    "Madison": StreetCity(MADISON, "madison/Street_Centerlines_and_Pavement_Data-shp.zip"),
    "Logan": StreetCity(LOGAN, "logan/links.zip", "EPSG:26912"),
    "Porto Alegre": StreetCity(PORTO_ALEGRE, "porto-alegre/poa_osm.pbf"),
    "Washington": StreetCity(
        replace(WASHINGTON, feeds=("dc-city/rail-gtfs-static.zip",)),
        "dc-city/tl_2018_11001_roads.zip",
        max_fleet=400,
    ),
}
