"""A last search for a small network, with every trial on the menu and in whole buses.

Among many lines, rounding one up and another down comes out about even. Among a few, which lines
fit the menu can matter as much as where they run.
"""

from dataclasses import dataclass, replace

import numpy as np

from optimizer.aim import Aim
from optimizer.frequencies.rounding import Options
from optimizer.search.climbing import MOVES, PATIENCE_PER_LINE
from optimizer.search.lines import Line
from optimizer.search.scene import Needs, Scene
from optimizer.search.scoring import Pricing, Ride, Rider
from optimizer.watching import check_in

MOST_LINES = 10
TRY_WORK = 0.003
SHIFT_SHARE = 0.3
# A trial that is worse by about this share of a bus's worth may still be followed.
HEAT_BUSES = 0.5
STEPS_ASTRAY = 40


@dataclass(frozen=True, eq=False)
class _Tried:
    ride: Ride
    score_hr: float


class _Settler:
    def __init__(self, rider: Rider, aim: Aim, lines: list[Line]) -> None:
        self.rider, self.aim, self.first = rider, aim, rider.ride(lines)
        self.pricing = Pricing(rider.workshop, aim, self.first)

    def _uses(self, line: Line, name: str) -> float:
        lever = line.form.lever
        return float(lever.uses[name][np.abs(lever.per_hr - line.per_hr).argmin()])

    def tried(self, lines: list[Line]) -> _Tried | None:
        """For lines that are on the menu. None if they break a cap or overload a bus."""
        for name, cap in self.pricing.caps.items():
            if sum(self._uses(line, name) for line in lines) > cap * (1 + 1e-9):
                return None
        ride = self.rider.ride(lines)
        if (ride.needed_per_hr > ride.per_hr).any():
            return None
        money_hr = self.aim.hr_per_money * sum(self._uses(line, "cost_per_hr") for line in lines)
        return _Tried(ride, ride.glance.weighted_min / 60 + money_hr + self.pricing.faults_hr(ride))

    def rounded(self, ride: Ride) -> _Tried | None:
        levers = [line.form.lever for line in ride.lines]
        caps = self.pricing.caps
        cost = np.full((len(levers), max(len(lever.per_hr) for lever in levers)), np.inf)
        uses = np.zeros((len(caps), *cost.shape))
        for number, lever in enumerate(levers):
            own = ride.waiting_hr[number] * ride.per_hr[number] / lever.per_hr
            own += self.aim.hr_per_money * lever.uses["cost_per_hr"]
            has_room = lever.per_hr >= min(ride.needed_per_hr[number], lever.per_hr.max())
            cost[number, : len(own)] = np.where(has_room, own, np.inf)
            for cap, name in enumerate(caps):
                uses[cap, number, : len(own)] = lever.uses[name]
        choice = Options(cost, uses, np.array(list(caps.values()), float)).best()
        pairs = zip(ride.lines, choice, strict=True)
        return self.tried([own.at(float(own.form.lever.per_hr[option])) for own, option in pairs])

    def shifted(self, lines: list[Line], random: np.random.Generator) -> _Tried | None:
        """One line a step more frequent, and most often another a step less."""
        lines = list(lines)
        for number, step in zip(random.integers(len(lines) + 1, size=2), (1, -1), strict=True):
            if number < len(lines):
                offered = np.sort(lines[number].form.lever.per_hr)
                option = np.abs(offered - lines[number].per_hr).argmin() + step
                per_hr = float(offered[np.clip(option, 0, len(offered) - 1)])
                lines[number] = replace(lines[number], per_hr=per_hr)
        return self.tried(lines)


def settled(
    rider: Rider, aim: Aim, lines: list[Line], spare: list[Line], work: float, seed: int
) -> list[Line] | None:
    """None for a large network, or if none was found within the caps."""
    if len(lines) > MOST_LINES:
        return None
    settler, random = _Settler(rider, aim, lines), np.random.default_rng([seed, 3])
    if (best := settler.rounded(settler.first)) is None:
        return None
    needs, moves = Needs(rider, best.ride, settler.pricing), list(MOVES.values())
    present, last_work, in_vain = best, rider.work + work, 0
    while rider.work < last_work and in_vain < PATIENCE_PER_LINE * (len(lines) + 2):
        check_in()
        rider.work, in_vain = rider.work + TRY_WORK, in_vain + 1
        ride = (present := present if in_vain % STEPS_ASTRAY else best).ride
        if random.random() < SHIFT_SHARE:
            trial = settler.shifted(ride.lines, random)
        else:
            mine = np.ones(len(ride.lines))
            scene = Scene(rider.workshop, ride, settler.pricing, needs, spare, mine, random)
            change = moves[random.integers(len(moves))](scene)
            changed = change.made_in(ride.lines) if change else None
            trial = settler.rounded(rider.ride(changed)) if changed else None

        allowed_hr = HEAT_BUSES * settler.pricing.bus_hr * random.exponential()
        if trial and trial.score_hr < present.score_hr + allowed_hr:
            present = trial
        if present.score_hr < best.score_hr:
            best, in_vain = present, 0
    return best.ride.lines
