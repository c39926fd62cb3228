"""Open one file of demand, and see which layout it has."""

from dataclasses import dataclass

import numpy as np
import shapely

from demand.errors import InputError
from demand.readers import activity, names
from demand.readers.context import Context
from demand.readers.emme import read_emme_matrix
from demand.readers.evidence.corners import find_corner
from demand.readers.evidence.zone_ids import ZoneKeys
from demand.readers.headers import find_table, note_skipped
from demand.readers.layers import Layer, open_features
from demand.readers.long_tables import Proposal, read_proposal
from demand.readers.matrices import read_matrix
from demand.readers.records import PointTrips, ZoneTrips
from demand.readers.sheets import Sheet, open_sheet
from demand.readers.sources import Source
from demand.readers.tables import Table
from demand.readers.tntp import read_tntp
from demand.readers.visum import attribute_sheet, read_visum_matrix
from demand.readers.zones import match_zones

MATRIX_READERS = {"visum": read_visum_matrix, "emme": read_emme_matrix, "tntp": read_tntp}


@dataclass(frozen=True)
class Activity:
    """A table of residents and jobs, and its own shapes if it has any."""

    table: Table
    layer: Layer | None


def read_trips(
    source: Source, keys: ZoneKeys | None, context: Context
) -> ZoneTrips | PointTrips | Activity:
    opened = _open(source, keys, context)
    if isinstance(opened, ZoneTrips):
        return opened
    table, layer = (opened.table, opened) if isinstance(opened, Layer) else (opened, None)
    context.notes.preview = table.preview()
    options = context.options
    is_named_so = names.names_activity(table.columns) and not names.names_trips(table.columns)
    if options.residents or options.jobs:
        return Activity(table, layer)

    proposal = Proposal.of(table, keys, context)
    if layer and not _has_ends(proposal) and _add_line_ends(layer, context):
        proposal = Proposal.of(table, keys, context)
    if not _is_tested(proposal) and (is_named_so or _lists_zones(proposal, layer)):
        return Activity(table, layer)
    if layer and not _has_ends(proposal):
        raise InputError(
            f"{source.name} is a map of zones, with no trips, residents or jobs. "
            "Give it as the zones file, beside a table of trips."
        )
    return read_proposal(proposal, keys is not None, context)


def _is_tested(proposal: Proposal) -> bool:
    """Whether the values bear out two ends. Counts of people can match zone numbers by chance."""
    if not proposal.pairings or not proposal.pairings[0].tested:
        return False
    best = proposal.pairings[0]
    people = names.RESIDENT_WORDS | names.JOB_WORDS
    return best.direction > names.ANCHOR or not any(
        names.has(end.name, people) for end in (best.origin, best.destination)
    )


def _has_ends(proposal: Proposal) -> bool:
    if not proposal.pairings:
        return False
    best = proposal.pairings[0]
    return best.tested or len(best.origin.columns) == 2


def _lists_zones(proposal: Proposal, layer: Layer | None) -> bool:
    """Whether each row is a zone of its own, with figures that could be residents and jobs."""
    if proposal.pairings or len(activity.countable(proposal.columns)) < 2 or layer:
        return False
    if any(names.end_hint(column.name).strength == names.PLAIN for column in proposal.columns):
        return False
    if proposal.keys is None:
        return names.names_points(proposal.table.columns)
    return any(
        len(column.distinct) == len(column.cells)
        and proposal.keys.share_known(column.distinct) > 0.5
        for column in proposal.columns
    )


def _add_line_ends(layer: Layer, context: Context) -> bool:
    """Desire lines run from origin to destination, so their ends can stand for columns."""
    if (shapely.get_dimensions(layer.shapes) == 1).mean() < 0.5:
        return False
    points, owner = shapely.get_coordinates(layer.on_globe(context).shapes, return_index=True)
    ends = np.full((len(layer.shapes), 4), np.nan)
    ends[owner[::-1], :2], ends[owner, 2:] = points[::-1], points
    layer.table.add_columns(
        dict(zip(("start lon", "start lat", "end lon", "end lat"), ends.T, strict=True))
    )
    return True


def _open(source: Source, keys: ZoneKeys | None, context: Context) -> Layer | Table | ZoneTrips:
    if source.kind == "omx":
        from demand.readers.omx import read_omx

        return read_omx(source, context)
    if source.kind in MATRIX_READERS:
        return MATRIX_READERS[source.kind](source, context)
    if opened := open_features(source, "sheet", context):
        return opened
    open_text = attribute_sheet if source.kind == "visum list" else open_sheet
    return _read_sheet(open_text(source, "sheet", context), keys, context)


def _read_sheet(sheet: Sheet, keys: ZoneKeys | None, context: Context) -> Table | ZoneTrips:
    def is_header(row: list[str]) -> bool:
        return names.names_trips(row) or names.names_activity(row)

    def share_known(ids: list[str]) -> float:
        return keys.share_known(ids) if keys else 0

    def is_zone(label: str, ids: list[str]) -> bool:
        if keys is None:
            return False
        return bool(match_zones(keys.layer, ids, "", context).zone[ids.index(label)] >= 0)

    head = sheet.head()
    if not any(map(any, head)):
        raise InputError(f"{sheet.name} is empty, or starts with a great many blank rows.")
    corner = None if context.options.origin else find_corner(head, share_known)
    # Titles like "from" and "to" may stand over a matrix, but a long table's header is as wide
    # as its rows, whose numbers can look like ids by chance.
    if corner and not any(
        is_header(row) and len({*row} - {""}) >= sum(map(bool, head[corner.row]))
        for row in head[: corner.row]
    ):
        note_skipped(sheet.name, head[: corner.row], context)
        return read_matrix(sheet, corner, is_zone, context)
    return find_table(sheet, is_header, context, share_known)
