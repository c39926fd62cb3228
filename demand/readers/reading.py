"""The one way in for demand files, shared by the browser, the API and the command line."""

import filecmp
import itertools
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import shapely

from demand import limits
from demand.errors import InputError
from demand.flows import Flows
from demand.outline import MAX_WKT_LENGTH
from demand.readers import activity, lodes
from demand.readers.context import Context, Notes
from demand.readers.evidence.zone_ids import ZoneKeys
from demand.readers.layers import MAP_KINDS, Layer, point_layer, read_layer
from demand.readers.merging import merge
from demand.readers.options import ReadOptions
from demand.readers.placing import Placed, place_points, place_zones, without_totals
from demand.readers.records import PointTrips, ZoneTrips
from demand.readers.sources import Source, open_source
from demand.readers.trip_files import Activity, read_trips
from demand.readers.zones import match_layers, mended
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
    flows: File | Sequence[File],
    zones: File | Sequence[File] | None = None,
    options: ReadOptions | None = None,
    notes: Notes | None = None,
    progress: Callable[[float, str], None] = lambda share, step: None,
) -> Reading:
    """Several files of trips, or of zones, make one dataset, and the options apply to each.

    Pass `notes` to learn how far the reading got, should it raise InputError.
    """
    flow_files, zone_files = distinct_files(flows, "trips"), distinct_files(zones, "zones")
    if not flow_files:
        raise InputError("There is no file of trips to read.")
    name = " and ".join(file.name for file in flow_files)
    label = " or ".join(file.name for file in (*flow_files, *zone_files))
    with reading_context(label, options or ReadOptions(), notes or Notes(), progress) as context:
        layout, placed = _read(flow_files, zone_files, name, context)
        context.notes.read_as["layout"] = layout
        if context.options.only and "only" not in context.notes.read_as:
            raise InputError(f"{name} is not a table of trips, so only cannot apply.")
        if (
            context.options.days or context.options.hours
        ) and "period" not in context.notes.read_as:
            raise InputError(f"{name} has no start times, so days and hours cannot apply.")
        placed = replace(placed, flows=placed.flows.directed(context.options.direction))
        return Reading(placed.flows, _report(placed, context.notes), placed.shapes)


def read_outline(file: File, *, mapped: bool = True) -> str:
    """All the polygons of a map file as one outline, in WKT short enough to keep in a scenario."""
    with reading_context(file.name, ReadOptions(), Notes(), lambda share, step: None) as context:
        source = open_source(file.path, file.name, "layer", context)
        if source.kind not in (*MAP_KINDS, "parquet"):
            raise InputError(
                f"{file.name} is not GeoJSON, KML, GeoParquet, a GeoPackage or a zipped shapefile."
            )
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
def reading_context(
    name: str, options: ReadOptions, notes: Notes, progress: Callable[[float, str], None]
) -> Iterator[Context]:
    with tempfile.TemporaryDirectory(prefix="gridwright-") as folder, ExitStack() as cleanup:
        try:
            yield Context(options, notes, Path(folder), cleanup, progress)
        except (duckdb.Error, UnicodeError, shapely.errors.ShapelyError) as error:
            reason = str(error).replace(folder, "").splitlines()[0]
            raise InputError(f"{name} is damaged and cannot be read ({reason}).") from None


def distinct_files(given: File | Sequence[File] | None, what: str) -> list[File]:
    files = [given] if isinstance(given, File) else list(given or ())
    limits.check_count(len(files), limits.MAX_FILES, f"files of {what}", "A dataset", "Join some.")
    for first, second in itertools.combinations(files, 2):
        exist = first.path.is_file() and second.path.is_file()
        if exist and filecmp.cmp(first.path, second.path, shallow=False):
            raise InputError(f"{first.name} and {second.name} are the same file. Give it once.")
    return files


def _read(flows: list[File], zones: list[File], name: str, context: Context) -> tuple[str, Placed]:
    context.progress(0.05, "Opening the files")
    sources = [open_source(file.path, file.name, "sheet", context) for file in flows]
    layers, fault = _read_zones(zones, context)
    context.progress(0.2, "Reading the trips")
    keys = ZoneKeys(layers[0]) if layers else None
    try:
        parts = list(_read_each(sources, keys, name, context))
    except InputError:
        if fault is None:
            raise
        raise fault from None
    if fault and not all(isinstance(part, PointTrips) for part in parts):
        raise fault
    if fault:
        context.notes.warn(f"{name} has its own coordinates, so the zones file is not used.")

    if isinstance(first := parts[0], Activity) and len(parts) == 1 and len(layers) <= 1:
        layer = next(iter(layers), first.layer) or point_layer(first.table, context)
        modelled, matched = activity.read_activity(first.table, layer.on_globe(context), context)
        return modelled.layout, place_zones(modelled, matched, name)
    observed = [part for part in parts if not isinstance(part, Activity)]
    if len(observed) < len(parts):
        raise InputError(
            "Residents and jobs must come in one file, with one file of zones at most."
        )
    return _place(merge(observed, name, context), name, layers, context)


def _read_each(
    sources: list[Source], keys: ZoneKeys | None, name: str, context: Context
) -> Iterator[ZoneTrips | PointTrips | Activity]:
    """Each file's table is let go before the next is loaded, so that memory does not pile up."""
    rows = 0
    for source in sources:
        with ExitStack() as own:
            part = read_trips(source, keys, replace(context, cleanup=own))
            if isinstance(part, Activity):
                context.cleanup.push(own.pop_all())
            elif len(sources) > 1:
                rows += len(part.trips)
                limits.check_count(rows, limits.MAX_ROWS, "rows in all", name, "Keep fewer days.")
        yield part


def _read_zones(files: list[File], context: Context) -> tuple[list[Layer], InputError | None]:
    """A fault in the zones waits, since trips that have their own coordinates need none."""
    sources = [open_source(file.path, file.name, "layer", context) for file in files]
    try:
        return [read_layer(source, context) for source in sources], None
    except InputError as fault:
        return [], fault


def _place(
    records: ZoneTrips | PointTrips, name: str, layers: list[Layer], context: Context
) -> tuple[str, Placed]:
    if not records.trips.any():
        raise InputError(f"{name} holds no trips: every count is zero.")
    context.progress(0.6, "Placing the trips")
    if isinstance(records, PointTrips):
        return "coordinates", place_points(records, name, context)
    if not layers:
        raise InputError(
            f"{name} holds {records.trips.sum():,.0f} trips between {len(records.ids):,} zones, "
            "but not where the zones lie. Give a zones file with it (--zones on the command line)."
        )
    layers = [layer.on_globe(context) for layer in layers]
    if records.layout == lodes.LAYOUT:
        zones = lodes.match_blocks(layers, records, context)
    else:
        zones = match_layers(layers, records.ids, records.id_column, context)
    records = without_totals(records, zones.zone < 0, name, context)
    return records.layout, place_zones(records, zones, name)


def _report(placed: Placed, notes: Notes) -> dict[str, Any]:
    flows = placed.flows
    unplaced = {reason: trips for reason, trips in placed.unplaced.items() if trips}
    lost = sum(unplaced.values(), 0.0)
    modelled = notes.read_as["layout"] == activity.LAYOUT
    # What a reader of any result from this demand should know; no ids or rows are quoted.
    caveats = ["This demand is modelled from residents and jobs, not observed."] if modelled else []
    if lodes.LACKS_OTHER_STATES in notes.warnings:
        caveats.append("This demand lacks commuters who live in other states.")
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

    starts, ends = flows.trips.sum(axis=1), flows.trips.sum(axis=0)
    return {
        "trips": flows.total,
        "unplaced_trips": lost,
        "unplaced": [{"reason": reason, "trips": trips} for reason, trips in unplaced.items()],
        "unknown_ids": [{"id": text, "trips": trips} for text, trips in placed.unknown_ids],
        "origin_centre": centre(starts),
        "destination_centre": centre(ends),
        "mapped": flows.mapped,
        "modelled": modelled,
        "places": flows.trips.shape[0],
        "span_hr": notes.span_hr,
        "start_times": notes.start_times,
        "one_way_share": float(np.abs(starts - ends).sum() / (2 * flows.total)),
        "whole_counts": bool((flows.trips.data % 1 == 0).all()),
        "read_as": notes.read_as,
        "caveats": caveats,
        "warnings": [*notes.warnings, *map(str, notes.questions)],
    }
