"""Open a file of counts as its tables: one, or a workbook's sheet for each kind of day."""

import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePosixPath

from demand.counts.columns import is_header
from demand.counts.times import day_kind
from demand.errors import AmbiguousInputError, InputError
from demand.readers.context import Context
from demand.readers.headers import find_table
from demand.readers.layers import MATRIX_KINDS, Layer, open_features
from demand.readers.reading import File
from demand.readers.sheets import open_sheet
from demand.readers.sources import ARCHIVE_ERRORS, open_source
from demand.readers.tables import Table

# GTFS-ride's tables of counts, the finer first.
RIDE_TABLES = ("board_alight.txt", "ridership.txt")


def tables_of(file: File, context: Context) -> Iterator[tuple[str, Layer | Table]]:
    """Each comes with the name of its file or sheet, which may tell its kind of day."""
    file, part = _ride_table(file)
    if part and not context.options.sheet:
        context = _choosing(part, context)
    try:
        yield context.options.sheet or "", _opened(file, context)
    except AmbiguousInputError as error:
        parts = [name for name in error.question.choices if day_kind(name) is not None]
        if error.question.option not in ("sheet", "layer") or context.options.sheet or not parts:
            raise
        if others := [name for name in error.question.choices if name not in parts]:
            context.notes.warn(
                f"Of {file.name}, only the parts that are named for a kind of day are read. These "
                f"are not: {', '.join(others)}."
            )
        for name in parts:
            yield name, _opened(file, _choosing(name, context))


def _choosing(part: str, context: Context) -> Context:
    return replace(context, options=replace(context.options, sheet=part, layer=part))


def _ride_table(file: File) -> tuple[File, str | None]:
    """GTFS-ride comes as a folder or a zip, often with the whole feed beside its counts."""
    for table in RIDE_TABLES:
        if (file.path / table).is_file():
            return File(file.path / table, f"{file.name}/{table}"), None
    try:
        with zipfile.ZipFile(file.path) as archive:
            members = [name.replace("\\", "/") for name in archive.namelist()]
    except ARCHIVE_ERRORS:
        return file, None
    found = (m for table in RIDE_TABLES for m in members if PurePosixPath(m).name.lower() == table)
    return file, next(found, None)


def _opened(file: File, context: Context) -> Layer | Table:
    source = open_source(file.path, file.name, "sheet", context)
    if source.kind in MATRIX_KINDS:
        raise InputError(f"{file.name} is {MATRIX_KINDS[source.kind]}. Upload it as demand.")
    if (opened := open_features(source, "layer", context)) is not None:
        return opened
    if source.kind not in ("text", "workbook"):
        raise InputError(f"{file.name} is not a table. Save it as CSV or XLSX.")
    sheet = open_sheet(source, "sheet", context)
    if not any(map(any, sheet.head())):
        raise InputError(f"{sheet.name} is empty, or starts with a great many blank rows.")
    return find_table(sheet, is_header, context)
