"""What each column's values look like, judged on runs of rows from all over the table."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from demand.arrays import Floats, Ints
from demand.readers.numbers import GROUP_SPACES, MISSING, PATTERNS
from demand.readers.tables import Table

# Fewer rows than this show any pattern by chance.
ENOUGH_ROWS = 5
CODE_DIGITS = 7
YEARS = (1950, 2100)
REGION_DEG = 3


@dataclass(frozen=True, eq=False)
class Column:
    """`cells` are the sampled rows, which are the same for every column of a table."""

    name: str
    position: int
    cells: list[str]

    @cached_property
    def filled(self) -> list[str]:
        """Cells that say something. A spreadsheet's error does not."""
        return [cell for cell in self.cells if cell.lower() not in MISSING and cell[0] != "#"]

    @cached_property
    def distinct(self) -> list[str]:
        return list(dict.fromkeys(self.filled))

    @cached_property
    def codes(self) -> Ints:
        """A number for each row, equal where the cells are."""
        return np.unique(self.cells, return_inverse=True)[1]

    @cached_property
    def by_row(self) -> Floats:
        """Each row's number, or NaN."""
        matching = {
            mark: [text for text in self.distinct if re.fullmatch(pattern, text)]
            for mark, pattern in PATTERNS.items()
        }
        mark = max(matching, key=lambda mark: len(matching[mark]))
        grouping = f"{GROUP_SPACES}|{'[,]' if mark == 'point' else '[.]'}"
        known = {
            text: float(re.sub(grouping, "", text).replace(",", ".")) for text in matching[mark]
        }
        values = np.array([known.get(cell, np.nan) for cell in self.cells])
        return np.where(np.abs(values) < 1e100, values, np.nan)

    @cached_property
    def numbers(self) -> Floats:
        return self.by_row[~np.isnan(self.by_row)]

    @property
    def is_numeric(self) -> bool:
        return len(self.numbers) > len(self.filled) / 2

    @property
    def is_whole(self) -> bool:
        return self.is_numeric and bool((self.numbers % 1 == 0).all())

    @property
    def is_constant(self) -> bool:
        return len(self.distinct) == 1 and len(self.filled) >= ENOUGH_ROWS

    @cached_property
    def is_sequence(self) -> bool:
        """Counts up by one, perhaps starting again, as row numbers and a person's trips do."""
        if not self.is_whole or len(self.numbers) < 3:
            return False
        rises = np.diff(self.numbers) == 1
        if len(self.numbers) < ENOUGH_ROWS:
            return bool(rises.all() and self.numbers[0] <= 1)
        restarts = self.numbers[1:] == min(self.numbers.min(), 1)
        # The sample jumps between its runs of rows.
        return bool((rises | restarts).mean() > 0.9 and rises.mean() > 0.3)

    @property
    def is_rising(self) -> bool:
        """Only ever goes up, as row numbers do once some rows are filtered out."""
        enough = len(self.numbers) >= ENOUGH_ROWS
        return enough and self.is_whole and bool((np.diff(self.numbers) > 0).all())

    @property
    def is_serial(self) -> bool:
        """Creeps up from a base and never down, as the numbers given to people or cards do."""
        if not self.is_whole or len(self.numbers) < ENOUGH_ROWS or len(self.distinct) < 2:
            return False
        steps = np.diff(self.numbers)
        creeps = self.numbers[-1] < 1.5 * self.numbers[0] or (steps <= 1).all()
        return bool((steps >= 0).all() and creeps)

    @property
    def is_code(self) -> bool:
        """Whole numbers that are too long for counts, or that are padded with zeros."""
        padded = any(re.fullmatch(r"0\d+", text) for text in self.distinct)
        return self.is_whole and (padded or np.median(self.numbers) >= 10 ** (CODE_DIGITS - 1))

    @property
    def is_year(self) -> bool:
        return self.is_whole and self.lies_within(*YEARS) and len(self.filled) > len(self.distinct)

    @cached_property
    def middle(self) -> float:
        """The median, without the zeros that stand for no position."""
        stated = self.numbers[self.numbers != 0]
        return float(np.median(stated)) if len(stated) else 0.0

    @cached_property
    def is_degrees(self) -> bool:
        """Fractions that could be one region's longitudes, or its latitudes."""
        if not self.is_numeric or self.is_whole or abs(self.middle) > 180:
            return False
        stated = self.numbers[self.numbers != 0]
        low, high = np.quantile(stated, [0.05, 0.95])
        return bool(high - low < REGION_DEG)

    def lies_within(self, low: float, high: float) -> bool:
        return self.is_numeric and bool(low <= self.numbers.min() and self.numbers.max() <= high)

    def share_like(self, pattern: str) -> float:
        some = self.filled[:: max(1, len(self.filled) // 200)]
        return sum(bool(re.fullmatch(pattern, text)) for text in some) / max(1, len(some))


def survey(table: Table) -> list[Column]:
    sample = table.spread_sample()
    return [Column(name, position, sample[name]) for position, name in enumerate(sample)]


def joined(*codes: Ints) -> Ints:
    """A number for each row, equal where all of the codes are."""
    keys = np.zeros(len(codes[0]), np.int64)
    for more in codes:
        keys = np.unique(keys * (int(more.max()) + 1) + more, return_inverse=True)[1]
    return keys


def kinds(*codes: Ints) -> int:
    """How many different rows the codes make together."""
    return int(joined(*codes).max()) + 1


def correlation(first: Floats, second: Floats) -> float:
    """Zero where too few rows have both, or where either does not vary."""
    both = np.isfinite(first) & np.isfinite(second)
    first, second = first[both], second[both]
    if len(first) < ENOUGH_ROWS or not (np.ptp(first) and np.ptp(second)):
        return 0.0
    return float(np.corrcoef(first, second)[0, 1])
