"""What the reading of a feed has to say of its trips: which are left out, and which repaired."""

from dataclasses import dataclass

import numpy as np

from demand.arrays import Ints
from transit.gtfs.tables import Tables


@dataclass(frozen=True, eq=False)
class Repair:
    """`fault` says what the trips have, and then what was done."""

    code: str
    trips: Ints
    fault: str


class TripNotes:
    """Counts each trip that is left out once, under the first reason found."""

    def __init__(self, tables: Tables, trip_ids: list[str]) -> None:
        self.tables, self.trip_ids = tables, trip_ids
        self.skipped = np.zeros(0, int)
        self.skipped_counts: dict[str, int] = {}
        self.repairs: list[Repair] = []

    def skip(self, trips: Ints, reason: str) -> None:
        if len(new := np.setdiff1d(trips, self.skipped)):
            self.skipped = np.union1d(self.skipped, new)
            self.skipped_counts[reason] = len(new)
            example = self.trip_ids[new[0]]
            self.tables.warn(
                f'Trips that {reason} were skipped: {len(new):,} in all, such as "{example}".'
            )

    def repaired(self, code: str, trips: Ints, fault: str) -> None:
        self.repairs.append(Repair(code, trips, fault))
