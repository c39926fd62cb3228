"""Where a leg's period meets the next, its departures should leave neither a hole nor a bunch."""

from dataclasses import dataclass

import numpy as np

from demand.arrays import Floats

# Of the longer headway of the two periods, and of the shorter.
HOLE, BUNCH = 1.5, 0.5


@dataclass(frozen=True)
class Neighbour:
    """The nearest departure on the other side of a period's start or end, and the headway there."""

    time_s: float
    headway_s: float


@dataclass(frozen=True)
class Seams:
    """Those of one leg, whose period runs from `first_s` to `last_s`."""

    first_s: int
    last_s: int
    headway_s: float
    before: Neighbour | None = None
    after: Neighbour | None = None

    def misses_s(self, offsets_s: Floats) -> Floats:
        """How far the gaps at both ends lie outside the range between the two headways."""
        first_s = self.first_s + (offsets_s - self.first_s) % self.headway_s
        last_s = self.last_s + (offsets_s - self.last_s) % self.headway_s - self.headway_s
        # A headway that is longer than its period must not leave the period without a trip.
        misses_s = np.where(first_s < self.last_s, 0, self.headway_s)
        for neighbour, own_s in ((self.before, first_s), (self.after, last_s)):
            if neighbour:
                gap_s = np.abs(own_s - neighbour.time_s)
                misses_s = misses_s + np.abs(gap_s - gap_s.clip(*self._headways_s(neighbour)))
        return misses_s

    def mended(self, slots_s: list[int]) -> list[int]:
        """Without a slot that bunches with a neighbour, and with one more in any hole."""
        if self.before and slots_s:
            slots_s = self._mended_start(slots_s, self.before)
        if self.after and slots_s:
            slots_s = self._mended_start(slots_s[::-1], self.after)[::-1]
        return slots_s

    def _mended_start(self, slots_s: list[int], neighbour: Neighbour) -> list[int]:
        shorter_s, longer_s = self._headways_s(neighbour)
        gap_s = abs(slots_s[0] - neighbour.time_s)
        if gap_s < BUNCH * shorter_s and len(slots_s) > 1:
            return slots_s[1:]
        if gap_s > HOLE * longer_s:
            return [60 * round((slots_s[0] + neighbour.time_s) / 120), *slots_s]
        return slots_s

    def _headways_s(self, neighbour: Neighbour) -> tuple[float, float]:
        return min(self.headway_s, neighbour.headway_s), max(self.headway_s, neighbour.headway_s)
