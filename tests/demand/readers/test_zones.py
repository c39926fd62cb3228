import io
import json
import os
import zipfile

import duckdb
import numpy as np
import pyogrio
import pytest
import shapely
from pyproj import Transformer

from demand.errors import InputError
from demand.flows import Flows
from demand.outline import moved
from demand.readers.reading import File, read_demand, read_outline
from tests.support.files import (
    CENTRES,
    CORNERS,
    LONG,
    TOTAL,
    geojson,
    is_the_town,
    put,
    read,
    square,
)

SWISS = Transformer.from_crs(4326, 2056, always_xy=True).transform
SHAPES = np.array([moved(shapely.geometry.shape(square(*at)), SWISS) for at in CORNERS.values()])


def write_map(path, layer=None):
    fields = [np.array([1.0, 2.0, 3.0])]
    wkb = shapely.to_wkb(SHAPES)
    pyogrio.raw.write(
        path, wkb, fields, ["TAZ"], crs="EPSG:2056", geometry_type="Polygon", layer=layer
    )
    return path.read_bytes()


def zipped_shapefile(folder, parts=(".shp", ".shx", ".dbf", ".prj"), prefix="My Zones/"):
    write_map(folder / "taz.shp")
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("__MACOSX/My Zones/._taz.shp", b"\0\5\26\7")
        for part in parts:
            archive.writestr(f"{prefix}TAZ{part.upper()}", (folder / f"taz{part}").read_bytes())
    return buffer.getvalue()


def test_a_projected_shapefile_in_a_subfolder(tmp_path):
    assert is_the_town(read(tmp_path, LONG, zipped_shapefile(tmp_path)))


def test_a_shapefile_with_no_system_asks_for_it(tmp_path):
    zones = zipped_shapefile(tmp_path, (".shp", ".shx", ".dbf"))
    with pytest.raises(InputError, match="--crs"):
        read(tmp_path, LONG, zones)
    assert is_the_town(read(tmp_path, LONG, zones, crs="2056"))
    assert "outside the region" in read(tmp_path, LONG, zones, crs="32632").report["warnings"][0]


def test_half_a_shapefile_says_what_is_missing(tmp_path):
    with pytest.raises(InputError, match=r"lacks its \.shx and \.dbf"):
        read(tmp_path, LONG, zipped_shapefile(tmp_path, (".shp",)))


def test_a_geopackage_and_its_layers(tmp_path):
    assert is_the_town(read(tmp_path, LONG, write_map(tmp_path / "taz.gpkg", "now")))
    both = write_map(tmp_path / "taz.gpkg", "then")
    with pytest.raises(InputError, match="--layer"):
        read(tmp_path, LONG, both)
    assert is_the_town(read(tmp_path, LONG, both, layer="then"))


def test_projected_geojson_that_names_its_system(tmp_path):
    features = [({"id": n}, shapely.geometry.mapping(s)) for n, s in enumerate(SHAPES, 1)]
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::2056"}}
    assert is_the_town(read(tmp_path, LONG, geojson(features, crs=crs)))


def test_a_plain_json_list_of_stations(tmp_path):
    stations = [{"code": zone, "coordinates": centre} for zone, centre in CENTRES.items()]
    assert is_the_town(read(tmp_path, LONG, json.dumps(stations)))


def test_repeated_ids_are_joined_and_bow_ties_mended(tmp_path):
    bow_tie = [[8.52, 47.33], [8.54, 47.35], [8.54, 47.33], [8.52, 47.35], [8.52, 47.33]]
    features = [
        ({"zone": "01"}, square(8.50, 47.30, 0.01)),
        ({"zone": "01"}, square(8.51, 47.31, 0.01)),
        ({"zone": "02"}, square(8.54, 47.30)),
        ({"zone": "03"}, {"type": "Polygon", "coordinates": [bow_tie]}),
    ]
    reading = read(tmp_path, LONG, geojson(features))
    assert is_the_town(reading)
    assert "mended" in reading.report["warnings"][0]
    assert "joined" in reading.report["warnings"][1]


def test_the_key_is_the_column_that_matches_and_not_a_row_number(tmp_path):
    features = [
        ({"OBJECTID": 3 - n, "name": "x", "taz": zone}, square(*at))
        for n, (zone, at) in enumerate(CORNERS.items())
    ]
    reading = read(tmp_path, LONG, geojson(features))
    assert is_the_town(reading)
    assert "--zone-id" in reading.report["warnings"][0]


def test_two_equally_likely_keys_are_asked(tmp_path):
    features = [({"a": n + 1, "b": 3 - n}, square(*at)) for n, at in enumerate(CORNERS.values())]
    with pytest.raises(InputError, match="--zone-id"):
        read(tmp_path, LONG, geojson(features))


def test_ids_that_differ_only_by_a_zero_stay_apart(tmp_path):
    zones = [["zone", "lon", "lat"], ["1", 8.5, 47.3], ["01", 8.6, 47.3]]
    report = read(tmp_path, [LONG[0], ["01", "1", 5]], zones).report
    assert (report["origin_centre"][0], report["destination_centre"][0]) == pytest.approx(
        (8.6, 8.5)
    )


def test_an_accent_matches_however_it_is_composed(tmp_path):
    zones = [["zone", "lon", "lat"], ["Zu\u0308rich", 8.5, 47.3], ["Zug", 8.5, 47.2]]
    assert read(tmp_path, [LONG[0], ["Zürich", "Zug", 5]], zones).report["trips"] == 5


def test_unknown_zones_are_counted_and_listed(tmp_path):
    report = read(
        tmp_path, [*LONG, ["77", "01", 4], ["01", "88", 9], ["", "01", 2]], geojson()
    ).report
    assert (report["trips"], report["unplaced_trips"]) == (TOTAL, 15)
    assert report["unknown_ids"] == [{"id": "88", "trips": 9}, {"id": "77", "trips": 4}]
    assert [entry["trips"] for entry in report["unplaced"]] == [2, 13]


def test_an_outline_joins_a_files_polygons_in_degrees(tmp_path):
    outline = shapely.from_wkt(
        read_outline(File.at(put(tmp_path, "o.zip", zipped_shapefile(tmp_path))))
    )
    assert outline.bounds == pytest.approx((8.50, 47.30, 8.56, 47.35), abs=1e-5)


def test_flows_keep_the_ids_of_the_zones_file_through_storage(tmp_path):
    flows = read(tmp_path, [LONG[0], ["3", "1", 5]], geojson()).flows
    stored = Flows.from_bytes(flows.directed("reversed").to_bytes())
    assert stored.zone_ids == ("01", "03")
    assert stored.trips[0, 1] == 5


def test_flows_stored_without_ids_still_open(tmp_path):
    arrays = dict(np.load(io.BytesIO(read(tmp_path, LONG, geojson()).flows.to_bytes())))
    del arrays["zone_ids"]
    np.savez(older := io.BytesIO(), **arrays)
    flows = Flows.from_bytes(older.getvalue())
    assert (flows.total, flows.zone_ids) == (TOTAL, None)


@pytest.mark.parametrize("name", ["taz.shp", "taz.gpkg"])
def test_files_are_read_with_no_right_to_make_links(tmp_path, monkeypatch, name):
    def refuse(*arguments, **options):
        raise OSError("A required privilege is not held by the client")

    monkeypatch.setattr(os, "symlink", refuse)
    monkeypatch.setattr(os, "link", refuse)
    write_map(tmp_path / name)
    flows = tmp_path / "trips [1].parquet"
    duckdb.read_csv(str(put(tmp_path, "long.csv", LONG))).write_parquet(str(flows))
    assert is_the_town(read_demand(File.at(flows), File.at(tmp_path / name)))
