"""Boardings that an agency counted, by route, and how the model's compare with them."""

import json
import re
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from demand.arrays import sum_by
from demand.errors import CityQuestionError, InputError
from demand.readers.context import Context, Notes
from demand.readers.numbers import is_numeric_column, read_counts
from demand.readers.options import ReadOptions
from demand.readers.reading import File
from demand.readers.sheets import open_sheet
from demand.readers.sources import open_source
from demand.readers.tables import Table, find_header, sheet_table
from demand.wording import amount
from transit.evaluation import Record
from transit.gtfs.feed import Feed
from transit.network import Route

COUNT_WORDS = re.compile(r"board|rider|passenger|pax|count|\bons?\b", re.IGNORECASE)
# A column names routes if this share of its rows do, and clearly if no other comes this near it.
FEWEST_MATCHES, RIVAL_SHARE = 0.3, 0.9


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


def route_keys(routes: Iterable[Route]) -> set[str]:
    names = (name for route in routes for name in (route.id, route.name, route.long_name))
    return {route_key(name) for name in names if name}


def read_boardings(
    file: File, feeds: Sequence[Feed], route: str | None = None, count: str | None = None
) -> Boardings:
    """Rows of one route add up, so the counts may be by stop or by trip."""
    if not feeds:
        raise InputError(f"{file.name} needs today's feed, whose routes it counts. Add that first.")
    known = route_keys(own for feed in feeds for own in feed.routes)
    with tempfile.TemporaryDirectory(prefix="gridwright-") as folder, ExitStack() as cleanup:
        context = Context(ReadOptions(), Notes(), Path(folder), cleanup, lambda share, step: None)
        source = open_source(file.path, file.name, "sheet", context)
        if source.kind not in ("text", "workbook"):
            raise InputError(f"{file.name} is not a table. Save it as CSV or XLSX.")
        sheet = open_sheet(source, "sheet", context)
        table = sheet_table(sheet, find_header(sheet.head(), lambda row: False), context)
        route = _named(table, route, "boardings_route") or _route_column(table, known)
        count = _named(table, count, "boardings_count") or _count_column(table, route)
        names = table.labels(route)
        counts = sum_by(names.codes, read_counts(table, count, context), len(names.texts))
    by_route = dict(zip(names.texts, counts.tolist(), strict=True))
    if nameless := by_route.pop("", 0):
        context.notes.warn(
            f"{amount(nameless)} boardings in {file.name} are on rows with no route, as a total "
            "would be, and are left out."
        )
    if not any(total for name, total in by_route.items() if route_key(name) in known):
        raise InputError(
            f'{file.name}: column "{route}" gives no boardings for a route of the feed.'
        )
    return Boardings(by_route, route, count, context.notes.warnings)


def _named(table: Table, column: str | None, option: str) -> str | None:
    if column is None:
        return None
    for own in table.columns:
        if own.casefold() == column.casefold():
            return own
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
    numeric = [own for own in table.columns if own != route and is_numeric_column(table, own)]
    if not numeric:
        raise InputError(f"{table.name} has no column of numbers to take as boardings.")
    likely = [own for own in numeric if COUNT_WORDS.search(own)] or numeric
    if len(likely) > 1:
        text = f"Which column of {table.name} counts the boardings?"
        raise CityQuestionError("boardings_count", text, numeric)
    return likely[0]


class RouteFit(Record):
    name: str
    observed: float
    observed_share: float
    modelled_share: float


class Fit(Record):
    """Shares are of the routes that have both figures, as the counts may be of a day or a year.

    `misplaced_share` is the part of the modelled boardings that would have to change route for the
    shares to agree.
    """

    routes: list[RouteFit]
    correlation: float | None
    misplaced_share: float
    not_running: list[str]
    not_counted: list[str]


def fit_to(observed: Boardings, routes: Sequence[Route], modelled: Sequence[float]) -> Fit:
    """Routes that share a name, as a feed's variants of one route do, count as one."""
    name_of = {key: route.name for route in routes for key in route_keys([route])}
    name_of |= {route_key(route.name): route.name for route in routes}
    counted: dict[str, float] = defaultdict(float)
    for name, count in observed.by_route.items():
        if route_key(name) in name_of:
            counted[name_of[route_key(name)]] += count
    ridden: dict[str, float] = defaultdict(float)
    for route, boardings in zip(routes, modelled, strict=True):
        ridden[route.name] += boardings

    names = sorted(counted, key=lambda name: -counted[name])
    seen, found = (np.array([side[name] for name in names]) for side in (counted, ridden))
    seen_share, found_share = seen / (seen.sum() or 1), found / (found.sum() or 1)
    varies = len(names) > 2 and seen.std() > 0 and found.std() > 0
    return Fit(
        routes=[
            RouteFit(name=name, observed=counted[name], observed_share=own, modelled_share=model)
            for name, own, model in zip(names, seen_share, found_share, strict=True)
        ],
        correlation=np.corrcoef(seen, found)[0, 1] if varies else None,
        misplaced_share=np.abs(seen_share - found_share).sum() / 2,
        not_running=[name for name in observed.by_route if route_key(name) not in name_of],
        not_counted=[name for name in ridden if name not in counted],
    )
