"""Make the trips of a day: period by period, from the busiest outwards."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from demand.arrays import Floats
from transit.network import distinct_from
from transit.scheduling.legs import Leg
from transit.scheduling.period import PeriodLines, best_offsets_s
from transit.scheduling.seams import Neighbour, Seams
from transit.timetable.blocks import BlockRules
from transit.trips import Trip

# Kept trips may be uneven, so their headway is taken as at least this share of the leg's.
LEAST_HEADWAY_SHARE = 1 / 3


class DayMaker:
    """A period that several kinds of day share gets the same minutes on all of them."""

    def __init__(self, rules: BlockRules) -> None:
        self.rules = rules
        self._offsets_s: dict[PeriodLines, Floats] = {}

    def new_trips(
        self,
        periods: Sequence[PeriodLines],
        kept: Sequence[Trip],
        label: str,
        infill: Sequence[Trip] = (),
    ) -> list[Trip]:
        """They run beside the `kept` ones, and their ids hold the day's `label`.

        The `infill` is among them: new trips whose times are settled already.
        """
        in_order = sorted(periods, key=lambda lines: lines.hours.start_min)
        busiest = int(np.argmax([lines.market.total for lines in in_order] or [0]))
        ends = _Ends(kept)
        trips, fixed = list(infill), [*kept, *infill]
        for _, lines in sorted(enumerate(in_order), key=lambda entry: abs(entry[0] - busiest)):
            if not lines.legs:
                continue
            seams = [ends.seams_of(leg, lines) for leg in lines.legs]
            if lines not in self._offsets_s:
                self._offsets_s[lines] = best_offsets_s(lines, seams, fixed, self.rules)
            for leg, its_seams, offset_s in zip(
                lines.legs, seams, self._offsets_s[lines], strict=True
            ):
                slots_s = its_seams.mended(leg.slots_s(offset_s, *lines.hours.in_seconds))
                ends.add(leg, lines, slots_s)
                trips += leg.trips_in(slots_s)
        return _with_ids(trips, kept, label)


class _Ends:
    """The departures that are known so far, next to the start and the end of each period."""

    def __init__(self, kept: Sequence[Trip]) -> None:
        self._kept: dict[str, list[Trip]] = defaultdict(list)
        for trip in kept:
            if not trip.course.is_deadhead:
                self._kept[trip.route.id].append(trip)
        # By a leg's key and the second at which a period ends, or starts.
        self._last: dict[tuple[tuple[str, int], int], Neighbour] = {}
        self._first: dict[tuple[tuple[str, int], int], Neighbour] = {}

    def add(self, leg: Leg, lines: PeriodLines, slots_s: list[int]) -> None:
        first_s, last_s = lines.hours.in_seconds
        if slots_s:
            self._first[leg.key, first_s] = Neighbour(slots_s[0], leg.headway_s)
            self._last[leg.key, last_s] = Neighbour(slots_s[-1], leg.headway_s)

    def seams_of(self, leg: Leg, lines: PeriodLines) -> Seams:
        first_s, last_s = lines.hours.in_seconds
        siblings = [other for other in lines.legs if other.route.id == leg.route.id]
        kept = self._kept[leg.route.id]
        starts_s = sorted(trip.start_s for trip in kept if _likeliest(siblings, trip) is leg)
        before = _nearest([s for s in reversed(starts_s) if s < first_s], first_s, leg)
        after = _nearest([s for s in starts_s if s >= last_s], last_s, leg)
        before = self._last.get((leg.key, first_s), before)
        return Seams(
            first_s, last_s, leg.headway_s, before, self._first.get((leg.key, last_s), after)
        )


def _likeliest(legs: list[Leg], trip: Trip) -> Leg:
    """A feed need not say which way a trip runs."""
    stated = [leg for leg in legs if leg.direction == trip.course.direction]
    ends = trip.course.stops.points[[0, -1]]
    return min(stated or legs, key=lambda leg: float(np.abs(leg.ends - ends).sum()))


def _nearest(starts_s: list[int], edge_s: int, leg: Leg) -> Neighbour | None:
    """Of kept trips in order away from a period. None if they are too far from it to matter."""
    if not starts_s:
        return None
    headway_s = abs(starts_s[1] - starts_s[0]) if len(starts_s) > 1 else leg.headway_s
    headway_s = float(np.clip(headway_s, LEAST_HEADWAY_SHARE * leg.headway_s, 3600))
    is_near = abs(starts_s[0] - edge_s) <= max(headway_s, leg.headway_s)
    return Neighbour(starts_s[0], headway_s) if is_near else None


def _with_ids(trips: list[Trip], kept: Sequence[Trip], label: str) -> list[Trip]:
    """By route, day, direction and place in the day."""
    trips = sorted(trips, key=lambda trip: trip.start_s)
    counts: Counter[tuple[str, int]] = Counter()
    wanted = []
    for trip in trips:
        key = trip.route.id, trip.course.direction
        counts[key] += 1
        wanted.append(f"{trip.route.id}-{label}-{trip.course.direction}-{counts[key]}")
    ids = distinct_from((trip.id for trip in kept), wanted)
    return [replace(trip, id=trip_id) for trip, trip_id in zip(trips, ids, strict=True)]
