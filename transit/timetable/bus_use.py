"""What a timetable's blocks take in a span of hours: buses at once, and their hours."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from demand.arrays import Floats, Ints
from transit.geometry import distance_km
from transit.hours import Hours
from transit.timetable.blocks import LONGEST_LAYOVER_S, Terminals
from transit.timetable.deadheads import FREE_KM, Deadheads
from transit.trips import Timetable, Trip

# Today's share of rest is each gap, less a straight move at this speed, and at most this long.
MOVING_KMH, LONGEST_REST_S = 40, 1800


@dataclass(frozen=True)
class BusUse:
    """All but `blocks` are for each hour of the span. `bus_hr` is driving, layover and deadhead.

    Trips and layovers that cross an end of the span count for their part within it.
    """

    blocks: int = 0
    bus_hr: float = 0
    driving_hr: float = 0
    deadhead_hr: float = 0
    deadhead_km: float = 0

    @classmethod
    def mean(cls, uses: list["BusUse"], weights: list[int]) -> "BusUse":
        """Over several days. The blocks are those of the day with most."""
        means = {
            name: float(np.average([getattr(use, name) for use in uses], weights=weights))
            for name in vars(uses[0])
            if name != "blocks"
        }
        return cls(max(use.blocks for use in uses), **means)


class BusDay:
    """A timetable's bus trips, block after block, and the joins between them.

    Join k leads from trip `joined[k]` to the next. Its bus deadheads first, and then lays over.
    """

    def __init__(self, timetable: Timetable, deadheads: Deadheads) -> None:
        self.timetable = timetable
        self.trips: list[Trip] = [t for block in timetable.bus_blocks.values() for t in block]
        self.start_s = np.array([trip.start_s for trip in self.trips], float)
        self.end_s = np.array([trip.end_s for trip in self.trips], float)
        self.length_km = np.array([trip.course.length_km for trip in self.trips])
        self.is_empty = np.array([trip.course.is_deadhead for trip in self.trips], bool)
        self.joined: Ints = np.flatnonzero([a.block == b.block for a, b in pairwise(self.trips)])
        self.gap_s = self.start_s[self.joined + 1] - self.end_s[self.joined]
        self.stays_out = self.gap_s <= LONGEST_LAYOVER_S
        between_km = Terminals(self.trips, deadheads).km(self.joined, self.joined + 1)
        self.deadhead_km = between_km * self.stays_out
        self.deadhead_s = np.minimum(deadheads.seconds(self.deadhead_km), self.gap_s.clip(0))

        is_first, is_last = np.ones((2, len(self.trips)), bool)
        is_first[self.joined[self.stays_out] + 1] = is_last[self.joined[self.stays_out]] = False
        self.out_s, self.in_s = self.start_s[is_first], self.end_s[is_last]

    def buses_out(self, time_s: Floats) -> Ints:
        return _under_way(self.out_s, self.in_s, time_s)

    @cached_property
    def _routes(self) -> tuple[np.ndarray, Ints]:
        """The routes' ids, and each trip's place among them."""
        return np.unique(np.array([trip.route.id for trip in self.trips], str), return_inverse=True)

    def most_on(self, route_id: str, hours: Hours) -> int:
        """The most buses at once that run a trip of this route, or lay over between two."""
        route_ids, route = self._routes
        is_on = (route_ids == route_id)[route]
        end_s, stays = self.end_s.copy(), self.joined[self.stays_out & is_on[self.joined + 1]]
        end_s[stays] = self.start_s[stays + 1]
        return _most_at_once(self.start_s[is_on], end_s[is_on], hours)

    def use_in(self, hours: Hours) -> BusUse:
        first_s, last_s = hours.in_seconds

        def within(start_s: Floats, end_s: Floats) -> Floats:
            """As shares of the span."""
            overlap_s = np.minimum(end_s, last_s) - np.maximum(start_s, first_s)
            return overlap_s.clip(0) / (last_s - first_s)

        running = within(self.start_s, self.end_s)
        leaves_s = self.end_s[self.joined]
        moves = (first_s <= leaves_s) & (leaves_s < last_s)
        starts = (first_s <= self.start_s) & (self.start_s < last_s)
        between_hr = within(leaves_s, leaves_s + self.deadhead_s).sum()
        empty_km = self.deadhead_km[moves].sum() + self.length_km[starts & self.is_empty].sum()
        return BusUse(
            blocks=_most_at_once(self.out_s, self.in_s, hours),
            bus_hr=float(within(self.out_s, self.in_s).sum()),
            driving_hr=float(running[~self.is_empty].sum()),
            deadhead_hr=float(between_hr + running[self.is_empty].sum()),
            deadhead_km=float(empty_km) / hours.length_hr,
        )

    def rest_share(self, hours: Hours) -> float | None:
        """Of the driving time of the trips that end in these hours. None if no bus goes on."""
        first_s, last_s = hours.in_seconds
        is_counted = (first_s <= self.end_s[self.joined]) & (self.end_s[self.joined] < last_s)
        trips = self.joined[is_counted]
        if not (driving_s := (self.end_s - self.start_s)[trips].sum()):
            return None
        ends = np.array([self.trips[trip].course.stops.points[-1] for trip in trips])
        starts = np.array([self.trips[trip + 1].course.stops.points[0] for trip in trips])
        apart_km = distance_km(ends, starts)
        rest_s = self.gap_s[is_counted] - 3600 * apart_km * (apart_km > FREE_KM) / MOVING_KMH
        return float(rest_s.clip(0, LONGEST_REST_S).sum() / driving_s)


def _under_way(start_s: Floats, end_s: Floats, time_s: Floats) -> Ints:
    """A bus that comes in as another goes out is not out with it."""
    gone, back = (np.searchsorted(np.sort(s), time_s, "right") for s in (start_s, end_s))
    return gone - back


def _most_at_once(start_s: Floats, end_s: Floats, hours: Hours) -> int:
    first_s, last_s = hours.in_seconds
    within_s = start_s[(first_s < start_s) & (start_s < last_s)]
    return int(_under_way(start_s, end_s, np.append(within_s, first_s)).max())
