"""Which columns, taken in twos, are positions."""

import itertools
import re
from collections import defaultdict
from dataclasses import dataclass

from demand.readers import names
from demand.readers.evidence.columns import Column, kinds, survey
from demand.readers.tables import Table

NUMBER = r"[-+]?\d+(?:\.\d+)?"
FRACTION = r"[-+]?\d{1,3}\.\d+"
POINT_TEXT = rf"(?i)(?:SRID=\d+;)?POINT ?Z? ?\( ?({NUMBER}) +({NUMBER})[^()]*\)"
PAIR_TEXT = rf"[(\[]? ?({FRACTION}) ?[,; ] ?({FRACTION})(?:, ?{NUMBER})? ?[)\]]?"
FIRST, SECOND = " (first number)", " (second number)"
NEAR_DEG = 1.0


@dataclass(frozen=True)
class Point:
    """Two columns. Unless `labelled`, nothing has said that `x` is the x and `y` the y."""

    x: Column
    y: Column
    name: str
    labelled: bool

    @property
    def in_degrees(self) -> bool:
        return self.x.lies_within(-180, 180) and self.y.lies_within(-180, 180)

    @property
    def in_one_cell(self) -> bool:
        return self.x.name.endswith((FIRST, SECOND))

    def swapped(self) -> "Point":
        return Point(self.y, self.x, self.name, self.labelled)


def survey_with_cell_points(table: Table) -> list[Column]:
    """A position that stands in one cell gets two columns, which can be chosen like any others."""
    columns, width = survey(table), len(table.columns)
    for column in columns:
        for pattern, halves in ((POINT_TEXT, (" (x)", " (y)")), (PAIR_TEXT, (FIRST, SECOND))):
            if column.share_like(pattern) > 0.9:
                text = table.text_sql(column.name)
                for group, half in enumerate(halves, 1):
                    part = f"nullif(regexp_extract({text}, '{pattern}', {group}), '')"
                    table.sql_names[column.name + half] = part
    return survey(table) if len(table.columns) > width else columns


def find_points(columns: list[Column], *, at_least: int) -> list[Point]:
    """Those that names or cells pair up and, if these are too few, those that values do."""
    numeric = [column for column in columns if column.is_numeric]
    found = _in_cells(numeric)
    found += _by_name(_without(numeric, found))
    if len(found) < at_least:
        found += _by_value(_without(numeric, found), at_least - len(found))
    return found


def _without(columns: list[Column], points: list[Point]) -> list[Column]:
    taken = [column for point in points for column in (point.x, point.y)]
    return [column for column in columns if column not in taken]


def _in_cells(columns: list[Column]) -> list[Point]:
    points = []
    for first, second in itertools.pairwise(columns):
        if first.name.endswith(FIRST) and second.name.endswith(SECOND):
            name = first.name.removesuffix(FIRST)
            order = re.findall("lat|lon|lng|xy", name.lower())
            point = Point(first, second, name, labelled=bool(order))
            points.append(point if order and order[0] != "lat" else point.swapped())
    return points


def _by_name(columns: list[Column]) -> list[Point]:
    """An x goes with the y whose name is otherwise the same, or else with the nearest one left."""
    hints = {column: hint for column in columns if (hint := names.axis_hint(column.name))}

    def unlikeness(pair: tuple[Column, Column]) -> tuple[int, ...]:
        x, y = pair
        same_end = names.end_hint(x.name).end == names.end_hint(y.name).end
        return (
            hints[x][1] != hints[y][1],
            not same_end,
            hints[x][2] != hints[y][2],
            x.is_sequence + y.is_sequence,
            x.is_whole != y.is_whole,
            abs(x.position - y.position),
        )

    xs, ys = ([column for column in hints if hints[column][0] == axis][:30] for axis in "xy")
    points: list[Point] = []
    for x, y in sorted(itertools.product(xs, ys), key=unlikeness):
        if len(_without([x, y], points)) == 2:
            points.append(Point(x, y, hints[x][1], labelled=True))
    return sorted(points, key=lambda point: point.x.position)


def _by_value(columns: list[Column], at_least: int) -> list[Point]:
    """The longitudes of one region lie near each other, and so do its latitudes."""
    groups: dict[float, list[Column]] = defaultdict(list)
    for column in columns:
        if column.is_degrees and not names.has(column.name, names.NOT_POSITION_WORDS):
            near = (middle for middle in groups if abs(middle - column.middle) < NEAR_DEG)
            groups[next(near, column.middle)].append(column)
    axes = [group for group in groups.values() if len(group) >= at_least]
    if len(axes) != 2 or len(axes[0]) != len(axes[1]) or len(axes[0]) > 4:
        return []

    def misfit(ys: tuple[Column, ...]) -> tuple[int, int, int]:
        """Places come up again and again, so the true pairs make the fewest different points."""
        pairs = list(zip(axes[0], ys, strict=True))
        return (
            sum(kinds(x.codes, y.codes) for x, y in pairs),
            -sum(len({*names.tokens(x.name)} & {*names.tokens(y.name)}) for x, y in pairs),
            sum((x.position - y.position) ** 2 for x, y in pairs),
        )

    ys = min(itertools.permutations(axes[1]), key=misfit)
    return [Point(x, y, x.name, labelled=False) for x, y in zip(axes[0], ys, strict=True)]
