"""What speaks for and against each column being the count of trips."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from demand.arrays import Floats, Ints, sum_by
from demand.readers import names
from demand.readers.evidence.columns import ENOUGH_ROWS, Column, correlation, joined, kinds
from demand.readers.evidence.moments import TIME_OF_DAY, form_of, is_binned

TRACKS = 0.9
MAX_CODES = 30


@dataclass(frozen=True)
class Rows:
    """The sampled rows of a table of trips: their ends, and the columns that are left."""

    origin: Ints
    destination: Ints
    distance: Floats
    spare: list[Column]

    @cached_property
    def pair(self) -> Ints:
        return joined(self.origin, self.destination)

    @cached_property
    def times(self) -> list[Column]:
        return [column for column in self.spare if form_of(column) in TIME_OF_DAY]

    @cached_property
    def identifiers(self) -> list[Column]:
        """Columns that name a person, a card or a journey. Row numbers name nothing."""
        return [
            column
            for column in self.spare
            if (not column.is_numeric or is_named_as_id(column.name) or column.is_code)
            and not is_named_as_index(column.name)
            and len(column.distinct) > min(len(column.cells) / 2, 10 * MAX_CODES)
            and len(column.distinct) >= ENOUGH_ROWS
            and not form_of(column)
            and not self.describes_an_end(column)
        ]

    @cached_property
    def are_records(self) -> bool:
        """Whether a row looks like one journey, and not like a sum over many."""
        numbers_trips = any(
            column.is_sequence
            and not (column.is_rising or self._crosses_the_pairs(column))
            and not self.describes_an_end(column)
            for column in self.spare
        )
        if self.identifiers or numbers_trips or not all(map(is_binned, self.times)):
            return True
        labels = [c.codes for c in self.spare if not c.is_numeric or self.objection(c)]
        return kinds(self.pair, *labels) < 0.8 * len(self.pair)

    def describes_an_end(self, column: Column) -> bool:
        """Whether the origin alone, or the destination, settles the value, as with its name."""
        return len(column.distinct) > 1 and any(
            kinds(end, column.codes) == kinds(end) <= len(end) - 3
            for end in (self.origin, self.destination)
        )

    def objection(self, column: Column) -> str | None:
        """What the values show the column to be, if that is not a count."""
        is_index = column.is_rising and is_named_as_index(column.name)
        if column.is_sequence or column.is_serial or is_index:
            return "a running number"
        if column.is_year or form_of(column):
            return "a date or time"
        if column.is_code or self._crosses_the_pairs(column):
            return "a code"
        if (column.numbers < 0).mean() > 0.2:
            return "often negative"
        is_telling = len(column.cells) >= 4 * ENOUGH_ROWS or len(column.distinct) >= 4
        if is_telling and self.describes_an_end(column):
            return "a figure of one end"
        if correlation(column.by_row, self.distance) > TRACKS:
            return "a figure that grows with distance"
        return None

    def _crosses_the_pairs(self, column: Column) -> bool:
        """Whether nearly every pair comes with each of a few values, as with modes by number."""
        values, pairs = len(column.distinct), kinds(self.pair)
        is_few = column.is_whole and 1 < values <= MAX_CODES and pairs >= ENOUGH_ROWS
        if not is_few or kinds(self.pair, column.codes) < 0.9 * values * pairs:
            return False
        # Small counts cross the pairs too, in a long file, but some are far commoner than others.
        rows = np.bincount(column.codes)
        return bool(rows.max() < 1.5 * rows.min())

    def is_money(self, column: Column) -> bool:
        """Whether it rises and falls with a column that is named as money."""
        priced = (c for c in self.spare if c is not column and names.has(c.name, names.MONEY_WORDS))
        return any(correlation(column.by_row, other.by_row) > TRACKS for other in priced)

    def is_share(self, column: Column) -> bool:
        """Whether it adds up to one, or to a hundred, over the table or for each origin."""
        values = np.nan_to_num(column.by_row)
        by_origin = sum_by(joined(self.origin), values, kinds(self.origin))
        return not column.is_whole and any(
            np.isclose(sums, whole, rtol=0.011).mean() > 0.5
            for sums in (by_origin, np.array([values.sum()]))
            for whole in (1, 100)
        )


def is_named_as_id(name: str) -> bool:
    coded = names.has(name, names.ID_WORDS | names.CODE_WORDS)
    return (coded or names.squashed(name).endswith("id")) and not says_trips(name)


def is_named_as_index(name: str) -> bool:
    words = names.tokens(name)
    unnamed = words[:1] in (("column",), ("unnamed",), ("row",)) or words in ((), ("x",), ("id",))
    return (unnamed and name.isascii()) or names.squashed(name) in names.ROW_NUMBER_NAMES


def says_trips(name: str) -> bool:
    """Whether a name speaks of trips or travellers, and not merely of a total or a value."""
    vague = frozenset({"total", "all", "value", "trip", "n"})
    if names.count_columns([name]):
        return names.has(name, names.COUNT_WORDS - vague)
    derived = (names.RATE_WORDS - {"avg", "average"}) | names.MONEY_WORDS | {"id"}
    return names.has(name, names.TRAVELLER_WORDS) and not names.has(name, derived)


def is_named_as_something_else(column: Column) -> bool:
    if names.squashed(column.name) in ("amount", "number", "num") and column.is_whole:
        return False
    other = names.MONEY_WORDS | names.RATE_WORDS | names.CODE_WORDS
    return not names.may_count(column.name) or names.has(column.name, other)


def sum_of_others(columns: list[Column]) -> Column | None:
    """The column that the others are parts of: it is their sum, or more than several together."""
    values = np.nan_to_num([column.by_row for column in columns])
    largest = int(values.sum(axis=1).argmax())
    rest = values.sum(axis=0) - values[largest]
    adds_up = len(columns) > 2 and np.allclose(values[largest], rest, rtol=0.01)
    contains = (
        len(columns) > 3 and all(c.is_whole for c in columns) and (values[largest] >= rest).all()
    )
    return columns[largest] if len(rest) >= ENOUGH_ROWS and (adds_up or contains) else None
