"""Time one period's lines, by turns riding their timetable and moving their offsets."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from demand.arrays import Floats
from transit.hours import Hours
from transit.hubs import ALWAYS_MEETS_MIN, Hub
from transit.market import Market
from transit.network import Network
from transit.riding.rules import RidingRules
from transit.scheduling.legs import Leg, legs_of
from transit.scheduling.offsets import Offsets
from transit.scheduling.rotations import rotations_of
from transit.scheduling.seams import Seams
from transit.scheduling.terms import Ridden, SharedRoads, change_terms
from transit.timetable.blocks import BlockRules
from transit.timetable.router import Router
from transit.trips import Timetable, Trip

ROUNDS = 2
# Offsets are chosen for an hour of wishes, with the period's service running on both sides of it.
WISHES_MIN, RUNS_BEFORE_S, RUNS_AFTER_S = 60, 5400, 7200


@dataclass(frozen=True, eq=False)
class PeriodLines:
    """The lines that need trips in some hours, and the riders to time them for from `wishes`."""

    hours: Hours
    wishes: Hours
    network: Network
    hubs: tuple[Hub, ...]
    market: Market
    riding: RidingRules
    with_restarts: bool = False

    @property
    def departures(self) -> float:
        return self.hours.length_hr * sum(p.departures_per_hr for p in self.network.patterns)

    @cached_property
    def legs(self) -> list[Leg]:
        return [
            leg for route in self.network.routes for leg in legs_of(self.network, route, self.hubs)
        ]


def best_offsets_s(
    lines: PeriodLines, seams: Sequence[Seams], kept: Sequence[Trip], rules: BlockRules
) -> Floats:
    """By leg. `kept` are the day's trips whose times are fixed."""
    legs, timed = lines.legs, {route.id for route in lines.network.routes}
    fixed = [trip for trip in kept if trip.route.id not in timed]
    wishes = Hours(lines.wishes.start_min, lines.wishes.start_min + WISHES_MIN)
    shared = SharedRoads(legs, fixed, Hours(wishes.start_min, wishes.end_min + WISHES_MIN))
    offsets = Offsets(legs, rotations_of(legs, rules), seams)
    offsets.improve(shared.terms(), with_restarts=lines.with_restarts)
    if all(leg.headway_s <= 60 * ALWAYS_MEETS_MIN for leg in legs):
        return offsets.offsets_s[:-1]

    tried, terms = [], None
    for number in range(ROUNDS + 1):
        ridden = _ridden(lines, offsets.offsets_s[:-1], fixed, wishes)
        tried.append((ridden.loads.weighted_min, offsets.offsets_s[:-1].copy()))
        if number < ROUNDS:
            # Riders of earlier rounds still count, or only changes that work already would be seen.
            latest = change_terms(legs, ridden, lines.riding) + shared.terms(ridden)
            terms = terms + latest if terms else latest
            offsets.improve(terms, with_restarts=lines.with_restarts)
            if np.array_equal(offsets.offsets_s[:-1], tried[-1][1]):
                break
    return min(tried, key=lambda found: found[0])[1]


def _ridden(lines: PeriodLines, offsets_s: Floats, fixed: list[Trip], wishes: Hours) -> Ridden:
    first_s, last_s = wishes.in_seconds[0] - RUNS_BEFORE_S, wishes.in_seconds[1] + RUNS_AFTER_S
    trips = [trip for trip in fixed if first_s <= trip.start_s < last_s]
    for leg, offset_s in zip(lines.legs, offsets_s.tolist(), strict=True):
        trips += leg.trips_in(leg.slots_s(offset_s, max(first_s, 0), last_s))
    timetable = Timetable.of(trips)
    return Ridden(timetable, Router(timetable, lines.market, lines.riding, wishes).loads(), wishes)
