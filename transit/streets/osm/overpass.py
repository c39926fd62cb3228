"""OpenStreetMap as Overpass gives it: in JSON, or cut short by the server."""

import re
from typing import Any

import osmium
from osmium.osm.mutable import Node, Relation, Way

from demand.errors import InputError
from demand.readers.context import Context
from demand.readers.json_records import read_json
from demand.readers.sources import HEAD_BYTES, Source
from transit.streets.osm.extract import FIRST_MADE_ID, OSMIUM_ERRORS

ELEMENTS = re.compile(r'"elements"\s*:\s*\[\s*(\]|\{.*"type"\s*:\s*"(node|way|relation)")', re.S)
# Overpass ends an answer that it could not finish with such a remark, and calls it a success.
CUT_SHORT = re.compile(r'(?:<remark>|"remark"\s*:\s*")\s*(runtime error[^<"\\]{0,100})')


def _text(source: Source, start: int) -> str:
    """Without its zero bytes, ASCII reads the same in every Unicode encoding."""
    with source.path.open("rb") as stream:
        stream.seek(start)
        return stream.read(HEAD_BYTES).replace(b"\x00", b"").decode("latin-1")


def is_overpass_json(source: Source) -> bool:
    return source.kind == "json" and bool(ELEMENTS.search(_text(source, 0)))


def refuse_cut_short(source: Source) -> None:
    tail = _text(source, max(0, source.path.stat().st_size - HEAD_BYTES))
    if source.kind in ("json", "osm") and (remark := CUT_SHORT.search(tail)):
        raise InputError(
            f"{source.name} is not whole: Overpass stopped with {remark[1].strip()}. Ask it "
            "again for a smaller area, or with a longer timeout."
        )


def as_pbf(source: Source, context: Context) -> Source:
    document, path = read_json(source, context), context.scratch(".pbf")
    try:
        nodes, ways, relations = _objects(document["elements"])
        with osmium.SimpleWriter(path) as writer:
            for node in nodes:
                writer.add_node(node)
            for way in ways:
                writer.add_way(way)
            for relation in relations:
                writer.add_relation(relation)
    except (*OSMIUM_ERRORS, AttributeError, KeyError, TypeError) as error:
        raise InputError(
            f"{source.name} is a damaged answer from Overpass ({str(error)[:100]}). Download it "
            "again."
        ) from None
    return Source(source.name, path, "pbf")


def _objects(elements: list[dict[str, Any]]) -> tuple[list[Node], list[Way], list[Relation]]:
    """A node may be listed more than once, with its tags or without, or only inside its ways."""
    positions: dict[int, tuple[float, float]] = {}
    node_tags: dict[int, dict[str, str]] = {}
    made_ids: dict[tuple[float, float] | None, int] = {}
    ways, relations = [], []
    for element in elements:
        tags = {_plain(key): _plain(value) for key, value in element.get("tags", {}).items()}
        if element["type"] == "node":
            if position := _position(element):
                positions[element["id"]] = position
            if tags:
                node_tags[element["id"]] = tags
        elif element["type"] == "way":
            written = [_position(point) for point in element.get("geometry", ())]
            ids = element.get("nodes") or [
                made_ids.setdefault(point, FIRST_MADE_ID - len(made_ids)) for point in written
            ]
            positions |= {node: point for node, point in zip(ids, written, strict=False) if point}
            ways.append(Way(id=element["id"], nodes=ids, tags=tags))
        elif element["type"] == "relation":
            members = [
                (m["type"][0], m["ref"], _plain(m["role"])) for m in element.get("members", ())
            ]
            relations.append(Relation(id=element["id"], members=members, tags=tags))
    nodes = [
        Node(id=node, location=positions[node], tags=node_tags.get(node, {}))
        for node in sorted(positions)
    ]
    return nodes, ways, relations


def _plain(value: object) -> str:
    """A zero byte in a tag crashes osmium."""
    return str(value).replace("\x00", "")


def _position(point: dict[str, Any] | None) -> tuple[float, float] | None:
    """A way's points beyond the query's box are null."""
    return (float(point["lon"]), float(point["lat"])) if point and "lon" in point else None
