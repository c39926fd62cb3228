"""Whether a sheet holds a matrix, and where its ids stand."""

import itertools
import re
from dataclasses import dataclass

from demand.readers.headers import ShareKnown, is_footnote
from demand.readers.ids import loose_id
from demand.readers.numbers import looks_numeric
from demand.readers.sheets import HEAD_ROWS

LABEL_COLUMNS_TRIED = 4


@dataclass(frozen=True)
class Corner:
    """The row that holds the column ids, and the column that holds the row ids."""

    row: int
    column: int


def find_corner(head: list[list[str]], share_known: ShareKnown = lambda ids: 0) -> Corner | None:
    """A matrix shows itself by ids that stand once each along a row and down a column.

    They are ids if they are the same on both sides, or else if the zones file knows them.
    """
    sides = [
        (Corner(row, column), *found)
        for row, cells in enumerate(head)
        for column in range(min(LABEL_COLUMNS_TRIED, len(cells)))
        if (found := _sides(head, row, column))
    ]
    mirrored: dict[Corner, list[str]] = {}
    for corner, across, down in sides:
        shared = len({*map(loose_id, across)} & {*map(loose_id, down)})
        enough = min(len(across), len(down)) / 2
        # The first row of a long table has such ids by chance, but not nearly all that follow.
        if _is_like_an_id(label := head[corner.row][corner.column], down):
            shared += lacks_corner_cell(head, corner.row) and label in down
            is_cut_short = len(head) == HEAD_ROWS
            enough = 0.8 * (len(down) if is_cut_short else max(len(across), len(down)))
        if shared >= 2 and shared > enough:
            mirrored[corner] = across
    # Codes and names may both stand on each side, and the zones may know only one of them.
    first = next(iter(mirrored), None)
    if first:
        near = [corner for corner in mirrored if corner.row <= first.row + 2]
        return max(near, key=lambda corner: share_known(mirrored[corner])) if near[1:] else first
    for corner, across, down in sides[:LABEL_COLUMNS_TRIED]:
        label = head[corner.row][corner.column]
        is_free = not _is_like_an_id(label, down) and not (label and share_known([label]))
        # Among a few names of columns, one like "value (2)" holds an id by chance.
        enough = 0.6 if len(across) > 3 else 0.9
        if is_free and share_known(across) > enough and share_known(down) > 0.6:
            return corner
    return None


def _sides(head: list[list[str]], row: int, column: int) -> tuple[list[str], list[str]] | None:
    across = [cell for cell in without_r_prefix(head[row][column + 1 :]) if cell]
    first_table = itertools.takewhile(head[row].__ne__, head[row + 1 :])
    down = [
        below[column]
        for below in first_table
        if any(below[column + 1 :]) and below[column] and not is_footnote(below)
    ]
    distinct = len({*across}) > 0.9 * len(across) and len({*down}) > 0.7 * len(down)
    # With no names of its own, pandas numbers both the rows and the columns of a long table.
    numbered = [str(number) for number in range(len(down))]
    is_frame = down == numbered and len(down) > len(across) and across == numbered[: len(across)]
    if not distinct or is_frame:
        return None
    # A row like those above it is one more row of a long table, whose numbers pass for ids.
    width = sum(map(bool, head[row]))
    wide = [cells for cells in head[:row] if sum(map(bool, cells)) >= width]
    like_it = sum(any(map(looks_numeric, cells)) for cells in wide)
    is_data = like_it > 1 or (wide and _is_like_an_id(head[row][column], down))
    return None if is_data else (across, down)


def lacks_corner_cell(head: list[list[str]], row: int) -> bool:
    """R leaves it out."""
    header, first_row = head[row], next(filter(any, head[row + 1 :]))
    return len(first_row) == len(header) + 1 and header[0] == first_row[0] and bool(first_row[-1])


def _is_like_an_id(label: str, ids: list[str]) -> bool:
    return label in ids or looks_numeric(label)


def without_r_prefix(ids: list[str]) -> list[str]:
    """R writes numbered columns as X1, X2…"""
    is_prefixed = all(re.fullmatch(r"X[1-9]\d*", text) for text in ids)
    return [text[1:] for text in ids] if is_prefixed else ids
