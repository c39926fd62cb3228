"""Read one column of people or jobs, or of percentages of them."""

import re
from functools import partial

import numpy as np

from demand.arrays import Floats
from demand.readers.context import Context
from demand.readers.evidence.columns import Column
from demand.readers.numbers import BLANK, Numbers, checked_counts, read_numbers
from demand.readers.tables import Table

# As a spreadsheet writes a cell that is formatted as a percentage.
PERCENT = r"(\d+(?:[.,]\d+)?)\s*%"


def has_percent_signs(column: Column) -> bool:
    return column.share_like(PERCENT) > 0.5


def read_amounts(table: Table, column: Column, context: Context) -> Floats:
    """A blank is none. Anything else that is no amount is refused."""
    if has_percent_signs(column):
        numbers = _percentages(table, column.name)
    else:
        numbers = read_numbers(table, column.name, context, is_count=True)
    amounts = checked_counts(numbers, table.name, partial(table.place, column=column.name))
    if blanks := int(numbers.missing.sum()):
        context.notes.warn(
            f'"{column.name}" is blank in {blanks:,} of the rows of {table.name}, which count as 0.'
        )
    return amounts


def _percentages(table: Table, name: str) -> Numbers:
    labels = table.labels(name)
    matches = (re.fullmatch(PERCENT, text) for text in labels.texts)
    values = np.array([float(own[1].replace(",", ".")) if own else np.nan for own in matches])
    return Numbers(values[labels.codes], np.isin(labels.texts, BLANK)[labels.codes])
