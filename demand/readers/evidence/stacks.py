"""Whether a table lists its pairs again for each value of a category. Every row is looked at."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from demand.arrays import Floats, Ints, Mask, sum_by
from demand.readers.evidence.columns import joined, kinds

# Census offices round and perturb their cells, so a total is a little off the sum of its parts.
TOTAL_TOLERANCE = 0.05
MIN_NUMERIC_FILL = 0.25


@dataclass(frozen=True)
class Category:
    name: str
    codes: Ints
    values: list[str]
    is_numeric: bool

    def among(self, rows: Mask) -> "Category":
        used, codes = np.unique(self.codes[rows], return_inverse=True)
        return Category(self.name, codes, [self.values[code] for code in used], self.is_numeric)


@dataclass(frozen=True)
class Stack:
    """`total` is the value whose counts are the sum of the other values' counts, if any is."""

    category: Category
    total: str | None


@dataclass(frozen=True)
class Stacking:
    """The shares are of the rows whose pair comes again: at first, and within one of each stack."""

    stacks: list[Stack]
    repeated_share: float
    unexplained_share: float


def repeats(keys: Ints) -> int:
    """How many rows have the key of an earlier one."""
    keys = np.sort(keys)
    return int((keys[1:] == keys[:-1]).sum())


def find_stacks(pair: Ints, trips: Floats, categories: Iterable[Category]) -> Stacking:
    """A category stacks if it tells apart rows that the pair, and simpler ones, leave alike."""
    pair = np.unique(pair, return_inverse=True)[1]
    key: Ints = pair
    splitting = []
    for category in sorted(categories, key=lambda c: (c.is_numeric, len(c.values))):
        finer = joined(key, category.codes)
        if finer.max() > key.max() and (not category.is_numeric or _fills(pair, category)):
            splitting.append(category)
            key = finer
    stacks = [
        Stack(category, _total(category, trips, pair, [c for c in splitting if c is not category]))
        for category in splitting
    ]
    return Stacking(stacks, _repeated_share(pair), _repeated_share(key))


def _repeated_share(key: Ints) -> float:
    return float((np.bincount(key)[key] > 1).mean())


def _fills(pair: Ints, category: Category) -> bool:
    """A code takes much the same few values for every pair, where a measure takes any."""
    again = np.bincount(pair)[pair] > 1
    values_per_pair = kinds(pair[again], category.codes[again]) / kinds(pair[again])
    return values_per_pair >= MIN_NUMERIC_FILL * len(category.values)


def _total(category: Category, trips: Floats, pair: Ints, others: list[Category]) -> str | None:
    if len(category.values) < 3:
        return None
    largest = int(sum_by(category.codes, trips, len(category.values)).argmax())
    group = joined(pair, *(other.codes for other in others))
    is_own = category.codes == largest
    own, rest = (sum_by(group, trips * rows, int(group.max()) + 1) for rows in (is_own, ~is_own))
    adds_up = own.any() and np.abs(own - rest).sum() <= TOTAL_TOLERANCE * own.sum()
    return category.values[largest] if adds_up else None


def staying_put(category: Category, origin: Ints, stays: Mask) -> str | None:
    """A value that most zones have, and only ever within themselves, as working at home is."""
    leaving = np.bincount(category.codes[~stays], minlength=len(category.values))
    if leaving.any():
        for code in np.flatnonzero(leaving == 0):
            zones = len(np.unique(origin[category.codes == code]))
            is_zero = not category.values[code].strip("0.,")
            if zones > max(1, len(np.unique(origin)) / 2) and not is_zero:
                return category.values[code]
    return None
