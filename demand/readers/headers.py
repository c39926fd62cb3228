"""Find a table in a sheet: its header, or that it has none, and the notes around it."""

import re
from collections.abc import Callable

from demand.readers.context import Context
from demand.readers.numbers import MISSING, looks_numeric
from demand.readers.sheets import Sheet
from demand.readers.tables import Table, find_header, sheet_table

MAX_FOOTNOTES = 30

# The share of some texts that are ids in the zones file.
ShareKnown = Callable[[list[str]], float]


def find_table(
    sheet: Sheet,
    is_header: Callable[[list[str]], bool],
    context: Context,
    share_known: ShareKnown = lambda ids: 0,
) -> Table:
    head = sheet.head()
    row = find_header(head, is_header)
    header, body = head[row], [cells for cells in head[row + 1 :] if any(cells)]
    note_skipped(sheet.name, head[:row], context)
    if _is_data(header, body, share_known) and not is_header(header):
        context.notes.read_as["header"] = "none; the first row is data"
        row, header = row - 1, [""] * len(header)
    elif (
        body
        and all(len(cells) == len(header) + 1 and cells[-1] for cells in body)
        and _are_row_names(body)
    ):
        header = ["", *header]  # R writes no name over its row names.
    else:
        header[0] = re.sub(r"^[#%] *(?=\w)", "", header[0])  # NumPy writes it as a comment.
    table = sheet_table(sheet, row, context, header)
    _drop_footnotes(table, context)
    return table


def _are_row_names(body: list[list[str]]) -> bool:
    return len({cells[0] for cells in body}) == len(body) > 1


def _is_data(row: list[str], body: list[list[str]], share_known: ShareKnown) -> bool:
    """Whether each of a row's cells is like those below it, which a column's name is not."""

    def is_like_the_rest(index: int, cell: str) -> bool:
        below = [cells[index] for cells in body if index < len(cells) and cells[index]]
        if looks_numeric(cell):
            return any(map(looks_numeric, below))
        has_their_form = re.search(r"\d", cell) and _form(cell) in map(_form, below)
        return bool(has_their_form or any(cell in cells for cells in body) or share_known([cell]))

    filled = [
        (index, cell)
        for index, cell in enumerate(row)
        if cell.lower() not in (*MISSING, "inf", "infinity") and not re.fullmatch("#.+[!?]", cell)
    ]
    if [cell for _, cell in filled] == [str(number) for number in range(len(filled))]:
        return False  # The names that pandas gives to columns with none.
    has_fractions = sum(bool(re.fullmatch(r"-?\d+[.,]\d+", cell)) for cell in row) >= 2
    return bool(body) and (has_fractions or all(is_like_the_rest(*cell) for cell in filled))


def _form(text: str) -> str:
    return re.sub(r"\d+", "0", text)


def note_skipped(name: str, rows: list[list[str]], context: Context) -> None:
    if any(sum(map(looks_numeric, row)) > 1 for row in rows):
        context.notes.warn(
            f"{name} has numbers above its header in row {len(rows) + 1}, which are left out."
        )


def is_footnote(cells: list[str]) -> bool:
    """A sentence, perhaps with a word or mark before it, and no number of its own."""
    filled = [cell for cell in cells if cell]
    is_prose = any(len(cell.split()) > 2 or ": " in cell for cell in filled)
    return is_prose and len(filled) <= 2 and not any(map(looks_numeric, filled))


def _drop_footnotes(table: Table, context: Context) -> None:
    if len(table.columns) < 3:
        return
    cells = ", ".join(map(table.text_sql, table.columns))
    rows = table.row_count()
    query = f"SELECT {cells} FROM data WHERE rowid >= {max(1, rows - MAX_FOOTNOTES)}"
    last = table.database.execute(query).fetchall()
    notes = 0
    while notes < len(last) and is_footnote(list(last[-1 - notes])):
        notes += 1
    if 0 < notes < len(last):
        table.database.execute(f"DELETE FROM data WHERE rowid >= {rows - notes}")
        first = " ".join(filter(None, last[-notes]))[:60]
        context.notes.warn(f'The notes under {table.name}, from "{first}" on, are left out.')
