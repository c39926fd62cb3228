"""A small map as shapes for SVG, which needs no script and prints sharply at any number."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely

from demand.arrays import Floats
from demand.wording import KM_PER_MILE
from reports.units import Units
from transit.geometry import flat_km
from transit.streets.model import RoadClass, Streets

# On a phone, a unit is about a pixel.
WIDTH, MARGIN = 380, 22
LEAST_HEIGHT, MOST_HEIGHT = 190, 340
# A wider map than this shows only the larger roads.
LOCAL_STREETS_KM = 5.0
LETTER_WIDTH, LABEL_HEIGHT = 6.6, 15
SCALE_BARS = (0.1, 0.25, 0.5, 1, 2, 5, 10, 25, 50, 100)


class Sketch:
    """It shows all the `points`, which are longitudes and latitudes. A `style` is a CSS class."""

    def __init__(self, points: Floats, least_km: float = 1.0) -> None:
        self._latitude = float(points[:, 1].mean())
        points_km = flat_km(points, self._latitude)
        low, high = points_km.min(axis=0), points_km.max(axis=0)
        size_km = np.maximum(high - low, least_km)
        self.per_km = float((np.subtract((WIDTH, MOST_HEIGHT), 2 * MARGIN) / size_km).min())
        self.width = WIDTH
        self.height = max(round(size_km[1] * self.per_km) + 2 * MARGIN, LEAST_HEIGHT)
        self._middle_km = (low + high) / 2
        self.paths: list[dict[str, str]] = []
        self.labels: list[dict[str, Any]] = []
        self.credit = ""

    def place(self, points: Floats) -> Floats:
        offset = (flat_km(points, self._latitude) - self._middle_km) * self.per_km
        return offset * (1, -1) + (self.width / 2, self.height / 2)

    def _is_inside(self, places: Floats, margin: float = 0) -> np.ndarray:
        size = np.array([self.width, self.height])
        return ((places >= margin) & (places <= size - margin)).all(axis=1)

    def _add(self, style: str, parts: Iterable[str]) -> None:
        if drawn := "".join(parts):
            self.paths.append({"style": style, "d": drawn})

    def add_streets(self, streets: Streets) -> None:
        is_close = self.width / self.per_km <= LOCAL_STREETS_KM
        is_shown = streets.road_class <= (RoadClass.LOCAL if is_close else RoadClass.COLLECTOR)
        places = self.place(streets.junctions)
        is_inside = self._is_inside(places)
        is_shown &= is_inside[streets.start] | is_inside[streets.end]
        ends = np.hstack([places[streets.start[is_shown]], places[streets.end[is_shown]]])
        ends = np.unique(ends.round().astype(int), axis=0).tolist()
        self._add("street", (f"M{x} {y}L{u} {v}" for x, y, u, v in ends if (x, y) != (u, v)))
        self.credit = streets.credit

    def add_ways(self, ways: Iterable[Floats], style: str) -> None:
        lines = (shapely.LineString(self.place(way)).simplify(0.4) for way in ways)
        clipped = (shapely.clip_by_rect(line, 0, 0, self.width, self.height) for line in lines)
        parts = (part for line in clipped for part in shapely.get_parts(line) if not part.is_empty)
        self._add(style, ("M" + " ".join(f"{x:.1f} {y:.1f}" for x, y in p.coords) for p in parts))

    def add_marks(self, points: Floats, style: str, size: int = 6) -> None:
        """Each is a cross."""
        corners, cross = self.place(points) - size / 2, f"l{size} {size}m0-{size}l-{size} {size}"
        self._add(style, (f"M{x:.1f} {y:.1f}{cross}" for x, y in corners.tolist()))

    def add_dots(self, points: Floats, style: str) -> None:
        self._add(style, (f"M{x:.1f} {y:.1f}h0" for x, y in self.place(points).tolist()))

    def add_squares(self, middles: Floats, side_km: float, style: str) -> None:
        side = side_km * self.per_km
        corners = (self.place(middles) - side / 2).tolist()
        around = f"h{side:.1f}v{side:.1f}h{-side:.1f}z"
        self._add(style, (f"M{x:.1f} {y:.1f}{around}" for x, y in corners))

    def add_label(self, candidates: Floats, text: str, style: str, lift: float = 0) -> None:
        """At the first of the candidates where it covers no other label, if there is one."""
        width = LETTER_WIDTH * len(text) + 8
        places = self.place(candidates)
        for x, y in places[self._is_inside(places, LABEL_HEIGHT / 2)].tolist():
            left = min(max(x - width / 2, 1), self.width - width - 1)
            top = max(y - LABEL_HEIGHT / 2 - lift, 1)
            if not any(_covers(label, left, top, width) for label in self.labels):
                box = {"left": round(left), "top": round(top), "width": round(width)}
                self.labels.append({**box, "text": text, "style": style})
                return

    def view(self, description: str, units: Units) -> dict[str, Any]:
        per_unit = self.per_km * (KM_PER_MILE if units.miles else 1)
        length = max((n for n in SCALE_BARS if n * per_unit <= WIDTH / 4), default=SCALE_BARS[0])
        unit = "mile" if units.miles and length == 1 else units.distance
        return {
            "description": description,
            "width": self.width,
            "height": self.height,
            "paths": self.paths,
            "labels": self.labels,
            "scale": {"width": round(length * per_unit), "text": f"{length:g} {unit}"},
            "credit": self.credit,
        }


def _covers(label: dict[str, Any], left: float, top: float, width: float) -> bool:
    is_beside = left > label["left"] + label["width"] or left + width < label["left"]
    return not is_beside and abs(top - label["top"]) < LABEL_HEIGHT + 1
