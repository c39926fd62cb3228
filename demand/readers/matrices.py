"""Square tables with a zone on each row and column, titles above and totals beside."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from demand import limits
from demand.arrays import Floats, Mask
from demand.errors import InputError
from demand.readers import names
from demand.readers.context import Context
from demand.readers.decisions.direction import choose_rows
from demand.readers.evidence.corners import Corner, lacks_corner_cell, without_r_prefix
from demand.readers.evidence.sides import clues
from demand.readers.evidence.sums import TOLERANCE, adds_up
from demand.readers.ids import loose_id
from demand.readers.numbers import BLANK, checked_counts, looks_numeric, read_numbers
from demand.readers.records import ZoneTrips
from demand.readers.sheets import HEAD_ROWS, Sheet
from demand.readers.skims import question_skim
from demand.readers.tables import PREVIEW_ROWS, sheet_table
from demand.wording import counted

# Whether the zones file knows an id. All the ids are passed, since they pick its key column.
IsZone = Callable[[str, list[str]], bool]


def read_matrix(sheet: Sheet, corner: Corner, is_zone: IsZone, context: Context) -> ZoneTrips:
    head = sheet.head()
    header, first_row = head[corner.row], next(filter(any, head[corner.row + 1 :]))
    if lacks_corner_cell(head, corner.row):
        header.insert(0, "")
    if not first_row[corner.column].startswith("X"):
        header[corner.column + 1 :] = without_r_prefix(header[corner.column + 1 :])
    shown = [row[: corner.column + 10] for row in head[corner.row : corner.row + PREVIEW_ROWS + 1]]
    context.notes.preview = {"header": shown[0], "rows": shown[1:]}
    rows_are = choose_rows(clues(head, corner.row, corner.column), sheet.name, context)
    column_ids, row_ids, values = _cells(sheet, corner, head, is_zone, context)

    kept_rows = ~_totals(values, row_ids, column_ids, is_zone, context)
    kept_columns = ~_totals(values.T, column_ids, row_ids, is_zone, context)
    for kept, ids, what in ((kept_rows, row_ids, "row"), (kept_columns, column_ids, "column")):
        for label in itertools.compress(ids, ~kept):
            subject = f'{what.capitalize()} "{label}"' if label else f"A {what} with no id"
            context.notes.warn(f"{subject} of {sheet.name} holds totals, and is left out.")
    title = " ".join(cell for row in head[: corner.row] for cell in row)
    return matrix_trips(
        sheet.name,
        f"{title} {head[corner.row][corner.column]} {context.notes.read_as.get('sheet', '')}",
        list(itertools.compress(row_ids, kept_rows)),
        list(itertools.compress(column_ids, kept_columns)),
        values[np.ix_(kept_rows, kept_columns)],
        rows_are,
        context,
    )


def _cells(
    sheet: Sheet, corner: Corner, head: list[list[str]], is_zone: IsZone, context: Context
) -> tuple[list[str], list[str], Floats]:
    """The cells are written out as one long column, so that they are read like any numbers."""
    header = head[corner.row]
    header = header + [""] * (max(map(len, head[corner.row :])) - len(header))
    columns = _count_columns(sheet.name, header, head, corner, context)
    row_ids: list[str] = []
    row_numbers: list[int] = []
    melted = replace(sheet, path=context.scratch(".txt"))
    with melted.path.open("w", encoding="utf-8") as stream:
        stream.write("trips\n")
        for number, label, cells in _count_rows(sheet, header, columns, corner, is_zone, context):
            row_ids.append(label)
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
            f"{sheet.name} has {counted(numbers.missing.sum(), 'cell')} with no count, taken as "
            f"no trips. The first is {place(int(numbers.missing.argmax()))}."
        )
    return [header[index] for index in columns], row_ids, values


def _count_rows(
    sheet: Sheet,
    header: list[str],
    columns: list[int],
    corner: Corner,
    is_zone: IsZone,
    context: Context,
) -> Iterator[tuple[int, str, list[str]]]:
    """The number, id and cells of each row of counts, without names above and notes below."""
    zone_labels = {loose_id(header[index]) for index in columns} - {""}
    labels: list[str] = []
    after_gap = False
    for number, row in itertools.islice(enumerate(sheet.rows(), 1), corner.row + 1, None):
        row += [""] * (len(header) - len(row))
        label, cells = row[corner.column], [row[index] for index in columns]
        after_gap = after_gap or (bool(labels) and not any(row))
        if labels and row[corner.column :] == header[corner.column :]:
            raise InputError(
                f"{sheet.name} holds a second table from row {number}. "
                "Keep one, or give each its own sheet or file."
            )
        if not any(cells) and not any(row[len(header) :]):
            continue
        if loose_id(label) not in zone_labels:
            if _is_words(cells) or (not labels and _repeats_labels(cells, sheet, corner)):
                continue
            is_sparse = sum(map(looks_numeric, cells)) <= max(1, len(cells) / 4) < len(cells)
            if after_gap and is_sparse and not is_zone(label, [*labels, label]):
                context.notes.warn(
                    f"Row {number} of {sheet.name} is taken as a note, and left out."
                )
                continue
        if any(map(looks_numeric, row[len(header) :])):
            raise InputError(f"{sheet.name}, row {number} has counts under no zone id.")
        if not label:
            # Where a row and a column with no id cross, a word says what they are.
            pairs = zip(columns, cells, strict=True)
            cells = [cell if header[at] or looks_numeric(cell) else "" for at, cell in pairs]
        labels.append(label)
        yield number, label, cells


def _repeats_labels(cells: list[str], sheet: Sheet, corner: Corner) -> bool:
    """Whether a row holds the zones' codes, which stand beside their names down the side too."""
    stated = [cell for cell in cells if cell][: HEAD_ROWS // 2]
    below = sheet.head()[corner.row + 1 :]
    return len({*stated}) == len(stated) > 2 and any(
        {*stated} <= {row[side] for row in below if len(row) > side}
        for side in range(corner.column)
    )


def _count_columns(
    name: str, header: list[str], head: list[list[str]], corner: Corner, context: Context
) -> list[int]:
    """The columns of counts, with an id or without. Names and remarks may stand beside them."""
    body = [row for row in head[corner.row + 1 :] if len(row) > corner.column]
    row_labels = {row[corner.column] for row in body} - {""}
    columns = []
    for index in range(corner.column + 1, len(header)):
        cells = [row[index] for row in body if len(row) > index]
        if header[index] in row_labels or ((header[index] or any(cells)) and not _is_words(cells)):
            columns.append(index)
        elif header[index]:
            context.notes.warn(f'Column "{header[index]}" of {name} is text, and is left out.')
    check_matrix_side(len(columns) - 1, name)
    return columns


def _is_words(cells: list[str]) -> bool:
    """A spreadsheet's errors are not words: they stand where counts should."""
    filled = [cell for cell in cells if cell not in BLANK]
    return bool(filled) and not any(looks_numeric(cell) or cell[0] == "#" for cell in filled)


def check_matrix_side(zones: int, name: str) -> None:
    mend = "Save it as a long table of the pairs that have trips."
    limits.check_count(zones, limits.MAX_MATRIX_ZONES, "zones a side for a matrix", name, mend)


def _totals(
    values: Floats, ids: list[str], across: list[str], is_zone: IsZone, context: Context
) -> Mask:
    """The rows called a total, or one at the edge or with no id that is the sum of the others."""
    totals = np.array([names.is_total(label) for label in ids])
    if not totals.any() and len(ids) > 2:
        for index in [len(ids) - 1, *_edges(ids)]:
            # Where the totals of both sides cross, the cell is often left empty.
            compared = np.ones(len(across), bool)
            compared[_edges(across)] = values[index, _edges(across)] > 0
            others = values.sum(axis=0) - values[index]
            tolerance = TOLERANCE if len(ids) > 4 else 1e-9
            if compared.sum() > 1 and adds_up(values[index, compared], others[compared], tolerance):
                totals[index] = _sums_are_totals(ids[index], ids, is_zone, context)
                break
    return totals


def _edges(ids: list[str]) -> list[int]:
    return [0, len(ids) - 1, *[index for index, label in enumerate(ids) if not label][:5]]


def _sums_are_totals(label: str, ids: list[str], is_zone: IsZone, context: Context) -> bool:
    """In a small city, a real zone's round numbers can add up by chance."""
    if context.options.sums is None and label and is_zone(label, ids):
        text = f'"{label}" is a zone, yet its counts are the sums of the others. Which is it?'
        assumed = "totals" if len(ids) > 4 else "zones"
        context.notes.assume("sums", text, ("totals", "zones"), assumed)
        return assumed == "totals"
    return context.options.sums != "zones"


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
    question_skim(name, title, values, context)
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
