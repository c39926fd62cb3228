"""Formats, clipping, limits, and files that are damaged or up to no good."""

import gzip
import re
from pathlib import Path

import numpy as np
import osmium
import pyogrio
import pytest
import shapely
from pyproj import Transformer
from scipy import sparse

from demand.errors import CityQuestionError, InputError
from demand.flows import Flows, Spots
from demand.readers.reading import File
from tests.support.files import zipped_with_deflate64
from tests.transit.gtfs.feeds import zipped
from tests.transit.streets.maps import (
    NODES,
    can_drive,
    drive_m,
    geojson,
    line,
    lonlat,
    osm,
    read,
    read_lines,
)
from transit.example.streets import write_example_streets
from transit.streets import limits
from transit.streets.model import Streets
from transit.streets.reading import read_streets

TOWN = osm({"abc": "oneway=yes name=Mühlweg", "be": ""})


def pbf(folder):
    (folder / "source.osm").write_text(TOWN)
    with osmium.SimpleWriter(folder / "source.pbf") as writer:
        osmium.apply(folder / "source.osm", writer)
    return (folder / "source.pbf").read_bytes()


def ways_first(text):
    rows = text.splitlines()
    return "\n".join([*rows[:2], *rows[-2:1:-1], rows[-1]])


OSM_FORMS = {
    "pbf": pbf,
    "gzip": lambda folder: gzip.compress(TOWN.encode()),
    "zip": lambda folder: zipped({"maps/town.osm": TOWN.encode()}),
    "deflate64": lambda folder: zipped_with_deflate64({"town.osm": TOWN.encode()}),
    "byte-order mark": lambda folder: TOWN.encode("utf-8-sig"),
    "utf-16": lambda folder: TOWN.replace("UTF-8", "UTF-16").encode("utf-16"),
    "ways before nodes": lambda folder: ways_first(TOWN),
    "drawn in an editor": lambda folder: re.sub(r'( id| ref)="', r'\1="-', TOWN),
}


@pytest.mark.parametrize("form", OSM_FORMS)
def test_openstreetmap_is_told_by_its_content(tmp_path, form):
    streets = read(tmp_path, "download", OSM_FORMS[form](tmp_path)).streets
    assert [can_drive(streets, own) for own in ("abe", "ebc", "eba")] == [True, True, False]
    assert (streets.names[1], streets.credit) == ("Mühlweg", "© OpenStreetMap contributors")


def test_a_way_is_broken_where_the_extract_lacks_a_node(tmp_path):
    nodes = {name: place for name, place in NODES.items() if name != "f"}
    found = read(tmp_path, "town.osm", osm({"abcfi": ""}, nodes=nodes))
    assert found.report["road_km"] == pytest.approx(0.4, abs=0.01)
    assert "1 street runs through nodes" in found.report["warnings"][0]


def projected(*courses):
    to_swiss = Transformer.from_crs(4326, 2056, always_xy=True).transform
    return [shapely.LineString([to_swiss(*at) for at in line(*own)[0]]) for own in courses]


def write_layer(path, shapes, **how):
    wkb = shapely.to_wkb(shapes)
    pyogrio.raw.write(path, wkb, [], [], crs="EPSG:2056", geometry_type="Unknown", **how)


@pytest.mark.parametrize("name", ["roads.shp", "roads.gpkg"])
def test_map_files_are_read_in_their_own_system(tmp_path, name):
    write_layer(tmp_path / name, [shapely.MultiLineString(projected("ab", "be"))])
    assert drive_m(read_streets(File.at(tmp_path / name)).streets, "a", "e") == 400


def test_of_several_layers_the_one_named_like_streets_is_taken(tmp_path):
    write_layer(tmp_path / "city.gpkg", projected("ghi"), layer="rivers")
    write_layer(tmp_path / "city.gpkg", projected("abe"), layer="road_centrelines")
    assert drive_m(read_streets(File.at(tmp_path / "city.gpkg")).streets, "a", "e") == 400


def gmns():
    rows = ["link_id,from_node_id,to_node_id,directed,dir_flag,allowed_uses,geometry"]
    links = ("1,2,true,1,auto", "3,2,true,-1,all", "2,5,false,0,", "5,4,false,0,walk")
    shapes = projected("ab", "bc", "be", "ed")
    return "\n".join(rows + [f'{k},{links[k]},"{shapes[k].wkt}"' for k in range(4)])


def test_gmns_links_follow_their_directions_and_uses(tmp_path):
    archive = zipped({"link.csv": gmns().encode(), "node.csv": b"node_id\n1\n"})
    streets = read(tmp_path, "network.zip", archive, crs="2056").streets
    courses = ("ab", "ba", "cb", "bc", "be", "eb", "ed")
    assert [own for own in courses if can_drive(streets, own)] == ["ab", "cb", "be", "eb"]


def test_a_table_in_metres_asks_for_its_coordinate_system(tmp_path):
    with pytest.raises(CityQuestionError, match=r"Set streets_crs in \[city\]"):
        read(tmp_path, "link.csv", gmns())


def test_a_code_page_is_offered_as_a_question(tmp_path):
    table = 'name,wkt\nМира,"LINESTRING (8.5 47.3, 8.6 47.3)"'.encode("cp1251")
    assert "Set streets_encoding in [city]" in read(tmp_path, "links.csv", table).remarks[0]
    assert read(tmp_path, "links.csv", table, encoding="cp1251").streets.names[1] == "Мира"


def trip_at(east_m):
    x, y = np.array([lonlat(east_m, 0)]).T
    return Flows(sparse.csr_array([[1.0]]), Spots.at(x, y), mapped=True)


REGIONS = {
    "region.osm": osm(
        {"ab": "", "bc": "", "cd": ""},
        nodes={"a": (0, 0), "b": (500, 0), "c": (40_000, 0), "d": (41_000, 0)},
    ),
    "region.geojson": geojson(
        [line((0, 0), (500, 0)), line((500, 0), (40_000, 0)), line((40_000, 0), (41_000, 0))]
    ),
}


@pytest.mark.parametrize("name", REGIONS)
def test_a_region_is_clipped_to_the_demand(tmp_path, name):
    report = read(tmp_path, name, REGIONS[name], trip_at(0)).report
    assert (report["links"], report["lines_outside"]) == (2, 1)


@pytest.mark.parametrize("name", REGIONS)
def test_another_citys_streets_are_refused(tmp_path, name):
    with pytest.raises(InputError, match="has no street in the city"):
        read(tmp_path, name, REGIONS[name], trip_at(-200_000))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (TOWN[:400], "damaged OpenStreetMap file"),
        (TOWN.replace('lat="47', 'lat="north'), "damaged OpenStreetMap file"),
        (gzip.compress(TOWN.encode())[:-30], "damaged or locked archive"),
        (osm({"ab": "highway=footway"}), "no road that a bus may use"),
        (osm({"ab": ""}, nodes={}), "not their nodes"),
        ('{"type": "Point", "coordinates": [8, 47]}', "holds no lines"),
        (geojson([line("a", "b")])[:-9], "not valid JSON"),
        (geojson([line((0, 0), (0.05, 0))]), "no road that a bus may use"),
        ("from,to\n1,2\n", "no column of lines"),
    ],
    ids=range(10),
)
def test_an_unusable_file_gets_our_own_error(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, "streets", content)


@pytest.mark.parametrize(
    "pointer",
    [
        '<?xml version="1.0"?><!DOCTYPE osm [<!ENTITY x SYSTEM "{}">]><osm version="0.6">&x;</osm>',
        "<OGRVRTDataSource><OGRVRTLayer name='other'><SrcDataSource>{}</SrcDataSource>"
        "</OGRVRTLayer></OGRVRTDataSource>",
    ],
)
def test_an_upload_cannot_point_at_another_file(tmp_path, pointer):
    (tmp_path / "other.geojson").write_text(geojson([line("a", "b")]))
    with pytest.raises(InputError, match=r"entities are not supported|only points to others"):
        read(tmp_path, "streets.osm", pointer.format(tmp_path / "other.geojson"))


def test_a_name_that_osmium_would_take_for_an_address_is_only_a_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("file:town.osm").write_text(TOWN)
    assert len(read_streets(File.at("file:town.osm")).streets) == 3


def test_too_many_ways_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_WAYS", 1)
    with pytest.raises(InputError, match="over the limit of 1 ways"):
        read(tmp_path, "town.osm", TOWN)


def test_a_tangle_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_NEAR_PAIRS", 1000)
    with pytest.raises(InputError, match="Is it a map of streets"):
        read_lines(tmp_path, *(line((k, 0), (-k, 40)) for k in range(40)))


def test_stored_streets_come_back_the_same(tmp_path):
    streets = read(tmp_path, "town.osm", TOWN).streets
    for name, value in vars(Streets.from_bytes(streets.to_bytes())).items():
        assert np.array_equal(value, getattr(streets, name))


def test_the_example_file_is_what_its_generator_writes(tmp_path):
    kept = Path(__file__).parents[3] / "examples" / "streets.geojson"
    assert write_example_streets(tmp_path).read_text() == kept.read_text()
