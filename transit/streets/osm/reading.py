"""Streets from an OpenStreetMap file."""

from dataclasses import replace
from typing import Any

import numpy as np

from demand.arrays import Ints
from demand.errors import InputError
from demand.readers.context import Context
from demand.readers.sources import Source
from demand.wording import counted
from transit.findings import Finding
from transit.streets.assembly import Segments, link_up
from transit.streets.checks import MOST_SHUT_SHARE, mostly_shut
from transit.streets.found import Found, no_roads
from transit.streets.islands import without_islands
from transit.streets.osm.extract import PER_DEGREE, Extract, read_extract
from transit.streets.osm.restrictions import Origins, forbidden_runs
from transit.streets.surroundings import Surroundings
from transit.streets.turns import Ways, with_runs_banned

CREDIT = "© OpenStreetMap contributors"


def read_osm(source: Source, around: Surroundings, context: Context) -> Found:
    extract = read_extract(source, around, context)
    commonest_tag = max(extract.shut, key=lambda tag: len(extract.shut[tag]), default="")
    shut_by = commonest_tag and f"The tag {commonest_tag}"
    if not extract.uses:
        if extract.somewhere and not shut_by:
            raise around.elsewhere(source.name, *extract.somewhere)
        raise no_roads(source.name, shut_by)
    context.progress(0.7, "Joining the streets")
    uses = np.array(extract.uses, np.int8)
    segments, node_ids = _segments(extract, uses, around, source.name, context)
    details: dict[str, Any] = {
        "lines_read": len(uses) + extract.ways_outside,
        "lines_outside": len(uses) + extract.ways_outside - len(np.unique(segments.line)),
        "barriers": int(np.isin(node_ids, extract.bus_barriers).sum()),
    }
    segments = _cut_at_barriers(segments, node_ids, extract)
    if not (segments.bus_forwards | segments.bus_backwards).any():
        raise no_roads(source.name, shut_by)
    draft = link_up(segments, uses[:, 0], np.array(extract.name, np.int32), list(extract.names))
    del segments
    draft, dropped = without_islands(draft, around.stops)

    context.progress(0.85, "Applying the turn restrictions")
    ways = Ways(draft.streets)
    head_node = node_ids[np.column_stack([draft.end_vertex, draft.start_vertex]).ravel()]
    origins = Origins(np.asarray(extract.way_ids)[draft.line], head_node)
    runs, skipped = forbidden_runs(extract.restrictions, ways, origins)
    details["restrictions"] = {
        "applied": len(extract.restrictions) - skipped.total(),
        "not_for_buses": extract.restrictions_not_for_buses,
        "skipped": dict(skipped),
    }
    if skipped:
        reasons = "; ".join(f"{count:,} {reason}" for reason, count in skipped.most_common())
        were = counted(skipped.total(), "turn restriction was", "turn restrictions were")
        context.notes.warn(f"{were} skipped: {reasons}.")
    streets = replace(with_runs_banned(draft.streets, ways, runs), credit=CREDIT)
    return Found("OpenStreetMap", streets, dropped, details, _closures(extract, uses))


def _closures(extract: Extract, uses: Ints) -> list[Finding]:
    """Roads are counted, since those that are shut may have no positions."""
    roads = sum(map(len, extract.shut.values())) + uses[:, 1:3].any(axis=1).sum()
    findings = []
    for tag, ends in extract.shut.items():
        if len(ends) > MOST_SHUT_SHARE * roads:
            paths = np.reshape(ends, (-1, 2, 2)) / PER_DEGREE
            placed = paths[(np.abs(paths) <= (180, 90)).all(axis=(1, 2))]
            findings.append(mostly_shut(f"The tag {tag}", len(ends) / roads, placed))
    return findings


def _segments(
    extract: Extract, uses: Ints, around: Surroundings, name: str, context: Context
) -> tuple[Segments, Ints]:
    """Those that touch the city, and the id of each vertex. The extract's nodes are given up."""
    nodes = np.asarray(extract.nodes).reshape(-1, 3)
    node_ids, first, vertex = np.unique(nodes[:, 0], return_index=True, return_inverse=True)
    vertices = nodes[first, 1:] / PER_DEGREE
    del nodes, first, extract.nodes[:]
    vertex = vertex.astype(np.int32)
    line = np.repeat(np.arange(len(uses), dtype=np.int32), extract.node_counts)

    is_placed = (np.abs(vertices) <= (180, 90)).all(axis=1)
    if not is_placed.any():
        raise InputError(f"{name} has streets, but not their nodes. Export it with its nodes.")
    if broken := len(np.unique(line[~is_placed[vertex]])):
        context.notes.warn(
            f"{counted(broken, 'street runs', 'streets run')} through nodes that {name} lacks, "
            "as at the edge of an extract. Those stretches are left out."
        )
    tail, head = vertex[:-1], vertex[1:]
    is_kept = (line[:-1] == line[1:]) & (tail != head) & is_placed[tail] & is_placed[head]
    is_kept &= around.touches(
        np.minimum(vertices[tail], vertices[head]), np.maximum(vertices[tail], vertices[head])
    )
    if not is_kept.any():
        raise around.elsewhere(name, *vertices[is_placed][0])
    line = line[:-1][is_kept]
    allowed = (uses[line, column].astype(bool) for column in (1, 2, 3))
    return Segments(vertices, tail[is_kept], head[is_kept], line, *allowed), node_ids


def _cut_at_barriers(segments: Segments, node_ids: Ints, extract: Extract) -> Segments:
    """The stretch on either side of a barrier, as far as the next node, is closed."""
    stops_buses, stops_walkers = (
        is_barrier[segments.tail] | is_barrier[segments.head]
        for is_barrier in (
            np.isin(node_ids, extract.bus_barriers),
            np.isin(node_ids, extract.walk_barriers),
        )
    )
    return replace(
        segments,
        bus_forwards=segments.bus_forwards & ~stops_buses,
        bus_backwards=segments.bus_backwards & ~stops_buses,
        walkable=segments.walkable & ~stops_walkers,
    )
