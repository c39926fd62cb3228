"""Read numbers as people write them: 1234.5, 1,234.5, 1.234,5, 1 234,5 or 1'234.5."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from demand.arrays import Floats, Mask
from demand.errors import AmbiguousInputError, InputError
from demand.readers.context import Context
from demand.readers.tables import Table
from demand.wording import counted

BLANK = ("", "-", "–", "—", ".", "..")
# These mean that a position is not known. An unknown count is refused, since it is not a zero.
MISSING = (*BLANK, "na", "n/a", "nan", "null", "none", "#n/a")
MAX_COUNT = 1e12
ROWS_NAMED = 5
GROUP_SPACES = "[ '’\u00a0\u202f]"


def _pattern(mark: str, separator: str) -> str:
    grouped = (
        rf"[1-9]\d{{0,2}}((\{separator}\d{{2,3}})*\{separator}\d{{3}}|({GROUP_SPACES}\d{{3}})+)"
    )
    return rf"[+-]?((\d+|{grouped})(\{mark}\d*)?|\{mark}\d+)([eE][+-]?\d+)?"


PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}


@dataclass(frozen=True)
class Numbers:
    """`values` is NaN both where a cell is missing and where it is no number."""

    values: Floats
    missing: Mask


def looks_numeric(text: str) -> bool:
    return any(re.fullmatch(pattern, text) for pattern in PATTERNS.values())


def is_numeric_column(table: Table, column: str) -> bool:
    filled = [text for text in table.sample(column) if text.lower() not in MISSING]
    return bool(filled) and sum(map(looks_numeric, filled)) > len(filled) / 2


def read_numbers(table: Table, column: str, context: Context, *, is_count: bool) -> Numbers:
    raw = table.sql_names[column]
    cast = f"TRY_CAST({raw} AS DOUBLE)"
    values = table.array(f"coalesce({cast}, 'NaN'::DOUBLE)")
    readable = np.isfinite(values)
    if column in table.typed:
        missing = table.array(f"({raw} IS NULL OR coalesce(isnan({cast}), false))")
        return Numbers(np.where(readable, values, np.nan), missing)
    # Where a cast alone reads the column, millions of pattern matches are spared.
    all_read = readable.all() or readable.sum() == table.one(f"count({raw})")[0]
    if all_read and _points_are_decimal(table, raw, context, is_count):
        return Numbers(values, ~readable)

    text = f"replace({table.text_sql(column)}, '−', '-')"
    mark = _decimal_mark(table, column, text, context, is_count)
    bare = f"regexp_replace({text}, {_literal(GROUP_SPACES)}, '', 'g')"
    bare = (
        f"replace({bare}, ',', '')"
        if mark == "point"
        else f"replace(replace({bare}, '.', ''), ',', '.')"
    )
    value = f"CASE WHEN {_matches(text, mark)} THEN TRY_CAST({bare} AS DOUBLE) END"
    values = table.array(f"coalesce({value}, 'NaN'::DOUBLE)")
    missing = table.array(f"lower({text}) IN {BLANK if is_count else MISSING}")
    return Numbers(np.where(np.isfinite(values), values, np.nan), missing)


def _points_are_decimal(table: Table, raw: str, context: Context, is_count: bool) -> bool:
    is_sure = context.options.decimal != "comma" and (_comma_delimited(table) or not is_count)
    return is_sure or not table.one(f"count(*) FILTER (contains({raw}, '.'))")[0]


def _comma_delimited(table: Table) -> bool:
    return table.sheet is None or table.sheet.delimiter == ","


def _decimal_mark(table: Table, column: str, text: str, context: Context, is_count: bool) -> str:
    point, comma = _matches(text, "point"), _matches(text, "comma")
    only_point, only_comma, doubtful = table.one(
        f"count(*) FILTER ({point} AND NOT {comma}), count(*) FILTER ({comma} AND NOT {point}), "
        f"min({text}) FILTER ({point} AND {comma} AND regexp_matches({text}, '[.,]'))"
    )
    stated = context.options.decimal
    # The option is one for both files, so it yields to a column that can only be read one way.
    if only_point or only_comma:
        return "point" if only_point >= only_comma else "comma"
    if doubtful is None or stated:
        return stated or "point"
    if not is_count:
        return "comma" if "," in doubtful else "point"
    question = f'In {table.name}, "{doubtful}" in column "{column}" may be thousands or a decimal.'
    if not _comma_delimited(table):
        raise AmbiguousInputError("decimal", question + " Which is the decimal mark?", (*PATTERNS,))
    if "," in doubtful:
        context.notes.assume(
            "decimal", question + " Which is the decimal mark?", [*PATTERNS], "point"
        )
    return "point"


def _matches(text: str, mark: str) -> str:
    return f"regexp_full_match({text}, {_literal(PATTERNS[mark])})"


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def refuse_rows(bad: Mask, name: str, place: Callable[[int], str], problem: str) -> None:
    if bad.any():
        rows = np.flatnonzero(bad)
        more = f"; and {len(rows) - ROWS_NAMED:,} more" if len(rows) > ROWS_NAMED else ""
        places = "; ".join(place(int(row)) for row in rows[:ROWS_NAMED])
        raise InputError(f"{name} has {problem}: {places}{more}. Correct or remove them.")


def checked_counts(numbers: Numbers, name: str, place: Callable[[int], str]) -> Floats:
    """Trips, with zero where a cell is missing. Anything else that is no count is refused."""
    values = np.where(numbers.missing, 0.0, numbers.values)
    refuse_rows(np.isnan(values), name, place, "counts that are not numbers")
    refuse_rows(values < 0, name, place, "negative counts")
    refuse_rows(values > MAX_COUNT, name, place, "counts too large to be trips")
    return values


def read_counts(table: Table, column: str, context: Context, kept: Mask | None = None) -> Floats:
    """Rows that are not `kept` count as no trips, whatever their cells hold."""
    numbers = read_numbers(table, column, context, is_count=True)
    if kept is not None:
        numbers = Numbers(np.where(kept, numbers.values, 0.0), numbers.missing & kept)
    counts = checked_counts(numbers, table.name, lambda row: table.place(row, column))
    if numbers.missing.any():
        first = table.place(int(numbers.missing.argmax()), column)
        context.notes.warn(
            f"{table.name} has {counted(numbers.missing.sum(), 'row')} with no count, taken as "
            f"no trips. The first is {first}."
        )
    return counts
