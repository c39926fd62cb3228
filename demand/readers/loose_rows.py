"""The rows of a table whose quotation marks may not follow the rules of CSV."""

import csv
import itertools
from collections.abc import Callable, Iterator

SPACES = " \t\r\n\u00a0\u202f\u200b"
QUOTE = '"'


def loose_rows(lines: Iterator[str], delimiter: str, width: int) -> Iterator[tuple[int, list[str]]]:
    """Each with the number of its last line. `width` is the header's, and settles a doubt."""
    number = 0
    for line in lines:
        row = _cells_of_line(line.rstrip("\r\n"), delimiter, width)
        if row is None:
            # A value in quotation marks may run on over several lines.
            onward = itertools.chain([line], lines)
            reader = csv.reader(onward, delimiter=delimiter, skipinitialspace=True)
            row = next(reader)
            number += reader.line_num
        else:
            number += 1
        yield number, row


def _cells_of_line(line: str, delimiter: str, width: int) -> list[str] | None:
    """None where the line is no whole row by itself."""
    if QUOTE not in line:
        return line.split(delimiter)
    try:
        row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True))
        if len(row) <= width:
            return row
    except csv.Error:
        pass
    pieces = line.split(delimiter)
    for is_whole in (_has_paired_quotes, _has_closing_quote):
        cells = _joined(pieces, delimiter, is_whole)
        if cells and len(cells) >= width and not "".join(cells[width:]).strip(SPACES):
            return [_unquoted(cell) for cell in cells]
    return None


def _has_closing_quote(cell: str) -> bool:
    return not cell.startswith(QUOTE) or cell[1:].endswith(QUOTE)


def _has_paired_quotes(cell: str) -> bool:
    return _has_closing_quote(cell) and cell.count(QUOTE) % 2 == 0


def _joined(pieces: list[str], delimiter: str, is_whole: Callable[[str], bool]) -> list[str] | None:
    """Each cell takes pieces until it is whole. None if the last one never is."""
    cells, start = [], 0
    for end, piece in enumerate(pieces, 1):
        if end - start > 1 and QUOTE not in piece:
            continue
        cell = delimiter.join(pieces[start:end]).strip(SPACES)
        if is_whole(cell):
            cells.append(cell)
            start = end
    return cells if start == len(pieces) else None


def _unquoted(cell: str) -> str:
    if not cell.startswith(QUOTE):
        return cell
    return cell[1:-1].replace('\\"', QUOTE).replace(2 * QUOTE, QUOTE)
