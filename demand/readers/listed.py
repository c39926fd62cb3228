"""What the text formats of modelling programs share: numbered lines, and pairs listed in turn."""

import math
from array import array
from collections.abc import Iterator
from typing import NoReturn

import numpy as np

from demand import limits
from demand.arrays import matrix
from demand.errors import InputError
from demand.readers.context import Context
from demand.readers.encodings import marked_encoding
from demand.readers.numbers import MAX_COUNT
from demand.readers.records import ZoneTrips
from demand.readers.skims import SAMPLE_ZONES, question_skim
from demand.readers.sources import Source
from demand.readers.tables import PREVIEW_ROWS


class Lines:
    """The lines that are neither blank nor comments. Errors name the one last handed out."""

    def __init__(self, source: Source, comments: tuple[str, ...], context: Context) -> None:
        self.name, self.number, self._comments = source.name, 0, comments
        with source.path.open("rb") as stream:
            encoding = marked_encoding(stream.read(4096)) or "latin-1"
        text = source.path.open(encoding=encoding, errors="replace")
        self._stream = context.cleanup.enter_context(text)

    def __iter__(self) -> Iterator[str]:
        while line := self._stream.readline(limits.MAX_LINE_BYTES + 1):
            self.number += 1
            if len(line) > limits.MAX_LINE_BYTES:
                limits.check_size(len(line), limits.MAX_LINE_BYTES, self.name, "in one line")
            line = line.strip(" \t\n\x1a")
            if line and not (line + " ").startswith(self._comments):
                yield line

    def next(self, what: str) -> str:
        line = next(iter(self), None)
        if line is None:
            self.refuse(f"it ends where {what} should be")
        return line

    def count(self, word: str) -> float:
        try:
            value = float(word.replace(",", "."))
        except ValueError:
            value = math.nan
        if not 0 <= value <= MAX_COUNT:
            self.refuse(f'"{word[:30]}" is {"negative" if value < 0 else "not a count"}')
        return value

    def refuse(self, problem: str) -> NoReturn:
        raise InputError(f"{self.name}, line {self.number}: {problem}. Export it again.")


class Pairs:
    """Trips between zones, added one pair at a time."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._ids: dict[str, int] = {}
        self._origins, self._destinations, self._trips = array("i"), array("i"), array("d")

    def add(self, origin: str, destination: str, trips: float) -> None:
        self._origins.append(self._ids.setdefault(origin, len(self._ids)))
        self._destinations.append(self._ids.setdefault(destination, len(self._ids)))
        self._trips.append(trips)
        if len(self._trips) > limits.MAX_MATRIX_ZONES**2 or len(self._ids) > limits.MAX_ZONES:
            mend = "Keep your own region's."
            limits.check_count(len(self._ids), limits.MAX_ZONES, "zones", self.name, mend)
            limit = limits.MAX_MATRIX_ZONES**2
            limits.check_count(len(self._trips), limit, "pairs", self.name, mend)

    def as_trips(self, layout: str, title: str, context: Context, factor: float = 1) -> ZoneTrips:
        ids, trips = list(self._ids), np.array(self._trips) * factor
        origin, destination = np.array(self._origins), np.array(self._destinations)
        context.notes.preview = {
            "header": ["origin", "destination", "trips"],
            "rows": [
                [ids[origin[row]], ids[destination[row]], f"{trips[row]:g}"]
                for row in range(min(PREVIEW_ROWS, len(trips)))
            ],
        }
        table = matrix(trips, origin, destination, (len(ids), len(ids)))
        question_skim(self.name, title, table[:SAMPLE_ZONES, :SAMPLE_ZONES].toarray(), context)
        if context.options.rows == "destinations":
            origin, destination = destination, origin
        return ZoneTrips(layout, ids, origin, destination, trips)
