"""The trip tables of the Transportation Networks for Research collection (TNTP)."""

import math
import re

from demand.errors import InputError
from demand.readers.context import Context
from demand.readers.listed import Lines, Pairs
from demand.readers.records import ZoneTrips
from demand.readers.sources import Source


def read_tntp(source: Source, context: Context) -> ZoneTrips:
    lines, pairs = Lines(source, ("~",), context), Pairs(source.name)
    origin = stated_total = None
    for line in lines:
        if line.startswith("<NUMBER OF LINKS>"):
            raise InputError(f"{source.name} is a TNTP network. Give its trips file instead.")
        if found := re.match(r"<TOTAL OD FLOW>\s*(\S+)", line):
            stated_total = lines.count(found[1])
        if line.startswith("<"):
            continue
        if found := re.match(r"origin\s+(\S+)", line, re.IGNORECASE):
            origin, line = found[1], line[found.end() :]
        for entry in filter(str.strip, line.split(";")):
            destination, colon, trips = map(str.strip, entry.partition(":"))
            if origin is None or not colon:
                lines.refuse('entries should be like "2 : 120;", under a line like "Origin 1"')
            pairs.add(origin, destination, lines.count(trips))
    records = pairs.as_trips("TNTP", "", context)
    total = records.trips.sum()
    if stated_total and not math.isclose(total, stated_total, rel_tol=1e-3):
        context.notes.warn(
            f"{source.name} states {stated_total:,.0f} trips but lists {total:,.0f}. Is it whole?"
        )
    return records
