"""Take from an OpenStreetMap file the ways, barriers and restrictions of one city."""

from array import array
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import accumulate, islice
from pathlib import Path
from typing import Any
from xml.parsers.expat import ExpatError

import osmium
from osmium.filter import KeyFilter, TagFilter

from demand.errors import InputError
from demand.limits import MEGABYTE, check_count
from demand.readers.context import Context
from demand.readers.sources import Source
from transit.streets import limits
from transit.streets.osm import tags as rules
from transit.streets.osm.plain_xml import EXTRA_ELEMENT, without_extra_elements
from transit.streets.surroundings import Surroundings

# OpenStreetMap holds positions as whole numbers of this many to the degree.
PER_DEGREE = 10_000_000
NO_POSITION = 2**31 - 1
# For a node that has no id. No file has ids so far below zero.
FIRST_MADE_ID = -(2**50)
# A way whose ends both lie this far out on one side of the city does not pass through it.
BEND_DEG = 0.05
# Beyond this, the positions of the nodes are kept on disk.
IN_MEMORY_BYTES = 200 * MEGABYTE
REPORT_EVERY = 50_000
# How a value may have been typed in an editor.
CASES = (str.lower, str.capitalize, str.title, str.upper)
OSMIUM_ERRORS = (RuntimeError, ValueError, IndexError, OverflowError, osmium.InvalidLocationError)


@dataclass(frozen=True)
class Restriction:
    """`kind` is its tag's value. The rest are ids: `via_nodes` of nodes, and the others of ways."""

    kind: str
    from_ways: list[int]
    via_nodes: list[int]
    via_ways: list[int]
    to_ways: list[int]


@dataclass
class Extract:
    """`nodes` holds an id, an x and a y for each node of each way in turn."""

    way_ids: array = field(default_factory=lambda: array("q"))
    node_counts: array = field(default_factory=lambda: array("q"))
    nodes: array = field(default_factory=lambda: array("q"))
    uses: list[rules.Use] = field(default_factory=list)
    name: list[int] = field(default_factory=list)
    names: dict[str, int] = field(default_factory=lambda: {"": 0})
    bus_barriers: list[int] = field(default_factory=list)
    walk_barriers: list[int] = field(default_factory=list)
    restrictions: list[Restriction] = field(default_factory=list)
    restrictions_not_for_buses: int = 0
    ways_outside: int = 0
    somewhere: tuple[float, float] | None = None
    # The two ends of each road that is shut to buses, by the tag that shuts it.
    shut: dict[str, list[list[int]]] = field(default_factory=lambda: defaultdict(list))


def read_extract(source: Source, around: Surroundings, context: Context) -> Extract:
    # osmium runs curl for a name that looks like an address, so it sees only a name of ours.
    path = context.borrow(source.path, context.scratch(f".{source.kind}").resolve())
    try:
        try:
            return _extract_of(path, source.name, around, context)
        except RuntimeError as error:
            if not EXTRA_ELEMENT.search(str(error)):
                raise
        path = without_extra_elements(path, context.scratch(".osm").resolve())
        return _extract_of(path, source.name, around, context)
    except (*OSMIUM_ERRORS, ExpatError) as error:
        reason = str(error).replace(str(path), source.name)[:200]
        raise InputError(
            f"{source.name} is a damaged OpenStreetMap file ({reason}). Download it again."
        ) from None


def _extract_of(path: Path, name: str, around: Surroundings, context: Context) -> Extract:
    extract = Extract()
    context.progress(0.1, "Reading the nodes")
    _read_ways(path, _locations(path, context), extract, around, name, context)
    if any(node < 0 for node in extract.nodes[::3]):
        _place_new_nodes(path, extract)
    if NO_POSITION in extract.nodes[1::3]:
        _place_from_ways(path, extract)
    context.progress(0.6, "Reading barriers and turn restrictions")
    _read_barriers(path, extract)
    _read_restrictions(path, extract, name)
    return extract


def _locations(path: Path, context: Context) -> Any:
    """A pass of its own, since a file from Overpass lists its ways before their nodes."""
    is_small = path.stat().st_size < IN_MEMORY_BYTES
    store = "sparse_mem_array" if is_small else f"sparse_file_array,{context.scratch()}"
    located = osmium.NodeLocationsForWays(osmium.index.create_map(store))
    located.ignore_errors()
    with osmium.io.Reader(path, osmium.osm.NODE) as reader:
        if reader.header().has_multiple_object_versions:
            raise ValueError("it holds the map's history or changes, not the map")
        osmium.apply(reader, located)
    return located


def _objects(path: Path, kind: Any, *filters: Any) -> Iterator[Any]:
    processor = osmium.FileProcessor(path, kind)
    for osm_filter in filters:
        processor.with_filter(osm_filter)
    return iter(processor)


@lru_cache(maxsize=4096)
def _matters(key: str) -> bool:
    return bool(rules.WAY_KEYS.match(key))


@lru_cache(maxsize=65_536)
def _use_of(tags: tuple[tuple[str, str], ...]) -> rules.Use | None:
    return rules.use_of(dict(tags))


@lru_cache(maxsize=65_536)
def _closing_tag(tags: tuple[tuple[str, str], ...]) -> str | None:
    return rules.closing_tag(dict(tags))


def _read_ways(
    path: Path, located: Any, extract: Extract, around: Surroundings, name: str, context: Context
) -> None:
    west, south = (PER_DEGREE * (side - BEND_DEG) for side in around.box[:2])
    east, north = (PER_DEGREE * (side + BEND_DEG) for side in around.box[2:])
    spellings = (case(value) for value in rules.CLASSES for case in CASES)
    highways = TagFilter(*(("highway", value) for value in spellings))
    # Overpass lists a way again for each part of a query that finds it.
    seen: set[int] = set()
    for number, way in enumerate(_objects(path, osmium.osm.WAY, highways, located)):
        if number % REPORT_EVERY == 0:
            context.progress(0.3, f"Reading the streets ({number:,} so far)")
            _check_size(extract, name)
        nodes = _nodes_of(way)
        if len(nodes) < 6 or way.id in seen:
            continue
        x, y = (nodes[1], nodes[-2]), (nodes[2], nodes[-1])
        is_outside = max(x) < west or min(x) > east or max(y) < south or min(y) > north
        if is_outside and NO_POSITION not in x:
            extract.ways_outside += 1
            extract.somewhere = x[0] / PER_DEGREE, y[0] / PER_DEGREE
            continue
        # Counted, since running off the end of osmium's tags takes longer than reading them.
        tags = dict(islice(way.tags, len(way.tags)))
        telling = tuple((key, value.lower()) for key, value in tags.items() if _matters(key))
        seen.add(way.id)
        if closing_tag := _closing_tag(telling):
            extract.shut[closing_tag].append([*nodes[1:3], *nodes[-2:]])
        if use := _use_of(telling):
            label = tags.get("name") or tags.get("ref", "")
            extract.way_ids.append(way.id)
            extract.node_counts.append(len(nodes) // 3)
            extract.nodes.extend(nodes)
            extract.uses.append(use)
            extract.name.append(extract.names.setdefault(label, len(extract.names)))
    _check_size(extract, name)


def _nodes_of(way: Any) -> list[int]:
    nodes: list[int] = []
    for node in islice(way.nodes, len(way.nodes)):
        location = node.location
        nodes += node.ref, location.x, location.y
    return nodes


def _check_size(extract: Extract, name: str) -> None:
    check_count(len(extract.way_ids), limits.MAX_WAYS, "ways", name, limits.CUT_DOWN)
    check_count(len(extract.nodes) // 3, limits.MAX_POINTS, "points", name, limits.CUT_DOWN)


def _place_new_nodes(path: Path, extract: Extract) -> None:
    """An editor gives negative ids to what is drawn in it, and osmium's store leaves those out."""
    nodes = extract.nodes
    wanted = {node for node in nodes[::3] if node < 0}
    found = {
        node.id: (node.location.x, node.location.y)
        for node in _objects(path, osmium.osm.NODE)
        if node.id in wanted
    }
    for at in range(0, len(nodes), 3):
        if nodes[at] in found:
            nodes[at + 1], nodes[at + 2] = found[nodes[at]]


def _place_from_ways(path: Path, extract: Extract) -> None:
    """Overpass's `out geom` writes positions inside the ways, and with `out tags` no node ids."""
    first_nodes = accumulate(extract.node_counts, initial=0)
    first_node = dict(zip(extract.way_ids, first_nodes, strict=False))
    made_ids: dict[tuple[int, int], int] = {}
    for way in _objects(path, osmium.osm.WAY, KeyFilter("highway")):
        if (first := first_node.pop(way.id, None)) is None:
            continue
        written = _nodes_of(way)
        if not made_ids and set(written[1::3]) == {NO_POSITION}:
            return
        for at in range(0, len(written), 3):
            node, x, y = written[at : at + 3]
            made_id = made_ids.setdefault((x, y), FIRST_MADE_ID - len(made_ids))
            if x != NO_POSITION:
                start = 3 * first + at
                extract.nodes[start : start + 3] = array("q", [node or made_id, x, y])


def _read_barriers(path: Path, extract: Extract) -> None:
    for node in _objects(path, osmium.osm.NODE, KeyFilter("barrier")):
        tags = dict(node.tags)
        if rules.stops_buses(tags):
            extract.bus_barriers.append(node.id)
        if rules.stops_walkers(tags):
            extract.walk_barriers.append(node.id)


def _read_restrictions(path: Path, extract: Extract, name: str) -> None:
    ways = set(extract.way_ids)
    for relation in _objects(path, osmium.osm.RELATION, KeyFilter("type")):
        if relation.tags["type"].partition(":")[0] != "restriction":
            continue
        members = [(member.type, member.role, member.ref) for member in relation.members]
        named = [ref for kind, _, ref in members if kind == "w"]
        if named and ways.isdisjoint(named):
            continue
        kind = rules.restriction_for_buses(dict(relation.tags))
        if kind is None:
            extract.restrictions_not_for_buses += 1
            continue
        parts = (("w", "from"), ("n", "via"), ("w", "via"), ("w", "to"))
        ids = ([member[2] for member in members if member[:2] == part] for part in parts)
        extract.restrictions.append(Restriction(kind, *ids))
        count = len(extract.restrictions)
        check_count(count, limits.MAX_RESTRICTIONS, "turn restrictions", name, limits.CUT_DOWN)
