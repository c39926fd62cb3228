"""Visum's text files: matrices as $O (a list, which SUMO shares) or $V, and attribute lists."""

import itertools
import re
from collections.abc import Iterator

from demand.errors import InputError
from demand.readers.context import Context
from demand.readers.encodings import as_utf8
from demand.readers.listed import Lines, Pairs
from demand.readers.matrices import check_matrix_side
from demand.readers.records import ZoneTrips
from demand.readers.sheets import Sheet
from demand.readers.sources import Source

TABLE_START = re.compile(r"\$(\w+):")
# In a network file, these are the tables that can hold trips or zones.
USUAL_TABLES = {"sheet": ("ODPAIR", "BEZIEHUNG"), "layer": ("ZONE", "BEZIRK")}


def read_visum_matrix(source: Source, context: Context) -> ZoneTrips:
    lines = Lines(source, ("*",), context)
    form = re.split(r"[;\s]", lines.next("the format"))[0]
    if "M" in form:
        lines.next("the mode")
    factor = 1.0
    if "N" not in form:
        _note_period(lines, context)
        factor = lines.count(lines.next("the factor"))
        if factor != 1:
            context.notes.read_as["factor"] = f"{factor:g}, as the file states"
    # The zones' names follow the trips, after a line of their own.
    body = itertools.takewhile(lambda line: not line.startswith("$"), lines)
    pairs = Pairs(source.name)
    read_body = _read_list if form.startswith("$O") else _read_rows
    read_body(body, lines, pairs)
    return pairs.as_trips(f"Visum {form[:2]} matrix", "", context, factor)


def _note_period(lines: Lines, context: Context) -> None:
    """Times are written as hours.minutes."""
    times = [lines.count(word) for word in lines.next("the period").split()]
    if len(times) != 2:
        lines.refuse("the period should be two times, like 7.00 8.00")
    start_hr, end_hr = (time // 1 + time % 1 * 100 / 60 for time in times)
    if end_hr > start_hr:
        context.notes.span_hr = round(end_hr - start_hr, 4)
        context.notes.read_as["covers"] = "{:.2f} to {:.2f}".format(*times).replace(".", ":")


def _read_list(body: Iterator[str], lines: Lines, pairs: Pairs) -> None:
    for line in body:
        words = line.split()
        if len(words) != 3:
            lines.refuse("a line should hold an origin, a destination and a count")
        pairs.add(words[0], words[1], lines.count(words[2]))


def _read_rows(body: Iterator[str], lines: Lines, pairs: Pairs) -> None:
    words = (word for line in body for word in line.split())
    size = next(words, "")
    if not re.fullmatch(r"\d{1,9}", size, re.ASCII):
        lines.refuse("the number of zones should stand here")
    check_matrix_side(int(size), lines.name)
    ids = list(itertools.islice(words, int(size)))
    for origin, destination in itertools.product(ids, ids):
        word = next(words, None)
        if word is None:
            lines.refuse(f"the matrix ends early, in the row of zone {origin}")
        if trips := lines.count(word):
            pairs.add(origin, destination, trips)
    if next(words, None) is not None:
        lines.refuse(f"there are more counts than {size} zones can have")


def attribute_sheet(source: Source, option: str, context: Context) -> Sheet:
    """One table of the list. Other lines are blanked, so that rows keep their numbers."""
    path = as_utf8(source, context)
    with path.open(encoding="utf-8") as stream:
        headers = {found[1]: line for line in stream if (found := TABLE_START.match(line))}
    tables = [table for table in headers if table != "VERSION"]
    if not tables:
        raise InputError(f"{source.name} is a Visum list with no table in it.")
    usual = [table for table in tables if table in USUAL_TABLES[option]]
    chosen = context.choose_one(option, usual or tables, source.name, "tables")

    sheet = Sheet(source.name, context.scratch(".txt"), "\t" if "\t" in headers[chosen] else ";")
    with path.open(encoding="utf-8") as stream, sheet.path.open("w", encoding="utf-8") as output:
        inside = False
        for line in stream:
            if found := TABLE_START.match(line):
                inside, line = found[1] == chosen, line[found.end() :]
            output.write(line if inside and not line.startswith(("*", "$")) else "\n")
    return sheet
