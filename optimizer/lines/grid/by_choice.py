"""The best built grid for riders who choose their way.

Each layout is ridden once, which tells roughly what its best headways would give. The most
promising few are then retimed in full.
"""

from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from optimizer.assess.assessor import Verdict
from optimizer.case import Case
from optimizer.grid.drawing.build import CannotBuildError
from optimizer.headways.gains import Outcome
from optimizer.headways.tuning import Effort, Tuned, Tuner
from optimizer.lines.grid import designs as ladder
from optimizer.lines.grid.candidates import Candidate, Footing, candidate_of, leanest_of
from optimizer.lines.grid.even_headways import stepped
from optimizer.lines.grid.fitted import Fitted
from optimizer.problem.objective import Aim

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
        return (
            len(self.candidate.spacing_problems) + self.candidate.verdict.over_stranded + overload
        )

    @property
    def is_sure(self) -> bool:
        return not self.fault and max(self.cap_share, self.load_share) < 1 - DOUBT


def fit_by_choice(case: Case, aim: Aim) -> Fitted:
    footing = Footing.of(case)
    prospects = sorted(_prospects(footing, aim), key=lambda own: own.estimate_hr)
    if not prospects:
        raise CannotBuildError("The design has too few lines, or too many, to be ridden.")
    is_even = case.scenario.network.kind == "homogeneous"
    if is_even and (even := _best_even(prospects, footing, aim)):
        return _fitted(footing, aim, *even)
    able = (own for own in prospects if _can_keep_limits(own, footing, aim))
    while finalists := list(islice(able, FINALISTS)):
        tuned, candidate = _best(finalists, footing, aim)
        if not tuned.verdict.excess:
            return _fitted(footing, aim, tuned, candidate)
    return _nearest_miss(prospects, footing, aim)


def _best_even(
    prospects: list[_Prospect], footing: Footing, aim: Aim
) -> tuple[Tuned, Candidate] | None:
    """An even grid's least fleet is too hard to tell, so layouts well over a cap are tried too."""
    found: list[tuple[Tuned, Candidate]] = []
    for prospect in prospects:
        if prospect.fault or prospect.cap_share > 1 + EVEN_DOUBT:
            continue
        best_hr = min((tuned.verdict.score_hr for tuned, _ in found), default=np.inf)
        if prospect.estimate_hr > (1 + EVEN_MARGIN) * best_hr:
            break
        tuned, candidate = _best([prospect], footing, aim)
        verdict = stepped(footing, candidate, tuned.verdict, aim)
        if not verdict.excess:
            found.append((replace(tuned, verdict=verdict), candidate))
    return min(found, key=lambda own: own[0].verdict.score_hr, default=None)


def _nearest_miss(prospects: list[_Prospect], footing: Footing, aim: Aim) -> Fitted:
    """A cap is the planner's main control, so another limit is broken before that is."""
    leanest = _leanest(prospects, footing)
    within_caps = sorted(
        (own for own in prospects if own.cap_share <= 1), key=lambda own: own.fault
    )
    if leanest and not aim.over(leanest[0].usage):
        return _fitted(footing, aim, *_best([leanest[1]], footing, aim))
    if leanest and not within_caps:
        verdict = footing.reporting().judge(leanest[0].network, aim, leanest[0].ridership)
        fitted = _fitted(footing, aim, Tuned(verdict), leanest[1].candidate)
        return replace(fitted, leanest=verdict.usage)
    # Where a sound layout is known, these have been found wanting already, and one is enough.
    nearest = within_caps[: 1 if leanest else FINALISTS]
    nearest = nearest or [min(prospects, key=lambda own: own.cap_share)]
    tuned, candidate = _best(nearest, footing, aim)
    usage = leanest[0].usage if leanest else tuned.verdict.usage
    if tuned.verdict.excess and aim.over(usage):
        return replace(_fitted(footing, aim, tuned, candidate), leanest=usage)
    return _fitted(footing, aim, tuned, candidate)


def _prospects(footing: Footing, aim: Aim) -> list[_Prospect]:
    searching = footing.searching()

    def step_at(rung: ladder.Rung) -> ladder.Step[_Prospect] | None:
        if (candidate := candidate_of(footing, rung)) is None:
            return None
        verdict = candidate.verdict
        tuner = Tuner(verdict.network, candidate.levers, aim, searching)
        options, fixed_hr = tuner.options(verdict), tuner.fixed_hr(verdict)
        shares = options.use_of(options.leanest) / np.maximum(options.room, 1e-9)
        prospect = _Prospect(
            candidate=candidate,
            estimate_hr=fixed_hr + min(options.lower_bound, options.cost_of(options.leanest)),
            cap_share=float(shares.max(initial=0)),
            load_share=tuner.least_load_share(verdict),
        )
        estimate_hr = prospect.estimate_hr if prospect.is_sure else np.inf
        return ladder.Step(prospect, estimate_hr, fixed_hr + options.least_cost)

    steps = ladder.walk(footing.demand.profiles, footing.case.scenario, aim, step_at)
    return [step.built for step in steps]


def _can_keep_limits(prospect: _Prospect, footing: Footing, aim: Aim) -> bool:
    """By a figure that no cap affects, so a layout in the running stays so under a larger cap."""
    if prospect.is_sure or prospect.fault or prospect.cap_share > 1 + DOUBT:
        return prospect.is_sure
    leanest = leanest_of(footing, prospect.candidate)
    return not leanest.excess and not aim.over(leanest.usage)


def _leanest(prospects: list[_Prospect], footing: Footing) -> tuple[Verdict, _Prospect] | None:
    """Of those that keep every limit but the caps."""
    found: list[tuple[Verdict, _Prospect]] = []
    for prospect in sorted(
        (own for own in prospects if not own.fault), key=lambda own: own.cap_share
    ):
        if found and prospect.cap_share > (1 + DOUBT) * found[0][1].cap_share:
            break
        if not (verdict := leanest_of(footing, prospect.candidate)).excess:
            found.append((verdict, prospect))
    return min(found, key=lambda own: own[0].usage.fleet, default=None)


def _best(finalists: list[_Prospect], footing: Footing, aim: Aim) -> tuple[Tuned, Candidate]:
    """Tuned on the search's points, and held to the limits on the reported ones."""
    searching, reporting = footing.searching(), footing.reporting()
    found = []
    for prospect in finalists:
        candidate = prospect.candidate
        tuner = Tuner(candidate.verdict.network, candidate.levers, aim, searching)
        tuned = tuner.tune(EFFORT, candidate.verdict)
        verdict = tuner.confirmed(tuned.verdict, reporting)
        # Where capacity decides, one headway step too many can cost more than all that tuning wins.
        if verdict.excess or not prospect.is_sure:
            leanest = leanest_of(footing, candidate)
            enough = reporting.judge(leanest.network, aim)
            if enough.rank < verdict.rank:
                verdict = tuner.topped_up(tuned.verdict, enough, reporting)
        found.append((replace(tuned, verdict=verdict), candidate))
    return min(found, key=lambda own: own[0].verdict.rank)


def _fitted(footing: Footing, aim: Aim, tuned: Tuned, candidate: Candidate) -> Fitted:
    return Fitted(
        outcome=Outcome.of(tuned.verdict),
        lines=candidate.lines,
        problems=footing.reporting().problems(tuned.verdict, aim) + candidate.spacing_problems,
        lines_left_out=candidate.lines_drawn - candidate.lines,
        tuned=tuned,
    )
