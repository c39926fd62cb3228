"""A last search for a small network, with every trial on the menu and in whole buses.

Among many lines, rounding one up and another down comes out about even. Among a few, which lines
fit the menu can matter as much as where they run.
"""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from optimizer.headways.rounding import Options
from optimizer.interruption import check_in, is_stopped
from optimizer.lines.search.lines import SearchLine
from optimizer.lines.search.scoring import Pricing, Ride, SampleRider
from optimizer.lines.search.state import Needs, SearchState
from optimizer.lines.search.tasks import MOVES
from optimizer.problem.objective import Objective

TRY_WORK = 0.003
SCENE_WORK = 3e-8
PATIENCE = 1000
# Over the number of lines: about how much worse than the best a network may be and be followed,
# and be and still have its headways searched.
HEAT_BUSES, NEAR_MISS_BUSES = 2.0, 4.0


@dataclass(frozen=True, eq=False)
class _Tried:
    lines: list[SearchLine]
    score_hr: float


class _Settler:
    def __init__(self, rider: SampleRider, objective: Objective, lines: list[SearchLine]) -> None:
        self.rider, self.objective = rider, objective
        self.pricing = Pricing(rider.context, objective, rider.ride(lines))
        self._known: dict[frozenset[str], _Tried | None] = {}

    def _uses(self, line: SearchLine, name: str) -> float:
        variable = line.alignment.variable
        return float(variable.uses[name][np.abs(variable.per_hr - line.per_hr).argmin()])

    def tried(self, lines: list[SearchLine]) -> _Tried | None:
        """For lines that are on the menu. None if they break a cap or overload a bus."""
        for name, cap in self.pricing.caps.items():
            if sum(self._uses(line, name) for line in lines) > cap * (1 + 1e-9):
                return None
        ride = self.rider.ride(lines)
        if (ride.needed_per_hr > ride.per_hr).any():
            return None
        money_hr = self.objective.hr_per_money * sum(
            self._uses(line, "cost_per_hr") for line in lines
        )
        return _Tried(
            lines, ride.sampled.weighted_min / 60 + money_hr + self.pricing.faults_hr(ride)
        )

    def rounded(self, ride: Ride) -> _Tried | None:
        variables = [line.alignment.variable for line in ride.lines]
        caps = self.pricing.caps
        cost = np.full(
            (len(variables), max(len(variable.per_hr) for variable in variables)), np.inf
        )
        uses = np.zeros((len(caps), *cost.shape))
        for number, variable in enumerate(variables):
            cost_hr = ride.waiting_hr[number] * ride.per_hr[number] / variable.per_hr
            cost_hr += self.objective.hr_per_money * variable.uses["cost_per_hr"]
            has_room = variable.per_hr >= min(ride.needed_per_hr[number], variable.per_hr.max())
            cost[number, : len(cost_hr)] = np.where(has_room, cost_hr, np.inf)
            for cap, name in enumerate(caps):
                uses[cap, number, : len(cost_hr)] = variable.uses[name]
        choice = Options(cost, uses, np.array(list(caps.values()), float)).best()
        pairs = zip(ride.lines, choice, strict=True)
        return self.tried(
            [line.at(float(line.alignment.variable.per_hr[option])) for line, option in pairs]
        )

    def best_for(self, lines: list[SearchLine], to_beat_hr: float) -> _Tried | None:
        """Lines that share a street round badly one by one, so a near miss is shifted about."""
        key = frozenset(line.alignment.key for line in lines)
        if key not in self._known:
            found = self.rounded(self.rider.ride(lines))
            near_hr = to_beat_hr + NEAR_MISS_BUSES * self.pricing.bus_hr / len(lines)
            while found and found.score_hr < near_hr and (better := self._shifted(found)):
                found = better
            self._known[key] = found
        return self._known[key]

    def _shifted(self, start: _Tried) -> _Tried | None:
        """The first gain from running one line a step more often, and another a step less."""
        for more, less in permutations([None, *range(len(start.lines))], 2):
            lines = list(start.lines)
            for number, step in ((more, 1), (less, -1)):
                if number is not None:
                    offered = np.sort(lines[number].alignment.variable.per_hr)
                    option = np.abs(offered - lines[number].per_hr).argmin() + step
                    lines[number] = lines[number].at(offered[np.clip(option, 0, len(offered) - 1)])
            if (found := self.tried(lines)) and found.score_hr < start.score_hr:
                return found
        return None


def settled(
    rider: SampleRider,
    objective: Objective,
    starts: list[list[SearchLine]],
    spare: list[SearchLine],
    work: float,
    seed: int,
) -> list[SearchLine] | None:
    """None if no start can be rounded within the limits."""
    rider.work = 0.0
    settler, random = _Settler(rider, objective, starts[0]), np.random.default_rng([seed, 3])
    rounded = [found for lines in starts if (found := settler.best_for(lines, np.inf))]
    ends = [_walked(settler, start, spare, work / len(rounded), random) for start in rounded]
    return min(ends, key=lambda start: start.score_hr).lines if ends else None


def _walked(
    settler: _Settler,
    best: _Tried,
    spare: list[SearchLine],
    work: float,
    random: np.random.Generator,
) -> _Tried:
    rider = settler.rider
    pricing, moves = settler.pricing, list(MOVES.values())
    present, last_work, in_vain = best, rider.work + work, 0
    while rider.work < last_work and in_vain < PATIENCE and not is_stopped():
        ride = rider.ride(present.lines)
        needs, mine = Needs(rider, ride, pricing), np.ones(len(ride.lines))
        state = SearchState(rider.context, ride, pricing, needs, spare, mine, random)
        rider.work += SCENE_WORK * rider.sample.trips.size
        while rider.work < last_work and in_vain < PATIENCE:
            check_in()
            rider.work, in_vain = rider.work + TRY_WORK, in_vain + 1
            change = moves[random.integers(len(moves))](state)
            changed = change.made_in(present.lines) if change else None
            trial = settler.best_for(changed, best.score_hr) if changed else None
            allowed_hr = HEAT_BUSES * pricing.bus_hr * random.exponential() / len(ride.lines)
            if trial and trial is not present and trial.score_hr < best.score_hr + allowed_hr:
                present = trial
                break
        if present.score_hr < best.score_hr:
            best, in_vain = present, 0
    return best
