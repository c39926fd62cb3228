"""From straight segments, whatever file they came from, to links between junctions."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse.csgraph import connected_components

from demand.arrays import Floats, Ints, Mask, matrix
from transit.streets.model import Streets


@dataclass(frozen=True, eq=False)
class Segments:
    """Each runs from vertex `tail` to `head`. Those of one line of the file stand in its order."""

    vertices: Floats
    tail: Ints
    head: Ints
    line: Ints
    bus_forwards: Mask
    bus_backwards: Mask
    walkable: Mask

    def only(self, chosen: Ints | Mask) -> "Segments":
        arrays = {key: array[chosen] for key, array in vars(self).items() if key != "vertices"}
        return replace(self, **arrays)

    def degrees(self) -> Ints:
        size = len(self.vertices)
        return np.bincount(self.tail, minlength=size) + np.bincount(self.head, minlength=size)


@dataclass(frozen=True, eq=False)
class Draft:
    """Streets, with the line of the file and the two vertices that each link came from."""

    streets: Streets
    line: Ints
    start_vertex: Ints
    end_vertex: Ints

    def only(self, links: Ints) -> "Draft":
        ends = self.start_vertex[links], self.end_vertex[links]
        return Draft(self.streets.only(links), self.line[links], *ends)


def link_up(segments: Segments, road_class: Ints, name: Ints, names: list[str]) -> Draft:
    """`road_class` and `name` are by line."""
    first = np.flatnonzero(_starts_link(segments))
    last = np.append(first[1:], len(segments.tail)) - 1
    start, end, line = segments.tail[first], segments.head[last], segments.line[first]
    is_junction = np.zeros(len(segments.vertices), bool)
    is_junction[start] = is_junction[end] = True
    junction = is_junction.cumsum() - 1
    streets = Streets(
        junctions=segments.vertices[is_junction],
        start=junction[start],
        end=junction[end],
        first_point=np.append(0, (last - first + 2).cumsum()),
        points=segments.vertices[np.insert(segments.head, first, start)],
        bus_forwards=segments.bus_forwards[first],
        bus_backwards=segments.bus_backwards[first],
        walkable=segments.walkable[first],
        road_class=road_class[line],
        name=name[line],
        names=names,
        banned_turns=np.empty((0, 2), np.int64),
    )
    return Draft(streets, line, start, end)


def _starts_link(segments: Segments) -> Mask:
    starts = segments.degrees()[segments.tail] != 2
    starts[0] = True
    starts[1:] |= segments.tail[1:] != segments.head[:-1]
    for same in (segments.line, segments.bus_forwards, segments.bus_backwards, segments.walkable):
        starts[1:] |= same[1:] != same[:-1]

    # A ring is cut in two, so that no link ends where it starts.
    first = np.flatnonzero(starts)
    last = np.append(first[1:], len(starts)) - 1
    is_ring = segments.tail[first] == segments.head[last]
    starts[(first[is_ring] + last[is_ring] + 1) // 2] = True
    return starts


def groups(one: Ints, other: Ints, size: int) -> Ints:
    """A number for each of `size` things, equal for those that the pairs join, however far."""
    pairs = matrix(np.ones(len(one)), one, other, (size, size))
    return connected_components(pairs, directed=False)[1]
