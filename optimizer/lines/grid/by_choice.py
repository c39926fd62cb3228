"""The best built grid for riders who choose their way.

Each layout is ridden once, which tells roughly what its best headways would give. The most
promising few then get their headways in full.
"""

from dataclasses import dataclass, replace
from itertools import islice
from operator import attrgetter

import numpy as np

from optimizer.assess.assessment import Assessment
from optimizer.assess.limits.riders import Stranding
from optimizer.grid.drawing.build import CannotBuildError
from optimizer.headways.tuning import Effort, Tuner
from optimizer.lines.grid import design_series
from optimizer.lines.grid.candidates import Candidate, GridInputs, candidate_of, leanest_of
from optimizer.lines.grid.even_headways import stepped
from optimizer.lines.grid.fitted import Fitted
from optimizer.problem.objective import Objective
from optimizer.problem.period import PeriodProblem
from optimizer.result.schema import HeadwayProof

FINALISTS = 3
EFFORT = Effort(smooth_rounds=1, menu_rounds=2)
# One ride tells a layout's least fleet to about this share. Nearer to a cap, it is found by riding.
DOUBT = 0.12
# For an even grid: the same, and how far below its estimate a layout may turn out.
EVEN_DOUBT, EVEN_MARGIN = 0.4, 0.04


@dataclass(frozen=True, eq=False)
class _Prospect:
    """The shares are about the least that it needs of its tightest cap, and of a bus's room."""

    candidate: Candidate
    estimate_hr: float
    cap_share: float
    load_share: float

    @property
    def fault(self) -> float:
        """How far it is from the limits other than the caps, beyond doubt."""
        overload = max(self.load_share - 1 - DOUBT, 0)
        stranding = self.candidate.assessment.outcome.share_over(Stranding.key)
        return len(self.candidate.spacing_violations) + stranding + overload

    @property
    def is_sure(self) -> bool:
        return not self.fault and max(self.cap_share, self.load_share) < 1 - DOUBT


@dataclass(frozen=True, eq=False)
class _Finalist:
    """A candidate with its headways set, on the reported points."""

    candidate: Candidate
    assessment: Assessment
    proof: HeadwayProof | None = None


def fit_by_choice(period: PeriodProblem, objective: Objective) -> Fitted:
    inputs = GridInputs.of(period)
    prospects = sorted(_prospects(inputs, objective), key=attrgetter("estimate_hr"))
    if not prospects:
        raise CannotBuildError("The design has too few lines, or too many, to be ridden.")
    is_even = period.scenario.network.kind == "homogeneous"
    if is_even and (even := _best_even(prospects, inputs, objective)):
        return _fitted(inputs, even)
    able = (prospect for prospect in prospects if _can_keep_limits(prospect, inputs, objective))
    while shortlist := list(islice(able, FINALISTS)):
        best = _best(shortlist, inputs, objective)
        if not best.assessment.excess:
            return _fitted(inputs, best)
    return _nearest_miss(prospects, inputs, objective)


def _best_even(
    prospects: list[_Prospect], inputs: GridInputs, objective: Objective
) -> _Finalist | None:
    """An even grid's least fleet is too hard to tell, so layouts well over a cap are tried too."""
    best, best_hr = None, np.inf
    for prospect in prospects:
        if prospect.fault or prospect.cap_share > 1 + EVEN_DOUBT:
            continue
        if prospect.estimate_hr > (1 + EVEN_MARGIN) * best_hr:
            break
        finalist = _best([prospect], inputs, objective)
        assessment = stepped(inputs, finalist.candidate, finalist.assessment, objective)
        if not assessment.excess and assessment.score_hr < best_hr:
            best, best_hr = replace(finalist, assessment=assessment), assessment.score_hr
    return best


def _nearest_miss(prospects: list[_Prospect], inputs: GridInputs, objective: Objective) -> Fitted:
    """A cap is the planner's main control, so another limit is broken before that is."""
    within_caps = [prospect for prospect in prospects if prospect.cap_share <= 1]
    within_caps.sort(key=attrgetter("fault"))
    if leanest := _leanest(prospects, inputs):
        lean = leanest_of(inputs, leanest.candidate)
        usage = lean.outcome.usage
        if not objective.over(usage):
            return _fitted(inputs, _best([leanest], inputs, objective))
        # Those within the caps have been found wanting already, so to try one is enough.
        best = _best(within_caps[:1], inputs, objective) if within_caps else None
        if best and not best.assessment.excess:
            return _fitted(inputs, best)
        return replace(_fitted(inputs, best or _Finalist(leanest.candidate, lean)), leanest=usage)

    nearest = within_caps[:FINALISTS] or [min(prospects, key=attrgetter("cap_share"))]
    fitted = _fitted(inputs, _best(nearest, inputs, objective))
    usage = fitted.outcome.usage
    return replace(fitted, leanest=usage) if objective.over(usage) else fitted


def _prospects(inputs: GridInputs, objective: Objective) -> list[_Prospect]:
    searching = inputs.searching()

    def step_at(priced: design_series.PricedDesign) -> design_series.Step[_Prospect] | None:
        if (candidate := candidate_of(inputs, priced)) is None:
            return None
        assessment = candidate.assessment
        tuner = Tuner(assessment.network, candidate.variables, objective, searching)
        options, fixed_hr = tuner.options(assessment), tuner.fixed_hr(assessment)
        shares = options.use_of(options.leanest) / np.maximum(options.room, 1e-9)
        prospect = _Prospect(
            candidate=candidate,
            estimate_hr=fixed_hr + min(options.lower_bound, options.cost_of(options.leanest)),
            cap_share=float(shares.max(initial=0)),
            load_share=tuner.least_load_share(assessment),
        )
        estimate_hr = prospect.estimate_hr if prospect.is_sure else np.inf
        return design_series.Step(prospect, estimate_hr, fixed_hr + options.least_cost)

    steps = design_series.walk(inputs.demand.profiles, inputs.period.scenario, objective, step_at)
    return [step.built for step in steps]


def _can_keep_limits(prospect: _Prospect, inputs: GridInputs, objective: Objective) -> bool:
    """By a figure that no cap affects, so a layout in the running stays so under a larger cap."""
    if prospect.is_sure or prospect.fault or prospect.cap_share > 1 + DOUBT:
        return prospect.is_sure
    leanest = leanest_of(inputs, prospect.candidate)
    return not leanest.excess and not objective.over(leanest.outcome.usage)


def _leanest(prospects: list[_Prospect], inputs: GridInputs) -> _Prospect | None:
    """Of those that keep every limit but the caps."""
    sound = [prospect for prospect in prospects if not prospect.fault]
    fleets: dict[_Prospect, float] = {}
    for prospect in sorted(sound, key=attrgetter("cap_share")):
        if fleets and prospect.cap_share > (1 + DOUBT) * next(iter(fleets)).cap_share:
            break
        if not (assessment := leanest_of(inputs, prospect.candidate)).excess:
            fleets[prospect] = assessment.outcome.usage.fleet
    return min(fleets, key=fleets.__getitem__, default=None)


def _best(prospects: list[_Prospect], inputs: GridInputs, objective: Objective) -> _Finalist:
    """Tuned on the search's points, and held to the limits on the reported ones."""
    searching, reporting = inputs.searching(), inputs.reporting()
    finalists = []
    for prospect in prospects:
        candidate = prospect.candidate
        tuner = Tuner(candidate.assessment.network, candidate.variables, objective, searching)
        tuned = tuner.tune(EFFORT, candidate.assessment)
        assessment = tuner.confirmed(tuned, reporting)
        # Where capacity decides, one headway step too many can cost more than all that tuning wins.
        if assessment.excess or not prospect.is_sure:
            enough = reporting.assess(leanest_of(inputs, candidate).network, objective)
            if enough.rank < assessment.rank:
                assessment = tuner.topped_up(tuned, enough, reporting)
        finalists.append(_Finalist(candidate, assessment, tuner.proof))
    return min(finalists, key=lambda finalist: finalist.assessment.rank)


def _fitted(inputs: GridInputs, finalist: _Finalist) -> Fitted:
    candidate, outcome = finalist.candidate, finalist.assessment.outcome
    plan = replace(
        inputs.plan_of(outcome.network, candidate.groups),
        violations=candidate.spacing_violations,
        tuned=outcome,
        proof=finalist.proof,
    )
    return Fitted(plan, candidate.lines_left_out)
