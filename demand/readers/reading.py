"""The one way in for demand files, shared by the browser, the API and the command line."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import shapely

from demand.errors import InputError
from demand.flows import Flows
from demand.outline import MAX_WKT_LENGTH
from demand.readers import activity, names
from demand.readers.context import Context, Notes
from demand.readers.layers import MAP_KINDS, point_layer, read_layer
from demand.readers.long_tables import read_long_table
from demand.readers.matrices import find_corner, read_matrix
from demand.readers.numbers import looks_numeric
from demand.readers.options import ReadOptions
from demand.readers.placing import Placed, place_points, place_zones
from demand.readers.records import PointTrips, ZoneTrips
from demand.readers.sheets import open_sheet
from demand.readers.sources import Source, open_source
from demand.readers.tables import Table, find_header, parquet_table, sheet_table
from demand.readers.zones import match_zones, mended
from demand.spread import Shapes
from demand.wording import amount


@dataclass(frozen=True)
class File:
    """A file on disk, and what to call it in messages."""

    path: Path
    name: str

    @classmethod
    def at(cls, path: Path | str) -> "File":
        return cls(Path(path), Path(path).name)


@dataclass(frozen=True)
class Reading:
    """`report` accounts for every trip, and is what `gridwright inspect --json` prints."""

    flows: Flows
    report: dict[str, Any]
    shapes: Shapes | None


def read_demand(
    flows: File,
    zones: File | None = None,
    options: ReadOptions | None = None,
    notes: Notes | None = None,
    progress: Callable[[float, str], None] = lambda share, step: None,
) -> Reading:
    """Pass `notes` to learn how far the reading got, should it raise InputError."""
    label = f"{flows.name} or {zones.name}" if zones else flows.name
    with _context(label, options or ReadOptions(), notes or Notes(), progress) as context:
        progress(0.05, "Opening the files")
        source = open_source(flows.path, flows.name, "sheet", context)
        zone_source = open_source(zones.path, zones.name, "layer", context) if zones else None
        progress(0.2, "Reading the trips")
        layout, placed = _read(source, zone_source, context)
        context.notes.read_as["layout"] = layout
        if context.options.only and "only" not in context.notes.read_as:
            raise InputError(f"{flows.name} is not a table of trips, so only cannot apply.")
        if (
            context.options.days or context.options.hours
        ) and "period" not in context.notes.read_as:
            raise InputError(f"{flows.name} has no start times, so days and hours cannot apply.")
        placed = replace(placed, flows=placed.flows.directed(context.options.direction))
        return Reading(placed.flows, _report(placed, context.notes), placed.shapes)


def read_outline(file: File, *, mapped: bool = True) -> str:
    """All the polygons of a map file as one outline, in WKT short enough to keep in a scenario."""
    with _context(file.name, ReadOptions(), Notes(), lambda share, step: None) as context:
        source = open_source(file.path, file.name, "layer", context)
        if source.kind not in MAP_KINDS:
            raise InputError(f"{file.name} is not GeoJSON, a GeoPackage or a zipped shapefile.")
        layer = read_layer(source, context)
        shapes = mended(layer.on_globe(context) if mapped else layer, context)
    outline = shapely.union_all(shapes[np.nan_to_num(shapely.area(shapes)) > 0])
    if outline.is_empty:
        raise InputError(f"{file.name} holds no polygon to use as an outline.")
    tolerance = 2e-5
    for _ in range(12):
        wkt = shapely.to_wkt(outline.simplify(tolerance), rounding_precision=6)
        if len(wkt) <= MAX_WKT_LENGTH / 10:
            return wkt
        tolerance *= 2
    raise InputError(f"{file.name} has too many separate pieces for an outline. Merge them.")


@contextmanager
def _context(
    name: str, options: ReadOptions, notes: Notes, progress: Callable[[float, str], None]
) -> Iterator[Context]:
    with tempfile.TemporaryDirectory(prefix="gridwright-") as folder, ExitStack() as cleanup:
        try:
            yield Context(options, notes, Path(folder), cleanup, progress)
        except (duckdb.Error, UnicodeError, shapely.errors.ShapelyError) as error:
            reason = str(error).replace(folder, "").splitlines()[0]
            raise InputError(f"{name} is damaged and cannot be read ({reason}).") from None


def _read(source: Source, zone_source: Source | None, context: Context) -> tuple[str, Placed]:
    own_layer = read_layer(source, context) if source.kind in MAP_KINDS else None
    opened = own_layer.table if own_layer else _open_flows(source, zone_source, context)
    if not isinstance(opened, Table):
        return _place(opened, source.name, zone_source, context)

    context.notes.preview = opened.preview()
    if _is_activity(opened, context):
        layer = read_layer(zone_source, context) if zone_source else own_layer
        layer = (layer or point_layer(opened, context)).on_globe(context)
        records, zones = activity.read_activity(opened, layer, context)
        return records.layout, place_zones(records, zones, source.name)
    if own_layer:
        raise InputError(
            f"{source.name} is a map of zones, with no trips, residents or jobs. "
            "Give it as the zones file, beside a table of trips."
        )
    trips = read_long_table(opened, zone_source is not None, context)
    return _place(trips, source.name, zone_source, context)


def _place(
    records: ZoneTrips | PointTrips, name: str, zone_source: Source | None, context: Context
) -> tuple[str, Placed]:
    if not records.trips.any():
        raise InputError(f"{name} holds no trips: every count is zero.")
    context.progress(0.6, "Placing the trips")
    if isinstance(records, PointTrips):
        return "coordinates", place_points(records, name, context)
    if zone_source is None:
        raise InputError(
            f"{name} holds {records.trips.sum():,.0f} trips between {len(records.ids):,} zones, "
            "but not where the zones lie. Give a zones file with it (--zones on the command line)."
        )
    layer = read_layer(zone_source, context).on_globe(context)
    zones = match_zones(layer, records.ids, records.id_column, context)
    return records.layout, place_zones(records, zones, name)


def _open_flows(source: Source, zone_source: Source | None, context: Context) -> Table | ZoneTrips:
    if source.kind == "omx":
        from demand.readers.omx import read_omx

        return read_omx(source, context)
    if source.kind == "parquet":
        return parquet_table(source, context)

    def is_header(row: list[str]) -> bool:
        return names.names_trips(row) or names.names_activity(row)

    def is_zone(label: str, ids: list[str]) -> bool:
        if zone_source is None:
            return False
        zones = match_zones(read_layer(zone_source, context), ids, "", context)
        return bool(zones.zone[ids.index(label)] >= 0)

    sheet = open_sheet(source, "sheet", context)
    head = sheet.head()
    if not any(map(any, head)):
        raise InputError(f"{sheet.name} is empty, or starts with a great many blank rows.")
    corner = None if context.options.origin else find_corner(head)
    # Titles like "from" and "to" may stand over a matrix, but a long table's header is as wide
    # as its rows, whose numbers can look like ids by chance.
    if corner and not any(
        is_header(row) and sum(map(bool, row)) >= sum(map(bool, head[corner.row]))
        for row in head[: corner.row]
    ):
        _note_skipped(sheet.name, head[: corner.row], context)
        return read_matrix(sheet, corner, is_zone, context)
    header_row = find_header(head, is_header)
    _note_skipped(sheet.name, head[:header_row], context)
    return sheet_table(sheet, header_row, context)


def _note_skipped(name: str, rows: list[list[str]], context: Context) -> None:
    if any(sum(map(looks_numeric, row)) > 1 for row in rows):
        context.notes.warn(
            f"{name} has numbers above its header in row {len(rows) + 1}, which are left out."
        )


def _is_activity(table: Table, context: Context) -> bool:
    stated = context.options.residents or context.options.jobs
    return bool(stated) or (
        names.names_activity(table.columns) and not names.names_trips(table.columns)
    )


def _report(placed: Placed, notes: Notes) -> dict[str, Any]:
    flows = placed.flows
    unplaced = {reason: trips for reason, trips in placed.unplaced.items() if trips}
    lost = sum(unplaced.values(), 0.0)
    modelled = notes.read_as["layout"] == activity.LAYOUT
    # What a reader of any result from this demand should know; no ids or rows are quoted.
    caveats = ["This demand is modelled from residents and jobs, not observed."] if modelled else []
    if lost:
        share = lost / (lost + flows.total)
        caveats.append(f"{share:.1%} of the file's trips could not be placed and are left out.")
        ids = ", ".join(text for text, _ in placed.unknown_ids[:5])
        notes.warn(
            f"{amount(lost)} trips ({share:.1%}) cannot be placed: "
            f"{'; '.join(unplaced)}." + (f" Unknown ids with the most trips: {ids}." if ids else "")
        )

    def centre(weights: np.ndarray) -> list[float]:
        return [float(np.average(side, weights=weights)) for side in (placed.x, placed.y)]

    return {
        "trips": flows.total,
        "unplaced_trips": lost,
        "unplaced": [{"reason": reason, "trips": trips} for reason, trips in unplaced.items()],
        "unknown_ids": [{"id": text, "trips": trips} for text, trips in placed.unknown_ids],
        "origin_centre": centre(flows.trips.sum(axis=1)),
        "destination_centre": centre(flows.trips.sum(axis=0)),
        "mapped": flows.mapped,
        "modelled": modelled,
        "places": flows.trips.shape[0],
        "read_as": notes.read_as,
        "caveats": caveats,
        "warnings": [*notes.warnings, *map(str, notes.questions)],
    }
