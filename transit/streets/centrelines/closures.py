"""The columns that shut lines to buses. One that shuts most roads is questioned."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from demand.arrays import Mask
from demand.errors import CityQuestionError
from demand.readers.context import Notes
from transit.findings import MOST_PLACES, Finding, named
from transit.streets.centrelines.lines import Lines, matching, where
from transit.streets.checks import MOST_SHUT_SHARE, mostly_shut
from transit.streets.settings import NO_COLUMN

USES_OPTION, STATUS_OPTION = "streets_bus_uses", "streets_status"
EVERY_USE = "all"
BUS_USE = re.compile(r"all|any|bus(es)?|auto(mobile)?s?|cars?|sov|hov\d*|transit|drive|vehicles?")
OTHER_USE = re.compile(r"walk\w*|ped\w*|foot|bi(ke|cycle)s?|cycle|rail\w*|tram|ferry|trucks?")
WALK_USES = re.compile(r"\b(all|walk|ped\w*)\b")
NOT_BUILT = re.compile(r"propos|planned|future|unbuilt|not built|paper|vacated|abandon")
# A network for all modes may be mostly footways, but it is not nearly all footways.
MOST_PATH_SHARE = 0.9


@dataclass(frozen=True, eq=False)
class Closure:
    """The lines that a column shuts, and the option that overrules it."""

    option: str
    column: str
    is_shut: Mask


def shut_by(closures: Sequence[Closure], lines: int) -> Mask:
    return np.any([np.zeros(lines, bool), *(closure.is_shut for closure in closures)], axis=0)


def read_uses(lines: Lines, stated: str | None, notes: Notes) -> tuple[list[Closure], Mask]:
    """From GMNS's allowed_uses. With whether it lets people walk each line."""
    columns = lines.columns_like("alloweduses")
    if not columns:
        return [], np.zeros(len(lines), bool)
    labels = lines.codes(columns[0])
    if stated:
        shut = [cell for cell in labels.texts if not _has_any(cell, _uses_in(stated.casefold()))]
    else:
        others = [cell for cell in labels.texts if not any(map(BUS_USE.fullmatch, _uses_in(cell)))]
        shut = [cell for cell in others if cell and all(map(OTHER_USE.fullmatch, _uses_in(cell)))]
        if unknown := [cell for cell in others if cell and cell not in shut]:
            text = (
                f'Column "{columns[0]}" has codes that are not known: {named(unknown)}. Buses are '
                "taken to be allowed on those links."
            )
            notes.assume(USES_OPTION, text, (), "")
    return [Closure(USES_OPTION, columns[0], where(labels, shut))], matching(labels, WALK_USES)


def _uses_in(cell: str) -> list[str]:
    return re.findall(r"[^\W_]+", cell)


def _has_any(cell: str, wanted: list[str]) -> bool:
    uses = _uses_in(cell)
    if len(uses) == 1 and cell.isalpha() and not BUS_USE.match(cell) and not OTHER_USE.match(cell):
        # Travel models write a letter for each mode, with nothing between them.
        uses += cell
    return not uses or wanted == [EVERY_USE] or bool({*uses} & {*wanted, EVERY_USE})


def read_status(lines: Lines, stated: str | None, notes: Notes) -> list[Closure]:
    """The roads that are only proposed, or are there no more."""
    column = lines.stated_column(STATUS_OPTION, stated, notes)
    columns = [column] if column else lines.columns_like(".*status|lifecycle")
    return [
        Closure(STATUS_OPTION, column, matching(lines.codes(column), NOT_BUILT))
        for column in columns
        if column != NO_COLUMN
    ]


def question_closures(
    lines: Lines, is_road: Mask, class_column: str, closures: Sequence[Closure], notes: Notes
) -> list[Finding]:
    """A closure is judged by its share of the roads, and the class of paths by its share of all."""
    paths = Closure("streets_class_codes", class_column, ~is_road)
    findings = _questioned(lines, paths, np.ones(len(lines), bool), MOST_PATH_SHARE, notes)
    for closure in closures:
        findings += _questioned(lines, closure, is_road, MOST_SHUT_SHARE, notes)
    return findings


def _questioned(
    lines: Lines, closure: Closure, among: Mask, most_share: float, notes: Notes
) -> list[Finding]:
    is_shut = closure.is_shut & among
    share = lines.length_m[is_shut].sum() / lines.length_m[among].sum()
    if share <= most_share:
        return []
    labels = lines.codes(closure.column)
    codes = named([labels.texts[code] for code in np.unique(labels.codes[is_shut]).tolist()])
    rule, choices = f'Column "{closure.column}", with {codes},', notes.menus.get(closure.option, ())
    if (is_shut == among).all():
        text = f"{rule} shuts every road of {lines.table.name} to buses. Is it read rightly?"
        raise CityQuestionError(closure.option, text, choices)
    notes.assume(closure.option, f"{rule} is taken to shut most roads to buses.", choices, "")
    longest = np.argsort(-lines.length_m * is_shut)[: min(MOST_PLACES, is_shut.sum())]
    in_km = (shapely.get_coordinates(shape).T / 1000 for shape in lines.shapes[longest])
    paths = [np.column_stack(lines.projection.to_lonlat(*points)) for points in in_km]
    return [mostly_shut(rule, share, paths)]
