"""Choose the column that counts trips, or that each row is one trip."""

from collections.abc import Sequence
from typing import NoReturn

from demand.errors import AmbiguousInputError
from demand.readers import names
from demand.readers.context import Context
from demand.readers.evidence.columns import Column, kinds
from demand.readers.evidence.counts import (
    Rows,
    is_named_as_id,
    is_named_as_something_else,
    says_trips,
    sum_of_others,
)
from demand.readers.options import ONE_TRIP_A_ROW

# Beside single journeys, small whole numbers are the size of a party or a code, not a weight.
MAX_PARTY = 9
# In the singular, as in "trip_no", the word names a trip and does not count any.
ONE_TRIP = frozenset({"trip"})


def guess_count(rows: Rows, name: str, context: Context) -> str:
    options = context.options
    timing = {(stated or "").casefold() for stated in (options.time, options.date_column)}
    spare = [column for column in rows.spare if column.name.casefold() not in timing]
    numeric = [column for column in spare if column.is_numeric]
    named = [column for column in spare if _is_named_and_fits(column, rows)]
    unnamed = [column for column in numeric if column not in named and _fits(column, rows)]
    if named:
        return _among_named(named, unnamed, name, context)
    if rows.are_records:
        return _beside_records(unnamed, rows, name, context)
    if unnamed:
        return _among_unnamed(unnamed, rows, name, context)
    return _one_trip_a_row(numeric, rows, name, context)


def _fits(column: Column, rows: Rows) -> bool:
    if rows.objection(column) or is_named_as_something_else(column):
        return False
    return not (rows.are_records and rows.is_money(column))


def _is_named_and_fits(column: Column, rows: Rows) -> bool:
    """A name like "trips" is believed, so that bad cells are reported. "Total" may be a fare."""
    is_whole_name = bool(names.count_columns([column.name]))
    if says_trips(column.name):
        return column.is_numeric or is_whole_name
    if not is_whole_name or not column.is_numeric or column.is_sequence:
        return False
    if not rows.are_records or not (rows.times or rows.identifiers):
        return not (names.has(column.name, ONE_TRIP) and is_named_as_id(column.name))
    return _is_small(column) and not names.has(column.name, ONE_TRIP) and _fits(column, rows)


def _among_named(named: list[Column], unnamed: list[Column], name: str, context: Context) -> str:
    wholly = [column for column in named if names.count_columns([column.name])] or named
    best = wholly[0] if len(wholly) == 1 else sum_of_others(named)
    candidates = [*named, *unnamed]
    if best is None:
        _stop(name, candidates)
    is_vague = not says_trips(best.name) and not best.is_whole
    if is_vague and any(column.is_whole for column in candidates):
        _stop(name, candidates)
    if len(candidates) > 1:
        context.notes.assume("count", _several(name), _choices(candidates), best.name)
    elif best.is_sequence and best.is_rising:
        text = f'Column "{best.name}" of {name} counts up like row numbers. Does it count trips?'
        context.notes.assume("count", text, _choices(candidates), best.name)
    return best.name


def _among_unnamed(unnamed: list[Column], rows: Rows, name: str, context: Context) -> str:
    varying = [c for c in unnamed if not c.is_constant and not rows.is_share(c)]
    if not varying and all(column.distinct == ["1"] for column in unnamed):
        return ONE_TRIP_A_ROW
    best = sum_of_others(varying) if len(varying) > 1 else next(iter(varying), None)
    if best is None:
        _stop(name, unnamed)
    context.notes.assume("count", _unnamed(name), _choices(unnamed), best.name)
    return best.name


def _beside_records(unnamed: list[Column], rows: Rows, name: str, context: Context) -> str:
    weights = [
        column
        for column in unnamed
        if column.numbers.min() > 0 and not column.is_constant and not _is_small(column)
    ]
    if not weights:
        return _one_trip_a_row(unnamed, rows, name, context)
    # A survey's rows have no times and seldom share a pair, and its one large number is a weight.
    if len(weights) == 1 and not rows.times and kinds(rows.pair) == len(rows.pair):
        context.notes.assume("count", _unnamed(name), _choices(unnamed), weights[0].name)
        return weights[0].name
    listed = ", ".join(f'"{column.name}"' for column in weights[:5])
    text = f"{name} looks like one trip a row, yet {listed} may weigh the rows. Which counts?"
    raise AmbiguousInputError("count", text, _choices(weights))


def _one_trip_a_row(doubtful: list[Column], rows: Rows, name: str, context: Context) -> str:
    """Only timed rows with no doubtful number beside them go without saying."""
    if doubtful or not rows.times:
        context.notes.assume("count", _unnamed(name), _choices(doubtful), ONE_TRIP_A_ROW)
    return ONE_TRIP_A_ROW


def _is_small(column: Column) -> bool:
    return column.is_whole and column.numbers.max() <= MAX_PARTY


def _choices(columns: Sequence[Column]) -> tuple[str, ...]:
    return (*(column.name for column in columns), ONE_TRIP_A_ROW)


def _several(name: str) -> str:
    return f"{name} has several columns that may count trips. Which one is it?"


def _unnamed(name: str) -> str:
    return f'{name} has no column named like "trips". Which one counts them, if any?'


def _stop(name: str, candidates: list[Column]) -> NoReturn:
    text = _several(name) if len(candidates) > 1 else _unnamed(name)
    raise AmbiguousInputError("count", text, _choices(candidates))
