"""A period's figures, from the timetables of the kinds of day that it stands for."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from transit.hours import Hours
from transit.market import Market
from transit.riding.rules import RidingRules
from transit.timetable.bus_use import BusDay, BusUse
from transit.trips import Timetable


@dataclass(frozen=True)
class Minutes:
    """The weighted minutes of an hour's trips, and the same if riders read the timetable first.

    `peak_load` is the riders on the fullest bus.
    """

    weighted_min: float
    planned_min: float
    peak_load: float

    @classmethod
    def mean(cls, parts: Sequence["Minutes"], weights: Sequence[float]) -> "Minutes":
        """The load is the highest of any."""
        rows = [(part.weighted_min, part.planned_min) for part in parts]
        weighted_min, planned_min = np.average(rows, axis=0, weights=weights).tolist()
        return cls(weighted_min, planned_min, max(part.peak_load for part in parts))

    def times(self, other: "Minutes") -> float:
        """How many times as long these are, at whichever weight that is more."""
        pairs = ((self.weighted_min, other.weighted_min), (self.planned_min, other.planned_min))
        return max(own / others if others else 1 for own, others in pairs)


class PeriodTimetables:
    """Each day counts by the days of the week that it stands for."""

    def __init__(self, days: dict[BusDay, int], hours: Hours, wishes: Hours) -> None:
        self.days, self.hours, self.wishes = days, hours, wishes
        self._ridden: WeakKeyDictionary[Market, dict[RidingRules, Minutes]] = WeakKeyDictionary()

    @cached_property
    def use(self) -> BusUse:
        return BusUse.mean([day.use_in(self.hours) for day in self.days], [*self.days.values()])

    @cached_property
    def rest_share(self) -> float | None:
        shares = {day: day.rest_share(self.hours) for day in self.days}
        known = {day: share for day, share in shares.items() if share is not None}
        if not known:
            return None
        return float(np.average([*known.values()], weights=[self.days[day] for day in known]))

    def buses_on(self, route_id: str) -> int:
        return max(day.most_on(route_id, self.hours) for day in self.days)

    def minutes(self, market: Market, rules: RidingRules) -> Minutes:
        known = self._ridden.setdefault(market, {})
        if rules not in known:
            by_day = [self._ride(day.timetable, market, rules) for day in self.days]
            known[rules] = Minutes.mean(by_day, [*self.days.values()])
        return known[rules]

    def _ride(self, timetable: Timetable, market: Market, rules: RidingRules) -> Minutes:
        # Loading the compiler takes half a second, which a preview need not pay.
        from transit.timetable.router import PLANNED_WEIGHT, Router

        router = Router(timetable, market, rules, self.wishes)
        loads = router.loads()
        is_bus = np.array([trip.route.is_bus for trip in timetable.trips], bool)[loads.trip]
        peak_load = float(loads.aboard[is_bus].max(initial=0))
        return Minutes(loads.weighted_min, router.weighted_min(PLANNED_WEIGHT), peak_load)
