"""Make lines that were drawn apart meet: where they touch, cross, or end a little short."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Floats, Ints, Mask, sum_by
from demand.readers.context import Notes
from demand.wording import counted
from transit.streets.assembly import Segments, groups
from transit.streets.centrelines.levels import Levels, parted
from transit.streets.centrelines.nearness import Nearness, as_complex
from transit.streets.found import no_roads

OPTION = "streets_crossings"
# Points this near are one, and a loose end this near to another street was meant to meet it.
SAME_M, NEAR_M = 0.3, 5.0
# A file in which more of the meetings than this are crossings is not cut at its junctions.
UNCUT_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Joined:
    segments: Segments
    ends_joined: int
    crossings_joined: int


def join(
    name: str, drawn: Segments, rank: Ints, levels: Levels, stated: str | None, notes: Notes
) -> Joined:
    """Where several lines lie on one another, the one of the lowest `rank` stands for them."""
    segments = _distinct(_welded(drawn), rank)
    if not len(segments.tail):
        raise no_roads(name)
    one, other, points = Nearness(segments, name).crossings()
    is_level = ~levels.is_aloof[segments.line[one]] & ~levels.is_aloof[segments.line[other]]
    has_bridges = bool((~is_level).any())
    is_uncut = _is_uncut(segments, int(is_level.sum()))
    are_junctions = stated == "junctions" if stated else is_uncut
    if stated is None and is_level.any():
        assumed = "junctions" if is_uncut else "bridges"
        crossings = counted(is_level.sum(), "crossing")
        text = (
            f"The lines of {name} are {'not ' if is_uncut else ''}cut where streets meet, so "
            f"lines that cross with no point in common are taken for {assumed}: {crossings} in all."
        )
        notes.assume(OPTION, text, ("junctions", "bridges"), assumed)
    if are_junctions:
        crossed = np.concatenate([one[is_level], other[is_level]])
        segments = _cut(segments, crossed, np.tile(points[is_level], (2, 1)))
        segments = _distinct(_welded(_cut_where_touched(segments, name)), rank)
    segments = parted(segments, levels, cuts_at_bridges=is_uncut or not has_bridges)
    segments, ends = _with_loose_ends_joined(segments, levels, name)
    return Joined(segments, ends, int(is_level.sum()) if are_junctions else 0)


def _merged(segments: Segments, same: Ints) -> Segments:
    """Vertices with one number become one, which lies where the first of them did."""
    _, first, vertex = np.unique(same, return_index=True, return_inverse=True)
    tail, head = vertex[segments.tail], vertex[segments.head]
    merged = replace(segments, vertices=segments.vertices[first], tail=tail, head=head)
    return merged.only(tail != head)


def _welded(segments: Segments) -> Segments:
    square = (segments.vertices / SAME_M * 3).round()
    segments = _merged(segments, as_complex(square))
    tree = KDTree(segments.vertices, balanced_tree=False)
    one, other = tree.query_pairs(SAME_M, output_type="ndarray").T

    # A curve that is drawn very finely must not shrink to a point.
    vertices = len(segments.vertices)
    continues_line = np.diff(segments.line) == 0
    is_inner = np.zeros(vertices, bool)
    is_inner[segments.tail[1:][continues_line]] = True
    is_inner &= segments.degrees() == 2
    line = np.zeros(vertices, int)
    line[segments.tail] = segments.line
    on_one_curve = is_inner[one] & is_inner[other] & (line[one] == line[other])
    return _merged(segments, groups(one[~on_one_curve], other[~on_one_curve], vertices))


def _distinct(segments: Segments, rank: Ints) -> Segments:
    """Of segments between the same vertices one stays, open in each direction that any was."""
    low, high = np.sort([segments.tail, segments.head], axis=0)
    _, same = np.unique(low * len(segments.vertices) + high, return_inverse=True)
    order = np.argsort(rank[segments.line], kind="stable")
    kept = np.sort(order[np.unique(same[order], return_index=True)[1]])
    rises = segments.tail < segments.head

    def any_of(holds: Mask) -> Mask:
        return np.bincount(same, holds)[same] > 0

    up = any_of(np.where(rises, segments.bus_forwards, segments.bus_backwards))
    down = any_of(np.where(rises, segments.bus_backwards, segments.bus_forwards))
    return replace(
        segments, bus_forwards=np.where(rises, up, down), bus_backwards=np.where(rises, down, up)
    ).only(kept)


def _is_uncut(segments: Segments, crossings: int) -> bool:
    """Whether lines run on through their junctions, as TIGER's do."""
    size = len(segments.vertices)
    runs_on = (np.diff(segments.line) == 0) & (segments.tail[1:] == segments.head[:-1])
    passed = int((sum_by(segments.tail[1:], runs_on, size) > 1).sum())
    junctions = int((segments.degrees() > 2).sum())
    return crossings + passed > UNCUT_SHARE * (crossings + junctions)


def _cut(segments: Segments, cut: Ints, points: Floats) -> Segments:
    """Each of these segments gets a new vertex, at its point. They follow the old vertices."""
    added = len(segments.vertices) + np.arange(len(cut))
    owner = np.concatenate([np.arange(len(segments.tail)), cut])
    out_m = np.hypot(*(points - segments.vertices[segments.tail[cut]]).T)
    order = np.lexsort((np.concatenate([np.full(len(segments.tail), -1), out_m]), owner))
    owner, tail = owner[order], np.concatenate([segments.tail, added])[order]
    is_last = np.append(np.diff(owner) != 0, True)
    head = np.where(is_last, segments.head[owner], np.roll(tail, -1))
    vertices = np.concatenate([segments.vertices, points])
    return replace(segments.only(owner), vertices=vertices, tail=tail, head=head)


def _cut_where_touched(segments: Segments, name: str) -> Segments:
    """A line gets the vertices of others that lie on it, so that two drawings of a road agree."""
    vertex, touched, _, _ = Nearness(segments, name).near(segments.vertices, SAME_M)
    points = segments.vertices[vertex]
    is_inside = np.ones(len(vertex), bool)
    for end in (segments.tail, segments.head):
        is_inside &= np.hypot(*(points - segments.vertices[end[touched]]).T) > SAME_M
    return _cut(segments, touched[is_inside], points[is_inside])


def _with_loose_ends_joined(segments: Segments, levels: Levels, name: str) -> tuple[Segments, int]:
    """Each loose end goes to the nearest line that it is not already next to."""
    is_loose = segments.degrees() == 1
    if not is_loose.any():
        return segments, 0
    ends = np.concatenate([segments.tail, segments.head])
    segment_of_end = np.flatnonzero(is_loose[ends])
    loose, segment_of_end = ends[segment_of_end], segment_of_end % len(segments.tail)
    end, near, feet, gap_m = Nearness(segments, name).near(segments.vertices[loose], NEAR_M)

    line, other = segments.line[segment_of_end[end]], segments.line[near]
    vertices = np.column_stack([segments.tail, segments.head])
    is_next = (vertices[segment_of_end[end], :, None] == vertices[near, None, :]).any(axis=(1, 2))
    to_ends_m = np.linalg.norm(
        segments.vertices[vertices[near]] - segments.vertices[loose[end], None], axis=2
    )
    meets_end = (is_loose[vertices[near]] & (to_ends_m <= NEAR_M)).any(axis=1)
    # A street that stops at a motorway's fence does not lead onto it.
    is_fenced = levels.is_aloof[other] & ~levels.is_aloof[line] & ~meets_end
    fits = (line != other) & ~is_next & ~is_fenced
    order = np.flatnonzero(fits)[np.argsort(gap_m[fits], kind="stable")]
    best = order[np.unique(end[order], return_index=True)[1]]
    end, near, feet, to_ends_m = end[best], near[best], feet[best], to_ends_m[best]

    target = vertices[near, to_ends_m.argmin(axis=1)]
    is_midway = to_ends_m.min(axis=1) > NEAR_M
    target[is_midway] = len(segments.vertices) + np.arange(is_midway.sum())
    segments = _cut(segments, near[is_midway], feet[is_midway])
    # The loose end moves, and the street that it meets stays where it is.
    segments.vertices[loose[end]] = segments.vertices[target]
    same = groups(loose[end], target, len(segments.vertices))
    return _merged(segments, same), len(same) - len(np.unique(same))
