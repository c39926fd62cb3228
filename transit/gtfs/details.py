"""The parts of a feed that no plan depends on, which an export gives back as they came."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from demand.arrays import Ints
from demand.errors import InputError
from transit.gtfs.tables import Table, Tables

# A row's cells that are not blank, by their columns.
Fields = dict[str, str]

AGENCY_COLUMNS = (
    "agency_id",
    "agency_url",
    "agency_lang",
    "agency_phone",
    "agency_fare_url",
    "agency_email",
)
STOP_COLUMNS = (
    "stop_code",
    "stop_desc",
    "zone_id",
    "stop_url",
    "location_type",
    "parent_station",
    "wheelchair_boarding",
    "platform_code",
    "tts_stop_name",
    "stop_timezone",
)
ROUTE_COLUMNS = (
    "route_short_name",
    "route_long_name",
    "route_desc",
    "route_url",
    "route_text_color",
    "route_sort_order",
)
TRIP_COLUMNS = ("trip_short_name", "wheelchair_accessible", "bikes_allowed")
TRANSFER_COLUMNS = (
    "from_stop_id",
    "to_stop_id",
    "from_route_id",
    "to_route_id",
    "from_trip_id",
    "to_trip_id",
    "transfer_type",
    "min_transfer_time",
)
FEED_INFO_COLUMNS = ("feed_lang", "default_lang", "feed_contact_email")
# A spreadsheet may have saved a code such as 1 as 1.0.
CODES = (
    "location_type",
    "wheelchair_boarding",
    "wheelchair_accessible",
    "bikes_allowed",
    "route_sort_order",
    "transfer_type",
    "min_transfer_time",
)


@dataclass(frozen=True)
class Details:
    """Agencies are by name, and stops, routes and trips by id. A blank row is left out."""

    agencies: dict[str, Fields] = field(default_factory=dict)
    stops: dict[str, Fields] = field(default_factory=dict)
    routes: dict[str, Fields] = field(default_factory=dict)
    trips: dict[str, Fields] = field(default_factory=dict)
    transfers: list[Fields] = field(default_factory=list)
    feed_info: Fields = field(default_factory=dict)


def fields_of(table: Table, columns: Sequence[str], rows: Ints | None = None) -> list[Fields]:
    found: list[Fields] = [{} for _ in range(table.rows)]
    for name in columns:
        if name not in table.positions:
            continue
        for fields, text in zip(found, table.column(name).tolist(), strict=True):
            if text:
                fields[name] = re.sub(r"\.0+$", "", text) if name in CODES else text
    return found if rows is None else [found[row] for row in rows.tolist()]


def fields_by_id(
    table: Table, columns: Sequence[str], rows: Ints, ids: list[str]
) -> dict[str, Fields]:
    pairs = zip(ids, fields_of(table, columns, rows), strict=True)
    return {row_id: fields for row_id, fields in pairs if fields}


def read_transfers(tables: Tables) -> list[Fields]:
    return _rows_if_readable(tables, "transfers", ("transfer_type",), TRANSFER_COLUMNS)


def read_feed_info(tables: Tables) -> Fields:
    rows = _rows_if_readable(tables, "feed_info", ("feed_publisher_name",), FEED_INFO_COLUMNS)
    return rows[0] if rows else {}


def table_if_readable(
    tables: Tables, name: str, required: Sequence[str], columns: Sequence[str]
) -> Table | None:
    """For a table that no trip needs, so that a fault in it does not refuse the feed."""
    try:
        return tables.optional(name, required, columns)
    except InputError as error:
        tables.warnings.append(f"{error} Exported feeds will be without that table's contents.")
        return None


def _rows_if_readable(
    tables: Tables, name: str, required: Sequence[str], columns: Sequence[str]
) -> list[Fields]:
    table = table_if_readable(tables, name, required, columns)
    return fields_of(table, columns) if table else []
