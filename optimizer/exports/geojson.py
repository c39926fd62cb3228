"""Lines and stops as RFC 7946 GeoJSON, with flat attributes for QGIS."""

import json
from collections.abc import Iterable
from typing import Any

from optimizer.exports.tables import line_record
from optimizer.plan import Result
from optimizer.scenario import Scenario

TYPE = "application/geo+json"


def lines(result: Result, scenario: Scenario) -> bytes:
    points = [[stop["lon"], stop["lat"]] for stop in result["built"]["stops"]]
    return _collection(
        ("LineString", [points[stop] for stop in line["stops"]], line_record(line))
        for line in result["built"]["lines"]
    )


def stops(result: Result, scenario: Scenario) -> bytes:
    return _collection(
        ("Point", [stop["lon"], stop["lat"]], {k: stop[k] for k in ("name", "boardings_per_hour")})
        for stop in result["built"]["stops"]
    )


def _collection(shapes: Iterable[tuple[str, list[Any], dict[str, Any]]]) -> bytes:
    features = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": at}, "properties": properties}
        for kind, at, properties in shapes
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()
