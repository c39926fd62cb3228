"""Shapes with their attributes, from a map file or from a table that holds positions."""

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
from demand.readers.decisions.axes import choose_position
from demand.readers.emme import node_sheet
from demand.readers.evidence.points import find_points, survey_with_cell_points
from demand.readers.headers import find_table
from demand.readers.json_records import read_records
from demand.readers.kml import read_placemarks
from demand.readers.sheets import open_sheet, write_sheet
from demand.readers.sources import Source
from demand.readers.stored_shapes import geoparquet_shapes, shape_column, written_shapes
from demand.readers.tables import Table, parquet_table, sheet_table
from demand.readers.visum import attribute_sheet
from demand.spread import Shapes

MAP_KINDS = ("json", "shapefile", "geopackage", "kml")
MATRIX_KINDS = {"omx": "an OMX matrix", "visum": "a Visum matrix", "tntp": "a TNTP trip table"}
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
    if source.kind in MATRIX_KINDS:
        raise InputError(
            f"{source.name} is {MATRIX_KINDS[source.kind]}, which does not say where zones lie."
        )
    opened = open_features(source, "layer", context)
    if isinstance(opened, Layer):
        _check_zone_count(len(opened.shapes), source.name)
        return opened
    if opened is not None:
        return point_layer(opened, context)
    if source.kind == "emme":
        sheet = node_sheet(source, context)
    elif source.kind == "visum list":
        sheet = attribute_sheet(source, "layer", context)
    else:
        sheet = open_sheet(source, "layer", context)
    if not any(map(any, sheet.head())):
        raise InputError(f"{sheet.name} is empty, or starts with a great many blank rows.")
    return point_layer(find_table(sheet, names.names_points, context), context)


def open_features(source: Source, option: str, context: Context) -> Layer | Table | None:
    """A layer if the file has shapes, else its table. None for text, whose table must be found."""
    if source.kind == "json":
        records = read_records(source, option, context)
        table = _attribute_table(source.name, records.rows, context)
        if records.shapes is None:
            return table
        return Layer(table, np.array(records.shapes, object), records.crs)
    if source.kind == "kml":
        rows, shapes = read_placemarks(source, context)
        return Layer(_attribute_table(source.name, rows, context), np.array(shapes, object))
    if source.kind in MAP_KINDS:
        return _from_gdal(source, context)
    if source.kind == "parquet":
        table = parquet_table(source, context)
        stored = geoparquet_shapes(table)
        return Layer(table, *stored) if stored else table
    return None


def point_layer(table: Table, context: Context) -> Layer:
    """The zones of a plain table: from two columns, from one that holds both, or from WKT."""
    _check_zone_count(table.row_count(), table.name)
    columns = survey_with_cell_points(table)
    stated = [context.choose(f"zone_{axis}", table.columns, table.name) for axis in "xy"]
    points = find_points(columns, at_least=1)
    written = shape_column(columns)
    has_own_columns = any(p.labelled and not p.x.name.endswith(" (x)") for p in points)
    if written and not any(stated) and not has_own_columns:
        for axis in "xy":
            del context.notes.menus[f"zone_{axis}"]
        return Layer(table, *written_shapes(table, written, context))
    if not points and names.names_trips(table.columns) and not any(stated):
        raise InputError(
            f"{table.name} looks like a table of trips, not of zones. Are the two files swapped?"
        )

    point = None if all(stated) else choose_position(points, table.name, context)
    coordinates = []
    for axis, meaning in (("x", "longitude or x"), ("y", "latitude or y")):
        guess = getattr(point, axis).name if point else names.coordinate_column(table.columns, axis)
        question = f"has no column that looks like {meaning}. Which one holds it?"
        column = context.require(f"zone_{axis}", table.columns, table.name, question, guess)
        coordinates.append(read_coordinate(table, column, context))
    positions = np.column_stack(coordinates)
    known = np.isfinite(positions).all(axis=1)
    shapes = np.full(len(positions), None, object)
    shapes[known] = shapely.points(positions[known])
    return Layer(table, shapes)


def _check_zone_count(count: int, name: str) -> None:
    limits.check_count(count, limits.MAX_ZONES, "zones", name, "Keep your own region's.")


def _attribute_table(name: str, records: list[dict[str, Any]], context: Context) -> Table:
    if not records:
        raise InputError(f"{name} holds no shapes or records.")
    limits.check_count(len(records), limits.MAX_ROWS, "records", name, "Keep fewer.")
    keys = list(dict.fromkeys(key for record in records for key in record))
    limits.check_count(len(keys), limits.MAX_COLUMNS, "attributes", name, "Keep fewer.")
    rows = ([number, *map(record.get, keys)] for number, record in enumerate(records, 1))
    table = sheet_table(write_sheet(name, [[POSITION, *keys], *rows], context), 0, context)
    del table.sql_names[POSITION]
    return table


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
