"""A city's outline as a polygon, and what it covers."""

import copy
from collections.abc import Callable

import numpy as np
import shapely

from demand.arrays import Floats, Mask

MAX_WKT_LENGTH = 500_000


def is_polygon_text(text: str) -> bool:
    return text.upper().replace(" ", "").startswith(("POLYGON(", "MULTIPOLYGON("))


def parse_polygon(wkt: str) -> shapely.Geometry:
    try:
        with np.errstate(invalid="ignore"):
            shape = shapely.from_wkt(wkt)
    except shapely.errors.ShapelyError as error:
        raise ValueError(f"is not a polygon that can be read ({error}).") from None
    if not (np.abs(shapely.get_coordinates(shape)) < 1e4).all():
        raise ValueError("must be in longitude and latitude, or in km for unmapped demand.")
    shape = mend(shape)
    if shape.area == 0:
        raise ValueError("encloses no land. Give at least three corners that are not in line.")
    return shape


def mend(shape: shapely.Geometry) -> shapely.Geometry:
    """A valid shape with the same land: bow ties are split and slivers dropped."""
    return shapely.make_valid(shapely.force_2d(shape), method="structure", keep_collapsed=False)


def moved(
    shape: shapely.Geometry, move: Callable[[Floats, Floats], tuple[Floats, Floats]]
) -> shapely.Geometry:
    return shapely.transform(shape, lambda points: np.column_stack(move(*points.T)))


def covers(shape: shapely.Geometry, x: Floats, y: Floats) -> Mask:
    # On a copy: the test indexes the shape in place, which is unsafe if threads share it.
    return shapely.intersects_xy(copy.copy(shape), x, y)
