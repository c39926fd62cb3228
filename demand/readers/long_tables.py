"""Tables with one row per pair of zones, per pair of points, or per trip."""

from dataclasses import dataclass

import numpy as np

from demand.arrays import Floats, Ints
from demand.errors import AmbiguousInputError
from demand.readers import lodes, names
from demand.readers.context import Context
from demand.readers.coordinates import read_coordinate
from demand.readers.decisions import stacking
from demand.readers.decisions.counts import guess_count
from demand.readers.decisions.ends import choose_ends, propose, question_direction
from demand.readers.evidence.columns import Column, joined
from demand.readers.evidence.counts import Rows
from demand.readers.evidence.ends import Pairing, distances
from demand.readers.evidence.points import survey_with_cell_points
from demand.readers.evidence.sums import is_written_once_per_group
from demand.readers.evidence.zone_ids import ZoneKeys
from demand.readers.numbers import read_counts
from demand.readers.options import ONE_TRIP_A_ROW
from demand.readers.placing import without_totals
from demand.readers.records import Period, PointTrips, ZoneTrips
from demand.readers.tables import Labels, Table
from demand.readers.times import apply_times

UNUSED_LISTED = 20


@dataclass(frozen=True)
class Proposal:
    """A table's columns, and the ways to read its ends, the best first."""

    table: Table
    columns: list[Column]
    keys: ZoneKeys | None
    pairings: list[Pairing]

    @classmethod
    def of(cls, table: Table, keys: ZoneKeys | None, context: Context) -> "Proposal":
        columns = survey_with_cell_points(table)
        return cls(table, columns, keys, propose(table, columns, keys, context))


def read_long_table(table: Table, has_zones: bool, context: Context) -> ZoneTrips | PointTrips:
    """With the zones themselves at hand, `read_proposal` can also test the ids."""
    records = read_proposal(Proposal.of(table, None, context), has_zones, context)
    if isinstance(records, PointTrips):
        return records
    return without_totals(records, np.ones(len(records.ids), bool), table.name, context)


def read_proposal(proposal: Proposal, has_zones: bool, context: Context) -> ZoneTrips | PointTrips:
    table = proposal.table
    ends = choose_ends(table, proposal.pairings, context)
    used = [column.name for column in (*ends.origin.columns, *ends.destination.columns)]
    rows = Rows(
        joined(*(column.codes for column in ends.origin.columns)),
        joined(*(column.codes for column in ends.destination.columns)),
        distances(ends, proposal.keys),
        [column for column in proposal.columns if column.name not in used],
    )
    in_km = len(names.having(used, frozenset({"km"}))) == len(used) == 4
    count = _choose_count(table, rows, context, needs_count=in_km)
    question_direction(table, ends, count, context)
    if len(used) == 2:
        return _zone_trips(table, used, count, rows, context)
    if has_zones:
        context.notes.warn(f"{table.name} has its own coordinates, so the zones file is not used.")
    return _point_trips(table, used, count, rows, in_km, context)


def _point_trips(
    table: Table, used: list[str], count: str | None, rows: Rows, in_km: bool, context: Context
) -> PointTrips:
    places = (
        np.array([table.fingerprints(used[:2]), table.fingerprints(used[2:])]) if count else None
    )
    trips, period = _trips(table, used, count, rows, places, context)
    x, y = (
        np.concatenate([read_coordinate(table, column, context) for column in pair])
        for pair in (used[0::2], used[1::2])
    )
    blank = np.isnan(x + y).reshape(2, -1)
    last = len(trips) - 1
    if last > 1 and blank[:, last].all() and np.isclose(trips[last], trips[:last].sum()):
        context.notes.warn(f"The last row of {table.name} is a total, and is left out.")
        trips[last] = 0
    return PointTrips(x, y, trips, in_km, period)


def _zone_trips(
    table: Table, used: list[str], count: str | None, rows: Rows, context: Context
) -> ZoneTrips:
    origins, destinations = _with_blanks_settled(table, used, context)
    ids = sorted({*origins.texts, *destinations.texts})
    position = {text: index for index, text in enumerate(ids)}
    origin, destination = (
        np.array([position[text] for text in labels.texts], np.int32)[labels.codes]
        for labels in (origins, destinations)
    )
    places = np.array([origin, destination]) if count else None
    trips, period = _trips(table, used, count, rows, places, context)
    layout = lodes.LAYOUT if lodes.is_lodes(table.columns) else "long table"
    return ZoneTrips(layout, ids, origin, destination, trips, used[0], period)


def _with_blanks_settled(table: Table, used: list[str], context: Context) -> list[Labels]:
    """Labels are sorted, so a blank one comes first."""
    ends = [table.labels(column) for column in used]
    stated = context.options.blanks
    for column, labels in zip(used, ends, strict=True):
        if stated is None and not labels.texts[0] and is_written_once_per_group(labels.codes, 0):
            text = (
                f'Column "{column}" of {table.name} names each zone once, with blank cells below '
                "it, as a pivot table does. Does a blank mean the zone above?"
            )
            raise AmbiguousInputError("blanks", text, ("as-above", "unknown"))
    if stated != "as-above":
        return ends
    context.notes.read_as["blanks"] = stated
    # A blank beside a total is no zone at all.
    is_total = [np.array([*map(names.is_total, end.texts)])[end.codes] for end in ends]
    filled = []
    for labels, beside_total in zip(ends, is_total[::-1], strict=True):
        is_own = (labels.codes > 0) | bool(labels.texts[0]) | beside_total
        above = np.maximum.accumulate(np.arange(len(is_own)) * is_own)
        filled.append(Labels(labels.codes[above], labels.texts))
    return filled


def _choose_count(table: Table, rows: Rows, context: Context, *, needs_count: bool) -> str | None:
    """None where each row is one trip."""
    menu = context.notes.menus["count"] = [*(column.name for column in rows.spare), ONE_TRIP_A_ROW]
    if context.options.count:
        guess = None
    elif lodes.is_lodes(table.columns):
        guess = lodes.total_column(table.columns)
    else:
        guess = guess_count(rows, table.name, context)
    if guess == ONE_TRIP_A_ROW and needs_count:
        guess = None
    question = 'is missing a column like "trips". Which one holds the counts?'
    column = context.require("count", menu, table.name, question, guess)
    return None if column == ONE_TRIP_A_ROW else column


def _trips(
    table: Table,
    used: list[str],
    count: str | None,
    rows: Rows,
    places: Ints | None,
    context: Context,
) -> tuple[Floats, Period]:
    """`places` holds every row's origin and destination, if the rows have counts."""
    conditions = stacking.parse_only(table, context)
    kept = stacking.kept_rows(table, conditions or {}, context)
    counts = read_counts(table, count, context, kept) if count else kept.astype(float)
    spare = [column for column in rows.spare if column.name != count]
    trips, period, timing = apply_times(table, spare, used, counts, context)
    if places is not None and conditions is not None:
        others = [column for column in spare if column.name not in timing]
        stacking.question_stacks(
            table, rows, others, timing, places, counts, kept, conditions, context
        )
    accounted = {*timing, *(conditions or ())}
    _note_unused([column for column in spare if column.name not in accounted], rows, context)
    return trips, period


def _note_unused(columns: list[Column], rows: Rows, context: Context) -> None:
    described = [
        f"{column.name} ({why})"
        if column.is_numeric and (why := rows.objection(column))
        else column.name
        for column in columns[:UNUSED_LISTED]
    ]
    more = f", and {len(columns) - UNUSED_LISTED} more" if columns[UNUSED_LISTED:] else ""
    if columns:
        context.notes.read_as["unused"] = ", ".join(described) + more
