"""The squares that people live in, as GeoJSON with flat attributes for QGIS."""

import json

import numpy as np

from demand.area import Area
from optimizer.result.schema.people import Square
from optimizer.result.upgrade import AnyResult, read_result
from optimizer.scenario import Scenario
from transit.people.access import REACH_MIN


def people_geojson(result: AnyResult, scenario: Scenario) -> bytes:
    """The figures for the whole city and its groups go beside the features, as `figures`."""
    result = read_result(result, scenario)
    assert result.people
    area, side_km = result.area.as_area(), result.people.square_km
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Polygon", "coordinates": [_ring(square, side_km, area)]},
            "properties": _record(square),
        }
        for square in result.people.squares
    ]
    figures = result.people.model_dump(exclude={"squares"})
    collection = {"type": "FeatureCollection", "figures": figures, "features": features}
    return json.dumps(collection, allow_nan=False).encode()


def _ring(square: Square, side_km: float, area: Area) -> list[list[float]]:
    x_km = np.minimum((square.column + np.array([0, 1, 1, 0, 0])) * side_km, area.width_km)
    y_km = np.minimum((square.row + np.array([0, 0, 1, 1, 0])) * side_km, area.height_km)
    return np.column_stack(area.to_map(x_km, y_km)).round(6).tolist()


def _record(square: Square) -> dict[str, float | None]:
    """Flat, and with the same keys for every square, as GIS programs want."""
    record: dict[str, float | None] = {"residents": square.residents}
    for number, limit in enumerate(REACH_MIN):
        jobs = square.jobs[number] if square.jobs else None
        todays = square.jobs_today[number] if square.jobs_today else None
        record[f"jobs_{limit}"] = jobs
        record[f"jobs_{limit}_today"] = todays
        record[f"jobs_{limit}_change"] = None if jobs is None or todays is None else jobs - todays
    return record | {"change_min": square.change_min, "losing_stop": square.losing_stop}
