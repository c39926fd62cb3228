"""The lines of a file that lie in the city, with their columns."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from demand.arrays import Floats, Ints, Mask, sum_by
from demand.errors import CityQuestionError, InputError
from demand.limits import check_count
from demand.projection import Projection
from demand.readers.context import Context, Notes
from demand.readers.coordinates import to_lonlat
from demand.readers.evidence.columns import Column
from demand.readers.headers import find_table
from demand.readers.layers import Layer, open_features
from demand.readers.sheets import open_sheet
from demand.readers.sources import Source
from demand.readers.stored_shapes import shape_column, written_shapes
from demand.readers.tables import Labels, Table
from demand.spread import Shapes
from demand.wording import counted
from transit.streets import limits
from transit.streets.settings import NO_COLUMN
from transit.streets.surroundings import Surroundings

BLANKS = {"", "none", "null", "<null>", "nan", "na", "n/a"}
SHAPE_HEADERS = {"geometry", "geom", "the_geom", "wkt", "shape"}


@dataclass(frozen=True, eq=False)
class Lines:
    """`shapes` are in metres from the projection's centre. `row` is each one's in the table."""

    table: Table
    row: Ints
    shapes: Shapes
    projection: Projection

    def __len__(self) -> int:
        return len(self.row)

    def only(self, chosen: Mask) -> "Lines":
        return replace(self, row=self.row[chosen], shapes=self.shapes[chosen])

    @cached_property
    def length_m(self) -> Floats:
        return shapely.length(self.shapes)

    @cached_property
    def ends_m(self) -> Floats:
        """Indexed by line, then start or end, then axis."""
        points = shapely.get_coordinates(self.shapes)
        counts = shapely.get_num_coordinates(self.shapes)
        return points[np.column_stack([counts.cumsum() - counts, counts.cumsum() - 1])]

    def columns_like(self, pattern: str) -> list[str]:
        """Matched in lower case, with only the letters and digits of a column's name."""
        return [column for column in self.table.columns if re.fullmatch(pattern, plain(column))]

    def texts(self, column: str) -> Labels:
        labels = self.table.labels(column)
        spelled = (unicodedata.normalize("NFC", " ".join(text.split())) for text in labels.texts)
        texts = ["" if text.casefold() in BLANKS else text for text in spelled]
        return _relabelled(labels.codes[self.row], texts)

    def codes(self, column: str) -> Labels:
        """With one spelling for T and t, and for 1 and 1.0."""
        labels = self.texts(column)
        texts = [re.sub(r"(?<=\d)\.0+$", "", text.casefold()) for text in labels.texts]
        return _relabelled(labels.codes, texts)

    def numbers(self, column: str) -> Floats:
        """NaN where a cell does not start with one."""
        labels = self.codes(column)
        found = (re.match(r"-?\d{1,18}(\.\d+)?", text) for text in labels.texts)
        return np.array([float(match[0]) if match else np.nan for match in found])[labels.codes]

    def share_by_code(self, labels: Labels, holds: Mask) -> Floats:
        """For each code, the share of its length of which something holds."""
        size = len(labels.texts)
        total_m = sum_by(labels.codes, self.length_m, size)
        return sum_by(labels.codes, self.length_m * holds, size) / total_m

    def stated_column(self, option: str, stated: str | None, notes: Notes) -> str | None:
        """The column that an option names, "none", or None where it is left to us."""
        choices = notes.menus[option] = [NO_COLUMN, *self.table.columns]
        if stated is None:
            return None
        for choice in choices:
            if choice.casefold() == stated.casefold():
                return choice
        raise CityQuestionError(option, f'{self.table.name} has no column "{stated}".', choices)


def plain(column: str) -> str:
    return re.sub(r"[\W_]", "", column.casefold())


def where(labels: Labels, texts: Iterable[str]) -> Mask:
    wanted = set(texts)
    return np.array([text in wanted for text in labels.texts])[labels.codes]


def matching(labels: Labels, pattern: re.Pattern[str]) -> Mask:
    return where(labels, filter(pattern.search, labels.texts))


def _relabelled(codes: Ints, texts: list[str]) -> Labels:
    """Equal texts become one, and those of no row go."""
    used = np.flatnonzero(np.bincount(codes, minlength=len(texts))).tolist()
    position = {text: index for index, text in enumerate(sorted({texts[code] for code in used}))}
    renumbered = np.array([position.get(text, 0) for text in texts], np.int32)
    return Labels(renumbered[codes], list(position))


def read_lines(source: Source, around: Surroundings, context: Context) -> tuple[Lines, int]:
    """The lines, and how many more lie outside the city."""
    layer = _layer(source, context)
    points, line, row = _line_points(layer.shapes, source.name)
    table, crs, rows = layer.table, layer.crs, len(layer.shapes)
    del layer
    move = to_lonlat(points[:, 0], points[:, 1], crs, source.name, context)
    points = np.column_stack(move(*points.T))
    first = np.flatnonzero(np.diff(line, prepend=-1))
    low, high = np.minimum.reduceat(points, first), np.maximum.reduceat(points, first)
    is_placed = np.isfinite(low[:, 0])
    if not is_placed.any():
        raise InputError(f"{source.name} has no line that lies wholly on the globe.")
    if unusable := rows - len(np.unique(row[is_placed])):
        context.notes.warn(
            f"{source.name} has {counted(unusable, 'row')} with no line on the globe, left out."
        )
    is_near = around.touches(low, high)
    if not is_near.any():
        raise around.elsewhere(source.name, *np.median(low[is_placed], axis=0))

    projection = Projection.around(*low[is_near].T)
    points_m = 1000 * np.column_stack(projection.to_km(*points[is_near[line]].T))
    shapes = shapely.linestrings(points_m, indices=(is_near.cumsum() - 1)[line[is_near[line]]])
    lines = Lines(table, row[is_near], shapes, projection)
    return lines.only(lines.length_m > 0), int((is_placed & ~is_near).sum())


def _line_points(shapes: Shapes, name: str) -> tuple[Floats, Ints, Ints]:
    """The points, the line of each point, and the row of each line. A row may have several."""
    kinds, row = shapely.GeometryType, np.arange(len(shapes))
    if (shapely.get_type_id(shapes) >= kinds.MULTILINESTRING).any():
        shapes, row = shapely.get_parts(shapes, return_index=True)
    is_line = (shapely.get_type_id(shapes) == kinds.LINESTRING) & (shapely.length(shapes) > 0)
    if not is_line.any():
        raise InputError(f"{name} holds no lines. Streets are lines, not points or areas.")
    points, line = shapely.get_coordinates(shapes[is_line], return_index=True)
    check_count(len(points), limits.MAX_POINTS, "points", name, limits.CUT_DOWN)
    return points, line, row[is_line]


def _layer(source: Source, context: Context) -> Layer:
    table = open_features(source, "layer", context)
    if isinstance(table, Layer):
        return table
    if table is None:
        if source.kind not in ("text", "workbook"):
            raise InputError(f"{source.name} holds a travel model's data, and no streets.")
        sheet = open_sheet(source, "layer", context)
        if not any(map(any, sheet.head())):
            raise InputError(f"{source.name} is empty.")
        table = find_table(sheet, lambda row: bool(SHAPE_HEADERS & {*map(plain, row)}), context)
    check_count(table.row_count(), limits.MAX_LINES, "lines", source.name, limits.CUT_DOWN)
    sample = table.spread_sample().items()
    written = shape_column([Column(name, at, cells) for at, (name, cells) in enumerate(sample)])
    if written is None:
        raise InputError(
            f"{source.name} has no column of lines, like LINESTRING (-89.4 43.1, -89.3 43.1). "
            "Export the streets with their geometry as WKT, or as a map file."
        )
    return Layer(table, *written_shapes(table, written, context))
