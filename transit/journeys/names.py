"""Find a point by the name of a stop, a street or a corner, as a rider would type it."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from transit.geometry import flat_km
from transit.journeys.model import Point
from transit.network import Stops
from transit.streets.model import Streets

SHORT_FORMS = {
    "street": "st",
    "avenue": "ave",
    "av": "ave",
    "road": "rd",
    "drive": "dr",
    "boulevard": "blvd",
    "lane": "ln",
    "parkway": "pkwy",
    "north": "n",
    "south": "s",
    "east": "e",
    "west": "w",
}
JOINING_WORDS = frozenset({"and", "at"})
# Points of one name within this distance are one place, as the stops on two sides of a road are.
SAME_PLACE_KM = 0.4


@dataclass(frozen=True)
class NamedPoint:
    name: str
    point: Point


def words_of(text: str) -> list[str]:
    """Without case, accents or punctuation, and with the usual short forms."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    words = re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))
    return [SHORT_FORMS.get(word, word) for word in words if word not in JOINING_WORDS]


class NameIndex:
    def __init__(self, names: Iterable[str]) -> None:
        self._names = list(names)
        self._words = [" " + " ".join(words_of(name)) + " " for name in self._names]

    def numbers(self, text: str, most: int) -> list[int]:
        """Each typed word starts a word of the name. A name that is typed in full comes alone."""
        if not (words := words_of(text)):
            return []
        numbers: Iterable[int] = range(len(self._names))
        for word in sorted(set(words), key=len, reverse=True):
            numbers = [number for number in numbers if f" {word}" in self._words[number]]
        whole = [number for number in numbers if self._words[number].split() == words]
        exact = [number for number in whole if self._names[number] == text.strip()]

        def fit(number: int) -> tuple[int, int]:
            name = self._words[number]
            return -sum(f" {word} " in name for word in words), len(name)

        return (exact or whole or sorted(numbers, key=fit))[:most]


class Gazetteer:
    def __init__(self, points: Iterable[NamedPoint]) -> None:
        # A stop at a corner may have the corner's own name.
        by_name: dict[str, NamedPoint] = {}
        for found in points:
            by_name.setdefault(found.name, found)
        self._points, self._index = list(by_name.values()), NameIndex(by_name)

    def matches(self, text: str, most: int) -> list[NamedPoint]:
        return [self._points[number] for number in self._index.numbers(text, most)]


def named_stops(stops: Iterable[Stops]) -> list[NamedPoint]:
    pairs = (pair for part in stops for pair in zip(part.names, part.points.tolist(), strict=True))
    return _distinct(NamedPoint(name, (lon, lat)) for name, (lon, lat) in pairs if name)


def named_streets(streets: Streets) -> list[NamedPoint]:
    """Each street stands at its middle junction, and each corner where two streets meet."""
    ends = np.concatenate([streets.start, streets.end])
    pairs = np.unique(np.column_stack([ends, np.tile(streets.name, 2)]), axis=0)
    at_junction, along = defaultdict(list), defaultdict(list)
    for junction, name in pairs[pairs[:, 1] > 0].tolist():
        at_junction[junction].append(streets.names[name])
        along[streets.names[name]].append(junction)

    def points() -> Iterator[NamedPoint]:
        for name, junctions in along.items():
            on_it = streets.junctions[junctions]
            lon, lat = on_it[np.abs(on_it - on_it.mean(axis=0)).sum(axis=1).argmin()].tolist()
            yield NamedPoint(f"{name} (the middle of it)", (lon, lat))
        for junction, names in at_junction.items():
            if len(names) > 1:
                lon, lat = streets.junctions[junction].tolist()
                yield NamedPoint(" & ".join(sorted(names)), (lon, lat))

    return _distinct(points())


def _distinct(points: Iterable[NamedPoint]) -> list[NamedPoint]:
    """One for each place. Places that share a name are numbered, so that each can be asked for."""
    by_name: dict[str, list[Point]] = defaultdict(list)
    for found in points:
        known = by_name[found.name]
        if not known or _nearest_km(found.point, known) > SAME_PLACE_KM:
            known.append(found.point)
    return [
        NamedPoint(f"{name} (place {number})" if len(places) > 1 else name, point)
        for name, places in by_name.items()
        for number, point in enumerate(places, start=1)
    ]


def _nearest_km(point: Point, others: list[Point]) -> float:
    return float(np.linalg.norm(flat_km(np.subtract(others, point), point[1]), axis=1).min())
