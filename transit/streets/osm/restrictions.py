"""Find the runs of ways that OpenStreetMap's turn restrictions forbid."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from demand.arrays import Ints
from transit.streets import limits
from transit.streets.osm.extract import Restriction
from transit.streets.turns import Run, Ways

MOST_RUNS_TRIED = 200


class _UnusableError(Exception):
    """Its text is the reason, as the report counts it."""


@dataclass(frozen=True, eq=False)
class Origins:
    """For each link, its OpenStreetMap way; and for each of its two ways, the node it reaches."""

    way_id: Ints
    head_node: Ints


def forbidden_runs(
    restrictions: Sequence[Restriction], ways: Ways, origins: Origins
) -> tuple[set[Run], Counter[str]]:
    """The runs, and how many restrictions were skipped for each reason."""
    finder = _Finder(ways, origins)
    runs: set[Run] = set()
    skipped: Counter[str] = Counter()
    for restriction in restrictions:
        try:
            runs.update(finder.forbidden(restriction))
        except _UnusableError as reason:
            skipped[str(reason)] += 1
    return runs, skipped


class _Finder:
    def __init__(self, ways: Ways, origins: Origins) -> None:
        self.ways, self.origins = ways, origins
        self.by_id = np.argsort(origins.way_id, kind="stable")
        self.sorted_ids = origins.way_id[self.by_id]

    def forbidden(self, restriction: Restriction) -> list[Run]:
        is_only = restriction.kind.startswith("only_")
        if not is_only and not restriction.kind.startswith("no_"):
            raise _UnusableError("of no known kind")
        vias = len(restriction.via_nodes) + bool(restriction.via_ways)
        if vias != 1 or not restriction.from_ways or not restriction.to_ways:
            raise _UnusableError("without a from, a via and a to")
        members = (*restriction.from_ways, *restriction.via_ways, *restriction.to_ways)
        if not all(map(self._ways_of, members)):
            raise _UnusableError("on a road that is missing or closed to buses")

        forbidden = []
        for from_way in restriction.from_ways:
            named = [self._run(restriction, from_way, to) for to in restriction.to_ways]
            forbidden += self._all_but(named) if is_only else named
        return forbidden

    def _ways_of(self, way_id: int) -> list[int]:
        first, last = self.sorted_ids.searchsorted([way_id, way_id + 1])
        links = self.by_id[first:last].tolist()
        return [way for link in links for way in (2 * link, 2 * link + 1) if self.ways.is_open[way]]

    def _id_of(self, way: int) -> int:
        return int(self.origins.way_id[way // 2])

    def _run(self, restriction: Restriction, from_way: int, to_way: int) -> Run:
        approaches: list[Run] = [(way,) for way in self._ways_of(from_way)]
        if restriction.via_nodes:
            node = restriction.via_nodes[0]
            approaches = [run for run in approaches if self.origins.head_node[run[0]] == node]
        else:
            approaches = self._through(approaches, set(restriction.via_ways))
        runs = [
            (*run, way)
            for run in approaches
            for way in self.ways.after(run[-1])
            if self._id_of(way) == to_way
        ]
        if not runs:
            raise _UnusableError("whose roads do not lead into one another")
        if len(runs) > 1:
            raise _UnusableError("that could mean several turns")
        return runs[0]

    def _through(self, runs: list[Run], via_ways: set[int]) -> list[Run]:
        """These runs, carried on over all the via ways, in whatever order those are listed."""
        complete = []
        for _ in range(limits.MAX_VIA_LINKS):
            runs = [
                (*run, way)
                for run in runs
                for way in self.ways.after(run[-1])
                if self._id_of(way) in via_ways and way not in run and way ^ 1 not in run
            ]
            if len(runs) > MOST_RUNS_TRIED:
                raise _UnusableError("that could mean several turns")
            complete += [run for run in runs if via_ways <= set(map(self._id_of, run[1:]))]
        return complete

    def _all_but(self, named: list[Run]) -> list[Run]:
        """Every way of leaving the named runs before their end."""
        allowed = {run[:length] for run in named for length in range(1, len(run) + 1)}
        return [
            (*run, way)
            for run in allowed.difference(named)
            for way in self.ways.after(run[-1])
            if (*run, way) not in allowed
        ]
