"""Lay demand on an area: fit the rectangle, apply the outline, and find each spot's cell."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
import shapely

from demand import limits, outline
from demand.area import Area, cells_across, rotate
from demand.arrays import Floats, Ints, Mask, matrix, weighted_quantile
from demand.errors import InputError
from demand.flows import Flows
from demand.footprint import MAX_FENCE_KM, find_footprint
from demand.lattice import LatticeDemand
from demand.patterns import PAPER_SIDE_KM
from demand.projection import Projection
from demand.settings import number, text

PAPER_CELL_KM = 0.5
# Larger regions get larger cells by default, which keeps a run to a few seconds.
DEFAULT_CELLS = 6_400


def _check_outline(value: str) -> None:
    if outline.is_polygon_text(value):
        outline.parse_polygon(value)


@dataclass(frozen=True)
class AreaSettings:
    width_km: float | None = number(
        "Width", "Across the grid. Left out, it is fitted to the demand.", None, "km", 0.01, 1000
    )
    height_km: float | None = number(
        "Height", "Along the grid. Left out, it is fitted to the demand.", None, "km", 0.01, 1000
    )
    cell_km: float | None = number(
        "Cell size",
        "The side of the model's square cells. Left out: 0.5, or more for a large region.",
        None,
        "km",
        0.001,
        50,
    )
    centre_lon: float | None = number(
        "Centre longitude", "Left out, the area is centred on the demand.", None, "°", -180, 180
    )
    centre_lat: float | None = number(
        "Centre latitude", "Left out, the area is centred on the demand.", None, "°", -85, 85
    )
    rotation_deg: float = number(
        "Rotation", "Clockwise from north, to match the streets.", 0, "°", -360, 360
    )
    auto_rotate: bool = text(
        "Find the cheapest rotation",
        "Try rotations and keep the one with the lowest cost per trip.",
        False,
        kind="flag",
    )
    outline: str | None = text(
        "Outline",
        'The land whose trips count: "auto" (found from the demand), "none", a polygon file, or '
        "WKT. Left out: within a walk of today's stops, or with no feed, auto.",
        check=_check_outline,
        max_length=outline.MAX_WKT_LENGTH,
    )
    trim_percent: float | None = number(
        "Trim the fringe",
        "The share of trip ends, on the emptiest land, that the found outline leaves out. "
        "Left out: near-empty land only, at most 3.",
        None,
        "%",
        0,
        50,
    )


@dataclass(frozen=True, eq=False)
class Site:
    """Flows on an area. `cell` is -1 for a spot outside the area or its outline."""

    area: Area
    flows: Flows
    x_km: Floats
    y_km: Floats
    cell: Ints
    served: Mask
    outline_km: shapely.Geometry | None
    boundary: shapely.Geometry | None = None

    @cached_property
    def placed_flows(self) -> Flows:
        """The flows in the area's map coordinates, like `boundary`."""
        if self.flows.mapped or self.area.centre is None:
            return self.flows
        lon, lat = self.area.to_map(self.x_km, self.y_km)
        return replace(self.flows, spots=replace(self.flows.spots, x=lon, y=lat), mapped=True)

    @cached_property
    def demand(self) -> LatticeDemand:
        spots, inside = self.flows.spots, self.cell >= 0
        shape = (self.flows.trips.shape[0], self.area.cells)
        share = matrix(spots.share[inside], spots.place[inside], self.cell[inside], shape)
        return LatticeDemand(self.area.shape, share, self.flows.trips).compact()


def lay_out(flows: Flows, area: Area, boundary: shapely.Geometry | None = None) -> Site:
    """`boundary` is in the area's map coordinates."""
    x_km, y_km = flows.spots.x, flows.spots.y
    if flows.mapped:
        x_km, y_km = area.from_map(x_km, y_km)
    cell = area.cell_at(x_km, y_km)
    if boundary is None:
        return Site(area, flows, x_km, y_km, cell, np.ones(area.shape, bool), None)

    mend = 'Raise cell_km, or set outline = "none".'
    limits.check_count(area.cells, limits.MAX_OUTLINE_CELLS, "cells", "An outlined area", mend)
    outline_km = outline.mend(outline.moved(boundary, area.from_map))
    served = outline.covers(outline_km, *area.cell_centres())
    # A cell that the outline cuts is served as soon as someone travels from its inner part.
    served[cell[(cell >= 0) & outline.covers(outline_km, x_km, y_km)]] = True
    if not served.any():
        raise InputError(
            "The outline lies wholly outside the area. Check that it is this city's, "
            "and that its points are longitude first, then latitude."
        )
    cell = np.where((cell >= 0) & served[cell], cell, -1)
    return Site(area, flows, x_km, y_km, cell, served.reshape(area.shape), outline_km, boundary)


@lru_cache(maxsize=4)
def fit_area(
    settings: AreaSettings, flows: Flows | None, boundary: shapely.Geometry | None = None
) -> Area:
    """The area as the settings give it, with whatever they leave out fitted to the demand."""
    centre = None
    if settings.centre_lon is not None and settings.centre_lat is not None:
        centre = Projection(settings.centre_lon, settings.centre_lat)
    if flows is None:
        width_km = height_km = PAPER_SIDE_KM
    elif not flows.mapped:
        width_km = max(PAPER_SIDE_KM, flows.spots.x.max())
        height_km = max(PAPER_SIDE_KM, flows.spots.y.max())
    else:
        centre, width_km, height_km = _fit(flows, boundary, centre, settings)
    width_km, height_km = settings.width_km or width_km, settings.height_km or height_km

    cell_km = settings.cell_km or PAPER_CELL_KM
    if settings.cell_km is None and flows is not None and flows.mapped:
        cell_km *= max(1, math.ceil(math.sqrt(width_km * height_km / DEFAULT_CELLS) / cell_km))
    columns, rows = cells_across(width_km, cell_km), cells_across(height_km, cell_km)
    return Area(columns, rows, cell_km, centre, settings.rotation_deg)


def _fit(
    flows: Flows,
    boundary: shapely.Geometry | None,
    centre: Projection | None,
    settings: AreaSettings,
) -> tuple[Projection, float, float]:
    footprint, rotation_deg = find_footprint(flows, settings.trim_percent), settings.rotation_deg
    if boundary is None:
        kept = outline.covers(footprint.land, footprint.east_km, footprint.north_km)
    else:
        kept = outline.covers(boundary, flows.spots.x, flows.spots.y)
    if (kept & footprint.is_near).any():
        kept &= footprint.is_near
    if not kept.any():
        raise InputError("No trip starts or ends inside the outline. Is it this city's?")

    if centre is None:
        across, along = rotate(footprint.east_km[kept], footprint.north_km[kept], rotation_deg)
        ends = (flows.origins + flows.destinations)[kept]
        x, y = _middle(across, ends, settings.width_km), _middle(along, ends, settings.height_km)
        lon, lat = footprint.projection.to_lonlat(*rotate(x, y, -rotation_deg))
        centre = Projection(round(float(lon[0]), 6), round(float(lat[0]), 6))
    across, along = rotate(*centre.to_km(flows.spots.x[kept], flows.spots.y[kept]), rotation_deg)
    if np.hypot(across, along).min() > MAX_FENCE_KM:
        near = footprint.projection
        raise InputError(
            f"The area's centre is far from all the trips, which lie around centre_lon = "
            f"{near.lon:.2f}, centre_lat = {near.lat:.2f}. Are the two swapped?"
        )
    # The metre to spare keeps the outermost spot inside after the centre is rounded.
    return centre, 2 * np.abs(across).max() + 0.001, 2 * np.abs(along).max() + 0.001


def _middle(position_km: Floats, ends: Floats, side_km: float | None) -> Floats:
    """A side too short for all the trips is centred on the busy part, not between the extremes."""
    low, high = position_km.min(), position_km.max()
    half_km = min(side_km or math.inf, high - low) / 2
    return np.clip(
        [weighted_quantile(position_km, ends + 1e-300, 0.5)], low + half_km, high - half_km
    )
