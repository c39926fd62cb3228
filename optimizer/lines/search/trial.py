"""Lines on one draw of the points, and the test of changes to them.

A change is screened on a few destinations, for the riders who board it at once or after one other
bus. If it looks good it is ridden on many, from the last answer. Neither finds loads, so a whole
ride then confirms several changes together, and those in doubt one by one.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optimizer.interruption import check_in
from optimizer.lines.search.context import SearchContext
from optimizer.lines.search.lines import Change, SearchLine, patterns_of
from optimizer.lines.search.scoring import SPARE_CALLS, Pricing, Ride, SampleRider, work_of
from optimizer.problem.objective import Objective
from transit.network import Pattern
from transit.riding.changes.rider import ChangeRider

SCREEN_BOARDINGS = 2
# In buses' worth: a change must win this much to be made, and lose no more on the screen.
LEAST_GAIN, SCREEN_SLACK = 0.01, 0.01
# Other frequencies may win this share of their cost, for lines that are split, joined or new.
FREQUENCY_SLACK = 0.03
# Among this few lines any change moves every frequency, so each that may pay gets a whole ride.
FEW_LINES, FEW_LINES_SLACK = 10, 0.15
# Changes that were kept together are doubted if they lose this share of their expected gain.
MOST_MISSED_SHARE = 0.5
# Loads decide the frequency of a line whose riders need this share of its departures.
NEARLY_FULL = 0.8
# As `scoring.work_of` counts: for each row of times looked at, and for each change begun.
STEP_WORK, CHANGE_WORK = 2.5e-8, 2e-4
ROUTING_WORK = 3e-4


@dataclass(frozen=True, eq=False)
class Tried:
    """`gain_buses` is as last measured, and had to be over `least_buses`."""

    change: Change
    gain_buses: float
    least_buses: float


@dataclass
class _Offer:
    """A change, the `lines` that it leaves, and what is known of it before anybody rides it.

    `slack_buses` is what other frequencies might still win. A limit that is kept now can only get
    worse, so its `shortfall` or `overlap_km` stays 0 until all else is good.
    """

    change: Change
    lines: list[SearchLine]
    removed: list[Pattern]
    added: list[Pattern]
    freed_hr: float
    slack_buses: float
    is_full: bool
    shortfall: float
    overlap_km: float


class Trial:
    """`lines` has every change that is kept. `ride` is the last whole ride, which may lack some."""

    def __init__(
        self,
        context: SearchContext,
        objective: Objective,
        lines: list[SearchLine],
        draw: int,
        *,
        sets_frequencies: bool = True,
    ) -> None:
        self.context, self.objective, self._draw = context, objective, draw
        self.rider = SampleRider.of_draw(context, draw)
        self._own_work = 0.0
        self._searches_before = context.maker.searches
        self.is_small = len(lines) <= FEW_LINES
        if sets_frequencies:
            lines = Pricing(context, objective, self._whole_ride(lines)).best_lines
        ride = self._whole_ride(lines, keeps_times=not self.is_small)
        self.pricing = Pricing(context, objective, ride)
        self._stand_on(ride)
        self.kept: list[Tried] = []
        self.doubted: list[Tried] = []

    def _whole_ride(self, lines: list[SearchLine], *, keeps_times: bool = False) -> Ride:
        ride = self.rider.ride(lines, keeps_times=keeps_times)
        self._own_work += ride.work
        return ride

    def _stand_on(self, ride: Ride) -> None:
        self.ride, self.lines, self.score_hr = ride, ride.lines, self.pricing.score_hr(ride)
        self._by_key = {line.alignment.key: line for line in ride.lines}
        self._stranded_share, self._shortfall = ride.stranded_share, ride.shortfall
        self._overlap_km = ride.overlap_km
        for name in ("_few", "_many", "_nearly_full"):
            vars(self).pop(name, None)

    @property
    def work(self) -> float:
        searches = self.context.maker.searches - self._searches_before
        return self._own_work + ROUTING_WORK * searches

    @cached_property
    def _many(self) -> ChangeRider:
        ride = self.ride
        if not ride.sampled.layout.spare:
            ride = self._whole_ride(ride.lines, keeps_times=True)
        patterns = self.context.patterns_of(ride.lines)
        return ChangeRider(self.rider.sample, patterns, ride.sampled, self.rider.served_today)

    @cached_property
    def _few(self) -> ChangeRider:
        rider = SampleRider.of_draw(self.context, self._draw, is_screen=True)
        patterns = self.context.patterns_of(self.lines)
        sampled = rider.sample.ride(patterns, SPARE_CALLS)
        self._own_work += work_of(sampled)
        return ChangeRider(rider.sample, patterns, sampled, rider.served_today)

    @cached_property
    def _nearly_full(self) -> set[str]:
        """The keys of lines whose changes only a whole ride can judge."""
        ride = self.ride
        is_full = (ride.needed_per_hr > NEARLY_FULL * ride.per_hr) | bool(ride.crowding_buses)
        return {ride.lines[number].alignment.key for number in np.flatnonzero(is_full)}

    def has_room_for(self, change: Change) -> bool:
        """There is room again after `confirmed`."""
        return self.is_small or self._many.has_room_for(patterns_of(change.added))

    def try_change(self, change: Change, least_buses: float, *, screens: bool = True) -> bool:
        """True if it is kept, for now. One that may be good enough is among the `doubted`."""
        if (lines := change.made_in(self.lines)) is None:
            return False
        offer = self._offer(change, lines)
        has_room = self.has_room_for(change)
        if has_room and screens and self._fails_screen(offer, least_buses):
            return False
        if self.is_small or not has_room or (screens and not self._few.has_room_for(offer.added)):
            self.doubted.append(Tried(change, least_buses, least_buses))
            return False
        return self._keep_if_good(offer, least_buses)

    def _offer(self, change: Change, lines: list[SearchLine]) -> _Offer:
        gone = [self._by_key[key] for key in change.removed]
        gone_hr, added_hr = (sum(map(self.pricing.line_hr, part)) for part in (gone, change.added))
        is_full = not self._nearly_full.isdisjoint(change.removed)
        if self.is_small:
            slack = FEW_LINES_SLACK
        elif len(gone) == len(change.added) == 1 and not is_full:
            slack = 0
        else:
            slack = FREQUENCY_SLACK
        return _Offer(
            change=change,
            lines=lines,
            removed=patterns_of(gone),
            added=patterns_of(change.added),
            freed_hr=gone_hr - added_hr,
            slack_buses=slack * max(gone_hr, added_hr) / self.pricing.bus_hr,
            is_full=is_full,
            shortfall=self._shortfall and self._shortfall_of(lines),
            overlap_km=self._overlap_km and self.context.overlap_km(lines),
        )

    def _offer_buses(self, offer: _Offer, weighted_min: float, stranded_trips: float) -> float:
        """Its gain, if riders' minutes and the stranded trips change by so much."""
        pricing = self.pricing
        stranded = self._stranded_share + stranded_trips / pricing.trips
        before_hr = pricing.limits_hr(self._stranded_share, self._shortfall, self._overlap_km)
        after_hr = pricing.limits_hr(stranded, offer.shortfall, offer.overlap_km)
        return (offer.freed_hr + before_hr - after_hr - weighted_min / 60) / pricing.bus_hr

    def _fails_screen(self, offer: _Offer, least_buses: float) -> bool:
        if not self._few.has_room_for(offer.added):
            return False
        sums = self._ridden(self._few, offer, SCREEN_BOARDINGS)
        self._few.undo()
        allowed_buses = LEAST_GAIN + SCREEN_SLACK + offer.slack_buses
        return self._offer_buses(offer, *sums) < least_buses - allowed_buses

    def _keep_if_good(self, offer: _Offer, least_buses: float) -> bool:
        weighted_min, stranded_trips = self._ridden(self._many, offer)
        doubtful_buses = least_buses - offer.slack_buses
        if self._offer_buses(offer, weighted_min, stranded_trips) > doubtful_buses:
            offer.shortfall = offer.shortfall or self._shortfall_of(offer.lines)
            offer.overlap_km = offer.overlap_km or self.context.overlap_km(offer.lines)
        gain_buses = self._offer_buses(offer, weighted_min, stranded_trips)
        tried = Tried(offer.change, gain_buses, least_buses)
        if offer.is_full or gain_buses <= least_buses:
            self._many.undo()
            if gain_buses > doubtful_buses:
                self.doubted.append(tried)
            return False

        self._many.keep()
        if "_few" in vars(self):
            self._ridden(self._few, offer)
            self._few.keep()
        self.lines = offer.lines
        self._shortfall, self._overlap_km = offer.shortfall, offer.overlap_km
        self._by_key |= {line.alignment.key: line for line in offer.change.added}
        self._stranded_share += stranded_trips / self.pricing.trips
        self.kept.append(tried)
        return True

    def _ridden(
        self, rider: ChangeRider, offer: _Offer, most_boardings: int | None = None
    ) -> tuple[float, float]:
        steps_before = rider.steps
        sums = rider.ride(offer.removed, offer.added, most_boardings)
        self._own_work += CHANGE_WORK + STEP_WORK * (rider.steps - steps_before)
        return sums

    def _shortfall_of(self, lines: list[SearchLine]) -> float:
        self._own_work += self.context.limits_work
        return self.context.shortfall(lines)

    def confirmed(self, most_doubted: int | None = None) -> list[Tried]:
        """The changes that hold on whole rides, in the order made. `ride` then has them all."""
        kept, doubted, self.kept, self.doubted = self.kept, self.doubted, [], []
        doubted = sorted(doubted, key=lambda tried: -tried.gain_buses)[:most_doubted]
        if kept:
            ride = self._whole_ride(self.lines)
            gain_buses = self._gain_of(ride)
            missed_buses = sum(tried.gain_buses for tried in kept) - gain_buses
            at_stake_buses = sum(abs(tried.gain_buses) for tried in kept)
            if missed_buses > MOST_MISSED_SHARE * at_stake_buses + LEAST_GAIN:
                # Its times have the changes in them, and are of no more use.
                ride, kept, doubted = self._whole_ride(self.ride.lines), [], kept + doubted
            self._stand_on(ride)
        return kept + list(self._one_by_one(doubted))

    def _one_by_one(self, doubted: list[Tried]) -> Iterator[Tried]:
        for tried in doubted:
            check_in()
            if (gain_buses := self.take(tried.change, tried.least_buses)) is not None:
                yield Tried(tried.change, gain_buses, tried.least_buses)

    def gain_buses(self, change: Change) -> float:
        """By a whole ride. Minus infinity for a change that does not fit the lines."""
        if (lines := change.made_in(self.lines)) is None:
            return -np.inf
        return self._gain_of(self._whole_ride(lines))

    def _gain_of(self, ride: Ride) -> float:
        """In buses' worth, against the last whole ride."""
        return (self.score_hr - self.pricing.score_hr(ride)) / self.pricing.bus_hr

    def take(self, change: Change, least_buses: float) -> float | None:
        """Make a change if a whole ride shows it to gain enough, and give that gain."""
        if (lines := change.made_in(self.lines)) is None:
            return None
        ride = self._whole_ride(lines)
        gain_buses = self._gain_of(ride)
        if gain_buses <= least_buses:
            return None
        self._stand_on(ride)
        return gain_buses

    def at_best_frequencies(self) -> list[SearchLine]:
        """Once all is confirmed."""
        return Pricing(self.context, self.objective, self.ride).best_lines
