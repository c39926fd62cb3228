"""Which columns of a table hold the ids of a zones file."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from demand.arrays import Floats, Ints
from demand.readers.evidence.columns import Column
from demand.readers.ids import KnownIds
from demand.readers.layers import Layer

# An attribute that most zones share with another, such as their county, is no key.
MIN_KEY_VARIETY = 0.3
# A label that merely holds an id, like "Ward 7", is weaker evidence than the id itself.
PART_WEIGHT = 0.8


@dataclass(frozen=True)
class Match:
    """`zone` is each sampled row's row in the zones file, or -1."""

    zone: Ints
    share: float


@dataclass(frozen=True)
class ZoneKeys:
    """The columns of a zones file that could be its key."""

    layer: Layer

    @cached_property
    def _keys(self) -> dict[str, tuple[KnownIds, Ints]]:
        keys: dict[str, tuple[KnownIds, Ints]] = {}
        for name in self.layer.table.columns:
            labels = self.layer.table.labels(name)
            stated = np.array([bool(text) for text in labels.texts])[labels.codes].sum()
            if len(labels.texts) > MIN_KEY_VARIETY * stated:
                keys[name] = KnownIds(labels.texts), np.unique(labels.codes, return_index=True)[1]
        return keys

    def share_known(self, ids: list[str]) -> float:
        """The share of the ids that the best key holds."""
        shares = (
            np.mean(known.find(ids) >= 0) * _weight(known, ids)
            for known, _ in self._keys.values()
            if ids
        )
        return float(max(shares, default=0))

    def matches(self, column: Column) -> dict[str, Match]:
        """By key. A share is halfway between that of the rows and that of the different ids."""
        found = {}
        place = {text: index for index, text in enumerate(column.distinct)}
        by_row = np.array([place.get(cell, -1) for cell in column.cells])
        for name, (known, first_row) in self._keys.items():
            label = known.find(column.distinct)
            if (label >= 0).any():
                zone = np.append(np.where(label >= 0, first_row[label], -1), -1)[by_row]
                share = ((label >= 0).mean() + (zone >= 0).sum() / len(column.filled)) / 2
                found[name] = Match(zone, float(share) * _weight(known, column.distinct))
        return found

    def distances(self, origin: Ints, destination: Ints) -> Floats:
        """In the zones file's own units, which is enough to see what grows with distance."""
        shapes = np.append(self.layer.shapes, np.array([None]))
        middles = (
            shapely.centroid(shapely.envelope(shapes[zone])) for zone in (origin, destination)
        )
        return shapely.distance(*middles)


def _weight(known: KnownIds, ids: list[str]) -> float:
    return 1.0 if known.holds_whole(ids) else PART_WEIGHT
