"""Where each row of a table of counts lies, if it says."""

import numpy as np
import shapely

from demand.arrays import Floats
from demand.errors import InputError
from demand.readers import names
from demand.readers.context import Context
from demand.readers.coordinates import to_lonlat
from demand.readers.layers import Layer
from demand.readers.numbers import is_numeric_column, read_numbers
from demand.readers.tables import Table


def has_positions(opened: Layer | Table) -> bool:
    return isinstance(opened, Layer) or bool(_axis_columns(opened) or _point_column(opened))


def positions(opened: Layer | Table, middle: Floats, context: Context) -> Floats:
    """Longitude and latitude by row, or NaN. Swapped axes are told by the `middle` of the feed."""
    table, crs = (opened.table, opened.crs) if isinstance(opened, Layer) else (opened, None)
    if isinstance(opened, Layer):
        x, y = _centres(opened.shapes)
    elif columns := _axis_columns(table):
        x, y = (read_numbers(table, name, context, is_count=False).values for name in columns)
    else:
        written = table.labels(_point_column(table) or "")
        shapes = shapely.from_wkt(np.array(written.texts, object), on_invalid="ignore")
        x, y = (values[written.codes] for values in _centres(shapes))

    is_known = np.isfinite(x + y) & ((x != 0) | (y != 0))
    if not is_known.any():
        raise InputError(f"{table.name} has no usable coordinates: they are all blank or zero.")
    centre = np.array([np.median(x[is_known]), np.median(y[is_known])])
    if np.abs(centre[::-1] - middle).sum() < min(np.abs(centre - middle).sum(), 2):
        context.notes.warn(f"In {table.name}, longitude and latitude are taken to be swapped.")
        x, y = y, x
    return np.column_stack(to_lonlat(x, y, crs, table.name, context)(x, y))


def _centres(shapes: np.ndarray) -> tuple[Floats, Floats]:
    centres = shapely.centroid(shapes)
    centres[shapely.is_empty(centres)] = None
    return shapely.get_x(centres), shapely.get_y(centres)


def _axis_columns(table: Table) -> list[str]:
    """Both, or neither. Where a table has two pairs, degrees need no coordinate system."""
    hints = {name: hint for name in table.columns if (hint := names.axis_hint(name))}
    numeric = [name for name in hints if is_numeric_column(table, name)]
    for in_degrees in (True, False):
        found = [[c for c in numeric if hints[c][::2] == (axis, in_degrees)] for axis in "xy"]
        if all(found):
            return [columns[0] for columns in found]
    return []


def _point_column(table: Table) -> str | None:
    written = (
        c for c in table.columns if any(cell.startswith("POINT") for cell in table.sample(c))
    )
    return next(written, None)
