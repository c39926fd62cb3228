"""Find the rows of a table of counts that are totals of its other rows."""

import re
from collections.abc import Callable

import numpy as np

from demand.arrays import Floats, Ints, Mask, sum_by
from demand.counts.model import grouped
from demand.readers.names import is_all, is_total
from demand.readers.tables import Labels, Table

# A total may differ by this share from the sum of its rows, which are often rounded.
ROUNDING_SHARE = 0.01
TOTAL = re.compile(r"(?i)^(grand |sub-? ?)?totals?\b|\b(sub-? ?)?totals?:?$|^both( directions)?$")
# A stop can be called "Total Wine" or "All Saints", but hardly any of these.
ONLY_A_TOTAL = re.compile(
    r"(?i)(grand |sub-? ?|route |line |daily |weekly |week )?totals?:?|sum|both( directions)?|"
    r"all( (stops|stations|routes|days?|week|hours|periods|trips|directions))?"
)


def says_total(label: str) -> bool:
    return is_total(label) or is_all(label) or bool(TOTAL.search(label))


def total_rows(
    table: Table,
    keys: list[str],
    route: str | None,
    counts: Floats,
    is_known: Callable[[str], bool],
) -> Mask:
    """`keys` are the columns that split the counts, and `is_known` tells the feed's own names.

    A row whose key is plainly "Total" is one if its route has other rows. Any other that is called
    a total, or has a blank key, must also add up to the others.
    """
    is_sum = np.zeros(len(counts), bool)
    group = table.labels(route).codes if route else np.zeros(len(counts), np.int32)

    def called(labels: Labels, test: Callable[[str], object] = says_total) -> Mask:
        by_text = [bool(test(text)) and not is_known(text) for text in labels.texts]
        return np.array(by_text)[labels.codes]

    def has_others(rows: Mask) -> Mask:
        return np.isin(group, group[~rows & ~is_sum])

    if route:
        is_sum |= called(table.labels(route))
    for column in _with_the_word(table, [name for name in table.columns if name != route]):
        if column in keys:
            rows = called(table.labels(column), ONLY_A_TOTAL.fullmatch)
            is_sum |= rows & has_others(rows)
        rows = called(table.labels(column))
        is_sum |= rows & _adds_up(rows, is_sum, group, counts)
    for column in keys:
        labels = table.labels(column)
        if "" in labels.texts:
            is_blank = labels.codes == labels.texts.index("")
            is_sum |= is_blank & _adds_up(is_blank, is_sum, group, counts)
            is_sum |= is_blank & _adds_up(is_blank, is_sum, 0 * group, counts)
    return is_sum


def _with_the_word(table: Table, columns: list[str]) -> list[str]:
    """One quick pass spares the listing of every column's distinct cells."""
    tests = (
        f"bool_or(regexp_matches({table.sql_names[name]}::VARCHAR, '(?i)tota|all|sum|gesamt|both'))"
        for name in columns
    )
    found = table.one(", ".join(tests)) if columns else ()
    return [name for name, has_word in zip(columns, found, strict=True) if has_word]


def _adds_up(rows: Mask, is_sum: Mask, group: Ints, counts: Floats) -> Mask:
    """By row. Subtotals and their total come to twice the others, or three times."""
    group, first = grouped(group)
    these, others = (sum_by(group, counts * (part & ~is_sum), len(first)) for part in (rows, ~rows))
    times = np.round(these / np.where(others > 0, others, np.inf))
    is_multiple = np.isclose(these, times * others, rtol=ROUNDING_SHARE)
    return (is_multiple & (times >= 1) & (times <= 3))[group]
