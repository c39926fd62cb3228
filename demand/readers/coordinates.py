"""Bring coordinates to longitude and latitude, asking wherever the file leaves doubt."""

import re
from collections.abc import Callable

import numpy as np

from demand.arrays import Floats
from demand.errors import AmbiguousInputError, InputError
from demand.readers.context import Context
from demand.readers.numbers import read_numbers, refuse_rows
from demand.readers.tables import Table

Move = Callable[[Floats, Floats], tuple[Floats, Floats]]

OUT_OF_USE_DEG = 3
# West, south, east, north. No bus runs here, and it is where swapped cities land.
NOWHERE = (
    (-180, -90, 180, -56),  # the Southern Ocean and Antarctica
    (-180, 72, 180, 90),  # the high Arctic
    (-38, -56, 10, -17),  # the South Atlantic
    (43, -10, 55, -0.5),  # the Indian Ocean off East Africa
    (47.5, -3.5, 72, 3),
    (50.5, 3, 72, 9),
    (55, 9, 71, 16.5),  # the Arabian Sea
)


def read_coordinate(table: Table, column: str, context: Context) -> Floats:
    """NaN where the cell is blank."""
    numbers = read_numbers(table, column, context, is_count=False)
    bad = np.isnan(numbers.values) & ~numbers.missing
    problem = "coordinates that are not numbers"
    refuse_rows(bad, table.name, lambda row: table.place(row, column), problem)
    return numbers.values


def to_lonlat(x: Floats, y: Floats, declared: str | None, name: str, context: Context) -> Move:
    """The move that takes these points to the globe. It gives NaN for one that is not on it."""
    known = np.isfinite(x) & np.isfinite(y) & ((x != 0) | (y != 0))
    if not known.any():
        raise InputError(f"{name} has no usable coordinates: they are all blank or zero.")
    middle = np.array([np.median(x[known])]), np.array([np.median(y[known])])
    project = _projection(middle, declared, name, context)
    swapped = context.options.axes == "swapped"

    def move(x: Floats, y: Floats) -> tuple[Floats, Floats]:
        lon, lat = project(y, x) if swapped else project(x, y)
        # Many systems write 0, 0 for a position that is not known.
        valid = (np.abs(lon) <= 180) & (np.abs(lat) <= 90) & ((x != 0) | (y != 0))
        return np.where(valid, lon, np.nan), np.where(valid, lat, np.nan)

    if context.options.axes is None and is_nowhere(*move(*middle)):
        lon, lat = (float(side[0]) for side in project(*middle))
        if not is_nowhere(*move(*middle[::-1])):
            raise AmbiguousInputError(
                "axes",
                f"{name} lies around longitude {lon:.2f}, latitude {lat:.2f}, where there is no "
                "city. Have longitude and latitude been swapped?",
                ("swapped", "as-labelled"),
            )
    if np.isnan(move(*middle)[0][0]):
        raise InputError(f"{name} does not lie on the globe. Check its coordinate system (crs).")
    return move


def is_nowhere(lon: Floats, lat: Floats) -> bool:
    return bool(np.isnan(lon[0])) or any(
        west <= lon[0] <= east and south <= lat[0] <= north for west, south, east, north in NOWHERE
    )


def _projection(
    middle: tuple[Floats, Floats], declared: str | None, name: str, context: Context
) -> Move:
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    if declared and re.search(r"PARAMETERFILE|nadgrids|geoidgrids|\+init|PROJ4_GRIDS", declared):
        declared = None  # Such a definition would have PROJ open files that it names.
    stated = context.options.crs
    if stated:
        stated = f"EPSG:{stated}" if stated.isdigit() else stated.upper().replace(" ", "")
    try:
        system = CRS.from_user_input(stated or declared or "EPSG:4326")
        transformer = Transformer.from_crs(system, "EPSG:4326", always_xy=True)
    except ProjError:
        text = f"The coordinate system given for {name} is not known. What is its EPSG code?"
        raise AmbiguousInputError("crs", text) from None

    x, y = float(middle[0][0]), float(middle[1][0])
    in_degrees = max(abs(x), abs(y)) <= 180
    if system.is_geographic and not in_degrees:
        raise AmbiguousInputError(
            "crs",
            f"{name} has coordinates like {x:,.0f} and {y:,.0f}, which are not longitude and "
            "latitude. Which coordinate system are they in (a code like EPSG:32618)?",
        )
    lon, lat = transformer.transform(x, y)
    if (
        (use := system.area_of_use)
        and system.is_projected
        and use.west < use.east
        and not context.options.axes
    ):
        off_deg = max(use.west - lon, lon - use.east, use.south - lat, lat - use.north)
        if off_deg > OUT_OF_USE_DEG:
            context.notes.warn(
                f"In {system.name}, {name} lies at longitude {lon:.1f}, latitude {lat:.1f}, well "
                "outside the region that system is for. Check the coordinate system."
            )
    if system.is_projected and in_degrees:
        context.notes.warn(f"{name} looks like degrees, yet is read in {system.name} as told.")
    if stated and declared and not system.equals(declared, ignore_axis_order=True):
        context.notes.warn(f"{name} states another coordinate system; {stated} is used as told.")
    context.notes.read_as["crs"] = ":".join(system.to_authority() or [system.name])
    if system.equals("EPSG:4326", ignore_axis_order=True):
        return lambda x, y: (x, y)
    return transformer.transform
