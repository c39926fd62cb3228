"""What a check of a feed or of streets found: something that made no physical sense, and where."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np

from demand.arrays import Floats

MOST_PLACES = 200
MOST_NAMED = 3


@dataclass(frozen=True)
class Place:
    """One longitude and latitude for a stop, or several for a path."""

    label: str
    points: list[list[float]]

    @classmethod
    def at(cls, label: str, points: Floats) -> "Place":
        return cls(label, np.reshape(points, (-1, 2)).round(5).tolist())


@dataclass(frozen=True)
class Finding:
    """One that is not repaired is left as the file has it, for a person to look at.

    One that `is_harmless` changes no figure, so it is reported but is no warning.
    """

    code: str
    text: str
    places: tuple[Place, ...] = ()
    is_repaired: bool = False
    is_harmless: bool = False

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Finding":
        places = tuple(Place(**place) for place in stored["places"])
        return replace(cls(**stored), places=places)


def first_places(places: Iterable[Place]) -> tuple[Place, ...]:
    return tuple(islice(places, MOST_PLACES))


def named(names: Sequence[str]) -> str:
    """The first few in quotation marks, and how many more there are."""
    shown = [f'"{name}"' for name in names[:MOST_NAMED]]
    if len(names) > MOST_NAMED:
        shown.append(f"{len(names) - MOST_NAMED:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))
