"""Emme's batch files: full matrices, and the nodes of a network."""

import re

from demand import limits
from demand.errors import InputError
from demand.readers.context import Context
from demand.readers.listed import Lines, Pairs
from demand.readers.records import ZoneTrips
from demand.readers.sheets import Sheet, write_sheet
from demand.readers.sources import Source

COMMENTS = ("c ", "c\t", "/")
MATRIX_START = re.compile(r"[am] +(?:matrix *= *)?(m[fods]\d+)\s*(\S*)\s*(\S*)\s*(.*)")


def read_emme_matrix(source: Source, context: Context) -> ZoneTrips:
    starts = filter(None, map(MATRIX_START.match, Lines(source, COMMENTS, context)))
    full = list(dict.fromkeys(found[1] for found in starts if found[1].startswith("mf")))
    if not full:
        raise InputError(
            f"{source.name} is an Emme file with no full matrix (mf), so it holds no trips "
            "between zones. A file of nodes goes in as the zones."
        )
    chosen = context.choose_one("count", full, source.name, "matrices")

    lines, pairs = Lines(source, COMMENTS, context), Pairs(source.name)
    inside, title = False, ""
    for line in lines:
        if found := MATRIX_START.match(line):
            inside = found[1] == chosen
            if inside:
                title = f"{found[2]} {found[4]}"
                if re.fullmatch(r"[\d.]+", found[3]) and lines.count(found[3]):
                    lines.refuse(f"pairs that are not listed default to {found[3]}, and not to 0")
        elif line.startswith(("t ", "d ")):
            inside = False
        elif inside:
            _read_entries(line, lines, pairs)
    context.notes.read_as["count"] = chosen
    return pairs.as_trips("Emme matrix", title, context)


def _read_entries(line: str, lines: Lines, pairs: Pairs) -> None:
    origin, *words = line.replace(":", " ").split() or [""]
    if not words or len(words) % 2:
        lines.refuse("a line should hold an origin, then destination:count")
    for destination, word in zip(words[::2], words[1::2], strict=True):
        trips = lines.count(word)
        if origin.isdigit() and destination.isdigit():
            pairs.add(origin, destination, trips)
        elif trips:
            lines.refuse("it gives trips to a group of zones, where each zone should be listed")


def node_sheet(source: Source, context: Context) -> Sheet:
    """The centroids, which are starred, or all the nodes if none is."""
    lines = Lines(source, COMMENTS, context)
    nodes: dict[bool, list[list[str]]] = {True: [], False: []}
    inside = False
    for line in lines:
        if line.startswith("t "):
            inside = line.split()[1] == "nodes"
        elif inside and (found := re.match(r"a(\*?)(.*)", line)):
            words = found[2].replace(",", " ").split()[:3]
            if len(words) < 3:
                lines.refuse("a node should have a number, an x and a y")
            kind = nodes[bool(found[1])]
            kind.append(words)
            limits.check_count(len(kind), limits.MAX_ZONES, "nodes", source.name, "Keep centroids.")
    rows = nodes[True] or nodes[False]
    if not rows:
        raise InputError(f"{source.name} is an Emme file with no nodes to say where zones lie.")
    return write_sheet(source.name, [["node", "x", "y"], *rows], context)
