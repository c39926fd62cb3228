"""Square tables with a zone on each row and column, titles above and totals beside."""

import itertools
import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from demand import limits
from demand.arrays import Floats, Mask
from demand.errors import AmbiguousInputError, InputError
from demand.readers import names
from demand.readers.context import Context
from demand.readers.numbers import checked_counts, looks_numeric, read_numbers
from demand.readers.records import ZoneTrips
from demand.readers.sheets import Sheet
from demand.readers.skims import looks_like_skim
from demand.readers.tables import PREVIEW_ROWS, sheet_table
from demand.readers.zones import loose_id

LABEL_COLUMNS_TRIED = 4

# Whether the zones file knows an id. All the ids are passed, since they pick its key column.
IsZone = Callable[[str, list[str]], bool]


@dataclass(frozen=True)
class Corner:
    """The row that holds the column ids, and the column that holds the row ids."""

    row: int
    column: int


def find_corner(head: list[list[str]]) -> Corner | None:
    """A matrix shows itself by a row whose ids come again, once each, down a column."""
    for row, cells in enumerate(head):
        for column in range(min(LABEL_COLUMNS_TRIED, len(cells))):
            across = [loose_id(cell) for cell in _without_r_prefix(cells[column + 1 :]) if cell]
            first_table = itertools.takewhile(cells.__ne__, head[row + 1 :])
            down = [
                loose_id(below[column])
                for below in first_table
                if any(below[column + 1 :]) and below[column]
            ]
            shared = len({*across} & {*down})
            distinct = len({*across}) > 0.9 * len(across) and len({*down}) > 0.7 * len(down)
            if shared >= 2 and shared > min(len(across), len(down)) / 2 and distinct:
                return Corner(row, column)
    return None


def _without_r_prefix(ids: list[str]) -> list[str]:
    """R writes numbered columns as X1, X2…"""
    is_prefixed = all(re.fullmatch(r"X[1-9]\d*", text) for text in ids)
    return [text[1:] for text in ids] if is_prefixed else ids


def read_matrix(sheet: Sheet, corner: Corner, is_zone: IsZone, context: Context) -> ZoneTrips:
    head = sheet.head()
    header, first_row = head[corner.row], next(filter(any, head[corner.row + 1 :]))
    if len(first_row) == len(header) + 1 and header[0] == first_row[0] and first_row[-1]:
        header.insert(0, "")  # R also leaves out the corner cell.
    if not first_row[corner.column].startswith("X"):
        header[corner.column + 1 :] = _without_r_prefix(header[corner.column + 1 :])
    shown = [row[: corner.column + 10] for row in head[corner.row : corner.row + PREVIEW_ROWS + 1]]
    context.notes.preview = {"header": shown[0], "rows": shown[1:]}
    column_ids, row_ids, values = _cells(sheet, corner, head, context)

    kept_rows = ~_totals(values, row_ids, is_zone, context)
    kept_columns = ~_totals(values.T, column_ids, is_zone, context)
    for kept, ids, what in ((kept_rows, row_ids, "Row"), (kept_columns, column_ids, "Column")):
        for label in itertools.compress(ids, ~kept):
            context.notes.warn(f'{what} "{label}" of {sheet.name} holds totals, and is left out.')
    title = " ".join(cell for row in head[: corner.row] for cell in row)
    return matrix_trips(
        sheet.name,
        f"{title} {head[corner.row][corner.column]} {context.notes.read_as.get('sheet', '')}",
        list(itertools.compress(row_ids, kept_rows)),
        list(itertools.compress(column_ids, kept_columns)),
        values[np.ix_(kept_rows, kept_columns)],
        _rows_are(sheet.name, head, corner, context),
        context,
    )


def _cells(
    sheet: Sheet, corner: Corner, head: list[list[str]], context: Context
) -> tuple[list[str], list[str], Floats]:
    """The cells are written out as one long column, so that they are read like any numbers."""
    header = head[corner.row]
    labelled = [index for index, cell in enumerate(header) if cell and index > corner.column]
    columns = [index for index in labelled if not _is_words(head, corner, index)]
    for index in sorted({*labelled} - {*columns}):
        context.notes.warn(f'Column "{header[index]}" of {sheet.name} is text, and is left out.')
    check_matrix_side(len(columns) - 1, sheet.name)
    unlabelled = {*range(corner.column + 1, len(header))} - {*labelled}
    row_ids: list[str] = []
    row_numbers: list[int] = []
    melted = replace(sheet, path=context.scratch(".txt"))
    with melted.path.open("w", encoding="utf-8") as stream:
        stream.write("trips\n")
        for number, row in itertools.islice(enumerate(sheet.rows(), 1), corner.row + 1, None):
            row += [""] * (len(header) - len(row))
            cells = [row[index] for index in columns]
            if any(row[len(header) :]) or any(row[index] for index in unlabelled):
                context.notes.warn(f"{sheet.name} has cells under no zone id, which are left out.")
            if row_ids and row[corner.column :] == header[corner.column :]:
                raise InputError(
                    f"{sheet.name} holds a second table from row {number}. "
                    "Keep one, or give each its own sheet or file."
                )
            if any(cells):
                row_ids.append(row[corner.column])
                row_numbers.append(number)
                check_matrix_side(len(row_ids) - 1, sheet.name)
                stream.writelines('"' + (cell or "0").replace('"', '""') + '"\n' for cell in cells)
    if len({*row_ids}) < 0.7 * len(row_ids):
        raise InputError(f"{sheet.name} lists its zones more than once. Keep one table in it.")
    table = sheet_table(melted, 0, context)
    numbers = read_numbers(table, "trips", context, is_count=True)

    def place(index: int) -> str:
        row, column = divmod(index, len(columns))
        value = table.value(index, "trips")
        return f'row {row_numbers[row]}, column "{header[columns[column]]}": "{value}"'

    values = checked_counts(numbers, sheet.name, place).reshape(len(row_ids), len(columns))
    if numbers.missing.any():
        context.notes.warn(
            f"{numbers.missing.sum():,} cell(s) of {sheet.name} hold no count and are taken as "
            f"no trips. The first is {place(int(numbers.missing.argmax()))}."
        )
    return [header[index] for index in columns], row_ids, values


def _is_words(head: list[list[str]], corner: Corner, column: int) -> bool:
    """A column of names or remarks beside the counts."""
    rows = [row for row in head[corner.row + 1 :] if len(row) > column and row[column]]
    is_zone = any(row[corner.column] == head[corner.row][column] for row in rows)
    return (
        bool(rows)
        and not is_zone
        and all(
            any(map(str.isalpha, row[column])) and not looks_numeric(row[column]) for row in rows
        )
    )


def check_matrix_side(zones: int, name: str) -> None:
    mend = "Save it as a long table of the pairs that have trips."
    limits.check_count(zones, limits.MAX_MATRIX_ZONES, "zones a side for a matrix", name, mend)


def _totals(values: Floats, ids: list[str], is_zone: IsZone, context: Context) -> Mask:
    """The rows called a total, or a first or last row that is the sum of the others."""
    totals = np.array([names.is_total(label) for label in ids])
    if not totals.any() and len(ids) > 2:
        for index in (-1, 0):
            others = values.sum(axis=0) - values[index]
            # Published cells are often rounded, so their totals are a little off.
            off = np.abs(values[index] - others).sum()
            if others.any() and off <= (0.005 if len(ids) > 4 else 1e-9) * others.sum():
                totals[index] = _sums_are_totals(ids[index], ids, is_zone, context)
                break
    return totals


def _sums_are_totals(label: str, ids: list[str], is_zone: IsZone, context: Context) -> bool:
    """In a small city, a real zone's round numbers can add up by chance."""
    if context.options.sums is None and is_zone(label, ids):
        text = f'"{label}" is a zone, yet its counts are the sums of the others. Which is it?'
        assumed = "totals" if len(ids) > 4 else "zones"
        context.notes.assume("sums", text, ("totals", "zones"), assumed)
        return assumed == "totals"
    return context.options.sums != "zones"


def _rows_are(name: str, head: list[list[str]], corner: Corner, context: Context) -> str:
    """A corner cell like "from/to" says which way a matrix runs; anything less is asked."""
    if context.options.rows:
        return context.options.rows
    labels = [row[corner.column] for row in head[: corner.row + 1] if len(row) > corner.column]
    for label in reversed(labels):
        ends = [
            end for word in names.words_of(label) for end in names.ENDS if word in names.ENDS[end]
        ]
        if ends and label is labels[-1]:
            return f"{ends[0]}s"
        if ends == ["destination"]:
            text = f'"{label}" above the rows of {name} suggests destinations. What are the rows?'
            context.notes.assume("rows", text, ("origins", "destinations"), "destinations")
            return "destinations"
    text = f"{name} does not say which way its trips run. What are its rows?"
    context.notes.assume("rows", text, ("origins", "destinations"), "origins")
    return "origins"


def matrix_trips(
    name: str,
    title: str,
    row_ids: list[str],
    column_ids: list[str],
    values: Floats,
    rows_are: str,
    context: Context,
) -> ZoneTrips:
    if not values.size:
        raise InputError(f"{name} holds nothing but totals.")
    if context.options.values is None and looks_like_skim(title, values):
        raise AmbiguousInputError(
            "values",
            f"{name} looks like travel times, distances or fares (a skim), not trips. "
            "Use the trip table, unless these really are trips.",
            ("trips",),
        )
    context.notes.read_as["rows"] = rows_are
    ids = list(dict.fromkeys([*row_ids, *column_ids]))
    position = {text: index for index, text in enumerate(ids)}
    filled = np.nonzero(values)
    row, column = (
        np.array([position[text] for text in labels], np.int32)[indices]
        for labels, indices in zip((row_ids, column_ids), filled, strict=True)
    )
    ends = (row, column) if rows_are == "origins" else (column, row)
    return ZoneTrips("matrix", ids, *ends, values[filled])
