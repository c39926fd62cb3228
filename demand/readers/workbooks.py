"""What the workbook library does not do: it reads an error cell as blank, and trusts any size."""

import re
import struct
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.parsers import expat

from demand import limits
from demand.errors import InputError
from demand.readers.context import Context

ERROR_MARK = re.compile(rb"""\bt=["']e["']|calcext:value-type=["']error["']""")
CELL_TAG = re.compile(rb"<(?:\w+:)?(?:c|table-cell)\s[^<>]*>")
ODS_VALUE = re.compile(rb"""\soffice:(?:string-)?value(?:-type)?=(?:"[^"]*"|'[^']*')""")
XLS_ERRORS = {
    0x00: "#NULL!",
    0x07: "#DIV/0!",
    0x0F: "#VALUE!",
    0x17: "#REF!",
    0x1D: "#NAME?",
    0x24: "#NUM!",
    0x2A: "#N/A",
}
# The two records of an XLS file that can hold an error: a plain value, and a formula's result.
XLS_ERROR_RECORD = re.compile(
    rb"\x05\x02\x08\x00(.{4})..(.)\x01|\x06\x00..(.{4})..\x02\x00(.)\x00\x00\x00\xff\xff", re.DOTALL
)


def with_errors_as_text(path: Path, context: Context) -> Path:
    """An XLSX or ODS file in which every error cell is the text that it shows, like #N/A."""
    if not zipfile.is_zipfile(path):
        return path
    with zipfile.ZipFile(path) as archive:
        parts = [member for member in archive.namelist() if member.endswith(".xml")]
        faulty = [part for part in parts if any(map(ERROR_MARK.search, _pieces(archive, part)))]
        if not faulty:
            return path
        target = context.scratch()
        with zipfile.ZipFile(target, "w") as copy:
            for member in archive.namelist():
                with copy.open(member, "w", force_zip64=True) as output:
                    for piece in _pieces(archive, member):
                        output.write(CELL_TAG.sub(_as_text, piece) if member in faulty else piece)
    return target


def _pieces(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """A member in pieces that never cut a tag in two."""
    with archive.open(member) as stream:
        rest = b""
        while chunk := stream.read(limits.MEGABYTE):
            cut = chunk.rfind(b">") + 1 or len(chunk)
            yield rest + chunk[:cut]
            rest = chunk[cut:]
        yield rest


def _as_text(cell: re.Match[bytes]) -> bytes:
    tag = cell[0]
    if not (mark := ERROR_MARK.search(tag)):
        return tag
    if mark[0].startswith(b"t="):
        return tag.replace(mark[0], b't="str"')
    return ODS_VALUE.sub(b"", tag).replace(mark[0], b'office:value-type="string"')


def restore_xls_errors(path: Path, rows: list[list[Any]]) -> None:
    """A record does not name its sheet, so it is applied only where this sheet is blank."""
    if zipfile.is_zipfile(path):
        return
    for found in XLS_ERROR_RECORD.finditer(path.read_bytes()):
        row, column = struct.unpack("<HH", found[1] or found[3])
        text = XLS_ERRORS.get((found[2] or found[4])[0])
        if text and row < len(rows) and column < len(rows[row]) and rows[row][column] == "":
            rows[row][column] = text


def check_ods_extent(archive: zipfile.ZipFile, name: str) -> None:
    """A few bytes of an ODS file can repeat a cell a million times each way."""
    rows = column = width = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal rows, column, width
        if tag == "table:table":
            rows = width = 0
        elif tag == "table:table-row":
            rows, column = rows + abs(int(attributes.get("table:number-rows-repeated", 1))), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            column += abs(int(attributes.get("table:number-columns-repeated", 1)))
            if any(key.startswith("office:") or key == "table:formula" for key in attributes):
                width = max(width, column)
                mend = "Clear stray far cells, or save the sheet as CSV."
                limits.check_count(rows * width, limits.MAX_SHEET_CELLS, "cells", name, mend)

    def refuse_entity(*declaration: object) -> None:
        raise InputError(f"{name} defines XML entities, which a spreadsheet has no use for.")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EntityDeclHandler = start, refuse_entity
    with archive.open("content.xml") as stream:
        parser.ParseFile(stream)
