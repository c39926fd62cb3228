"""Tell which columns of a table of counts say where and when, by their names and their cells."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from demand.counts.names import FeedNames
from demand.counts.settings import NONE, CountSettings
from demand.counts.times import clock_span, day_kind, usual_span
from demand.counts.totals import says_total
from demand.errors import CityQuestionError
from demand.readers import names
from demand.readers.clocks import DATES, SERIAL_OF_FIRST_DAY, UNKNOWN, day_of
from demand.readers.tables import Table

ROUTE = r"\b(routes?|routeid|lines?|lineid|rt|rte|linie|ligne|linea|linha|ruta)\b"
STOP = r"\b(stops?|stopid|stopnum|stopcode|stopname|station|haltestelle|arret|parada|fermata)\b"
TRIP = r"\b(trip|tripid|journey)\b"
DIRECTION = r"\b(dir|direction)\b"
DAY = r"\b(day|days|daytype|dow|service|schedule|date)\b"
TIME = r"\b(hours?|hr|time|period|band|timeperiod|tod)\b"
ONS = r"\b(\w*board\w*|ons?|riders\w*|passengers?|pax|entries|einsteiger|montees|embarques)\b"
OFFS = r"\b(\w*alight\w*|offs?|deboard\w*|exits|aussteiger|descentes|desembarques)\b"
# These are no ids of anything, however well their small numbers match some.
NOT_AN_ID = (
    r"\b(seq|sequence|sort|order|rank|objectid|fid|oid|index|record|load|count|counts|total|"
    rf"month|year|trips|lat|lon|latitude|longitude)\b|{ONS}|{OFFS}|{DIRECTION}|{TIME}"
)
# A column names routes or stops if this share of its rows do, and clearly if no other comes near.
FEWEST_MATCHES, RIVAL_SHARE = 0.3, 0.9
MOST_CELLS = 0.8
# A spreadsheet's numbers for the days from 2000 to 2063.
DAY_SERIALS = range(36_526, 59_902)


def says(name: str, pattern: str) -> bool:
    return bool(re.search(pattern, " ".join(names.tokens(name))))


def is_header(row: list[str]) -> bool:
    return any(says(cell, f"{ROUTE}|{STOP}|{TRIP}") for cell in row) and sum(map(bool, row)) > 1


def named(table: Table, stated: str, option: str) -> str | None:
    """The column that an option names, in any letter case. None where it says that none is."""
    for name in table.columns:
        if name.casefold() == stated.casefold():
            return name
    if stated.casefold() == NONE:
        return None
    raise CityQuestionError(option, f'{table.name} has no column "{stated}".', table.columns)


@dataclass(frozen=True)
class Keys:
    """The columns that split the counts. Any may be missing."""

    route: str | None
    stop: str | None
    stop_name: str | None
    trip: str | None
    day: str | None
    time: str | None
    directions: list[str]

    @property
    def columns(self) -> list[str]:
        single = self.route, self.stop, self.stop_name, self.trip, self.day, self.time
        return [*filter(None, single), *self.directions]


class KeyFinder:
    def __init__(self, table: Table, known: FeedNames, settings: CountSettings) -> None:
        self.table, self.known, self.settings = table, known, settings
        self.sample = table.spread_sample()
        self.free = list(table.columns)

    def keys(self, *, has_positions: bool) -> Keys:
        trip = self._take(self._trip)
        stop = self._take(self._stop, "boardings_stop")
        is_by_stop = (self.settings.boardings_stop or "").casefold() != NONE
        stop_name = self._take(self._stop_name) if is_by_stop else None
        if stop is None and is_by_stop and has_positions:
            # Other ids than the feed's still tell one stop from the next.
            stop = self._take(lambda: next(iter(self._ids_called(STOP)), None))
        is_placed = bool(trip or stop or stop_name or has_positions)
        route = self._take(lambda: self._route(is_needed=not is_placed), "boardings_route")
        day = self._take(self._day, "boardings_day")
        time = self._take(self._time, "boardings_time")
        directions = [name for name in self.free if says(name, DIRECTION)]
        return Keys(route, stop, stop_name, trip, day, time, directions)

    def _take(self, find: Callable[[], str | None], option: str = "") -> str | None:
        stated = getattr(self.settings, option, None)
        column = named(self.table, stated, option) if stated else find()
        if column in self.free:
            self.free.remove(column)
        return column

    def _share(self, column: str, is_known: Callable[[str], object]) -> float:
        cells = [cell for cell in self.sample[column] if cell and not says_total(cell)]
        verdicts = {cell: bool(is_known(cell)) for cell in set(cells)}
        return sum(verdicts[cell] for cell in cells) / (len(cells) or 1)

    def _best(self, columns: list[str], is_known: Callable[[str], object]) -> list[str]:
        """Those that match about as well as any, the best first."""
        shares = {column: self._share(column, is_known) for column in columns}
        least = max(RIVAL_SHARE * max(shares.values(), default=0), FEWEST_MATCHES)
        return sorted((c for c in columns if shares[c] >= least), key=lambda c: -shares[c])

    def _ids_called(self, pattern: str) -> list[str]:
        return [name for name in self.free if says(name, pattern) and not says(name, NOT_AN_ID)]

    def _unnamed_ids(self) -> list[str]:
        others = f"{ROUTE}|{STOP}|{TRIP}|{DAY}|{NOT_AN_ID}"
        return [name for name in self.free if not says(name, others) and day_kind(name) is None]

    def _trip(self) -> str | None:
        return next(iter(self._best(self._ids_called(TRIP), self.known.is_trip)), None)

    def _stop(self) -> str | None:
        if called := self._best(self._ids_called(STOP), self.known.is_stop):
            return min(called, key=lambda name: not says(name, r"\b(id|stopid)\b"))
        for column in self._best(self._unnamed_ids(), self.known.is_stop):
            is_keyed = says(column, r"\b(id|code|no|num|number)\b")
            # Small counts can look like ids, and so a column of numbers must be called one.
            is_text = self._share(column, lambda cell: re.search(r"[^\W\d]", cell)) > MOST_CELLS
            if (is_keyed or is_text) and self._share(column, self.known.is_route) < MOST_CELLS:
                return column
        return None

    def _stop_name(self) -> str | None:
        called = self._ids_called(STOP)
        worded = [
            column
            for column in called
            if self._share(column, lambda cell: re.search(r"[^\W\d]{3}", cell)) > MOST_CELLS
        ]
        matching = self._best(called + self._unnamed_ids(), self.known.is_stop_name)
        has_stop = any(says(c, STOP) for c in self.table.columns if c not in self.free)
        return next(iter(matching or (worded if has_stop else [])), None)

    def _route(self, *, is_needed: bool) -> str | None:
        if called := self._best(self._ids_called(ROUTE), self.known.is_route):
            return min(called, key=lambda name: not says(name, r"\b(id|routeid)\b"))
        if not is_needed:
            return None
        others = [name for name in self.free if not says(name, f"{NOT_AN_ID}|{STOP}")]
        likely = self._best(others, self.known.is_route)
        if len(likely) > 1:
            text = f"Which column of {self.table.name} is the route?"
            raise CityQuestionError("boardings_route", text, likely)
        if not likely:
            text = (
                f"{self.table.name} has no column that mostly names the feed's routes or stops, "
                "and no positions. Which is meant to name the routes?"
            )
            raise CityQuestionError("boardings_route", text, self.table.columns)
        return likely[0]

    def _day(self) -> str | None:
        def is_kind(cell: str) -> bool:
            return day_kind(cell, is_whole_cell=True) is not None

        def is_date(cell: str) -> bool:
            return any(day_in(cell, order) != UNKNOWN for order in DATES)

        dated = [c for c in self.free if says(c, DAY) and self._share(c, is_date) > MOST_CELLS]
        if daily := [c for c in dated if not says(c, r"\b(start|end|from|to|month|updated)\b")]:
            return daily[0]
        least = {c: FEWEST_MATCHES if says(c, DAY) else MOST_CELLS for c in self.free}
        return next((c for c in self.free if self._share(c, is_kind) > least[c]), None)

    def _time(self) -> str | None:
        def is_time(cell: str) -> object:
            return clock_span(cell) or usual_span(cell)

        measures = rf"\b(sort|order|run|running|dwell|travel|per|revenue|vehicle)\b|{ONS}|{OFFS}"
        called = [name for name in self.free if says(name, TIME) and not says(name, measures)]
        return next((name for name in called if self._share(name, is_time) > FEWEST_MATCHES), None)


def day_in(cell: str, order: str) -> int:
    """Counted from 1970, and without any time of day. UNKNOWN for a cell that holds no date."""
    if (serial := re.fullmatch(r"(\d{5})(\.\d*)?", cell)) and int(serial[1]) in DAY_SERIALS:
        return int(serial[1]) - SERIAL_OF_FIRST_DAY
    return day_of(re.sub(r"[ T,]+\d?\d:\d\d.*", "", cell), order)
