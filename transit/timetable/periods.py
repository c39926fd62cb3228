"""A period's figures, from the timetables of the kinds of day that it stands for."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from transit.hours import Hours
from transit.market import Market
from transit.riding.rules import PLANNED_WEIGHT, RidingRules
from transit.timetable.bus_use import BusDay, BusUse

if TYPE_CHECKING:
    from transit.timetable.router import Router


@dataclass(frozen=True)
class Minutes:
    """The weighted minutes of an hour's trips, and the same if riders read the timetable."""

    weighted_min: float
    planned_min: float

    @classmethod
    def mean(cls, parts: Sequence["Minutes"], weights: Sequence[float]) -> "Minutes":
        rows = [(part.weighted_min, part.planned_min) for part in parts]
        weighted_min, planned_min = np.average(rows, axis=0, weights=weights).tolist()
        return cls(weighted_min, planned_min)

    def times(self, other: "Minutes") -> float:
        """How many times as long these are, at whichever weight that is more."""
        pairs = ((self.weighted_min, other.weighted_min), (self.planned_min, other.planned_min))
        return max(own / others if others else 1 for own, others in pairs)


class PeriodTimetables:
    """Each day counts by the days of the week that it stands for."""

    def __init__(self, days: dict[BusDay, int], hours: Hours, wishes: Hours) -> None:
        self.days, self.hours, self.wishes = days, hours, wishes
        self._peak_loads: WeakKeyDictionary[Market, dict[RidingRules, float]] = WeakKeyDictionary()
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
            routers = (self._router(day, market, rules) for day in self.days)
            by_day = [Minutes(r.weighted_min(), r.weighted_min(PLANNED_WEIGHT)) for r in routers]
            known[rules] = Minutes.mean(by_day, [*self.days.values()])
        return known[rules]

    def trip_min(
        self, market: Market, rules: RidingRules, first_wait_weight: float | None = None
    ) -> np.ndarray:
        """By pair, for those that have trips."""
        by_day = [self._router(day, market, rules).trip_min(first_wait_weight) for day in self.days]
        return np.average(by_day, axis=0, weights=np.array([*self.days.values()], np.float32))

    def peak_load(self, market: Market, rules: RidingRules) -> float:
        """The riders on the fullest bus. It takes several times as long as their minutes."""
        known = self._peak_loads.setdefault(market, {})
        if rules not in known:
            known[rules] = max(self._peak_load_on(day, market, rules) for day in self.days)
        return known[rules]

    def _peak_load_on(self, day: BusDay, market: Market, rules: RidingRules) -> float:
        loads = self._router(day, market, rules).loads()
        is_bus = np.array([trip.route.is_bus for trip in day.timetable.trips], bool)
        return float(loads.aboard[is_bus[loads.trip]].max(initial=0))

    def _router(self, day: BusDay, market: Market, rules: RidingRules) -> "Router":
        # Loading the compiler takes half a second, which a preview need not pay.
        from transit.timetable.router import Router

        return Router(day.timetable, market, rules, self.wishes)
