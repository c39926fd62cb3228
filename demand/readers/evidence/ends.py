"""Every way to read a table's origin and destination, each with the points that speak for it."""

import itertools
from dataclasses import dataclass

import numpy as np

from demand.arrays import Floats, Ints
from demand.readers import names
from demand.readers.evidence.columns import Column, joined, kinds
from demand.readers.evidence.moments import form_of
from demand.readers.evidence.points import Point
from demand.readers.evidence.zone_ids import Match, ZoneKeys

# Points, on the scale where a name that plainly says "origin" is worth names.PLAIN.
ALL_IDS_KNOWN = 12
SAME_ZONES_AT_BOTH_ENDS = 2
MOST_ZONES_USED = 2
NO_PAIR_TWICE = 2
NAMES_ALIKE = 1.5
NAMED_AS_SOMETHING_ELSE = -3
COUNTS_UP = -3
SIDE_BY_SIDE = 0.5
FIRST_IN_THE_FILE = 0.6
ORIGIN_FIRST = 0.2
IN_DEGREES = 3
MIN_KNOWN_SHARE = 0.2
MAX_CANDIDATES = 12


@dataclass(frozen=True)
class End:
    """The column of ids, or the x and y, of one end of the trips.

    `place` tells the sampled rows' places apart. It is equal for a zone's code and its name.
    """

    name: str
    columns: tuple[Column, ...]
    place: Ints

    @property
    def position(self) -> int:
        return min(column.position for column in self.columns)


@dataclass(frozen=True)
class Pairing:
    """`fit` is the points for these two being the ends, whichever way the trips run."""

    origin: End
    destination: End
    fit: float
    # Whether the values bear it out, and not the names alone.
    tested: bool

    @property
    def direction(self) -> int:
        """The points that the names give for running this way; negative if they say otherwise."""
        return direction_points(self.origin.name, self.destination.name)

    @property
    def points(self) -> float:
        in_order = self.origin.position < self.destination.position
        return self.fit + self.direction + ORIGIN_FIRST * in_order


def direction_points(origin: str, destination: str) -> int:
    first, second = names.end_hint(origin, destination), names.end_hint(destination, origin)
    opposed = {first.end, second.end} == {*names.ENDS}
    points = 0
    for hint, end in ((first, "origin"), (second, "destination")):
        # A small word counts in full only when the other name answers it, as "d" does "o".
        strength = hint.strength
        if hint.small and not opposed:
            strength = names.FAINT if strength > names.FAINT else 0
        points += strength if hint.end == end else -strength
    return points


def _layout_points(first: End, second: End) -> float:
    words = [{*names.tokens(end.name)} for end in (first, second)]
    alike = bool(words[0] & words[1]) and len(words[0] ^ words[1]) <= 2
    left, right = sorted((first.position, second.position))
    beside = right - left == len(first.columns)
    return NAMES_ALIKE * alike + SIDE_BY_SIDE * beside + FIRST_IN_THE_FILE * (beside and not left)


def point_pairings(points: list[Point]) -> list[Pairing]:
    pairings = []
    for pair in itertools.permutations(points[:MAX_CANDIDATES], 2):
        origin, destination = (
            End(point.name, (point.x, point.y), joined(point.x.codes, point.y.codes))
            for point in pair
        )
        fit = _layout_points(origin, destination) + IN_DEGREES * sum(p.in_degrees for p in pair)
        if pair[0].in_degrees == pair[1].in_degrees:
            pairings.append(Pairing(origin, destination, fit, tested=pair[0].in_degrees))
    return pairings


def zone_pairings(columns: list[Column], keys: ZoneKeys | None, stated: list[str]) -> list[Pairing]:
    """`stated` names the columns that must be among the candidates."""
    header = [column.name for column in columns]
    named = {*stated, *(name for end in names.ENDS for name in names.id_columns(header, end))}
    matches = {
        column: keys.matches(column) if keys else {}
        for column in columns
        if column.name in stated or _may_hold_ids(column)
    }

    def promise(column: Column) -> float:
        share = max((match.share for match in matches[column].values()), default=0)
        hinted = column.name in named or names.end_hint(column.name).strength > names.FAINT
        return share * (share >= MIN_KNOWN_SHARE) + hinted + 2 * (column.name in stated)

    candidates = sorted(filter(promise, matches), key=promise, reverse=True)[:MAX_CANDIDATES]
    used = (len(np.unique(m.zone)) for column in candidates for m in matches[column].values())
    most_zones = max(used, default=1)
    return [
        _zone_pairing(first, second, matches[first], matches[second], most_zones)
        for first, second in itertools.permutations(candidates, 2)
    ]


def _may_hold_ids(column: Column) -> bool:
    is_time = form_of(column) in ("stamp", "clock", "serial", "epoch")
    is_axis = names.axis_hint(column.name) and column.is_numeric
    is_axis = is_axis and not (column.is_whole and names.has(column.name, names.ID_WORDS))
    return not (is_time or is_axis or names.count_columns([column.name]))


def _zone_pairing(
    first: Column,
    second: Column,
    first_matches: dict[str, Match],
    second_matches: dict[str, Match],
    most_zones: int,
) -> Pairing:
    shares = {
        key: min(match.share, second_matches[key].share)
        for key, match in first_matches.items()
        if key in second_matches
    }
    key = max(shares, key=lambda key: shares[key], default=None)
    fit = NO_PAIR_TWICE * kinds(first.codes, second.codes) / len(first.cells)
    fit += _own_points(first) + _own_points(second)
    places = first.codes, second.codes
    if key is not None:
        places = first_matches[key].zone, second_matches[key].zone
        here, there = ({*zone[zone >= 0].tolist()} for zone in places)
        fit += ALL_IDS_KNOWN * shares[key]
        fit += SAME_ZONES_AT_BOTH_ENDS * len(here & there) / len(here | there)
        fit += MOST_ZONES_USED * min(1, min(len(here), len(there)) / most_zones)
    origin, destination = (
        End(first.name, (first,), places[0]),
        End(second.name, (second,), places[1]),
    )
    tested = key is not None and shares[key] >= 0.5
    return Pairing(origin, destination, fit + _layout_points(origin, destination), tested)


def _own_points(column: Column) -> float:
    is_id = names.has(column.name, names.ID_WORDS)
    other = names.MEASURE_WORDS | names.TIME_WORDS | names.TRAVELLER_WORDS
    points = 0.3 * is_id + NAMED_AS_SOMETHING_ELSE * (names.has(column.name, other) and not is_id)
    # A full table counts through its destinations too, but starts again for each origin.
    return points + COUNTS_UP * (column.is_sequence and column.is_rising)


def distances(pairing: Pairing, keys: ZoneKeys | None) -> Floats:
    """How far each sampled trip goes, in any unit; NaN where that is not known."""
    origin, destination = pairing.origin, pairing.destination
    if len(origin.columns) == 2:
        sides = zip(origin.columns, destination.columns, strict=True)
        return np.hypot(*(here.by_row - there.by_row for here, there in sides))
    if keys and pairing.tested:
        return keys.distances(origin.place, destination.place)
    return np.full(len(origin.place), np.nan)
