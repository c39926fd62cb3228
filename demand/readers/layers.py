"""Shapes with their attributes, from GeoJSON, a shapefile, a GeoPackage or a table of points."""

import json
import re
import sqlite3
import warnings
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from demand import limits
from demand.errors import InputError
from demand.outline import moved
from demand.readers import names
from demand.readers.context import Context
from demand.readers.coordinates import read_coordinate, to_lonlat
from demand.readers.encodings import as_utf8
from demand.readers.sheets import open_sheet, write_sheet
from demand.readers.sources import Source
from demand.readers.tables import Table, find_header, parquet_table, sheet_table
from demand.spread import Shapes

MAP_KINDS = ("json", "shapefile", "geopackage")
# Keeps a feature with no attributes from passing for a blank row.
POSITION = "position in the file"


@dataclass(frozen=True)
class Layer:
    """One shape per row of the table, None where the row has none."""

    table: Table
    shapes: Shapes
    crs: str | None = None

    def on_globe(self, context: Context) -> "Layer":
        x, y = shapely.get_coordinates(self.shapes).T
        move = to_lonlat(x, y, self.crs, self.table.name, context)
        points, owner = shapely.get_coordinates(self.shapes, return_index=True)
        shapes = self.shapes.copy()
        shapes[owner[np.isnan(move(*points.T)[0])]] = None
        return Layer(self.table, moved(shapes, move))


def read_layer(source: Source, context: Context) -> Layer:
    if source.kind == "json":
        layer = _from_json(source, context)
    elif source.kind in MAP_KINDS:
        layer = _from_gdal(source, context)
    elif source.kind == "parquet":
        layer = point_layer(parquet_table(source, context), context)
    elif source.kind == "omx":
        raise InputError(f"{source.name} is an OMX matrix, which does not say where zones lie.")
    else:
        sheet = open_sheet(source, "layer", context)
        table = sheet_table(sheet, find_header(sheet.head(), names.names_points), context)
        layer = point_layer(table, context)
    return layer


def point_layer(table: Table, context: Context) -> Layer:
    _check_zone_count(table.row_count(), table.name)
    if names.names_trips(table.columns) and not names.names_points(table.columns):
        raise InputError(
            f"{table.name} looks like a table of trips, not of zones. Are the two files swapped?"
        )
    coordinates = []
    for axis, meaning in (("x", "longitude or x"), ("y", "latitude or y")):
        guess = names.coordinate_column(table.columns, axis)
        question = f"has no column named like {meaning}. Which one holds it?"
        column = context.require(f"zone_{axis}", table.columns, table.name, question, guess)
        coordinates.append(read_coordinate(table, column, context))
    points = np.column_stack(coordinates)
    known = np.isfinite(points).all(axis=1)
    shapes = np.full(len(points), None, object)
    shapes[known] = shapely.points(points[known])
    return Layer(table, shapes)


def _check_zone_count(count: int, name: str) -> None:
    limits.check_count(count, limits.MAX_ZONES, "zones", name, "Keep your own region's.")


def _attribute_table(name: str, records: list[dict[str, Any]], context: Context) -> Table:
    if not records:
        raise InputError(f"{name} holds no shapes.")
    _check_zone_count(len(records), name)
    keys = list(dict.fromkeys(key for record in records for key in record))
    limits.check_count(len(keys), limits.MAX_COLUMNS, "attributes", name, "Keep fewer.")
    rows = ([number, *map(record.get, keys)] for number, record in enumerate(records, 1))
    table = sheet_table(write_sheet(name, [[POSITION, *keys], *rows], context), 0, context)
    del table.sql_names[POSITION]
    return table


def _from_json(source: Source, context: Context) -> Layer:
    limits.check_size(source.path.stat().st_size, limits.MAX_JSON_BYTES, source.name, "for JSON")
    try:
        document = json.loads(as_utf8(source, context).read_text(encoding="utf-8"))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source.name} is not valid JSON: {error}.") from None
    try:
        if isinstance(document, list) and not all("geometry" in item for item in document):
            records = [_with_plain_coordinates(record) for record in document]
            return point_layer(_attribute_table(source.name, records, context), context)
        return _from_geojson(document, source.name, context)
    except (
        AttributeError,
        LookupError,
        TypeError,
        ValueError,
        shapely.errors.ShapelyError,
    ) as error:
        raise InputError(
            f"{source.name} is neither GeoJSON nor a list of places with coordinates ({error})."
        ) from None


def _with_plain_coordinates(record: dict[str, Any]) -> dict[str, Any]:
    for key, value in record.items():
        if isinstance(value, list) and len(value) in (2, 3):
            lon, lat = value[1::-1] if names.squashed(key).startswith("lat") else value[:2]
            rest = {name: item for name, item in record.items() if name != key}
            return {**rest, "longitude": lon, "latitude": lat}
    return record


def _from_geojson(document: Any, name: str, context: Context) -> Layer:
    if isinstance(document, list):
        document = {"features": document}
    lone = document if "geometry" in document else {"geometry": document}
    features = document.get("features", [lone])
    records = [
        ({"id": feature["id"]} if "id" in feature else {}) | (feature.get("properties") or {})
        for feature in features
    ]
    table = _attribute_table(name, records, context)
    shapes = np.full(len(features), None, object)
    for index, feature in enumerate(features):
        if feature.get("geometry"):
            shapes[index] = shapely.force_2d(shapely.geometry.shape(feature["geometry"]))
    # Only a code is taken from the file: the old "crs" member can also be a link to follow.
    declared = str((document.get("crs") or {}).get("properties", {}).get("name", ""))
    code = re.search(r"(EPSG|ESRI):+(?:[\d.]*:)?(\d+)$", declared)
    return Layer(table, shapes, f"{code[1]}:{code[2]}" if code else None)


def _from_gdal(source: Source, context: Context) -> Layer:
    """GDAL sees only files whose signature was checked, so never one of its virtual formats."""
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    path, layer = source.path, None
    if source.kind == "geopackage":
        path = context.borrow(source.path, context.scratch(".gpkg"))
        layer = context.choose_one("layer", _feature_tables(source), source.name, "layers")
    elif missing := [part for part in (".shx", ".dbf") if not path.with_suffix(part).exists()]:
        raise InputError(
            f"{source.name} lacks its {' and '.join(missing)}. A shapefile is several files: "
            "put the .shp, .shx, .dbf and .prj in one zip."
        )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            _check_zone_count(pyogrio.read_info(path, layer=layer)["features"], source.name)
            meta, fids, wkb, columns = pyogrio.raw.read(
                path, layer=layer, force_2d=True, return_fids=True
            )
            shapes = shapely.from_wkb(wkb, on_invalid="fix")
    except (DataSourceError, DataLayerError, ValueError, shapely.errors.ShapelyError) as error:
        reason = str(error).replace(str(context.folder), "")
        raise InputError(f"{source.name} is a damaged map file ({reason}).") from None
    fields = dict(zip(meta["fields"], (column.tolist() for column in columns), strict=True))
    if layer:
        fields.setdefault("fid", fids.tolist())
    records = [{key: values[row] for key, values in fields.items()} for row in range(len(shapes))]
    return Layer(_attribute_table(source.name, records, context), shapes, meta["crs"])


def _feature_tables(source: Source) -> list[str]:
    """A GeoPackage's real tables of shapes. Views and virtual tables could reach other files."""
    try:
        address = f"{source.path.resolve().as_uri()}?immutable=1"
        with closing(sqlite3.connect(address, uri=True)) as database:
            stored = {
                name
                for (name,) in database.execute("SELECT name FROM sqlite_master WHERE rootpage")
            }
            query = "SELECT table_name FROM gpkg_contents WHERE data_type = 'features'"
            listed = database.execute(query).fetchall() if "gpkg_contents" in stored else []
    except (sqlite3.Error, UnicodeError) as error:
        raise InputError(f"{source.name} is a damaged GeoPackage ({error}).") from None
    tables = [name for (name,) in listed if name in stored]
    if not tables:
        raise InputError(f"{source.name} has no stored table of shapes. Export the layer anew.")
    return tables
