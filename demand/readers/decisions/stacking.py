"""Choose the rows to keep, where pairs are listed again for each year, mode, sex or the like."""

import re
from collections import defaultdict
from typing import NoReturn

import numpy as np

from demand.arrays import Floats, Ints, Mask
from demand.errors import AmbiguousInputError
from demand.readers import names
from demand.readers.context import Context
from demand.readers.evidence.columns import Column
from demand.readers.evidence.counts import Rows, is_named_as_id
from demand.readers.evidence.stacks import Category, Stack, find_stacks, repeats, staying_put
from demand.readers.tables import Table
from demand.wording import counted

EVERY_ROW = "everything"
EVERY_VALUE = "*"
# A column with more values than this holds names, where "All Saints" is no total.
MAX_CATEGORIES = 15
MAX_STACK_VALUES = 400
# A survey's people differ by mode or sex too, but not neatly once for each pair.
MAX_UNEXPLAINED_SHARE = 0.05
NEAT_SHARE = 0.9
MANY_REPEATS = 0.25

Conditions = dict[str, list[str]]


def parse_only(table: Table, context: Context) -> Conditions | None:
    """The values to keep by column, or None if every row is to be kept."""
    only = context.options.only
    if only is None:
        return {}
    context.notes.read_as["only"] = only
    if only.lower() == EVERY_ROW:
        return None
    columns = {column.casefold(): column for column in table.columns}
    # A semicolon parts two conditions only before a column's name, since a value may hold one.
    starts = "|".join(map(re.escape, sorted(table.columns, key=len, reverse=True)))
    conditions = defaultdict(list)
    for part in re.split(f"; *(?=(?:{starts}) *=)", only, flags=re.IGNORECASE):
        found = re.fullmatch(f"({starts}) *=(.*)", part, re.IGNORECASE | re.DOTALL)
        if not found or found[1].casefold() not in columns:
            _no_row(table, only)
        conditions[columns[found[1].casefold()]].append(found[2].strip())
    return conditions


def _no_row(table: Table, only: str) -> NoReturn:
    raise AmbiguousInputError("only", f'No row of {table.name} has "{only}". Give column=value.')


def kept_rows(table: Table, conditions: Conditions, context: Context) -> Mask:
    kept = np.ones(table.row_count(), bool)
    for column, values in conditions.items():
        if EVERY_VALUE not in values:
            labels, wanted = table.labels(column), {value.casefold() for value in values}
            kept &= np.array([text.casefold() in wanted for text in labels.texts])[labels.codes]
    if not kept.any():
        _no_row(table, str(context.options.only))
    if not kept.all():
        context.notes.read_as["only"] += f" ({kept.sum():,} of {len(kept):,} rows)"
    return kept


def question_stacks(
    table: Table,
    rows: Rows,
    spare: list[Column],
    timing: list[str],
    places: Ints,
    trips: Floats,
    kept: Mask,
    conditions: Conditions,
    context: Context,
) -> None:
    """Stop if adding up the kept rows could count a trip twice, or count what is no trip.

    `places` holds every row's origin and destination. A pair that comes again at another time,
    by the `timing` columns, is no repeat.
    """
    origin, destination = places[:, kept]
    pair = origin.astype(np.int64) * (int(destination.max()) + 1) + destination
    if timing:
        # Times an odd number that fills 64 bits, so that the time stirs every bit of the pair.
        pair ^= table.fingerprints(timing)[kept].astype(np.int64) * 0x5851F42D4C957F2D
    repeated = repeats(pair)
    stays = origin == destination
    wanted = spare if repeated else [c for c in spare if stays.any() and _is_label(c)]
    categories = [category.among(kept) for category in _categories(table, wanted)]
    open_ones = [category for category in categories if category.name not in conditions]

    stacks = _stacks(pair, trips[kept], categories, rows) if repeated and open_ones else []
    if stacks := [stack for stack in stacks if stack.category.name not in conditions]:
        _ask_about_stacks(table.name, stacks, conditions)
    for category in open_ones:
        is_few = len(category.values) <= MAX_CATEGORIES
        if is_few and (value := staying_put(category, origin, stays)):
            text = (
                f'In {table.name}, the rows where "{category.name}" is "{value}" never leave their '
                "zone, as with people who work at home. Which rows are trips?"
            )
            _ask(text, category, conditions, without=value)
    if (
        repeated > MANY_REPEATS * len(pair)
        and not conditions
        and not rows.are_records
        and not rows.times
    ):
        rows_repeat = counted(repeated, "row repeats", "rows repeat")
        context.notes.warn(f"In {table.name}, {rows_repeat} a pair, and the trips are added up.")


def _is_label(column: Column) -> bool:
    return not column.is_numeric or is_named_as_id(column.name) or len(column.distinct) <= 3


def _categories(table: Table, columns: list[Column]) -> list[Category]:
    """The columns with few values in the whole file: one may be rare, or come only at its end."""
    columns = [
        column
        for column in columns
        if len(column.distinct) <= MAX_STACK_VALUES
        and (not column.is_numeric or column.is_whole or len(column.distinct) <= MAX_CATEGORIES)
    ]
    if not columns:
        return []
    counts = table.one(
        ", ".join(f"approx_count_distinct({table.sql_names[column.name]})" for column in columns)
    )
    found = []
    for column, count in zip(columns, counts, strict=True):
        if count <= 2 * MAX_STACK_VALUES:
            labels = table.labels(column.name)
            if 1 < len(labels.texts) <= MAX_STACK_VALUES:
                found.append(Category(column.name, labels.codes, labels.texts, column.is_numeric))
    return found


def _stacks(pair: Ints, trips: Floats, categories: list[Category], rows: Rows) -> list[Stack]:
    people = {column.name for column in rows.identifiers}
    found = find_stacks(pair, trips, (c for c in categories if c.name not in people))
    explained = found.unexplained_share <= MAX_UNEXPLAINED_SHARE
    if explained and (not people or found.repeated_share >= NEAT_SHARE):
        return found.stacks
    years = {column.name for column in rows.spare if column.is_year and not people}
    return [
        stack
        for stack in found.stacks
        if stack.total
        or (
            len(stack.category.values) <= MAX_CATEGORIES
            and (stack.category.name in years or any(map(names.is_all, stack.category.values)))
        )
    ]


def _ask_about_stacks(name: str, stacks: list[Stack], conditions: Conditions) -> NoReturn:
    first, *later = sorted(stacks, key=lambda stack: stack.total is None)
    text = f'{name} lists its pairs again for each value of "{first.category.name}"'
    if later:
        text += ", and of " + " and ".join(f'"{stack.category.name}"' for stack in later)
    if first.total:
        text += f'. "{first.total}" is the total of the other values, so all would count twice'
    else:
        text += ". They add up only if they are different trips, as modes are and years are not"
    _ask(f"{text}. Which rows count?", first.category, conditions, first=first.total)


def _ask(
    text: str,
    category: Category,
    conditions: Conditions,
    *,
    first: str | None = None,
    without: str | None = None,
) -> NoReturn:
    """Each choice holds the earlier answers too, so that it can simply take their place."""
    settled = [f"{column}={value}" for column, values in conditions.items() for value in values]
    options = [[value] for value in sorted(category.values, key=lambda value: value != first)]
    if without is not None:
        others = [value for value in category.values if value != without]
        options = [others, *(option for option in options if option != others)]
    if first is None:
        options.append([EVERY_VALUE])
    choices = [
        "; ".join([*settled, *(f"{category.name}={value}" for value in values)])
        for values in options
    ]
    raise AmbiguousInputError("only", text, (*choices, *([] if settled else [EVERY_ROW])))
