"""Choose the column that counts trips, or that each row is one trip."""

from collections.abc import Sequence
from typing import NoReturn

from demand.errors import AmbiguousInputError
from demand.readers import names
from demand.readers.context import Context
from demand.readers.evidence.columns import Column, kinds
from demand.readers.evidence.counts import (
    Rows,
    is_named_as_something_else,
    says_trips,
    sum_of_others,
)
from demand.readers.options import ONE_TRIP_A_ROW

# Beside single journeys, small whole numbers are the size of a party or a code, not a weight.
MAX_PARTY = 9


def guess_count(rows: Rows, name: str, context: Context) -> str:
    timing = {
        (stated or "").casefold() for stated in (context.options.time, context.options.date_column)
    }
    numeric = [c for c in rows.spare if c.is_numeric and c.name.casefold() not in timing]
    possible = [column for column in numeric if not rows.objection(column)]
    named = [column for column in rows.spare if _is_named_and_fits(column, rows, possible)]
    unnamed = [
        column
        for column in possible
        if column not in named
        and not is_named_as_something_else(column)
        and not (rows.are_records and rows.is_money(column))
    ]
    if named:
        return _among_named(named, unnamed, rows, name, context)
    # A survey's rows have no times and seldom share a pair, and its one large number is a weight.
    is_weighted = (
        not rows.times and kinds(rows.pair) == len(rows.pair) and len(_weights(unnamed)) == 1
    )
    if rows.are_records and is_weighted:
        context.notes.assume("count", _unnamed(name), _choices(unnamed), _weights(unnamed)[0].name)
        return _weights(unnamed)[0].name
    if rows.are_records or not unnamed:
        return _one_trip_a_row(
            unnamed, possible if rows.are_records else numeric, rows, name, context
        )
    return _among_unnamed(unnamed, rows, name, context)


def _is_named_and_fits(column: Column, rows: Rows, possible: list[Column]) -> bool:
    """A name like "trips" is believed, so that bad cells are reported. "Total" may be a fare."""
    if says_trips(column.name):
        return column.is_numeric or bool(names.count_columns([column.name]))
    if not names.count_columns([column.name]) or not column.is_numeric or column.is_sequence:
        return False
    if rows.are_records and (rows.times or rows.identifiers):
        return column in possible and column.is_whole and not rows.is_money(column)
    return True


def _among_named(
    named: list[Column], unnamed: list[Column], rows: Rows, name: str, context: Context
) -> str:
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


def _one_trip_a_row(
    unnamed: list[Column], unused: list[Column], rows: Rows, name: str, context: Context
) -> str:
    """A number that could be a weight stops the reading. Any other unused one is mentioned."""
    if weights := _weights(unnamed):
        listed = ", ".join(f'"{column.name}"' for column in weights[:5])
        text = f"{name} looks like one trip a row, yet {listed} may weigh the rows. Which counts?"
        raise AmbiguousInputError("count", text, _choices(weights))
    doubtful = unnamed if rows.are_records else unused
    if doubtful or not rows.times:
        context.notes.assume("count", _unnamed(name), _choices(doubtful), ONE_TRIP_A_ROW)
    return ONE_TRIP_A_ROW


def _weights(columns: list[Column]) -> list[Column]:
    return [
        column
        for column in columns
        if column.numbers.min() > 0
        and not column.is_constant
        and not (column.is_whole and column.numbers.max() <= MAX_PARTY)
    ]


def _choices(columns: Sequence[Column]) -> tuple[str, ...]:
    return (*(column.name for column in columns), ONE_TRIP_A_ROW)


def _several(name: str) -> str:
    return f"{name} has several columns that may count trips. Which one is it?"


def _unnamed(name: str) -> str:
    return f'{name} has no column named like "trips". Which one counts them, if any?'


def _stop(name: str, candidates: list[Column]) -> NoReturn:
    text = _several(name) if len(candidates) > 1 else _unnamed(name)
    raise AmbiguousInputError("count", text, _choices(candidates))
