"""One task of a search: propose changes to a district's lines, and keep those that pay.

Every so often the frequencies are set and the points are drawn afresh, so that nothing can be
fitted to one draw.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from optimizer.interruption import check_in, is_stopped
from optimizer.lines.search import line_moves, network_moves
from optimizer.lines.search.context import SearchContext
from optimizer.lines.search.directions import far_apart_km
from optimizer.lines.search.lines import Change, LineData, SearchLine, Step
from optimizer.lines.search.scoring import SAMPLES
from optimizer.lines.search.state import Needs, SearchState
from optimizer.lines.search.trial import LEAST_GAIN, Trial, Tried
from optimizer.problem.objective import Objective

MOVES: dict[str, Callable[[SearchState], Change | None]] = {
    "trim": line_moves.trim,
    "extend": line_moves.extend,
    "straighten": line_moves.straighten,
    "reroute": line_moves.reroute,
    "thin stops": line_moves.thin_stops,
    "add stops": line_moves.add_stops,
    "simplify": line_moves.simplify,
    "drop": network_moves.drop,
    "add": network_moves.add,
    "borrow": network_moves.borrow,
    "split": network_moves.split,
    "join": network_moves.join,
    "swap tails": network_moves.swap_tails,
    "splice": network_moves.splice,
}
REACH = "reach"
# While a limit lacks a stop somewhere, this share of the tries go to giving it one.
REACHING_SHARE = 0.4
TRIES_PER_DRAW = 150
# A changed line's loads are not known until the next draw, which comes after so many changes.
MOST_KEPT = 16
MOST_DOUBTED = 3
PROPOSAL_WORK, NEEDS_WORK = 0.0005, 2e-8
# A task ends early after this many tries in vain, for each line.
PATIENCE_PER_LINE = 150
# What a kind of move won and cost counts for this much less with each of its later tries.
FADING = 0.99


@dataclass(frozen=True)
class Yield:
    """What a kind of move has won and cost, lately."""

    gain_buses: float = 0.05
    work: float = 0.03


@dataclass(frozen=True)
class SearchRound:
    """Plain data, so that any process can do its tasks: one for each of its `districts`.

    A district is the numbers of some `lines`. `work` is for each, as `scoring.work_of` counts.
    `heat_buses` is about how much worse a change may be and still be made, to get out of a rut.
    One that `keeps_together` makes no more lines whose two directions run far apart.
    """

    period_name: str
    lines: tuple[LineData, ...]
    spare: tuple[LineData, ...]
    districts: tuple[tuple[int, ...], ...]
    objective: Objective
    yields: dict[str, Yield]
    work: float
    seed: int
    heat_buses: float = 0
    only_changed: bool = False
    keeps_together: bool = False


@dataclass(frozen=True)
class TaskResult:
    """No two `steps` touch the same line. `is_spent` tells that it ran out of changes to try."""

    steps: tuple[Step, ...]
    yields: dict[str, Yield]
    tries: int
    work: float
    is_spent: bool


def climb(context: SearchContext, search_round: SearchRound, district: int) -> TaskResult:
    return _Climb(context, search_round, district).run()


class _Climb:
    def __init__(self, context: SearchContext, search_round: SearchRound, district: int) -> None:
        self.context, self.round = context, search_round
        self.random = np.random.default_rng([search_round.seed, district])
        self.lines = context.lines_of(search_round.lines)
        self.spare = context.lines_of(search_round.spare)
        self.mine = {
            self.lines[number].alignment.key for number in search_round.districts[district]
        }
        self.yields = dict(search_round.yields)
        self.net_changes = _NetChanges()
        self.tried: set[tuple[str, ...]] = set()
        self.work, self.tries, self.in_vain = 0.0, 0, 0

    def run(self) -> TaskResult:
        patience = PATIENCE_PER_LINE * max(len(self.mine), 2)
        while self.mine and self.work < self.round.work and self.in_vain < patience:
            if is_stopped():
                break
            self._one_draw()
        is_spent = self.work < self.round.work
        return TaskResult(self.net_changes.steps(), self.yields, self.tries, self.work, is_spent)

    def _one_draw(self) -> None:
        draw = int(self.random.integers(SAMPLES))
        trial = Trial(self.context, self.round.objective, self.lines, draw, sets_frequencies=False)
        state = self._state(trial, Needs(trial.rider, trial.ride, trial.pricing))
        self.work += NEEDS_WORK * trial.rider.sample.trips.size
        moves: dict[Change, str] = {}
        for _ in range(TRIES_PER_DRAW):
            check_in()
            if self.work + trial.work >= self.round.work or is_stopped():
                break
            name, change = self._try(trial, state)
            if change:
                moves[change] = name
            if trial.is_small:
                for tried in trial.confirmed():
                    self._note(name, tried)
                    state = self._state(trial, state.needs)
            elif trial.kept and trial.kept[-1].change is change:
                state.follow(change)
                if len(trial.kept) == MOST_KEPT or not trial.has_room_for(change):
                    break

        for tried in trial.confirmed(MOST_DOUBTED):
            self._note(moves[tried.change], tried)
        self.lines = trial.at_best_frequencies()
        self.work += trial.work

    def _state(self, trial: Trial, needs: Needs) -> SearchState:
        def is_free(line: SearchLine) -> bool:
            is_held = self.round.only_changed and line.alignment.today
            return line.alignment.key in self.mine and not is_held

        mine = np.array([is_free(line) for line in trial.lines], float)
        return SearchState(
            self.context, trial.ride, trial.pricing, needs, self.spare, mine, self.random
        )

    def _try(self, trial: Trial, state: SearchState) -> tuple[str, Change | None]:
        work_before = trial.work
        if "add" in self.yields and state.unserved and self.random.random() < REACHING_SHARE:
            name, change = REACH, network_moves.reach(state)
        else:
            name = self._next_move(state)
            change = MOVES[name](state)
        if change and self._is_worth_trying(change, trial):
            self.tried.add(change.key)
            allowed_buses = self.round.heat_buses * self.random.exponential()
            trial.try_change(change, LEAST_GAIN - allowed_buses)

        self.work, self.tries = self.work + PROPOSAL_WORK, self.tries + 1
        self.in_vain += 1
        if lately := self.yields.get(name):
            spent = PROPOSAL_WORK + trial.work - work_before
            self.yields[name] = Yield(FADING * lately.gain_buses, FADING * lately.work + spent)
        return name, change

    def _is_worth_trying(self, change: Change, trial: Trial) -> bool:
        if change.key in self.tried or change.is_idle:
            return False
        if not self.round.keeps_together or not (parted := self._parted(change.added)):
            return True
        return parted <= self._parted(x for x in trial.lines if x.alignment.key in change.removed)

    def _parted(self, lines: Iterable[SearchLine]) -> int:
        return sum(bool(far_apart_km(self.context, line)) for line in lines)

    def _next_move(self, state: SearchState) -> str:
        """Those that have paid best for their work come up most, and none is given up."""
        rates = np.array([lately.gain_buses / lately.work for lately in self.yields.values()])
        chances = rates + 0.3 * rates.sum() / len(rates) + 1e-9
        return list(self.yields)[state.one_of(chances) or 0]

    def _note(self, name: str, tried: Tried) -> None:
        change, self.in_vain = tried.change, 0
        self.mine -= set(change.removed)
        self.mine |= {line.alignment.key for line in change.added}
        self.net_changes.add(change, tried.gain_buses)
        if lately := self.yields.get(name):
            gain_buses = lately.gain_buses + max(tried.gain_buses, 0)
            self.yields[name] = replace(lately, gain_buses=gain_buses)


@dataclass
class _NetChange:
    removed: list[str] = field(default_factory=list)
    added: dict[str, SearchLine] = field(default_factory=dict)
    gain_buses: float = 0


class _NetChanges:
    """Changes that follow from each other are put together as one, from the round's own lines."""

    def __init__(self) -> None:
        self._changes: list[_NetChange] = []

    def add(self, change: Change, gain_buses: float) -> None:
        added = {line.alignment.key: line for line in change.added}
        keys, net, others = {*change.removed, *added}, _NetChange(gain_buses=gain_buses), []
        for earlier in self._changes:
            if keys.isdisjoint([*earlier.added, *earlier.removed]):
                others.append(earlier)
            else:
                net.removed += earlier.removed
                net.added |= earlier.added
                net.gain_buses += earlier.gain_buses
        for key in change.removed:
            if net.added.pop(key, None) is None:
                net.removed.append(key)
        net.added |= added
        self._changes = [*others, net]

    def steps(self) -> tuple[Step, ...]:
        return tuple(
            Step(
                tuple(net.removed), tuple(line.data for line in net.added.values()), net.gain_buses
            )
            for net in self._changes
            if set(net.removed) != set(net.added)
        )
