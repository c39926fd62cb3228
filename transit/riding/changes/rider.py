"""A sample's times on one network, kept up to date as patterns are added and taken out."""

from collections.abc import Sequence

import numpy as np

from transit.network import Pattern
from transit.riding.changes.graph import (
    CALLS,
    PATTERNS,
    NetworkWalks,
    NewPatterns,
    add_patterns,
    cut_back,
    opened,
)
from transit.riding.changes.times import (
    SAVED,
    STEPS,
    STRANDED,
    WEIGHTED,
    Change,
    Lists,
    Trips,
    Undo,
    restore,
    update,
)
from transit.riding.sample import Sample, SampleRide
from transit.riding.vectors import Rows, new_rows

# Times that lean on each other rise by a wait and a hop in each round, until riders give up.
MOST_ROUNDS = 1000


class ChangeRider:
    """Each `ride` of a change is followed by `keep` or `undo`.

    It finds trips' times, and not loads. It takes over the times of a ride that kept them.
    `watched` are the trips, batched like the sample's, that count as stranded if they give up.
    `steps` counts the rows of times that it has looked at.
    """

    def __init__(
        self, sample: Sample, patterns: Sequence[Pattern], ride: SampleRide, watched: Rows
    ) -> None:
        rules, batches = sample.rules, sample.batches
        self._walks = NetworkWalks(
            sample.walks.transfers, sample.origins_by_stop, sample.destinations_by_stop
        )
        penalty_min, give_up_min = float(rules.transfer_penalty_min), float(rules.give_up_min)
        self._trips = Trips(batches.trips, watched, batches.on_foot_min, penalty_min, give_up_min)
        self._times, self._layout = ride.times, ride.layout
        self._graph = graph = opened(ride.graph, self._walks, ride.layout.spare)
        self._numbers = {pattern: number for number, pattern in enumerate(patterns)}
        self.steps = 0.0

        batch_count, rows = ride.times.shape[:2]
        longest = max(len(graph.network_stop), len(graph.first_call), watched.shape[1])
        self._lists = Lists(
            lengths=np.zeros(SAVED + 1, np.int32),
            items=np.empty((SAVED, longest), np.int32),
            is_listed=np.zeros((SAVED, longest), bool),
            highest=np.empty(longest, np.int32),
            lowest=np.empty(longest, np.int32),
        )
        self._undo = Undo(
            rows=new_rows(batch_count * rows, are_zero=False),
            place=np.empty(batch_count * rows, np.int32),
            saved_at=np.zeros(rows, np.int32),
        )

    def has_room_for(self, added: Sequence[Pattern]) -> bool:
        calls = sum(len(pattern.stops) for pattern in added)
        return self._graph.sizes[CALLS] + calls <= len(self._graph.stop)

    def _begin(self, removed: Sequence[Pattern], added: Sequence[Pattern]) -> None:
        if not self.has_room_for(added):
            raise ValueError("The ride kept too little room for these patterns.")
        graph, first_call = self._graph, self._graph.first_call
        numbers = [self._numbers[pattern] for pattern in removed]
        gone = _joined([np.arange(first_call[n], first_call[n + 1]) for n in numbers], np.int32)
        self._change, self._added = Change(graph.sizes.copy(), gone), added
        self._gone_per_min = graph.per_min[gone]
        graph.per_min[gone] = 0
        if added:
            add_patterns(graph, self._walks, _new_patterns(added))

    def ride(
        self,
        removed: Sequence[Pattern],
        added: Sequence[Pattern],
        most_boardings: int | None = None,
    ) -> tuple[float, float]:
        """How the weighted minutes change, and the stranded trips.

        `most_boardings` gives a quicker estimate, which must be undone. It leaves out those who
        reach the changed patterns only on a later boarding.
        """
        self._begin(removed, added)
        sums = update(
            self._graph,
            self._walks,
            self._change,
            self._trips,
            self._times,
            self._layout,
            self._lists,
            self._undo,
            most_boardings or MOST_ROUNDS,
        )
        self.steps += float(sums[STEPS])
        return float(sums[WEIGHTED]), float(sums[STRANDED])

    @property
    def trip_min(self) -> Rows:
        """As they now stand, batched like the sample's trips."""
        return self._times[:, self._layout.trip :]

    def keep(self) -> None:
        first = int(self._change.sizes[PATTERNS])
        self._numbers |= {pattern: first + place for place, pattern in enumerate(self._added)}
        self._lists.lengths[SAVED] = 0

    def undo(self) -> None:
        restore(self._times, self._lists, self._undo)
        cut_back(self._graph, self._walks, self._change.sizes)
        self._graph.per_min[self._change.gone_calls] = self._gone_per_min


def _joined(parts: list[np.ndarray], kind: type) -> np.ndarray:
    return np.concatenate(parts).astype(kind, copy=False) if parts else np.zeros(0, kind)


def _new_patterns(patterns: Sequence[Pattern]) -> NewPatterns:
    no_hop = np.zeros(1)
    return NewPatterns(
        calls=np.array([len(pattern.stops) for pattern in patterns], np.int32),
        per_min=np.array([pattern.departures_per_hr / 60 for pattern in patterns], np.float32),
        stop=_joined([pattern.stops for pattern in patterns], np.int32),
        hop_min=_joined([hops for p in patterns for hops in (p.hop_min, no_hop)], np.float32),
        can_board=_joined([pattern.can_board for pattern in patterns], bool),
        can_alight=_joined([pattern.can_alight for pattern in patterns], bool),
    )
