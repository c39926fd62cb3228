"""The search as a whole: a race between its starts, and then rounds that improve the winner.

In each round two tasks share out the lines, and their changes are then put together.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from optimizer.lines.search.context import SEARCH_POINTS, SearchContext
from optimizer.lines.search.lines import SearchLine
from optimizer.lines.search.max_changes import RESHAPING
from optimizer.lines.search.scoring import SampleRider, at_best_frequencies
from optimizer.lines.search.tasks import MOVES, SearchTask, TaskResult, merged, without_weak_lines
from optimizer.lines.search.workers import Progress, current_workers
from optimizer.problem.objective import BUSES, TIME, Objective
from transit.network import Network
from transit.riding.sample import Sample

FEWEST_ROUNDS, MOST_ROUNDS, WORK_PER_ROUND = 2, 40, 4.0
HOTTEST_BUSES = 0.08
# It ends early after this many rounds in a row with no better plan.
PATIENCE = 4
MOST_DROPPING_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class Candidate:
    """Lines at their best frequencies, not yet on the menu, and scored on one fixed market."""

    start: str
    lines: list[SearchLine]
    score_hr: float
    weighted_min: float
    waiting_min: float
    is_sound: bool

    @property
    def rank(self) -> tuple[bool, float]:
        return not self.is_sound, self.score_hr


class Search:
    """`candidates` has every network that ended a round, and its starts."""

    def __init__(
        self,
        context: SearchContext,
        objective: Objective,
        spare: Sequence[SearchLine],
        all_work: float,
    ) -> None:
        """`all_work` is what the rounds will add up to, for telling how far it has come."""
        self.context, self.workers, self.all_work = context, current_workers(), all_work
        self.spare = tuple(line.data for line in spare)
        self.seeks_fewest_buses = objective.goal == BUSES
        self.objective = self._widest_objective = (
            replace(objective, goal=TIME) if self.seeks_fewest_buses else objective
        )
        if self.seeks_fewest_buses:
            self.objective = self.objective.capped(fleet=max(context.period.todays_usage.fleet, 1))
        # Once set, only changed lines are reshaped, so that the count of changes stays.
        self.keeps_count = False
        self.candidates: list[Candidate] = []
        # Sound candidates from before the cap last moved, to fall back on.
        self.at_other_caps: list[Candidate] = []
        self.curve: list[tuple[float, float]] = []
        self.tries, self.rounds, self.work, self.was_stopped = 0, 0, 0.0, False

        sample = Sample(context.engine(0), SEARCH_POINTS, np.random.default_rng(0))
        self.rider, today = SampleRider(context, sample), context.period.today
        self._todays_min = sample.ride(today.network.patterns).weighted_min if today else None

    @property
    def best(self) -> Candidate:
        return min(self.candidates, key=lambda candidate: candidate.rank)

    def candidate_of(self, start: str, lines: list[SearchLine]) -> Candidate:
        ride, pricing = at_best_frequencies(self.rider, self.objective, lines, rounds=2)
        network = self.context.network_with(ride.lines)
        falls_short = any(limit.check_network(network) for limit in self.context.limits)
        strands_few = ride.stranded_share <= pricing.most_stranded
        return Candidate(
            start=start,
            lines=ride.lines,
            score_hr=pricing.score_hr(ride),
            weighted_min=ride.sampled.weighted_min,
            waiting_min=60 * float(ride.waiting_hr.sum()),
            is_sound=pricing.fits_caps and strands_few and not falls_short,
        )

    def race(self, starts: dict[str, list[SearchLine]], work: float) -> Candidate:
        """The first start is searched by two tasks, as a winner is."""
        candidates = [self.candidate_of(name, lines) for name, lines in starts.items()]
        self._note(candidates, 0)
        tasks = self._halves(candidates[0], work) + [
            self._task(other, work) for other in candidates[1:]
        ]
        first, second, *others = self._done(tasks)
        ended = [self._merged(candidates[0], first, second)]
        for candidate, done in zip(candidates[1:], others, strict=True):
            ended.append(self.candidate_of(candidate.start, self.context.lines_of(done.lines)))
        self._note(ended, work * len(tasks) / 2)
        return min(ended, key=lambda candidate: candidate.score_hr)

    def improve(
        self,
        candidate: Candidate,
        work: float,
        moves: Sequence[str] = tuple(MOVES),
    ) -> None:
        """Early rounds accept small losses, which lets a later change undo a poor early one."""
        rounds = min(max(round(work / WORK_PER_ROUND), FEWEST_ROUNDS), MOST_ROUNDS)
        in_vain, only_changed = 0, self.keeps_count
        if only_changed:
            moves = RESHAPING
        for number in range(rounds):
            self.was_stopped = self.was_stopped or self.workers.wants_to_stop()
            if self.was_stopped or in_vain == PATIENCE:
                return
            candidate = self._at_todays_times(candidate)
            heat_buses = HOTTEST_BUSES * max(1 - (number + 2) / rounds, 0)
            tasks = [
                replace(task, moves=tuple(moves), heat_buses=heat_buses, only_changed=only_changed)
                for task in self._halves(candidate, work / rounds)
            ]
            first, second = self._done(tasks)
            before = self.best
            candidate = self._merged(candidate, first, second)
            self._note([candidate], work / rounds)
            is_same = _keys(self.best) == _keys(before)
            in_vain = in_vain + 1 if is_same and first.is_spent and second.is_spent else 0

    def drop_weak_lines(self) -> None:
        """Their buses go to the other lines, which may then leave more of them weak."""
        for _ in range(MOST_DROPPING_ROUNDS):
            best = self.best
            lines = without_weak_lines(self.context, self.objective, best.lines)
            if len(lines) < len(best.lines):
                self.candidates.append(self.candidate_of(best.start, lines))
            if self.best is best:
                return

    def begin_again(self, candidate: Candidate) -> None:
        """Earlier candidates no longer count."""
        self.candidates = []
        self._note([candidate], 0)

    def tighten(self, share: float) -> None:
        """Go on from the best candidate, with only this share of each cap."""
        self.objective = self.objective.capped(
            **{name: share * cap for name, cap in self.objective.caps.items()}
        )
        self.begin_again(self.candidate_of(self.best.start, self.best.lines))

    def _at_todays_times(self, candidate: Candidate) -> Candidate:
        """For the fewest buses, the cap follows the fleet that matches today's times."""
        if not self.seeks_fewest_buses or self._todays_min is None:
            return candidate
        room_min = self._todays_min - (candidate.weighted_min - candidate.waiting_min)
        factor = float(np.clip(candidate.waiting_min / max(room_min, 1e-9), 0.8, 1.2))
        if self.at_other_caps and not candidate.is_sound:
            # Full buses, or those left behind, call for more, however quick the trips are.
            factor = max(factor, 1.05)
        if abs(factor - 1) < 0.02:
            return candidate
        if self.best.is_sound:
            self.at_other_caps.append(self.best)
        self.objective = self._widest_objective.capped(fleet=factor * self.objective.caps["fleet"])
        self.candidates = [self.candidate_of(candidate.start, candidate.lines)]
        return self.candidates[0]

    def _task(self, candidate: Candidate, work: float) -> SearchTask:
        seed = 1000 * int(self.context.period.scenario.network.seed) + self.rounds
        lines = tuple(line.data for line in candidate.lines)
        name = f"{self.rounds} {candidate.start}"
        period_name = self.context.period.name
        return SearchTask(
            name,
            lines,
            self.spare,
            self.objective,
            tuple(MOVES),
            work,
            seed,
            period_name=period_name,
        )

    def _halves(self, candidate: Candidate, work: float) -> list[SearchTask]:
        whole = self._task(candidate, work)
        return [replace(whole, name=f"{whole.name} {half}", half=half) for half in (0, 1)]

    def _done(self, tasks: list[SearchTask]) -> list[TaskResult]:
        done = self.workers.do(self.context, tasks)
        self.rounds += 1
        self.tries += sum(result.tries for result in done)
        return done

    def _merged(self, candidate: Candidate, first: TaskResult, second: TaskResult) -> Candidate:
        first, second = sorted((first, second), key=lambda result: -result.gain_buses)
        lines = merged(self.context, self.objective, first, second.steps, self.rounds)
        return self.candidate_of(candidate.start, lines)

    def _note(self, candidates: list[Candidate], work: float) -> None:
        self.candidates += candidates
        self.work += work
        trips = self.context.period.market.total
        self.curve.append((min(self.work / self.all_work, 1.0), self.best.weighted_min / trips))
        todays_min = None if self._todays_min is None else self._todays_min / trips
        self.workers.hear(Progress(list(self.curve), todays_min, self._best_network))

    def _best_network(self) -> Network:
        context, routes = self.context, []
        for line in self.best.lines:
            route = replace(line.alignment.route, patterns=line.patterns)
            routes.append(route if line.alignment.today else context.roads.with_shapes(route))
        return context.network_of(routes + context.fixed).without_idle_stops()


def _keys(candidate: Candidate) -> set[str]:
    return {line.alignment.key for line in candidate.lines}
