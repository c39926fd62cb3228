"""Choose which of two numbers is the longitude, and which pair of columns places a zone."""

import numpy as np

from demand.errors import AmbiguousInputError
from demand.readers import names
from demand.readers.context import Context
from demand.readers.coordinates import is_nowhere
from demand.readers.evidence.points import Point


def oriented(
    points: list[Point], ends: tuple[str, ...], name: str, context: Context
) -> list[Point]:
    """The points with x and y settled. `ends` begin the options that can settle them."""
    unlabelled = [point for point in points if not point.labelled]
    if not unlabelled or not _is_swapped(unlabelled, ends, name, context):
        return points
    return [point if point.labelled else point.swapped() for point in points]


def _is_swapped(points: list[Point], ends: tuple[str, ...], name: str, context: Context) -> bool:
    for axis, other in ("xy", "yx"):
        for end in ends:
            stated = context.notes.read_as.get(f"{end}_{axis}")
            if any(getattr(point, axis).name == stated for point in points):
                return False
            if any(getattr(point, other).name == stated for point in points):
                return True

    point = min(points, key=lambda point: names.end_hint(point.name).end != "origin")
    x, y = np.array([point.x.middle]), np.array([point.y.middle])
    as_is, swapped = (abs(lat[0]) > 90 or is_nowhere(lon, lat) for lon, lat in ((x, y), (y, x)))
    if as_is != swapped:
        return as_is
    option = f"{ends[0]}_x"
    ordered = [point, *(other for other in points if other is not point)]
    choices = tuple(column.name for each in ordered for column in (each.x, each.y))
    text = (
        f"{name} has positions near {x[0]:.2f} and {y[0]:.2f}, and does not say which is the "
        f"longitude. Which column holds the {ends[0]}'s?"
    )
    # In one cell, latitude first is the custom of web maps and open-data portals.
    if not point.in_one_cell:
        raise AmbiguousInputError(option, text, choices)
    context.notes.assume(option, text, choices, choices[0])
    return False


def choose_position(points: list[Point], name: str, context: Context) -> Point | None:
    """The columns that place a table's zones. Degrees need no coordinate system, so they lead."""
    stated = {context.notes.read_as.get(option) for option in ("zone_x", "zone_y")} - {None}
    fitting = [point for point in points if stated <= {point.x.name, point.y.name}]
    ranked = sorted(
        fitting, key=lambda p: (not p.in_degrees, p.x.is_whole, not p.labelled, len(p.name))
    )
    if not ranked:
        return None
    (best,) = oriented(ranked[:1], ("zone",), name, context)
    rivals = [
        point.x.name
        for point in ranked[1:]
        if point.labelled
        and point.in_degrees == best.in_degrees
        and not np.allclose(point.x.by_row, best.x.by_row, atol=1e-3, rtol=0, equal_nan=True)
    ]
    if rivals:
        text = f"{name} has several positions for each zone. Which column has the longitude or x?"
        context.notes.assume("zone_x", text, [best.x.name, *rivals], best.x.name)
    return best
