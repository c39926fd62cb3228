"""A feed's tables, however they were saved, held in DuckDB so that millions of rows stay fast."""

import csv
import io
import itertools
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import duckdb
import numpy as np

from demand.arrays import Floats, Ints, Mask
from demand.errors import CityQuestionError, InputError
from demand.limits import MAX_COLUMNS, MAX_LINE_BYTES, MEGABYTE, check_count, check_size
from demand.readers.encodings import CODE_PAGES, marked_encoding
from demand.readers.loose_rows import SPACES, loose_rows
from demand.readers.tables import DATABASE_SETTINGS
from transit.gtfs import limits
from transit.gtfs.archive import Entry, FeedFiles
from transit.gtfs.values import BLANKS

ASSUMED_ENCODING = "cp1252"
DELIMITERS = ",;\t|"
HEADER_LINES = 20

# A table's column of ids, and those of them that trips use.
Used = tuple[str, Collection[str]]
Warn = Callable[[str], None]


@dataclass(frozen=True)
class Column:
    """The distinct texts, and for each row which of them it holds."""

    texts: list[str]
    codes: Ints

    def tolist(self) -> list[str]:
        return [self.texts[code] for code in self.codes.tolist()]

    def texts_in(self, rows: Ints | Mask) -> set[str]:
        return {self.texts[code] for code in np.unique(self.codes[rows]).tolist()}

    def numbered(self, numbers: dict[str, int]) -> Ints:
        """Each row's number by its text, or -1."""
        return np.array([numbers.get(text, -1) for text in self.texts], np.int32)[self.codes]


@dataclass(frozen=True)
class Layout:
    """Where a table's rows are, and how they are written."""

    path: Path
    delimiter: str
    header_line: int
    width: int

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Those that are not blank, each with its line number."""
        with self.path.open(encoding="utf-8", newline="") as text:
            below = itertools.islice(text, self.header_line, None)
            for number, row in loose_rows(below, self.delimiter, self.width):
                if "".join(row).strip(SPACES):
                    yield self.header_line + number, row


@dataclass(frozen=True)
class _Key:
    position: int
    used: frozenset[str]

    def may_be_used(self, row: list[str], width: int) -> bool:
        """Of a row with too many cells, whose id may have moved to the right."""
        cells = row[self.position : self.position + 1 + len(row) - width]
        return any(cell.strip(SPACES) in self.used for cell in cells)


@dataclass(frozen=True, eq=False)
class Table:
    """Its columns are c0, c1… in SQL, so no text of the feed's ever enters a query.

    A fault in a row that `is_used` refuses the feed. One in another row goes to `warn_of_unused`.
    """

    name: str
    database: duckdb.DuckDBPyConnection
    sql_name: str
    positions: dict[str, int]
    rows: int
    layout: Layout
    is_used: Mask
    warn_of_unused: Warn

    def used_in(self, rows: Mask) -> "Table":
        return replace(self, is_used=rows)

    def used_for(self, column: str, ids: Collection[str]) -> "Table":
        return self.used_in(self.column(column).numbered(dict.fromkeys(ids, 0)) == 0)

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
        """`parse` raises ValueError for a text that is not `expected`. Unused, that is zero."""
        column, values = self.column(name), []
        is_faulty = np.zeros(len(column.texts), bool)
        for code, text in enumerate(column.texts):
            try:
                values.append(parse(text))
            except (ValueError, OverflowError):
                is_faulty[code] = True
                values.append(0)
        self.check(is_faulty[column.codes], name, expected)
        return np.array(values)[column.codes]

    def numbers(self, name: str) -> Floats:
        """NaN where blank. A decimal comma is taken, since a coordinate has no thousands."""
        text = self._text_sql(name)
        plain = f"replace(replace({text}, ',', '.'), '−', '-')"
        number = f"coalesce(try_cast({plain} AS DOUBLE), 'inf')"
        blanks = ", ".join(f"'{word}'" for word in BLANKS)
        is_blank = f"lower({text}) IN ({blanks})"
        values = self._array(f"CASE WHEN {is_blank} THEN 'nan' ELSE {number} END")
        self.check(np.isinf(values), name, "a number")
        return np.where(np.isinf(values), np.nan, values)

    def check(self, is_faulty: Mask, column: str, expected: str) -> None:
        def fault(row: int) -> str:
            query = f"SELECT {self._text_sql(column)} FROM {self.sql_name} LIMIT 1 OFFSET {row}"
            value = self.database.execute(query).fetchall()[0][0][:40]
            return f'{self.name}, line {self._line_of(row)}: {column} is "{value}", not {expected}.'

        self.refuse_if_used(is_faulty, fault)

    def refuse_if_used(self, is_faulty: Mask, fault: Callable[[int], str]) -> None:
        """`fault` says what is wrong with a row."""
        if (is_fatal := is_faulty & self.is_used).any():
            raise InputError(fault(int(is_fatal.argmax())))
        if is_faulty.any():
            self.warn_of_unused(fault(int(is_faulty.argmax())))

    def _line_of(self, row: int) -> int:
        kept = self.positions.values()
        lines = (
            line
            for line, cells in self.layout.rows()
            if any(cells[at].strip(SPACES) for at in kept if at < len(cells))
        )
        return next(itertools.islice(lines, row, None), self.layout.header_line + row + 1)


class Tables:
    """Opens one feed's tables, and keeps the warnings that its reading gives."""

    def __init__(self, files: FeedFiles, folder: Path, encoding: str | None) -> None:
        self.name, self._entries = files.name, files.tables
        self._folder, self._encoding = folder, encoding
        self.warnings: list[str] = []
        self._with_unused_faults: set[str] = set()
        config = DATABASE_SETTINGS | {
            "memory_limit": "1GB",
            "temp_directory": str(folder / "spill"),
        }
        self._database = duckdb.connect(config=config)
        self._database.execute("SET enable_progress_bar = false")

    def close(self) -> None:
        self._database.close()

    def warn(self, text: str) -> None:
        self.warnings.append(f"{self.name}: {text}")

    def _warn_of_unused(self, table: str, fault: str) -> None:
        """Of a table's first such fault."""
        if table not in self._with_unused_faults:
            self._with_unused_faults.add(table)
            self.warnings.append(f"{fault} No trip uses that row, so it changes nothing.")

    def required(
        self,
        table: str,
        columns: Sequence[str],
        optional: Sequence[str] = (),
        used: Used | None = None,
    ) -> Table:
        if table not in self._entries:
            raise InputError(f"{self.name} has no {table}.txt, which every GTFS feed needs.")
        found = self.optional(table, columns, optional, used)
        if found is None:
            raise InputError(f"{self.name}: {table}.txt is empty. A feed needs rows in it.")
        return found

    def optional(
        self,
        table: str,
        columns: Sequence[str],
        optional: Sequence[str] = (),
        used: Used | None = None,
    ) -> Table | None:
        """None for a table that is absent or has no rows. Without `used`, every row is used."""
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
        layout = Layout(path, delimiter, header_line, len(header))
        warn = partial(self._warn_of_unused, table)
        try:
            rows = self._load(table, layout, positions)
        except duckdb.Error:
            # Short rows and loose quoting are common, and DuckDB takes neither.
            key = _Key(positions[used[0]], frozenset(used[1])) if used else None
            tidy = Layout(_tidied(layout, name, key, warn), ",", 0, layout.width)
            rows = self._load(table, tidy, positions)
        if not rows:
            return None
        every_row = np.ones(rows, bool)
        opened = Table(name, self._database, table, positions, rows, layout, every_row, warn)
        return opened.used_for(*used) if used else opened

    def _load(self, table: str, layout: Layout, kept: dict[str, int]) -> int:
        names = [f"c{position}" for position in kept.values()]
        is_blank = " AND ".join(f"coalesce(trim({name}, '{SPACES}'), '') = ''" for name in names)
        self._database.execute(
            f"CREATE OR REPLACE TABLE {table} AS SELECT {', '.join(names)} FROM read_csv($path, "
            "delim = $delimiter, skip = $skip, columns = $columns, header = false, quote = '\"', "
            f"escape = '\"', auto_detect = false, strict_mode = true) WHERE NOT ({is_blank})",
            {
                "path": str(layout.path),
                "delimiter": layout.delimiter,
                "skip": layout.header_line,
                "columns": {f"c{position}": "VARCHAR" for position in range(layout.width)},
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


def _tidied(layout: Layout, name: str, key: _Key | None, warn: Warn) -> Path:
    tidy = layout.path.with_suffix(".tidy")
    delimiter, width = layout.delimiter, layout.width
    with tidy.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        for line, row in layout.rows():
            if any("\n" in cell and cell.count(delimiter) >= width - 1 for cell in row):
                raise InputError(f"{name}, before line {line}: a quotation mark is never closed.")
            if "".join(row[width:]).strip(SPACES):
                fault = f"{name}, line {line} has {len(row)} cells, but the header has {width}."
                if key is None or key.may_be_used(row, width):
                    raise InputError(
                        f'{fault} Put quotation marks around a value that holds "{delimiter}".'
                    )
                warn(fault)
                row = [""] * key.position + [row[key.position]]
            writer.writerow((row + [""] * width)[:width])
    return tidy
