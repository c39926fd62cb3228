"""Find the records in a JSON document, however it wraps them, and their shapes."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import shapely

from demand import limits
from demand.errors import InputError
from demand.readers import formats, names
from demand.readers.context import Context
from demand.readers.encodings import as_utf8
from demand.readers.sources import Source

MAX_DEPTH = 6
# A list this much shorter than the longest is the envelope's own: its links, fields or errors.
ENVELOPE_SHARE = 0.5
ZONES_KEY = re.compile(r"(zones?|tazs?|places|stations|locations|centroids)$", re.IGNORECASE)


@dataclass(frozen=True)
class Records:
    """`shapes` is None where the records are plain, and not map features."""

    rows: list[dict[str, Any]]
    shapes: list[shapely.Geometry | None] | None = None
    crs: str | None = None


def read_json(source: Source, context: Context) -> Any:
    limits.check_size(source.path.stat().st_size, limits.MAX_JSON_BYTES, source.name, "for JSON")
    return _parse(as_utf8(source, context).read_text(encoding="utf-8"), source.name)


def read_records(source: Source, option: str, context: Context) -> Records:
    document = read_json(source, context)
    if isinstance(document, dict) and document.get("type") == "Topology":
        formats.refuse(source.name, "TopoJSON", formats.AS_MAP)
    try:
        if _is_geometry(document):
            return Records([{}], [_shape(document)], _declared_crs(document))
        found = {path: (items, parent) for path, items, parent in _lists(document, "", {}, 0)}
        if not found:
            raise ValueError("it holds no list of records")
        paths = _likely_lists({path: items for path, (items, _) in found.items()}, option)
        path = context.choose_one(option, paths, source.name, "lists") if paths[1:] else paths[0]
        return _records(*found[path], source.name)
    except (
        AttributeError,
        LookupError,
        TypeError,
        ValueError,
        shapely.errors.ShapelyError,
    ) as error:
        raise InputError(
            f"{source.name} is neither GeoJSON nor a list of trips or places ({error})."
        ) from None


def _parse(text: str, name: str) -> Any:
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
        return [json.loads(line) for line in text.split("\n") if line.strip()]
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not valid JSON: {error}.") from None


def _likely_lists(lists: dict[str, list[dict[str, Any]]], option: str) -> list[str]:
    """Those with shapes, or else with what is looked for, or else the longer ones."""
    if with_shapes := [path for path, items in lists.items() if _has_shapes(items)]:
        return with_shapes
    columns = {path: [*dict(_flat(items[0], "", 0, points=True))] for path, items in lists.items()}
    trips = [path for path in lists if names.names_trips(columns[path])]
    places = [
        path
        for path in lists
        if path not in trips and (names.names_points(columns[path]) or ZONES_KEY.search(path))
    ]
    longest = max(map(len, lists.values()))
    longer = [path for path, items in lists.items() if len(items) > ENVELOPE_SHARE * longest]
    return (places if option == "layer" else trips) or longer


def _lists(
    value: Any, path: str, parent: dict[str, Any], depth: int
) -> Iterator[tuple[str, list[dict[str, Any]], dict[str, Any]]]:
    """Every list of records, with the path to it and the object that holds it."""
    if isinstance(value, list) and value:
        header = parent.get("columns") if path.endswith("data") else None
        if _all_are(value, list):
            header, rows = (header, value) if header else (value[0], value[1:])
            if _all_are(header, str) and rows:
                yield path, [dict(zip(header, row, strict=True)) for row in rows], parent
        elif _all_are(value, dict):
            inner = list(_lists(value[0], path, parent, depth + 1)) if len(value) == 1 else []
            yield from inner or [(path, value, parent)]
    elif isinstance(value, dict) and depth < MAX_DEPTH:
        if value.get("type") == "Feature" or _is_geometry(value.get("geometry")):
            yield path, [value], value
        elif keyed := _keyed_records(value):
            yield path, keyed, value
        else:
            for key, item in value.items():
                yield from _lists(item, f"{path}.{key}".lstrip("."), value, depth + 1)


def _all_are(items: Any, kind: type) -> bool:
    return all(isinstance(item, kind) for item in items)


def _keyed_records(value: dict[str, Any]) -> list[dict[str, Any]]:
    """Records under their ids, or columns under their names as pandas and R write them."""
    items = list(value.values())
    if len(items) < 2:
        return []
    if all(map(_is_geometry, items)):
        return [{"key": key, "geometry": item} for key, item in value.items()]
    if all(map(_is_position, items)) and not names.names_points(list(value)):
        return [{"key": key, "position": item} for key, item in value.items()]
    if _all_are(items, dict) and _are_alike(items):
        if not all(key.isdigit() for key in items[0]):
            return [{"key": key, **item} for key, item in value.items()]
        return [{name: column[row] for name, column in value.items()} for row in items[0]]
    if _all_are(items, list) and len({len(item) for item in items}) == 1:
        is_flat = not any(isinstance(cell, dict | list) for item in items for cell in item[:1])
        if is_flat:
            return [dict(zip(value, row, strict=True)) for row in zip(*items, strict=True)]
    return []


def _are_alike(items: list[dict[str, Any]]) -> bool:
    """Whether these are records of one kind, and not envelopes that each hold a list of them."""
    members = (member for item in items for member in item.values())
    if any(isinstance(member, list) and member and _all_are(member, dict) for member in members):
        return False
    keys = {frozenset(item) for item in items}
    return len(keys) == 1 or len(frozenset.intersection(*keys)) >= 2


def _is_position(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 2 and _all_are(value, float)


def _is_geometry(value: Any) -> bool:
    return (
        isinstance(value, dict)
        and "type" in value
        and bool({"coordinates", "geometries"} & {*value})
    )


def _has_shapes(items: list[dict[str, Any]]) -> bool:
    return any(item.get("type") == "Feature" or _geometries(item) for item in items)


def _geometries(item: dict[str, Any]) -> list[Any]:
    found = [value for value in item.values() if _is_geometry(value)]
    # Portals wrap a record's shape in a feature of its own.
    wrapped = (value.get("geometry") for value in item.values() if isinstance(value, dict))
    return [*filter(_is_geometry, wrapped), *found]


def _shape(geometry: Any) -> shapely.Geometry:
    return shapely.force_2d(shapely.geometry.shape(geometry))


def _records(items: list[dict[str, Any]], parent: dict[str, Any], name: str) -> Records:
    if any("rings" in item["geometry"] for item in items if isinstance(item.get("geometry"), dict)):
        formats.refuse(name, "Esri JSON", formats.AS_MAP)
    if all("properties" in item or "geometry" in item for item in items) and _has_shapes(items):
        rows = [_feature_row(item) for item in items]
        geometries = [item.get("geometry") for item in items]
    elif _has_shapes(items) and all(len(_geometries(item)) <= 1 for item in items):
        rows = [dict(_flat(item, "", 0, points=False)) for item in items]
        geometries = [next(iter(_geometries(item)), None) for item in items]
    else:
        return Records([dict(_flat(item, "", 0, points=True)) for item in items])
    shapes = [_shape(geometry) if geometry else None for geometry in geometries]
    return Records(rows, shapes, _declared_crs(parent))


def _feature_row(feature: dict[str, Any]) -> dict[str, Any]:
    own = {key: feature[key] for key in feature if key not in ("type", "geometry", "bbox")}
    properties = own.pop("properties", None) or {}
    return {key: value for key, value in own.items() if not isinstance(value, dict)} | properties


def _flat(
    record: dict[str, Any], prefix: str, depth: int, *, points: bool
) -> Iterator[tuple[str, Any]]:
    """Nested members under joined names, and a position as two columns."""
    for key, value in record.items():
        if _is_geometry(value):
            value = value["coordinates"] if points and value["type"] == "Point" else None
        if isinstance(value, dict) and depth < MAX_DEPTH:
            yield from _flat(value, f"{prefix}{key}.", depth + 1, points=points)
        elif not isinstance(value, list):
            yield f"{prefix}{key}", value
        elif len(value) in (2, 3) and not any(isinstance(item, list | dict) for item in value):
            lon, lat = value[1::-1] if names.squashed(key).startswith("lat") else value[:2]
            if re.fullmatch(r"-?\d+\.?\d*", str(lon)):
                own = prefix + (f"{key} " if names.end_hint(key).end else "")
                yield from ((f"{own}longitude", lon), (f"{own}latitude", lat))


def _declared_crs(document: dict[str, Any]) -> str | None:
    """Only a code is taken from the file: the old "crs" member can also be a link to follow."""
    declared = str((document.get("crs") or {}).get("properties", {}).get("name", ""))
    code = re.search(r"(EPSG|ESRI):+(?:[\d.]*:)?(\d+)$", declared)
    return f"{code[1]}:{code[2]}" if code else None
