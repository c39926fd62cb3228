"""Hold a timetable to its hubs: when their pulses are, and which lines miss them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from demand.arrays import Floats
from transit.hours import Hours
from transit.hubs import ALWAYS_MEETS_MIN, Hub
from transit.network import Route
from transit.trips import Course, Trip

# A bus meets a pulse if it leaves within this time of it.
AT_PULSE_S = 180
# A line may miss this share of the pulses that it could meet, as where its headway changes.
MOST_MISSED = 0.25


@dataclass(frozen=True)
class Departures:
    """A line's departures from a hub in one direction, within some hours."""

    route: Route
    times_s: Floats

    def meet(self, hub: Hub, hours: Hours) -> bool:
        """Whether it has a bus at each pulse, or a pulse for each bus."""
        if len(self.times_s) >= 60 * hours.length_hr / ALWAYS_MEETS_MIN:
            return True
        pulses = (self.times_s / 60 - (hub.at_min or 0)) / hub.every_min
        is_at_pulse = 60 * hub.every_min * np.abs(pulses - pulses.round()) <= AT_PULSE_S
        could_meet = min(len(self.times_s), int(60 * hours.length_hr / hub.every_min))
        return len(np.unique(pulses.round()[is_at_pulse])) >= (1 - MOST_MISSED) * could_meet


def departures_from(hub: Hub, trips: Iterable[Trip], hours: Hours) -> list[Departures]:
    """Of the buses that start in these hours."""
    first_s, last_s = hours.in_seconds
    calls: dict[Course, int | None] = {}
    routes: dict[str, Route] = {}
    times_s: dict[tuple[str, int], list[int]] = defaultdict(list)
    for trip in trips:
        course = trip.course
        if course not in calls:
            calls[course] = hub.nearest_call(course.stops.points) if trip.route.is_bus else None
        call = calls[course]
        if call is not None and call < len(course.stops) - 1 and first_s <= trip.start_s < last_s:
            routes[trip.route.id] = trip.route
            times_s[trip.route.id, course.direction].append(
                trip.start_s + trip.timing.departure_s[call]
            )
    return [Departures(routes[key[0]], np.array(found, float)) for key, found in times_s.items()]


def with_pulse_of(hub: Hub, trips: Iterable[Trip], hours: Hours) -> Hub:
    """A hub with no stated minute takes that at which most of these trips leave it, if any do."""
    leaving = departures_from(hub, trips, hours) if hub.at_min is None else []
    if not leaving:
        return hub
    minutes = np.round(np.concatenate([found.times_s for found in leaving]) / 60) % hub.every_min
    values, counts = np.unique(minutes, return_counts=True)
    return replace(hub, at_min=float(values[counts.argmax()]))
