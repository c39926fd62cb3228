"""Lines and stops as RFC 7946 GeoJSON, with flat attributes for QGIS."""

import json
from collections.abc import Iterable
from typing import Any

from optimizer.exports.tables import built_of, record_of
from optimizer.results.upgrade import AnyResult
from optimizer.scenario import Scenario
from transit.network import Network, Route

TYPE = "application/geo+json"


def lines(result: AnyResult, scenario: Scenario) -> bytes:
    built = built_of(result, scenario)
    network = built.as_network()
    paths = [_distinct_paths(network, route) for route in network.routes]
    # GIS programs want one kind of shape in a layer.
    is_simple = all(len(own) == 1 for own in paths)
    return _collection(
        ("LineString", own[0], record_of(line))
        if is_simple
        else ("MultiLineString", own, record_of(line))
        for line, own in zip(built.lines, paths, strict=True)
    )


def _distinct_paths(network: Network, route: Route) -> list[list[list[float]]]:
    paths: list[list[list[float]]] = []
    for pattern in route.patterns:
        path = network.path_of(pattern).points.tolist()
        if path not in paths and path[::-1] not in paths:
            paths.append(path)
    return paths


def stops(result: AnyResult, scenario: Scenario) -> bytes:
    shown = {"id", "name", "boardings_per_hour"}
    return _collection(
        ("Point", [stop.lon, stop.lat], stop.model_dump(include=shown))
        for stop in built_of(result, scenario).stops
    )


def _collection(shapes: Iterable[tuple[str, list[Any], dict[str, Any]]]) -> bytes:
    features = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": at}, "properties": properties}
        for kind, at, properties in shapes
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()
