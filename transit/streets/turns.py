"""Express any forbidden run of ways as banned pairs of ways.

A run of two is a banned pair already. For a longer one, whoever has driven its beginning is put on
a copy of the link that they are on, and the last turn is banned from that copy alone.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from transit.streets.model import Streets

Run = tuple[int, ...]


class Ways:
    """The ways that a bus may drive, by the junctions that they leave and reach."""

    def __init__(self, streets: Streets) -> None:
        self.tail = np.column_stack([streets.start, streets.end]).ravel()
        self.head = np.column_stack([streets.end, streets.start]).ravel()
        self.is_open = np.column_stack([streets.bus_forwards, streets.bus_backwards]).ravel()
        self._by_tail = np.argsort(self.tail, kind="stable")
        self._first = np.append(0, np.bincount(self.tail).cumsum())

    def _at(self, junction: int) -> list[int]:
        return self._by_tail[self._first[junction] : self._first[junction + 1]].tolist()

    def after(self, way: int) -> list[int]:
        return [other for other in self._at(self.head[way]) if self.is_open[other]]

    def before(self, way: int) -> list[int]:
        return [other ^ 1 for other in self._at(self.tail[way]) if self.is_open[other ^ 1]]


def with_runs_banned(streets: Streets, ways: Ways, runs: Collection[Run]) -> Streets:
    forbidden = set(runs)
    beginnings = {run[:length] for run in forbidden for length in range(2, len(run))}
    remembered = sorted(run for run in beginnings if forbidden.isdisjoint(_parts(run)))
    # A copy is driven in the same sense as its original, so its number has the same last bit.
    copy_way = {run: 2 * (len(streets) + k) + run[-1] % 2 for k, run in enumerate(remembered)}
    versions: dict[int, dict[Run, int]] = defaultdict(dict)
    for run, copy in copy_way.items():
        versions[run[-1]][run] = copy

    def versions_of(way: int) -> dict[Run, int]:
        return {(way,): way} | versions.get(way, {})

    turns = {(run[0], run[1]) for run in forbidden if len(run) == 2}
    for way in versions:
        turns |= {(way, other) for other in ways.after(way)}
        turns |= {(other, way) for other in ways.before(way)}

    banned = []
    for way, onward in turns:
        for driven, one in versions_of(way).items():
            endings = [(*driven[skipped:], onward) for skipped in range(len(driven))]
            allowed = next((copy_way[run] for run in endings if run in copy_way), onward)
            for other in versions_of(onward).values():
                # Turning back on a copy would not look like the U-turn that it is.
                turns_back = onward == way ^ 1 and one != way
                if other != allowed or turns_back or not forbidden.isdisjoint(endings):
                    banned.append((one, other))

    copied = np.array([run[-1] for run in remembered], int)
    if remembered:
        count = len(streets)
        streets = streets.only(np.append(np.arange(count), copied // 2))
        streets.bus_forwards[count:] = copied % 2 == 0
        streets.bus_backwards[count:] = copied % 2 == 1
        streets.walkable[count:] = False
    return replace(streets, banned_turns=np.array(sorted(banned), np.int64).reshape(-1, 2))


def _parts(run: Run) -> list[Run]:
    return [run[first:last] for first in range(len(run)) for last in range(first + 2, len(run) + 1)]
