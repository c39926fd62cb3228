"""Lines and stops as RFC 7946 GeoJSON, with flat attributes for QGIS."""

import json
from collections.abc import Iterable
from typing import Any

from optimizer.result.upgrade import AnyResult, read_result
from optimizer.scenario import Scenario
from reports.exports.tables import built_of, record_of
from transit.network import Network, Route

TYPE = "application/geo+json"


def lines(result: AnyResult, scenario: Scenario) -> bytes:
    """With periods, a line is drawn as in the busiest, or else as in the first that it runs in."""
    result = read_result(result, scenario)
    drawn: dict[str, tuple[list[list[list[float]]], dict[str, Any]]] = {}
    for built in (built_of(result, scenario), *result.periods):
        network = built.as_network()
        for line, route in zip(built.lines, network.routes, strict=True):
            by_period = {
                f"headway_min {period.name}": period.headways_min[line.id]
                for period in result.periods
            }
            if line.id not in drawn:
                drawn[line.id] = _distinct_paths(network, route), record_of(line) | by_period
    # GIS programs want one kind of shape in a layer.
    is_simple = all(len(paths) == 1 for paths, _ in drawn.values())
    return _collection(
        ("LineString", paths[0], record) if is_simple else ("MultiLineString", paths, record)
        for paths, record in drawn.values()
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
    result = read_result(result, scenario)
    found = {(stop.id, stop.lon, stop.lat): stop for stop in built_of(result, scenario).stops}
    # Boardings are the busiest period's, so a stop that is served only in others has none.
    for stop in (stop for period in result.periods for stop in period.stops):
        unused = stop.model_copy(update={"boardings_per_hour": 0.0})
        found.setdefault((stop.id, stop.lon, stop.lat), unused)
    return _collection(
        ("Point", [stop.lon, stop.lat], stop.model_dump(include=shown)) for stop in found.values()
    )


def _collection(shapes: Iterable[tuple[str, list[Any], dict[str, Any]]]) -> bytes:
    features = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": at}, "properties": properties}
        for kind, at, properties in shapes
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()
