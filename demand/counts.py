"""Boardings that an agency counted, read from a table by route."""

import json
import re
from dataclasses import dataclass, field

import numpy as np

from demand.arrays import Floats, Mask, sum_by
from demand.errors import AmbiguousInputError, CityQuestionError, InputError
from demand.readers.context import Context, Notes
from demand.readers.names import is_all, is_total
from demand.readers.numbers import is_numeric_column, read_counts
from demand.readers.options import ReadOptions
from demand.readers.reading import File, reading_context
from demand.readers.sheets import open_sheet
from demand.readers.sources import open_source
from demand.readers.tables import Labels, Table, find_header, sheet_table
from demand.wording import amount, counted

COUNT_WORDS = re.compile(r"board|rider|passenger|pax|count|\bons?\b", re.IGNORECASE)
# A column names routes if this share of its rows do, and clearly if no other comes this near it.
FEWEST_MATCHES, RIVAL_SHARE = 0.3, 0.9
# A total may differ by this share from the sum of its rows, which are often rounded.
ROUNDING_SHARE = 0.01
AS_PLAIN_TABLE = "Save the one table as CSV in UTF-8, with no marks between thousands."


@dataclass(frozen=True, eq=False)
class Boardings:
    """Counts over any one period, by the route's name as the file has it."""

    by_route: dict[str, float]
    route_column: str
    count_column: str
    warnings: list[str] = field(default_factory=list)

    def to_bytes(self) -> bytes:
        return json.dumps(vars(self)).encode()

    @classmethod
    def from_bytes(cls, data: bytes) -> "Boardings":
        return cls(**json.loads(data))


def route_key(name: str) -> str:
    """One spelling for 6, 06, 6.0 and Route 6."""
    plain = re.sub(r"^(route|line|rt\.?)\s+", "", " ".join(name.casefold().split()))
    return re.sub(r"^0+(?=\d)|(?<=\d)\.0+$", "", plain)


def read_route_counts(
    file: File, known: set[str], route: str | None, count: str | None, notes: Notes
) -> Boardings:
    """Rows of one route add up, so the counts may be by stop or by trip.

    `known` holds the `route_key` of every name that the feeds have for a route.
    """
    with reading_context(file.name, ReadOptions(), notes, lambda share, step: None) as context:
        try:
            table = _open_table(file, context)
            notes.preview = table.preview()
            notes.menus = dict.fromkeys(("boardings_route", "boardings_count"), table.columns)
            route = _named(table, route, "boardings_route") or _route_column(table, known)
            count = _named(table, count, "boardings_count") or _count_column(table, route)
            counts = read_counts(table, count, context)
        except AmbiguousInputError as error:
            raise InputError(f"{error.question.text} {AS_PLAIN_TABLE}") from None
        names = table.labels(route)
        is_sum = _total_rows(table, names, counts, known)

    # No option of boardings can answer what the shared readers assumed, so it is only told.
    for question in notes.questions:
        notes.warn(f'{question.text} It is taken to be "{question.assumed}".')
    notes.questions = []
    if is_sum.any():
        notes.warn(
            f"{amount(counts[is_sum].sum())} boardings in {file.name} are on "
            f"{counted(is_sum.sum(), 'row')} of totals, and are left out."
        )
    sums = sum_by(names.codes[~is_sum], counts[~is_sum], len(names.texts)).tolist()
    by_route = {names.texts[code]: sums[code] for code in np.unique(names.codes[~is_sum])}
    if nameless := by_route.pop("", 0):
        notes.warn(
            f"{amount(nameless)} boardings in {file.name} are on rows with no route, as a total "
            "would be, and are left out."
        )
    if not any(total for name, total in by_route.items() if route_key(name) in known):
        raise InputError(
            f'{file.name}: column "{route}" gives no boardings for a route of the feed.'
        )
    return Boardings(by_route, route, count, notes.warnings)


def _open_table(file: File, context: Context) -> Table:
    source = open_source(file.path, file.name, "sheet", context)
    if source.kind not in ("text", "workbook"):
        raise InputError(f"{file.name} is not a table. Save it as CSV or XLSX.")
    sheet = open_sheet(source, "sheet", context)
    return sheet_table(sheet, find_header(sheet.head(), lambda row: False), context)


def _says_total(label: str) -> bool:
    return is_total(label) or is_all(label) or "subtotal" in label.casefold()


def _total_rows(table: Table, names: Labels, counts: Floats, known: set[str]) -> Mask:
    """Rows whose route is called a total, and rows that are called the total of their route.

    A stop can be called Total too, so the latter must also add up to the route's other rows.
    """
    is_sum = np.array([_says_total(name) and route_key(name) not in known for name in names.texts])
    is_sum = is_sum[names.codes]
    for column in table.columns:
        labels = table.labels(column)
        is_called = np.array([_says_total(text) for text in labels.texts])[labels.codes]
        called, others = (
            sum_by(names.codes, counts * (rows & ~is_sum), len(names.texts))
            for rows in (is_called, ~is_called)
        )
        adds_up = np.isclose(called, others, rtol=ROUNDING_SHARE)
        is_sum |= is_called & adds_up[names.codes]
    return is_sum


def _named(table: Table, column: str | None, option: str) -> str | None:
    if column is None:
        return None
    for name in table.columns:
        if name.casefold() == column.casefold():
            return name
    raise CityQuestionError(option, f'{table.name} has no column "{column}".', table.columns)


def _route_column(table: Table, known: set[str]) -> str:
    def match(column: str) -> float:
        names = table.labels(column)
        is_route = np.array([route_key(text) in known for text in names.texts])
        return float(is_route[names.codes].mean())

    shares = {column: match(column) for column in table.columns}
    best = max(shares.values())
    likely = [column for column, share in shares.items() if share >= RIVAL_SHARE * best]
    if best < FEWEST_MATCHES:
        text = f"{table.name} has no column that mostly names the feed's routes. Which is meant to?"
        raise CityQuestionError("boardings_route", text, table.columns)
    if len(likely) > 1:
        raise CityQuestionError(
            "boardings_route", f"Which column of {table.name} is the route?", likely
        )
    return likely[0]


def _count_column(table: Table, route: str) -> str:
    numeric = [name for name in table.columns if name != route and is_numeric_column(table, name)]
    if not numeric:
        raise InputError(f"{table.name} has no column of numbers to take as boardings.")
    likely = [name for name in numeric if COUNT_WORDS.search(name)] or numeric
    if len(likely) > 1:
        text = f"Which column of {table.name} counts the boardings?"
        raise CityQuestionError("boardings_count", text, numeric)
    return likely[0]
