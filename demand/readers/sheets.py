"""Rows of text cells, from delimited text or from a sheet of a workbook."""

import csv
import itertools
import re
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from demand import limits
from demand.errors import InputError
from demand.readers.context import Context
from demand.readers.encodings import as_utf8
from demand.readers.sources import ARCHIVE_ERRORS, Source

DELIMITERS = ("\t", ";", "|", ",")
HEAD_ROWS = 60
CELL_REFERENCE = re.compile(rb"\br=[\"']([A-Za-z]{0,8})(\d{1,12})[\"']")


@dataclass(frozen=True)
class Sheet:
    """Delimited UTF-8 on disk, in which row N is row N of what its owner sees."""

    name: str
    path: Path
    delimiter: str = ","

    def rows(self) -> Iterator[list[str]]:
        with self.path.open(encoding="utf-8", newline="") as stream:
            reader = csv.reader(stream, delimiter=self.delimiter, skipinitialspace=True)
            try:
                for row in reader:
                    yield [cell.strip() for cell in row]
            except csv.Error:
                raise InputError(
                    f"{self.name}, line {reader.line_num}: a cell is far too long. "
                    "Look above it for a quotation mark that is never closed."
                ) from None

    def head(self) -> list[list[str]]:
        return list(itertools.islice(self.rows(), HEAD_ROWS))


def open_sheet(source: Source, option: str, context: Context) -> Sheet:
    if source.kind == "workbook":
        return _from_workbook(source, option, context)
    path = as_utf8(source, context)
    with path.open(encoding="utf-8") as stream:
        lines = list(itertools.islice((line for line in stream if line.strip()), HEAD_ROWS))
    if not lines:
        raise InputError(f"{source.name} is empty.")
    if stated := re.fullmatch(r'"?sep=([\t;|,])"?\s*', lines[0], re.IGNORECASE):
        return Sheet(source.name, path, stated[1])
    delimiter = max(DELIMITERS, key=lambda delimiter: _regularity(lines, delimiter))
    if _regularity(lines, delimiter)[0]:
        return Sheet(source.name, path, delimiter)
    with path.open(encoding="utf-8") as stream:
        return write_sheet(source.name, (line.split() for line in stream), context)


def _regularity(lines: list[str], delimiter: str) -> tuple[int, int]:
    """How many lines split into the same number of cells, and into how many."""
    # Quoted text does not count, and nor does a stray tab beside another delimiter.
    bare = (re.sub(r'"[^"]*"|\t+(?= *[,;|])|(?<=[,;|]) *\t+', "", line) for line in lines)
    counts = Counter(line.count(delimiter) for line in bare if delimiter in line)
    return max(((lines, cells) for cells, lines in counts.items()), default=(0, 0))


def write_sheet(name: str, rows: Iterable[Sequence[object]], context: Context) -> Sheet:
    path = context.scratch(".txt")
    with path.open("w", encoding="utf-8", errors="replace", newline="") as stream:
        csv.writer(stream, lineterminator="\n").writerows(map(cell_text, row) for row in rows)
    return Sheet(name, path)


def cell_text(value: object) -> str:
    if isinstance(value, float):
        if value.is_integer():
            return str(int(value))
        return "" if value != value else str(value)
    return "" if value is None else " ".join(str(value).replace("\x00", "").split())


def _from_workbook(source: Source, option: str, context: Context) -> Sheet:
    from python_calamine import CalamineWorkbook

    try:
        _check_extent(source)
        with source.path.open("rb") as stream:
            workbook = CalamineWorkbook.from_filelike(stream)
        filled = [name for name in workbook.sheet_names if workbook.get_sheet_by_name(name).height]
        if not filled:
            raise InputError(f"{source.name} is empty.")
        chosen = context.choose_one(option, filled, source.name, "sheets")
        rows = workbook.get_sheet_by_name(chosen).to_python(skip_empty_area=False)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the Rust reader is no ordinary Exception.
        raise InputError(
            f"{source.name} is a damaged or locked workbook ({error}). Save it again as XLSX."
        ) from None
    name = f'{source.name}, sheet "{chosen}"' if len(filled) > 1 else source.name
    return write_sheet(name, rows, context)


def _check_extent(source: Source) -> None:
    """The reader allocates a sheet's whole rectangle, so one far cell could use all memory."""
    if not zipfile.is_zipfile(source.path):
        return
    with zipfile.ZipFile(source.path) as archive:
        for member in archive.namelist():
            rows = columns = 0
            try:
                with archive.open(member) as stream:
                    tail = b""
                    while chunk := stream.read(limits.MEGABYTE):
                        found = CELL_REFERENCE.findall(tail + chunk)
                        rows = max([rows, *(int(row) for letters, row in found if letters)])
                        columns = max([columns, *map(_column_number, {c for c, _ in found})])
                        mend = "Clear stray far cells, or save the sheet as CSV."
                        limit = limits.MAX_SHEET_CELLS
                        limits.check_count(rows * columns, limit, "cells", source.name, mend)
                        tail = chunk[-40:]
            except ARCHIVE_ERRORS as error:
                raise InputError(f"{source.name} is a damaged workbook ({error}).") from None


def _column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**power for power, code in enumerate(letters.upper()[::-1]))
