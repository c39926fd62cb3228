"""The search as a whole: a race between its starts, and then rounds that improve the winner.

In each round two stints share out the lines, and their changes are then put together.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from optimizer.lines.search.context import SEARCH_POINTS, Workshop
from optimizer.lines.search.lines import Line
from optimizer.lines.search.scoring import Rider, retimed
from optimizer.lines.search.tasks import MOVES, Done, Stint, merged
from optimizer.lines.search.workers import Progress, present_crew
from optimizer.problem.objective import BUSES, TIME, Aim, todays_usage
from transit.network import Network
from transit.riding.sample import Sample

FEWEST_ROUNDS, MOST_ROUNDS, WORK_PER_ROUND = 2, 40, 4.0
HOTTEST_BUSES = 0.08
# It ends early after this many rounds in a row with no better plan.
PATIENCE = 4


@dataclass(frozen=True, eq=False)
class Draft:
    """Lines that are retimed, though not yet to the menu, and scored on one fixed market."""

    start: str
    lines: list[Line]
    score_hr: float
    weighted_min: float
    waiting_min: float
    is_sound: bool

    @property
    def rank(self) -> tuple[bool, float]:
        return not self.is_sound, self.score_hr


class Search:
    """`drafts` has every network that ended a round, and its starts."""

    def __init__(
        self, workshop: Workshop, aim: Aim, spare: Sequence[Line], all_work: float
    ) -> None:
        """`all_work` is what the rounds will add up to, for telling how far it has come."""
        self.workshop, self.crew, self.all_work = workshop, present_crew(), all_work
        self.spare = tuple(line.sketch for line in spare)
        self.seeks_fewest_buses = aim.goal == BUSES
        self.aim = self._widest_aim = replace(aim, goal=TIME) if self.seeks_fewest_buses else aim
        if self.seeks_fewest_buses:
            self.aim = self.aim.capped(fleet=max(todays_usage(workshop.case).fleet, 1))
        self.drafts: list[Draft] = []
        # Sound drafts from before the cap last moved, to fall back on.
        self.at_other_caps: list[Draft] = []
        self.curve: list[tuple[float, float]] = []
        self.tries, self.rounds, self.work, self.was_stopped = 0, 0, 0.0, False

        sample = Sample(workshop.engine(0), SEARCH_POINTS, np.random.default_rng(0))
        self.rider, today = Rider(workshop, sample), workshop.case.today
        self._todays_min = sample.ride(today.network.patterns).weighted_min if today else None

    @property
    def best(self) -> Draft:
        return min(self.drafts, key=lambda draft: draft.rank)

    def draft_of(self, start: str, lines: list[Line]) -> Draft:
        ride, pricing = retimed(self.rider, self.aim, lines, rounds=2)
        promises = self.workshop.promises
        falls_short = promises and promises.shortfall(self.workshop.patterns_of(ride.lines))
        strands_few = ride.stranded_share <= pricing.most_stranded
        return Draft(
            start=start,
            lines=ride.lines,
            score_hr=pricing.score_hr(ride),
            weighted_min=ride.glance.weighted_min,
            waiting_min=60 * float(ride.waiting_hr.sum()),
            is_sound=pricing.fits_caps and strands_few and not falls_short,
        )

    def race(self, starts: dict[str, list[Line]], work: float) -> Draft:
        """The first start is searched by two stints, as a winner is."""
        drafts = [self.draft_of(name, lines) for name, lines in starts.items()]
        self._note(drafts, 0)
        stints = self._halves(drafts[0], work) + [self._stint(own, work) for own in drafts[1:]]
        first, second, *others = self._done(stints)
        ended = [self._merged(drafts[0], first, second)]
        for draft, done in zip(drafts[1:], others, strict=True):
            ended.append(self.draft_of(draft.start, self.workshop.lines_of(done.lines)))
        self._note(ended, work * len(stints) / 2)
        return min(ended, key=lambda draft: draft.score_hr)

    def improve(
        self,
        draft: Draft,
        work: float,
        moves: Sequence[str] = tuple(MOVES),
        *,
        only_changed: bool = False,
    ) -> None:
        """Early rounds accept small losses, which lets a later change undo a poor early one."""
        rounds = min(max(round(work / WORK_PER_ROUND), FEWEST_ROUNDS), MOST_ROUNDS)
        in_vain = 0
        for number in range(rounds):
            self.was_stopped = self.was_stopped or self.crew.wants_to_stop()
            if self.was_stopped or in_vain == PATIENCE:
                return
            draft = self._at_todays_times(draft)
            heat_buses = HOTTEST_BUSES * max(1 - (number + 2) / rounds, 0)
            stints = [
                replace(own, moves=tuple(moves), heat_buses=heat_buses, only_changed=only_changed)
                for own in self._halves(draft, work / rounds)
            ]
            first, second = self._done(stints)
            before = self.best
            draft = self._merged(draft, first, second)
            self._note([draft], work / rounds)
            is_same = _keys(self.best) == _keys(before)
            in_vain = in_vain + 1 if is_same and first.is_spent and second.is_spent else 0

    def begin_again(self, draft: Draft) -> None:
        """Earlier drafts no longer count."""
        self.drafts = []
        self._note([draft], 0)

    def tighten(self, share: float) -> None:
        """Go on from the best draft, with only this share of each cap."""
        self.aim = self.aim.capped(**{name: share * cap for name, cap in self.aim.caps.items()})
        self.begin_again(self.draft_of(self.best.start, self.best.lines))

    def _at_todays_times(self, draft: Draft) -> Draft:
        """For the fewest buses, the cap follows the fleet with which this draft matches today."""
        if not self.seeks_fewest_buses or self._todays_min is None:
            return draft
        room_min = self._todays_min - (draft.weighted_min - draft.waiting_min)
        factor = float(np.clip(draft.waiting_min / max(room_min, 1e-9), 0.8, 1.2))
        if self.at_other_caps and not draft.is_sound:
            # Full buses, or those left behind, call for more, however quick the trips are.
            factor = max(factor, 1.05)
        if abs(factor - 1) < 0.02:
            return draft
        if self.best.is_sound:
            self.at_other_caps.append(self.best)
        self.aim = self._widest_aim.capped(fleet=factor * self.aim.caps["fleet"])
        self.drafts = [self.draft_of(draft.start, draft.lines)]
        return self.drafts[0]

    def _stint(self, draft: Draft, work: float) -> Stint:
        seed = 1000 * int(self.workshop.case.scenario.network.seed) + self.rounds
        lines = tuple(line.sketch for line in draft.lines)
        name = f"{self.rounds} {draft.start}"
        part = self.workshop.case.part_of_week
        return Stint(name, lines, self.spare, self.aim, tuple(MOVES), work, seed, part_of_week=part)

    def _halves(self, draft: Draft, work: float) -> list[Stint]:
        whole = self._stint(draft, work)
        return [replace(whole, name=f"{whole.name} {half}", half=half) for half in (0, 1)]

    def _done(self, stints: list[Stint]) -> list[Done]:
        done = self.crew.do(self.workshop, stints)
        self.rounds += 1
        self.tries += sum(own.tries for own in done)
        return done

    def _merged(self, draft: Draft, first: Done, second: Done) -> Draft:
        first, second = sorted((first, second), key=lambda own: -own.gain_buses)
        lines = merged(self.workshop, self.aim, first, second.steps, self.rounds)
        return self.draft_of(draft.start, lines)

    def _note(self, drafts: list[Draft], work: float) -> None:
        self.drafts += drafts
        self.work += work
        trips = self.workshop.case.market.total
        self.curve.append((min(self.work / self.all_work, 1.0), self.best.weighted_min / trips))
        todays_min = None if self._todays_min is None else self._todays_min / trips
        self.crew.hear(Progress(list(self.curve), todays_min, self._best_network))

    def _best_network(self) -> Network:
        workshop, routes = self.workshop, []
        for line in self.best.lines:
            route = replace(line.form.route, patterns=line.patterns)
            routes.append(route if line.form.today else workshop.roads.with_shapes(route))
        return workshop.network_of(routes + workshop.fixed).without_idle_stops()


def _keys(draft: Draft) -> set[str]:
    return {line.form.key for line in draft.lines}
