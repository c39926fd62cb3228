"""Rows of text cells, from delimited text or from a sheet of a workbook."""

import csv
import datetime
import itertools
import re
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from demand import limits
from demand.errors import InputError
from demand.readers import workbooks
from demand.readers.context import Context
from demand.readers.encodings import as_utf8
from demand.readers.loose_rows import loose_rows
from demand.readers.sources import ARCHIVE_ERRORS, Source

DELIMITERS = ("\t", ";", "|", ",")
HEAD_ROWS = 60
CELL_REFERENCE = re.compile(rb"\br=[\"']([A-Za-z]{0,8})(\d{1,12})[\"']")
# A zone's border, written as text, is longer than Python lets a cell be.
csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_LINE_BYTES))


@dataclass(frozen=True)
class Sheet:
    """Delimited UTF-8 on disk, in which row N is row N of what its owner sees."""

    name: str
    path: Path
    delimiter: str = ","

    def rows(self, width: int | None = None) -> Iterator[list[str]]:
        """Given the header's width, quotation marks need not follow the rules of CSV."""
        with self.path.open(encoding="utf-8", newline="") as stream:
            reader = csv.reader(stream, delimiter=self.delimiter, skipinitialspace=True)
            rows: Iterator[tuple[int, list[str]]] = ((reader.line_num, row) for row in reader)
            if width:
                rows = loose_rows(stream, self.delimiter, width)
            last_line = 0
            try:
                for line, row in rows:
                    last_line = line
                    yield [cell.strip() for cell in row]
            except csv.Error:
                raise InputError(
                    f"{self.name}, line {last_line + 1}: a cell is far too long. "
                    "Look there for a quotation mark that is never closed."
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
    # TNTP's tables end each line with a semicolon, and part their cells with white space.
    ended = len(lines) > 1 and all(re.fullmatch(r"[^;,]*;\s*", line) for line in lines[1:])
    delimiter = max(DELIMITERS, key=lambda delimiter: _regularity(lines, delimiter))
    if not ended and _regularity(lines, delimiter)[0] > _spaced_lines(lines):
        return Sheet(source.name, path, delimiter)
    with path.open(encoding="utf-8") as stream:
        return write_sheet(source.name, map(_split_at_spaces, stream), context)


def _split_at_spaces(line: str) -> list[str]:
    line = line.rstrip("; \t\n").removeprefix("# ")
    if '"' not in line:
        return line.split()
    return [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|(\S+)', line)]


def _spaced_lines(lines: list[str]) -> int:
    """How many lines are three or more numbers with only spaces between."""
    return sum(bool(re.fullmatch(r" *[-+\d.eE]+( +[-+\d.eE]+){2,}\s*", line)) for line in lines)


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
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else " ".join(str(value).replace("\x00", "").split())


def _from_workbook(source: Source, option: str, context: Context) -> Sheet:
    from python_calamine import CalamineWorkbook

    try:
        _check_extent(source)
        with workbooks.with_errors_as_text(source.path, context).open("rb") as stream:
            workbook = CalamineWorkbook.from_filelike(stream)
        filled = [name for name in workbook.sheet_names if workbook.get_sheet_by_name(name).height]
        if not filled:
            raise InputError(f"{source.name} is empty.")
        chosen = context.choose_one(option, filled, source.name, "sheets")
        rows = workbook.get_sheet_by_name(chosen).to_python(skip_empty_area=False)
        workbooks.restore_xls_errors(source.path, rows)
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
        if "content.xml" in archive.namelist():
            workbooks.check_ods_extent(archive, source.name)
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
