"""Keep a bridge or a motorway apart from what passes under it."""

import itertools
from dataclasses import dataclass, replace

import numpy as np

from demand.arrays import Floats, Ints, Mask
from demand.readers.tables import Labels
from transit.streets.assembly import Segments
from transit.streets.centrelines import names as named
from transit.streets.centrelines.classes import Classes
from transit.streets.centrelines.lines import Lines, matching, where
from transit.streets.centrelines.travel_models import TRUE

FROM_LEVEL = r"(f|from)(z|zlev|zlevel|elev|level).*"
TO_LEVEL = r"(t|to)(z|zlev|zlevel|elev|level).*"
MOST_LEVELS = 30
# Two arms run on into each other within this, and a street crosses them at more than this.
STRAIGHT_DEG, CROSSING_DEG = 40, 20
MOST_ARMS = 10


@dataclass(frozen=True, eq=False)
class Levels:
    """By line. One that `is_aloof` is joined only where something ends on it, or it ends.

    One that `runs_over` may do so even where the file has cut it at the street below.
    `end_level` is the level at its start and its end, where the file states those.
    """

    is_aloof: Mask
    runs_over: Mask
    end_level: Floats | None


def read_levels(lines: Lines, names: Labels, classes: Classes) -> Levels:
    is_bridge = matching(names, named.BRIDGE)
    for column in lines.columns_like("(is)?(bridge|tunnel)"):
        is_bridge |= where(lines.codes(column), (*TRUE, "viaduct"))
    for column in lines.columns_like("layer|level|zlevel|zlev"):
        level = np.nan_to_num(lines.numbers(column))
        is_bridge |= level != np.median(level)
    runs_over = classes.is_motorway | is_bridge
    is_aloof = runs_over | classes.is_ramp | matching(names, named.MOTORWAY)

    columns = lines.columns_like(FROM_LEVEL)[:1] + lines.columns_like(TO_LEVEL)[:1]
    if len(columns) < 2 or len(lines.codes(columns[0]).texts) > MOST_LEVELS:
        return Levels(is_aloof, runs_over, None)
    end_level = np.column_stack([lines.numbers(column) for column in columns])
    return Levels(is_aloof, runs_over, np.nan_to_num(end_level))


def parted(segments: Segments, levels: Levels, cuts_at_bridges: bool) -> Segments:
    """What passes over a vertex gets a vertex of its own there."""
    count = len(segments.tail)
    vertex = np.concatenate([segments.tail, segments.head])
    line = np.tile(segments.line, 2)
    away = segments.vertices[np.roll(vertex, count)] - segments.vertices[vertex]
    bearing_deg = np.degrees(np.arctan2(*away.T))

    may_pass_over = levels.is_aloof[line] | (levels.end_level is not None)
    level = _arm_levels(segments, levels)

    added: list[int] = []
    for crossing in _doubtful_crossings(segments, vertex, may_pass_over):
        stated = level[crossing][~np.isnan(level[crossing])]
        if len(stated) == len(crossing):
            above = [
                crossing[level[crossing] == height].tolist() for height in np.unique(stated)[1:]
            ]
        else:
            above = _passing_over(crossing.tolist(), bearing_deg, line, levels, cuts_at_bridges)
        for together in above:
            added.append(vertex[together[0]])
            vertex[together] = len(segments.vertices) + len(added) - 1
    vertices = np.concatenate([segments.vertices, segments.vertices[added]])
    return replace(segments, vertices=vertices, tail=vertex[:count], head=vertex[count:])


def _doubtful_crossings(segments: Segments, vertex: Ints, may_pass_over: Mask) -> list[Ints]:
    """The arms of each vertex where streets cross, and one of them may pass over."""
    is_doubtful = np.zeros(len(segments.vertices), bool)
    is_doubtful[vertex[may_pass_over]] = True
    degree = segments.degrees()
    is_doubtful &= (degree >= 4) & (degree <= MOST_ARMS)
    arms = np.flatnonzero(is_doubtful[vertex])
    if not len(arms):
        return []
    arms = arms[np.argsort(vertex[arms], kind="stable")]
    starts = np.flatnonzero(np.diff(vertex[arms])) + 1
    return np.split(arms, starts)


def _arm_levels(segments: Segments, levels: Levels) -> Floats:
    """At each segment's tail, and then at each one's head. NaN where no line's end states it."""
    if levels.end_level is None:
        return np.full(2 * len(segments.tail), np.nan)
    changes = np.diff(segments.line) != 0
    is_end = np.concatenate([[True], changes, changes, [True]])
    return np.where(is_end, levels.end_level[segments.line].T.ravel(), np.nan)


def _passing_over(
    arms: list[int], bearing_deg: Floats, line: Ints, levels: Levels, cuts_at_bridges: bool
) -> list[list[int]]:
    """The pairs of arms that are aloof, and that another road passes through."""

    def apart_deg(one: int, other: int) -> float:
        return abs((bearing_deg[one] - bearing_deg[other] + 180) % 360 - 180)

    def is_aloof(one: int, other: int) -> bool:
        if line[one] == line[other]:
            return levels.is_aloof[line[one]]
        return cuts_at_bridges and levels.runs_over[line[one]] and levels.runs_over[line[other]]

    def cross(pair: tuple[int, int], road: tuple[int, int]) -> bool:
        return all(apart_deg(*two) > CROSSING_DEG for two in itertools.product(pair, road))

    through = [
        (one, other)
        for one, other in itertools.combinations(arms, 2)
        if line[one] == line[other] or apart_deg(one, other) > 180 - STRAIGHT_DEG
    ]
    above = []
    for pair in sorted(through, key=lambda pair: -apart_deg(*pair)):
        if pair in through and is_aloof(*pair):
            others = [road for road in through if not set(road) & set(pair)]
            if any(line[road[0]] == line[road[1]] or cross(pair, road) for road in others):
                above.append(list(pair))
                through = others
    return above
