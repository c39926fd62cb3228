"""A feed's tables, however they were saved, held in DuckDB so that millions of rows stay fast."""

import csv
import io
import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb
import numpy as np

from demand.arrays import Floats, Ints
from demand.errors import CityQuestionError, InputError
from demand.limits import MAX_COLUMNS, MAX_LINE_BYTES, MEGABYTE, check_count, check_size
from demand.readers.encodings import CODE_PAGES, marked_encoding
from transit.gtfs import limits
from transit.gtfs.archive import Entry, FeedFiles

ASSUMED_ENCODING = "cp1252"
SPACES = " \t\r\n\u00a0\u202f\u200b"
DELIMITERS = ",;\t|"
HEADER_LINES = 20
# How databases and spreadsheets write a number that is not known.
BLANKS = ("", "null", "none", "na", "n/a", "#n/a", "\\n")


@dataclass(frozen=True)
class Column:
    """The distinct texts, and for each row which of them it holds."""

    texts: list[str]
    codes: Ints

    def tolist(self) -> list[str]:
        return [self.texts[code] for code in self.codes.tolist()]

    def numbered(self, numbers: dict[str, int]) -> Ints:
        """Each row's number by its text, or -1."""
        return np.array([numbers.get(text, -1) for text in self.texts], np.int32)[self.codes]


@dataclass(frozen=True)
class Table:
    """Its columns are c0, c1… in SQL, so no text of the feed's ever enters a query."""

    name: str
    database: duckdb.DuckDBPyConnection
    sql_name: str
    positions: dict[str, int]
    rows: int
    path: Path
    delimiter: str
    header_line: int

    def _text_sql(self, column: str) -> str:
        if column not in self.positions:
            return "''"
        return f"coalesce(trim(c{self.positions[column]}, '{SPACES}'), '')"

    def _array(self, select: str) -> np.ndarray:
        return self.database.execute(f"SELECT {select} v FROM {self.sql_name}").fetchnumpy()["v"]

    def column(self, name: str) -> Column:
        """A column that is absent reads as blank."""
        if name not in self.positions or not self.rows:
            return Column([""], np.zeros(self.rows, np.int32))
        raw = f"coalesce(c{self.positions[name]}, '')"
        self.database.execute(
            f"CREATE OR REPLACE TYPE label AS ENUM (SELECT DISTINCT {raw} FROM {self.sql_name})"
        )
        (texts,) = self.database.execute("SELECT enum_range(NULL::label)").fetchall()[0]
        codes = self._array(f"enum_code({raw}::label)::INTEGER")
        trimmed = [text.strip(SPACES) for text in texts]
        distinct = sorted(set(trimmed))
        numbers = {text: number for number, text in enumerate(distinct)}
        return Column(distinct, Column(trimmed, codes).numbered(numbers))

    def parsed(self, name: str, parse: Callable[[str], Any], expected: str) -> np.ndarray:
        """`parse` raises ValueError for a text that is not what is `expected`."""
        column, values = self.column(name), []
        for code, text in enumerate(column.texts):
            try:
                values.append(parse(text))
            except (ValueError, OverflowError):
                if self.rows:
                    raise self.error(int(np.argmax(column.codes == code)), name, expected) from None
                values.append(0)
        return np.array(values)[column.codes]

    def numbers(self, name: str) -> Floats:
        """NaN where blank. A decimal comma is taken, since a coordinate has no thousands."""
        text = self._text_sql(name)
        plain = f"replace(replace({text}, ',', '.'), '−', '-')"
        number = f"coalesce(try_cast({plain} AS DOUBLE), 'inf')"
        blanks = ", ".join(f"'{word}'" for word in BLANKS)
        is_blank = f"lower({text}) IN ({blanks})"
        values = self._array(f"CASE WHEN {is_blank} THEN 'nan' ELSE {number} END")
        if np.isinf(values).any():
            raise self.error(int(np.isinf(values).argmax()), name, "a number")
        return values

    def error(self, row: int, column: str, expected: str) -> InputError:
        query = f"SELECT {self._text_sql(column)} FROM {self.sql_name} LIMIT 1 OFFSET {row}"
        value = self.database.execute(query).fetchall()[0][0][:40]
        body = _rows_below(self.path, self.delimiter, self.header_line)
        line, _ = next(itertools.islice(body, row, None))
        return InputError(f'{self.name}, line {line}: {column} is "{value}", not {expected}.')


class Tables:
    """Opens one feed's tables, and keeps the warnings that its reading gives."""

    def __init__(self, files: FeedFiles, folder: Path, encoding: str | None) -> None:
        self.name, self._entries = files.name, files.tables
        self._folder, self._encoding = folder, encoding
        self.warnings: list[str] = []
        config: dict[str, Any] = {
            "memory_limit": "1GB",
            "threads": 2,
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "temp_directory": str(folder / "spill"),
        }
        self._database = duckdb.connect(config=config)
        self._database.execute("SET enable_progress_bar = false")

    def close(self) -> None:
        self._database.close()

    def warn(self, text: str) -> None:
        self.warnings.append(f"{self.name}: {text}")

    def required(self, table: str, columns: Sequence[str], optional: Sequence[str] = ()) -> Table:
        if table not in self._entries:
            raise InputError(f"{self.name} has no {table}.txt, which every GTFS feed needs.")
        found = self.optional(table, columns, optional)
        if found is None:
            raise InputError(f"{self.name}: {table}.txt is empty. A feed needs rows in it.")
        return found

    def optional(
        self, table: str, columns: Sequence[str], optional: Sequence[str] = ()
    ) -> Table | None:
        """None for a table that is absent or has no rows."""
        if table not in self._entries:
            return None
        name = f"{self.name}: {table}.txt"
        path = self._as_utf8(self._entries[table], table, name)
        if (found := _find_header(path, columns, name)) is None:
            return None
        header, delimiter, header_line = found
        positions = {
            column: header.index(column) for column in (*columns, *optional) if column in header
        }
        if twice := [column for column in positions if header.count(column) > 1]:
            raise InputError(f"{name} has two columns called {twice[0]}. Keep one.")
        try:
            rows = self._load(table, path, delimiter, header_line, len(header), positions)
        except duckdb.Error:
            # Short rows and loose quoting are common, and Python's reader takes them in its stride.
            tidy = _tidied(path, delimiter, header_line, len(header), name)
            rows = self._load(table, tidy, ",", 0, len(header), positions)
        if not rows:
            return None
        return Table(name, self._database, table, positions, rows, path, delimiter, header_line)

    def _load(
        self, table: str, path: Path, delimiter: str, skip: int, width: int, kept: dict[str, int]
    ) -> int:
        names = [f"c{position}" for position in kept.values()]
        is_blank = " AND ".join(f"coalesce(trim({name}, '{SPACES}'), '') = ''" for name in names)
        self._database.execute(
            f"CREATE OR REPLACE TABLE {table} AS SELECT {', '.join(names)} FROM read_csv($path, "
            "delim = $delimiter, skip = $skip, columns = $columns, header = false, quote = '\"', "
            f"escape = '\"', auto_detect = false, strict_mode = true) WHERE NOT ({is_blank})",
            {
                "path": str(path),
                "delimiter": delimiter,
                "skip": skip,
                "columns": {f"c{position}": "VARCHAR" for position in range(width)},
            },
        )
        return self._database.execute(f"SELECT count(*) FROM {table}").fetchall()[0][0]

    def _as_utf8(self, entry: Entry, table: str, name: str) -> Path:
        with entry.open() as stream:
            marked = marked_encoding(stream.read(4096))
        target = self._folder / f"{table}.txt"
        for encoding in [marked] if marked else ["utf-8", self._encoding or ASSUMED_ENCODING]:
            try:
                _copy(entry, encoding, target, name)
            except UnicodeError:
                continue
            if encoding == ASSUMED_ENCODING and not self._encoding:
                self.warn(
                    f"{table}.txt is not Unicode, so it was read as Western European ({encoding}). "
                    "If names look wrong, state the feed's encoding."
                )
            return target
        text = f"{name} is neither UTF-8 nor {encoding} text. What is the feed's encoding?"
        raise CityQuestionError("feed_encoding", text, CODE_PAGES)


def _copy(entry: Entry, encoding: str, target: Path, name: str) -> None:
    most_rows = limits.MAX_ROWS.get(target.stem, limits.MAX_OTHER_ROWS)
    lines = unbroken = 0
    with (
        io.TextIOWrapper(entry.open(), encoding) as text,
        target.open("w", encoding="utf-8") as out,
    ):
        while chunk := text.read(MEGABYTE):
            if "\x00" in chunk:
                raise InputError(f"{name} is not a text file, or is damaged.")
            lines += chunk.count("\n")
            unbroken = 0 if "\n" in chunk else unbroken + len(chunk)
            check_count(lines - 1, most_rows, "rows", name, limits.MEND)
            check_size(unbroken, MAX_LINE_BYTES, name, "in one line")
            # Ctrl-Z ends files from old DOS programs; a second mark is left by joining files.
            out.write(chunk.replace("\x1a", "").replace("\ufeff", ""))


def _find_header(path: Path, needed: Sequence[str], name: str) -> tuple[list[str], str, int] | None:
    """The column names, the delimiter and the header's line. None for an empty file."""
    with path.open(encoding="utf-8") as text:
        lines = [line[: MAX_COLUMNS * 100] for line in itertools.islice(text, HEADER_LINES)]
    missing = list(needed)
    for (number, line), delimiter in itertools.product(enumerate(lines, 1), DELIMITERS):
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        header = [cell.strip(SPACES).lower().replace(" ", "_") for cell in cells]
        missing = min(missing, [column for column in needed if column not in header], key=len)
        if not missing:
            check_count(len(header), MAX_COLUMNS, "columns", name, "Is it a GTFS table?")
            return header, delimiter, number
    if not "".join(lines).strip(SPACES):
        return None
    raise InputError(f"{name} has no {' or '.join(missing)} column, which GTFS requires.")


def _rows_below(path: Path, delimiter: str, header_line: int) -> Iterator[tuple[int, list[str]]]:
    """Those that are not blank, each with its line number."""
    with path.open(encoding="utf-8", newline="") as text:
        below = itertools.islice(text, header_line, None)
        reader = csv.reader(below, delimiter=delimiter, skipinitialspace=True)
        for row in reader:
            if "".join(row).strip(SPACES):
                yield header_line + reader.line_num, row


def _tidied(path: Path, delimiter: str, header_line: int, width: int, name: str) -> Path:
    tidy = path.with_suffix(".tidy")
    with tidy.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        for line, row in _rows_below(path, delimiter, header_line):
            if "".join(row[width:]).strip(SPACES):
                raise InputError(
                    f"{name}, line {line} has {len(row)} cells, but the header has {width}. "
                    f'Put quotation marks around a value that holds "{delimiter}".'
                )
            if any("\n" in cell and cell.count(delimiter) >= width - 1 for cell in row):
                raise InputError(f"{name}, before line {line}: a quotation mark is never closed.")
            writer.writerow((row + [""] * width)[:width])
    return tidy
