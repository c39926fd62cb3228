"""Alternate riding with choosing frequencies; then round to the menu, and to whole buses."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from demand.arrays import Floats, Ints
from optimizer.assess.assessment import Assessment
from optimizer.assess.assessor import Assessor
from optimizer.assess.limits.riders import LOAD_SLACK, Stranding
from optimizer.grid.proving import CONIC_SOLVERS
from optimizer.grid.solvers.mosek_licence import mosek_problem
from optimizer.headways import program
from optimizer.headways.program import Answer, Program
from optimizer.headways.rounding import Options
from optimizer.headways.variables import FrequencyVariable, with_departures
from optimizer.problem.objective import Objective
from optimizer.problem.period import PeriodProblem
from optimizer.result.schema import HeadwayProof
from transit.network import Network

SETTLED = 2e-4
MAX_REPAIRS = 12


@dataclass(frozen=True)
class Effort:
    """How many times to ride and choose again: with any frequency allowed, and from the menu."""

    smooth_rounds: int = 8
    menu_rounds: int = 4


def proof_of(answer: Answer | None, rounds: int) -> HeadwayProof | None:
    if answer is None:
        return None
    return HeadwayProof(
        solver=answer.solver,
        rounds=rounds,
        value_hr=answer.value_hr,
        lower_bound_hr=min(answer.lower_bound_hr, answer.value_hr),
        gap=answer.gap,
    )


def solved(problem: Program, period: PeriodProblem) -> Answer:
    solver = period.scenario.network.solver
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
    """Sets one network's variables. Its other routes stay as they are, and still use buses."""

    def __init__(
        self,
        network: Network,
        variables: Sequence[FrequencyVariable],
        objective: Objective,
        assessor: Assessor,
    ) -> None:
        self.network, self.variables, self.objective, self.assessor = (
            network,
            variables,
            objective,
            assessor,
        )
        moved = {number for variable in variables for number in variable.routes}
        fixed = [route for number, route in enumerate(network.routes) if number not in moved]
        self.fixed = assessor.usage_model.of(fixed)
        self.caps = objective.less(self.fixed).caps
        self.width = max((len(variable.per_hr) for variable in variables), default=0)
        # A variable that was found too thin stays above this, in departures an hour.
        self.floors = np.zeros(len(variables))
        # Of the last geometric program that `tune` solved, if the caps left it one.
        self.proof: HeadwayProof | None = None

    def tune(self, effort: Effort, start: Assessment | None = None) -> Assessment:
        assessment = start or self.assessor.assess(self.network, self.objective)
        if not self.variables:
            return assessment
        answer, rounds = None, 0
        while rounds < effort.smooth_rounds and (problem := self.program(assessment)).is_feasible:
            answer, before_hr = solved(problem, self.assessor.period), assessment.score_hr
            assessment = self.ridden_at(answer.per_hr)
            rounds += 1
            if abs(assessment.score_hr - before_hr) < SETTLED * before_hr:
                break
        self.proof = proof_of(answer, rounds)
        return self._rounded(assessment, effort.menu_rounds)

    def ridden_at(self, per_hr: Floats) -> Assessment:
        """With any frequency for each variable, on the menu or not."""
        pairs = zip(self.variables, per_hr, strict=True)
        departures = [variable.shares * chosen for variable, chosen in pairs]
        return self.assessor.assess(
            with_departures(self.network, self.variables, departures), self.objective
        )

    def network_with(self, choice: Ints) -> Network:
        pairs = zip(self.variables, choice, strict=True)
        departures = [variable.departures[option] for variable, option in pairs]
        return with_departures(self.network, self.variables, departures)

    def ridden_with(self, choice: Ints, assessor: Assessor) -> Assessment:
        return assessor.assess(self.network_with(choice), self.objective)

    def is_running(self, choice: Ints) -> bool:
        """Whether these options are the service that the network has already."""
        present = self.network.departures_per_hr
        pairs = zip(self.variables, choice, strict=True)
        return all(np.allclose(v.departures[option], present[v.patterns]) for v, option in pairs)

    def _waiting(self, assessment: Assessment) -> Floats:
        """By pattern: over its departures an hour, the hours that riders lose for want of more."""
        assert assessment.ridership.gain_min is not None
        return assessment.ridership.gain_min / 60 * assessment.network.departures_per_hr

    def needed(self, assessment: Assessment, assessor: Assessor | None = None) -> Floats:
        """By pattern: the departures an hour that would just carry its present riders."""
        sizes = [len(route.patterns) for route in assessment.network.routes]
        allowed = np.repeat((assessor or self.assessor).allowed_loads(assessment.network), sizes)
        return np.array([loads.max() for loads in assessment.ridership.loads]) / allowed

    def program(self, assessment: Assessment) -> Program:
        waiting, needed = self._waiting(assessment), self.needed(assessment)
        variables = self.variables
        # A route that stays lopsided counts as the even service that takes as many buses.
        ranges = [
            variable.uses["vehicle_hr"] / (variable.rates["vehicle_hr"] or 1)
            for variable in variables
        ]
        highest = np.array([max(per_hr.max(), 1e-6) for per_hr in ranges])
        lowest = [
            max(per_hr.min(), (needed[variable.patterns] / variable.shares).max(), 1e-6)
            for variable, per_hr in zip(variables, ranges, strict=True)
        ]
        waited = [(waiting[variable.patterns] / variable.shares).sum() for variable in variables]
        money = [variable.rates["cost_per_hr"] for variable in variables]
        uses = [[variable.rates[name] for variable in variables] for name in self.caps]
        return Program(
            waiting=np.array(waited),
            cost=self.objective.hr_per_money * np.array(money),
            uses=np.array(uses).reshape(-1, len(variables)),
            room=np.array(list(self.caps.values()), float),
            lowest=np.minimum(lowest, highest),
            highest=highest,
        )

    def options(self, assessment: Assessment, needed: Floats | None = None) -> Options:
        """Each variable's options, costed for the riders' choices in the assessment."""
        waiting = self._waiting(assessment)
        needed = self.needed(assessment) if needed is None else needed
        cost = np.full((len(self.variables), self.width), np.inf)
        uses = np.zeros((len(self.caps), *cost.shape))
        for number, variable in enumerate(self.variables):
            has_room = (variable.departures * (1 + LOAD_SLACK) >= needed[variable.patterns]).all(
                axis=1
            )
            allowed = has_room & (variable.per_hr > self.floors[number])
            if not allowed.any():
                allowed = variable.per_hr == variable.per_hr.max()
            cost_hr = (waiting[variable.patterns] / variable.departures).sum(axis=1)
            cost_hr += self.objective.hr_per_money * variable.uses["cost_per_hr"]
            cost[number, : len(cost_hr)] = np.where(allowed, cost_hr, np.inf)
            for cap, name in enumerate(self.caps):
                uses[cap, number, : len(cost_hr)] = variable.uses[name]
        return Options(cost, uses, np.array(list(self.caps.values()), float))

    def least_load_share(self, assessment: Assessment) -> float:
        """How full the fullest bus would be at the shortest headways, with the same riders."""
        needed = self.needed(assessment)
        shares = (needed[v.patterns] / v.departures.max(axis=0) for v in self.variables)
        return max((float(share.max()) for share in shares), default=0.0)

    def fixed_hr(self, assessment: Assessment) -> float:
        """The part of the score that the variables leave alone. An option's cost is the rest."""
        gain_min = assessment.ridership.gain_min
        assert gain_min is not None
        waited_min = sum(gain_min[variable.patterns].sum() for variable in self.variables)
        return (assessment.ridership.weighted_min - waited_min) / 60

    def _rounded(self, assessment: Assessment, rounds: int) -> Assessment:
        """Riders answer each choice by choosing anew, so it is tried a few times."""
        tried: dict[bytes, Assessment] = {}
        for attempt in range(rounds + MAX_REPAIRS):
            choice = self.options(assessment).best()
            if choice.tobytes() in tried:
                break
            assessment = tried[choice.tobytes()] = self.ridden_with(choice, self.assessor)
            self.raise_floors(assessment)
            is_settled = assessment.over_caps or not _best(*tried.values()).excess
            if attempt + 1 >= rounds and is_settled:
                break
        return _best(*tried.values())

    def confirmed(self, tuned: Assessment, assessor: Assessor) -> Assessment:
        """On another market, where a few buses may turn out too full. Only that changes it.

        Waits are still costed as they were in tuning, and loads are those of the other market.
        """
        assessment = assessor.assess(tuned.network, self.objective)
        if not assessment.excess or not self.variables:
            return assessment
        self.floors[:] = 0
        self.raise_floors(assessment)
        found = self._until_sound(
            assessment, assessor, lambda needed: self.options(tuned, needed).best()
        )
        return _best(assessment, found)

    def topped_up(self, tuned: Assessment, enough: Assessment, assessor: Assessor) -> Assessment:
        """From service that is known to be enough, with any buses left over added to it."""
        routes = (enough.network.routes[variable.routes[0]] for variable in self.variables)
        self.floors[:] = [60 / route.headway_min * (1 - 1e-6) for route in routes]
        found = self._until_sound(
            enough, assessor, lambda needed: self.options(tuned, needed).best()
        )
        return _best(enough, found)

    def leanest(self, start: Assessment, assessor: Assessor) -> Assessment:
        """About the fewest buses that carry everyone, whatever the caps. It may have an excess."""
        free = Tuner(
            self.network,
            self.variables,
            replace(self.objective, caps={"fleet": 1e9}),
            self.assessor,
        )
        return free._until_sound(
            start, assessor, lambda needed: free.options(start, needed).leanest
        )

    def _until_sound(
        self, latest: Assessment, assessor: Assessor, choose: Callable[[Floats], Ints]
    ) -> Assessment:
        """Choose for the latest loads and ride again, until the limits hold or nothing changes."""
        tried: dict[bytes, Assessment] = {}
        for _ in range(MAX_REPAIRS):
            choice = choose(self.needed(latest, assessor))
            if choice.tobytes() in tried:
                break
            latest = tried[choice.tobytes()] = self.ridden_with(choice, assessor)
            if not latest.excess or latest.over_caps:
                break
            self.raise_floors(latest)
        return _best(*tried.values())

    def raise_floors(self, assessment: Assessment) -> None:
        for number, variable in enumerate(self.variables):
            per_hr = 60 / assessment.network.routes[variable.routes[0]].headway_min
            if assessment.outcome.overloads[variable.routes].max() > 1 + LOAD_SLACK:
                self.floors[number] = max(self.floors[number], per_hr * (1 + 1e-6))
            elif assessment.outcome.share_over(Stranding.key):
                at_first = 60 / self.network.routes[variable.routes[0]].headway_min
                if per_hr < at_first * (1 - 1e-6):
                    self.floors[number] = max(self.floors[number], per_hr * (1 + 1e-6))


def _best(*assessments: Assessment) -> Assessment:
    return min(assessments, key=lambda assessment: assessment.rank)
