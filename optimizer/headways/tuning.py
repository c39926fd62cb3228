"""Alternate riding with choosing frequencies; then round to the menu, and to whole buses."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from demand.arrays import Floats, Ints
from optimizer.assess.assessor import LOAD_SLACK, Judge, Verdict
from optimizer.case import Case
from optimizer.grid.proving import CONIC_SOLVERS
from optimizer.grid.solvers.mosek_licence import mosek_problem
from optimizer.headways import program
from optimizer.headways.program import Answer, Program
from optimizer.headways.rounding import Options
from optimizer.headways.variables import Lever, with_departures
from optimizer.problem.objective import Aim
from transit.network import Network
from transit.running import total_usage

SETTLED = 2e-4
MAX_REPAIRS = 12


@dataclass(frozen=True)
class Effort:
    """How many times to ride and choose again: with any frequency allowed, and from the menu."""

    smooth_rounds: int = 8
    menu_rounds: int = 4


@dataclass(frozen=True, eq=False)
class Tuned:
    """`answer` is the last geometric program's, if the caps left it one."""

    verdict: Verdict
    answer: Answer | None = None
    rounds: int = 0


def solved(problem: Program, case: Case) -> Answer:
    solver = case.scenario.network.solver
    answer = program.solve(problem)
    if solver not in CONIC_SOLVERS and answer.gap <= program.PROVEN_GAP:
        return answer
    from optimizer.headways import conic

    use_mosek = solver == "gp-mosek" and not mosek_problem()
    try:
        return conic.solve(problem, "MOSEK" if use_mosek else "CLARABEL")
    except conic.cp.SolverError:
        # Ours is within the caps whatever its gap, and says which engine it came from.
        return answer


class Tuner:
    """Sets the levers of one network. Routes on no lever stay as they are, and still use buses."""

    def __init__(self, network: Network, levers: Sequence[Lever], aim: Aim, judge: Judge) -> None:
        self.network, self.levers, self.aim, self.judge = network, levers, aim, judge
        moved = {number for lever in levers for number in lever.routes}
        fixed = [route for number, route in enumerate(network.routes) if number not in moved]
        self.fixed = total_usage(fixed, judge.operations)
        self.caps = aim.less(self.fixed).caps
        self.width = max((len(lever.per_hr) for lever in levers), default=0)
        # A lever that was found too thin stays above this, in departures an hour.
        self.floors = np.zeros(len(levers))

    def tune(self, effort: Effort, start: Verdict | None = None) -> Tuned:
        verdict = start or self.judge.judge(self.network, self.aim)
        if not self.levers:
            return Tuned(verdict)
        answer, rounds = None, 0
        while rounds < effort.smooth_rounds and (problem := self.program(verdict)).is_feasible:
            answer, before_hr = solved(problem, self.judge.case), verdict.score_hr
            verdict = self.ridden_at(answer.per_hr)
            rounds += 1
            if abs(verdict.score_hr - before_hr) < SETTLED * before_hr:
                break
        return Tuned(self._rounded(verdict, effort.menu_rounds), answer, rounds)

    def ridden_at(self, per_hr: Floats) -> Verdict:
        """With any frequency for each lever, on the menu or not."""
        pairs = zip(self.levers, per_hr, strict=True)
        return self._ridden([lever.shares * own for lever, own in pairs], self.judge)

    def _ridden(self, departures: Sequence[Floats], judge: Judge) -> Verdict:
        return judge.judge(with_departures(self.network, self.levers, departures), self.aim)

    def _chosen(self, choice: Ints, judge: Judge) -> Verdict:
        pairs = zip(self.levers, choice, strict=True)
        return self._ridden([lever.departures[option] for lever, option in pairs], judge)

    def _waiting(self, verdict: Verdict) -> Floats:
        """By pattern: over its departures an hour, the hours that riders lose for want of more."""
        assert verdict.ridership.gain_min is not None
        departures = [pattern.departures_per_hr for pattern in verdict.network.patterns]
        return verdict.ridership.gain_min / 60 * departures

    def _needed(self, verdict: Verdict, judge: Judge) -> Floats:
        """By pattern: the departures an hour that would just carry its present riders."""
        sizes = [len(route.patterns) for route in verdict.network.routes]
        allowed = np.repeat(judge.allowed_loads(verdict.network), sizes)
        return np.array([loads.max() for loads in verdict.ridership.loads]) / allowed

    def program(self, verdict: Verdict) -> Program:
        waiting, needed, levers = (
            self._waiting(verdict),
            self._needed(verdict, self.judge),
            self.levers,
        )
        # A route that stays lopsided counts as the even service that takes as many buses.
        ranges = [
            lever.uses["buses_in_service"] / (lever.rates["buses_in_service"] or 1)
            for lever in levers
        ]
        highest = np.array([max(own.max(), 1e-6) for own in ranges])
        lowest = [
            max(own.min(), (needed[lever.patterns] / lever.shares).max(), 1e-6)
            for lever, own in zip(levers, ranges, strict=True)
        ]
        return Program(
            waiting=np.array([(waiting[own.patterns] / own.shares).sum() for own in levers]),
            cost=self.aim.hr_per_money * np.array([own.rates["cost_per_hr"] for own in levers]),
            uses=np.array([[own.rates[name] for own in levers] for name in self.caps]).reshape(
                -1, len(levers)
            ),
            room=np.array(list(self.caps.values()), float),
            lowest=np.minimum(lowest, highest),
            highest=highest,
        )

    def options(self, verdict: Verdict, needed: Floats | None = None) -> Options:
        """Each lever's options, costed for the riders' choices in the verdict."""
        waiting = self._waiting(verdict)
        needed = self._needed(verdict, self.judge) if needed is None else needed
        cost = np.full((len(self.levers), self.width), np.inf)
        uses = np.zeros((len(self.caps), *cost.shape))
        for number, lever in enumerate(self.levers):
            has_room = (lever.departures * (1 + LOAD_SLACK) >= needed[lever.patterns]).all(axis=1)
            allowed = has_room & (lever.per_hr > self.floors[number])
            if not allowed.any():
                allowed = lever.per_hr == lever.per_hr.max()
            own = (waiting[lever.patterns] / lever.departures).sum(axis=1)
            own += self.aim.hr_per_money * lever.uses["cost_per_hr"]
            cost[number, : len(own)] = np.where(allowed, own, np.inf)
            for cap, name in enumerate(self.caps):
                uses[cap, number, : len(own)] = lever.uses[name]
        return Options(cost, uses, np.array(list(self.caps.values()), float))

    def least_load_share(self, verdict: Verdict) -> float:
        """How full the fullest bus would be at the shortest headways, with the same riders."""
        needed = self._needed(verdict, self.judge)
        shares = (needed[own.patterns] / own.departures.max(axis=0) for own in self.levers)
        return max((float(own.max()) for own in shares), default=0.0)

    def fixed_hr(self, verdict: Verdict) -> float:
        """The part of the score that the levers leave alone. An option's cost is the rest."""
        gain_min = verdict.ridership.gain_min
        assert gain_min is not None
        waited_min = sum(gain_min[lever.patterns].sum() for lever in self.levers)
        return (verdict.ridership.weighted_min - waited_min) / 60

    def _rounded(self, verdict: Verdict, rounds: int) -> Verdict:
        """Riders answer each choice by choosing anew, so it is tried a few times."""
        tried: dict[bytes, Verdict] = {}
        for attempt in range(rounds + MAX_REPAIRS):
            choice = self.options(verdict).best()
            if choice.tobytes() in tried:
                break
            verdict = tried[choice.tobytes()] = self._chosen(choice, self.judge)
            self._raise_floors(verdict)
            is_settled = verdict.over_caps or not min(own.excess for own in tried.values())
            if attempt + 1 >= rounds and is_settled:
                break
        return min(tried.values(), key=lambda own: own.rank)

    def confirmed(self, tuned: Verdict, judge: Judge) -> Verdict:
        """On another market, where a few buses may turn out too full. Only that changes it.

        Waits are still costed as they were in tuning, and loads are the judge's.
        """
        verdict = judge.judge(tuned.network, self.aim)
        if not verdict.excess or not self.levers:
            return verdict
        self.floors[:] = 0
        self._raise_floors(verdict)
        found = self._until_sound(verdict, judge, lambda needed: self.options(tuned, needed).best())
        return min(verdict, found, key=lambda own: own.rank)

    def nudged(self, verdict: Verdict) -> Verdict:
        """One more choice from the menu, for the riders of a network that is tuned already."""
        return self._chosen(self.options(verdict).best(), self.judge) if self.levers else verdict

    def topped_up(self, tuned: Verdict, enough: Verdict, judge: Judge) -> Verdict:
        """From service that is known to be enough, with any buses left over added to it."""
        routes = (enough.network.routes[lever.routes[0]] for lever in self.levers)
        self.floors[:] = [60 / route.headway_min * (1 - 1e-6) for route in routes]
        found = self._until_sound(enough, judge, lambda needed: self.options(tuned, needed).best())
        return min(enough, found, key=lambda own: own.rank)

    def leanest(self, start: Verdict, judge: Judge) -> Verdict:
        """About the fewest buses that carry everyone, whatever the caps. It may have an excess."""
        free = Tuner(self.network, self.levers, replace(self.aim, caps={"fleet": 1e9}), self.judge)
        return free._until_sound(start, judge, lambda needed: free.options(start, needed).leanest)

    def _until_sound(
        self, latest: Verdict, judge: Judge, choose: Callable[[Floats], Ints]
    ) -> Verdict:
        """Choose for the latest loads and ride again, until the limits hold or nothing changes."""
        tried: dict[bytes, Verdict] = {}
        for _ in range(MAX_REPAIRS):
            choice = choose(self._needed(latest, judge))
            if choice.tobytes() in tried:
                break
            latest = tried[choice.tobytes()] = self._chosen(choice, judge)
            if not latest.excess or latest.over_caps:
                break
            self._raise_floors(latest)
        return min(tried.values(), key=lambda own: own.rank)

    def _raise_floors(self, verdict: Verdict) -> None:
        for number, lever in enumerate(self.levers):
            per_hr = 60 / verdict.network.routes[lever.routes[0]].headway_min
            if verdict.overloads[lever.routes].max() > 1 + LOAD_SLACK:
                self.floors[number] = max(self.floors[number], per_hr * (1 + 1e-6))
            elif verdict.over_stranded:
                at_first = 60 / self.network.routes[lever.routes[0]].headway_min
                if per_hr < at_first * (1 - 1e-6):
                    self.floors[number] = max(self.floors[number], per_hr * (1 + 1e-6))
