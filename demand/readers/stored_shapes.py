"""Shapes that a table holds in one of its columns: as GeoParquet does, or written out as text."""

import json
import re

import numpy as np
import shapely

from demand import limits
from demand.errors import InputError
from demand.readers.context import Context
from demand.readers.evidence.columns import Column
from demand.readers.numbers import refuse_rows
from demand.readers.tables import Table, parquet_metadata
from demand.spread import Shapes

WKT = r"(?is)(SRID=\d+;)?(MULTI)?(POLYGON|POINT|LINESTRING) ?Z?M? ?(\(|EMPTY).*"
HEX_WKB = r"0[01][0-9A-Fa-f]{40,}"
GEOJSON = r"(?s)\{\s*\"(type|coordinates)\".*"


def shape_column(columns: list[Column]) -> Column | None:
    """The column of written shapes. Borders say more than the centres that may stand by them."""
    written = [
        c for c in columns if any(c.share_like(form) > 0.5 for form in (WKT, HEX_WKB, GEOJSON))
    ]
    return min(written, key=lambda column: "POINT" in column.filled[0].upper(), default=None)


def written_shapes(table: Table, column: Column, context: Context) -> tuple[Shapes, str | None]:
    """The shapes, and the coordinate system that they state."""
    texts = table.array(table.text_sql(column.name)).astype(object)
    code = re.match(r"SRID=(\d+);", column.filled[0])
    if column.share_like(HEX_WKB) > 0.5:
        shapes = shapely.from_wkb(texts, on_invalid="ignore")
    elif column.share_like(GEOJSON) > 0.5:
        shapes = shapely.from_geojson(texts, on_invalid="ignore")
    else:
        bare = [re.sub(r"^SRID=\d+;", "", text) or None for text in texts]
        shapes = shapely.from_wkt(np.array(bare, object), on_invalid="fix")
    # Other text, like a remark, leaves its zone with no position, which is reported later.
    is_shape = [
        bool(re.match(f"{HEX_WKB}|{{|(?i:SRID|MULTI|POLYGON|POINT)", text)) for text in texts
    ]
    bad = shapely.is_missing(shapes) & is_shape
    problem = "shapes that are damaged or cut short"
    refuse_rows(bad, table.name, lambda row: table.place(row, column.name), problem)
    context.notes.read_as["shapes"] = column.name
    del table.sql_names[column.name]
    srid = int(code[1]) if code else int(shapely.get_srid(shapes).max())
    return shapely.force_2d(shapes), f"EPSG:{srid}" if srid > 0 else None


def geoparquet_shapes(table: Table) -> tuple[Shapes, str | None] | None:
    """Only a code is taken for the coordinate system: a full definition can name files to open."""
    metadata = parquet_metadata(table, "geo")
    if metadata is None or table.row_count() > limits.MAX_ZONES:
        return None
    try:
        described = json.loads(metadata)
        name = described["primary_column"]
        column = described["columns"][name]
        if column["encoding"].upper() != "WKB":
            raise InputError(
                f"{table.name} is GeoParquet with GeoArrow shapes, which cannot be read. "
                "Save it with the usual WKB encoding."
            )
        system = (column.get("crs") or {}).get("id", {})
        query = f"SELECT {table.sql_names[name]}::BLOB FROM data"
        stored = [shape for (shape,) in table.database.execute(query).fetchall()]
        shapes = shapely.from_wkb(np.array(stored, object), on_invalid="fix")
        for other in described["columns"]:
            table.sql_names.pop(other, None)
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"{table.name} is damaged GeoParquet ({error}).") from None
    code = f"{system.get('authority')}:{system.get('code')}"
    return shapely.force_2d(shapes), code if re.fullmatch(r"(EPSG|ESRI):\d+", code) else None
