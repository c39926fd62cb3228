"""Each check is a fact about the real city."""

import numpy as np

from demand.readers.reading import File
from transit.streets.model import RoadClass
from transit.streets.reading import read_streets
from transit.streets.settings import StreetSettings


def links_of(streets, name):
    return np.flatnonzero(streets.name == streets.names.index(name))


def test_gorham_street_in_madison_runs_west(sample_data):
    path = sample_data / "madison/Street_Centerlines_and_Pavement_Data-shp.zip"
    streets = read_streets(File.at(path)).streets
    for link in (*links_of(streets, "E Gorham St"), *links_of(streets, "W Gorham St")):
        first, *_, last = streets.points_of(link)[:, 0]
        assert (streets.bus_forwards[link], streets.bus_backwards[link]) == (
            last < first,
            first < last,
        )


def test_logans_connectors_are_found_unaided(sample_data):
    settings = StreetSettings(streets_crs="EPSG:26912")
    report = read_streets(File.at(sample_data / "logan/links.zip"), settings).report
    assert 3334 <= report["connectors"] < 3350
    assert report["findings"] == []
    assert report["oneway_km"] < 0.01 * report["road_km"]


def test_washingtons_avenues_are_cut_at_their_cross_streets(sample_data):
    streets = read_streets(File.at(sample_data / "dc-city/tl_2018_11001_roads.zip")).streets
    avenue = links_of(streets, "Connecticut Ave NW")
    assert np.median(streets.length_km[avenue]) < 0.15
    assert np.median(streets.road_class[avenue]) == RoadClass.MAIN


def test_porto_alegre_has_its_bus_corridors(sample_data):
    report = read_streets(File.at(sample_data / "porto-alegre/poa_osm.pbf")).report
    assert report["km_by_class"]["busway"] > 30
    assert report["findings"] == []
    assert report["disconnected"]["km"] < 0.02 * report["road_km"]


def test_addison_county_hangs_together(sample_data):
    report = read_streets(File.at(sample_data / "addison-vermont/addison.osm.gz")).report
    assert report["disconnected"]["km"] < 0.02 * report["road_km"]
