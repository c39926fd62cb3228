"""Run a route more often by putting trips between those that it has."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from transit.hours import Hours
from transit.trips import Trip

# Over a longer gap the route is not running, as between its two peaks.
LONGEST_GAP_S = 2 * 3600


def trips_between(trips: Sequence[Trip], times: float, hours: Hours) -> list[Trip]:
    """What makes one route's trips so many `times` as frequent in some hours. They have no ids.

    Each is a copy of the trip before it, and they divide each gap evenly.
    """
    by_way: dict[object, list[Trip]] = defaultdict(list)
    for trip in trips:
        if not trip.course.is_deadhead:
            is_stated = trip.course.direction >= 0
            by_way[trip.course.direction if is_stated else trip.course.stop_keys[0]].append(trip)
    first_s, last_s = hours.in_seconds
    added = (trip for way in by_way.values() for trip in _between(way, times))
    return [trip for trip in added if first_s <= trip.start_s < last_s]


def _between(trips: list[Trip], times: float) -> list[Trip]:
    added, owed = [], 0.0
    for before, after in pairwise(trips):
        gap_s = after.start_s - before.start_s
        if gap_s > LONGEST_GAP_S:
            continue
        owed += times - 1
        count = min(round(owed), max(gap_s // 60 - 1, 0))
        owed -= round(owed)
        for number in range(1, count + 1):
            later_s = 60 * round(number * gap_s / (count + 1) / 60)
            added.append(Trip("", before.timing, before.start_s + later_s))
    return added
