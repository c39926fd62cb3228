"""One task of search: propose changes, screen them on a few destinations, and confirm on many.

Every so often the frequencies are set and the points are drawn afresh, so that nothing can be
fitted to one draw.
"""

import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np

from optimizer.interruption import check_in
from optimizer.lines.search import line_moves, network_moves
from optimizer.lines.search.context import SearchContext
from optimizer.lines.search.directions import rejoinings
from optimizer.lines.search.lines import Change, LineData, SearchLine, Step
from optimizer.lines.search.scoring import SampleRider, at_best_frequencies
from optimizer.lines.search.state import Needs, SearchState
from optimizer.problem.objective import Objective
from transit.riding.sample import Sample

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
# While a limit lacks a stop somewhere, this share of the tries go to giving it one.
REACHING_SHARE = 0.4
DRAWS = 4
FEW_DESTINATIONS, MANY_DESTINATIONS = 64, 384
TRIES_PER_DRAW = 120
PROPOSAL_WORK, ROUTING_WORK = 0.0015, 0.0006
# In buses' worth: a change must win this much to be made, and lose no more on the few.
LEAST_GAIN, SCREEN_SLACK = 0.01, 0.01
# A task ends early after this many tries in vain, for each line.
PATIENCE_PER_LINE = 150


@dataclass(frozen=True)
class SearchTask:
    """Plain data, so that any process can do it. `work` is as `scoring.work_of` counts.

    `half` is 0 or 1 where two tasks share out the same lines. `heat_buses` is about how much
    worse a change may be and still be made, to get out of a rut.
    """

    name: str
    lines: tuple[LineData, ...]
    spare: tuple[LineData, ...]
    objective: Objective
    moves: tuple[str, ...]
    work: float
    seed: int
    half: int | None = None
    heat_buses: float = 0
    only_changed: bool = False
    period_name: str = ""


@dataclass(frozen=True)
class TaskResult:
    """`is_spent` tells that it ran out of changes to try, and not out of work."""

    lines: tuple[LineData, ...]
    steps: tuple[Step, ...]
    tries: int
    gain_buses: float
    is_spent: bool


@dataclass
class _Record:
    """What a kind of move has won and cost, lately."""

    gain_buses: float = 0.05
    work: float = 0.03
    tried: set[tuple[str, ...]] = field(default_factory=set)


class Trial:
    """The lines as they stand on one draw of the points, and the test of a change to them."""

    def __init__(
        self,
        context: SearchContext,
        objective: Objective,
        lines: list[SearchLine],
        random: np.random.Generator,
    ) -> None:
        engine = context.engine(int(random.integers(DRAWS)))
        self._maker, self._searches_before = context.maker, context.maker.searches
        self.few = SampleRider(context, Sample(engine, FEW_DESTINATIONS, random))
        self.many = SampleRider(context, Sample(engine, MANY_DESTINATIONS, random))
        self.ride, self.pricing = at_best_frequencies(self.many, objective, lines, rounds=1)
        self.score_hr = self.pricing.score_hr(self.ride)
        self._screened: tuple[float, float] | None = None

    @property
    def work(self) -> float:
        searches = self._maker.searches - self._searches_before
        return self.few.work + self.many.work + ROUTING_WORK * searches

    def passes_screen(self, lines: list[SearchLine], most_loss_buses: float) -> bool:
        """The few tell how stranding changes, but not how much of it there is."""
        stranded = self.ride.stranded_share
        if self._screened is None:
            ride = self.few.ride(self.ride.lines)
            self._screened = self.pricing.score_hr(ride, stranded), ride.stranded_share
        before_hr, stranded_before = self._screened
        ride = self.few.ride(lines)
        after_hr = self.pricing.score_hr(ride, stranded + ride.stranded_share - stranded_before)
        return after_hr - before_hr < most_loss_buses * self.pricing.bus_hr

    def gain_buses(self, lines: list[SearchLine]) -> float:
        return (self.score_hr - self.pricing.score_hr(self.many.ride(lines))) / self.pricing.bus_hr

    def take(self, lines: list[SearchLine], least_gain_buses: float) -> float | None:
        """The gain in buses' worth, if it is enough for these lines to be taken."""
        ride = self.many.ride(lines)
        score_hr = self.pricing.score_hr(ride)
        gain_buses = (self.score_hr - score_hr) / self.pricing.bus_hr
        if gain_buses <= least_gain_buses:
            return None
        self.ride, self.score_hr, self._screened = ride, score_hr, None
        return gain_buses


def climb(context: SearchContext, task: SearchTask) -> TaskResult:
    random = np.random.default_rng([task.seed, task.half or 0])
    lines, spare = context.lines_of(task.lines), context.lines_of(task.spare)
    records, reaching = {name: _Record() for name in task.moves}, _Record()
    steps: list[Step] = []
    work, tries, in_vain, won_buses = 0.0, 0, 0, 0.0
    while work < task.work and in_vain < PATIENCE_PER_LINE * len(lines):
        trial = Trial(context, task.objective, lines, random)
        needs, state = Needs(trial.many, trial.ride, trial.pricing), None
        work += trial.work
        for _ in range(TRIES_PER_DRAW):
            check_in()
            if work >= task.work:
                break
            if state is None:
                mine = _mine(trial.ride.lines, task)
                state = SearchState(context, trial.ride, trial.pricing, needs, spare, mine, random)
            work_before = trial.work
            if "add" in records and state.unserved and random.random() < REACHING_SHARE:
                record, change = reaching, network_moves.reach(state)
            else:
                name = _next_move(records, state)
                record, change = records[name], MOVES[name](state)
            gain_buses = _tried(trial, change, record, task.heat_buses * random.exponential())
            spent = PROPOSAL_WORK + trial.work - work_before
            record.gain_buses = 0.98 * record.gain_buses + max(gain_buses or 0, 0)
            record.work = 0.98 * record.work + spent
            work, tries, in_vain = work + spent, tries + 1, in_vain + 1
            if change and gain_buses is not None:
                steps.append(Step(change.removed, tuple(line.data for line in change.added)))
                state, in_vain, won_buses = None, 0, won_buses + gain_buses
        lines = trial.ride.lines
    stored = tuple(line.data for line in lines)
    return TaskResult(stored, tuple(steps), tries, won_buses, is_spent=work < task.work)


def _mine(lines: list[SearchLine], task: SearchTask) -> np.ndarray:
    """A line that was changed in this task belongs to whoever changed it."""
    given = {data.today or data.path for data in task.lines} if task.half is not None else ()

    def is_mine(line: SearchLine) -> bool:
        if task.only_changed and line.alignment.today:
            return False
        if (line.alignment.today or line.alignment.path) not in given:
            return True
        return zlib.crc32(f"{task.seed} {line.alignment.key}".encode()) // 7 % 2 == task.half

    return np.array([is_mine(line) for line in lines], float)


def _next_move(records: dict[str, _Record], state: SearchState) -> str:
    """Those that have paid best for their work come up most, and none is given up."""
    yields = np.array([record.gain_buses / record.work for record in records.values()])
    return list(records)[state.one_of(yields + 0.3 * yields.mean() + 1e-9) or 0]


def _tried(
    trial: Trial, change: Change | None, record: _Record, allowed_buses: float
) -> float | None:
    if change is None or change.key in record.tried:
        return None
    record.tried.add(change.key)
    if set(change.removed) == {line.alignment.key for line in change.added}:
        return None
    lines = change.made_in(trial.ride.lines)
    if lines is None or not trial.passes_screen(lines, SCREEN_SLACK + allowed_buses):
        return None
    return trial.take(lines, LEAST_GAIN - allowed_buses)


def merged(
    context: SearchContext, objective: Objective, done: TaskResult, steps: Iterable[Step], seed: int
) -> list[SearchLine]:
    """One task's lines, with those of another's steps that still fit and still pay."""
    trial = Trial(
        context, objective, context.lines_of(done.lines), np.random.default_rng([seed, 2])
    )
    for step in steps:
        check_in()
        change = Change(step.removed, tuple(context.lines_of(step.added)))
        if lines := change.made_in(trial.ride.lines):
            trial.take(lines, -LEAST_GAIN)
    return trial.ride.lines


def without_weak_lines(
    context: SearchContext, objective: Objective, lines: list[SearchLine]
) -> list[SearchLine]:
    """A short search of many lines never gets round to them all, so each new one is tried."""
    trial = Trial(context, objective, lines, np.random.default_rng(0))
    ride = trial.ride
    strength = ride.waiting_hr / (trial.pricing.departure_hr(ride.lines) * ride.per_hr + 1e-12)
    for line in (ride.lines[number] for number in np.argsort(strength, kind="stable")):
        check_in()
        fewer = Change((line.alignment.key,), ()).made_in(trial.ride.lines)
        if fewer and not (line.alignment.today or line.replaces):
            trial.take(fewer, LEAST_GAIN)
    return trial.ride.lines


def with_directions_together(
    context: SearchContext, objective: Objective, lines: list[SearchLine]
) -> list[SearchLine]:
    """As far as that costs riders no more than the parted lines are charged."""
    changes = [change for line in lines for change in rejoinings(context, line)]
    if not changes:
        return lines
    trial = Trial(context, objective, lines, np.random.default_rng(0))
    for change in changes:
        check_in()
        if rejoined := change.made_in(trial.ride.lines):
            trial.take(rejoined, 0)
    return trial.ride.lines
