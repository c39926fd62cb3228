"""A feed's stops, routes and shapes, and the rule that an id names one thing."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely

from demand.arrays import Floats, Ints
from demand.wording import counted
from transit.gtfs import details, values
from transit.gtfs.details import Fields
from transit.gtfs.tables import Table, Tables
from transit.network import Route, Stops

# About a metre. Published shapes often have a point every few metres along a straight road.
SHAPE_DETAIL_DEG = 1e-5
MOST_LOST_LENGTH_SHARE = 0.005
NEAR_ZERO_DEG = 1


def distinct_rows(
    table: Table, key: Sequence[str], tables: Tables, may_differ: Sequence[str] = ()
) -> Ints:
    """The rows to use. One that is merely repeated is read once; two that disagree are a fault.

    In the columns that `may_differ`, the first row stands.
    """
    columns = {name: table.column(name) for name in key}
    keys = np.zeros(table.rows, np.int64)
    for column in columns.values():
        keys = keys * len(column.texts) + column.codes
    _, first, same_as = np.unique(keys, return_index=True, return_inverse=True)
    if len(first) == table.rows:
        return np.arange(table.rows)

    def named(row: int) -> str:
        return ", ".join(
            f'{name} "{column.texts[column.codes[row]]}"' for name, column in columns.items()
        )

    def conflict(name: str, row: int) -> str:
        mend = " An id must name one thing, so remove or rename one of them."
        fault = f"{table.name} repeats {named(row)} with a different {name}."
        return fault + mend if table.is_used[row] else fault

    is_copy = np.ones(table.rows, bool)
    is_copy[first] = False
    for name in (name for name in table.positions if name not in may_differ):
        codes = table.column(name).codes
        differs = codes != codes[first[same_as]]
        table.refuse_if_used(differs, partial(conflict, name))
        is_copy &= ~differs
    if not is_copy.any():
        return np.sort(first)
    repeated = np.flatnonzero(is_copy)
    tables.warn(
        f"{table.sql_name}.txt has {counted(len(repeated), 'repeated row')}, such as "
        f"{named(int(repeated[0]))}. Each was read once."
    )
    return np.sort(first)


def _texts(table: Table, column: str, rows: Ints) -> list[str]:
    found = table.column(column)
    plain = [" ".join(text.split()) for text in found.texts]
    return [plain[code] for code in found.codes[rows].tolist()]


def ids_of(table: Table, column: str, rows: Ints) -> list[str]:
    found = table.column(column)
    return [found.texts[code] for code in found.codes[rows].tolist()]


def _positions(table: Table, lon: str, lat: str) -> Floats:
    """NaN for a row that lacks either coordinate. Some systems write zero for that."""
    points = np.column_stack([table.numbers(lon), table.numbers(lat)])
    for column, limit, degrees in ((lon, 180, points[:, 0]), (lat, 90, points[:, 1])):
        is_off_the_globe = np.abs(degrees) > limit
        table.check(is_off_the_globe, column, f"within ±{limit} degrees")
        degrees[is_off_the_globe] = np.nan
        # A zero is true only where other points lie near the equator, or the prime meridian.
        is_zero = degrees == 0
        others = np.abs(degrees[table.is_used & ~is_zero & ~np.isnan(degrees)])
        if len(others) and others.min() > NEAR_ZERO_DEG:
            degrees[is_zero] = np.nan
    points[(points == 0).all(axis=1) | np.isnan(points).any(axis=1)] = np.nan
    return points


def read_stops(tables: Tables, used: Collection[str]) -> tuple[Stops, dict[str, Fields]]:
    """Those with a position, or in a station that has one. `used` are the ids that trips name."""
    columns, optional = ("stop_id", "stop_lat", "stop_lon"), ("stop_name", *details.STOP_COLUMNS)
    table = tables.required("stops", columns, optional, ("stop_id", used))
    passed_on = [name for name in details.STOP_COLUMNS if name != "parent_station"]
    rows = distinct_rows(table, ["stop_id"], tables, may_differ=passed_on)
    ids, points = ids_of(table, "stop_id", rows), _positions(table, "stop_lon", "stop_lat")[rows]
    names = _texts(table, "stop_name", rows)
    parent = table.column("parent_station").numbered(numbers_of(ids))[rows]
    for stop in np.flatnonzero(parent >= 0).tolist():
        names[stop] = names[stop] or names[parent[stop]]
        if np.isnan(points[stop, 0]):
            points[stop] = points[parent[stop]]
    names = [name or stop_id for name, stop_id in zip(names, ids, strict=True)]
    stops = Stops(ids, names, points).only(np.flatnonzero(~np.isnan(points[:, 0])))
    return stops, details.fields_by_id(table, details.STOP_COLUMNS, rows, ids)


def numbers_of(ids: Sequence[str]) -> dict[str, int]:
    """A blank id refers to nothing."""
    return {text: number for number, text in enumerate(ids) if text}


@dataclass(frozen=True)
class Agencies:
    """`names` is by id, and `fields` by name. `time_zones` are the distinct ones, in order."""

    names: dict[str, str]
    time_zones: list[str]
    fields: dict[str, Fields]


def read_agencies(tables: Tables) -> Agencies:
    optional = ("agency_timezone", *details.AGENCY_COLUMNS)
    table = details.table_if_readable(tables, "agency", ("agency_name",), optional)
    if table is None:
        return Agencies({}, [], {})
    rows = np.arange(table.rows)
    names = _texts(table, "agency_name", rows)
    return Agencies(
        names=dict(zip(ids_of(table, "agency_id", rows), names, strict=True)),
        time_zones=[*dict.fromkeys(filter(None, _texts(table, "agency_timezone", rows)))],
        fields=details.fields_by_id(table, details.AGENCY_COLUMNS, rows, names),
    )


def read_routes(
    tables: Tables, agencies: Agencies, used: Collection[str]
) -> tuple[list[Route], dict[str, Fields]]:
    """Without patterns, which depend on the date and the hours."""
    optional = ("route_short_name", "route_long_name", "agency_id", "route_color")
    table = tables.required(
        "routes",
        ("route_id", "route_type"),
        (*optional, *details.ROUTE_COLUMNS),
        ("route_id", used),
    )
    passed_on = [name for name in details.ROUTE_COLUMNS if name not in optional]
    rows = distinct_rows(table, ["route_id"], tables, may_differ=passed_on)
    only_agency = next(iter(agencies.names.values())) if len(agencies.names) == 1 else ""
    described = zip(
        ids_of(table, "route_id", rows),
        table.parsed("route_type", values.whole, "a number, such as 3 for a bus")[rows].tolist(),
        _texts(table, "route_short_name", rows),
        _texts(table, "route_long_name", rows),
        ids_of(table, "agency_id", rows),
        _texts(table, "route_color", rows),
        strict=True,
    )
    routes = [
        Route(
            id=route_id,
            name=short_name or long_name or route_id,
            patterns=(),
            route_type=route_type,
            long_name=long_name if short_name and long_name != short_name else "",
            agency=agencies.names.get(agency, only_agency),
            colour=colour if re.fullmatch("[0-9A-Fa-f]{6}", colour) else "",
        )
        for route_id, route_type, short_name, long_name, agency, colour in described
    ]
    ids = [route.id for route in routes]
    return routes, details.fields_by_id(table, details.ROUTE_COLUMNS, rows, ids)


def read_shapes(tables: Tables, used: Collection[str]) -> dict[str, Floats]:
    columns = ("shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence")
    if not used or (table := tables.optional("shapes", columns, (), ("shape_id", used))) is None:
        return {}
    shape, points = table.column("shape_id"), _positions(table, "shape_pt_lon", "shape_pt_lat")
    order = np.lexsort((table.numbers("shape_pt_sequence"), shape.codes))
    order = order[table.is_used[order] & ~np.isnan(points[order, 0])]
    shapes = {}
    for rows in np.split(order, np.flatnonzero(np.diff(shape.codes[order])) + 1):
        if len(rows) > 1:
            shapes[shape.texts[shape.codes[rows[0]]]] = _simplified(points[rows])
    return {name: points for name, points in shapes.items() if len(points) > 1}


def _simplified(points: Floats) -> Floats:
    """Unless that cuts out a stretch where it runs back along itself, and then on again."""
    line = shapely.linestrings(points)
    plain = shapely.simplify(line, SHAPE_DETAIL_DEG, preserve_topology=False)
    is_cut = plain.length < (1 - MOST_LOST_LENGTH_SHARE) * line.length
    return points if is_cut else shapely.get_coordinates(plain)
