"""Match the zone ids of a trip table to the shapes of a zones file."""

import itertools
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from demand.arrays import Ints, Mask
from demand.errors import AmbiguousInputError, InputError
from demand.outline import mend
from demand.readers import names
from demand.readers.context import Context
from demand.readers.evidence.columns import survey
from demand.readers.evidence.counts import is_named_as_index
from demand.readers.ids import match_ids
from demand.readers.layers import Layer
from demand.readers.tables import Labels
from demand.spread import Shapes
from demand.wording import counted

# A column is a rival for the key when it matches nearly as many ids as the best one.
RIVAL_SHARE = 0.9


@dataclass(frozen=True)
class Zones:
    """`zone[i]` is the shape that the i-th id names, or -1. `ids` names the shapes."""

    shapes: Shapes
    zone: Ints
    ids: tuple[str, ...] | None = None

    @classmethod
    def placed_among(cls, shapes: Shapes, index: Ints, ids: Sequence[str] | None = None) -> "Zones":
        """Keep the shapes that have a position. An id that names any other becomes unknown."""
        placed = _has_position(shapes)
        renumbered = np.where(placed, np.cumsum(placed) - 1, -1)
        kept_ids = None if ids is None else tuple(itertools.compress(ids, placed))
        return cls(shapes[placed], np.where(index >= 0, renumbered[index], -1), kept_ids)


def _has_position(shapes: Shapes) -> Mask:
    return np.asarray(~(shapely.is_missing(shapes) | shapely.is_empty(shapes)))


def match_zones(layer: Layer, ids: Sequence[str], id_column: str, context: Context) -> Zones:
    table = layer.table
    guess = None if context.options.zone_id else _guess_key(layer, ids, id_column, context)
    key = context.require("zone_id", table.columns, table.name, "has no ids.", guess)
    labels = table.labels(key)
    shapes = _one_shape_per_id(layer, labels, context)
    zone = match_ids(ids, labels.texts)
    if (zone < 0).all():
        raise _no_match(layer, ids, f'Column "{key}" of {table.name} holds none')
    return Zones.placed_among(shapes, zone, labels.texts)


def match_layers(
    layers: Sequence[Layer], ids: Sequence[str], id_column: str, context: Context
) -> Zones:
    """Several zones files as one. An id that more than one holds is the first's."""
    found = [match_zones(layer, ids, id_column, context) for layer in layers]
    zone, start = np.full(len(ids), -1), 0
    for zones in found:
        zone = np.where((zone < 0) & (zones.zone >= 0), zones.zone + start, zone)
        start += len(zones.shapes)
    all_ids = tuple(text for zones in found for text in zones.ids or ())
    return Zones(np.concatenate([zones.shapes for zones in found]), zone, all_ids)


def _no_match(layer: Layer, ids: Sequence[str], subject: str) -> InputError:
    examples = ", ".join(f'"{text[:30]}"' for text in [*filter(None, ids)][:3])
    text = f"{subject} of the trips' zone ids, such as {examples}: they are all unknown zones."
    if any(re.fullmatch(r"\d[.,]\d+[eE]\+\d+", text) for text in ids[:100]):
        return InputError(
            f"{text} A spreadsheet has rounded these long ids. Use the original file, "
            "or import the column as text."
        )
    question = f"{text} Is it the right zones file, and which column is its key?"
    return AmbiguousInputError("zone_id", question, tuple(layer.table.columns))


def _guess_key(layer: Layer, ids: Sequence[str], id_column: str, context: Context) -> str:
    table = layer.table
    context.notes.menus["zone_id"] = table.columns
    sample = ids[:: max(1, len(ids) // 2000)]
    rows, distinct = {}, {}
    for column in table.columns:
        labels = table.labels(column)
        found = match_ids(sample, labels.texts)
        first_row = np.unique(labels.codes, return_index=True)[1]
        rows[column] = np.where(found >= 0, first_row[found], -1)
        distinct[column] = len(labels.texts) / len(labels.codes)
    matched = {column: int((found >= 0).sum()) for column, found in rows.items()}
    most = max(matched.values(), default=0)
    if most == 0:
        raise _no_match(layer, ids, f"No column of {table.name} holds any")

    # Exports number their rows, and those numbers match ids like 1, 2, 3 by chance.
    positions = {
        column.name
        for column in survey(table)
        if column.is_sequence and (is_named_as_index(column.name) or column.numbers[0] == 0)
    }

    not_positions = [count for column, count in matched.items() if column not in positions]

    def rank(column: str) -> tuple[bool, ...]:
        name = names.squashed(column)
        return (
            name not in names.ROW_NUMBER_NAMES,
            distinct[column] > RIVAL_SHARE,
            len(name) > 2 and name in names.squashed(id_column),
            column not in positions or matched[column] > max(not_positions, default=0),
            bool(names.having([column], names.ID_WORDS)),
            matched[column] == most,
        )

    close = [
        column for column in rows if matched[column] >= min(RIVAL_SHARE * most, max(1, most - 1))
    ]
    best, *others = sorted(close, key=rank, reverse=True)
    rivals = [column for column in others if (rows[column] != rows[best]).any()]
    if rivals:
        text = f"Several columns of {table.name} match the zone ids. Which one is the key?"
        if rank(rivals[0]) == rank(best):
            raise AmbiguousInputError("zone_id", text, (best, *rivals))
        context.notes.assume("zone_id", text, [best, *rivals], best)
    return best


def _one_shape_per_id(layer: Layer, labels: Labels, context: Context) -> Shapes:
    name = layer.table.name
    parts = mended(layer, context)
    present = np.flatnonzero(_has_position(parts))
    if len(present) < len(parts):
        unplaced = counted(len(parts) - len(present), "zone")
        context.notes.warn(f"{name} has {unplaced} with no position.")
    shapes = np.full(len(labels.texts), None, object)
    shapes[labels.codes[present]] = parts[present]

    repeated = defaultdict(list)
    for row in present[np.bincount(labels.codes)[labels.codes[present]] > 1]:
        if labels.texts[labels.codes[row]]:
            repeated[labels.codes[row]].append(parts[row])
    for code, pieces in repeated.items():
        shapes[code] = shapely.union_all(pieces)
    if repeated:
        examples = ", ".join(labels.texts[code][:30] for code in list(repeated)[:5])
        context.notes.warn(
            f"{counted(len(repeated), 'id stands', 'ids stand')} more than once in {name} "
            f"({examples}). The parts of each were joined into one zone."
        )
    return shapes


def mended(layer: Layer, context: Context) -> Shapes:
    shapes = layer.shapes.copy()
    invalid = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    if invalid.any():
        repaired = mend(shapes[invalid])
        # A polygon with no land still says where its zone is.
        flat = shapely.is_empty(repaired)
        repaired[flat] = shapely.centroid(shapely.extract_unique_points(shapes[invalid][flat]))
        shapes[invalid] = repaired
        polygons = counted(invalid.sum(), "invalid polygon was", "invalid polygons were")
        context.notes.warn(f"{polygons} mended in {layer.table.name}.")
    return shapes
