"""The American Community Survey's tables: what their columns count, and how they are downloaded."""

import csv
import json
import re
import shutil
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from demand import limits
from demand.errors import InputError
from demand.readers.context import Context
from demand.readers.layers import open_features
from demand.readers.people.groups import LOW_INCOME, MINORITY, GroupRule
from demand.readers.reading import File
from demand.readers.sheets import open_sheet
from demand.readers.sources import ARCHIVE_ERRORS, open_source
from demand.readers.zips import open_member

# An estimate's column, as data.census.gov, the API, the summary files or Census Reporter name it.
ESTIMATE = r"([BC]\d{5}[A-I]?)(?:_(\d{3})E|_E(\d{3})|_?(\d{3}))"
# Each counts everybody, but for the last two: those whose income is known.
TOTALS = ("B03002_001E", "B01003_001E", "B01001_001E", "B02001_001E", "C17002_001E", "B17001_001E")
# The last line of table C17002 that is under each percentage of the poverty level.
POVERTY_LINES = {"100": 3, "125": 4, "150": 5, "185": 6, "200": 7}
ID_COLUMNS = ("geo_id", "geoid", "geo.id")
ID_PARTS = {"state": 2, "county": 3, "tract": 6, "block_group": 1}
# What the Census Bureau writes where it has no estimate.
NO_ESTIMATE = r"null|none|-|n|\(x\)|\*+|-(\d)\1{8}"
# The first heading of a table that is saved as it is shown, with a column for each area.
ON_SCREEN = "Label (Grouping)"
MOST_TITLE_ROWS = 30

Rows = Iterator[list[str]]


def code_of(column: str) -> str | None:
    """In the form B03002_001E. None for a margin of error, and for any other column."""
    found = re.fullmatch(ESTIMATE, column.strip().upper().replace(" ", "_"))
    return f"{found[1]}_{found[2] or found[3] or found[4]}E" if found else None


def total_column(columns: Iterable[str]) -> str | None:
    by_code = {code_of(column): column for column in columns}
    return next((by_code[code] for code in TOTALS if code in by_code), None)


def usual_groups(columns: Iterable[str], poverty_percent: str | None) -> list[GroupRule]:
    """Minority is everyone but those who are white alone and not Hispanic, as the FTA has it."""
    by_code = {code_of(column): column for column in columns}
    lines = range(2, POVERTY_LINES[poverty_percent or "100"] + 1)
    rules = [
        GroupRule(MINORITY, {"B03002_001E": 1, "B03002_003E": -1}),
        GroupRule(LOW_INCOME, {f"C17002_{line:03}E": 1 for line in lines}),
    ]
    if "C17002_002E" not in by_code and poverty_percent in (None, "100"):
        rules[1] = GroupRule(LOW_INCOME, {"B17001_002E": 1})
    return [
        GroupRule(rule.name, {by_code[code]: sign for code, sign in rule.signs.items()})
        for rule in rules
        if rule.signs.keys() <= by_code.keys()
    ]


def with_tables_joined(files: Sequence[File], context: Context) -> list[File]:
    """The survey's tables become one plain file for each size of area. Other files stay."""
    others, names = [], []
    by_size: dict[int, dict[str, dict[str, str]]] = {}
    for file in files:
        tables = [
            table for rows in _sheets(file, context) if (table := _estimates(rows, file.name))
        ]
        for table in tables:
            # A download may also have a row for the county that its tracts are in.
            size = max(map(len, table))
            if larger := sum(len(area) < size for area in table):
                context.notes.warn(
                    f"{file.name} has {larger:,} rows for larger areas, which are left out."
                )
            for area in (area for area in table if len(area) == size):
                by_size.setdefault(size, {}).setdefault(area, {}).update(table[area])
        names += [file.name] * bool(tables)
        others += [file] * (not tables)
    name = f"the census tables of {' and '.join(names)} (joined)"
    return [_written(table, name, context) for table in by_size.values()] + others


def _sheets(file: File, context: Context) -> Iterator[Rows]:
    """The rows of each table in it, as text. Nothing comes of a map file."""
    if members := _data_members(file, context):
        for member in members:
            yield from _sheets(member, context)
        return
    source = open_source(file.path, file.name, "layer", context)
    with source.path.open("rb") as stream:
        is_from_api = re.match(rb'(\xef\xbb\xbf)?\s*\[\s*\[\s*"', stream.read(64))
    if is_from_api:
        yield _api_rows(File(source.path, file.name))
    elif source.kind in ("text", "workbook") and open_features(source, "layer", context) is None:
        yield open_sheet(source, "layer", context).rows()


def _data_members(file: File, context: Context) -> list[File]:
    """A zip from data.census.gov has notes and metadata beside each table."""
    if not zipfile.is_zipfile(file.path):
        return []
    members = []
    try:
        with zipfile.ZipFile(file.path) as archive:
            listed = archive.infolist()
            wanted = [m for m in listed if re.search(r"(^|/)ACS[^/]*-Data\.csv$", m.filename)]
            limits.check_size(sum(m.file_size for m in wanted), limits.MAX_FILE_BYTES, file.name)
            for member in wanted:
                members.append(File(context.scratch(".csv"), file.name))
                with open_member(archive, member) as packed, members[-1].path.open("wb") as plain:
                    shutil.copyfileobj(packed, plain)
    except ARCHIVE_ERRORS as error:
        raise InputError(f"{file.name} is damaged ({error}). Download it again.") from None
    return members


def _api_rows(file: File) -> Rows:
    try:
        rows = json.loads(file.path.read_bytes())
        return iter([["" if cell is None else str(cell) for cell in row] for row in rows])
    except (ValueError, TypeError, RecursionError):
        raise InputError(f"{file.name} is JSON, and is cut short or is no table.") from None


def _estimates(rows: Rows, name: str) -> dict[str, dict[str, str]]:
    """By area and by code. It is empty for a table that is not one of the survey's."""
    headers = (row for row in islice(rows, MOST_TITLE_ROWS) if _is_header(row))
    header = [cell.strip() for cell in next(headers, [])]
    if header[:1] == [ON_SCREEN]:
        raise InputError(
            f"{name} is a census table as it is shown on screen, with no ids for its areas. "
            "Download it as a ZIP instead."
        )
    codes = {number: code for number, cell in enumerate(header) if (code := code_of(cell))}
    lowered = [cell.lower().replace(" ", "_") for cell in header]
    whole_id = [lowered.index(cell) for cell in ID_COLUMNS if cell in lowered][:1]
    parts = {lowered.index(part): digits for part, digits in ID_PARTS.items() if part in lowered}
    if not codes or not (whole_id or parts):
        return {}
    table: dict[str, dict[str, str]] = {}
    for row in (row + [""] * len(header) for row in rows if any(row)):
        area = "".join(row[number].strip().zfill(digits) for number, digits in parts.items())
        area = re.sub(r"^\w+US", "", row[whole_id[0]].strip()) if whole_id else area
        # The second row of a download explains the first.
        if area.isdigit() or table:
            table[_with_leading_zero(area)] = {c: _amount(row[n]) for n, c in codes.items()}
        limits.check_count(len(table), limits.MAX_ZONES, "rows", name, "Keep your own county's.")
    return table


def _is_header(row: list[str]) -> bool:
    return ON_SCREEN in row or any(map(code_of, row))


def _with_leading_zero(area: str) -> str:
    """A spreadsheet drops it from the tracts of the first nine states."""
    return area.zfill(11) if len(area) == 10 else area


def _amount(cell: str) -> str:
    return "" if re.fullmatch(NO_ESTIMATE, cell.strip().lower()) else cell.strip()


def _written(table: dict[str, dict[str, str]], name: str, context: Context) -> File:
    path = context.scratch(".csv")
    columns = list(dict.fromkeys(code for row in table.values() for code in row))
    with path.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.DictWriter(stream, ["GEOID", *columns])
        writer.writeheader()
        writer.writerows({"GEOID": area, **row} for area, row in table.items())
    return File(path, name)
