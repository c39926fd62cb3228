"""The search as a whole: stages, such as a race between its starts, that are made of rounds.

In each round the districts' tasks change their own lines, and the changes are then put together.
The state is saved after each round, and a search that was cut off goes on from there.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from optimizer.interruption import is_stopped, stopped_by
from optimizer.lines.search.context import SEARCH_POINTS, SearchContext
from optimizer.lines.search.districts import districts_of
from optimizer.lines.search.effort import district_count, is_too_short, round_count
from optimizer.lines.search.lines import SearchLine
from optimizer.lines.search.max_changes import RESHAPING
from optimizer.lines.search.merging import mean_yields, merged
from optimizer.lines.search.saving import STATE_FORMAT, Candidate, SavedSearch, sites_of
from optimizer.lines.search.scoring import SampleRider, at_best_frequencies
from optimizer.lines.search.tasks import MOVES, SearchRound, Yield
from optimizer.lines.search.tidying import with_directions_together, without_weak_lines
from optimizer.lines.search.workers import (
    Progress,
    SearchWorkers,
    UnusableStateError,
    current_workers,
)
from optimizer.notices import Notice, alert, note
from optimizer.problem.objective import BUSES, TIME
from transit.network import Network
from transit.riding.sample import Sample

HOTTEST_BUSES = 0.08
# A stage ends early after this many rounds in a row with no better plan.
PATIENCE = 4
# For this share of a stage's rounds, a line's directions may part. Good lines are often reached so.
PARTING_SHARE = 0.65
MOST_DROPPING_ROUNDS = 3
MOST_CANDIDATES = 8

Stage = Callable[["Search"], None]


class Search:
    """`state` is all of it that changes."""

    def __init__(self, context: SearchContext) -> None:
        self.context, self.workers, period = context, current_workers(), context.period
        objective, self.seeks_fewest_buses = period.objective, period.objective.goal == BUSES
        self._widest_objective = (
            replace(objective, goal=TIME) if self.seeks_fewest_buses else objective
        )
        if self.seeks_fewest_buses:
            objective = self._widest_objective.capped(fleet=max(period.todays_usage.fleet, 1))

        self.state = self._saved_or(SavedSearch(sites_of(context), objective))
        self._is_saving = False

        sample = Sample(context.engine(0), SEARCH_POINTS, np.random.default_rng(0))
        self.rider = SampleRider(context, sample)
        self._todays_min = self.rider.todays_min

    def _saved_or(self, new: SavedSearch) -> SavedSearch:
        try:
            saved = self.workers.saved(self.context.period.name) or new
        except UnusableStateError:
            return replace(new, began_again=True)
        fits = (saved.sites, saved.format_version) == (new.sites, STATE_FORMAT)
        return saved if fits else replace(new, began_again=True)

    def notices(self, *, judges_effort: bool = True) -> list[Notice]:
        state = self.state
        notices = [note("search_began_again")] if state.began_again else []
        if state.was_stopped or not state.candidates or not judges_effort:
            return notices
        if is_too_short(state.tries, len(self.best.lines), state.curve):
            effort = self.context.period.scenario.network.effort
            values = {"tries": state.tries, "lines": len(self.best.lines), "effort": effort}
            notices.append(alert("search_too_short", **values))
        return notices

    @property
    def best(self) -> Candidate:
        return min(self.state.candidates, key=lambda candidate: candidate.rank)

    def lines_of(self, candidate: Candidate) -> list[SearchLine]:
        return self.context.lines_of(candidate.lines)

    def run(self, stages: Sequence[Stage]) -> None:
        """Those that are left. Each must cope with Stop, and with having done some rounds."""
        state, self._is_saving = self.state, True
        # With no start, there is nothing for the later stages to work on.
        while state.stage < len(stages) and (state.candidates or not state.stage):
            stages[state.stage](self)
            state.stage, state.stage_rounds = state.stage + 1, 0
            self._save()
        # What follows is made again from this state, if it is cut off.
        self._is_saving = False
        self.workers.rest()

    def set_out(
        self, starts: dict[str, list[SearchLine]], spare: Sequence[SearchLine], all_work: float
    ) -> None:
        """`all_work` is what the rounds will add up to, for telling how far it has come."""
        state = self.state
        state.spare, state.all_work = tuple(line.data for line in spare), all_work
        state.starts = [self.candidate_of(name, lines) for name, lines in starts.items()]
        if starts:
            self._note(state.starts, 0)

    def candidate_of(self, start: str, lines: list[SearchLine], rounds: int = 2) -> Candidate:
        """Its frequencies are first set so many times."""
        ride, pricing = at_best_frequencies(self.rider, self.state.objective, lines, rounds)
        network = self.context.network_with(ride.lines)
        falls_short = any(limit.check_network(network) for limit in self.context.limits)
        strands_few = ride.stranded_share <= pricing.most_stranded
        return Candidate(
            start=start,
            lines=tuple(line.data for line in ride.lines),
            score_hr=pricing.score_hr(ride),
            weighted_min=ride.sampled.weighted_min,
            waiting_min=60 * float(ride.waiting_hr.sum()),
            is_sound=bool(pricing.fits_caps and strands_few and not falls_short),
        )

    def race(self, work: float) -> None:
        """The `latest` is then the best of the starts, each judged only after some work.

        A start that needs many changes looks worst at first. So each has a round, the worst drops
        out, and the others go on until one is left.
        """
        state, count = self.state, len(self.state.starts)
        if not state.stage_rounds:
            state.stage_work = work / max(sum(range(2, count + 1)), 1)
        while len(state.starts) > 1 and not self.is_stopped():
            ended, _ = self._round(state.starts[state.next_start], state.stage_work)
            state.starts[state.next_start] = ended
            state.next_start = (state.next_start + 1) % len(state.starts)
            if not state.next_start:
                state.starts.remove(max(state.starts, key=lambda found: found.score_hr))
            self._ended_round(ended, state.stage_work)
        state.latest, state.starts = min(state.starts, key=lambda found: found.score_hr), []

    def improve(self, work: float | None = None, moves: Sequence[str] = tuple(MOVES)) -> None:
        """From the `latest`, with all the work that is left unless told.

        Early rounds accept small losses, which lets a later change undo a poor early one.
        """
        state = self.state
        if not state.stage_rounds:
            state.stage_work = state.all_work - state.work if work is None else work
            state.rounds_in_vain = 0
        rounds = round_count(state.stage_work)
        moves = RESHAPING if state.keeps_count else moves
        while state.stage_rounds < rounds and state.rounds_in_vain < PATIENCE:
            if self.is_stopped():
                break
            heat_buses = HOTTEST_BUSES * max(1 - (state.stage_rounds + 2) / rounds, 0)
            candidate = self._at_todays_times(state.latest or self.best)
            work, best = state.stage_work / rounds, self.best
            is_late = state.stage_rounds >= PARTING_SHARE * rounds
            state.latest, is_spent = self._round(candidate, work, moves, heat_buses, is_late)
            is_same = state.latest.rank >= best.rank or self._keys(state.latest) == self._keys(best)
            state.rounds_in_vain = state.rounds_in_vain + 1 if is_same and is_spent else 0
            self._ended_round(state.latest, work)
        state.stage_rounds = 0

    def drop_weak_lines(self) -> None:
        """Their buses go to the other lines, which may then leave more of them weak."""
        for draw in range(MOST_DROPPING_ROUNDS):
            if self.is_stopped():
                return
            best = self.best
            lines = without_weak_lines(
                self.context, self.state.objective, self.lines_of(best), draw
            )
            if len(lines) < len(best.lines):
                self.state.candidates.append(self.candidate_of(best.start, lines))
            if self.best is best:
                return

    def begin_again(self, candidate: Candidate) -> None:
        """Earlier candidates no longer count."""
        self.state.candidates, self.state.latest = [], candidate
        self._note([candidate], 0)

    def tighten(self, share: float) -> None:
        """Go on from the best candidate, with only this share of each cap."""
        objective, best = self.state.objective, self.best
        caps = {name: share * cap for name, cap in objective.caps.items()}
        self.state.objective = objective.capped(**caps)
        self.begin_again(self.candidate_of(best.start, self.lines_of(best)))

    def is_stopped(self) -> bool:
        self.state.was_stopped = self.state.was_stopped or is_stopped()
        return self.state.was_stopped

    @contextmanager
    def despite_stop(self) -> Iterator[None]:
        """Its rounds are then done here, since other workers have heard Stop for themselves."""
        workers, self.workers, self.state.was_stopped = self.workers, SearchWorkers(), False
        try:
            with stopped_by(lambda: False):
                yield
        finally:
            self.workers, self.state.was_stopped = workers, True

    def _at_todays_times(self, candidate: Candidate) -> Candidate:
        """For the fewest buses, the cap follows the fleet that matches today's times."""
        state = self.state
        if not self.seeks_fewest_buses or self._todays_min is None:
            return candidate
        room_min = self._todays_min - (candidate.weighted_min - candidate.waiting_min)
        factor = float(np.clip(candidate.waiting_min / max(room_min, 1e-9), 0.8, 1.2))
        if state.at_other_caps and not candidate.is_sound:
            # Full buses, or those left behind, call for more, however quick the trips are.
            factor = max(factor, 1.05)
        if abs(factor - 1) < 0.02:
            return candidate
        if self.best.is_sound:
            state.at_other_caps = [*state.at_other_caps, self.best][-MOST_CANDIDATES:]
        fleet = factor * state.objective.caps["fleet"]
        state.objective = self._widest_objective.capped(fleet=fleet)
        state.candidates = [self.candidate_of(candidate.start, self.lines_of(candidate))]
        return state.candidates[0]

    def _round(
        self,
        candidate: Candidate,
        work: float,
        moves: Sequence[str] = tuple(MOVES),
        heat_buses: float = 0,
        keeps_together: bool = False,
    ) -> tuple[Candidate, bool]:
        """What it ends with, and whether its tasks all ran out of changes to try."""
        context, state, lines = self.context, self.state, self.lines_of(candidate)
        # On today's roads alone there is seldom another way back, to mend a parted line with.
        keeps_together = keeps_together or context.period.city.streets is None
        # Other workers wait meanwhile, so a start is mended only once it has won the race.
        if keeps_together and len(state.starts) <= 1:
            lines = with_directions_together(context, state.objective, lines)
        seed = 1000 * int(context.period.scenario.network.seed) + state.rounds
        count = district_count(len(lines), work)
        districts = districts_of(context, lines, count, np.random.default_rng(seed))
        search_round = SearchRound(
            period_name=context.period.name,
            lines=tuple(line.data for line in lines),
            spare=state.spare,
            districts=districts,
            objective=state.objective,
            yields={name: state.yields.get(name, Yield()) for name in moves},
            work=work / len(districts),
            seed=seed,
            heat_buses=heat_buses,
            only_changed=state.keeps_count,
            keeps_together=keeps_together,
        )
        results = self.workers.do(context, search_round)
        state.rounds += 1
        state.tries += sum(result.tries for result in results)
        state.yields |= mean_yields(results)
        ended = self.candidate_of(candidate.start, merged(context, search_round, results), 0)
        return ended, all(result.is_spent for result in results)

    def _ended_round(self, candidate: Candidate, work: float) -> None:
        self.state.stage_rounds += 1
        self._note([candidate], work)
        self._save()

    def _note(self, candidates: list[Candidate], work: float) -> None:
        state = self.state
        first, *others = state.candidates + candidates
        # The best few changes are chosen from every network that the search has been through.
        most = None if self.context.counts_changes else MOST_CANDIDATES
        state.candidates = [first, *sorted(others, key=lambda found: found.rank)[:most]]
        state.work += work
        trips = self.context.period.market.total
        state.curve.append((min(state.work / state.all_work, 1.0), self.best.weighted_min / trips))
        todays_min = None if self._todays_min is None else self._todays_min / trips
        self.workers.hear(Progress(list(state.curve), todays_min, self._best_network))

    def _save(self) -> None:
        if self._is_saving:
            self.workers.save(self.context.period.name, self.state)

    def _best_network(self) -> Network:
        context = self.context
        routes = [context.drawn(line) for line in self.lines_of(self.best)]
        return context.network_of(routes + context.fixed).without_idle_stops()

    def _keys(self, candidate: Candidate) -> set[str]:
        return {line.alignment.key for line in self.lines_of(candidate)}
