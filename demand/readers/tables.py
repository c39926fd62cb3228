"""A table with a header, held in DuckDB so that millions of rows stay fast and small."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import duckdb
import numpy as np

from demand import limits
from demand.arrays import Floats, Ints
from demand.errors import InputError
from demand.readers.context import Context
from demand.readers.loose_rows import SPACES
from demand.readers.sheets import Sheet
from demand.readers.sources import Source

PREVIEW_ROWS = 6
SAMPLE_ROWS = 200
SPREAD_ROWS = 4000
RUN_ROWS = 20
DATABASE_SETTINGS: dict[str, Any] = {
    "threads": 2,
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    # It would make a join of a long IN list, and a join loses the order of a large table's rows.
    "disabled_optimizers": "in_clause",
}


@dataclass(frozen=True)
class Labels:
    """A text column as its distinct values and, for each row, which of them it holds."""

    codes: Ints
    texts: list[str]


@dataclass(frozen=True)
class Table:
    """The DuckDB relation `data`. Its columns are c0, c1…, so no user's text enters SQL."""

    name: str
    database: duckdb.DuckDBPyConnection
    sql_names: dict[str, str]
    typed: frozenset[str] = frozenset()
    sheet: Sheet | None = None
    header_row: int = 0
    _labels: dict[str, Labels] = field(default_factory=dict, repr=False, compare=False)

    @property
    def columns(self) -> list[str]:
        return list(self.sql_names)

    def text_sql(self, column: str) -> str:
        return f"coalesce(trim({self.sql_names[column]}::VARCHAR, '{SPACES}'), '')"

    def one(self, select: str) -> tuple[Any, ...]:
        return self.database.execute(f"SELECT {select} FROM data").fetchall()[0]

    def array(self, select: str) -> np.ndarray:
        return self.database.execute(f"SELECT {select} AS v FROM data").fetchnumpy()["v"]

    def row_count(self) -> int:
        return self.one("count(*)")[0]

    def sample(self, column: str, rows: int = SAMPLE_ROWS) -> list[str]:
        query = f"SELECT {self.text_sql(column)} FROM data LIMIT {rows}"
        return [value for (value,) in self.database.execute(query).fetchall()]

    def preview(self) -> dict[str, Any]:
        cells = ([cell[:60] for cell in self.sample(c, PREVIEW_ROWS)] for c in self.columns)
        return {"header": self.columns, "rows": [list(row) for row in zip(*cells, strict=True)]}

    def spread_sample(self) -> dict[str, list[str]]:
        """Every column's cells, in short runs of rows from the top and all over the table."""
        step = -(-self.row_count() // SPREAD_ROWS)
        picked = f"rowid < {RUN_ROWS} OR hash(rowid // {RUN_ROWS}) % {step} = 0"
        cells = ", ".join(f"left({self.text_sql(column)}, 200)" for column in self.columns)
        query = f"SELECT {cells or 1} FROM data WHERE {picked}"
        rows = self.database.execute(query).fetchall()
        return dict(zip(self.columns, map(list, zip(*rows, strict=True)), strict=False))

    def labels(self, column: str) -> Labels:
        if column not in self._labels:
            self._labels[column] = self.labels_of(self.sql_names[column], column)
        return self._labels[column]

    def labels_of(self, select: str, column: str) -> Labels:
        """Only the distinct values are trimmed, which is far quicker than trimming every row."""
        run, text = self.database.execute, f"coalesce(({select})::VARCHAR, '')"
        run(f"CREATE OR REPLACE TEMP TABLE ids AS SELECT DISTINCT {text} t FROM data")
        (count,) = run("SELECT count(*) FROM ids").fetchall()[0]
        name = f'Column "{column}" of {self.name}'
        limits.check_count(count, limits.MAX_ZONES, "zones", name, "Is it the right column?")
        run("CREATE OR REPLACE TYPE label AS ENUM (SELECT t FROM ids)")
        (written,) = run("SELECT enum_range(NULL::label)").fetchall()[0]
        trimmed = [value.strip(SPACES) for value in written]
        position = {value: index for index, value in enumerate(sorted({*trimmed}))}
        codes = np.array([position[value] for value in trimmed], np.int32)
        return Labels(codes[self.array(f"enum_code({text}::label)")], list(position))

    def fingerprints(self, columns: list[str]) -> Ints:
        """A number for each row: equal where the cells are, and hardly ever otherwise."""
        cells = ", ".join(self.sql_names[column] for column in columns)
        return self.array(f"(hash({cells}) >> 33)::INTEGER")

    def add_columns(self, columns: dict[str, Floats]) -> None:
        """More numbers for each row. NaN becomes a blank."""
        added = {f"added{index}": values for index, values in enumerate(columns.values())}
        self.database.register("added", added)
        self.database.execute("CREATE TEMP TABLE wider AS FROM data POSITIONAL JOIN added")
        self.database.execute("CREATE TEMP VIEW data AS SELECT *, rowid AS rowid FROM wider")
        for name, sql_name in zip(columns, added, strict=True):
            self.sql_names[name] = f"nullif({sql_name}, 'NaN'::DOUBLE)::VARCHAR"

    def value(self, index: int, column: str) -> str:
        query = f"SELECT {self.text_sql(column)} FROM data LIMIT 1 OFFSET {index}"
        return self.database.execute(query).fetchall()[0][0][:40]

    def place(self, index: int, column: str) -> str:
        """Where a value stands, by the row number that its owner sees, and what it says."""
        number = index + 1
        if self.sheet:
            rows = enumerate(self.sheet.rows(), start=1)
            filled = (n for n, row in rows if n > self.header_row + 1 and any(row))
            number = next(itertools.islice(filled, index, None), number)
        return f'row {number}, column "{column}": "{self.value(index, column)}"'


def _connect(context: Context) -> duckdb.DuckDBPyConnection:
    config = DATABASE_SETTINGS | {"memory_limit": "700MB"}
    database = duckdb.connect(str(context.scratch(".duckdb")), config=config)
    context.cleanup.callback(database.close)
    database.execute("SET enable_progress_bar = false")
    database.execute("SET TimeZone = 'UTC'")
    # The table lives for one reading, and compressing it would take longer than all the rest.
    database.execute("SET force_compression = 'uncompressed'")
    database.execute("PRAGMA disable_checkpoint_on_shutdown")
    return database


def find_header(head: list[list[str]], is_header: Callable[[list[str]], bool]) -> int:
    """The first row with known column names, or else the first as full as the table's body.

    A title can hold such names too, so a row far shorter than the body does not count.
    """
    widths = [sum(map(bool, row)) for row in head]
    usual = max(Counter(filter(None, widths)).items(), key=lambda item: item[::-1], default=(0,))[0]
    for index, row in enumerate(head):
        if widths[index] >= usual - 1 and is_header(row):
            return index
    full = next(index for index, width in enumerate(widths) if width >= usual)
    # R and pandas leave the column of row numbers without a name.
    lacks_one = full > 0 and usual > 2 and widths[full - 1] == usual - 1
    return full - 1 if lacks_one and any(cell.isdigit() for cell in head[full]) else full


def sheet_table(
    sheet: Sheet, header_row: int, context: Context, header: list[str] | None = None
) -> Table:
    """`header` names the columns, where row `header_row` does not. The rows below it are read."""
    header = header or next(itertools.islice(sheet.rows(), header_row, None))
    _check_width(sum(map(bool, header)), sheet.name)
    database = _connect(context)
    try:
        _load(database, sheet, header_row, len(header))
    except duckdb.Error:
        # Ragged rows and loose quoting are common, and DuckDB takes neither.
        _load(database, _tidied(sheet, header_row, len(header), context), -1, len(header))
    database.execute("SET enable_external_access = false")

    table = Table(sheet.name, database, _sql_names(header), sheet=sheet, header_row=header_row)
    for name, cell in zip(table.columns, header, strict=True):
        if not cell and not table.one(f"count(*) FILTER ({table.text_sql(name)} <> '')")[0]:
            del table.sql_names[name]
    return _with_rows(table)


def _load(database: duckdb.DuckDBPyConnection, sheet: Sheet, header_row: int, width: int) -> None:
    names = [f"c{index}" for index in range(width)]
    # Trimming is slow, and a first cell that starts with a letter or digit shows that it is idle.
    blank = " AND ".join(f"coalesce(trim({name}, '{SPACES}'), '') = ''" for name in names)
    filled = f"CASE WHEN c0 BETWEEN '!' AND '~' THEN true ELSE NOT ({blank}) END"
    database.execute(
        "CREATE OR REPLACE TABLE data AS SELECT * FROM read_csv($path, delim = $delimiter, "
        "skip = $skip, columns = $columns, header = false, auto_detect = false, quote = '\"', "
        f"escape = '\"', strict_mode = true) WHERE {filled}",
        {
            "path": str(sheet.path),
            "delimiter": sheet.delimiter,
            "skip": header_row + 1,
            "columns": dict.fromkeys(names, "VARCHAR"),
        },
    )


def _tidied(sheet: Sheet, header_row: int, width: int, context: Context) -> Sheet:
    tidy = Sheet(sheet.name, context.scratch(".txt"))
    with tidy.path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        after_gap = False
        rows = enumerate(sheet.rows(width), 1)
        for number, row in itertools.islice(rows, header_row + 1, None):
            after_gap = after_gap or not any(row)
            is_prose = bool(row) and " " in row[0] and all(re.search(r"[^\W\d]", c) for c in row)
            if after_gap and is_prose and any(row[width:]):
                row = [f"{sheet.delimiter} ".join(row)]  # A note, whose commas part nothing.
            if any(row[width:]):
                raise InputError(
                    f"{sheet.name}, row {number} has {len(row)} cells, but the header has {width}. "
                    f'Put quotation marks around a value that holds "{sheet.delimiter}".'
                )
            if any(cell.count("\n") and cell.count(sheet.delimiter) >= width - 1 for cell in row):
                raise InputError(f"{sheet.name}, row {number}: a quotation mark is never closed.")
            writer.writerow((row + [""] * width)[:width])
    return tidy


def parquet_table(source: Source, context: Context) -> Table:
    # DuckDB takes a path as a pattern, so it is only ever given one of ours.
    link = context.borrow(source.path, context.scratch(".parquet"))
    database = _connect(context)
    try:
        database.execute("SET enable_geoparquet_conversion = false")
        relation = database.read_parquet(str(link), hive_partitioning=False)
        names = _sql_names(relation.columns)
    except RuntimeError:
        raise InputError(f"{source.name} is damaged: its column names are not text.") from None
    _check_width(len(names), source.name)
    renamed = ", ".join(f"#{i + 1} AS {name}" for i, name in enumerate(names.values()))
    address = "'" + str(link).replace("'", "''") + "'"
    database.execute(
        f"CREATE VIEW data AS SELECT {renamed}, file_row_number AS rowid "
        f"FROM read_parquet({address}, hive_partitioning = false)"
    )
    typed = (name for name, kind in zip(names, relation.types, strict=True) if kind != "VARCHAR")
    table = Table(source.name, database, names, frozenset(typed))
    limits.check_count(table.row_count(), limits.MAX_ROWS, "rows", table.name, "Keep fewer days.")
    database.execute(f"CREATE TABLE metadata AS FROM parquet_kv_metadata({address})")
    return _with_rows(table)


def parquet_metadata(table: Table, key: str) -> bytes | None:
    query = "SELECT value FROM metadata WHERE key = $1"
    found = table.database.execute(query, [key.encode()]).fetchall()
    return found[0][0] if found else None


def _check_width(columns: int, name: str) -> None:
    limits.check_count(columns, limits.MAX_COLUMNS, "columns", name, "Keep the ones you need.")


def _with_rows(table: Table) -> Table:
    if table.row_count() == 0:
        raise InputError(f"{table.name} has no rows below its header, so there is nothing to read.")
    return table


def _sql_names(header: list[str]) -> dict[str, str]:
    names: dict[str, str] = {}
    for index, cell in enumerate(header):
        name = " ".join(cell.split())[:200] or f"column {index + 1}"
        while name in names:
            name += f" (column {index + 1})"
        names[name] = f"c{index}"
    return names
